"""``fepost profile``: tables in, and a table, a plot and figures out."""

import csv
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost.core.atomic import write_files
from fepost.core.errors import InputError
from fepost.core.numbers import is_number
from fepost.core.tables import Column, Table
from fepost.core.tables.cells import read_cells
from fepost.core.tables.rows import number_in
from fepost.job.keys.profile import ProfileKeys
from fepost.job.profile_validity import Beneath, doubts_about_balance, doubts_about_end
from fepost.job.profiles import estimate_of, specimen_of, treated
from fepost.layer.measurements import (
    COLUMNS,
    ESTIMATE_LABEL,
    STRESSES,
    Measurements,
    check_alike,
    pooled,
    read_series,
)
from fepost.layer.profile_table import ProfileOptions, as_profile

Words = dict[str, dict[float, list[str]]]  # of each column that is not all numbers, by depth


def write_profile(spec: ProfileKeys, out: Path) -> dict[str, Any]:
    """Writes the table and its plot, and returns what the user should know."""
    from fepost.output.profile_plot import draw

    if out.suffix.lower() in (".png", ".xlsx", ".xls") or not out.name:
        raise InputError("the profile is written as CSV", "Name a file that ends in .csv", out)
    paths, plot, words = [Path(name) for name in spec.profile_files], out.with_suffix(".png"), Words()
    files = [_with_other_columns(path, *read_series(path), words) for path in paths]
    check_alike([series[0] for series in files], paths)
    series = [one for series in files for one in series]
    before = estimate_of(spec) or pooled(series)
    try:
        after = treated(before, spec)
    except InputError as fault:
        raise fault.at(paths[0] if len(paths) == 1 else None) from None
    summary = {"profile": str(out), "plot": str(plot)} | _figures(before, after, spec)
    writers = {
        out.name: lambda path: _write_table(path, after, words),
        plot.name: lambda path: draw(path, series, before, after),
    }
    write_files(out.parent, writers, paths)
    return summary


def _with_other_columns(
    path: Path, series: list[Measurements], table: Table, words: Words
) -> list[Measurements]:
    """Columns of numbers join the series, and the others ``words``."""
    if not table.ignored:
        return series
    cells = read_cells(path, [*COLUMNS, *map(Column, table.ignored)])
    notation = cells.notation(filter(is_number, (text for texts in cells.texts.values() for text in texts)))
    for header in table.ignored:
        texts = cells.texts.get(header, [])
        try:
            values = np.array([number_in(text, notation) for text in texts])
        except InputError:
            for depth, text in zip(table.columns["depth"].round(9), texts, strict=True):
                words.setdefault(header, {}).setdefault(depth, []).append(text)
            continue
        if len(values):
            parts = np.split(values, np.cumsum([len(one.depth) for one in series])[:-1])
            series = [replace(s, columns=s.columns | {header: v}) for s, v in zip(series, parts, strict=True)]
    return series


def _figures(before: Measurements, after: Measurements, spec: ProfileKeys) -> dict[str, Any]:
    specimen, warnings = specimen_of(spec), list(after.warnings)
    figures: dict[str, Any] = {
        "rows": len(after.depth),
        "repeats": after.repeats,
        "estimate": after.estimate or None,
        "correction": float(np.abs(after.residual[:, : len(before.depth)] - before.residual).max()),
    }
    beneath = Beneath(specimen.end, float(specimen.shape == "bar")) if specimen else None
    try:
        profile = as_profile(after, ProfileOptions(), "", with_hardness=False)
    except InputError as fault:
        warnings.append(f"a job cannot use this table yet: {str(fault).rstrip('.')}")
    else:
        warnings += doubts_about_end(profile, beneath, len(before.depth))
        warnings += doubts_about_balance(profile, beneath) if beneath else ()
    if specimen:
        for name, table in (("before", before), ("after", after)):
            net, compressive = specimen.forces(table)
            figures[name] = {"net_force": net.tolist(), "compressive_force": compressive.tolist()}
    flags = (warning.replace("`balance` with `shape` and `size`", "--balance") for warning in warnings)
    return figures | {
        "warnings": [f"{w[0].upper()}{w[1:]}.".replace(", or `equilibrate`", "") for w in flags]
    }


def _write_table(path: Path, table: Measurements, words: Words) -> None:
    columns = {"depth": table.depth} | dict(zip(STRESSES, table.residual, strict=True)) | table.columns
    texts = {_header(name, table): [f"{x + 0:.10g}" for x in values] for name, values in columns.items()}
    for name, found in words.items():
        # An empty cell at the end of a row would look like a value that has slipped.
        cells = (" / ".join(dict.fromkeys(filter(None, found.get(x, ())))) for x in table.depth.round(9))
        texts[_as_text(name)] = [_as_text(cell) or "n/a" for cell in cells]
    with path.open("w", encoding="utf-8", newline="") as file:
        if table.estimate:
            file.write(f"# {ESTIMATE_LABEL}: {table.estimate.replace(',', ' ')}\n")
        csv.writer(file, lineterminator="\n").writerows([texts, *zip(*texts.values(), strict=True)])


def _header(name: str, table: Measurements) -> str:
    known = next((column for column in COLUMNS if column.name == name), None)
    if not known:
        return _as_text(name)
    unit = table.units.get(name) or table.units.get(name.removesuffix("_std"))
    unit = {"length": "mm", "stress": "MPa"}.get(known.quantity or "", unit)
    return f"{name} [{unit}]" if unit else name


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from taking it for a formula."""
    cell = " ".join(cell.split())
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) and not is_number(cell) else cell


def sentences(summary: dict[str, Any]) -> Sequence[str]:
    lines = [f"Wrote {summary['profile']} ({summary['rows']} rows) and {summary['plot']}."]
    if summary["repeats"] > 1:
        lines.append(f"Mean and standard deviation of up to {summary['repeats']} measurements at each depth.")
    if summary["correction"]:
        lines.append(f"Layer removal had changed the stress by up to {summary['correction']:.1f} MPa.")
    for name in ("before", "after") if summary.get("before") != summary.get("after") else ("after",):
        if forces := summary.get(name):
            first, second = (round(force, 1) + 0 for force in forces["net_force"])
            lines.append(f"Net force {name}: {first:.1f} and {second:.1f} N/mm in directions 1 and 2.")
    return [*lines, *(f"Warning: {warning}" for warning in summary["warnings"])]
