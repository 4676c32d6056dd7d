"""Quadrature in elements that a thin surface layer passes through.

Each element is divided, in its natural coordinates, into simplices over which depth is nearly linear.
The levels of its corners cut a simplex into slabs. Lines run through each slab from its shallow to its
deep side, and are broken where their true depth passes one of the layer's breaks. The pieces tile the
element whatever the depth does, so every bit of material counts once.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.roots import roots
from fepost.mesh.elements import Elements, at_points
from fepost.mesh.quadrature import Rule, gauss
from fepost.mesh.slicing_kernels import lines_through, points_along

DepthAt = Callable[[Index, Field], Field]  # from element and natural coordinates

_MOST_SPLITS = 6
_CLOSE = 0.01  # miss of a break's depth, over that depth, from which one more secant step is enough
_CROOKED = 0.2  # departure from a linear depth, over the depth, at which a simplex is split
_TIE = 0.02  # corners whose depths differ by less than this share of them lie on one level


class Simplices(NamedTuple):
    element: Index
    corners: Field  # (n, 3 or 4, 3) natural coordinates
    depth: Field  # (n, 3 or 4)


class Lines(NamedTuple):
    element: Index
    start: Field
    way: Field
    weight: Field  # (n, 3): natural volume per unit of length, as a polynomial along the line


def simplices(
    elements: Elements, chosen: Index, node_depth: Field, depth_at: DepthAt, reach: float
) -> Simplices:
    """The chosen elements in simplices, split at ridges of the depth: in thin walls and at sharp edges."""
    parts = []
    for shape, rows in elements.by_shape(chosen):
        element, corners = at_points(chosen[rows], np.array(shape.family.simplices))
        parts.append((element, shape.nodes[corners], node_depth[elements.nodes[element[:, None], corners]]))
    open_ = Simplices(*map(np.concatenate, zip(*parts, strict=True)))
    done = []
    for _ in range(_MOST_SPLITS):
        straight, open_ = _split(open_, depth_at, reach)
        done.append(straight)
        if not len(open_.element):
            break
    return Simplices(*map(np.concatenate, zip(*done, open_, strict=True)))


def _split(cells: Simplices, depth_at: DepthAt, reach: float) -> tuple[Simplices, Simplices]:
    """The straight cells, and the others split at the middle of their most crooked edge, face or inside."""
    count = cells.depth.shape[1]
    subsets = [s for size in range(2, count + 1) for s in combinations(range(count), size)]
    member = np.array([[corner in subset for corner in range(count)] for subset in subsets])
    mean = member / member.sum(axis=1, keepdims=True)
    middle, linear = mean @ cells.corners, cells.depth @ mean.T
    is_edge = member.sum(axis=1) == 2
    cell, subset = np.nonzero(np.broadcast_to((cells.depth.min(axis=1) < reach)[:, None], linear.shape))
    true = linear.copy()
    true[cell, subset] = depth_at(cells.element[cell], middle[cell, subset])
    defect = np.abs(true - linear)
    defect[defect <= _CROOKED * np.maximum(true, (cells.depth[:, None] * member).max(axis=2))] = 0
    defect[:, ~is_edge] *= ~defect[:, is_edge].any(axis=1, keepdims=True)
    crooked = defect.any(axis=1)
    # The first of nearly equal candidates, so that rounding does not choose.
    worst = (defect >= 0.99 * defect.max(axis=1, keepdims=True)).argmax(axis=1)
    parent, corner = np.nonzero(member[worst] & crooked[:, None])
    children = Simplices(*(column[parent] for column in cells))
    children.corners[np.arange(len(parent)), corner] = middle[parent, worst[parent]]
    children.depth[np.arange(len(parent)), corner] = true[parent, worst[parent]]
    return Simplices(*(column[~crooked] for column in cells)), children


def sliced_points(
    cells: Simplices, breaks: Field, depth_at: DepthAt, rule: Rule, order: int
) -> tuple[Index, Field, Field]:
    """Element, natural coordinates and natural weight of the rule's points."""
    lines = Lines(
        *map(
            np.concatenate, zip(*(_lines(*slab, rule, order) for slab in _slabs(cells, breaks)), strict=True)
        )
    )
    line, low, high = _pieces(lines, breaks, depth_at)
    # One more Gauss point along the lines, since a slab's section grows with the square of the way.
    steps, weights = rule(1, 0, order + 1 if rule is gauss else min(order, 3))
    natural, weight = points_along(*lines[1:], line, low, high, steps.flatten(), weights.copy())
    return np.repeat(lines.element[line], len(steps)), natural, weight


