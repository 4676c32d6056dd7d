"""Compiled parts of `Locator`: the inverse of an element's map, and the search among elements.

They sum only a shape's own terms. With the fixed polynomial of `element_kernels` the search takes up to 1.8
times as long, and interpolating at few points in each element up to four times.
"""

import numpy as np
from numba import njit

from fepost.core.arrays import Field, Index
from fepost.mesh.box_tree import DEEPEST, gather
from fepost.mesh.projection import Vector

OUTSIDE = 1e-3  # in natural coordinates; faces that should meet do so only to the printed digits
_INSIDE = 1e-9
_PACKET, _CANDIDATES = 32, 48  # the most points that go down the tree together, and elements they may meet


@njit(inline="always")
def _power(x: float, exponent: int) -> tuple[float, float]:
    """With its derivative."""
    return (1.0, 0.0) if exponent == 0 else (x, 1.0) if exponent == 1 else (x * x, 2 * x)


@njit(cache=True)
def _excess(triangular: int, u: float, v: float, w: float, du: float, dv: float, dw: float) -> float:
    """How far natural coordinates lie beyond their element, if each may be off by so much."""
    if triangular == 0:
        return max(abs(u) - du, abs(v) - dv, abs(w) - dw) - 1
    if triangular == 2:
        return max(-u - du, -v - dv, u + v - 1 - du - dv, abs(w) - dw - 1)
    return max(-u - du, -v - dv, -w - dw, u + v + w - 1 - du - dv - dw)


@njit(cache=True, fastmath={"contract"}, error_model="numpy", forceinline=True)
def _newton(
    terms: Field,
    exponents: Index,
    shape: int,
    first: int,
    last: int,
    triangular: int,
    flat: bool,
    early: bool,
    point: Vector,
    guess: Vector,
) -> Vector:
    """The natural coordinates of a point; NaN without convergence. ``early`` gives up outside the element."""
    low = 0.0 if triangular else -1.0
    u, v = min(max(guess[0], 0.9 * low), 0.9), min(max(guess[1], 0.9 * low), 0.9)
    w = min(max(guess[2], 0.0 if triangular == 3 else -0.9), 0.9)
    for iteration in range(30):
        rx, ry, rz = point
        ax = ay = az = bx = by = bz = cx = cy = 0.0
        cz = 1.0 if flat else 0.0
        for t in range(np.uint64(first), np.uint64(last)):
            row = np.uint64(t - np.uint64(first))
            f, df = _power(u, exponents[np.uint64(shape), row, 0])
            g, dg = _power(v, exponents[np.uint64(shape), row, 1])
            h, dh = _power(w, exponents[np.uint64(shape), row, 2])
            value, a, b, c = f * g * h, df * g * h, f * dg * h, f * g * dh
            tx, ty, tz = terms[t, 0], terms[t, 1], terms[t, 2]
            rx, ry, rz = rx - value * tx, ry - value * ty, rz - value * tz
            ax, ay, az = ax + a * tx, ay + a * ty, az + a * tz
            bx, by, bz = bx + b * tx, by + b * ty, bz + b * tz
            cx, cy, cz = cx + c * tx, cy + c * ty, cz + c * tz
        # On a collapsed edge the map has no inverse, but the point may be reached all the same.
        if abs(rx) + abs(ry) + abs(rz) <= 1e-13 * (abs(ax) + abs(ay) + abs(az) + abs(bx) + abs(by) + abs(bz)):
            return u, v, w
        nx, ny, nz = by * cz - bz * cy, bz * cx - bx * cz, bx * cy - by * cx
        mx, my, mz = ay * rz - az * ry, az * rx - ax * rz, ax * ry - ay * rx
        scale = 1 / (ax * nx + ay * ny + az * nz)
        du = (rx * nx + ry * ny + rz * nz) * scale
        dv, dw = (cx * mx + cy * my + cz * mz) * scale, -(bx * mx + by * my + bz * mz) * scale
        u, v, w, step = u + du, v + dv, w + dw, abs(du) + abs(dv) + abs(dw)
        if step < 1e-6:
            return u, v, w
        if not step < 1e6 or (
            early and iteration and _excess(triangular, u, v, w, 0.0, 0.0, 0.0) > 0.01 + 3 * step
        ):
            break
    return np.nan, np.nan, np.nan


