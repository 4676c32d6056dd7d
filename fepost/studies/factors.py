"""What ``[vary]`` says about each key: a list of values, or a distribution."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fepost.core import units
from fepost.core.arrays import Field
from fepost.core.errors import InputError, listing
from fepost.core.numbers import read_number
from fepost.job.keys.roughness import PARAMETERS
from fepost.job.validation import validate
from fepost.studies.schema import SpreadSpec, Study

_BASE_UNITS = {"length": "mm", "area": "mm^2", "volume": "mm^3", "stress": "MPa"}
_NEEDS = {
    "uniform": ("min", "max"),
    "log-uniform": ("min", "max"),
    "triangular": ("min", "mode", "max"),
    "normal": ("mean", "std"),
    "lognormal": ("mean", "std"),
}
_MEASURE = re.compile(r"\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*(\S.*)")
_FORMS = 'Write [1, 2], { min = 1, max = 2 } or { distribution = "normal", mean = 1, std = 0.1 }'


@dataclass(frozen=True)
class Factor:
    key: str
    levels: list[Any] | None = None
    quantile: Callable[[Field], Field] | None = None  # where it has no levels
    unit: str = ""  # of its numbers, if they were written with one

    def draw(self, probability: Field) -> list[Any]:
        """The values at these probabilities. Levels are equally likely."""
        probability = np.clip(probability, 1e-12, 1 - 1e-12)
        if self.levels is not None:
            return [self.levels[i] for i in (probability * len(self.levels)).astype(int)]
        assert self.quantile is not None
        return _tidy(self.quantile(probability))


def read_factors(vary: Mapping[str, Any], text: str = "") -> list[Factor]:
    """In the order of the study file, whose ``text`` tells it where TOML has gathered dotted keys."""
    entries = list(flatten(vary, _is_spread))
    lines = [re.sub(r"[\s\"']", "", line).partition("=")[0] for line in text.splitlines()]
    if all(key in lines for key, _ in entries):
        entries.sort(key=lambda entry: lines.index(entry[0]))
    factors = []
    for key, value in entries:
        try:
            factors.append(_factor(key, value))
        except InputError as fault:
            place = ".".join(filter(None, ("vary", key, fault.place)))
            raise InputError(fault.cause, fault.remedy, place=place) from None
    return factors


def flatten(
    table: Mapping[str, Any], is_value: Callable[[Mapping[str, Any]], bool] = lambda _: False
) -> Iterator[tuple[str, Any]]:
    """Dotted keys, whether they were quoted or not."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value and not is_value(value):
            yield from ((f"{key}.{inner}", leaf) for inner, leaf in flatten(value, is_value))
        else:
            yield str(key), value


def measure(value: Any) -> tuple[float, str] | None:
    """A number or a text such as "2 um", in mm or MPa, and which of these it is; else None."""
    if type(value) in (int, float):
        return float(value), ""
    if isinstance(value, str) and (match := _MEASURE.fullmatch(value)):
        quantity = units.quantity_of(match[2])
        try:
            return (units.parse(value, quantity), _BASE_UNITS[quantity]) if quantity else None
        except InputError:
            return None
    return None


def _is_spread(table: Mapping[str, Any]) -> bool:
    # The job has a min, max, mean and std of its own, but a varied one holds a list or a table.
    return any(key in SpreadSpec.model_fields and not isinstance(table[key], list | Mapping) for key in table)


def _factor(key: str, value: Any) -> Factor:
    if isinstance(value, list | range) and len(value):
        return Factor(key, list(value))
    if not (isinstance(value, Mapping) and value):
        remedy = "Move it above [vary]" if key in Study.model_fields else _FORMS
        raise InputError(f"{value!r} gives no values to choose from", remedy)
    spec = validate(SpreadSpec, value, None)
    numbers, unit = _parameters(spec, in_microns=key.rpartition(".")[2] in PARAMETERS)
    quantile = _quantile(spec.distribution, numbers)
    if not spec.steps:
        return Factor(key, None, quantile, unit)
    if not spec.distribution.endswith("uniform"):
        raise InputError(f"a {spec.distribution} distribution has no steps", "Remove them, or give a list")
    return Factor(key, _tidy(quantile(np.linspace(0, 1, spec.steps))), None, unit)


def _parameters(spec: SpreadSpec, in_microns: bool) -> tuple[dict[str, float], str]:
    given = spec.model_dump(exclude={"distribution", "steps"}, exclude_none=True)
    needed = _NEEDS[spec.distribution]
    if not set(needed) <= given.keys() <= {*needed, "min", "max"}:
        cause = (
            f"a {spec.distribution} distribution takes {listing(needed)}, not {listing(given) or 'nothing'}"
        )
        raise InputError(cause, _FORMS)
    numbers, found, plain = {}, set(), []
    for name, value in given.items():
        try:
            numbers[name], unit = measure(value) or (read_number(str(value).strip()), "")
        except InputError as fault:
            remedy = 'Write a number, or one with a unit such as "2 um"'
            raise InputError(fault.cause, remedy, place=name) from None
        if not np.isfinite(numbers[name]):
            raise InputError(f"{value} is not finite", "Give a number", place=name)
        found |= {unit} - {""}
        plain += [name] * bool(numbers[name] and not unit)
    if in_microns and found and plain:
        raise InputError(
            "it lacks the unit that the other values have", 'Add one, as in "2 um"', place=plain[0]
        )
    if len(found) > 1:
        raise InputError("its values are of different kinds", "Give them all as lengths, or all as stresses")
    return numbers, "".join(found)


def _quantile(kind: str, numbers: dict[str, float]) -> Callable[[Field], Field]:
    from scipy import stats

    low, high = numbers.get("min", -np.inf), numbers.get("max", np.inf)
    if not low < high:
        raise InputError("min is not below max", "Swap them, or give a list with one value")
    for name in {"log-uniform": ["min"], "normal": ["std"], "lognormal": ["mean", "std"]}.get(kind, []):
        if numbers[name] <= 0:
            raise InputError(f"a {kind} distribution needs a {name} above 0", "Correct it", place=name)
    match kind:
        case "uniform":
            return stats.uniform(low, high - low).ppf
        case "log-uniform":
            return stats.loguniform(low, high).ppf
        case "triangular":
            if not low <= numbers["mode"] <= high:
                raise InputError("mode is not between min and max", "Correct it", place="mode")
            return stats.triang((numbers["mode"] - low) / (high - low), low, high - low).ppf
        case "normal":
            whole = stats.norm(numbers["mean"], numbers["std"])
        case _:
            variance = np.log1p((numbers["std"] / numbers["mean"]) ** 2)
            whole = stats.lognorm(np.sqrt(variance), scale=numbers["mean"] * np.exp(-variance / 2))
    start, end = whole.cdf([low, high])
    if end - start < 1e-6:
        raise InputError(
            "min and max leave next to nothing of the distribution", "Check them and their units"
        )
    return lambda probability: whole.ppf(start + probability * (end - start))


def _tidy(values: Field) -> list[float]:
    """Without the noise of binary fractions, so that a step reads 0.3."""
    largest = np.abs(values).max()
    return [0.0 if abs(value) < 1e-15 * largest else float(f"{value:.12g}") for value in values]
