"""The element and natural coordinates of points."""

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.threads import each, spans
from fepost.mesh.box_tree import grow_tree, z_order
from fepost.mesh.elements import SHAPE_LIST, Elements
from fepost.mesh.locating_kernels import OUTSIDE, interpolate, search
from fepost.mesh.shapes import SHAPES, Shape

# The most that the shape functions of an element's mid-side nodes add up to.
_BULGE = {"triangle": 4 / 3, "quad": 2.0, "tetra": 1.5, "wedge": 7 / 3, "hexahedron": 3.0}
_STRAIGHT = 1e-11  # departure from a linear map, in natural coordinates, that is rounding
_RUN = 32_768  # points per task
_BLOCK = 2048  # elements measured at once
_EXPONENTS = np.zeros((len(SHAPE_LIST), 20, 3), np.int64)
for _i, _shape in enumerate(SHAPE_LIST):
    _EXPONENTS[_i, : len(_shape.nodes)] = _shape.exponents


def bulges(shape: Shape, values: Field) -> Field:
    """From ``(nodes, ...)`` values, one for each edge and a zero.

    What a quadratic element adds to the interpolation between its corners lies in their convex hull.
    """
    count = len(shape.family.corners)
    middle = values[count:] - np.tensordot(
        SHAPES[shape.family.name].functions(shape.nodes[count:]), values[:count], 1
    )
    return np.concatenate([_BULGE[shape.family.name] * middle, np.zeros_like(values[:1])])


def value_range(shape: Shape, values: Field) -> tuple[Field, Field]:
    """Bounds on the interpolation of ``(nodes, ...)`` values within their element."""
    corners = values[: len(shape.family.corners)]
    if not shape.quadratic:
        return corners.min(axis=0), corners.max(axis=0)
    added = bulges(shape, values)
    return corners.min(axis=0) + added.min(axis=0), corners.max(axis=0) + added.max(axis=0)


