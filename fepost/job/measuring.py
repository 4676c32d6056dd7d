"""From a mesh and ``[model]`` to a measured body."""

from functools import partial
from pathlib import Path

import numpy as np

from fepost.core.arrays import Field
from fepost.core.errors import InputError, listing
from fepost.core.threads import both
from fepost.job.boundary import free_surface
from fepost.job.schema import ModelSpec
from fepost.job.sets import elements_in
from fepost.mesh.elements import Elements
from fepost.mesh.faces import outer_faces
from fepost.mesh.field import Sites
from fepost.mesh.mesh import Cloud, Kind, Mesh
from fepost.mesh.mesh_body import MeshBody
from fepost.mesh.planes import Plane
from fepost.mesh.point_body import PointBody
from fepost.readers.depth_line import LineCloud

_PLAUSIBLE_SIZE = (1.0, 10_000.0)  # mm


def measure_mesh(
    spec: ModelSpec, mesh: Mesh, scale: float, file: Path | None, keep_samples: bool, warnings: list[str]
) -> MeshBody:
    skipped = listing((f"{count} {name}" for name, count in mesh.skipped.items()), 10)
    if not mesh.element_count:
        cause = "there is no element that fepost can assess" + (f" (only {skipped})" if skipped else "")
        remedy = (
            "It needs solid, shell or plane elements; if the results hold no mesh, name the deck with `mesh`"
        )
        raise InputError(cause, remedy, file)
    if skipped:
        warnings.append(
            f"These elements are not assessed: {skipped}. If any of them is a solid of the part, the faces "
            "next to it wrongly count as free surface."
        )
    kind = _kind(spec, mesh)
    elements = Elements.of(mesh, kind, scale, _thickness(spec, mesh, kind, scale))
    if kind == "axisymmetric" and elements.box[0, 0] < -1e-6 * elements.size:
        remedy = "An axisymmetric model turns about y, with x as the radius"
        raise InputError("the model reaches negative x", remedy, file)
    _doubt_size(elements.size, warnings)

    assessed = elements_in(mesh, spec.region, "model.region") | (not spec.region)
    assessed &= ~elements_in(mesh, spec.exclude, "model.exclude")
    if not assessed.any():
        raise InputError("region and exclude leave no element", "Choose other sets", place="model")
    (outer, overlapping), (volume, inverted) = both(partial(outer_faces, elements), elements.measure)
    if len(inverted := inverted[assessed[inverted]]):
        raise InputError(
            f"{len(inverted)} of the elements are inverted or flat",
            "Check their node order and shape, or leave them out with `exclude`",
            file,
            f"element {_first(mesh, inverted)}",
        )
    if len(overlapping):
        warnings.append(f"Elements overlap, so their volume counts twice: {_first(mesh, overlapping)}.")
    surface, copies = free_surface(spec, mesh, outer, warnings)
    # Stress jumps where the material or the thickness does.
    sites = Sites.of(elements, mesh.material, elements.thickness)
    body = MeshBody(elements, sites, surface, volume * copies, assessed, copies, keep_samples)
    if len(touching := body.touching_faces()):
        warnings.append(
            f"{len(touching)} faces lie against other faces without sharing nodes, as at element "
            f"{_first(mesh, np.unique(surface.element[touching]))}. They count as free surface; if they "
            "are tied or merely not merged, name them under `cuts` or merge the nodes."
        )
    return body


def measure_points(
    spec: ModelSpec, points: Field, cloud: Cloud, scale: float, warnings: list[str]
) -> PointBody:
    for key in ("kind", "thickness", "cuts", "region", "exclude"):
        if getattr(spec, key):
            raise InputError(
                "points without elements have no use for this", "Remove it", place=f"model.{key}"
            )
    if len(set(spec.symmetry)) < len(spec.symmetry):
        raise InputError("a plane is listed twice", "Remove one", place="model.symmetry")
    copies = spec.copies or 2.0 ** len(spec.symmetry)
    volume, area, depth = (
        None if values is None else values * factor
        for values, factor in (
            (cloud.volume, copies * scale**3),
            (cloud.area, copies * scale**2),
            (cloud.depth, scale),
        )
    )
    if (size := float(np.linalg.norm(np.ptp(points, axis=0)))) and not isinstance(cloud, LineCloud):
        _doubt_size(size * scale, warnings)
        for plane in (Plane(mirror.point, mirror.normal) for mirror in spec.symmetry):
            height, rounding = plane.height(points * scale), 1e-4 * size * scale
            if height.min() < -rounding and height.max() > rounding:
                warnings.append(
                    f"The points lie on both sides of the mirror plane {plane}, which doubles their sizes "
                    "all the same. If they are the whole part, remove it."
                )
    return PointBody(points * scale, Cloud(volume, area, depth, cloud.normal), np.ones(len(points), bool))


def _first(mesh: Mesh, elements: np.ndarray) -> str:
    return ", ".join(mesh.element_names(elements[:5])) + (" and others" if len(elements) > 5 else "")


def _doubt_size(size: float, warnings: list[str]) -> None:
    if not _PLAUSIBLE_SIZE[0] <= size <= _PLAUSIBLE_SIZE[1]:
        warnings.append(
            f"The model is {size:.3g} mm across, which suggests another unit of length. "
            'If so, set `length_unit` under [model], such as "m".'
        )


def _kind(spec: ModelSpec, mesh: Mesh) -> Kind:
    stated = "solid" if mesh.dimension == 3 else mesh.kind
    kind = spec.kind or stated
    if stated and kind != stated:
        raise InputError(
            f"the job says {kind}, but the elements are {stated}", "Remove it", place="model.kind"
        )
    if kind is None or (kind == "solid" and not stated):
        remedy = 'Set kind = "axisymmetric", "plane-stress" or "plane-strain"'
        raise InputError("the results do not say what their plane elements are", remedy, place="model")
    return kind


def _thickness(spec: ModelSpec, mesh: Mesh, kind: Kind, scale: float) -> Field | float:
    if not kind.startswith("plane"):
        if spec.thickness:
            raise InputError(
                f"this {kind} model has no use for a thickness", "Remove it", place="model.thickness"
            )
        return 1.0
    if spec.thickness:
        return spec.thickness
    if mesh.thickness is None:
        raise InputError(f"a {kind} model needs a thickness for its volume", "Set thickness", place="model")
    return mesh.thickness * scale
