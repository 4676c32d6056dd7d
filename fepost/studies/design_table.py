"""A design that the user lists: a column for each key, a row for each variant."""

import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

from fepost.core.errors import InputError, listing
from fepost.core.numbers import Notation, is_number
from fepost.core.tables import MAX_BYTES
from fepost.core.tables.headers import bare_unit
from fepost.core.tables.rows import Row, notation_of, number_in, text_rows, workbook_rows
from fepost.core.text import decode, read_bytes
from fepost.job.overrides import parse_setting
from fepost.studies.designs import Variants, check_count
from fepost.studies.factors import Factor, measure

_HEADER = re.compile(r"(.*?)\s*([\[(][^\[\]()]*[\])])?", re.DOTALL)


def read_design(
    path: Path, what: str = "variants", tidy: Callable[[list[Row]], list[Row]] = list
) -> tuple[list[Factor], Variants]:
    """``tidy`` may drop rows and columns that are no part of the table."""
    try:
        rows, separator = _rows(read_bytes(path, MAX_BYTES + 1), tidy)
        if len(rows) < 2:
            raise InputError(f"the table has no {what}", "Put the keys in its first row, and values beneath")
        header, *body = rows
        check_count(len(body), "")
        for row in body:
            if len(row.cells) != len(header.cells) or not all(row.cells):
                filled = sum(map(bool, row.cells))
                cause = f"the header has {len(header.cells)} columns, but this row fills {filled}"
                remedy = "Fill every cell. With decimal commas, separate the columns by semicolons"
                raise InputError(cause, remedy, place=f"line {row.line}")
        notation = notation_of((cell for row in body for cell in row.cells), separator)
        factors = [_column(header, body, index, notation) for index in range(len(header.cells))]
    except InputError as fault:
        raise fault.at(path) from None
    return factors, list(zip(*(factor.levels or [] for factor in factors), strict=True))


def _rows(data: bytes, tidy: Callable[[list[Row]], list[Row]]) -> tuple[list[Row], str]:
    if len(data) > MAX_BYTES:
        raise InputError(f"the table is larger than {MAX_BYTES // 10**6} MB", "Remove rows or columns")
    if data.startswith(b"PK\x03\x04"):
        sheets = {name: rows for name, rows in workbook_rows(data).items() if rows}
        if len(sheets) > 1:
            raise InputError(f"several sheets are filled: {listing(sheets)}", "Hide all but one")
        return tidy([row for rows in sheets.values() for row in rows if not row.comment]), ""
    lines = decode(data).split("\n")

    def rows(separator: str, most: int | None = None) -> list[Row]:
        return tidy(list(islice((row for row in text_rows(lines, separator) if not row.comment), most)))

    def width(separator: str) -> int:
        return next((len(row.cells) for row in rows(separator, 200)), 0)

    separator = max(";\t,", key=width)  # a single column may then have decimal commas
    return rows(separator), separator


def _column(header: Row, body: list[Row], index: int, notation: Notation) -> Factor:
    parts = _HEADER.fullmatch(header.cells[index])
    assert parts is not None
    key, unit, values, line = parts[1], bare_unit(parts[2] or ""), [], header.line
    try:
        scale, base = (measure(f"1 {unit}") if unit else None) or (1.0, "")
        if unit and not base:
            raise InputError(f"'{unit}' is no known unit of length, area, volume or stress", "Remove it")
        for row in body:
            line, cell = row.line, row.cells[index]
            values.append(
                float(f"{scale * number_in(cell, notation):.15g}") if unit else _value(cell, notation)
            )
    except InputError as fault:
        raise fault.at(None, f"line {line}, column '{key}'") from None
    return Factor(key, values, None, base)


def _value(cell: str, notation: Notation) -> Any:
    if re.fullmatch(r"[-+]?[0-9]{1,18}", cell):
        return int(cell)
    if is_number(cell):
        return number_in(cell, notation)
    if cell.lower() in ("true", "false"):  # spreadsheets write capitals
        return cell.lower() == "true"
    value = parse_setting(f"cell={cell}")[1]
    return value if isinstance(value, list | dict | float) else cell
