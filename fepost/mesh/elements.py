"""All elements of a mesh in one table, and the isoparametric map over them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.threads import each, spans, threads_if
from fepost.mesh.element_kernels import TERMS, determinants, evaluate, weighted
from fepost.mesh.mesh import Kind, Mesh
from fepost.mesh.quadrature import gauss, over_shape
from fepost.mesh.shapes import SHAPES, Shape
from fepost.mesh.solver_points import solver_points

SHAPE_LIST = tuple(SHAPES.values())
_POLYNOMIALS = np.zeros((len(SHAPE_LIST), len(TERMS), 20))
for _i, _shape in enumerate(SHAPE_LIST):
    _terms = [TERMS.index(tuple(powers)) for powers in _shape.exponents]
    _POLYNOMIALS[_i, _terms, : len(_terms)] = _shape.coefficients
_USED = np.nonzero(_POLYNOMIALS)
_SPARSE = (
    np.searchsorted(_USED[0], np.arange(len(SHAPE_LIST) + 1)),
    np.column_stack(_USED[1:]),
    _POLYNOMIALS[_USED],
)

_WORTH_THREADS = 20_000  # points
_BLOCK = 100_000  # elements measured at once


@dataclass(frozen=True, eq=False)
class Elements:
    """The geometry of a mesh in mm."""

    points: Field
    shape: Index  # of each element, into SHAPE_LIST
    nodes: Index  # (elements, most nodes), filled up with each element's first node
    kind: Kind
    thickness: Field  # of each element; 1 where the kind has none

    @classmethod
    def of(cls, mesh: Mesh, kind: Kind, scale: float = 1, thickness: Field | float = 1) -> "Elements":
        shape = np.empty(mesh.element_count, np.int8)
        nodes = np.empty((mesh.element_count, max(b.nodes.shape[1] for b in mesh.blocks)), np.int32)
        for block, first, last in zip(mesh.blocks, mesh.offsets, mesh.offsets[1:], strict=False):
            shape[first:last] = SHAPE_LIST.index(block.shape)
            nodes[first:last] = block.nodes[:, :1]
            nodes[first:last, : block.nodes.shape[1]] = block.nodes
        points = np.ascontiguousarray(mesh.points * scale, float)
        if kind != "solid":
            points[:, 2] = 0
        return cls(points, shape, nodes, kind, np.broadcast_to(np.asarray(thickness, float), shape.shape))

    def __len__(self) -> int:
        return len(self.shape)

    @property
    def dimension(self) -> int:
        return 3 if self.kind == "solid" else 2

    @cached_property
    def used_nodes(self) -> Index:
        used = np.zeros(len(self.points), bool)
        used[self.nodes] = True
        return np.flatnonzero(used)

    @cached_property
    def box(self) -> Field:
        """The lowest and the highest coordinates."""
        columns = [column[self.used_nodes] for column in self.points.T]
        return np.array([(column.min(), column.max()) for column in columns]).T

    @cached_property
    def size(self) -> float:
        return float(np.linalg.norm(self.box[1] - self.box[0]))

    def by_shape(self, element: Index) -> Iterator[tuple[Shape, Index]]:
        """Each shape among these elements, with the places in ``element`` that have it."""
        shapes = self.shape[element]
        for index in np.flatnonzero(np.bincount(shapes)):
            yield SHAPE_LIST[index], np.flatnonzero(shapes == index)

    def interpolate(self, values: Field, rows: Index, element: Index, natural: Field) -> Field:
        """Values at points in elements. ``rows`` is laid out like `nodes` and indexes ``values``."""
        return self._evaluate(values, rows, element, natural, 0)[0]

    def position(self, element: Index, natural: Field) -> Field:
        return self.interpolate(self.points, self.nodes, element, natural)

    def locate(self, element: Index, natural: Field) -> tuple[Field, Field]:
        """Position, and volume per unit of natural volume."""
        position, jacobian = self._evaluate(self.points, self.nodes, element, natural, self.dimension)
        return position, jacobian * self.breadth(element, position)

    def interpolate_in_each(self, values: Field, rows: Index, element: Index, natural: Field) -> Field:
        """`interpolate` at the same few points of each of these elements, which have one shape."""
        weights = SHAPE_LIST[self.shape[element[0]]].functions(natural)
        return weighted(values, rows, element, weights).reshape(-1, values.shape[1])

    def locate_in_each(self, element: Index, natural: Field) -> tuple[Field, Field]:
        """`locate` likewise."""
        slopes = SHAPE_LIST[self.shape[element[0]]].slopes(natural)
        position = self.interpolate_in_each(self.points, self.nodes, element, natural)
        jacobian = determinants(self.points, self.nodes, element, slopes, self.dimension).ravel()
        if self.kind != "solid":
            jacobian *= self.breadth(np.repeat(element, len(natural)), position)
        return position, jacobian

    def breadth(self, element: Index, position: Field) -> Field:
        """The length out of the plane that a plane element stands for."""
        if self.kind == "axisymmetric":
            return 2 * np.pi * np.abs(position[:, 0])
        return self.thickness[element]

    def _evaluate(
        self, values: Field, rows: Index, element: Index, natural: Field, dimension: int
    ) -> tuple[Field, Field]:
        with threads_if(len(element) > _WORTH_THREADS):
            return evaluate(
                np.ascontiguousarray(values, float),
                rows,
                self.shape,
                np.ascontiguousarray(element, np.int64),
                np.ascontiguousarray(natural, float),
                dimension,
                *_SPARSE,
            )

    def _jacobians(self, element: Index, natural: Field) -> Field:
        if self.kind == "solid":
            return determinants(
                self.points, self.nodes, element, SHAPE_LIST[self.shape[element[0]]].slopes(natural), 3
            )
        return self.locate_in_each(element, natural)[1].reshape(len(element), -1)

    def measure(self) -> tuple[Field, Index]:
        """The volume of each element, and the elements that are inside out or flat."""
        volume = np.empty(len(self))

        def measure_block(block: slice) -> Index:
            inverted = [np.empty(0, np.int64)]
            for shape, rows in self.by_shape(np.arange(block.start, block.stop)):
                element = rows + block.start
                order = 1 + shape.quadratic if shape.family.triangular == 3 else 3  # exact for each shape
                natural, weights = over_shape(shape, gauss, order)
                jacobians = self._jacobians(element, natural)
                volume[element] = jacobians @ weights
                # A solver accepts a curved element that is sound at its own points.
                doubtful = element[np.unique(np.nonzero(jacobians <= 0)[0])]
                if len(doubtful):
                    inverted.append(
                        doubtful[self._jacobians(doubtful, solver_points(shape)).min(axis=1) <= 0]
                    )
            return np.concatenate(inverted)

        return volume, np.concatenate(each(measure_block, spans(len(self), _BLOCK)))


def at_points(element: Index, natural: Field) -> tuple[Index, Field]:
    """The same natural coordinates in each of these elements."""
    return np.repeat(element, len(natural)), np.tile(natural, (len(element), 1))
