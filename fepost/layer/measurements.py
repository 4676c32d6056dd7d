"""Values over depth as a lab gives them: one table or several, with repeated measurements or without."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fepost.core.arrays import Field
from fepost.core.errors import InputError, listing
from fepost.core.tables import Column, Table, read_table
from fepost.core.text import read_bytes

_RESIDUAL = ("residual", "residual stress", "eigenspannung", "eigenspannungen", "sigma", "ES", "sigma ES")
_FIRST = ("1", "axial", "longitudinal", "längs", "meridian")
_SECOND = ("2", "hoop", "tangential", "transverse", "quer", "umfang", "umfangsrichtung")
_FWHM = ("fwhm", "peak width", "halbwertsbreite", "HWB")
_HARDNESS = ("hardness", "härte", "HV", "vickers", "mikrohärte", "microhardness")
_DEPTH = ("tiefe", "randabstand", "oberflächenabstand", "abtragstiefe", "distance", "abstand")
_STD = ("std", "deviation", "standardabweichung", "streuung")


def _joined(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"{a} {b}" for a in first for b in second)


COLUMNS = (
    Column("depth", "length", _DEPTH, required=True),
    Column("residual", "stress", _RESIDUAL),
    Column("residual_1", "stress", _joined(_RESIDUAL, _FIRST)),
    Column("residual_2", "stress", _joined(_RESIDUAL, _SECOND)),
    Column("fwhm", None, _FWHM),
    Column("hardness", None, _HARDNESS),
    Column("residual_std", "stress", _joined(_RESIDUAL, _STD)),
    Column("residual_1_std", "stress", _joined(_joined(_RESIDUAL, _FIRST), _STD)),
    Column("residual_2_std", "stress", _joined(_joined(_RESIDUAL, _SECOND), _STD)),
    Column("fwhm_std", None, _joined(_FWHM, _STD)),
    Column("hardness_std", None, _joined(_HARDNESS, _STD)),
)
STRESSES = ("residual_1", "residual_2")
ESTIMATE_LABEL = "Estimate, not a measurement"
_SCATTERING = (*STRESSES, "fwhm", "hardness")
_IMPLAUSIBLE = 5000  # MPa
_DIGITS = 9  # depths in mm that agree in so many decimals are one


@dataclass(frozen=True, eq=False)
class Measurements:
    """Linear between rows, in mm and MPa. Residual stress has both its directions, or is left out."""

    depth: Field
    columns: dict[str, Field]
    units: dict[str, str] = field(default_factory=dict)  # as written
    warnings: tuple[str, ...] = ()
    estimate: str = ""  # what it was estimated by, if it was
    repeats: int = 1  # the most values at one depth

    @property
    def residual(self) -> Field:
        """``(2, rows)``."""
        return np.array([self.columns.get(name, np.zeros(len(self.depth))) for name in STRESSES])

    def with_residual(self, residual: Field) -> "Measurements":
        return replace(self, columns=self.columns | dict(zip(STRESSES, residual, strict=True)))

    def at(self, depth: Field) -> "Measurements":
        columns = {name: np.interp(depth, self.depth, values) for name, values in self.columns.items()}
        return replace(self, depth=depth, columns=columns)

    def warned(self, *warnings: str) -> "Measurements":
        return replace(self, warnings=(*self.warnings, *warnings))


def read_series(path: Path) -> tuple[list[Measurements], Table]:
    """The file's series, each down from the surface. Within one, a depth may repeat."""
    table = read_table(path, COLUMNS)
    try:
        columns, starts = _columns(table), _starts(table)
    except InputError as fault:
        raise fault.at(path) from None
    depth, warnings = table.columns["depth"], []
    if (peak := max(np.abs(columns.get(name, 0)).max() for name in STRESSES)) > _IMPLAUSIBLE:
        warnings.append(f"a residual stress of {peak:.3g} MPa suggests another unit; give it in the header")
    if 0 < np.count_nonzero(twice := np.diff(depth) == 0) < len(np.unique(depth)) / 2:
        warnings.append(
            f"the rows at {listing(np.unique(depth[1:][twice]))} mm are averaged as repeats, not a step"
        )
    label, first = f"# {ESTIMATE_LABEL}: ", read_bytes(path, 400).decode(errors="replace").partition("\n")[0]
    estimate = first.partition(label)[2].strip(' \r,;"')
    series = [
        Measurements(
            depth[a:b], {n: v[a:b] for n, v in columns.items()}, table.units, tuple(warnings), estimate
        )
        for a, b in zip(starts, [*starts[1:], len(depth)], strict=True)
    ]
    return series, table


