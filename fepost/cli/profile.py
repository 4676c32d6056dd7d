"""``fepost profile``."""

import json
from pathlib import Path
from typing import Annotated

import typer

from fepost.cli.panels import naming_options, option
from fepost.cli.shared import AsJson, show
from fepost.core.errors import InputError


def profile(
    out: Annotated[
        Path,
        typer.Option(
            "--out", "-o", help="The profile to write; its plot goes beside it.", show_default=False
        ),
    ],
    tables: Annotated[
        list[Path] | None,
        typer.Argument(help="Measurements over depth; several are repeats.", show_default=False),
    ] = None,
    shape: Annotated[str | None, option("Specimen", "plate|bar", "In a bar, residual_1 is axial.")] = None,
    size: Annotated[str | None, option("Specimen", "MM", "Thickness or diameter.")] = None,
    sides: Annotated[int | None, option("Specimen", "1|2", "Treated sides of a plate; 2.")] = None,
    correct_removal: Annotated[
        bool, option("Steps", None, "Undo what layer removal did.", "--correct-removal")
    ] = False,
    balance: Annotated[
        bool, option("Steps", None, "Continue to the core, without net force.", "--balance")
    ] = False,
    balance_depth: Annotated[str | None, option("Steps", "MM", "Where that ends; the middle.")] = None,
    peening: Annotated[
        tuple[str, str, str, str] | None,
        option("Estimate", "MPA MPA MM MM", "Surface, peak, its depth, reach."),
    ] = None,
    case_hardening: Annotated[
        tuple[float, float, str] | None, option("Estimate", "HV HV MM", "Surface, core, case depth.")
    ] = None,
    method: Annotated[str | None, option("Estimate", "thomas|lang", "The hardness curve; thomas.")] = None,
    limit_hardness: Annotated[float | None, option("Estimate", "HV", "At the case depth; 550.")] = None,
    as_json: AsJson = False,
) -> None:
    """Correct, balance, average or estimate a profile over depth."""
    from fepost.job.keys.profile import CaseSpec, PeeningSpec, ProfileKeys
    from fepost.job.validation import validate
    from fepost.output.profile_files import sentences, write_profile

    if not (tables or peening or case_hardening):
        raise InputError("there is no profile", "Name a table, or give --peening or --case-hardening")
    if (method or limit_hardness) and not case_hardening:
        raise InputError(
            "--method and --limit-hardness belong to --case-hardening", "Add that, or remove them"
        )
    case = case_hardening and zip(
        CaseSpec.model_fields, (*case_hardening, method, limit_hardness), strict=True
    )
    keys = {
        "profile": tables or None,
        "peening": peening and dict(zip(PeeningSpec.model_fields, peening, strict=True)),
        "case_hardening": case and {key: value for key, value in case if value is not None},
        "shape": shape,
        "size": size,
        "sides": sides,
        "correct_removal": correct_removal,
        "balance": balance,
        "balance_depth": balance_depth,
    }
    with naming_options(keys):
        spec = validate(ProfileKeys, {key: value for key, value in keys.items() if value is not None}, None)
    summary = write_profile(spec, out)
    if as_json:
        print(json.dumps(summary, indent=2))
    else:
        show(sentences(summary))
