"""Stress under Abaqus's labels, as every format hands it to the join."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from fepost.core.arrays import Field, Index, Mask
from fepost.core.errors import InputError
from fepost.core.tensors import mises
from fepost.readers.results import Location
from fepost.readers.scalars import isotropic

COMPONENTS = ("S11", "S22", "S33", "S12", "S23", "S13")  # in the order of `tensors`
UNMARKED, LOCAL, GLOBAL = range(3)  # what a file says of a row's axes
MAX_LABEL = 999_999_999  # Abaqus's own limit
ALL_COMPONENTS = "Write all components of S"

# Those of shells and plane stress, of plane strain and rings, and of solids; then of trusses and beams.
_WHOLE = ({"S11", "S22", "S12"}, {"S11", "S22", "S33", "S12"}, set(COMPONENTS))
_OF_LINES = ({"S11"}, {"S11", "S12"})


@dataclass(frozen=True, eq=False)
class Rows:
    label: Index  # of the element; for nodal values, of the node
    spot: Index  # the number of the integration point, or the label of the element's node; else 0
    values: Field  # (rows, 6), NaN for a component that the file lacks
    level: Field  # where in a shell's thickness, or NaN
    axes: Index
    position: Field  # (rows, 3), or NaN
    instance: str = ""

    @classmethod
    def of(
        cls,
        label: Index,
        spot: Index | int,
        values: Field,
        level: Field | float = np.nan,
        axes: Index | int = UNMARKED,
        position: Field | float = np.nan,
        instance: str = "",
    ) -> "Rows":
        count = len(label)
        spot, level, axes = (np.broadcast_to(column, count) for column in (spot, level, axes))
        return cls(label, spot, values, level, axes, np.broadcast_to(position, (count, 3)), instance)

    @classmethod
    def of_scalar(
        cls, label: Index, spot: Index | int, values: Field, level: Field | float = np.nan, instance: str = ""
    ) -> "Rows":
        """Rows with NaN, which a table has for elements without the quantity, are left out."""
        return cls.of(label, spot, isotropic(values), level, GLOBAL, instance=instance)[~np.isnan(values)]

    @classmethod
    def joined(cls, tables: Sequence["Rows"]) -> "Rows":
        if len(tables) == 1:
            return tables[0]
        columns: dict[str, Any] = {
            name: np.concatenate([getattr(t, name) for t in tables]) for name in _COLUMNS
        }
        return cls(**columns)

    def __len__(self) -> int:
        return len(self.label)

    def __getitem__(self, chosen: Index | Mask) -> "Rows":
        if chosen.dtype == bool and chosen.all():
            return self
        return replace(self, **{name: getattr(self, name)[chosen] for name in _COLUMNS})

    @property
    def peak(self) -> float:
        return float(mises(np.nan_to_num(self.values)).max(initial=0))


_COLUMNS = [column.name for column in fields(Rows) if column.name != "instance"]


@dataclass(frozen=True, eq=False)
class State:
    """A frame before it meets its mesh."""

    name: str
    location: Location
    tables: Callable[[], list[Rows]]
    warnings: tuple[str, ...] = ()
    unstressed: Callable[[], Mask] | None = None  # elements of the mesh that have no rows because all are 0


Scalars = Callable[[], Iterable[tuple[str, State]]]  # lists each scalar's name and state


def pair(first: Index, second: Index) -> Index:
    """One number that sorts as the two do."""
    return (first.astype(np.int64) << 32) + second


def merged(rows: Rows) -> tuple[Rows, Index]:
    """One row for each place, sorted, and the labels of those whose rows contradict each other.

    Tables may overlap, or share the components between them. Of rows that differ, the more stressed counts.
    """
    key, level = pair(rows.label, rows.spot), np.nan_to_num(rows.level, nan=-2)
    step = np.diff(key)
    if ((step > 0) | ((step == 0) & (np.diff(level) > 0))).all():
        return rows, np.empty(0, np.int64)
    order = np.lexsort((mises(np.nan_to_num(rows.values)), level, key))
    rows = rows[order]
    last = np.append((np.diff(key[order]) != 0) | (np.diff(level[order]) != 0), True)
    place = np.cumsum(last) - last
    values = np.full((place[-1] + 1, 6), np.nan)
    for component, column in enumerate(rows.values.T):
        known = ~np.isnan(column)
        values[place[known], component] = column[known]
    scale = np.abs(np.nan_to_num(values)).max(axis=1, keepdims=True)
    differs = (np.abs(values[place] - rows.values) > 1e-3 * scale[place]).any(axis=1)  # tables round apart
    return replace(rows[last], values=values), np.unique(rows.label[differs])


def tensors(names: Sequence[str], table: Field) -> Field:
    """``(rows, 6)`` from the columns of a table that are named as components."""
    values = np.full((len(table), 6), np.nan)
    for column, name in enumerate(names):
        if name in COMPONENTS:
            values[:, COMPONENTS.index(name)] = table[:, column]
    return values


def labels(column: Field) -> Index:
    wrong = ~((column >= 0) & (column <= MAX_LABEL) & (column == np.floor(column)))
    if wrong.any():
        cause = f"{column[wrong][0]:g} stands where the label of an element, node or point belongs"
        raise InputError(cause, "Write the file again, and leave its columns as they are")
    return column.astype(np.int64)


def lacking(names: Iterable[str]) -> list[str]:
    """The components that these lack to be the whole stress of some kind of element."""
    given = set(names) & set(COMPONENTS)
    return [] if given in _OF_LINES else sorted(next(whole for whole in _WHOLE if given <= whole) - given)
