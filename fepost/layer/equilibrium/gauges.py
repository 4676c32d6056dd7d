"""The line beneath a measuring point, on which the part must show the measured profile."""

from dataclasses import dataclass

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.layer.directions import unit_tensors
from fepost.layer.layer import Layer
from fepost.layer.profile import Profile
from fepost.mesh.locating import find
from fepost.mesh.mesh_body import MeshBody
from fepost.mesh.samples import Samples

_MOST_ROWS = 16


@dataclass(frozen=True, eq=False)
class Gauge:
    layer: int
    place: int  # among the layer's profiles
    samples: Samples  # at the rows that must agree
    end: float  # the next row, from which on the profile stays as it is
    units: Field  # (2, rows, 6): the two directions
    cut_short: bool

    def read(self, stress: Field) -> Field:
        """``(2, rows)``: what a measurement shows of a stress at the samples."""
        return (self.units * stress) @ np.array([1.0, 1, 1, 2, 2, 2])

    def spread(self, depth: Field) -> Field:
        """``(depths, rows)``: how a change at each row shows at these depths."""
        knots = np.append(self.samples.depth, self.end)
        return np.column_stack([np.interp(depth, knots, own) for own in np.eye(len(knots))[:-1]])


def matched_rows(body: MeshBody, profile: Profile, foot: Field, normal: Field) -> tuple[int, int]:
    """How many rows can be made to agree, and how many lie above the core.

    The core's row stays free, as does the inner half of the section: the tension must go somewhere.
    """
    (differing,) = np.nonzero((profile.residual != profile.residual[:, -1:]).any(axis=0))
    depth = profile.depth[: differing[-1] + 1 if len(differing) else 0]
    if not len(depth):
        return 0, 0
    everywhere, twice = np.arange(len(body.elements)), foot - 2 * depth[:, None] * normal
    inside = find(body.elements, everywhere, np.vstack([twice, (foot + twice) / 2]))[0].reshape(2, -1) >= 0
    usable = inside.all(axis=0) & (body.gauge.nearest(twice).depth >= 1.8 * depth)
    return int(np.append(usable, False).argmin()), len(depth)


def gauge(
    body: MeshBody,
    layer: Layer,
    index: tuple[int, int],
    profile: Profile,
    foot: Field,
    normal: Field,
    face: Index,
) -> Gauge | None:
    """``index`` is that of the layer and of the place. None if no row can be made to agree."""
    count, above_core = matched_rows(body, profile, foot, normal)
    if not count:
        return None
    depth = profile.depth[np.unique(np.linspace(0, count - 1, _MOST_ROWS).round().astype(int))]
    position, normals = foot - depth[:, None] * normal, np.repeat(normal, len(depth), axis=0)
    element, natural = find(body.elements, np.arange(len(body.elements)), position)
    samples = Samples(
        element, element, natural, position, 0 * depth, depth, normals, np.repeat(face, len(depth))
    )
    units = unit_tensors(layer.directions, np.repeat(foot, len(depth), axis=0), normals)
    return Gauge(*index, samples, float(profile.depth[count]), units, count < above_core)
