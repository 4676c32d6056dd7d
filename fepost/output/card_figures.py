"""Material cards, worded for people."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from fepost.job.schema import MaterialValues
from fepost.output.calibration_figures import written
from fepost.output.terminal import table, warning_line


def _listing(*headers: str) -> Table:
    listed = table(*headers)
    for column in listed.columns:
        column.justify = "left"
    return listed


def render_cards(cards: list[dict[str, Any]]) -> Iterator[RenderableType]:
    listed = _listing("card", "material", "has values for")
    for card in cards:
        listed.add_row(*map(Text, (card["card"], card["name"], ", ".join(card["has_values_for"]))))
    yield listed
    yield "\n`fepost materials CARD` shows the values, and where each comes from."


def render_card(card: dict[str, Any]) -> Iterator[RenderableType]:
    """Also an estimate, which has the same keys."""
    yield from (
        Text(card[key], style) for key, style in (("name", "bold"), ("source", "dim")) if card.get(key)
    )
    origins = dict.fromkeys(card.get("estimated", ()), "ESTIMATE") | card.get("origin", {})
    unknown = "the calibration or its job" if "calibration" in card else "given"
    listed = _listing("key", "value", "origin")
    for criterion, values in {"": card, **card.get("criterion", {})}.items():
        for key in MaterialValues.model_fields:
            if key in values and key != "estimated":
                name = f"{key} ({criterion})" if criterion else key
                listed.add_row(*map(Text, (name, written(values[key]), origins.get(key, unknown))))
    yield listed
    if card.get("note"):
        yield Text(f"\n{card['note']}")
    yield from map(warning_line, card.get("warnings", ()))
