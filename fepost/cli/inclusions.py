"""``fepost inclusions``."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from fepost.cli.shared import AsJson, show, showing_progress
from fepost.core.errors import InputError

_FIT, _JOB, _FRACTURE = "Fit of sizes", "How clean, for a job", "One fracture"
_OF_FIT = ("option", "kind", "area", "target_area", "gap", "classes", "plot", "card")
_OF_JOB = ("survival", "settings")

Answer = tuple[dict[str, Any], Callable[[dict[str, Any]], Iterable[Any]]]  # and how to show it
Size = str | None  # it may carry a unit
Number = float | None


def _option(panel: str, metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


def inclusions(
    file: Annotated[
        Path | None,
        typer.Argument(
            help="A table of sizes; a job; or with --stress, a table over depth.", show_default=False
        ),
    ] = None,
    option: Annotated[
        str | None, _option(_FIT, "A|B|C|D", "Mean class, Gumbel, counts or particles.")
    ] = None,
    kind: Annotated[str | None, _option(_FIT, "NAME", "sulfide, oxide or grain; also of a fracture.")] = None,
    area: Annotated[Size, _option(_FIT, "MM²", "Of one section (B), or all inspected (C, D).")] = None,
    target_area: Annotated[Size, _option(_FIT, "MM²", "To extrapolate to (B); 10000.")] = None,
    gap: Annotated[Size, _option(_FIT, "LENGTH", "Below it particles merge (D); the smaller's size.")] = None,
    classes: Annotated[Path | None, _option(_FIT, "FILE", "A table of class and upper area.")] = None,
    plot: Annotated[Path | None, _option(_FIT, "FILE", "Write the Gumbel plot: png, svg or pdf.")] = None,
    card: Annotated[Path | None, _option(_FIT, "FILE", "Write the entry into this card.")] = None,
    survival: Annotated[Number, _option(_JOB, "P", "To reach at the stated load; 0.99.")] = None,
    settings: Annotated[list[str] | None, _option(_JOB, "KEY=VALUE", "Change a key.", "--set")] = None,
    stress: Annotated[Size, _option(_FRACTURE, "MPA", "Upper stress; with a table, at the surface.")] = None,
    ratio: Annotated[Number, _option(_FRACTURE, "R", "Lower over upper stress; 0.")] = None,
    size: Annotated[Size, _option(_FRACTURE, "LENGTH", "Root of the defect's area, such as 30um.")] = None,
    grain_number: Annotated[Number, _option(_FRACTURE, "G", "In place of the size.")] = None,
    depth: Annotated[Size, _option(_FRACTURE, "MM", "Of the defect's centre.")] = None,
    column: Annotated[str | None, _option(_FRACTURE, "NAME", "The table's load stress, of several.")] = None,
    hardness: Annotated[Number, _option(_FRACTURE, "HV", "At the defect, in place of the table's.")] = None,
    residual: Annotated[Size, _option(_FRACTURE, "MPA", "Residual stress, in place of the table's.")] = None,
    cycles: Annotated[Number, _option(_FRACTURE, "N", "Endured; an inclusion grows with them.")] = None,
    growth: Annotated[Number, _option(_FRACTURE, "FACTOR", "Measured, in place of the cycles.")] = None,
    mean_stress_sensitivity: Annotated[Number, _option(_FRACTURE, "M", "Such as 0.43.")] = None,
    residual_stress_sensitivity: Annotated[Number, _option(_FRACTURE, "M", "0.2.")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit the sizes of inclusions, or find how clean a steel must be.

    With --stress, recalculate a fracture.
    """
    given = {
        key: value for key, value in locals().items() if value is not None and key not in ("file", "as_json")
    }
    if stress is not None:
        own = [key for key in given if key == "kind" or key not in (*_OF_FIT, *_OF_JOB)]
        figures, render = _fracture(file, _only(given, own, "a fracture"))
    elif file is None:
        raise InputError("there is nothing to do", "Name a table of sizes or a job, or give --stress")
    elif file.suffix.lower() == ".toml":
        figures, render = _cleanliness(file, **_only(given, _OF_JOB, "a job"))
    else:
        figures, render = _fit(file, _only(given, _OF_FIT, "a fit of sizes; a fracture needs --stress"))
    if as_json:
        print(json.dumps(figures, indent=2))
    else:
        show(render(figures))


def _flag(key: str) -> str:
    return "--set" if key == "settings" else f"--{key.replace('_', '-')}"


def _only(given: dict[str, Any], known: Iterable[str], task: str) -> dict[str, Any]:
    for key in sorted(given.keys() - set(known)):
        raise InputError(f"this has no use for {task}", "Leave it out", place=_flag(key))
    return given


def _checked(schema: Any, given: dict[str, Any]) -> Any:
    from fepost.job.validation import validate

    try:
        return validate(schema, given, None)
    except InputError as fault:
        raise InputError(fault.cause, fault.remedy, place=_flag(fault.place)) from None


def _fracture(profile: Path | None, given: dict[str, Any]) -> Answer:
    from fepost.calibration.fracture import FractureSpec, recalculate_fracture
    from fepost.calibration.inclusion_output import render_fracture

    return recalculate_fracture(_checked(FractureSpec, given), profile), render_fracture


def _cleanliness(job: Path, survival: float = 0.99, settings: Iterable[str] = ()) -> Answer:
    with showing_progress():
        from fepost.calibration.cleanliness import required_cleanliness
        from fepost.calibration.inclusion_output import render_cleanliness
        from fepost.job.overrides import parse_setting

        try:
            return required_cleanliness(job, survival, dict(map(parse_setting, settings))), render_cleanliness
        except InputError as fault:
            raise fault.at(job) from None


def _fit(file: Path, given: dict[str, Any]) -> Answer:
    from fepost.calibration.inclusion_card import card_text
    from fepost.calibration.inclusion_fit import FitSpec, fit_sizes
    from fepost.calibration.inclusion_output import draw_fits, render_fits
    from fepost.calibration.inclusion_table import read_classes, read_inclusions
    from fepost.core.atomic import check_targets, write_files
    from fepost.output.plot_name import check_plot_name

    bounds, plot, card = (given.pop(key, None) for key in ("classes", "plot", "card"))
    spec, inputs, warnings = _checked(FitSpec, given), list(filter(None, (file, bounds))), list[str]()
    for path in filter(None, (plot, card)):
        check_targets(path.parent, [path.name], inputs)
    if plot:
        check_plot_name(plot)
    if card and card.suffix.lower() != ".toml":
        raise InputError("a card cannot have this format", "End its name in .toml", card)
    classes = bounds and read_classes(bounds, warnings)
    try:
        fits = [
            fit_sizes(rows, spec, classes, warnings)
            for rows in read_inclusions(file, spec.kind, classes, warnings)
        ]
    except InputError as fault:
        raise fault.at(file) from None
    entries = [fit.figures["entry"] for fit in fits if fit.figures["entry"]]
    if card and not entries:
        raise InputError(
            "a card's entry needs the control volume", "Give that of one section", place="--area"
        )
    text = card and card_text(card, entries)
    if plot:
        write_files(plot.parent, {plot.name: lambda path: draw_fits(fits, path)}, inputs)
    if card:
        write_files(card.parent, {card.name: lambda path: path.write_text(text, encoding="utf-8")}, inputs)
    figures = {"unit": "mm", "fits": [fit.figures for fit in fits], "defects": entries}
    return figures | {"warnings": list(dict.fromkeys(warnings))}, render_fits
