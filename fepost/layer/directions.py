"""The two directions in the surface along which residual stress is given."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from fepost.core.arrays import Field, Mask
from fepost.core.tensors import dyad

_ACROSS = 0.02  # sine of the angle to the normal below which a direction has no projection


@dataclass(frozen=True)
class Direction:
    """Projected on the surface, the vector is direction 1."""

    vector: tuple[float, float, float]

    def second(self, position: Field, normal: Field) -> Field:
        return normal @ np.cross(np.eye(3), np.array(self.vector) / np.linalg.norm(self.vector))


@dataclass(frozen=True)
class Axis:
    """Direction 1 is the meridian about this axis, and direction 2 the hoop."""

    point: tuple[float, float, float]
    vector: tuple[float, float, float]

    def second(self, position: Field, normal: Field) -> Field:
        arm = position - self.point
        hoop = np.cross(np.array(self.vector) / np.linalg.norm(self.vector), arm)
        radius = np.linalg.norm(hoop, axis=1, keepdims=True)
        hoop /= np.where(radius > 1e-9 * np.linalg.norm(arm, axis=1, keepdims=True), radius, np.inf)
        return hoop - normal * (hoop * normal).sum(axis=1, keepdims=True)


def surface_axes(rule: Direction | Axis | None, position: Field, normal: Field) -> tuple[Field, Field, Mask]:
    """Unit directions 1 and 2, and where the rule settles them. Elsewhere any tangent pair serves."""
    second = rule.second(position, normal) if rule else np.zeros(normal.shape)
    return _completed(np.ascontiguousarray(second), np.array(normal, order="C"))


@njit(cache=True, nogil=True)
def _completed(second: Field, normal: Field) -> tuple[Field, Field, Mask]:
    first, settled = np.empty_like(second), np.empty(len(second), np.bool_)
    for i in range(len(second)):
        x, y, z = second[i, 0], second[i, 1], second[i, 2]
        a, b, c = normal[i, 0], normal[i, 1], normal[i, 2]
        settled[i] = x * x + y * y + z * z > _ACROSS**2
        if not settled[i]:  # across the normal and the axis that is farthest from it
            least = min(abs(a), abs(b), abs(c))
            x, y, z = (0.0, c, -b) if abs(a) == least else (-c, 0.0, a) if abs(b) == least else (b, -a, 0.0)
        scale = 1 / max(np.sqrt(x * x + y * y + z * z), 1e-300)
        second[i, 0], second[i, 1], second[i, 2] = x, y, z = x * scale, y * scale, z * scale
        first[i, 0], first[i, 1], first[i, 2] = y * c - z * b, z * a - x * c, x * b - y * a
    return first, second, settled


@njit(cache=True, nogil=True)
def plane_stress(first: Field, second: Field, along_first: Field, along_second: Field) -> Field:
    """The tensors with these principal directions and stresses."""
    tensor = np.empty((len(first), 6))
    for i in range(len(first)):
        for k, (a, b) in enumerate(((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))):
            tensor[i, k] = (
                along_first[i] * first[i, a] * first[i, b] + along_second[i] * second[i, a] * second[i, b]
            )
    return tensor


def unit_tensors(rule: Direction | Axis | None, position: Field, normal: Field) -> Field:
    """``(2, n, 6)``: what one MPa in each direction is. Where they are unsettled, each gives half to both."""
    first, second, settled = surface_axes(rule, position, normal)
    both = np.array([dyad(first), dyad(second)])
    return np.where(settled[:, None], both, both.mean(axis=0))
