"""The results of a fit or a calibration, worded for people."""

from collections.abc import Iterator, Sequence
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from fepost.output.terminal import table, warning_line

_OF_FIT = {
    "endurance_limit": "endurance limit",
    "scatter_range": "scatter range in load",
    "slope": "slope",
    "knee": "knee [cycles]",
    "life_scatter_range": "scatter range in life",
}


def render_fit(fit: dict[str, Any]) -> Iterator[RenderableType]:
    counts = f"{fit['tests']} tests: {fit['failures']} failures, {fit['run_outs']} run-outs"
    yield Text(f"{counts}; {fit['method']} method", style="dim")
    listed = table("", "value", _interval_header(fit))
    for key, name in _OF_FIT.items():
        if fit[key] is not None:
            unit = f" [{fit['unit']}]" if key == "endurance_limit" and fit["unit"] else ""
            listed.add_row(Text(name + unit), _number(fit[key]), _interval(fit["intervals"][key]))
    yield listed
    if fit["line"] and fit["knee"] is None:
        yield f"The median life is {fit['line']['cycles']:.4g} cycles at a load of {fit['line']['load']:.4g}."
    yield from map(warning_line, fit["warnings"])


def _interval_header(result: dict[str, Any]) -> str:
    return f"{100 * result['confidence']:g} % interval"


def _interval(ends: Sequence[float | None] | None) -> str:
    return " to ".join("open" if end is None else _number(end) for end in ends) if ends else "-"


def _number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{float(f'{value:.4g}'):,.0f}" if 1e4 <= value < 1e9 else f"{value:.4g}"


def render_calibration(result: dict[str, Any]) -> Iterator[RenderableType]:
    yield Text(f"{result['name']}; {result['criterion']} criterion", style="dim")
    for key in ("normal", "weibull_volume", "weibull_surface", "sn_curve"):
        if key in result:
            yield Text(f"{key} = {written(result[key])}")
    yield ""
    if "series" in result:
        yield from _of_several(result)
    else:
        listed = table("with this card", "limit", "scatter range")
        record = result["calibration"]
        for name, row in {"tested": record, **record["predicted"]}.items():
            listed.add_row(name, _number(row["limit"]), _number(row["scatter_range"]))
        yield listed
    yield from map(warning_line, result["warnings"])


def written(value: Any) -> str:
    """As in a card."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {written(entry)}" for key, entry in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(written, value))}]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _of_several(result: dict[str, Any]) -> Iterator[RenderableType]:
    listed = table("parameter", "value", _interval_header(result), "")
    for name, row in result["parameters"].items():
        listed.add_row(name, _number(row["value"]), _interval(row["interval"]), row["status"])
    yield listed
    yield ""
    listed = table("series", "tested", "fitted", "if left out", _interval_header(result), "error")
    for row in result["series"]:
        error = "-" if row["left_out_error"] is None else f"{100 * row['left_out_error']:+.1f} %"
        limits = (_number(row[key]) for key in ("tested", "fitted", "left_out"))
        listed.add_row(Text(row["name"]), *limits, _interval(row["left_out_interval"]), error)
    yield listed
    if errors := result["leave_one_out"]:
        mean, worst = (100 * errors[key] for key in ("mean", "worst"))
        yield f"A series left out is missed by {mean:.1f} % on average, and by {worst:.1f} % at worst."
    if part := result["part"]:
        yield Text(f"\nThe part, {part['job']}:")
        listed = table("survival", "load factor", _interval_header(result), "load", _interval_header(result))
        for survival, row in part["limits"].items():
            factors = _number(row["load_factor"]), _interval(row["interval"])
            loads = _number(row["load"]), _interval(row["load_interval"])
            listed.add_row(f"{100 * float(survival):.10g} %", *factors, *loads)
        yield listed
