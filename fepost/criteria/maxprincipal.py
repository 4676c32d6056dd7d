"""The largest principal stress."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numba import prange

from fepost.core.arrays import Field
from fepost.core.errors import InputError
from fepost.core.tensors import mises
from fepost.criteria import ball, inputs
from fepost.criteria.algebra import add, contract, dot, mohr_circle, principal_axes, row, scaled, traction
from fepost.criteria.criterion import Criterion, Equivalent
from fepost.criteria.lanes import WIDTH, Lanes, Tensor, double, inlined, kernel, maximum, routine, where
from fepost.criteria.lanes_memory import load, store


@dataclass(frozen=True)
class MaxPrincipal(Criterion):
    """The largest ``sa + M sm`` over all planes: half range and middle of the normal stress.

    Rankine's hypothesis with a straight mean-stress line. In a cycle it is the largest principal value of
    ``M S_m +- S_a``. In a history it is that of the worst pair of steps, so no plane is searched. For
    brittle metals, whose shear ratio is near 1, and ``0 <= M <= 1``; unsafe for ductile ones under shear.
    """

    name: ClassVar[str] = "max-principal"

    mean_stress_sensitivity: float = 0.3

    def __post_init__(self) -> None:
        inputs.check_sensitivity(self.mean_stress_sensitivity)
        if self.mean_stress_sensitivity > 1:
            raise InputError(
                f"max-principal does not cover mean_stress_sensitivity = {self.mean_stress_sensitivity:g}",
                "Give a value from 0 to 1",
            )

    def evaluate(self, amplitude: Field, mean: Field, residual: Field | None = None) -> Equivalent:
        count, stresses = inputs.tensors(amplitude=amplitude, mean=mean, residual=residual)
        stress, load_part = np.empty(count), np.empty(0 if residual is None else count)
        _kernel(*stresses, float(self.mean_stress_sensitivity), stress, load_part)
        return Equivalent(inputs.finite(stress), stress if residual is None else load_part)

    def bound(self, amplitude: Field, mean: Field) -> Field:
        return self.evaluate(amplitude, mean).stress

    def evaluate_history(self, history: Field, residual: Field | None = None) -> Equivalent:
        history, static = inputs.history(history, residual)
        pairs = np.empty((2, len(history)), np.intp)
        _pair_kernel(history, static, float(self.mean_stress_sensitivity), pairs)
        first, second = history[np.arange(len(history)), pairs]
        return self.evaluate((first - second) / 2, (first + second) / 2, None if residual is None else static)

    def bound_history(self, history: Field) -> Field:
        # The history is its mean and a swing about that, whose normal stress stays within `reach`.
        path = ball.measure(inputs.history(history)[0])
        reach = 2 / ball.ROOT3 * path.radius + (path.highest - path.lowest) / 2
        return reach + self.evaluate(np.zeros(6), path.mean).stress

    def warnings_at(self, amplitude: Field, mean: Field) -> list[str]:
        largest = self.evaluate(amplitude, 0 * mean).stress[0]
        if mises(amplitude) > 1.1 * largest:
            return [
                "At the worst hot spot the amplitude is largely shear. The largest principal stress is "
                "unsafe there, unless the material is brittle."
            ]
        return []


@routine
def _largest(t: Tensor) -> Lanes:
    centre, radius = mohr_circle(t)
    return centre + radius


@routine
def _block(
    start: int, amplitude: Field, mean: Field, residual: Field, weight: float, stress: Field, load_part: Field
) -> None:
    a, r = load(amplitude, start), scaled(load(residual, start), weight)
    m = add(scaled(load(mean, start), weight), r)
    up, down = add(m, a), add(m, scaled(a, -1.0))
    first, second = _largest(up), _largest(down)
    value = maximum(first, second)
    store(stress, start, value)
    if len(load_part):
        normal = principal_axes(where(first > second, up, down))[0]
        store(load_part, start, value - dot(traction(r, normal), normal))


@kernel
def _kernel(
    amplitude: Field, mean: Field, residual: Field, weight: float, stress: Field, load_part: Field
) -> None:
    for i in prange((len(stress) + WIDTH - 1) // WIDTH):
        _block(WIDTH * np.intp(i), amplitude, mean, residual, weight, stress, load_part)


@inlined
def _worst_of(history: Field, start: int, share: float, rest: Tensor) -> tuple[float, int]:
    """The largest principal value of ``share * step + rest`` in a block of steps, and that step."""
    value = _largest(add(scaled(load(history, start), share), double(rest)))
    value = where(abs(value) < np.inf, value, double(np.inf))  # an overflow wins, and its cycle is refused
    best, step = value[0], 0
    for lane in range(1, WIDTH):
        best, step = max(best, value[lane]), lane if value[lane] > best else step
    return best, start + step  # past the end the last step repeats, which is no better


@routine
def _partner(history: Field, share: float, rest: Tensor) -> tuple[float, int]:
    best, partner = -np.inf, 0
    for start in range(0, len(history), WIDTH):
        value, step = _worst_of(history, start, share, rest)
        if value > best:
            best, partner = value, step
    return best, partner


@routine
def _worst_pair(history: Field, residual: Tensor, weight: float) -> tuple[int, int]:
    """The steps at which the worst plane has its highest and its lowest normal stress.

    A principal value changes by no more than the tensor's norm does. So once a good pair is known, the
    steps after a poor one are skipped until the path has gone far enough to catch up.
    """
    static, up, down = scaled(residual, weight), (weight + 1) / 2, (weight - 1) / 2
    way = np.zeros(len(history))
    for step in range(1, len(history)):
        change = add(row(history, step), scaled(row(history, step - 1), -1.0))
        way[step] = way[step - 1] - down * np.sqrt(contract(change, change))
    best, high, low = -np.inf, 0, 0
    for _ in range(2):
        low = _partner(history, down, add(scaled(row(history, high), up), static))[1]
        best, high = _partner(history, up, add(scaled(row(history, low), down), static))
    for start in range(0, len(history), WIDTH):
        step = 0
        while step < len(history):
            value, partner = _worst_of(history, start, up, add(scaled(row(history, step), down), static))
            if value > best:
                best, high, low = value, partner, step
            safe, step = way[step] + (best - value), step + 1
            if step < len(way) and way[step] < safe:
                step = np.searchsorted(way, safe)
    return high, low


@kernel
def _pair_kernel(histories: Field, residuals: Field, weight: float, pairs: Field) -> None:
    for i in prange(len(histories)):
        pairs[0, i], pairs[1, i] = _worst_pair(histories[i], row(residuals, np.intp(i)), weight)
