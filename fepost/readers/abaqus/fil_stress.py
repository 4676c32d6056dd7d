"""The frames and the stress in the records of one increment of a .fil."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.errors import InputError
from fepost.core.tensors import rotate
from fepost.readers.abaqus.fil_records import Records
from fepost.readers.abaqus.rows import GLOBAL, UNMARKED, Rows
from fepost.readers.results import BEST_FIRST, BUCKLING, MODE, Location
from fepost.readers.source import SOLVE_AGAIN

INCREMENT, _MODE, _HEADER, _POSITION, _STRESS, _DIRECTIONS = 2000, 1980, 1, 8, 11, 85
_CODES: dict[Location, int] = {"integration-points": 0, "centroids": 1, "element-nodes": 2, "nodes": 4}
_SHEAR = [3, 5, 4]  # the columns of 12, 13 and 23
_BUCKLE = 42
_SCALED = "This frame is a spectrum or random response: its components have no sign, and no common instant."
_CAUTIONS = {41: MODE, _BUCKLE: BUCKLING, 47: MODE, 93: _SCALED, 94: _SCALED}  # by procedure


@dataclass(frozen=True)
class Span:
    """The records of one frame."""

    first: int
    stop: int
    name: str
    location: Location
    warnings: tuple[str, ...]
    complex: bool


def spans(records: Records, key: int = _STRESS) -> Iterator[Span]:
    """An increment is one frame, or one for each of its modes, if it has records with this key."""
    begins, step, procedure = records.having(INCREMENT, _MODE), "", 0
    for first, stop in zip(begins, [*begins[1:], len(records.starts)], strict=False):
        one = np.array([first])
        if records.keys[first] == INCREMENT:
            procedure, number, increment = records.integers(one, 4, 3)[0]
            step = f"step {number}"
            name, caution = f"{step}, increment {increment}, time {records.reals(one, 0, 1)[0, 0]:.7g}", ""
        else:
            name, caution = f"{step}, mode {records.integers(one, 0, 1)[0, 0]}", MODE
        stress, header = _with_headers(records, key, first, stop)
        codes = records.integers(header, 3, 1)[:, 0]
        if location := next((place for place in BEST_FIRST if (codes == _CODES[place]).any()), None):
            caution = _CAUTIONS.get(procedure, caution)
            paired = (records.sizes(stress) == 2 * records.integers(header, 5, 2).sum(axis=1)).all()
            yield Span(first, stop, name, location, (caution,) * bool(caution), bool(paired))


def at_location(records: Records, key: int, span: Span) -> tuple[Index, Index]:
    """The frame's records with this key, and their headers."""
    found, header = _with_headers(records, key, span.first, span.stop)
    here = records.integers(header, 3, 1)[:, 0] == _CODES[span.location]
    return found[here], header[here]


def read_stress(records: Records, span: Span) -> Rows:
    stress, header = at_location(records, _STRESS, span)
    label, spot, section = records.integers(header, 0, 3).T
    direct, shear = records.integers(header, 5, 2).T
    fits = (
        (direct >= 0)
        & (direct <= 3)
        & (shear >= 0)
        & (shear <= 3)
        & (records.sizes(stress) == direct + shear)
    )
    if not (fits & (label > 0) & (spot >= 0)).all():
        raise InputError("a stress record does not fit its header", SOLVE_AGAIN)
    values, layout = np.full((len(stress), 6), np.nan), 4 * direct + shear
    for own in np.flatnonzero(np.bincount(layout)):
        columns, rows = [*range(own // 4), *_SHEAR[: own % 4]], np.flatnonzero(layout == own)
        values[rows[:, None], np.array(columns, int)] = records.reals(stress[rows], 0, len(columns))

    marks, position = np.full(len(stress), UNMARKED, np.int8), np.full((len(stress), 3), np.nan)
    found, rows = _beside(records, _POSITION, header, span)
    position[rows] = records.vectors(found, 0)
    found, rows = _beside(records, _DIRECTIONS, header, span)
    values[rows], marks[rows] = rotate(np.nan_to_num(values[rows]), _axes(records, found)), GLOBAL
    return Rows.of(label, spot, values, np.where(section > 0, section, np.nan), marks, position)


def _with_headers(records: Records, key: int, first: int, stop: int) -> tuple[Index, Index]:
    """The records with this key, and the header that precedes each."""
    headers, found = (first + np.flatnonzero(records.keys[first:stop] == own) for own in (_HEADER, key))
    at = np.searchsorted(headers, found) - 1
    if (at < 0).any():
        raise InputError(f"a record with key {key} has no header", SOLVE_AGAIN)
    return found, headers[at]


def _beside(records: Records, key: int, headers: Index, span: Span) -> tuple[Index, Index]:
    """The records with this key that share a header with a stress, and the rows of that stress."""
    found, own = _with_headers(records, key, span.first, span.stop)
    at = np.searchsorted(own, headers)
    rows = np.flatnonzero(np.append(own, -1)[at] == headers)
    return found[at[rows]], rows


def _axes(records: Records, found: Index) -> Field:
    """As columns. A record holds the first two."""
    first, second = records.reals(found, 0, 6).reshape(-1, 2, 3).swapaxes(0, 1)
    if np.abs([first, second]).max(initial=0) < 2:
        axes = np.stack([first, second, np.cross(first, second)], axis=-1)
        if np.allclose(axes.swapaxes(1, 2) @ axes, np.eye(3), atol=1e-4):
            return axes
    raise InputError("local directions are no unit vectors at right angles", SOLVE_AGAIN)
