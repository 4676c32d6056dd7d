"""What ``fepost inclusions`` prints and draws."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import RenderableType
from rich.text import Text
from scipy import stats

from fepost.calibration.inclusion_card import entry_text
from fepost.calibration.inclusion_fit import SizeFit
from fepost.defects.murakami import MICROMETRE
from fepost.defects.sizes import LEVEL, Gumbel, Lognormal, reduced_variate
from fepost.output.terminal import table, warning_line

_SIZE_NAMES = {"A": "size of the mean class", "B": "median of the largest", "C": "99th percentile"}
_GIVEN = (
    "A given size has no scatter. Its limit stands for 1 % failure by option A: divide it by 0.92 for 50 %."
)


def _size(size: float | None) -> str:
    return "none" if size is None else f"{size / MICROMETRE:.3g}"


def render_fits(figures: dict[str, Any]) -> Iterator[RenderableType]:
    for fit in figures["fits"]:
        option = fit["option"]
        things = "sections" if option in "AB" else "inclusions"
        yield Text(f"{fit['kind'].capitalize()}s, option {option}: {fit['count']:g} {things}", style="bold")
        listed = table("root of the area", "µm", f"{LEVEL:.0%} interval")
        size = _SIZE_NAMES.get(option, _SIZE_NAMES["C"])
        size = f"largest in {fit['target_area']:g} mm²" if "target_area" in fit else size
        for key, name in (("location", "location"), ("scale", "scale"), ("size", size)):
            if key in fit:
                listed.add_row(name, _size(fit[key]), " to ".join(map(_size, fit[f"{key}_interval"])))
        yield from (listed, "")
    if figures["defects"]:
        yield Text(entry_text(figures["defects"]))
    if any(fit["option"] == "A" for fit in figures["fits"]):
        yield Text(_GIVEN, style="dim")
    yield from map(warning_line, figures["warnings"])


def render_fracture(figures: dict[str, Any]) -> Iterator[RenderableType]:
    exertion, limit = figures["exertion"], figures["limit_stress"]
    verb = "starts a crack" if exertion is None or exertion >= 1 else "is endured"
    reason = "no amplitude is bearable" if exertion is None else f"its exertion A is {exertion:.4g}"
    yield Text(f"The {figures['kind']} of {_size(figures['size'])} µm {verb}: {reason}.", style="bold")
    listed = table("at the defect", "")
    for key, unit in (
        ("hardness", " [HV]"),
        ("growth", ""),
        *((key, " [MPa]") for key in ("amplitude", "mean", "residual", "strength", "bearable_amplitude")),
    ):
        listed.add_row(Text(key.replace("_", " ") + unit), f"{figures[key]:.5g}")
    listed.add_row(Text("critical size [µm]"), _size(figures["critical_size"]))
    listed.add_row(Text("limit of --stress [MPa]"), "none" if limit is None else f"{limit:.5g}")
    yield listed
    yield from map(warning_line, figures["warnings"])


def render_cleanliness(figures: dict[str, Any]) -> Iterator[RenderableType]:
    survival = figures["survival"]
    aim = f"For {100 * survival:.10g} % survival of the stated load" if survival else "For the stated load"
    if figures["verdict"] == "found":
        yield Text(f"{aim}, the defects may be {figures['size_factor']:.3g} times as large:", style="bold")
        for key, entries in figures["defects"].items():
            yield Text(f"[{key.removesuffix('.defects')}]\n{entry_text(list(map(_rounded, entries)))}")
    elif figures["verdict"] == "any":
        yield Text(f"{aim}, any defect up to 1 mm will do.", style="bold")
    else:
        yield Text(f"{aim}, no steel is clean enough. Lower the load, or mend the surface.", style="bold")
    if figures["critical_size"]:
        yield f"At the worst point, a defect of {_size(figures['critical_size'])} µm starts a crack."
    yield from map(warning_line, figures["warnings"])


def _rounded(entry: dict[str, Any]) -> dict[str, Any]:
    sizes = ("location", "scale", "smallest", "size", "min_depth")
    return {key: f"{_size(value)} um" if key in sizes else value for key, value in entry.items()}


def draw_fits(fits: Sequence[SizeFit], path: Path) -> None:
    """On Gumbel paper, where that law is a straight line; each law with its interval."""
    from fepost.output.report.svg import BLUE, GREEN, RED, figure

    with figure(6.4, 4.2) as drawn:
        axes = drawn.subplots()
        for fit, colour in zip(fits, (BLUE, RED, GREEN), strict=False):
            name, reduced = f"{fit.figures['kind']}s", stats.gumbel_r.ppf(fit.share)
            axes.plot(fit.sizes / MICROMETRE, reduced, "o", color=colour, mfc="white", ms=4, label=name)
            size, top = fit.figures["size"] / MICROMETRE, stats.gumbel_r.ppf(0.99)
            if "target_area" in fit.figures and isinstance(fit.law, Gumbel):
                top = (fit.figures["size"] - fit.law.location) / fit.law.scale
            elif isinstance(fit.law, Gumbel):
                top = reduced_variate(2)
            if fit.law is None:
                axes.axvline(size, color=colour, dashes=(5, 2), label=f"{name}: {size:.3g} µm")
                continue
            line = np.linspace(min(reduced.min(), top) - 0.2, max(reduced.max(), top) + 0.2, 50)
            places = stats.gumbel_r.cdf(line) if isinstance(fit.law, Lognormal) else line
            value, low, high = np.array([fit.law.size(float(at)) for at in places]).T / MICROMETRE
            axes.plot(value, line, color=colour)
            axes.fill_betweenx(line, low, high, color=colour, alpha=0.15, linewidth=0)
            axes.plot(size, top, "D", color=colour, label=f"{name}: {size:.3g} µm")
        axes.set(xlabel="root of the area [µm]", ylabel="reduced variate, -ln(-ln F)", xlim=(0, None))
        axes.legend(
            loc="lower right", title=f"bands: {LEVEL:.0%} intervals" if any(f.law for f in fits) else None
        )
        drawn.savefig(path, dpi=150)
