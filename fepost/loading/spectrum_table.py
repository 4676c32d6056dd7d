"""A user's load spectrum: levels, and how often each occurs."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.core.arrays import Field, Mask
from fepost.core.errors import InputError, listing
from fepost.core.tables import Column, Table, read_table

_COLUMNS = (
    Column(
        "amplitude",
        None,
        (
            "factor",
            "load",
            "load factor",
            "load amplitude",
            "stress amplitude",
            "faktor",
            "last",
            "ausschlag",
        ),
    ),
    Column("range", None, ("load range", "stress range", "schwingbreite")),
    Column("level", None, ("step", "class", "block", "stufe", "klasse", "nr", "i")),
    Column(
        "cycles",
        None,
        (
            "count",
            "counts",
            "n",
            "zyklen",
            "lastspiele",
            "schwingspiele",
            "lastwechsel",
            "häufigkeit",
            "anzahl",
        ),
    ),
    Column("cumulative", None, ("cumulative cycles", "exceedances", "summenhäufigkeit")),
    Column("mean", None, ("mean load", "mean stress", "mittelwert", "mittellast", "mittelspannung")),
    Column("ratio", None, ("r", "stress ratio", "load ratio", "spannungsverhältnis")),
)
_PLAIN = re.compile(r"|1|#|n|l[ws]|ssp?|cyc(les?)?|counts?|zyklen|(last|schwing)spiele|anzahl", re.IGNORECASE)


class Spectrum(NamedTuple):
    """The rows that have both an amplitude and cycles."""

    amplitude: Field
    mean: Field | None
    number: Field


def read_spectrum(path: Path, warnings: list[str]) -> Spectrum:
    table = read_table(path, _COLUMNS)
    columns = {
        name: values / (100 if table.units.get(name) == "%" else 1) for name, values in table.columns.items()
    }

    def refuse(wrong: Mask, cause: str, remedy: str) -> None:
        for row in np.flatnonzero(wrong)[:1]:
            raise InputError(cause, remedy, path, f"line {table.lines[row]}")

    size = _one_of(table, path, "amplitude", "range") or _level(table, path)
    counted = "cycles" if "cycles" in columns else "cumulative"
    if counted not in columns:
        raise InputError("there is no column of cycles", "Head it 'cycles', or 'cumulative'", path)
    if table.units.get(counted) == "%":
        warnings.append(f"{path.name} gives its cycles in per cent, so that one repeat is one cycle.")
    elif not _PLAIN.fullmatch(unit := table.units.get(counted, "")):
        cause = f"it is not clear how many cycles '{unit}' stands for"
        raise InputError(
            cause, "Give plain numbers of cycles, without that unit", path, f"column '{counted}'"
        )
    for name in (size, counted):
        refuse(columns[name] < 0, f"'{name}' is negative", "Give it without a sign")
    amplitude, count = columns[size] / (2 if size == "range" else 1), columns[counted]
    if counted == "cumulative":
        order = np.lexsort((count, -amplitude))
        count = np.diff(count[order], prepend=0)[np.argsort(order)]
        refuse(count < 0, "the cumulative cycles fall as the amplitude does", "Count from the highest level")
    mean = columns.get("mean")
    if _one_of(table, path, "mean", "ratio") == "ratio":
        ratio = columns["ratio"]
        refuse(ratio == 1, "no cycle has a ratio of 1", "Remove the row")
        mean = amplitude * (1 + ratio) / (1 - ratio)
    elif len({table.units[name] for name in (size, "mean") if name in table.units} - {"%"}) > 1:
        raise InputError(f"{size} and mean differ in unit", "Both multiply the load, so give them one", path)
    if table.ignored:
        warnings.append(f"{path.name}: these columns are not used: {listing(table.ignored)}.")
    used = (amplitude > 0) & (count > 0)
    if not used.any():
        raise InputError("no row has both an amplitude and cycles", "Give one that has", path)
    return Spectrum(amplitude[used], None if mean is None else mean[used], count[used])


def _one_of(table: Table, path: Path, one: str, other: str) -> str | None:
    present = [name for name in (one, other) if name in table.columns]
    if len(present) > 1:
        raise InputError(f"it has both '{one}' and '{other}'", "Keep one", path)
    return present[0] if present else None


def _level(table: Table, path: Path) -> str:
    """A column of levels holds their amplitudes, unless it only numbers them."""
    level = table.columns.get("level")
    if level is None or table.ignored or (len(level) > 1 and (np.abs(np.diff(level)) == 1).all()):
        among = f" among {listing(table.ignored)}" if table.ignored else ""
        raise InputError(f"there is no column of amplitudes{among}", "Head it 'amplitude', or 'range'", path)
    return "level"
