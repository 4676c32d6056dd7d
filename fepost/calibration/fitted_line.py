"""The finite-life line, ``ln N = ln life - slope ln(S / load)``, with its intervals."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, log_ndtr, stdtrit

from fepost.calibration.endurance import Interval
from fepost.core.arrays import Field, Mask
from fepost.core.errors import InputError
from fepost.life.sn_line import SPAN, fit_line


@dataclass(frozen=True, eq=False)
class FittedLine:
    load: float  # amid the tests
    life: float  # the median there
    slope: float
    deviation: float  # of ln N
    covariance: Field  # of ln life and slope
    failures: int

    @property
    def scatter_range(self) -> float:
        return float(np.exp(SPAN * self.deviation))

    def cycles(self, load: Field | float) -> Field:
        return np.asarray(self.life * np.exp(np.minimum(self.slope * np.log(self.load / load), 200)))

    def margin(self, weights: tuple[float, float], confidence: float) -> float:
        """Half the interval of a weighted sum of ln life and slope. Without run-outs it is exact."""
        free = self.failures - 2
        variance = np.array(weights) @ self.covariance @ np.array(weights) * self.failures / free
        return float(stdtrit(free, 0.5 + confidence / 2) * np.sqrt(variance))

    def slope_interval(self, confidence: float) -> Interval:
        margin = self.margin((0, 1), confidence)
        return self.slope - margin, self.slope + margin

    def scatter_interval(self, confidence: float) -> Interval:
        squares = chdtri(self.failures - 2, 0.5 + np.array([-confidence, confidence]) / 2)
        low, high = np.exp(np.minimum(SPAN * self.deviation * np.sqrt(self.failures / squares), 200))
        return float(low), float(high)

    def knee_interval(self, limit: float, limits: Interval, confidence: float) -> Interval:
        """The line's own margin at the limit, and that of the limit, added as squares on each side."""
        knee, own = self.cycles(limit), self.margin((1, np.log(self.load / limit)), confidence)

        def end(load: float | None, way: int) -> float | None:
            if load is None:
                return None
            return float(knee * np.exp(way * min(np.hypot(own, self.slope * np.log(load / limit)), 200)))

        return end(limits[1], -1), end(limits[0], 1)


def fitted_line(load: Field, cycles: Field, failed: Mask) -> FittedLine:
    """By maximum likelihood. A run-out's life is known only from below."""
    count = int(failed.sum())
    if count < 3 or len(np.unique(load[failed])) < 2:
        raise InputError("a finite-life line needs the cycles of three failures on two loads", "Test more")
    line = fit_line(load, cycles, None if failed.all() else ~failed)
    if line.slope <= 1e-9:
        raise InputError("the lives do not fall as the load rises", "Test over a wider range of loads")
    # Without run-outs it is a regression, whose deviation has two degrees of freedom less.
    deviation = float(line.deviation * np.log(10) * np.sqrt(1 - 2 / count if failed.all() else 1))
    centre = float(np.exp(np.log(load[failed]).mean()))
    life, below = line.cycles(centre), np.log(centre / load)
    z = (np.log(cycles / life) - line.slope * below) / max(deviation, 1e-9)
    return FittedLine(
        centre, life, line.slope, deviation, deviation**2 * _covariance(below, z, failed), count
    )


def _covariance(below: Field, z: Field, failed: Mask) -> Field:
    """Of ln life and slope, over the variance: the inverse of the likelihood's curvature."""
    hazard = np.exp(-z * z / 2 - log_ndtr(-z)) / np.sqrt(2 * np.pi)
    rows = np.column_stack([np.ones(len(z)), below, z])
    curvature = rows.T * np.where(failed, 1, hazard * (hazard - z)) @ rows
    curvature[2, 2] += failed.sum()
    return np.linalg.pinv(curvature)[:2, :2]