def _columns(table: Table) -> dict[str, Field]:
    columns = {name: values for name, values in table.columns.items() if name != "depth"}
    for suffix in ("", "_std"):
        both, first, second = (name + suffix for name in ("residual", *STRESSES))
        given = [name for name in (both, first, second) if name in columns]
        if given == [both]:
            columns[first] = columns[second] = columns.pop(both)
        elif given and given != [first, second]:
            raise InputError(
                f"the table has {' and '.join(given)}, which leaves the two directions unsettled",
                f"Give {first} and {second}, or one column {both} that holds for both",
            )
    for name in ("fwhm", "hardness"):
        unit, spread = table.units.get(name, ""), table.units.get(f"{name}_std", "")
        usual = "HV" if name == "hardness" else "deg"
        if spread and _unit_key(spread) != _unit_key(unit or usual):
            cause = f"{name}_std is in {spread}, but {name} is not"
            raise InputError(cause, "Give both in one unit, and say so in both headers")
    if not set(_SCATTERING) & set(columns):
        remedy = "Name them residual_1, residual_2, and fwhm or hardness"
        raise InputError(f"no column holds a known quantity ({listing(table.ignored)})", remedy)
    return columns


def _unit_key(unit: str) -> str:
    """One spelling for deg, Grad and °2θ, and for HV with any test force."""
    return re.sub(r"^(°|2θ|grad)", "de", unit.lower())[:2]


def _starts(table: Table) -> list[int]:
    """A further series starts again from the top. Any other step back is a slip."""
    depth = table.columns["depth"]
    if (depth < 0).any():
        remedy = "Depth counts from the surface into the part"
        raise InputError("a depth is negative", remedy, place=f"line {table.lines[(depth < 0).argmax()]}")
    starts = np.flatnonzero(np.diff(depth) < 0) + 1
    for row in starts:
        rises = depth[0] < depth[starts[0] - 1] and row + 1 < len(depth) and depth[row + 1] >= depth[row]
        if not (rises and depth[row] < (depth[0] + depth[depth > depth[0]][0]) / 2):
            raise InputError(
                f"depths are out of order: {depth[row]:g} mm follows {depth[row - 1]:g} mm",
                "Sort the rows by rising depth",
                place=f"line {table.lines[row]}",
            )
    return [0, *starts.tolist()]


def check_alike(tables: Sequence[Measurements], paths: Sequence[Path]) -> None:
    """Files that are to be pooled, by one series of each."""
    names = [[name for name in _SCATTERING if name in table.columns] for table in tables]
    for table, own, path in zip(tables, names, paths, strict=True):
        if own != names[0]:
            cause = f"it has {listing(own)}, but {paths[0].name} has {listing(names[0])}"
            raise InputError(cause, "Repeated measurements need the same quantities", path)
        for name in {"fwhm", "hardness"} & set(own):
            units = [_unit_key(one.units.get(name, "")) for one in (table, tables[0])]
            if all(units) and units[0] != units[1]:
                cause = f"its {name} is in {table.units[name]}, but that of {paths[0].name} is not"
                raise InputError(cause, "Give both in one unit", path)


def pooled(series: Sequence[Measurements]) -> Measurements:
    """Mean and standard deviation at every depth of any series. A series counts only as far as it reaches."""
    warnings = list(dict.fromkeys(warning for one in series for warning in one.warnings))
    if len(series) == 1 and np.diff(series[0].depth.round(_DIGITS)).all():
        return series[0]
    depth, repeats = np.unique(np.concatenate([s.depth for s in series]).round(_DIGITS)), 1
    columns: dict[str, Field] = {}
    for name in dict.fromkeys(name for one in series for name in one.columns):
        parts = [_spread_over(depth, one.depth, one.columns[name]) for one in series if name in one.columns]
        row, values = map(np.concatenate, zip(*parts, strict=True))
        count = np.bincount(row, minlength=len(depth))
        mean = np.bincount(row, values, len(depth)) / np.maximum(count, 1)
        columns[name] = np.maximum(
            columns.get(name, -np.inf), np.interp(depth, depth[count > 0], mean[count > 0])
        )
        if name in _SCATTERING and (several := count > 1).any():
            std = np.sqrt(np.bincount(row, (values - mean[row]) ** 2)[several] / (count[several] - 1))
            # A lab's own deviation is kept where it is the larger.
            own = np.interp(depth, depth[several], std)
            columns[f"{name}_std"] = np.maximum(columns.get(f"{name}_std", 0), own)
            repeats = int(count.max())
    ends = [one.depth[-1] for one in series]
    if min(ends) < 0.9 * max(ends):
        warnings.append(f"below {min(ends):g} mm, mean and scatter rest on fewer series")
    units = {name: unit for one in reversed(series) for name, unit in one.units.items()}
    estimate = next((one.estimate for one in series if one.estimate), "")
    return Measurements(depth, columns, units, tuple(warnings), estimate, repeats)


def _spread_over(depth: Field, own: Field, values: Field) -> tuple[Field, Field]:
    """Rows and values: those measured, and one interpolated in each row between them."""
    row = np.searchsorted(depth, own.round(_DIGITS))
    measured, which = np.unique(row, return_inverse=True)
    between = np.setdiff1d(np.arange(row[0], row[-1]), measured)
    mean = np.bincount(which, values) / np.bincount(which)
    return np.r_[row, between], np.r_[values, np.interp(depth[between], depth[measured], mean)]
