"""The keys of a file of several series."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from fepost.job import values as v
from fepost.job.values import Section
from fepost.studies.factors import flatten

Constant = Literal["mean_stress_sensitivity", "fwhm_sensitivity", "shear_ratio"]

RANGES: dict[str, tuple[float, float]] = {
    "modulus": (6, 80),
    "mean_stress_sensitivity": (0, 0.8),
    "fwhm_sensitivity": (0, 2),
    "shear_ratio": (0.5, 0.85),
}


# TOML reads ``load.0.ratio`` without quotes as tables within tables.
Changes = Annotated[
    dict[str, Any], AfterValidator(lambda changes: dict(flatten(changes))), Field(default_factory=dict)
]


class PartSpec(Section):
    job: v.FileName
    set: Changes


class SeriesSpec(PartSpec):
    tests: v.FileName
    name: str | None = None
    series: str | None = None
    cycle_limit: v.Positive | None = None


class Plan(Section):
    format: Literal[1] = 1
    name: str | None = None
    fit: Annotated[
        tuple[Literal["weibull_volume", "weibull_surface", Constant], ...], BeforeValidator(v.as_list)
    ] = ("weibull_volume", "weibull_surface", "mean_stress_sensitivity", "fwhm_sensitivity")
    ranges: dict[Literal["modulus", Constant], tuple[v.Deviation, v.Positive]] = Field(default_factory=dict)
    volume: v.Volume | None = None
    area: v.Area | None = None
    confidence: Annotated[v.Number, Field(ge=0.5, le=0.999)] = 0.9
    bootstrap: Annotated[int, Field(ge=20, le=20_000)] = 400
    seed: Annotated[int, Field(ge=0)] = 0
    set: Changes
    series: Annotated[tuple[SeriesSpec, ...], BeforeValidator(v.as_list), Field(min_length=1, max_length=50)]
    part: PartSpec | None = None

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        if not any(name.startswith("weibull") for name in self.fit):
            raise ValueError("fit names no strength. Add weibull_volume or weibull_surface")
        for name, (low, high) in self.ranges.items():
            if low >= high or (name == "modulus" and not 1 <= low < high <= 150):
                raise ValueError(f"the range of {name} is not possible. Write it like {list(RANGES[name])}")
        return self

    @property
    def unused(self) -> list[str]:
        """The keys that belong to a parameter which is not fitted."""
        owners: dict[str, str] = {f"ranges.{name}": name for name in self.ranges if name != "modulus"}
        sizes = {"volume": "weibull_volume", "area": "weibull_surface"}
        owners |= {key: name for key, name in sizes.items() if getattr(self, key)}
        return [key for key, name in owners.items() if name not in self.fit]

    def range_of(self, name: str) -> tuple[float, float]:
        return next((own for key, own in self.ranges.items() if key == name), RANGES[name])
