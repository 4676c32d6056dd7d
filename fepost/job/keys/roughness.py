"""Keys for a rough surface."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from fepost.core import units
from fepost.core.errors import InputError, suggest
from fepost.core.numbers import is_number
from fepost.job import values as v
from fepost.job.keys.topography import FilterKeys, MeasuredKeys, PeakKeys, below
from fepost.job.values import Section
from fepost.topography.factors import COMBINATIONS, GROUPS, METHODS, lacking
from fepost.topography.surface import MICRONS

# Each with the value up to which it may as well be that of a real surface in mm.
PARAMETERS = {"Ra": 0.05, "Rz": 0.2, "Rt": 0.2, "Rv": 0.1, "valley_radius": 2.0}
_SPELLINGS = {"hück": "hueck", "huck": "hueck", "din": "din743"}


def _in_microns(value: Any) -> float:
    plain = not isinstance(value, str) or is_number(value.strip())
    return units.parse(value, "length") * (1 if plain else MICRONS)


def _one_of(names: Any, what: str) -> AfterValidator:
    def key(name: str) -> str:
        return "".join(filter(str.isalnum, name.lower()))

    def check(value: str) -> str:
        known = {key(name): name for name in names}
        if (found := key(_SPELLINGS.get(key(value), value))) not in known:
            raise InputError(f"'{value}' is not a known {what}", suggest(value, names))
        return known[found]

    return AfterValidator(check)


def _averaging(value: Any) -> Any:
    if value == "el-haddad":
        return value
    if not (length := units.parse(value, "length")) > 0:
        raise ValueError('this is no length. Give one such as "20 um", or "el-haddad"')
    return below(0.5)(length)


Microns = Annotated[float, BeforeValidator(_in_microns), Field(gt=0)]
Height = Annotated[Microns, Field(le=2000)]
NotchFactor = Annotated[v.Number, Field(ge=1, le=100)]
Group = Annotated[str, _one_of(GROUPS, "group of metals")]
Averaging = Annotated[float | str, BeforeValidator(_averaging)]


class MicroNotchSpec(MeasuredKeys, PeakKeys):
    factor: Annotated[v.Number, Field(ge=1)] | None = None
    std: v.Deviation = 0.0
    half_depth: v.Length | None = None
    averaging: Averaging | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.file and (self.factor or self.std or self.half_depth):
            raise ValueError("the file gives factor, std and half_depth. Keep either the file or the values")
        for key in () if self.file else ("factor", "half_depth"):
            if getattr(self, key) is None:
                raise InputError(f"'{key}' is missing", "Add it, or give the file of a measured surface")
        return self


class StatedKeys(Section):
    """In µm."""

    Ra: Height | None = None
    Rz: Height | None = None
    Rt: Height | None = None
    Rv: Height | None = None
    valley_radius: Microns | None = None

    @model_validator(mode="before")
    @classmethod
    def _in_any_case(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        names = {name.lower(): name for name in PARAMETERS if name not in value}
        return {names.get(key, key): given for key, given in value.items()}

    @property
    def parameters(self) -> dict[str, float | None]:
        return {name: getattr(self, name) for name in PARAMETERS}

    def doubts_about_units(self) -> list[str]:
        return [
            f"{name} is taken as {value:g} µm, since plain numbers are µm here. If it is in mm, the factor "
            f'is wrong: write "{value:g} mm".'
            for name, value in self.parameters.items()
            if value and value <= PARAMETERS[name]
        ]


class FactorKeys(MeasuredKeys, FilterKeys, StatedKeys):
    group: Group | None = None
    radius_from: Literal["indirect", "circle"] | None = None
    notch_factor: NotchFactor | None = None
    stress_concentration: NotchFactor | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.file and any(self.parameters.values()):
            raise ValueError("the file gives the roughness parameters. Keep either the file or the values")
        if self.radius_from and not self.file:
            raise ValueError("radius_from belongs to a measured surface. Give its file, or remove it")
        return self

    def notch_for(self, combination: str) -> float | None:
        return self.stress_concentration if combination == "keding" else self.notch_factor


class RoughnessSpec(FactorKeys):
    method: Annotated[str, _one_of(METHODS, "roughness factor")] = "fkm"
    combination: Annotated[str, _one_of(COMBINATIONS, "combination")] | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not self.file and (missing := lacking(self.method, self.parameters)):
            cause = f"the {self.method} factor needs {' and '.join(missing)}"
            raise InputError(cause, "Add what is missing, in µm, or give the file of a measured surface")
        if self.combination and not self.notch_for(self.combination):
            key = "stress_concentration" if self.combination == "keding" else "notch_factor"
            raise InputError(f"the {self.combination} combination needs {key}", "Add that of the notch")
        if (self.notch_factor or self.stress_concentration) and not self.combination:
            raise InputError("a notch needs a combination", f"Add one of {', '.join(COMBINATIONS)}")
        return self


class SurveySpec(FactorKeys, PeakKeys):
    """All that ``fepost roughness`` takes."""

    tensile_strength: v.Strength | None = None
    fatigue_limit: v.Strength | None = None
    averaging: Averaging | None = None


class RoughnessKeys(Section):
    """Of a ``[[layer]]``."""

    micro_notch: MicroNotchSpec | None = None
    roughness: RoughnessSpec | None = None

    @model_validator(mode="after")
    def _counts_once(self) -> Self:
        if self.micro_notch and self.roughness:
            raise ValueError("roughness and micro_notch would count one roughness twice. Keep one")
        return self
