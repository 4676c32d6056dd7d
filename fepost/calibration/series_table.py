"""From a laboratory's table to a series of tests."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.calibration import outcomes
from fepost.calibration.lab_words import CYCLES, LOADS, OUTCOMES, RATIO, SERIES, verdicts_in
from fepost.calibration.series import Series
from fepost.core import units
from fepost.core.arrays import Field
from fepost.core.errors import InputError, listing, suggest
from fepost.core.numbers import Notation, read_number
from fepost.core.tables import Column
from fepost.core.tables.cells import Cells, read_cells
from fepost.core.tables.rows import Stored, number_in

MOST_TESTS = 10_000
_POWER = re.compile(
    r"(?:(?<=\d)\s*[x*\u00b7\u00d7\u22c5]\s*|^[x*\u00b7\u00d7]?\s*)10\s*(?:\^|\*\*)\s*\+?(\d+)"
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_COUNT = re.compile(r"(\d(?:[\d.,'\u2019\s]*\d)?(?:[eE][-+]?\d+)?)?\s*(.*)", re.DOTALL)
_MULTIPLES = {"k": 1e3, "tsd": 1e3, "thousand": 1e3, "thousands": 1e3, "tausend": 1e3} | dict.fromkeys(
    ("m", "mio", "mill", "million", "millions", "millionen"), 1e6
)
_COUNTED = re.compile(r"(cycles?|cyc|zyklen|lastwechsel|lastspiele|schwingspiele|lw|ssp?|\bn)\.?$", re.I)


def read_series(
    path: Path,
    cycle_limit: float | None = None,
    series: str | None = None,
    headers: Mapping[str, str | None] | None = None,
) -> Series:
    """``headers`` names the columns for load, cycles and result, where fepost does not find them."""
    if cycle_limit is not None and not 0 < cycle_limit < np.inf:
        raise InputError(f"a cycle limit of {cycle_limit:g} is not possible", "Give one such as 1e7")
    try:
        table = read_cells(path, _columns(headers or {}))
        if len(table.lines) > MOST_TESTS:
            raise InputError(f"the table has more than {MOST_TESTS:,} tests", "Give one series")
        table = table.rows(
            [i for i, row in enumerate(zip(*table.texts.values(), strict=True)) if {*row} - {"", "-"}]
        )
        return replace(_series(_one_series(table, series), cycle_limit), file=path).without_stopped()
    except InputError as fault:
        raise fault.at(path) from None


def _columns(headers: Mapping[str, str | None]) -> list[Column]:
    columns: list[Column] = []
    for name, known in (("load", LOADS), ("cycles", (CYCLES,)), ("result", OUTCOMES)):
        header = headers.get(name)
        columns += [Column(f"named {name}", aliases=[header], required=True)] if header else known
    # Of two columns with one header, the later gets it.
    return sorted([*columns, RATIO, SERIES], key=lambda column: column.required)


def _one_series(table: Cells, name: str | None) -> Cells:
    names = table.texts.get("series", [])
    if name is not None:
        if name not in names:
            raise InputError(f"no column 'series' holds '{name}'", suggest(name, filter(None, names)))
        if "" in names:  # as beneath a merged cell, which holds its text in the first row alone
            place = table.places("series")[names.index("")]
            raise InputError("this test belongs to no series", "Name it in every row", place=place)
        return table.rows([i for i, own in enumerate(names) if own == name])
    if len(several := dict.fromkeys(filter(None, names))) > 1:
        raise InputError(f"the table holds several series: {listing(several)}", "Choose one with --series")
    return table


def _series(table: Cells, cycle_limit: float | None) -> Series:
    loads = [name for name in ("named load", *(column.name for column in LOADS)) if name in table.texts]
    counts = next((name for name in ("named cycles", "cycles") if name in table.texts), None)
    kinds = [name for name in ("named result", *(column.name for column in OUTCOMES)) if name in table.texts]
    if not loads or not (counts or kinds):
        name = "cycles" if loads else "load"
        among = listing((f"'{cell[:40]}'" for cell in (*table.headers.values(), *table.ignored)), 12)
        raise InputError(
            f"there is no column '{name}' among {among}", f"Head it '{name}', or name it with --{name}-column"
        )
    warnings = []
    if len(loads) > 1:
        warnings.append(f"The load is the column '{table.headers[loads[0]]}'; --load-column names another.")
    if table.ignored:
        warnings.append(f"These columns are not used: {listing(table.ignored)}.")

    parts = [_split(cell) for cell in table.texts.get(counts or "", [""] * len(table.lines))]
    written = [*table.texts[loads[0]], *table.texts.get("ratio", ()), *(number for number, _ in parts)]
    notation = table.notation(written)
    places = [f"line {line}" for line in table.lines]
    cycles, marks = np.full(len(parts), np.nan), outcomes.Said([None] * len(parts))
    if counts:
        cycles, marks = _cycles(table, counts, parts, notation)
    columns = [
        outcomes.read_column(kind.removeprefix("named "), table.texts[kind], cycles, table.places(kind))
        for kind in kinds
    ]
    comments = columns.pop() if "comment" in kinds else [None] * len(places)
    said = outcomes.agree([marks, *columns], places)
    # Free text may mention a crack or an earlier run, so it counts only where nothing else speaks.
    said = [note if note == "invalid" else own or note for own, note in zip(said, comments, strict=True)]
    kept = [i for i, verdict in enumerate(said) if verdict != "invalid"]
    if not kept:
        raise InputError("there is no valid test")
    if invalid := [line for line, verdict in zip(table.lines, said, strict=True) if verdict == "invalid"]:
        warnings.append(f"The tests in line {listing(invalid)} are marked as invalid, and left out.")
    table, cycles = table.rows(kept), cycles[kept]
    failed = outcomes.failures(
        [said[i] for i in kept], cycles, cycle_limit, [places[i] for i in kept], warnings
    )

    load, unit = table.numbers(loads[0], notation), table.units.get(loads[0], "")
    for row in np.flatnonzero(load <= 0)[:1]:
        cause = f"a load of {load[row]:g} is not positive"
        raise InputError(cause, "Give each test's amplitude", place=table.places(loads[0])[row])
    outcomes.check_not_swapped(load, cycles, failed)
    if units.quantity_of(unit) == "stress":
        load, unit = load * units.factor(unit, "stress"), "MPa"
    header = re.sub(r"\s*[\[(].*[\])]$", "", " ".join(table.headers[loads[0]].split()))
    if not (is_amplitude := loads[0] not in ("range", "upper load")):
        warnings.append(f"The limit is in terms of '{header}', which is not the amplitude.")
    ratio = _ratio(table, notation)
    return Series(load, cycles, failed, None, header, unit, is_amplitude, ratio, tuple(warnings))


def _ratio(table: Cells, notation: Notation) -> float | None:
    given = table.rows([i for i, cell in enumerate(table.texts.get("ratio", ())) if cell])
    ratios = given.numbers("ratio", notation) if given.lines else np.empty(0)
    if len(ratios) and np.ptp(ratios) > 0.05:
        cause = f"the tests have several ratios: {listing(f'{ratio:g}' for ratio in np.unique(ratios))}"
        raise InputError(cause, "Give each ratio a table of its own, or a name in a column 'series'")
    return float(np.median(ratios)) if len(ratios) else None


def _split(cell: str) -> tuple[str, str]:
    """A count such as ``> 2 x 10^6``, as its number and its words."""
    if type(cell) is Stored:
        return cell, ""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: "^" + raised[0].translate(_RAISED), cell[:200])
    beyond = re.match(r"(>=?|≥)\s*", text)
    text = _POWER.sub(
        lambda power: f"{'' if power.start() else 1}e{power[1]}", text[beyond.end() if beyond else 0 :]
    )
    parts = _COUNT.fullmatch(text)
    assert parts
    return parts[1] or "", f"{parts[2]} {'+' * bool(beyond)}".strip()


def _multiple(words: str) -> tuple[float, str]:
    """Of a leading word such as Mio, with the other words."""
    first, _, rest = words.partition(" ")
    factor = _MULTIPLES.get(first.casefold().rstrip("."))
    return (factor, rest) if factor else (1.0, words)


def _cycles(
    table: Cells, name: str, parts: list[tuple[str, str]], notation: Notation
) -> tuple[Field, outcomes.Said]:
    unit = table.units.get(name, "")
    number, words = _split(_COUNTED.sub("", unit).strip().lstrip("x*\u00d7\u00b7 "))
    scale, rest = _multiple(words)
    if rest:
        raise InputError(f"'{unit}' is not a known unit of cycles", "Give the plain count, or [10^6]")
    scale *= read_number(re.sub(r"[.,](?=000)", "", number)) if number else 1
    cycles, marks = np.full(len(parts), np.nan), outcomes.Said()
    for row, ((number, words), place) in enumerate(zip(parts, table.places(name), strict=True)):
        try:
            factor, words = _multiple(words)
            words = _COUNTED.sub("", words).strip()
            found = {"run-out"} if words in ("+", "→", "->") else verdicts_in(words)
            if len(found) != 1 and words not in ("", "-"):
                cause = f"'{table.texts[name][row][:40]}' is no number of cycles"
                raise InputError(cause, "Write it as 250000, or for a run-out as >1e7")
            marks.append(found.pop() if found else None)  # type: ignore[arg-type]
            if number:
                cycles[row] = scale * factor * number_in(number, notation)
            if marks[-1] != "invalid" and (cycles[row] < 1 or (cycles[row] < 100 and cycles[row] % 1)):
                remedy = "If the column counts millions, head it 'cycles [10^6]'"
                raise InputError(f"{cycles[row]:g} is no number of cycles", remedy)
        except InputError as fault:
            raise fault.at(None, place) from None
    return cycles, marks
