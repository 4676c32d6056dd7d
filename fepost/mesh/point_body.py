"""A part known only at points. Each point is an element, and with an area also a face."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from fepost.core.arrays import Field, Index, Mask
from fepost.mesh.body import Body, SolverBlock, SolverPoints
from fepost.mesh.mesh import Cloud
from fepost.mesh.samples import Grading, Samples

_NEIGHBOURS = 12


@dataclass(frozen=True, eq=False)
class PointField:
    values: Field

    def at(self, samples: Samples) -> Field:
        return self.values[samples.element]


@dataclass(frozen=True, eq=False)
class PointBody(Body):
    points: Field
    cloud: Cloud  # in mm, mirror images included
    assessed: Mask

    @property
    def volume(self) -> float | None:
        return None if self.cloud.volume is None else float(self.cloud.volume.sum())

    @property
    def area(self) -> float | None:
        return None if self.cloud.area is None else float(self.cloud.area.sum())

    @cached_property
    def face_element(self) -> Index:
        return np.flatnonzero([] if self.cloud.area is None else self.cloud.area)

    @cached_property
    def links(self) -> Index:
        count = min(_NEIGHBOURS, len(self.points))
        nearest = KDTree(self.points).query(self.points, range(1, count + 1), workers=-1)[1]
        return np.column_stack([np.arange(len(self.points)), nearest]).astype(np.int32)

    @cached_property
    def samples(self) -> Samples:
        """Where the table gives no depth, it is 0 for points with an area and infinite for the others."""
        cloud, each = self.cloud, np.arange(len(self.points))
        depth = np.full(len(each), np.inf) if cloud.depth is None else cloud.depth.copy()
        depth[self.face_element] = 0
        nothing = np.zeros_like(self.points)
        weight = nothing[:, 0] if cloud.volume is None else cloud.volume
        normal = nothing if cloud.normal is None else cloud.normal
        return Samples(
            each, each, nothing, self.points, weight, depth, normal, np.where(depth < np.inf, each, -1)
        )

    def solver_blocks(self, fields: Sequence[PointField], grading: Grading) -> list[SolverBlock]:
        points = SolverPoints(self.samples, [field.values for field in fields], 1)
        return [SolverBlock(len(self.points), lambda: points)]

    def face_points(self, order: int) -> Samples:
        s = self.samples[self.face_element]
        area = s.weight if self.cloud.area is None else self.cloud.area[self.face_element]
        return Samples(np.arange(len(s)), s.element, s.natural, s.position, area, s.depth, s.normal, s.face)