def _slabs(cells: Simplices, breaks: Field) -> list[tuple[Index, Field, Field]]:
    """For each kind of slab: element, and the corners of its shallow and of its deep side."""
    count = cells.depth.shape[1]
    rank = np.argsort(cells.depth.astype(np.float32), axis=1, kind="stable")
    level = np.take_along_axis(cells.depth, rank, axis=1)
    corner = np.take_along_axis(cells.corners, rank[..., None], axis=1)
    unbroken = np.searchsorted(breaks, level[:, 0]) == np.searchsorted(breaks, level[:, -1])
    for k in range(1, count):
        tied = level[:, k] - level[:, k - 1] <= _TIE * level[:, k]
        level[tied, k] = level[tied, k - 1]
    level[unbroken | (level[:, 0] == level[:, -1])] = np.arange(count) == count - 1

    slabs = []
    for k in range(count - 1):
        rows = np.flatnonzero(level[:, k + 1] > level[:, k])
        # The edges that pass this slab, in order around it.
        edges = [(i, j) for i in range(k + 1) for j in range(k + 1, count)]
        upper, lower = np.array([*edges[:2], *edges[:1:-1]] if len(edges) == 4 else edges).T
        depth, at = level[rows], corner[rows]
        shares = ((depth[:, [m]] - depth[:, upper]) / (depth[:, lower] - depth[:, upper]) for m in (k, k + 1))
        top, bottom = (at[:, upper] + share[..., None] * (at[:, lower] - at[:, upper]) for share in shares)
        slabs.append((cells.element[rows], top, bottom))
    return slabs


def _lines(element: Index, top: Field, bottom: Field, rule: Rule, order: int) -> Lines:
    """Lines through the rule's points on the section of each slab: a segment, triangle or quadrilateral."""
    sides = top.shape[1]
    points, weights = rule(1 if sides == 2 else 2, 2 if sides == 3 else 0, order)
    u, v = points[:, 0], points[:, -1]
    one, zero = np.ones_like(u), np.zeros_like(u)
    blend, by_u, by_v = np.array(
        {
            2: [[1 - u, u], [-one, one], [zero, zero]],
            3: [[1 - u - v, u, v], [-one, one, zero], [-one, zero, one]],
            4: [
                [(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v],
                [v - 1, 1 - v, v, -v],
                [u - 1, -u, u, 1 - u],
            ],
        }[sides]
    ).swapaxes(1, 2)
    arrays = (np.array(a, order="C") for a in (top, bottom - top, blend, by_u, by_v, weights))
    return Lines(np.repeat(element, len(u)), *lines_through(*arrays))


def _pieces(lines: Lines, breaks: Field, depth_at: DepthAt) -> tuple[Index, Field, Field]:
    """Line, start and end of the pieces between the places where depth passes a break."""

    def depth_along(line: Index, t: Field) -> Field:
        return depth_at(lines.element[line], lines.start[line] + t[:, None] * lines.way[line])

    every = np.arange(len(lines.element))
    depth = depth_along(np.repeat(every, 3), np.tile([0, 0.5, 1], len(every))).reshape(-1, 3)
    near, far = depth[:, :2].ravel(), depth[:, 1:].ravel()  # of each half of each line
    first, last = (
        np.searchsorted(breaks, np.minimum(near, far)),
        np.searchsorted(breaks, np.maximum(near, far)),
    )
    half = np.repeat(np.arange(len(near)), last - first)
    level = breaks[np.arange(len(half)) + np.repeat(last - np.cumsum(last - first), last - first)]
    line, origin = half // 2, half % 2 / 2
    t = roots(
        lambda rows, t: depth_along(line[rows], t) / level[rows] - 1,
        np.array([origin, origin + 0.5]),
        np.array([near[half], far[half]]) / level - 1,
        _CLOSE,
    )

    line, t = np.concatenate([every, line]), np.concatenate([np.zeros(len(every)), t])
    order = np.lexsort((t, line))
    line, low = line[order], t[order]
    high = np.where(np.append(line[1:] == line[:-1], False), np.roll(low, -1), 1.0)
    return line, low, high
