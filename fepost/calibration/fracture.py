"""The recalculation of one fracture from the defect at its origin. Fuchs 2023, chapter 8."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from fepost.core import units
from fepost.core.errors import InputError, listing
from fepost.defects import murakami
from fepost.job import values as v
from fepost.job.defects import doubts_about_defect
from fepost.job.keys.defects import Size
from fepost.loading.loads import mean_from_ratio
from fepost.readers.depth_line import read_line_table

_EXPLAINED = 0.9  # the exertion that all but one of the source's fractures reached


class FractureSpec(v.Section):
    """The options of the command."""

    stress: v.Strength
    ratio: Annotated[v.Number, Field(lt=1)] = 0.0
    kind: murakami.Kind | None = None
    size: Size | None = None
    grain_number: Annotated[v.Number, Field(ge=-6, le=20)] | None = None
    depth: Annotated[v.Coordinate, Field(ge=0)] | None = None
    column: str | None = None
    hardness: v.Positive | None = None
    residual: Annotated[float, BeforeValidator(lambda value: units.parse(value, "stress"))] | None = None
    cycles: v.Positive | None = None
    growth: Annotated[v.Number, Field(ge=1)] | None = None
    mean_stress_sensitivity: v.Deviation
    residual_stress_sensitivity: v.Deviation = murakami.RESIDUAL_STRESS_SENSITIVITY


def recalculate_fracture(spec: FractureSpec, profile: Path | None) -> dict[str, Any]:
    """``spec.stress`` is the upper stress: at the surface if a profile gives its share over depth."""
    if (spec.size is None) == (spec.grain_number is None):
        raise InputError("the defect needs one size", "Give --size, such as 30um, or --grain-number")
    kind: murakami.Kind = spec.kind or ("sulfide" if spec.size else "grain")
    if not spec.size and kind != "grain":
        raise InputError(f"a grain number describes no {kind}", "Remove --kind, or give --size")
    if spec.column and not profile:
        raise InputError("there is no table over depth", "Name one, or leave this out", place="--column")
    size = spec.size or murakami.grain_size(spec.grain_number or 0.0)
    warnings: list[str] = []
    local = _at_depth(spec, profile, warnings) if profile else {}
    hardness = spec.hardness or local.get("hardness")
    if not hardness or hardness < 0:
        raise InputError("the hardness at the defect is missing", "Give --hardness in HV, or a table with it")
    residual = local.get("residual", 0.0) if spec.residual is None else spec.residual
    upper = spec.stress * local.get("share", 1.0)
    amplitude = abs(upper) * (1 - spec.ratio) / 2
    mean = float(np.sign(upper)) * mean_from_ratio(amplitude, spec.ratio)
    growth = spec.growth or murakami.growth_by(kind, spec.cycles)
    parts = spec.mean_stress_sensitivity * mean, spec.residual_stress_sensitivity * residual
    found = murakami.recalculate(hardness, size, growth, murakami.KIND_FACTORS[kind], amplitude, *parts)
    warnings += doubts_about_defect(hardness, size, None if spec.growth or kind == "grain" else spec.cycles)
    if found.strength > murakami.SOUND_STRENGTH * hardness:
        warnings.append(
            "The defect is so small that sound steel, at 1.6 HV, is weaker than the formula says."
        )
    if spec.depth is not None and spec.depth < murakami.radius(size):
        warnings.append("The defect reaches the surface, where it endures about 10 % less than inside.")
    if not -1.1 <= spec.ratio <= 0.25:
        warnings.append("The model was calibrated at stress ratios of -1 and near 0, and is extrapolated.")
    if found.exertion < _EXPLAINED:
        warnings.append(
            f"An exertion below {_EXPLAINED} explains no fracture: the model would overrate this part. "
            "Check the residual stress, the size and the local stress."
        )
    figures = {
        "size": size,
        "growth": growth,
        "hardness": hardness,
        "amplitude": amplitude,
        "mean": mean,
        "residual": residual,
        **found._asdict(),
        "limit_stress": found.load_factor * spec.stress,
    }
    finite = {key: float(value) if np.isfinite(value) else None for key, value in figures.items()}
    return {"kind": kind, **finite, "warnings": warnings}


def _at_depth(spec: FractureSpec, profile: Path, warnings: list[str]) -> dict[str, float]:
    table = read_line_table(profile)
    if spec.depth is None:
        raise InputError("a table over depth needs the depth of the defect", "Add it", place="--depth")
    if not table.depth[0] <= spec.depth <= table.depth[-1]:
        cause = f"{spec.depth:g} mm lies outside the table's {table.depth[0]:g} to {table.depth[-1]:g} mm"
        raise InputError(cause, "Plain numbers are mm", profile, "--depth")
    names = [name for name in table.stresses if spec.column in (None, name)]
    if len(names) > 1 or (spec.column and not names):
        remedy = f"Choose from {listing(table.stresses) or 'none'}"
        raise InputError("the column of the load stress is not settled", remedy, profile, "--column")
    columns = {"hardness": table.hardness, "residual": table.residual}
    if names:
        if table.depth[0] or not table.stresses[names[0]][0]:
            raise InputError("the load stress at the surface is missing", "Give it at depth 0", profile)
        columns["share"] = table.stresses[names[0]] / table.stresses[names[0]][0]
    else:
        warnings.append(f"{profile.name} has no load stress, so --stress is taken as that at the defect.")
    if table.ignored:
        warnings.append(f"{profile.name}: these columns are not used: {listing(table.ignored)}.")
    return {n: float(np.interp(spec.depth, table.depth, c)) for n, c in columns.items() if c is not None}
