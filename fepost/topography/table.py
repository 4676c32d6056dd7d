"""Profiles, xyz lists and matrices in text."""

import re
from dataclasses import replace

import numpy as np

from fepost.core.arrays import Field
from fepost.core.errors import InputError
from fepost.core.numbers import is_number
from fepost.core.tables.rows import text_rows
from fepost.topography import preamble
from fepost.topography.block import Block, read_block
from fepost.topography.grid import from_axes, from_points, from_profile
from fepost.topography.surface import Layout, Surface, setting

_NAMES = {"x": "x|xy|lateral|positions?", "z": "z|heights?|values?|data|höhe"}
_MARKERS = [
    sign * (10.0**digits - less) for sign in (1, -1) for digits in range(3, 8) for less in (1, 0.1, 0.01)
]


def from_text(text: str, layout: Layout, warnings: list[str]) -> Surface:
    block = read_block(text)
    width = int(np.flatnonzero(np.isfinite(block.values).any(axis=0))[-1]) + 1
    counts = range(width, min(block.values.shape[1], width + 9) + 1)  # empty columns may have names too
    headers = next(filter(None, (preamble.headers(block.above, block.separator, n) for n in counts)), [])
    block = replace(block, values=block.values[:, : max(width, len(headers))])
    last = block.above[-1].strip() if block.above else ""
    ends_like_a_row = width < 4 and re.search(r"[,;\s]-?\d+[.,]\d+$", last)
    if ends_like_a_row and any(
        map(preamble.unit_in, preamble.headers(block.above[:-1], block.separator, width))
    ):
        raise InputError(f"'{last[:40]}' beneath the header is no row of numbers", "Correct the line")
    if block.separator == "," and not headers and not layout.columns and width in (2, 4):
        _refuse_split_decimals(block)
    columns = _columns(block, headers, layout, warnings)
    if not columns:
        return _matrix(block, layout, warnings)
    stated = [
        (preamble.unit_in(headers[column]) if headers else None)
        or preamble.stated_unit(block.above, _NAMES[kind])
        for column, kind in zip(columns, "xxz"[-len(columns) :], strict=True)
    ]
    if len(columns) == 3:
        stated[1] = stated[1] or stated[0]
    *sizes, z_size = resolve_units(stated, layout, warnings)
    z = z_size * without_markers(block.values[:, columns[-1]], warnings)
    if not sizes:
        step = _spacing(block, layout, (1, len(z)))[0]
        return Surface(z[None], (step, step))
    if layout.spacing:
        raise InputError("the table has positions of its own", "Remove the spacing")
    places = block.values[:, columns[:-1]] * sizes
    known = np.isfinite(places).all(axis=1)
    if known.sum() < 2:
        raise InputError("the rows have no positions", f"Name the columns with {setting('columns', '1,2')}")
    if len(sizes) == 2:
        return from_points(places[known, 0], places[known, 1], z[known])
    cursors, results = preamble.stated_result(block.above)
    return replace(
        from_profile(places[known, 0], z[known], block.lines[known]), cursors=cursors, stated=results
    )


def _refuse_split_decimals(block: Block) -> None:
    values = block.values[np.isfinite(block.values).all(axis=1)]
    if len(values) and (values == values.round()).all() and (np.diff(values[:, 0]) <= 0).any():
        remedy = f"With decimal commas, separate columns by semicolons; else give {setting('columns', '1,2')}"
        raise InputError("the commas may be decimal marks or separate columns", remedy)


def _columns(block: Block, headers: list[str], layout: Layout, warnings: list[str]) -> list[int]:
    """Those of z; of x and z; or of x, y and z. None for a matrix."""
    width = block.values.shape[1]
    if layout.columns:
        if max(layout.columns) > width:
            raise InputError(f"there is no column {max(layout.columns)}", f"The table has {width}")
        return [column - 1 for column in layout.columns]
    roles = [preamble.role_of(header) for header in headers]
    used = [int(i) for i in np.flatnonzero(np.isfinite(block.values).any(axis=0))]
    if roles.count("x") == 1 and roles.count("z") + (roles.count("y") == 1 and "z" not in roles) == 1:
        columns = [roles.index(role) for role in "xyz" if role in roles]
        if unused := [headers[i] for i in used if i not in columns]:
            warnings.append(f"The column '{unused[0][:40]}' is not used.")
        return columns
    if len(used) > 2 and "z" in roles and "x" in roles:
        raise InputError("several columns may be meant", f"Choose with {setting('columns', '1,2')}")
    return used if len(used) <= 3 else []


