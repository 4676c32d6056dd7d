"""``fepost fit``."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from fepost.cli.shared import AsJson, show
from fepost.core.errors import InputError


def _of_table(metavar: str, text: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Table", show_default=False)


def fit(
    tests: Annotated[Path, typer.Argument(help="Load, cycles and outcome of each test.", show_default=False)],
    method: Annotated[str, typer.Option(help="likelihood, probit, staircase or line.")] = "likelihood",
    confidence: Annotated[float, typer.Option(help="Of the intervals.")] = 0.9,
    scatter: Annotated[float | None, typer.Option(help="The scatter range, if it is known.")] = None,
    plot: Annotated[
        Path | None,
        typer.Option("--plot", "--out", "-o", help="An SVG, PNG or PDF file.", show_default="TESTS-sn.svg"),
    ] = None,
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Write no plot.")] = False,
    cycle_limit: Annotated[float | None, _of_table("N", "Tests that reach it are run-outs.")] = None,
    series: Annotated[str | None, _of_table("NAME", "One of those in the column 'series'.")] = None,
    load_column: Annotated[str | None, _of_table("HEADER", "Where fepost does not find it.")] = None,
    cycles_column: Annotated[str | None, _of_table("HEADER", "The same for the cycles.")] = None,
    result_column: Annotated[str | None, _of_table("HEADER", "The same for the outcome.")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit endurance limit, scatter and S-N curve to fatigue tests."""
    from fepost.calibration.fit import fit as fit_table
    from fepost.output.calibration_figures import render_fit

    if plot and no_plot:
        raise InputError("--plot names a plot, and --no-plot forbids it", "Keep one")
    columns = {"load": load_column, "cycles": cycles_column, "result": result_column}
    result = fit_table(
        tests,
        method,
        confidence=confidence,
        scatter=scatter,
        cycle_limit=cycle_limit,
        series=series,
        columns=columns,
    )
    name, written = f"{tests.stem}-sn.svg", None
    target = Path(name) if plot is None else plot / name if plot.is_dir() or not plot.suffix else plot
    try:
        if not no_plot:
            result.plot(target)
            written = str(target)
    except InputError as fault:
        if plot:
            raise
        result.warnings.append(f"There is no plot: {fault.cause}. Name another place with --plot.")
    summary = result.summary() | {"plot": written}
    if as_json:
        print(json.dumps(summary, indent=2, allow_nan=False))
    else:
        show([*render_fit(summary), *[f"\nThe S-N plot is {written}."] * bool(written)])
