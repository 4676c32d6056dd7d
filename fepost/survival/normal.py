"""Lepper's model, in which strength and the surface layer scatter normally."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numba import njit

from fepost.core.arrays import Field
from fepost.survival.model import Domain, State, WeakestLink
from fepost.survival.normal_risk import normal_risk


@dataclass(frozen=True)
class Normal(WeakestLink):
    """``risk = -int ln Phi((mean h - eq) / deviation) dV / volume``. Lepper 2016, eq. 6.3 to 6.9."""

    name: ClassVar[str] = "normal"
    uses_layer_scatter: ClassVar[bool] = True
    skin: ClassVar[float] = 0.01
    mean: float
    std: float
    volume: float

    @property
    def domains(self) -> tuple[Domain, ...]:
        return ("volume",)

    def core_strength(self, depth: Field) -> float:
        return self.mean

    def density(self, state: State, domain: Domain) -> Field:
        still = np.zeros(len(state.depth))
        return self.density_on_line(state, still, still)(0)

    def density_on_line(self, start: State, slope: Field, load_slope: Field) -> Callable[[float], Field]:
        margin = self.mean * start.hardening - start.equivalent
        variance = np.square(self.std * start.hardening)
        variance += (self.mean**2 + self.std**2) * np.square(start.hardening_std)
        variance += np.square(start.residual_std)
        # These are kept for every sample, so that what is zero takes no room.
        stds = [
            load * start.notch_std if start.notch_std.any() and load.any() else np.empty(0)
            for load in (start.load_part, load_slope)
        ]
        terms = [np.require(term, float, ["C", "W"]) for term in (margin, slope, variance, *stds)]
        return lambda factor: normal_risk(_margin(float(factor), *terms), 1 / self.volume)


@njit(cache=True, nogil=True, error_model="numpy")
def _margin(
    factor: float, margin: Field, slope: Field, variance: Field, std: Field, std_slope: Field
) -> Field:
    """Strength less stress, in deviations. The last two are those of the load's part."""
    z = np.empty(len(margin))
    for i in range(len(z)):
        load_std = (std[i] if len(std) else 0.0) + (factor * std_slope[i] if len(std_slope) else 0.0)
        z[i] = (margin[i] - factor * slope[i]) / np.sqrt(variance[i] + load_std * load_std)
    return z
