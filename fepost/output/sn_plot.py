"""The S-N diagram of a series of tests, with its fit."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator, FuncFormatter, LogLocator, NullFormatter, NullLocator

from fepost.core.arrays import Field, Mask
from fepost.core.atomic import write_files
from fepost.output.plot_name import check_plot_name
from fepost.output.report.svg import BLUE, GREY, INK, RED, figure

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def write_sn_plot(
    path: Path, fit: dict[str, Any], load: Field, cycles: Field, failed: Mask, table: Path | None
) -> None:
    """``fit`` is what ``fepost fit --json`` prints. Without cycles, the tests are drawn in their order."""
    check_plot_name(path)
    with figure(7, 4.2) as drawn, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        axes = drawn.subplots()
        if np.isnan(cycles[failed]).all():
            x = np.arange(len(load)) + 1.0
            axes.set(xlabel="test", xlim=(0, len(load) + 1))
            axes.locator_params("x", integer=True)
        else:
            x = np.where(np.isnan(cycles) & ~failed, fit["cycle_limit"] or 3 * np.nanmax(cycles), cycles)
            _logarithmic(axes, np.nanmin(x) / 2, np.nanmax(x) * 2.5, load.max() < 8 * load.min())
        _curves(axes, fit, load)
        axes.plot(x[failed], load[failed], "o", color=RED, markersize=4.5, label="failure")
        _run_outs(axes, x[~failed], load[~failed])
        axes.set_ylabel(_printable(fit["load"] + (f" [{fit['unit']}]" if fit["unit"] else "")))
        axes.set_title(_printable(table.name if table else ""), loc="left")
        drawn.legend(loc="outside lower center", ncols=3)
        write_files(path.parent, {path.name: lambda to: drawn.savefig(to, dpi=150)}, [table] if table else [])


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text[:80])


def _logarithmic(axes: Axes, first: float, last: float, narrow: bool) -> None:
    axes.set(xscale="log", yscale="log", xlabel="cycles")
    axes.set_xlim(min(first, 10 ** np.floor(np.log10(2 * first))), last)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda n, _: "10" + f"{np.log10(n):.0f}".translate(_RAISED)))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(AutoLocator() if narrow else LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_locator(NullLocator())


def _run_outs(axes: Axes, x: Field, load: Field) -> None:
    if not len(x):
        return
    axes.plot(x, load, ">", color=INK, markerfacecolor="white", label="run-out")
    for level in np.unique(load) if axes.get_xscale() == "log" else ():
        if (count := np.count_nonzero(load == level)) > 1:
            place = (x[load == level].max(), level)
            axes.annotate(f"{count}\N{MULTIPLICATION SIGN}", place, (7, 2), textcoords="offset points")


def _curves(axes: Axes, fit: dict[str, Any], load: Field) -> None:
    limit, line, (first, last) = fit["endurance_limit"], fit["line"], axes.get_xlim()
    if (ends := fit["intervals"]["endurance_limit"]) and all(ends):
        label = f"{100 * fit['confidence']:g} % interval of the limit"
        axes.fill_between(
            [fit["knee"] or first, last], *ends, color=BLUE, alpha=0.12, linewidth=0, label=label
        )
    for side, label in ((0, "50 % survival"), (-0.5, "90 and 10 % survival"), (0.5, "")):
        if side and limit and not fit["scatter_range"]:
            continue
        low = limit * (fit["scatter_range"] or 1) ** side if limit else 0.95 * load.min()
        x, y = [first], [low]
        if line:
            y = [max(1.04 * load.max(), low), low]
            life = line["cycles"] * fit["life_scatter_range"] ** side
            x = [life * (line["load"] / level) ** fit["slope"] for level in y]
        if limit:
            x, y = [*x, max(last, x[-1])], [*y, low]
        style: dict[str, Any] = {"color": GREY, "dashes": (5, 3), "linewidth": 1} if side else {"color": BLUE}
        axes.plot(x, y, label=label, **style)
