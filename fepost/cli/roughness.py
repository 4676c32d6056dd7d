"""``fepost roughness``."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from fepost.cli.panels import naming_options, option
from fepost.cli.shared import AsJson, show, showing_progress
from fepost.core.errors import InputError

Given = str | None  # it may carry a unit

_read, _filter, _peaks, _factors = (
    partial(option, panel) for panel in ("Reading", "Filtering", "Micro-notch", "Roughness factors")
)


def roughness(
    file: Annotated[
        Path | None, typer.Argument(help="A profile or a height map.", show_default=False)
    ] = None,
    x_unit: Annotated[Given, _read("UNIT", "Of the positions, if the file has none.")] = None,
    z_unit: Annotated[Given, _read("UNIT", "Of the heights, if the file has none.")] = None,
    spacing: Annotated[Given, _read("LENGTH", "Of bare heights: 0.5um, or 0.5um:2um for x and y.")] = None,
    columns: Annotated[Given, _read("N,N", "Those of x and z, or of x, y and z; from 1.")] = None,
    replica: Annotated[bool, _read(None, "Invert the heights of a cast.", "--replica")] = False,
    window: Annotated[Given, _read("MM:MM", "Keep this range of x, or all.")] = None,
    band: Annotated[Given, _read("MM:MM", "Keep this range of y.")] = None,
    direction: Annotated[Given, _read("x|y", "Of a map's profiles and load; across the grooves.")] = None,
    form: Annotated[Given, _filter("FORM", "auto, none, line, arc, or a polynomial's degree.")] = None,
    cutoff: Annotated[Given, _filter("MM", "By default that of the surface's class.")] = None,
    short_cutoff: Annotated[Given, _filter("LENGTH", "Such as 2.5um; 0 for none.")] = None,
    primary: Annotated[bool, _filter(None, "Keep the waviness.", "--primary")] = False,
    valley_threshold: Annotated[Given, _filter("SHARE", "Of the deepest valley, for circles; 0.8.")] = None,
    valley_window: Annotated[Given, _filter("SHARE", "Of a period, to each side of a valley; 0.07.")] = None,
    smoothing: Annotated[Given, _peaks("LENGTH", "The Gaussian cut-off; 8um.")] = None,
    route: Annotated[Given, _peaks("NAME", "auto, spectral or fem.")] = None,
    averaging: Annotated[Given, _peaks("LENGTH", "A material length, or el-haddad; none.")] = None,
    tensile_strength: Annotated[Given, _factors("MPA", "Gives the factors.")] = None,
    fatigue_limit: Annotated[Given, _factors("MPA", "For El Haddad's length; 0.45 of the above.")] = None,
    group: Annotated[Given, _factors("NAME", "FKM's group of metals; steel.")] = None,
    radius_from: Annotated[Given, _factors("WAY", "The valley radius: indirect or circle.")] = None,
    notch_factor: Annotated[Given, _factors("BETA", "Of a notch, for FKM's and Hueck's combination.")] = None,
    stress_concentration: Annotated[Given, _factors("ALPHA", "Of a notch, for Keding's.")] = None,
    rz: Annotated[Given, _factors("UM", "In place of a file, like the next four.")] = None,
    ra: Annotated[Given, _factors("UM", "")] = None,
    rt: Annotated[Given, _factors("UM", "")] = None,
    rv: Annotated[Given, _factors("UM", "")] = None,
    valley_radius: Annotated[Given, _factors("UM", "")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw into this .png, .svg or .pdf.")] = None,
    as_json: AsJson = False,
) -> None:
    """Find roughness and micro-notch factors of a measured surface."""
    given = {k: value for k, value in locals().items() if value and k not in ("plot", "as_json")}
    from fepost.job.keys.roughness import SurveySpec
    from fepost.job.roughness_survey import survey
    from fepost.job.validation import validate
    from fepost.output.roughness_figures import render_survey

    with naming_options(given):
        spec = validate(SurveySpec, given, None)
    if plot:
        from fepost.output.plot_name import check_plot_name
        from fepost.output.roughness_plot import write_plot

        check_plot_name(plot)
        if not file:
            raise InputError("there is no surface to draw", "Name a measured file", place="--plot")
    with showing_progress():
        figures, analysis = survey(spec)
    if plot and analysis:
        write_plot(analysis, plot)
    if as_json:
        print(json.dumps(figures, indent=2, allow_nan=False))
    else:
        show(render_survey(figures))
