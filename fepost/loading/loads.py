"""Loads over time, and the factors on their unit stresses at each step of one common period."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

import numpy as np

from fepost.core.arrays import Field
from fepost.core.errors import InputError

MOST_STEPS = 20_000  # that a criterion is shown
MOST_COUNTED = 2_000_000  # of a history whose cycles are counted
_LARGEST_DENOMINATOR = 50
_IN_PHASE = 1e-7  # share of the signals that may lie off their common line


@dataclass(frozen=True)
class Wave:
    """One period, linear between its points. Times run from 0 to just below 1."""

    times: tuple[float, ...]
    values: tuple[float, ...]

    @classmethod
    def even(cls, values: Sequence[float]) -> "Wave":
        return cls(tuple(np.arange(len(values)) / len(values)), tuple(values))


@dataclass(frozen=True)
class Load:
    """``mean + amplitude wave(frequency t - phase)``, as a factor on one unit stress field."""

    amplitude: float
    mean: float
    fixed: bool = False  # no load factor scales it
    phase: float = 0.0  # degrees of lag
    frequency: float = 1.0
    wave: Wave | None = None  # None: a sine

    def at(self, time: Field, frequency: float) -> Field:
        turn = frequency * time - self.phase / 360
        shape = (
            np.interp(turn, self.wave.times, self.wave.values, period=1)
            if self.wave
            else np.sin(2 * np.pi * turn)
        )
        return self.mean + self.amplitude * shape


def mean_from_ratio(amplitude: float, ratio: float) -> float:
    """The mean of a cycle whose lower over upper load is ``ratio``."""
    return -amplitude if np.isinf(ratio) else amplitude * (1 + ratio) / (1 - ratio)


@dataclass(frozen=True, eq=False)
class Loading:
    """Factors on the unit stresses: a column for each, and a row for each step.

    Loads in phase have just two rows, amplitude and mean. Without factors, the unit stresses are the steps.
    """

    scaled: Field | None
    fixed: Field | None = None
    in_phase: bool = False
    shape: Field | None = None  # of loads in phase: what multiplies their amplitude at each step
    marked: bool = False  # the last step tells fixed loads from the rest, and is no part of the cycle

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for equal loadings."""
        return (self.in_phase, *(None if a is None else a.tobytes() for a in (self.scaled, self.fixed)))

    @property
    def has_fixed_cycle(self) -> bool:
        if self.fixed is None:
            return False
        return bool(self.fixed[0].any() if self.in_phase else np.ptp(self.fixed, axis=0).any())


def combine(loads: Sequence[Load], steps: int) -> Loading:
    """``steps`` divide the period of the fastest sine."""
    varying = [load for load in loads if load.amplitude]
    periods = _periods([load.frequency for load in varying])
    time = _times(varying, periods, steps)
    count = dict(zip(varying, periods, strict=True))
    signals = np.column_stack([load.at(time, count.get(load, 1)) for load in loads])

    middle, half_range = (signals.max(axis=0) + signals.min(axis=0)) / 2, np.ptp(signals, axis=0) / 2
    shapes = (signals - middle) / np.where(half_range > 0, half_range, 1)
    lead = shapes[:, (half_range > 0).argmax()]
    sign = np.sign(lead @ shapes)
    in_phase = bool(np.abs(shapes - np.outer(lead, sign)).max() <= _IN_PHASE)
    shape = None
    if in_phase:
        sines = [not load.wave for load in loads]  # exact, where sampling would round
        turn = np.sign(varying[0].amplitude) if varying else 1
        sign, shape = turn * sign, turn * lead
        half_range = np.where(sines, [abs(load.amplitude) for load in loads], half_range)
        signals = np.array([sign * half_range, np.where(sines, [load.mean for load in loads], middle)])
    elif len(time) > MOST_COUNTED:
        raise too_long(len(time), MOST_COUNTED)
    fixed = np.array([load.fixed for load in loads])
    return Loading(signals * ~fixed, signals * fixed if fixed.any() else None, in_phase, shape)


def _periods(frequencies: list[float]) -> list[int]:
    """How many of its own periods each load has in the shortest common one."""
    if frequencies and max(frequencies) > 1e12 * min(frequencies):  # their ratio may overflow
        cause = f"the frequencies {min(frequencies):g} and {max(frequencies):g} are too far apart"
        raise InputError(cause, "Bring them closer", place="load")
    ratios = [Fraction(f / min(frequencies)).limit_denominator(_LARGEST_DENOMINATOR) for f in frequencies]
    for ratio, frequency in zip(ratios, frequencies, strict=True):
        if abs(ratio * min(frequencies) / frequency - 1) > 1e-4:
            raise InputError(
                f"the frequencies {min(frequencies):g} and {frequency:g} have no short common period",
                f"Give them a ratio of small whole numbers, such as {ratio}",
                place="load",
            )
    common = lcm(*(ratio.denominator for ratio in ratios))
    return [int(ratio * common) for ratio in ratios]


def _times(loads: list[Load], periods: list[int], steps: int) -> Field:
    """Every load's own points, which for a sine are its peaks, and even steps where there is a sine."""
    even = steps * max((n for load, n in zip(loads, periods, strict=True) if not load.wave), default=0)
    own = [np.array(load.wave.times if load.wave else (0.25, 0.75)) + load.phase / 360 for load in loads]
    if (most := max([even, *(len(t) * n for t, n in zip(own, periods, strict=True) if n > 1)])) > MOST_STEPS:
        raise too_long(most)
    times = [((turn + np.arange(n)[:, None]) / n).ravel() for turn, n in zip(own, periods, strict=True)]
    time = np.concatenate([np.arange(max(even, 1)) / max(even, 1), *times]) % 1
    return time[np.unique(time.round(12) % 1, return_index=True)[1]]


def too_long(steps: int, limit: int = MOST_STEPS) -> InputError:
    cause = f"the loads' common period has {steps:,} steps, and the limit is {limit:,}"
    return InputError(cause, "Shorten the history, or bring the frequencies closer", place="load")
