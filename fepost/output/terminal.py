"""A summary as a short table for people."""

from collections.abc import Iterable, Iterator
from typing import Any

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

_MOST_SPOTS = 5


def table(*columns: str) -> Table:
    result = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column in columns:
        result.add_column(column, justify="right", overflow="fold")
    return result


def warning_line(warning: str) -> Text:
    return Text.assemble("\n", ("Warning: ", "bold yellow"), warning)


def render_summary(summary: dict[str, Any]) -> Iterator[RenderableType]:
    if has_strength(summary):
        yield from _endurance(summary)
    from fepost.output.topics import topics  # they use the tables here, and `fepost info` needs none

    for topic in topics():
        yield from topic.terminal(summary)
    for warning in summary["warnings"]:
        yield warning_line(warning)


def model_names(summary: dict[str, Any]) -> list[str]:
    model = summary["inputs"]["settings"]["assessment"]["model"]
    return [model] if isinstance(model, str) else list(model)


def has_strength(summary: dict[str, Any]) -> bool:
    """Whether the endurance limit is assessed."""
    return model_names(summary) != ["none"]


def method(summary: dict[str, Any]) -> list[str]:
    """The criterion, unless only defects count, which have their own; and the models."""
    names, criterion = model_names(summary), summary["inputs"]["settings"]["assessment"]["criterion"]
    models = f"{' and '.join(names)} model{'s' * (len(names) > 1)}"
    return [models] if names == ["defects"] else [f"{criterion} criterion", models]


def _endurance(summary: dict[str, Any]) -> Iterator[RenderableType]:
    card = summary["inputs"]["settings"]["material"].get("card")
    yield Text(", ".join(method(summary)) + (f", material {card}" if card else ""), style="dim")
    yield Text(verdict(summary), style="bold")
    if summary["load_factors"]:
        yield ""
        yield _limits(summary)
    yield ""
    yield Text(_safety(summary["safety_factor"]))
    if (contact := summary.get("contact")) and contact["limit_pressure"]:
        yield Text(
            f"Factors are on the pressure: the limit is {contact['limit_pressure']:.4g} MPa. At the stated "
            f"{contact['pressure']:.4g} MPa, the half width is {contact['half_width']:.3g} mm and the "
            f"critical depth {_number(contact['critical_depth'], 3)} mm."
        )
    if (error := summary["integration_error"]) is not None:
        size = "below 0.01" if error < 1e-4 else f"about {100 * error:.2f}"
        yield Text(f"Integration error on the factors: {size} %.")
    if summary["hot_spots"]:
        yield ""
        yield from _hot_spots(summary["hot_spots"][:_MOST_SPOTS], "defects" in model_names(summary))


def _safety(factor: float | None) -> str:
    if factor is None:
        return "No safety factor: no load brings the worst point to its strength."
    if not factor:
        return "Safety factor 0: residual or fixed stress alone exceeds the strength."
    return f"Safety factor {factor:.4g}: at this load factor the worst point reaches its strength."


def verdict(summary: dict[str, Any]) -> str:
    if not has_strength(summary):
        return "The material has no endurance strength, so no endurance limit is assessed."
    survival, failure = summary["survival"], summary["failure"]
    if survival is None:
        worst = summary["hot_spots"][0]["utilisation"] if summary["hot_spots"] else 0
        verb = "endures" if worst <= 1 else "does not endure"
        return f"The part {verb} the stated load: its highest utilisation is {worst:.4g}."
    if failure < 1e-3:
        return f"At the stated load the part survives, but for a failure probability of {failure:.2g}."
    if survival < 1e-3:
        return "At the stated load the part fails: its probability of survival is below 0.1 %."
    return f"At the stated load the part survives with a probability of {100 * survival:.3g} %."


def single_amplitude(summary: dict[str, Any]) -> float | None:
    """That of the one load which the factors scale, if there is but one; or a contact's pressure."""
    if "contact" in summary:
        return float(summary["contact"]["pressure"])
    loads = [load for load in summary["inputs"]["settings"]["load"] if not load["fixed"]]
    return loads[0].get("amplitude") if len(loads) == 1 else None


def coordinates(position: Iterable[float], digits: int = 4) -> str:
    """To a micrometre, and without a negative zero."""
    return ", ".join(f"{round(x, 3) + 0:.{digits}g}" for x in position)


def _limits(summary: dict[str, Any]) -> Table:
    amplitude = single_amplitude(summary)
    name = "pressure endured [MPa]" if "contact" in summary else "amplitude endured"
    limits = table("survival", "load factor", *([name] if amplitude else []))
    for survival, factor in summary["load_factors"].items():
        endured = [_number(factor and factor * amplitude)] if amplitude else []
        limits.add_row(f"{100 * float(survival):.10g} %", _number(factor), *endured)
    return limits


def _hot_spots(spots: list[dict[str, Any]], by_mechanism: bool) -> Iterator[RenderableType]:
    """A terminal has no room for both the mechanism and the element, nor for the element's instance."""
    second = "starts at" if by_mechanism else "element"
    listed = table("hot spot at [mm]", second, "depth [mm]", "stress [MPa]", "utilisation", "of risk")
    # Three full coordinates would otherwise break the line at 80 columns.
    listed.collapse_padding = max(len(coordinates(spot["position"])) for spot in spots) > 16
    for spot in spots:
        listed.add_row(
            coordinates(spot["position"]),
            Text(spot["mechanism"] if by_mechanism else str(spot["element"])),
            _number(spot["depth"], 3),
            _number(spot["equivalent_stress"]),
            f"{spot['utilisation']:.3f}",
            "-" if spot["risk_share"] is None else f"{100 * spot['risk_share']:.0f} %",
        )
    yield listed
    instances = [spot["instance"] or "none" for spot in spots]
    if not by_mechanism and any(spot["instance"] for spot in spots):
        several = len(set(instances)) > 1
        yield Text(
            f"Instances, row by row: {', '.join(instances)}" if several else f"Instance: {instances[0]}"
        )


def _number(value: float | None, digits: int = 4) -> str:
    return "none" if value is None else f"{value:.{digits}g}"
