"""Keys for yielding and relaxation."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from fepost.core.errors import InputError, listing
from fepost.core.numbers import read_number
from fepost.job import values as v
from fepost.job.values import Section

_EV = 96.485332  # kJ/mol
_SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}


def _in(what: str, known: dict[str, float], zero: dict[str, float] | None = None) -> BeforeValidator:
    """A plain number is in the first of these units."""
    spelled = {unit.lower().lstrip("°"): unit for unit in known}

    def parse(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        parts = re.fullmatch(
            r"\s*([-+\u2212]?[\d.,]+(?:[eE][-+]?\d+)?)\s*(?:1?(?=/)|°|deg\s*)?(.*?)\s*", value
        )
        unit = parts and spelled.get(parts[2].lower() or next(iter(spelled)))
        if not (parts and unit):
            raise InputError(f"'{value}' is no {what}", f"Write a number and one of {listing(known)}")
        return (read_number(parts[1]) - (zero or {}).get(unit, 0)) * known[unit]

    return BeforeValidator(parse)


class ChabocheSpec(Section):
    initial_yield: v.Strength | None = None
    kinematic: Annotated[tuple[tuple[v.Strength, v.Deviation], ...], Field(max_length=12)] | None = None
    saturation: v.Stress | None = None
    rate: v.Deviation | None = None
    young: v.Strength | None = None
    poisson: Annotated[v.Number, Field(ge=0, lt=0.5)] | None = None


class PlasticityKeys(Section):
    """Of ``[material]`` and of a card."""

    yield_strength: v.Strength | None = None
    chaboche: ChabocheSpec | None = None


class ThermalSpec(Section):
    temperature: Annotated[
        v.Number,
        Field(gt=-273.15),
        _in("temperature", {"°C": 1, "K": 1, "°F": 5 / 9}, {"K": 273.15, "°F": 32}),
    ]
    time: Annotated[v.Deviation, _in("time", _SECONDS)]
    activation_energy: Annotated[v.Positive, _in("energy", {"eV": 1, "kJ/mol": 1 / _EV, "J/mol": 1e-3 / _EV})]
    rate: Annotated[v.Positive, _in("rate", {f"/{unit}": 1 / size for unit, size in _SECONDS.items()})]
    exponent: v.Positive


class RelaxationSpec(Section):
    """``[relaxation]``."""

    rule: Literal["neuber", "strain", "none"] | None = None
    cycles: Annotated[int, Field(ge=1, le=100)] = 3
    yield_follows_hardening: bool | None = None
    thermal: ThermalSpec | None = None
