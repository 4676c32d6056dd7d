"""The isoparametric map, compiled."""

import numpy as np
from numba import njit, prange

from fepost.core.arrays import Field, Index

# The shape functions of every element are sums of these. Triangles and tetrahedra need only the first ten.
_POWERS = "000 100 010 001 200 110 020 101 011 002 111 210 201 120 021 102 012 211 121 112"
TERMS = [tuple(map(int, powers)) for powers in _POWERS.split()]
_ONE, _TWO, _THREE = np.arange(1, 4, dtype=np.uint64)
_RUN = 512  # points per task; neighbours mostly share an element and so its polynomial


@njit(inline="always")
def _value(p: Field, c: int, high: bool, x: float, y: float, z: float) -> float:
    value = (
        p[0, c]
        + x * (p[1, c] + x * p[4, c] + y * p[5, c] + z * p[7, c])
        + y * (p[2, c] + y * p[6, c] + z * p[8, c])
        + z * (p[3, c] + z * p[9, c])
    )
    if high:
        value += (
            x * y * z * (p[10, c] + x * p[17, c] + y * p[18, c] + z * p[19, c])
            + x * x * (y * p[11, c] + z * p[12, c])
            + y * y * (x * p[13, c] + z * p[14, c])
            + z * z * (x * p[15, c] + y * p[16, c])
        )
    return value


@njit(inline="always")
def _gradient(p: Field, c: int, high: bool, x: float, y: float, z: float) -> tuple[float, float, float]:
    u = p[1, c] + 2 * x * p[4, c] + y * p[5, c] + z * p[7, c]
    v = p[2, c] + x * p[5, c] + 2 * y * p[6, c] + z * p[8, c]
    w = p[3, c] + x * p[7, c] + y * p[8, c] + 2 * z * p[9, c]
    if high:
        mixed = p[10, c] + x * p[17, c] + y * p[18, c] + z * p[19, c]
        u += y * z * (mixed + x * p[17, c]) + 2 * x * (y * p[11, c] + z * p[12, c])
        v += x * z * (mixed + y * p[18, c]) + 2 * y * (x * p[13, c] + z * p[14, c])
        w += x * y * (mixed + z * p[19, c]) + 2 * z * (x * p[15, c] + y * p[16, c])
        u += y * y * p[13, c] + z * z * p[15, c]
        v += x * x * p[11, c] + z * z * p[16, c]
        w += x * x * p[12, c] + y * y * p[14, c]
    return u, v, w


@njit(parallel=True, cache=True, fastmath={"contract"})
def evaluate(
    values: Field,
    rows: Index,
    shape: Index,
    element: Index,
    natural: Field,
    dimension: int,
    starts: Index,
    entries: Index,
    factors: Field,
) -> tuple[Field, Field]:
    """Interpolated values; with a dimension they are coordinates, and the Jacobian comes too.

    From ``starts[shape]`` on, ``entries`` lists term and node of each factor in that shape's polynomial.
    """
    count, width = len(element), values.shape[1]
    result, jacobian = np.empty((count, width)), np.empty(count if dimension else 0)
    for run in prange((count + _RUN - 1) // _RUN):
        p, current, high = np.empty((20, width)), -1, False
        for i in range(run * _RUN, min(count, (run + 1) * _RUN)):
            if element[i] != current:
                current = element[i]
                first, last = starts[shape[current]], starts[shape[current] + 1]
                high = entries[last - 1, 0] >= 10
                for term in range(20 if high else 10):
                    for c in range(width):
                        p[term, c] = 0.0
                for k in range(first, last):
                    term, row = entries[k, 0], rows[current, entries[k, 1]]
                    for c in range(width):
                        p[term, c] += factors[k] * values[row, c]
            x, y, z = natural[i, 0], natural[i, 1], natural[i, 2]
            for c in range(width):
                result[i, c] = _value(p, c, high, x, y, z)
            if dimension:
                xu, xv, xw = _gradient(p, 0, high, x, y, z)
                yu, yv, yw = _gradient(p, 1, high, x, y, z)
                jacobian[i] = xu * yv - xv * yu
                if dimension == 3:
                    zu, zv, zw = _gradient(p, 2, high, x, y, z)
                    jacobian[i] = jacobian[i] * zw + (xv * yw - xw * yv) * zu + (xw * yu - xu * yw) * zv
    return result, jacobian


@njit(cache=True, nogil=True, fastmath={"contract"})
def weighted(values: Field, rows: Index, element: Index, weights: Field) -> Field:
    """``(elements, points, columns)``. Four points at a time, so that no sum waits for another."""
    count, nodes = weights.shape
    result, padded = np.empty((len(element), count, values.shape[1])), np.zeros((nodes, count + 3))
    for point in range(count):
        for n in range(nodes):
            padded[n, point] = weights[point, n]
    for i in range(len(element)):
        own = rows[element[i]]
        for first in range(0, count, 4):
            p = np.uint64(first)  # unsigned indices need no check of their sign
            for c in range(values.shape[1]):
                a = b = d = e = 0.0
                for n in range(nodes):
                    value = values[np.uint64(own[n]), c]
                    a, b = a + padded[n, p] * value, b + padded[n, p + _ONE] * value
                    d, e = d + padded[n, p + _TWO] * value, e + padded[n, p + _THREE] * value
                sums = (a, b, d, e)
                for k in range(min(4, count - first)):
                    result[i, first + k, c] = sums[k]
    return result


@njit(cache=True, nogil=True, fastmath={"contract"})
def determinants(points: Field, nodes: Index, element: Index, slopes: Field, dimension: int) -> Field:
    result, own = np.empty((len(element), len(slopes))), np.empty((slopes.shape[1], 3))
    for i in range(len(element)):
        for n in range(len(own)):
            for c in range(3):  # from the first node, so that a part far from the origin keeps its digits
                own[n, c] = points[nodes[element[i], n], c] - points[nodes[element[i], 0], c]
        for point in range(len(slopes)):
            xu = xv = xw = yu = yv = yw = zu = zv = zw = 0.0
            for n in range(1, len(own)):
                u, v, w = slopes[point, n, 0], slopes[point, n, 1], slopes[point, n, 2]
                x, y, z = own[n, 0], own[n, 1], own[n, 2]
                xu, xv, xw = xu + x * u, xv + x * v, xw + x * w
                yu, yv, yw = yu + y * u, yv + y * v, yw + y * w
                zu, zv, zw = zu + z * u, zv + z * v, zw + z * w
            plane = xu * yv - xv * yu
            result[i, point] = (
                plane * zw + (xv * yw - xw * yv) * zu + (xw * yu - xu * yw) * zv if dimension == 3 else plane
            )
    return result
