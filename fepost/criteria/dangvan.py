"""Dang Van's criterion."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numba import prange
from numpy.typing import ArrayLike

from fepost.core.arrays import Field
from fepost.core.threads import threads_if
from fepost.criteria import ball, inputs
from fepost.criteria.algebra import add, fault, hydrostatic, mohr_circle, row
from fepost.criteria.criterion import Criterion, Equivalent
from fepost.criteria.invariants import with_residual
from fepost.criteria.lanes import WIDTH, double, every, kernel, maximum, routine
from fepost.criteria.lanes_memory import load, store

_WORTH_THREADS = 50_000  # points


@dataclass(frozen=True)
class DangVan(Criterion):
    """``(tresca(S_a) / 2 + alpha (|p(S_a)| + p(S_m))) / shear_ratio``, with ``p`` a third of the trace.

    Lepper 2016, eq. 6.25 to 6.29, with the absolute value that the sign of an amplitude calls for. For a
    history, the largest ``tresca(S(t) - centre) / 2 + alpha p(t)`` over time, where ``centre`` is that of
    the smallest ball around the deviatoric path.
    """

    name: ClassVar[str] = "dang-van"
    additive: ClassVar[bool] = True

    shear_ratio: float = 0.6

    def __post_init__(self) -> None:
        inputs.check_shear_ratio(self.shear_ratio)

    @property
    def alpha(self) -> float:
        return 3 * (float(self.shear_ratio) - 0.5)

    def evaluate(self, amplitude: Field, mean: Field, residual: Field | None = None) -> Equivalent:
        return self._equivalent(amplitude, mean, residual, self.alpha)

    def bound(self, amplitude: Field, mean: Field) -> Field:
        # A negative multiple of |p| is not subadditive.
        return self._equivalent(amplitude, mean, None, max(self.alpha, 0.0)).stress

    def evaluate_history(self, history: Field, residual: Field | None = None) -> Equivalent:
        history, static = inputs.history(history, residual)
        return with_residual(
            self._peak(history, ball.measure(history)), static, self.alpha / self.shear_ratio
        )

    def bound_history(self, history: Field) -> Field:
        # The ball's centre does not add, but its radius does, and no shear about the centre exceeds it.
        path = ball.measure(inputs.history(history)[0])
        return (
            path.radius + self.alpha * (path.highest if self.alpha > 0 else path.lowest)
        ) / self.shear_ratio

    def residual_scatter(self, along: Field, across: Field) -> Field:
        return abs(self.alpha) / (3 * self.shear_ratio) * np.sqrt(along * along + across * across)

    def warnings(self) -> list[str]:
        if self.alpha > 0:
            return inputs.shear_ratio_warnings(self.shear_ratio)
        effect = "no effect" if self.alpha == 0 else "the wrong effect: tension helps and compression harms"
        return [
            f"With shear_ratio = {self.shear_ratio:g}, mean and residual stress have {effect}. "
            "Dang Van needs a ratio above 0.5."
        ]

    def _peak(self, history: Field, path: ball.Path) -> Field:
        peak = np.empty(len(history))
        _history_kernel(history, path.centre, max(self.alpha, 0.0), peak)
        # A negative alpha takes the highest p, as in a cycle; else tension would not return its amplitude.
        return inputs.finite((peak + min(self.alpha, 0.0) * path.highest) / self.shear_ratio)

    def _equivalent(
        self, amplitude: ArrayLike, mean: ArrayLike | None, residual: Field | None, alpha_amplitude: float
    ) -> Equivalent:
        count, stresses = inputs.tensors(amplitude=amplitude, mean=mean, residual=residual)
        stress, load_part = np.empty(count), np.empty(0 if residual is None else count)
        with threads_if(count > _WORTH_THREADS):
            if _kernel(
                *stresses, alpha_amplitude, self.alpha, 1 / float(self.shear_ratio), stress, load_part
            ):
                raise inputs.not_finite(stress)
        return Equivalent(stress, stress if residual is None else load_part)


def dang_van(amplitude: ArrayLike, mean: ArrayLike | None = None, shear_ratio: float = 0.6) -> Field:
    """Dang Van's equivalent stress of the cycle ``mean +- amplitude``: ``(n, 6)`` each to ``(n,)``.

    ``(tresca(S_a) / 2 + alpha (|p(S_a)| + p(S_m))) / shear_ratio`` with ``alpha = 3 (shear_ratio - 1/2)``.
    Components are xx, yy, zz, xy, yz, xz; a single tensor stands for every point.

    >>> dang_van([0, 0, 0, 60, 0, 0]).round(6)
    array([100.])
    """
    criterion = DangVan(shear_ratio)
    return criterion._equivalent(amplitude, mean, None, criterion.alpha).stress


@routine
def _block(
    start: int,
    amplitude: Field,
    mean: Field,
    residual: Field,
    alpha_amplitude: float,
    alpha: float,
    scale: float,
    stress: Field,
    load_part: Field,
) -> bool:
    a, m = load(amplitude, start), double(row(mean, 0)) if len(mean) == 1 else load(mean, start)
    value = (mohr_circle(a)[1] + alpha_amplitude * abs(hydrostatic(a)) + alpha * hydrostatic(m)) * scale
    value = value + fault(m)
    if len(load_part):
        store(load_part, start, value)
        r = load(residual, start)
        value = value + alpha * scale * hydrostatic(r) + fault(r)
    store(stress, start, value)
    return not every(abs(value) < np.inf)


@kernel
def _kernel(
    amplitude: Field,
    mean: Field,
    residual: Field,
    alpha_amplitude: float,
    alpha: float,
    scale: float,
    stress: Field,
    load_part: Field,
) -> int:
    faults = 0
    for i in prange((len(stress) + WIDTH - 1) // WIDTH):
        faults += _block(
            WIDTH * np.intp(i), amplitude, mean, residual, alpha_amplitude, alpha, scale, stress, load_part
        )
    return faults


@routine
def _peak_over_time(history: Field, centre: Field, alpha: float) -> float:
    shift = double((-centre[0], -centre[1], -centre[2], -centre[3], -centre[4], -centre[5]))
    peaks = double(-np.inf)
    for start in range(0, len(history), WIDTH):
        stress = load(history, start)
        peaks = maximum(peaks, mohr_circle(add(stress, shift))[1] + alpha * hydrostatic(stress))
    peak = peaks[0]
    for lane in range(1, WIDTH):
        peak = max(peak, peaks[lane])
    return peak


@kernel
def _history_kernel(histories: Field, centres: Field, alpha: float, peak: Field) -> None:
    for i in prange(len(peak)):
        peak[i] = _peak_over_time(histories[i], centres[i], alpha)
