"""The kinds of value in a job: numbers with units, vectors and planes."""

import os
import re
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer

from fepost.core import units
from fepost.readers.results import Results


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, ser_json_inf_nan="strings")


def _in_units(quantity: units.Quantity) -> BeforeValidator:
    return BeforeValidator(lambda value: units.parse(value, quantity))


def _unit_of(quantity: units.Quantity) -> Callable[[str], str]:
    def check(unit: str) -> str:
        units.factor(unit, quantity)
        return unit

    return check


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("true or false is no number. Give a number")
    return value


def _not_zero(vector: tuple[float, ...]) -> tuple[float, ...]:
    if not any(vector):
        raise ValueError("a direction cannot be zero. Give one such as [0, 1, 0]")
    return vector


def as_list(value: Any) -> Any:
    """One entry may stand without its brackets."""
    return [value] if isinstance(value, str | dict | int | float | BaseModel) else value


def _frame(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | str | np.integer):
        raise ValueError(f"{value!r} names no frame. Give its number, from 1, or its name")
    return value if isinstance(value, str) else int(value)


def _file_or_grid(value: Any) -> Any:
    if isinstance(value, str | os.PathLike):
        return os.fspath(value)
    if not (isinstance(value, Results) or hasattr(value, "point_data")):
        raise ValueError(
            f"{value!r} is no file name. Give one, or from Python a Results, meshio or PyVista mesh"
        )
    return value


def _described(value: Any) -> str:
    return value if isinstance(value, str) else f"<{type(value).__name__} in memory>"


Number = Annotated[float, BeforeValidator(_no_truth_value)]
Ratio = Annotated[float, Field(allow_inf_nan=True), BeforeValidator(_no_truth_value)]
Positive = Annotated[Number, Field(gt=0)]
Deviation = Annotated[Number, Field(ge=0)]
Coordinate = Annotated[float, _in_units("length")]
Length = Annotated[Coordinate, Field(gt=0)]
Area = Annotated[float, _in_units("area"), Field(gt=0)]
Volume = Annotated[float, _in_units("volume"), Field(gt=0)]
Stress = Annotated[float, _in_units("stress")]
Strength = Annotated[Stress, Field(gt=0)]
StressDeviation = Annotated[Stress, Field(ge=0)]
Point = tuple[Coordinate, Coordinate, Coordinate]
Vector = Annotated[tuple[Number, Number, Number], AfterValidator(_not_zero)]
LengthUnit = Annotated[str, AfterValidator(_unit_of("length"))]
StressUnit = Annotated[str, AfterValidator(_unit_of("stress"))]
FileName = Annotated[str, BeforeValidator(lambda v: os.fspath(v) if isinstance(v, os.PathLike) else v)]
ResultsSource = Annotated[Any, AfterValidator(_file_or_grid), PlainSerializer(_described, when_used="json")]
FrameName = Annotated[int | str, BeforeValidator(_frame)]
Names = Annotated[tuple[str, ...], BeforeValidator(as_list)]


class PlaneSpec(Section):
    point: Point = (0.0, 0.0, 0.0)
    normal: Vector


def _plane(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if not (match := re.fullmatch(r"\s*([xyzXYZ])\s*=(.+)", value)):
        raise ValueError(f"'{value}' is no plane. Write \"y=0\", or {{ point = [...], normal = [...] }}")
    normal = np.eye(3)["xyz".index(match[1].lower())]
    return {"point": (units.parse(match[2], "length") * normal).tolist(), "normal": normal.tolist()}


def _plane_or_name(value: Any) -> Any:
    if isinstance(value, str) and "=" not in value:
        return value
    return PlaneSpec.model_validate(_plane(value))


PlaneValue = Annotated[PlaneSpec, BeforeValidator(_plane)]
PlaneOrName = Annotated[str | PlaneSpec, BeforeValidator(_plane_or_name)]
