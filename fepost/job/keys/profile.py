"""Keys for a profile over depth."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from fepost.job import values as v
from fepost.job.values import Section


def _pair(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else (value, value)


def _files(value: Any) -> str | tuple[str, ...]:
    several = isinstance(value, list | tuple)
    names = value if several else [value]
    if not (names and all(isinstance(name, str) or hasattr(name, "__fspath__") for name in names)):
        raise ValueError(f"{value!r} is no file name. Give one, or a list of them for repeated measurements")
    return tuple(map(str, names)) if several else str(value)


class PeeningSpec(Section):
    surface: v.Stress
    peak: v.Stress
    peak_depth: Annotated[v.Coordinate, Field(ge=0)]
    reach: v.Length

    @model_validator(mode="after")
    def _is_peening(self) -> Self:
        if self.peak >= 0:
            raise ValueError("peening leaves compression. Give its stresses with their minus sign")
        if self.peak > self.surface:
            raise ValueError("the peak is the greatest compression. Make it the surface value or lower")
        if not self.peak_depth and self.peak != self.surface:
            raise ValueError("a peak at depth 0 is the surface value. Make the two equal, or give its depth")
        if self.reach <= self.peak_depth:
            raise ValueError("the reach is where compression ends. Make it deeper than the peak")
        return self


class CaseSpec(Section):
    surface_hardness: v.Positive
    core_hardness: v.Positive
    depth: v.Length
    method: Literal["thomas", "lang"] = "thomas"
    limit_hardness: v.Positive = 550.0

    @model_validator(mode="after")
    def _passes_the_limit(self) -> Self:
        if not self.core_hardness < self.limit_hardness < self.surface_hardness:
            raise ValueError(
                f"hardness must fall through {self.limit_hardness:g} HV, which defines the case depth. "
                "Give surface and core hardness in HV, or another limit_hardness"
            )
        return self


class ProfileKeys(Section):
    """Of a ``[[layer]]``."""

    profile: Annotated[str | tuple[str, ...], PlainValidator(_files), PlainSerializer(lambda x: x)] | None = (
        None
    )
    peening: PeeningSpec | None = None
    case_hardening: CaseSpec | None = None
    shape: Literal["plate", "bar"] | None = None
    size: v.Length | None = None
    sides: Annotated[int, Field(ge=1, le=2)] = 2
    correct_removal: bool = False
    balance: bool = False
    balance_depth: v.Length | None = None
    depth_scale: v.Positive = 1.0
    stress_scale: v.Number = 1.0
    residual_std: Annotated[tuple[v.StressDeviation, v.StressDeviation], BeforeValidator(_pair)] | None = None
    hardening_from: Literal["fwhm", "hardness", "none"] | None = None
    fwhm_sensitivity: v.Deviation = 1.0
    fwhm_std: v.Deviation | None = None
    fwhm_core_std: v.Deviation = 0.0
    hardness_std: v.Deviation | None = None
    hardness_core_std: v.Deviation = 0.0

    @property
    def profile_files(self) -> tuple[str, ...]:
        return tuple(v.as_list(self.profile or ()))

    @model_validator(mode="after")
    def _has_a_profile(self) -> Self:
        estimate = self.peening or self.case_hardening
        for key, field in ProfileKeys.model_fields.items():
            if getattr(self, key) != field.default and not (self.profile or estimate):
                raise ValueError(f"{key} belongs to a profile. Add profile, or remove it")
        for fault, message in (
            (estimate and self.profile, "a profile is either measured or estimated. Keep one"),
            (
                estimate and self.correct_removal,
                "nothing was removed for an estimate. Leave the correction out",
            ),
            (
                (self.correct_removal or self.balance or self.shape or self.size)
                and not (self.shape and self.size),
                "the specimen is not known. Give its shape (plate or bar) and size (thickness or diameter)",
            ),
            (self.sides == 1 and self.shape != "plate", "only a plate has sides. Remove the key"),
            (self.balance_depth and not self.balance, "a depth to balance in is given. Ask for balance too"),
            (
                self.balance_depth and self.sides == 1,
                "a one-sided plate bends as a whole. Give no depth for balance",
            ),
        ):
            if fault:
                raise ValueError(message)
        return self
