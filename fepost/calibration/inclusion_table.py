"""A metallographer's table of inclusions: the largest of each section, class counts, or particles."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost.core.arrays import Field, Index, Mask
from fepost.core.errors import InputError, listing
from fepost.core.tables import Column, Table, read_table
from fepost.core.tables.cells import read_cells
from fepost.defects.murakami import MICROMETRE, Kind

_ROOT_AREA = ("sqrt area", "root area", "√area", "√A", "sqrt A", "wurzel area", "größe", "defect size")
_CLASS = Column("class", None, ("size class", "klasse", "größenklasse", "largest class"))
_BOUNDS = (
    Column("lower", "area", ("lower area", "lower bound", "min area", "area min")),
    Column("upper", "area", ("upper area", "upper bound", "max area", "area max")),
)
_NUMBERS = (
    Column("size", "length", (*_ROOT_AREA, *(f"{name} max" for name in _ROOT_AREA))),
    Column("area", "area", ("fläche", "particle area", "inclusion area")),
    Column("diameter", "length", ("ECD", "durchmesser", "equivalent diameter")),
    Column("length", "length", ("länge",)),
    Column("width", "length", ("breite",)),
    _CLASS,
    *_BOUNDS,
    Column("count", None, ("anzahl", "counts")),
    *(Column(axis, "length", (f"stage {axis}", f"{axis} position")) for axis in "xy"),
)
_WORDS = (
    Column("kind", None, ("type", "typ", "art", "einschlusstyp")),
    Column("section", None, ("schliff", "specimen", "sample", "probe", "field", "feld")),
)
# The letters are the types of SEP 1571. A silicate counts as an oxide, the more harmful kind.
_KINDS: dict[Kind, str] = {
    "sulfide": r"sul(f|ph)ide?s?|mns|a|d[ _-]?sulf",
    "oxide": r"oxide?s?|al2o3|sili[ck]ate?s?|b|c|d",
    "grain": r"grains?|korn",
}
_LARGEST = 3.0  # mm
_POWERS = {
    "size": 1,
    "diameter": 1,
    "length": 1,
    "width": 1,
    "area": 2,
    "lower": 2,
    "upper": 2,
}  # of a length


@dataclass(frozen=True, eq=False)
class Inclusions:
    """The rows of one kind. Areas are in mm²."""

    kind: Kind
    section: Index | None
    area: Field | None  # of each inclusion
    bounds: Field | None  # (2, rows): of the row's class
    count: Field | None
    centre: Field | None  # (rows, 2)


@dataclass(frozen=True, eq=False)
class Classes:
    number: Field  # rising
    bounds: Field  # (2, classes)


def read_inclusions(
    path: Path, kind: Kind | None, classes: Classes | None, warnings: list[str]
) -> list[Inclusions]:
    """One entry for each kind in the table. ``kind`` chooses one, or names that of a table without kinds."""
    try:
        table, words = _read(path, warnings)
        kinds = np.array(list(_kinds(words["kind"], table)) if "kind" in words else [kind or "sulfide"])
        if "kind" not in words and not kind:
            warnings.append("The inclusions are taken as sulfides. Oxides are more harmful: see --kind.")
        if re.search(r"[%/²^]|\b(per|pro|je)\b|m-?2", unit := table.units.get("count", "")):
            warnings.append(
                f"The counts are in {unit}, but are taken as numbers of inclusions. The size holds; its "
                "interval and the number per area need the plain counts."
            )
        columns = _in_mm(table, warnings)
        area, bounds = _areas(columns), _bounds(table, columns, classes)
        if area is None and bounds is None:
            raise InputError("no column holds a size", "Give size (the root of the area), area, or class")
    except InputError as fault:
        raise fault.at(path) from None
    section = np.unique(words["section"], return_inverse=True)[1] if "section" in words else None
    centre = np.column_stack([columns["x"], columns["y"]]) if {"x", "y"} <= columns.keys() else None

    def of(name: Kind) -> Inclusions:
        rows = np.broadcast_to(kinds == name, len(table.lines))

        def cut(values: Field | None, axis: int = 0) -> Field | None:
            return None if values is None else values.compress(rows, axis)

        return Inclusions(
            name, cut(section), cut(area), cut(bounds, 1), cut(columns.get("count")), cut(centre)
        )

    if kind and kind not in kinds:
        raise InputError(f"the table has no {kind}s", "Leave out --kind", path)
    return [of(name) for name in _KINDS if name in kinds and kind in (None, name)]


def read_classes(path: Path, warnings: list[str]) -> Classes:
    """A class without a lower bound begins where the one before it ends."""
    table = read_table(path, (_CLASS, *_BOUNDS))
    try:
        columns = _in_mm(table, warnings)
        if not {"class", "upper"} <= columns.keys():
            raise InputError("the classes are incomplete", "Give the columns class and upper, an area")
        number, upper = columns["class"], columns["upper"]
        rising = (np.diff(number, prepend=-np.inf) > 0) & (np.diff(upper, prepend=0) > 0)
        _refuse(table, ~rising, "the classes are out of order", "Sort them by rising number and area")
    except InputError as fault:
        raise fault.at(path) from None
    first = upper[0] ** 2 / upper[1] if len(upper) > 1 else 0  # as wide as the next, on a log scale
    return Classes(number, np.array([columns.get("lower", np.append(first, upper[:-1])), upper]))


def _refuse(table: Table, wrong: Mask, cause: str, remedy: str) -> None:
    for row in np.flatnonzero(wrong)[:1]:
        raise InputError(cause, remedy, place=f"line {table.lines[row]}")


def _read(path: Path, warnings: list[str]) -> tuple[Table, dict[str, list[str]]]:
    """The columns of numbers, and those of words."""
    try:
        cells = read_cells(path, (*_NUMBERS, *_WORDS))
    except InputError as fault:
        try:
            table = read_table(path, (*_NUMBERS, *_WORDS), lone="size")
        except InputError:
            raise fault from None
        if set(table.columns) != {"size"}:
            raise
        warnings.append(f"The one column of {path.name} is taken as the root of the area.")
        return table, {}
    if cells.ignored:
        warnings.append(f"{path.name}: these columns are not used: {listing(cells.ignored)}.")
    words = {column.name: cells.texts[column.name] for column in _WORDS if column.name in cells.texts}
    return Table.of(cells, _NUMBERS), words


def _kinds(words: list[str], table: Table) -> Iterator[Kind]:
    for word, line in zip(words, table.lines, strict=True):
        known = [kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, word, re.IGNORECASE)]
        if not known:
            raise InputError(
                f"'{word[:40]}' is no known kind", "Write sulfide or oxide", place=f"line {line}"
            )
        yield known[0]


def _in_mm(table: Table, warnings: list[str]) -> dict[str, Field]:
    """Sizes without a unit are mm as everywhere, unless only micrometres make sense for one of them."""
    columns = dict(table.columns)
    for name in (name for name in columns if name not in ("class", "x", "y")):
        _refuse(table, columns[name] < 0, f"the {name} is negative", "Correct it")
    powers = {name: power for name, power in _POWERS.items() if name in columns}
    bare = [name for name in powers if name not in table.units]
    # All alike: a stringer 80 long and 2 wide is not 2 mm wide.
    if in_microns := any(columns[name].max() > _LARGEST ** powers[name] for name in bare):
        for name in bare:
            columns[name] = columns[name] * MICROMETRE ** powers[name]
            warnings.append(f"The column {name} has no unit, and is read as µm{'²' * (powers[name] > 1)}.")
    for name, power in powers.items():
        remedy = "State the unit in the header" if name in bare else "Check the unit"
        _refuse(table, columns[name] > _LARGEST**power, f"the {name} is too large for an inclusion", remedy)
    axes = [axis for axis in "xy" if axis in columns and axis not in table.units]
    if axes and (in_microns or any(unit != "mm" for unit in table.units.values())):
        warnings.append(
            f"The positions {' and '.join(axes)} have no unit, and are read as mm. If they are µm, say so in "
            "the header, or no neighbours are merged."
        )
    return columns


def _areas(columns: dict[str, Field]) -> Field | None:
    if "area" in columns or "size" in columns:
        return columns["size"] ** 2 if "size" in columns else columns["area"]
    if "diameter" in columns:
        return np.pi / 4 * columns["diameter"] ** 2
    return np.pi / 4 * columns["length"] * columns["width"] if {"length", "width"} <= columns.keys() else None


def _bounds(table: Table, columns: dict[str, Field], classes: Classes | None) -> Field | None:
    if {"lower", "upper"} <= columns.keys():
        bounds = np.array([columns["lower"], columns["upper"]])
    elif "class" in columns and classes:
        unknown = ~np.isin(columns["class"], classes.number)
        _refuse(table, unknown, "this class is not among those of --classes", "Add it there")
        bounds = classes.bounds[:, np.searchsorted(classes.number, columns["class"])]
    elif "class" in columns and _areas(columns) is None:
        remedy = "Name a table of class and upper area with --classes, or add the columns lower and upper"
        raise InputError("the classes have no bounds", remedy)
    else:
        return None
    _refuse(table, bounds[1] <= bounds[0], "the upper bound is not above the lower", "Correct it")
    return bounds
