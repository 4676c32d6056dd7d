"""A disc spring by Almen and Laszlo: a rigid rectangular section that turns by a small angle.

Geilen 2022, eqs. 2.12 to 2.34, with the signs and constants of the usual form.
"""

import math
import warnings
from dataclasses import dataclass
from typing import NamedTuple

from scipy.optimize import brentq

from fepost.core.errors import InputError


class Edges(NamedTuple):
    """Hoop stresses at the edges I to IV. The top is the side of the cone's apex."""

    top_inner: float
    bottom_inner: float
    bottom_outer: float
    top_outer: float


@dataclass(frozen=True)
class DiscSpring:
    outer_diameter: float
    inner_diameter: float
    thickness: float
    cone_height: float  # the free height less the thickness
    young: float = 206_000
    poisson: float = 0.3

    def __post_init__(self) -> None:
        sizes = self.outer_diameter - self.inner_diameter, self.inner_diameter, self.thickness, self.young
        if not (all(size > 0 for size in sizes) and self.cone_height >= 0 and 0 <= self.poisson < 0.5):
            remedy = "Give positive sizes, with the inner diameter below the outer"
            raise InputError("this is no disc spring", remedy)

    @property
    def constants(self) -> tuple[float, float, float]:
        """K1, K2 and K3."""
        d = self.outer_diameter / self.inner_diameter
        log = math.log(d)
        first = ((d - 1) / d) ** 2 / (math.pi * ((d + 1) / (d - 1) - 2 / log))
        return first, 6 / math.pi * ((d - 1) / log - 1) / log, 3 / math.pi * (d - 1) / log

    @property
    def _stiffness(self) -> float:
        plate = self.young / (1 - self.poisson**2)
        return 4 * plate * self.thickness / (self.constants[0] * self.outer_diameter**2)

    def force(self, deflection: float, friction: float = 0) -> float:
        """``friction`` is the coefficient at the edges: positive on loading, and negative on unloading."""
        left = self.cone_height - deflection
        smooth = self._stiffness * deflection * (left * (left + deflection / 2) + self.thickness**2)
        return smooth / (1 - 2 * friction * (left + self.thickness) / self._span)

    @property
    def peak_deflection(self) -> float:
        """Where the force has its maximum and the spring snaps through; infinite for a low cone."""
        square = (self.cone_height**2 - 2 * self.thickness**2) / 3
        return self.cone_height - math.sqrt(square) if square >= 0 else math.inf

    def deflection(self, force: float) -> float:
        """Without friction, and before any snap-through. It warns past the flat position."""
        end = self.peak_deflection
        if math.isinf(end):
            end = 3 * self.cone_height + abs(force) / (self._stiffness * self.thickness**2) + 1
        if not 0 <= force <= self.force(end):
            remedy = "Give one from 0 up to the force at which it snaps through"
            raise InputError(f"the spring does not carry a force of {force:g} N", remedy)
        found = float(brentq(lambda s: self.force(s) - force, 0, end, xtol=1e-14))
        if found > self.cone_height * (1 + 1e-5):
            warnings.warn(f"At {force:g} N the spring is past flat, which flat plates prevent.", stacklevel=2)
        return found

    def stresses(self, deflection: float) -> Edges:
        _, second, third = self.constants
        scale, d = -self._stiffness * deflection, self.outer_diameter / self.inner_diameter
        height = (self.cone_height - deflection / 2) / self.thickness
        inner, outer = second * height, (second - 2 * third) * height
        return Edges(
            scale * (inner + third),
            scale * (inner - third),
            scale * (outer - third) / d,
            scale * (outer + third) / d,
        )

    def hoop_stress(self, deflection: float, radius: float, height: float) -> float:
        """At this height above the mid-plane; eq. 2.18. At the edges it is a little above `stresses`."""
        pivot = self._span / (2 * math.log(self.outer_diameter / self.inner_diameter))
        arm = (pivot - radius) * (2 * self.cone_height - deflection) / self._span + height
        return -2 * deflection / self._span * self.young / (1 - self.poisson**2) * arm / radius

    @property
    def _span(self) -> float:
        return self.outer_diameter - self.inner_diameter
