"""A user's table of a load over time."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.core.errors import InputError, listing
from fepost.core.tables import Column, Table, read_table
from fepost.loading.loads import Wave

_TIME = Column("time", None, ("t", "zeit", "angle", "winkel"))
_NAMES = (
    "load",
    "factor",
    "signal",
    "amplitude",
    "force",
    "stress",
    "last",
    "wert",
    "faktor",
    "kraft",
    "spannung",
)
_COUNTERS = Column("step", None, ("index", "n", "i", "nr", "schritt"))
_JUMP = 1e-9  # of the period: how soon the first row follows a last one that differs from it


def read_history(path: Path, column: str | None) -> tuple[Wave, float | None]:
    """One period, and its length where the table has times. Without them the rows are evenly spaced."""
    table = _read(path, column)
    values = table.columns["value"] / (100 if table.units.get("value") == "%" else 1)
    if not np.ptp(values):
        raise InputError("the history does not change", "For a static load give `mean` alone", path)
    if "time" not in table.columns:
        return Wave.even(values.tolist()), None
    time = table.columns["time"]
    for row in np.flatnonzero(np.diff(time) <= 0)[:1]:
        cause = f"times are out of order: {time[row + 1]:g} follows {time[row]:g}"
        raise InputError(cause, "Sort the rows by rising time", path, f"line {table.lines[row + 1]}")
    span = float(time[-1] - time[0])
    share = np.minimum((time - time[0]) / span, 1 - _JUMP)
    end = -1 if values[-1] == values[0] else None
    return Wave(tuple(share[:end].tolist()), tuple(values[:end].tolist())), span


def _read(path: Path, column: str | None) -> Table:
    def read(*names: str, required: bool = True) -> Table:
        table = read_table(path, (_TIME, _COUNTERS, Column("value", None, names, required)), lone="value")
        return replace(table, units={"value": "%"}) if "%" in names[0] else table  # a name with its unit

    if column:
        return read(column)
    table = read(*_NAMES, required=False)
    if "value" in table.columns and not table.ignored:
        return table
    if "value" not in table.columns and len(table.ignored) == 1:
        return read(table.ignored[0])
    cause = f"it is not clear which column holds the load, beside {listing(table.ignored) or 'the time'}"
    raise InputError(cause, "Name it with `column`", path)
