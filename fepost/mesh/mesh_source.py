"""A field in the elements of another mesh."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.tensors import norm, to_matrix
from fepost.core.threads import each, spans
from fepost.mesh.depth import DepthGauge, Nearest
from fepost.mesh.elements import Elements
from fepost.mesh.faces import Faces, outer_faces
from fepost.mesh.locating import Locator, beyond, bulges, value_range, values_at
from fepost.mesh.mapping import Mapped
from fepost.mesh.mesh_body import MeshBody

_ALIKE = 0.5  # cosine between the normals of two surfaces that are one
_EXTRAPOLATED = 0.1  # in natural coordinates, how far beyond an element its own polynomial holds
_BLOCK = 20_000  # elements
_RUN = 16_384  # points


class _Gauge(DepthGauge):
    def alike(self, position: Field, normal: Field, within: float) -> Nearest:
        """The nearest face within that distance that looks the same way."""
        reach = np.full(len(position), within)
        found = self._search(position, np.zeros((0, 3)), reach)
        found.face[found.depth > within] = -1  # the search starts from its last face, however far that is
        cosine = np.einsum("nk,nk->n", self._faces.normal.take(found.face, axis=0), normal)
        # At an edge, the face round the corner may be nearer.
        if len(other := np.flatnonzero((cosine < _ALIKE) & (found.face >= 0))):
            again = self._search(position[other], -normal[other], reach[other])
            found.depth[other], found.normal[other], found.face[other] = again
        return found


@dataclass(frozen=True, eq=False)
class MeshSource:
    body: MeshBody  # its assessed elements have values, and its surface is theirs alone
    values: Field  # (sites, 6 + scalars)

    @cached_property
    def _elements(self) -> Elements:
        own, kept = self.body.elements, self.body.assessed_elements
        if len(kept) == len(own):
            return own
        return Elements(own.points, own.shape[kept], own.nodes[kept], own.kind, own.thickness[kept])

    @cached_property
    def _rows(self) -> Index:
        return self.body.sites.rows[self.body.assessed]

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self._elements)

    @cached_property
    def _surface(self) -> _Gauge:
        return _Gauge(self.body.surface)

    @cached_property
    def _hull(self) -> tuple[Faces, DepthGauge]:
        """All outer faces, mirror planes and cuts too."""
        faces = outer_faces(self._elements)[0]
        return faces, DepthGauge(faces)

    def at(self, position: Field, depth: Field, normal: Field, by_depth: bool, max_gap: float) -> Mapped:
        """Neighbours go together, in runs that stay in the cache: they share elements and faces."""
        count, order = len(position), self._locator.order(position)
        values, distance = np.zeros((count, self.values.shape[1])), np.zeros(count)
        moves = by_depth and len(self.body.surface)
        gap, moved = np.full(count, np.nan), np.empty((count, 3)) if moves else position

        def task(run: slice) -> None:
            rows = order[run]
            at = position.take(rows, axis=0)
            if moves:
                way, gap[rows] = self._shift(at, depth[rows], normal.take(rows, axis=0), max_gap)
                moved[rows] = at = at + way
            element, natural = self._locator.find_in_order(at)
            if len(out := np.flatnonzero(element < 0)):
                element[out], natural[out], distance[rows[out]] = self._nearest(at[out], by_depth)
            values_at(self._elements, self.values, self._rows, element, natural, rows, values)

        each(task, spans(count, _RUN))
        return Mapped(values, distance, gap, moved)

    def depth_at(self, position: Field) -> Field:
        return self._surface.nearest(position).depth

    def _shift(self, position: Field, depth: Field, normal: Field, max_gap: float) -> tuple[Field, Field]:
        """How the surface above each point must move to meet the source's, and the gap between them."""
        known = np.isfinite(depth)
        depth = np.where(known, depth, 0)
        foot = position + depth[:, None] * normal
        if self._elements.kind == "axisymmetric":
            foot[:, 0] = np.hypot(foot[:, 0], foot[:, 2])
        foot[:, self._elements.dimension :] = 0
        # A table of points need give no normals.
        if len(blind := np.flatnonzero(np.einsum("nk,nk->n", normal, normal) == 0)):
            own = self._surface.nearest(foot[blind])
            side = np.sign(np.einsum("nk,nk->n", own.normal, self.body.surface.normal[own.face]))
            normal = normal.copy()
            normal[blind] = own.normal * side[:, None]
            foot[blind] += depth[blind, None] * normal[blind]
        order = self._locator.order(foot)  # each search starts from the face of the one before
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        found = self._surface.alike(foot.take(order, axis=0), normal.take(order, axis=0), max_gap)
        found = Nearest(*(column.take(back, axis=0) for column in found))
        met = known & (found.face >= 0)
        way = (found.depth * met)[:, None] * found.normal
        return way, np.where(met, np.copysign(found.depth, np.einsum("nk,nk->n", way, normal)), np.nan)

    def _nearest(self, position: Field, by_depth: bool) -> tuple[Index, Field, Field]:
        faces, gauge = self._hull
        found = gauge.nearest(position)
        element = faces.element[found.face]
        natural = self._locator.natural(element, position + found.depth[:, None] * found.normal)
        if len(lost := np.flatnonzero(np.isnan(natural[:, 0]))):  # on a collapsed edge
            natural[lost] = faces.natural(found.face[lost], np.full((len(lost), 2), 1 / 3))
        if not by_depth:
            own = self._locator.natural(element, position)
            near = beyond(self._elements, element, own) <= _EXTRAPOLATED
            natural[near] = own[near]
        return element, natural, found.depth

    @cached_property
    def _ranges(self) -> tuple[Field, Field]:
        """``(elements, 3 + scalars)`` bounds on the principal stresses and the scalars."""
        principal = np.linalg.eigvalsh(to_matrix(self.values[:, :6]))
        low, high = np.empty((2, len(self._rows), self.values.shape[1] - 3))
        for shape, every in self._elements.by_shape(np.arange(len(self._rows))):
            for rows in np.array_split(every, len(every) // _BLOCK + 1):
                sites = self._rows[rows, : len(shape.nodes)].T
                values, corners = self.values[sites], principal[sites[: len(shape.family.corners)]]
                # No principal value changes by more than the norm of what is added (Weyl).
                added = norm(bulges(shape, values[..., :6])).max(axis=0)[:, None]
                low[rows, :3], high[rows, :3] = corners.min(axis=0) - added, corners.max(axis=0) + added
                low[rows, 3:], high[rows, 3:] = value_range(shape, values[..., 6:])
        return low, high

    def extremes(self, top: float, bottom: float, by_depth: bool) -> Field:
        shallowest, deepest = (depth[self.body.assessed] for depth in self.body.depth_range)
        within = (shallowest <= bottom) & (deepest >= min(top, deepest.max()))
        low, high = (bound[within] if within.any() else bound for bound in self._ranges)
        margin = 0.0 if by_depth else 5 * _EXTRAPOLATED * (high - low)
        ends = np.array([(low - margin).min(axis=0), (high + margin).max(axis=0)])
        rows = np.zeros((8, self.values.shape[1]))
        rows[:, :3], rows[:, 6:] = list(product(*ends[:, :3].T)), np.tile(ends[:, 3:], (4, 1))
        return rows
