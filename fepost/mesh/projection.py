"""The point of one curved face that lies nearest to a given point."""

import numpy as np
from numba import njit

from fepost.core.arrays import Field

Vector = tuple[float, float, float]

_COLLAPSED = 1e-5  # of the area at the middle of a face
_INWARDS = 1e-3  # of the way to that middle


@njit(inline="always")
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@njit(inline="always")
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@njit(inline="always")
def _component(
    c: Field, f: int, k: int, u: float, v: float
) -> tuple[float, float, float, float, float, float]:
    """One coordinate of patch ``f``, and its derivatives by u, v, uu, uv and vv."""
    uu, vv = c[f, 3, k] + v * c[f, 6, k], c[f, 5, k] + u * c[f, 7, k]
    value = c[f, 0, k] + u * (c[f, 1, k] + u * uu + v * c[f, 4, k]) + v * (c[f, 2, k] + v * vv)
    du = c[f, 1, k] + 2 * u * uu + v * (c[f, 4, k] + v * c[f, 7, k])
    dv = c[f, 2, k] + 2 * v * vv + u * (c[f, 4, k] + u * c[f, 6, k])
    return value, du, dv, 2 * uu, c[f, 4, k] + 2 * (u * c[f, 6, k] + v * c[f, 7, k]), 2 * vv


@njit(cache=True, fastmath={"contract"}, error_model="numpy")
def project(patches: Field, face: int, triangular: bool, point: Vector) -> tuple[Vector, Vector]:
    """The vector from the point to the patch, and the patch's normal there (not of unit length).

    Newton's method on the squared distance; each step goes to the minimum of the quadratic model within
    the face's outline.
    """
    u = v = middle = 1 / 3 if triangular else 0.5
    step, steps, least = 1.0, 0, 0.0
    while True:
        x = _component(patches, face, 0, u, v)
        y = _component(patches, face, 1, u, v)
        z = _component(patches, face, 2, u, v)
        gap = (x[0] - point[0], y[0] - point[1], z[0] - point[2])
        du, dv = (x[1], y[1], z[1]), (x[2], y[2], z[2])
        if step < 1e-5 or steps == 20:
            normal = cross(du, dv)
            if dot(normal, normal) < least:  # a side that has collapsed to a point has no normal of its own
                normal = _normal(patches, face, u + _INWARDS * (middle - u), v + _INWARDS * (middle - v))
            return gap, normal
        a, b, c = dot(du, du), dot(du, dv), dot(dv, dv)
        least = least if steps else _COLLAPSED**2 * (a * c - b * b)
        full_a = a + dot(gap, (x[3], y[3], z[3]))
        full_b = b + dot(gap, (x[4], y[4], z[4]))
        full_c = c + dot(gap, (x[5], y[5], z[5]))
        if full_a > 0 and full_a * full_c - full_b * full_b > 0.01 * (a * c - b * b):
            a, b, c = full_a, full_b, full_c
        new_u, new_v = _minimum(u, v, dot(gap, du), dot(gap, dv), a, b, c, triangular)
        step, steps = abs(new_u - u) + abs(new_v - v), steps + 1
        u, v = new_u, new_v


@njit(cache=True)
def _normal(patches: Field, face: int, u: float, v: float) -> Vector:
    x = _component(patches, face, 0, u, v)
    y = _component(patches, face, 1, u, v)
    z = _component(patches, face, 2, u, v)
    return cross((x[1], y[1], z[1]), (x[2], y[2], z[2]))


@njit(cache=True, fastmath={"contract"}, error_model="numpy")
def _minimum(
    u: float, v: float, gu: float, gv: float, a: float, b: float, c: float, triangular: bool
) -> tuple[float, float]:
    """Where the quadratic with gradient (gu, gv) and Hessian (a, b, c) at (u, v) is lowest in the face."""
    determinant = a * c - b * b
    if determinant > 0:
        s, t = u - (c * gu - b * gv) / determinant, v - (a * gv - b * gu) / determinant
        if s >= 0 and t >= 0 and (s + t <= 1 if triangular else s <= 1 and t <= 1):
            return s, t
    lowest, best_u, best_v = np.inf, u, v
    for edge in range(3 if triangular else 4):
        if edge < 2:
            s, t, ds, dt = 0.0, 0.0, 1.0 - edge, float(edge)
        elif triangular:
            s, t, ds, dt = 1.0, 0.0, -1.0, 1.0
        else:
            s, t, ds, dt = 1.0, 1.0, edge - 3.0, 2.0 - edge
        hu, hv = a * ds + b * dt, b * ds + c * dt
        curvature = hu * ds + hv * dt
        if curvature > 0:
            along = -((gu * ds + gv * dt) + hu * (s - u) + hv * (t - v)) / curvature
            along = min(max(along, 0.0), 1.0)
            s, t = s + along * ds, t + along * dt
        p, q = s - u, t - v
        value = gu * p + gv * q + 0.5 * (a * p * p + c * q * q) + b * p * q
        if value < lowest:
            lowest, best_u, best_v = value, s, t
    return best_u, best_v
