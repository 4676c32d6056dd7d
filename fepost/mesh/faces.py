"""The outer faces of a mesh, each as a polynomial patch over (u, v) in the unit square or triangle.

The edge of a plane element becomes a narrow strip across the plane, so that one patch serves all shapes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from fepost.core.arrays import Field, Index, Mask
from fepost.core.threads import each, spans
from fepost.mesh.elements import SHAPE_LIST, Elements, at_points
from fepost.mesh.quadrature import gauss
from fepost.mesh.shapes import monomials

# Terms of a patch: 1, u, v, uu, uv, vv, uuv, uvv.
_TERMS = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (2, 0, 0), (1, 1, 0), (0, 2, 0), (2, 1, 0), (1, 2, 0)])
_KNOTS = np.array([(u, v, 0) for u in (0, 0.5, 1) for v in (0, 0.5, 1) if (u, v) != (0.5, 0.5)])
_FIT = np.linalg.inv(monomials(_TERMS, _KNOTS)).round(12)
_BLOCK = 500  # faces whose points stay in the processor's cache
_STRIP = 1e-3  # width of a strip over its length

# By shape and face: its nodes and its corners (both filled up with the first), and its natural axes.
_FACE_COUNTS = np.array([len(shape.faces) for shape in SHAPE_LIST])
_NODES = np.zeros((len(SHAPE_LIST), 6, 8), np.int64)
_CORNERS = np.zeros((len(SHAPE_LIST), 6, 4), np.int64)
_AXES = np.zeros((len(SHAPE_LIST), 6, 3, 3))
_TRIANGULAR = np.zeros((len(SHAPE_LIST), 6), bool)
for _i, _shape in enumerate(SHAPE_LIST):
    for _j, (_nodes, _corners) in enumerate(zip(_shape.faces, _shape.family.faces, strict=True)):
        _NODES[_i, _j] = _nodes + _nodes[:1] * (8 - len(_nodes))
        _CORNERS[_i, _j] = _corners + _corners[:1] * (4 - len(_corners))
        _origin, _next, _last = _shape.nodes[[_corners[0], _corners[1], _corners[-1]]]
        _AXES[_i, _j] = _origin, _next - _origin, (_last - _origin) * (len(_corners) > 2)
        _TRIANGULAR[_i, _j] = len(_corners) == 3


@dataclass(frozen=True, eq=False)
class Faces:
    elements: Elements
    element: Index
    side: Index  # into Shape.faces

    def __len__(self) -> int:
        return len(self.element)

    def __getitem__(self, rows: Index | Mask) -> "Faces":
        return Faces(self.elements, self.element[rows], self.side[rows])

    @cached_property
    def shape(self) -> Index:
        return self.elements.shape[self.element]

    @cached_property
    def nodes(self) -> Index:
        """``(faces, 8)``, filled up with the first."""
        return self.pick(self.elements.nodes)

    @cached_property
    def node_count(self) -> Index:
        own = _NODES[self.shape, self.side]
        return 1 + (own != own[:, :1]).sum(axis=1)

    def among(self, listed: Index) -> Mask:
        """Which faces are in this ``(n, 2)`` list of element and side."""
        return np.isin(self.element * 8 + self.side, listed[:, 0].astype(np.int64) * 8 + listed[:, 1])

    def pick(self, table: Index) -> Index:
        """Each face's entries from a table that is laid out like the elements' nodes."""
        return table[self.element[:, None], _NODES[self.shape, self.side]]

    @cached_property
    def triangular(self) -> Mask:
        return _TRIANGULAR[self.shape, self.side]

    @cached_property
    def patches(self) -> Field:
        """``(faces, 8, 3)`` coefficients."""
        knots = np.empty((len(self), 8, 3))
        kind = 8 * self.shape.astype(int) + self.side
        for rows in (np.flatnonzero(kind == one) for one in np.unique(kind)):
            natural = self.natural(rows[:1].repeat(8), _KNOTS[:, :2])
            points = self.elements.interpolate_in_each(
                self.elements.points, self.elements.nodes, self.element[rows], natural
            )
            knots[rows] = points.reshape(-1, 8, 3)
        patches = _FIT @ (knots - knots[:, :1])
        patches[:, 0] = knots[:, 0]
        if self.elements.dimension == 2:
            patches[:, 2, 2] = _STRIP * np.linalg.norm(knots[:, -1] - knots[:, 0], axis=1)
            patches[:, 0, 2] = -patches[:, 2, 2] / 2
        return patches

    def natural(self, face: Index, uv: Field) -> Field:
        """The natural coordinates, in its element, of a point on each of these faces."""
        axes = _AXES[self.shape[face], self.side[face]]
        return axes[:, 0] + uv[:, :1] * axes[:, 1] + uv[:, 1:] * axes[:, 2]

    def positions(self, faces: Index, uv: Field) -> Field:
        """``(faces, points, 3)``, at the same (u, v) on each of these faces."""
        return monomials(_TERMS, np.column_stack([uv, np.zeros(len(uv))])) @ self.patches[faces]

    def locate(self, face: Index, uv: Field) -> tuple[Field, Field, Field]:
        """Position, outward normal, and area per unit of (u, v)."""
        position, along, across = (_terms(uv) @ self.patches[face]).swapaxes(0, 1)
        normal = np.cross(along, across)
        area = np.linalg.norm(normal, axis=1)
        normal /= np.maximum(area, 1e-300)[:, None]
        if self.elements.dimension == 2:
            area *= self.elements.breadth(self.element[face], position) / self.patches[face, 2, 2]
        return position, normal, area

    def quadrature(self, faces: Index, order: int) -> tuple[Index, Field, Field]:
        """Face, (u, v) and weight of Gauss points on these faces."""
        if self.elements.dimension == 2:
            u, weights = gauss(1, 0, order)
            rules = [(faces, np.column_stack([u, np.full(order, 0.5)]), weights)]
        else:
            triangular = self.triangular[faces]
            rules = [(faces[triangular], *gauss(2, 2, order)), (faces[~triangular], *gauss(2, 0, order))]
        parts = [(*at_points(some, uv), np.tile(weights, len(some))) for some, uv, weights in rules]
        face, uv, weight = (np.concatenate(column) for column in zip(*parts, strict=True))
        return face, uv, weight

    @cached_property
    def _centres(self) -> tuple[Field, Field, Field]:
        uv = np.where(self.triangular[:, None], 1 / 3, [0.5, 0.5])
        return self.locate(np.arange(len(self)), uv)

    @property
    def centre(self) -> Field:
        return self._centres[0]

    @property
    def normal(self) -> Field:
        """At the centre."""
        return self._centres[1]

    @cached_property
    def radius(self) -> Field:
        """From the centre to the farthest node."""
        return np.linalg.norm(self.elements.points[self.nodes] - self.centre[:, None], axis=2).max(axis=1)

    @cached_property
    def area(self) -> Field:
        def of_block(rows: slice) -> Field:
            face, uv, weight = self.quadrature(np.arange(rows.start, rows.stop), 4)
            return np.bincount(face - rows.start, weight * self.locate(face, uv)[2], rows.stop - rows.start)

        return np.concatenate(each(of_block, spans(len(self), _BLOCK))).astype(float)


def _terms(uv: Field) -> Field:
    """``(points, 3, 8)``: the terms of a patch, and their derivatives by u and by v."""
    u, v = uv.T
    one, zero = np.ones_like(u), np.zeros_like(u)
    return np.array(
        [
            [one, u, v, u * u, u * v, v * v, u * u * v, u * v * v],
            [zero, one, zero, 2 * u, v, zero, 2 * u * v, v * v],
            [zero, zero, one, zero, u, 2 * v, u * u, 2 * u * v],
        ]
    ).transpose(2, 0, 1)


def outer_faces(elements: Elements) -> tuple[Faces, Index]:
    """The faces that belong to one element alone; and the elements at faces that more than two share."""
    sharing = _count_sharing(
        elements.nodes, elements.shape, _FACE_COUNTS, _CORNERS, len(elements.points), elements.dimension
    )
    return Faces(elements, *np.nonzero(sharing == 1)), np.flatnonzero((sharing > 2).any(axis=1))


@njit(cache=True, nogil=True)
def _count_sharing(
    nodes: Index, shape: Index, face_counts: Index, corners: Index, node_count: int, dimension: int
) -> Index:
    """``(elements, 6)``: how many elements have each face; 0 for one that has collapsed to a line."""
    lowest = np.full((len(nodes) * 6, 3), -1, np.int32)  # the lowest distinct corners name a face
    start = np.zeros(node_count + 2, np.int64)
    for e in range(len(nodes)):
        for side in range(face_counts[shape[e]]):
            face, previous = 6 * e + side, -1
            for k in range(dimension):
                best = node_count
                for c in range(4):
                    node = nodes[e, corners[shape[e], side, c]]
                    if previous < node < best:
                        best = node
                lowest[face, k] = previous = best
            if previous == node_count:
                lowest[face, 0] = -1
                continue
            start[lowest[face, 0] + 2] += 1
            for c in range(4):  # a quadrilateral must not pass for the triangle on half of it
                if nodes[e, corners[shape[e], side, c]] > previous:
                    lowest[face, 2] = previous + node_count
    for node in range(node_count + 1):
        start[node + 1] += start[node]
    bucket = np.empty((start[-1], 2), np.int64)
    for face in range(len(lowest)):
        node = lowest[face, 0]
        if node >= 0:
            bucket[start[node + 1], 0] = face
            bucket[start[node + 1], 1] = np.int64(lowest[face, 1]) * 2 * node_count + lowest[face, 2]
            start[node + 1] += 1
    sharing = np.zeros((len(nodes), 6), np.int8)
    for node in range(node_count):
        for i in range(start[node], start[node + 1]):
            count = 0
            for j in range(start[node], start[node + 1]):
                count += bucket[i, 1] == bucket[j, 1]
            sharing[bucket[i, 0] // 6, bucket[i, 0] % 6] = min(count, 3)
    return sharing
