"""The two steps of slicing that make a value for each line, and for each point on it."""

import numpy as np
from numba import njit

from fepost.core.arrays import Field, Index
from fepost.mesh.projection import Vector, cross, dot


@njit(inline="always")
def _blended(corners: Field, slab: int, shares: Field, point: int) -> Vector:
    x = y = z = 0.0
    for k in range(corners.shape[1]):
        share = shares[point, k]
        x, y, z = (
            x + share * corners[slab, k, 0],
            y + share * corners[slab, k, 1],
            z + share * corners[slab, k, 2],
        )
    return x, y, z


@njit(inline="always")
def _triple(a: Vector, b: Vector, c: Vector) -> float:
    return dot(cross(a, b), c)


@njit(cache=True, nogil=True)
def lines_through(
    top: Field, change: Field, blend: Field, by_u: Field, by_v: Field, weights: Field
) -> tuple[Field, Field, Field]:
    """Start, way and weight of a line through each point of each slab's section. A segment is 1 thick."""
    count = len(top) * len(weights)
    start, way, weight = np.empty((count, 3)), np.empty((count, 3)), np.empty((count, 3))
    for slab in range(len(top)):
        for point in range(len(weights)):
            i = slab * len(weights) + point
            here, along = _blended(top, slab, blend, point), _blended(change, slab, blend, point)
            u, du = _blended(top, slab, by_u, point), _blended(change, slab, by_u, point)
            v, dv = _blended(top, slab, by_v, point), _blended(change, slab, by_v, point)
            v = (v[0], v[1], v[2] + (top.shape[1] == 2))
            constant, square = _triple(u, v, along), _triple(du, dv, along)
            linear = _triple(u, dv, along) + _triple(du, v, along)
            first, middle = abs(constant), abs(constant + linear / 2 + square / 4)
            last = abs(constant + linear + square)
            terms = (first, 4 * middle - 3 * first - last, 2 * (first + last) - 4 * middle)
            for c in range(3):
                start[i, c], way[i, c], weight[i, c] = here[c], along[c], terms[c] * weights[point]
    return start, way, weight


@njit(cache=True, nogil=True)
def points_along(
    start: Field,
    way: Field,
    section: Field,
    line: Index,
    low: Field,
    high: Field,
    steps: Field,
    weights: Field,
) -> tuple[Field, Field]:
    """Natural coordinates and weight of a rule's points on each piece of a line."""
    natural, weight = np.empty((len(line) * len(steps), 3)), np.empty(len(line) * len(steps))
    for piece in range(len(line)):
        k, length = line[piece], high[piece] - low[piece]
        for step in range(len(steps)):
            i, t = piece * len(steps) + step, low[piece] + length * steps[step]
            weight[i] = length * weights[step] * (section[k, 0] + t * (section[k, 1] + t * section[k, 2]))
            for c in range(3):
                natural[i, c] = start[k, c] + t * way[k, c]
    return natural, weight
