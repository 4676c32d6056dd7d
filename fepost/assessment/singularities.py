"""Hot spots whose stress has no limit as the mesh gets finer: at supports, point loads and sharp corners."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from fepost.assessment.spot_stress import SpotStress
from fepost.core.arrays import Field, Mask
from fepost.mesh.corners import hollow
from fepost.mesh.mesh import Mesh, NodalForces
from fepost.mesh.patch import Patch
from fepost.mesh.planes import Plane

Singularity = Literal["support", "point load", "sharp corner"]

# Traction over the stress at the spot, that only a force from outside explains. In a notch, a coarse mesh
# leaves much by itself.
_FORCE, _FORCE_IN_NOTCH = 0.2, 0.55
_HALVED, _FADED = 0.55, 0.25  # what is left of a point load's traction one and more elements away
_SPIKE = 0.25  # a bend of the stress that no notch or spread load gives, however coarse its mesh
_SHEAR = 0.08  # mirror planes and pressure have none
_SMOOTH = 0.5  # the cosine between faces of one side of the part
_SHARED = 0.1  # of a node's force: a neighbour with less does not share its load


def singularity(stress: SpotStress, mesh: Mesh, mirrors: Sequence[Plane]) -> Singularity | None:
    """What could make the stress singular. Whether it does shows in the mesh error."""
    if _is_held(stress.patch, mesh):
        return "support"
    inner = stress.patch.node_ring == 0
    cases = [force for case in mesh.forces if (force := _on_patch(case, stress.patch))[inner].any()]
    if any((inner & _is_concentrated(stress.patch, force)).any() for force in cases):
        return "point load"
    shape = hollow(stress.patch, mirrors)
    if shape.corner:
        return "sharp corner"
    found = _from_traction(stress, shape.curved)
    # A load on one or two faces looks like a point load, but the deck knows better.
    return None if cases and found == "point load" else found


def _is_held(patch: Patch, mesh: Mesh) -> bool:
    """By the deck, and other than all over a flat side along its normal, as on a mirror plane or the axis."""
    elements = patch.elements
    tolerance = 1e-3 * np.ptp(elements.points[patch.node_ring == 0], axis=0).max()
    for axis in range(elements.dimension):
        held = np.isin(patch.nodes, mesh.held.get(axis, ()))
        height = elements.points[:, axis]
        for end in (height.min(), height.max()):
            side = np.abs(height - end) <= tolerance
            if side[patch.faces.nodes].all(axis=1).any() and held[side].all():
                held = held & ~side if not held.all() else ~held
        if held[patch.node_ring == 0].any():
            return True
    return False


def _on_patch(case: NodalForces, patch: Patch) -> Field:
    force = np.zeros(len(patch.nodes))
    force[np.isin(patch.nodes, case.nodes)] = case.size[np.isin(case.nodes, patch.nodes)]
    return force


def _is_concentrated(patch: Patch, force: Field) -> Mask:
    """The loaded nodes that share their load with no whole face, but at most with one edge of it."""
    elements, spread = patch.elements, np.zeros(len(force), bool)
    for shape, rows in elements.by_shape(np.arange(len(elements))):
        on_an_edge = 1 if shape.dimension == 2 else 2 + shape.quadratic
        for face in shape.faces:
            nodes = elements.nodes[rows][:, face]
            sharing = force[nodes][:, None] > _SHARED * force[nodes][..., None]
            whole = sharing.sum(axis=2) > on_an_edge
            if len(face) == 6:  # an even load leaves out the corners of a quadratic triangle
                whole |= sharing[..., 3:].all(axis=2)
            spread[nodes[whole]] = True
    return (force > 0) & ~spread


def _from_traction(stress: SpotStress, in_notch: bool) -> Singularity | None:
    """This needs no deck."""
    patch = stress.patch
    if not len(patch.faces):
        return None
    traction, shear, normal = stress.traction_size, stress.traction[1], patch.faces.normal
    ring = patch.node_ring[patch.corners]
    inner = np.where(ring == 0, traction, 0)
    found: Singularity | None = None
    least = _FORCE_IN_NOTCH if in_notch else _FORCE
    for face in np.argsort(-inner.max(axis=1)):
        if (peak := inner[face].max()) < least:
            break
        if in_notch and _bounds_the_patch(patch, face):
            continue  # a plane across the notch, which the job may have failed to call a mirror
        side = normal @ normal[face] > _SMOOTH
        at_peak = patch.corners == patch.corners[face, inner[face].argmax()]
        around = (side & at_peak.any(axis=1))[:, None] & ~at_peak
        beyond = traction[side][ring[side] == ring[side].max()]
        edge = _is_edge(patch, face)
        if (edge or not patch.free[face]) and shear[side][ring[side] < 2].max() < _SHEAR:
            continue
        peaked = np.median(traction[around]) < _HALVED * peak or stress.bend > _SPIKE
        left = np.quantile(beyond, 0.6)
        if edge:  # across a clamp in bending the traction fades too, but more slowly
            left = max(left, 2 * np.quantile(traction[side][ring[side] <= 1], 0.25))
        if patch.free[face] and peaked and left < _FADED * peak:
            return "point load"
        if not in_notch and (edge or (peaked and beyond.min() < _FADED * peak)):
            found, least = "support", max(least, 0.8 * peak)  # or the mirror plane through a point load
    return found


def _bounds_the_patch(patch: Patch, face: int) -> bool:
    height = (patch.elements.points - patch.faces.centre[face]) @ patch.faces.normal[face]
    return bool(height.max() < 0.01 * patch.faces.radius[face])


def _is_edge(patch: Patch, face: int) -> bool:
    """Whether a free face meets this one at an edge of the part, at the spot."""
    inner = (patch.node_ring[patch.corners] == 0).any(axis=1)
    return bool((patch.free & inner & (patch.faces.normal @ patch.faces.normal[face] < _SMOOTH)).any())
