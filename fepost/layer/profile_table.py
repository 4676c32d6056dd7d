"""Measurements over depth, as the `Profile` that a job uses."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fepost.core.arrays import Field
from fepost.core.errors import InputError
from fepost.layer.measurements import STRESSES, Measurements
from fepost.layer.profile import HARDNESS_OFFSET, Profile

_NEAR_ZERO = 0.1  # a surface value below this share of the peak cannot scale the scatter


@dataclass(frozen=True)
class ProfileOptions:
    """The keys of a ``[[layer]]`` that say how to read its table."""

    residual_std: float | tuple[float, float] | None = None
    hardening_from: str | None = None
    fwhm_sensitivity: float = 1.0
    fwhm_std: float | None = None
    fwhm_core_std: float = 0.0
    hardness_std: float | None = None
    hardness_core_std: float = 0.0


def as_profile(table: Measurements, options: ProfileOptions, name: str, with_hardness: bool) -> Profile:
    """``name`` heads the warnings."""
    warnings = list(table.warnings)
    found = [column for column in ("fwhm", "hardness") if column in table.columns]
    source = options.hardening_from or (found[0] if found else "none")
    if len(found) == 2 and not options.hardening_from:
        warnings.append('hardening is taken from fwhm; set hardening_from = "hardness" for the other column')
    if source not in (*found, "none"):
        raise InputError(f"there is no column {source}", "Add it, or change hardening_from")
    hardness = None
    if "hardness" in found and (with_hardness or source == "hardness"):
        hardness = _vickers(table, warnings)
    residual_std = _residual_std(table, options.residual_std)
    hardening, spread = _hardening(table, source, options)
    warnings += _unused(source, options)
    return Profile(
        table.depth,
        table.residual,
        residual_std,
        hardening,
        spread,
        tuple(f"{name}: {warning}." for warning in warnings),
        hardness if with_hardness else None,
        source == "fwhm" and bool(np.ptp(hardening)),
    )


def _unused(source: str, options: ProfileOptions) -> Iterator[str]:
    if options.fwhm_sensitivity != 1 and source != "fwhm":
        yield "fwhm_sensitivity has no effect, since the hardening does not come from fwhm"
    for name, core, surface in (
        ("fwhm", options.fwhm_core_std, options.fwhm_std),
        ("hardness", options.hardness_core_std, options.hardness_std),
    ):
        if core and surface is None:
            yield f"{name}_core_std has no effect without the key {name}_std"


def _residual_std(table: Measurements, at_surface: float | tuple[float, float] | None) -> Field:
    if "residual_1_std" in table.columns:
        if at_surface is not None:
            raise _given_twice("residual_std", table)
        return np.abs([table.columns[f"{name}_std"] for name in STRESSES])
    std, residual = np.broadcast_to(at_surface or 0.0, 2), table.residual
    peak, surface = np.abs(residual).max(axis=1), residual[:, 0]
    if (std.any() and not peak.any()) or ((std > 0) & (np.abs(surface) < _NEAR_ZERO * peak)).any():
        raise InputError(
            "residual_std fades with the residual stress, but that is near zero at the surface",
            "Give the deviations in a column residual_std instead",
        )
    return std[:, None] * residual / np.where(surface == 0, 1, surface)[:, None]


def _given_twice(key: str, table: Measurements) -> InputError:
    if table.repeats > 1:
        return InputError(f"{key} follows from the repeated measurements", "Remove it from the job")
    return InputError(f"{key} is given both here and in the job", "Keep one")


def _vickers(table: Measurements, warnings: list[str]) -> Field:
    hardness, unit = table.columns["hardness"], table.units.get("hardness", "HV")
    if not unit.upper().startswith("HV"):
        raise InputError(f"hardness is in {unit}", "Convert it to Vickers hardness (HV)")
    _check_strength(table, "hardness", hardness)
    if "hardness" not in table.units and hardness.max() < 75:
        warnings.append("hardness is read as HV, but values below 75 look like HRC")
    return hardness


def _check_strength(table: Measurements, source: str, strength: Field) -> None:
    for row in np.flatnonzero(strength <= 0)[:1]:
        cause = f"{source} {table.columns[source][row]:g} leaves no strength"
        raise InputError(
            cause, "Give the measured value in every row", place=f"depth {table.depth[row]:g} mm"
        )


def _hardening(table: Measurements, source: str, options: ProfileOptions) -> tuple[Field, Field]:
    """Lepper 2016, eq. 6.1 from the peak width and eq. 2.22 from the hardness."""
    for name, std in (("fwhm", options.fwhm_std), ("hardness", options.hardness_std)):
        if std is not None and name != source:
            raise InputError(f"{name}_std is set, but the hardening does not come from {name}", "Remove it")
    if source == "none":
        return np.ones(len(table.depth)), np.zeros(len(table.depth))

    value = table.columns[source]
    if source == "fwhm":
        slope = options.fwhm_sensitivity / value[-1] if value[-1] else 0
        at_surface, at_core = options.fwhm_std, options.fwhm_core_std
    else:
        slope = 1 / (value[-1] + HARDNESS_OFFSET)
        at_surface, at_core = options.hardness_std, options.hardness_core_std
    hardening = 1 + slope * (value - value[-1])
    _check_strength(table, source, np.minimum(value, hardening))

    if f"{source}_std" in table.columns:
        if at_surface is not None:
            raise _given_twice(f"{source}_std", table)
        return hardening, slope * np.abs(table.columns[f"{source}_std"])
    if at_surface is None:
        return hardening, np.zeros(len(value))
    rise = value - value[-1]
    if abs(rise[0]) <= _NEAR_ZERO * np.abs(rise).max():
        raise InputError(
            f"{source}_std fades from the surface to the core with {source}, but the two are nearly equal",
            f"Give the deviations in a column {source}_std instead",
        )
    return hardening, slope * np.maximum(at_core + (at_surface - at_core) * rise / rise[0], 0)