class Locator:
    """A tree of boxes around elements. A linear estimate rules most of them out before Newton's method."""

    def __init__(self, elements: Elements, among: Index | None = None) -> None:
        among = np.arange(len(elements)) if among is None else among
        boxes, frames = np.empty((len(among), 6)), np.empty((len(among), 15))
        about, terms, filled = np.empty((len(among), 4), np.int64), [np.empty((0, 3))], 0
        columns = np.ascontiguousarray(elements.points.T)
        for shape, every in elements.by_shape(among):
            for rows in np.array_split(every, len(every) // _BLOCK + 1):
                index = elements.nodes[among[rows], : len(shape.nodes)].T
                nodes = columns.take(index, axis=1).swapaxes(0, 1).copy()
                low, high = value_range(shape, nodes)
                margin = OUTSIDE * (high - low).max(axis=0)
                boxes[rows] = np.vstack([low - margin, high + margin]).T
                frame = _frames(shape, nodes)
                curved = frame[12:].max(axis=0) > _STRAIGHT
                own = np.tensordot(shape.coefficients, (nodes - frame[:3]).compress(curved, axis=2), 1)
                terms.append(own.transpose(2, 0, 1).reshape(-1, 3))
                ends = filled + len(shape.nodes) * np.cumsum(curved)
                frames[rows], filled = frame.T, filled + len(terms[-1])
                about[rows, :2] = SHAPE_LIST.index(shape), shape.family.triangular
                about[rows, 2], about[rows, 3] = ends - len(shape.nodes) * curved, ends
        order, links, bounds = grow_tree(boxes)
        self._elements, self._element, self._box = elements, np.append(among[order], -1), bounds[0]
        self._place = np.empty(len(elements), np.int64)
        self._place[among[order]] = np.arange(len(among))
        self._tables = (
            links,
            bounds,
            *(a.take(order, axis=0) for a in (boxes, frames, about)),
            np.concatenate(terms),
        )

    def find(self, position: Field) -> tuple[Index, Field]:
        """Element -1 stands for a point that lies in none. A plane model ignores z."""
        order = self.order(position)
        element, natural = np.empty(len(order), np.int64), np.empty((len(order), 3))
        element[order], natural[order] = self.find_in_order(position.take(order, axis=0))
        return element, natural

    def order(self, position: Field) -> Index:
        """One in which neighbours follow each other."""
        return z_order(np.ascontiguousarray(position, float), self._box)

    def find_in_order(self, position: Field) -> tuple[Index, Field]:
        """As `find`. Points that follow each other go down the tree together, if they are near."""
        return self._search(position, np.empty(0, np.int64))

    def natural(self, element: Index, position: Field) -> Field:
        """Of points in or near these elements; NaN where the element's map does not reach the point."""
        found, natural = self._search(position, self._place[element])
        return np.where(found[:, None] >= 0, natural, np.nan)

    def _search(self, position: Field, given: Index) -> tuple[Index, Field]:
        found, natural = np.empty(len(position), np.int64), np.zeros((len(position), 3))
        flat = self._elements.dimension == 2
        position = np.ascontiguousarray(position * [1, 1, 0] if flat else position, float)
        links, bounds, boxes, frames, about, terms = self._tables

        def task(rows: slice) -> None:
            at, own, e, n = (a[rows] for a in (position, given, found, natural))
            search(at, own, links, bounds, boxes, frames, about, terms, _EXPONENTS, flat, e, n)

        # numba's own parallel loop would take twice as long to compile.
        each(task, spans(len(position), _RUN))
        return self._element[found], natural


def _frames(shape: Shape, nodes: Field) -> Field:
    """``(15, elements)`` from ``(nodes, 3, elements)``: origin, inverse and error of a linear fit."""
    axes = np.tensordot(np.linalg.pinv(shape.nodes - shape.nodes.mean(axis=0)), nodes - nodes[0], 1)
    if shape.dimension == 2:
        axes[2, 2] = 1
    origin = nodes.mean(axis=0) - np.tensordot(shape.nodes.mean(axis=0), axes, 1)
    inverse = np.array([np.cross(axes[(k + 1) % 3], axes[(k + 2) % 3], axis=0) for k in range(3)])
    with np.errstate(divide="ignore", invalid="ignore"):
        inverse /= (inverse[0] * axes[0]).sum(axis=0)
        low, high = value_range(
            shape, np.einsum("ike,nke->nie", inverse, nodes - origin) - shape.nodes[..., None]
        )
    frames = np.vstack([origin, inverse.reshape(9, -1), np.maximum(-low, high)])
    frames[3:, ~np.isfinite(frames).all(axis=0)] = np.nan  # a flat element holds no point
    return frames


def values_at(
    elements: Elements,
    values: Field,
    rows: Index,
    element: Index,
    natural: Field,
    order: Index,
    result: Field,
) -> None:
    """As `Elements.interpolate`, into ``result[order]``, which holds zeros."""
    for shape, own in elements.by_shape(element):
        within, at, place = (a if len(own) == len(order) else a[own] for a in (element, natural, order))
        exponents, functions = shape.exponents.astype(np.uint8), np.ascontiguousarray(shape.coefficients.T)
        interpolate(np.ascontiguousarray(values), rows, within, at, place, exponents, functions, result)


def beyond(elements: Elements, element: Index, natural: Field) -> Field:
    """How far natural coordinates lie outside their elements; negative within."""
    excess = np.empty(len(element))
    for shape, rows in elements.by_shape(element):
        simplex, axes = np.split(natural[rows, : shape.dimension], [shape.family.triangular], axis=1)
        excess[rows] = np.column_stack([-simplex, simplex.sum(axis=1) - 1, np.abs(axes) - 1]).max(axis=1)
    return excess


def find(elements: Elements, among: Index, position: Field) -> tuple[Index, Field]:
    """Element -1 stands for a point that lies in none of those to search."""
    return Locator(elements, among).find(position)
