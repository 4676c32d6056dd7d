"""From a file to named columns of numbers in mm and MPa."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.errors import InputError
from fepost.core.tables.cells import Cells
from fepost.core.tables.headers import Column
from fepost.core.tables.opening import open_table

MAX_BYTES = 50_000_000
_MULTIPLE = re.compile(
    r"10\s*(\^|\*\*|[⁰¹²³⁴-⁹⁻])|\de[-+]?\d|^(1?/|[x\u00d7*·])?\s*(10+|0[.,]0*1)\b|‰"
    r"|\b(mio|tsd|tausend|thousand|million)",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Table:
    columns: dict[str, Field]  # those found, in mm and MPa
    lines: Index  # where each row stands in the file, from 1
    units: dict[str, str]  # as written, where given
    ignored: tuple[str, ...]  # headers that mean none of the columns

    @classmethod
    def of(cls, cells: Cells, columns: Sequence[Column]) -> "Table":
        """Those of the columns that the cells hold."""
        present = [column for column in columns if column.name in cells.texts]
        for column in present:
            if not column.quantity and _MULTIPLE.search(unit := cells.units.get(column.name, "")):
                cause = f"'{unit}' may multiply the values or divide them"
                place = f"column '{column.name}'"
                raise InputError(cause, "Give the plain values, without that factor", place=place)
        notation = cells.notation(text for column in present for text in cells.texts[column.name])
        values = {column.name: cells.numbers(column.name, notation, column.quantity) for column in present}
        return cls(values, np.array(cells.lines), cells.units, cells.ignored)


def read_table(path: str | PathLike[str], columns: Sequence[Column], lone: str | None = None) -> Table:
    """Read these columns from a text table or an Excel workbook.

    Encoding, separator and decimal mark are found from the file. Where it leaves the meaning of a
    value open, an `InputError` names line, column and value. A text of one column, under any header or
    none, is the column ``lone``.
    """
    try:
        return Table.of(Cells.of(open_table(path, columns, MAX_BYTES, lone)), columns)
    except InputError as fault:
        raise fault.at(path) from None
