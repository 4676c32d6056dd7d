"""Residual stress in balance on the part: how much that took, and how well the measuring points agree."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from fepost.assessment.outcome import Outcome
from fepost.core.arrays import Field
from fepost.job.setup import Setup
from fepost.output.terminal import coordinates
from fepost.output.topics import Points, Summary, Topic


class EquilibriumTopic(Topic):
    def terminal(self, summary: Summary) -> Iterator[RenderableType]:
        if facts := summary.get("equilibrium"):
            yield Text(_headline(facts), style="dim")

    def point_fields(self, points: Points) -> dict[str, Field]:
        equilibrium = points.problem.layers.equilibrium
        return {"equilibrium_stress": equilibrium.at(points.samples)} if equilibrium else {}

    def report(self, setup: Setup, outcome: Outcome, summary: Summary) -> tuple[str, dict[str, Any]] | None:
        if not (facts := summary.get("equilibrium")):
            return None
        return "equilibrium.html", {"headline": _headline(facts), "places": facts["places"]}


def _headline(facts: dict[str, Any]) -> str:
    position = coordinates(facts["position"])
    text = f"Balancing the residual stress adds up to {facts['largest_correction']:.0f} MPa, at ({position})."
    if facts["mismatch"] is None:
        return text
    rounds, mismatch = facts["iterations"], facts["mismatch"]
    return f"{text} After {rounds} solutions the measurements are met within {mismatch:.2f} MPa."


TOPIC = EquilibriumTopic()
