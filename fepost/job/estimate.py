"""Strengths from the tensile strength or the hardness, for want of tests."""

from typing import Any

from fepost.core.errors import InputError
from fepost.job.keys.estimate import GROUPS
from fepost.job.schema import MaterialValues

# The tables of a strength with scatter, and the key of the strength in each.
STRENGTH_TABLES = {"normal": "mean", "weibull_volume": "median", "weibull_surface": "median"}

_PER_VICKERS = 3.2  # MPa of tensile strength, in ferritic and martensitic steel
_BY_HARDNESS = ("steel", "case-hardening-steel", "forging-steel", "GS")
_HARDNESS_RANGE = (80, 650)
_STRONGEST = 1400  # MPa; above it, inclusions keep steel's endurance from rising in proportion
_LIGHT_RANGE, _IRON_RANGE = (80, 700), (100, 2500)  # tensile strengths that the groups can have


def with_estimates(values: MaterialValues, warnings: list[str]) -> MaterialValues:
    """Fills in what is missing, if ``estimate`` asks for it. No scatter is ever estimated."""
    data = values.model_dump(exclude_none=True)
    if values.estimate:
        filled, basis = _estimates(values, data, warnings)
        for key, value in filled.items():
            table, _, name = key.rpartition(".")
            (data[table] if table else data)[name] = value
        if filled:
            listed = ", ".join(f"{key} = {value:.3g}" for key, value in filled.items())
            warnings.append(
                f"ESTIMATE, not a test result: {listed}, from {basis} by the FKM guideline's rules for "
                f"{values.estimate}. Confirm it by tests before you rely on it."
            )
            data["estimated"] = list(dict.fromkeys([*(values.estimated or ()), *filled]))
    if values.estimated:
        warnings.append(f"ESTIMATE, not a test result: the material's {', '.join(values.estimated)}.")
    return MaterialValues.model_validate(data) if values.estimate else values


def _estimates(
    values: MaterialValues, data: dict[str, Any], warnings: list[str]
) -> tuple[dict[str, float], str]:
    assert values.estimate
    group, (tensile, basis) = GROUPS[values.estimate], _tensile_strength(values)
    strength = round(tensile * (values.endurance_ratio or group.endurance_ratio), 1)
    sensitivity = group.sensitivity_slope * tensile / 1000 + group.sensitivity_start
    constants = {"shear_ratio": group.shear_ratio, "mean_stress_sensitivity": round(max(sensitivity, 0), 3)}
    tables = [table for table in STRENGTH_TABLES if table in data]
    strengths = {f"{t}.{STRENGTH_TABLES[t]}": strength for t in tables if STRENGTH_TABLES[t] not in data[t]}
    if not tables and not values.fatigue_limit:
        strengths["fatigue_limit"] = strength
    if strengths and tensile > _STRONGEST:
        warnings.append(
            f"Above a tensile strength of {_STRONGEST} MPa, endurance hardly rises, and the estimate may be "
            "far too high."
        )
    return strengths | {key: value for key, value in constants.items() if key not in data}, basis


def _tensile_strength(values: MaterialValues) -> tuple[float, str]:
    """With what it is known from."""
    group, place = values.estimate or "", "material.estimate"
    if tensile := values.tensile_strength:
        low, high = _LIGHT_RANGE if "aluminium" in group else _IRON_RANGE
        if not low <= tensile <= high:
            cause = f"a tensile strength of {tensile:g} MPa is outside the {low} to {high} MPa of {group}"
            raise InputError(cause, "Check the group and the unit", place="material.tensile_strength")
        return tensile, f"a tensile strength of {tensile:g} MPa"
    if not values.hardness:
        raise InputError("there is nothing to estimate from", "Add tensile_strength or hardness", place=place)
    if group not in _BY_HARDNESS:
        cause = f"hardness does not tell the tensile strength of {group}"
        raise InputError(cause, "Add tensile_strength", place=place)
    if not _HARDNESS_RANGE[0] <= values.hardness <= _HARDNESS_RANGE[1]:
        cause = "an estimate takes {} to {} HV, not {:g}".format(*_HARDNESS_RANGE, values.hardness)
        raise InputError(cause, "Give the core's Vickers hardness, not HRC", place="material.hardness")
    return _PER_VICKERS * values.hardness, f"a hardness of {values.hardness:g} HV"
