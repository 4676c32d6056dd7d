"""The balancing stress: a field on the nodes, and its course within a layer that is thinner than elements.

Beneath a curved surface the stress normal to it grows from zero, in step with the force that the layer has
gathered down to there. A coarse mesh gets its value beneath the layer, but carries that up to the surface.
`Skin` takes away whatever traction the mesh leaves there, as a thin layer does: with no strain along it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.tensors import dyad, from_matrix, to_matrix
from fepost.layer.layer import feet
from fepost.layer.profile import Profile
from fepost.layer.values import LayerValues
from fepost.mesh.mesh_body import MeshBody
from fepost.mesh.samples import Samples

_OVERSHOOT = 0.5  # between its nodes a quadratic field can exceed them by this share of their range


@dataclass(frozen=True, eq=False)
class NodalStress:
    body: MeshBody
    values: Field  # (sites, 6)

    def at(self, samples: Samples) -> Field:
        elements, sites = self.body.elements, self.body.sites
        stress = elements.interpolate(
            self.values, sites.rows, np.maximum(samples.element, 0), samples.natural
        )
        # The samples of the sites have no natural coordinates, and are known by their position.
        (rows,) = np.nonzero((samples.weight == 0) & ~samples.natural.any(axis=1))
        for site in sites.rows[samples.element[rows]].T:
            same = (elements.points[sites.node[site]] == samples.position[rows]).all(axis=1)
            stress[rows[same]] = self.values[site[same]]
        return stress


class Feet:
    """Reads a nodal field at the nearest surface point of each site."""

    def __init__(self, body: MeshBody) -> None:
        self._body, samples, faces = body, body.site_samples, body.surface
        (self._sites,) = np.nonzero((samples.depth > 0) & (samples.face >= 0))
        face, target = samples.face[self._sites], feet(samples)[self._sites]
        self._element, uv = faces.element[face], np.full((len(face), 2), 0.4)
        for _ in range(5):
            here, *there = (faces.locate(face, uv + step)[0] for step in np.eye(3, 2, -1) * 1e-4)
            tangents = np.stack([(point - here) / 1e-4 for point in there], axis=2)
            uv = (uv + (np.linalg.pinv(tangents) @ (target - here)[..., None])[..., 0]).clip(0, 1)
        self._natural = faces.natural(face, uv)

    def __call__(self, values: Field) -> NodalStress:
        body, found = self._body, values.copy()
        found[self._sites] = body.elements.interpolate(values, body.sites.rows, self._element, self._natural)
        return NodalStress(body, found)


def force_beneath(profiles: Sequence[Profile]) -> tuple[Field, Field]:
    """Depths, and the share of a layer's force that lies beneath each. It ends where the sign turns."""
    rows = np.unique(np.concatenate([[0], *(profile.depth for profile in profiles)]))
    depth = np.interp(np.arange(8 * len(rows) - 7) / 8, np.arange(len(rows)), rows)
    stress = np.mean([p.at(depth)[0] - p.residual[:, -1:] for p in profiles], axis=0)
    stress = stress[np.abs(stress).max(axis=1).argmax()]
    if not stress.any():
        return np.zeros(1), np.zeros(1)
    peak = int(np.abs(stress).argmax())
    end = peak + int((stress[peak:] * stress[peak] <= 0).argmax()) + 1
    depth, size = depth[:end], np.abs(stress[:end])
    force = np.concatenate([[0], np.cumsum(np.diff(depth) * (size[1:] + size[:-1]))])
    return depth, 1 - force / force[-1]


@dataclass(frozen=True, eq=False)
class Skin:
    at_foot: NodalStress  # the balancing stress
    poisson: Field  # of each element
    depth: Field
    share: Field  # of the traction that is taken away at each depth

    @property
    def reach(self) -> float:
        return float(self.depth[-1])

    def breaks(self) -> list[float]:
        return []

    def at(self, samples: Samples) -> LayerValues:
        values = LayerValues.untreated(len(samples), tensor=True)
        (rows,) = np.nonzero((samples.depth < self.reach) & (samples.face >= 0))
        near = samples[rows]
        normal, share = near.normal, np.interp(near.depth, self.depth, self.share)
        traction = -share[:, None] * (to_matrix(self.at_foot.at(near)) @ normal[..., None])[..., 0]
        pull = (traction * normal).sum(axis=1, keepdims=True)
        shear, along = (traction - pull * normal)[:, None] * normal[..., None], self._along(near.element)
        assert values.tensor is not None
        values.tensor[rows] = pull * (along + (1 - along[:, :1]) * dyad(normal))
        values.tensor[rows] += from_matrix(shear + shear.swapaxes(1, 2))
        return values

    def between(self, top: float, bottom: float) -> LayerValues:
        """In axes whose x is the normal."""
        shares = np.interp([top, min(bottom, self.reach)], self.depth, self.share)
        tensor = np.concatenate([share * self._extremes for share in np.unique(shares)])
        return replace(LayerValues.untreated(len(tensor)), tensor=tensor)

    def _along(self, element: Index) -> Field:
        """The stress along the surface that comes with a unit stress normal to it."""
        poisson = self.poisson[element, None]
        if self.at_foot.body.elements.kind == "plane-stress":
            return poisson * [1, 1, 0, 0, 0, 0]
        return poisson / (1 - poisson) * [1, 1, 1, 0, 0, 0]

    @cached_property
    def _extremes(self) -> Field:
        """Whatever the normal, the traction lies within the principal stresses."""
        body = self.at_foot.body
        rows = body.sites.rows[body.depth_range[0] <= self.reach]
        principal = np.linalg.eigvalsh(to_matrix(-self.at_foot.values))
        low, high = principal[rows, 0], principal[rows, 2]
        low, high = (
            end(v, axis=1) + sign * _OVERSHOOT * np.ptp(v, axis=1)
            for v, end, sign in ((low, np.min, -1), (high, np.max, 1))
        )
        along = self._along(np.array([self.poisson.argmin(), self.poisson.argmax()]))
        along[:, 0] = 1
        shear = (high - low).max() / 2 * np.eye(6)[3]
        ends = product((low.min(), high.max()), np.unique(along, axis=0), (0, 1))
        return np.array([pull * unit + sheared * shear for pull, unit, sheared in ends])