def resolve_units(stated: list[float | None], layout: Layout, warnings: list[str]) -> list[float]:
    """The size of each unit; the last is that of the heights. The user's word counts before the file's."""
    sizes, missing = [], {}
    for size, kind in zip(stated, "xxz"[-len(stated) :], strict=True):
        unit, name = (layout.x_unit, "positions") if kind == "x" else (layout.z_unit, "heights")
        given = preamble.unit_size(unit) if unit else None
        if given and size and not np.isclose(given, size, atol=0):
            warnings.append(f"The {name} are taken in {unit}, though the file states another unit.")
        if not (size := given or size):
            missing[name] = setting(f"{kind}_unit", "mm" if kind == "x" else "um")
        sizes.append(size or 0.0)
    if missing:
        remedy = (
            f"Give {' and '.join(missing.values())}, or a header such as 'x [mm], z [um]', with no factor"
        )
        raise InputError(f"the unit of the {' and of the '.join(missing)} is not stated", remedy)
    return sizes


def without_markers(heights: Field, warnings: list[str]) -> Field:
    """Some instruments write a huge number, or -9999, where they saw nothing."""
    heights = np.where(np.abs(heights) < 1e30, heights, np.nan)
    marked = np.isin(heights.round(2), _MARKERS)
    if marked.any() and len(rest := heights[~marked & ~np.isnan(heights)]):
        marked &= np.abs(heights - np.median(rest)) > 3 * np.ptp(rest)
        if marked.any():
            warnings.append(f"Heights of {heights[marked][0]:g} are taken as gaps.")
    return np.where(marked, np.nan, heights)


def _spacing(block: Block, layout: Layout, shape: tuple[int, ...]) -> tuple[float, ...]:
    if spacing := layout.spacing or preamble.stated_spacing(block.above, shape):
        return spacing
    remedy = f"Give {setting('spacing', '0.5um')}, or name its columns with {setting('columns', '1,2')}"
    raise InputError("the table seems to hold heights alone, and their spacing is not stated", remedy)


def _is_axis(values: Field) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and bool(np.ptp(steps) < 0.2 * abs(steps.mean()))


def _matrix(block: Block, layout: Layout, warnings: list[str]) -> Surface:
    """x runs along the rows. The first row and column may hold the positions."""
    values, corner = block.values, ""
    for row in text_rows(block.above[-1:], block.separator):
        if len(row.cells) == values.shape[1] and all(map(is_number, row.cells[1:])):
            corner, top = (
                row.cells[0],
                [float(re.sub(r"[^-+\d.eE]", "", c.replace(",", "."))) for c in row.cells[1:]],
            )
            values = np.vstack([[np.nan, *top], values])
    z_unit = preamble.stated_unit(block.above, _NAMES["z"] + "|")
    if _is_axis(values[1:, 0]) and _is_axis(values[0, 1:]) and not abs(values[0, 0]) > 0:
        if layout.spacing:
            raise InputError("the table has positions of its own", "Remove the spacing")
        x_unit = preamble.stated_unit(block.above, _NAMES["x"]) or preamble.unit_in(corner)
        x_size, z_size = resolve_units([x_unit, z_unit], layout, warnings)
        heights = z_size * without_markers(values[1:, 1:], warnings)
        return from_axes(x_size * values[0, 1:], x_size * values[1:, 0], heights)
    for name, edge, next_ in (("column", values[:, 0], values[:, 1]), ("row", values[0], values[1])):
        if _is_axis(edge) and not _is_axis(next_):
            remedy = f"For a matrix remove it; for a profile give {setting('columns', '1,2')}"
            raise InputError(f"the first {name} looks like positions, not heights", remedy)
    spacing = _spacing(block, layout, values.shape)
    (size,) = resolve_units([z_unit], layout, warnings)
    return Surface(size * without_markers(values, warnings), (spacing[-1], spacing[0]))
