"""The picture of a measured surface."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fepost.core.atomic import write_files
from fepost.output.report.svg import GREY, RED, figure
from fepost.topography.analysis import Analysis
from fepost.topography.parameters import RATIOS, material_curve
from fepost.topography.surface import MICRONS


def write_plot(analysis: Analysis, path: Path) -> None:
    with figure(9, 7.5) as drawn:
        _draw(drawn, analysis)
        write_files(path.parent, {path.name: lambda file: drawn.savefig(file, dpi=120)}, [analysis.path])


def _draw(drawn: Figure, analysis: Analysis) -> None:
    panels = drawn.subplot_mosaic("mm;tt;rc;ss", width_ratios=[3, 1])
    texture, result, found = analysis.texture, analysis.evaluation, analysis.concentration
    surface, name = texture.surface, f"{texture.direction} [mm]"
    x = surface.positions() / MICRONS
    row = round(found.places[0, 0] / surface.step[0]) if len(found.places) else 0
    if surface.is_map:
        _draw_map(panels["m"], analysis, row)
    else:
        panels["m"].plot(texture.measured.positions() / MICRONS, texture.measured.heights[0], lw=0.7)
        panels["m"].set(title="As measured", xlabel=name, ylabel="height [µm]")

    panels["t"].plot(x, result.primary[row], lw=0.7)
    if result.cutoff:
        panels["t"].plot(x, result.waviness[row], color=RED, lw=1)
    title = f"Without form ({texture.form})" + ", and its waviness" * bool(result.cutoff)
    panels["t"].set(title=title, xlabel=name, ylabel="height [µm]", xlim=x[[0, -1]])

    kept, heights = x[result.span], result.heights
    panels["r"].plot(kept, result.profiles[row], lw=0.7)
    for edge in np.linspace(kept[0], kept[-1], result.sections + 1) if result.sections < 50 else ():
        panels["r"].axvline(edge, color=GREY, lw=0.6, dashes=(4, 2))
    kind = f"Roughness, cut-off {result.cutoff / MICRONS:g} mm" if result.cutoff else "Primary profile"
    title = f"{kind}: Ra {heights['Ra']:.3g} µm, Rz {heights['Rz']:.3g} µm"
    panels["r"].set(title=title, xlabel=name, ylabel="height [µm]")
    panels["c"].sharey(panels["r"])
    panels["c"].plot(100 * RATIOS, material_curve(result.profiles))
    panels["c"].set(title="Material ratio", xlabel="%", xlim=(0, 100))

    panels["s"].plot(x, 1 + found.rise[row], lw=0.7, label="spectral")
    label = f"micro-notch factor {found.peaks.factor:.3f}" + ", by finite elements" * (found.route == "fem")
    panels["s"].axhline(found.peaks.factor, color=RED, lw=1, label=label)
    panels["s"].legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, borderaxespad=0)
    panels["s"].set(xlabel=name, ylabel="stress over nominal", xlim=x[[0, -1]])


def _draw_map(axes: Axes, analysis: Analysis, row: int) -> None:
    surface, places = analysis.texture.surface, analysis.concentration.places
    y, x = (surface.positions(axis) / MICRONS for axis in (0, 1))
    image = axes.imshow(surface.heights, origin="lower", extent=(x[0], x[-1], y[0], y[-1]), aspect="auto")
    axes.figure.colorbar(image, cax=axes.inset_axes((1.01, 0, 0.015, 1)), label="height [µm]")
    axes.axhline(y[row], color="white", lw=0.8)
    axes.plot(x[0] + places[:, 1] / MICRONS, y[0] + places[:, 0] / MICRONS, "o", color=RED, mfc="none")
    along, across = ("x", "y") if analysis.texture.direction == "x" else ("y", "x")
    axes.set(
        title="Stress peaks, and the profile shown below", xlabel=f"{along} [mm]", ylabel=f"{across} [mm]"
    )
    axes.grid(False)
