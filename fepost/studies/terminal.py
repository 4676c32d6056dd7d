"""A study in a few lines for people."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.markup import escape
from rich.text import Text

from fepost.output.terminal import table, warning_line
from fepost.studies.results import AREA_LIFE, LIFE, Row, StudyResult, as_text
from fepost.studies.selection import SCATTER, Selection

_MOST_ROWS, _MOST_NOTES = 12, 5
_FIGURE = re.compile(r"(?<![^\s(])-?\d[\d.]*(e[-+]?\d+)?(?![^\s,:;)])")


def render_study(result: StudyResult) -> Iterator[RenderableType]:
    yield Text(outcome(result), style="bold")
    yield from _selection(result) if isinstance(result, Selection) else _variants(result)
    for kind, column, style in (("Failed", "message", "bold red"), ("Warning", "warnings", "bold yellow")):
        found = notes(result.rows, column)
        for text, count in found[:_MOST_NOTES]:
            yield Text.assemble("\n", (f"{kind} ({count} of {len(result)}): ", style), text)
        if len(found) > _MOST_NOTES:
            yield f"\n... and {len(found) - _MOST_NOTES} more in the column '{column}'."


def _selection(result: Selection) -> Iterator[RenderableType]:
    yield "\nWith the job's own settings:"
    for group, line in result.lines.items():
        keys = ", ".join(f"{key} = {float(f'{line[key]:.4g}'):.12g}" for key in line if key != "fractures")
        yield Text(f"{group}, {line['fractures']} fractures: sn_line = {{ {keys} }}")
    if chosen := result.stepwise:
        steps = table("one key at a time", f"variant {chosen['variant']}")
        for key in (*result.varied, *(SCATTER + group for group in result.lines)):
            steps.add_row(Text(key), Text(brief(chosen[key])))
        yield from ("", steps)
    for warning in result.warnings:
        yield warning_line(warning)


def _variants(result: StudyResult) -> Iterator[RenderableType]:
    if result.reused:
        yield f"{result.reused} were finished in an earlier run, with the same inputs."
    columns = ["variant", *result.varied, "status", *shown_results(result)]
    endings = [column.rpartition(".")[2] if column in result.varied else column for column in columns]
    names = [
        end if endings.count(end) == 1 and not end.isdecimal() else c
        for end, c in zip(endings, columns, strict=True)
    ]
    listed = table(*map(escape, names))
    for row in result[:_MOST_ROWS]:
        listed.add_row(*(Text(_cell(row, column)) for column in columns))
    yield from ("", listed)
    if len(result) > _MOST_ROWS:
        yield f"... and {len(result) - _MOST_ROWS} more."


def outcome(result: StudyResult) -> str:
    count, failed = len(result), len(result.failed)
    variants = f"{count} variant{'s' * (count != 1)}"
    return f"{variants}: {count - failed} ok, {failed} failed." if failed else f"{variants}, all ok."


def shown_results(result: StudyResult) -> list[str]:
    scatter = any(row["survival"] is not None for row in result)
    names = ["survival", "load_factor_0.5", f"{LIFE}0.5"] if scatter else ["safety_factor", "shortest_life"]
    return [name for name in (*names, "p_global", f"{AREA_LIFE}0.5") if name in result.columns]


def notes(rows: list[Row], column: str) -> list[tuple[str, int]]:
    """The different messages or warnings, and how many rows have each.

    Warnings that differ only in their figures are one, or they would crowd out the others.
    """
    if column != "warnings":
        return Counter(row[column] for row in rows if row[column]).most_common()
    kinds: dict[tuple[str, int], list[tuple[str, int]]] = {}
    for row in rows:
        seen: Counter[str] = Counter()  # a row may have one for each hot spot or layer
        for text in filter(None, row[column].split(" | ")):
            seen[kind := _FIGURE.sub("", text)] += 1
            kinds.setdefault((kind, seen[kind]), []).append((text, row["variant"]))
    found = []
    for alike in sorted(kinds.values(), key=len, reverse=True):
        text, variant = alike[0]
        differ = any(other != text for other, _ in alike)
        found.append((text + f" These figures are those of variant {variant}." * differ, len(alike)))
    return found


def _cell(row: Row, column: str) -> str:
    text = brief(row[column])
    return ">0.9999" if (column, text) == ("survival", "1") else text


def brief(value: Any) -> str:
    return "-" if value is None else f"{value:.4g}" if isinstance(value, float) else as_text(value)
