"""Checks of what callers hand to a criterion."""

import math
from numbers import Real

import numpy as np
from numba import prange
from numpy.typing import ArrayLike

from fepost.core.arrays import Field
from fepost.core.errors import InputError
from fepost.core.threads import threads_if
from fepost.criteria.lanes import kernel

_SHAPE = "Give an (n, 6) array, or one tensor, in the order xx, yy, zz, xy, yz, xz"
_HISTORY = "Give an (n, steps, 6) array, or one (steps, 6), in the order xx, yy, zz, xy, yz, xz"
_WORTH_THREADS = 2_000_000  # numbers
_ZERO = np.zeros((1, 6))


def tensors(**stresses: ArrayLike | None) -> tuple[int, list[Field]]:
    """The number of points, and each stress as a C-ordered float64 array of that many rows or of one."""
    arrays = [_tensor(name, stress) for name, stress in stresses.items()]
    counts = {len(array) for array in arrays} - {1}
    if len(counts) > 1:
        sizes = ", ".join(
            f"{name} {len(array)}" for name, array in zip(stresses, arrays, strict=True) if len(array) != 1
        )
        raise InputError(f"the numbers of tensors differ: {sizes}", "Give as many of each, or a single one")
    return counts.pop() if counts else 1, arrays


def history(history: ArrayLike, residual: ArrayLike | None = None) -> tuple[Field, Field]:
    """A finite, C-ordered float64 ``(n, steps, 6)`` history, and its residual stress of ``n`` rows or one."""
    array = _numbers("history", history, _HISTORY)
    if array.ndim not in (2, 3) or array.shape[-1] != 6 or not array.shape[-2]:
        raise InputError(f"the history has shape {array.shape}", _HISTORY)
    array, static = _plain(array[None] if array.ndim == 2 else array), _tensor("residual", residual)
    if len(array) == 1 != len(static):
        array = array.repeat(len(static), axis=0)
    if len(static) not in (1, len(array)):
        raise InputError(
            f"there are {len(array)} histories, but {len(static)} residual stresses",
            "Give as many of each, or a single one",
        )
    with threads_if(array.size > _WORTH_THREADS):
        faults = _not_finite(array.reshape(-1))
    if faults or not np.isfinite(static).all():
        sound = np.isfinite(array).all(axis=(1, 2)) & np.isfinite(static).all(axis=1)
        finite(np.where(sound, 0, np.nan))
    return array, static


@kernel
def _not_finite(values: Field) -> int:
    """On all threads, since the quickest criteria take little longer than this."""
    count = 0
    for i in prange(len(values)):
        count += not abs(values[i]) < np.inf
    return count


def _tensor(name: str, stress: ArrayLike | None) -> Field:
    if stress is None and name != "amplitude":
        return _ZERO
    array = _numbers(name, stress, _SHAPE)
    if array.shape == (0,) or (array.ndim == 0 and name != "amplitude" and array == 0):
        return np.zeros((array.size, 6))
    if array.ndim not in (1, 2) or array.shape[-1] != 6:
        raise InputError(f"the {name} has shape {array.shape}", _SHAPE)
    return _plain(array.reshape(-1, 6))


def _numbers(name: str, stress: ArrayLike | None, remedy: str) -> Field:
    if np.ma.is_masked(stress):
        raise InputError(f"the {name} has masked values", "Leave those points out")
    try:
        array = np.asarray(stress)
    except ValueError:
        raise InputError(f"the rows of the {name} differ in length", remedy) from None
    if array.dtype.kind not in "fiu":
        raise InputError(f"the {name} does not hold real numbers", remedy)
    return array


def _plain(array: Field) -> Field:
    array = np.ascontiguousarray(array, dtype=np.float64)
    # A read-only or unaligned array is another type to numba, and would compile the kernel again.
    return array if array.flags.carray else array.copy()


def finite(result: Field) -> Field:
    if not np.isfinite(result).all():
        raise not_finite(result)
    return result


def not_finite(result: Field) -> InputError:
    """The error for a result that a kernel flagged; finding the place is left until then."""
    rows = np.flatnonzero(~np.isfinite(result))
    return InputError(
        f"the stress is NaN, infinite or far too large at {len(rows)} of {len(result)} points, "
        f"first in row {rows[0]}",
        "Check the results and the load that it comes from",
    )


def check_shear_ratio(value: float) -> None:
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise InputError(
            f"shear_ratio must be a positive number, not {value!r}",
            "Give the reversed shear strength over the reversed tensile strength, about 0.6 for steel",
        )


def check_sensitivity(value: float) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise InputError(
            f"mean_stress_sensitivity must be a number from 0 up, not {value!r}",
            "For steel it is about 0.00035 Rm - 0.1, with Rm in MPa",
        )


def check_shear_sensitivity(value: float) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise InputError(
            f"mean_shear_sensitivity must be a number from 0 to 1, not {value!r}",
            "Give the reversed shear strength over the pulsating shear amplitude, less 1",
        )


def check_strength(value: float) -> None:
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise InputError(
            f"fatigue_limit must be a positive number, not {value!r}", "Give the reversed tensile strength"
        )


def shear_ratio_warnings(value: float) -> list[str]:
    if value <= 1:
        return []
    return [
        f"shear_ratio = {value:g} makes the material stronger in shear than in tension, which the criterion "
        f"does not cover. If it is tensile over shear strength, give {1 / value:.3g}."
    ]


def sensitivity_warnings(value: float) -> list[str]:
    if value <= 1:
        return []
    return [
        f"mean_stress_sensitivity = {value:g} makes a mean stress more harmful than an amplitude of the "
        "same size. Metals lie between 0 and 1."
    ]