@njit(nogil=True, cache=True, fastmath={"contract"}, error_model="numpy")
def search(
    position: Field,
    given: Index,
    links: Index,
    bounds: Field,
    boxes: Field,
    frames: Field,
    about: Index,
    terms: Field,
    exponents: Index,
    flat: bool,
    found: Index,
    natural: Field,
) -> None:
    """With ``given``, each point's natural coordinates in that element, be it inside or not.

    ``frames`` holds each element's origin, the inverse of its linear part, and how far that may be off.
    ``about`` holds its shape, its triangular axes, and its span of ``terms``, which is empty if it is linear.
    """
    forced = len(given) > 0
    stack, met, box = np.empty(DEEPEST + 4, np.int32), np.empty(len(boxes) + 1, np.int32), np.empty(6)
    first, stop, size = 0, len(position), 1
    while first < stop:
        last, count = min(first + size, stop), 1
        if not forced:
            for k in range(3):
                box[k], box[k + 3] = np.inf, -np.inf
                for i in range(first, last):
                    box[k], box[k + 3] = min(box[k], position[i, k]), max(box[k + 3], position[i, k])
            count = gather(links, bounds, boxes, box, _CANDIDATES if size > 1 else len(boxes), stack, met)
            if size > 1 and count > _CANDIDATES:
                size //= 2
                continue
        for i in range(first, last):
            x, y, z = position[i, 0], position[i, 1], position[i, 2]
            best, found[i] = np.inf if forced else OUTSIDE, -1
            for candidate in range(count):
                e = np.uint64(given[i] if forced else met[candidate])
                within = (boxes[e, 0] <= x) & (x <= boxes[e, 3]) & (boxes[e, 1] <= y) & (y <= boxes[e, 4])
                if not (forced | (within & (boxes[e, 2] <= z) & (z <= boxes[e, 5]))):
                    continue
                a, b, c = x - frames[e, 0], y - frames[e, 1], z - frames[e, 2]
                u = frames[e, 3] * a + frames[e, 4] * b + frames[e, 5] * c
                v = frames[e, 6] * a + frames[e, 7] * b + frames[e, 8] * c
                w = frames[e, 9] * a + frames[e, 10] * b + frames[e, 11] * c
                shape, triangular = about[e, 0], about[e, 1]
                excess = _excess(triangular, u, v, w, frames[e, 12], frames[e, 13], frames[e, 14])
                if excess < best and about[e, 3] > about[e, 2]:
                    u, v, w = _newton(
                        terms,
                        exponents,
                        shape,
                        about[e, 2],
                        about[e, 3],
                        triangular,
                        flat,
                        not forced,
                        (a, b, c),
                        (u, v, w),
                    )
                    excess = _excess(triangular, u, v, w, 0.0, 0.0, 0.0) if u == u else np.inf
                if excess < best:
                    best, found[i] = excess, e
                    natural[i, 0], natural[i, 1], natural[i, 2] = u, v, w
                    if best <= _INSIDE:
                        break
        first, size = last, min(size + (size // 2 + 1) * (3 * count < 2 * _CANDIDATES), _PACKET)


@njit(nogil=True, cache=True, fastmath={"contract"})
def interpolate(
    values: Field,
    rows: Index,
    element: Index,
    natural: Field,
    order: Index,
    exponents: Index,
    functions: Field,
    result: Field,
) -> None:
    """For points in elements of one shape. Their six or more values go to ``result[order]``."""
    count, at = len(functions), np.uint64  # an unsigned index is not tested for counting from the end
    term, power = np.empty(count), np.ones((3, 3))
    for i in range(len(order)):
        own, place = at(element[i]), at(order[i])
        for k in range(3):
            power[k, 1], power[k, 2] = natural[i, k], natural[i, k] * natural[i, k]
        for t in range(count):
            term[t] = power[0, exponents[t, 0]] * power[1, exponents[t, 1]] * power[2, exponents[t, 2]]
        a = b = c = d = e = f = 0.0
        for n in range(count):
            weight, row = 0.0, at(rows[own, n])
            for t in range(count):
                weight += functions[n, t] * term[t]
            a, b, c = a + weight * values[row, 0], b + weight * values[row, 1], c + weight * values[row, 2]
            d, e, f = d + weight * values[row, 3], e + weight * values[row, 4], f + weight * values[row, 5]
            for column in range(6, values.shape[1]):
                result[place, column] += weight * values[row, column]
        result[place, 0], result[place, 1], result[place, 2] = a, b, c
        result[place, 3], result[place, 4], result[place, 5] = d, e, f
