"""``fepost convert``."""

import json
from pathlib import Path
from typing import Annotated

import typer

from fepost.cli.shared import AsJson, Deck, ResultsFile, show, showing_progress
from fepost.core.errors import InputError
from fepost.readers import read


def convert(
    results: ResultsFile,
    out: Annotated[Path, typer.Option("--out", "-o", help="The VTU file to write.", show_default=False)],
    frame: Annotated[str | None, typer.Option(help="Its number or name.", show_default="1")] = None,
    mesh: Deck = None,
    whole: Annotated[
        bool, typer.Option("--whole", help="Instead, mirror and revolve a VTU file of `fepost run`.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Write a result file's mesh and stress as a VTU file."""
    if out.suffix.lower() != ".vtu":
        raise InputError("the output is a VTU file", "Let its name end in .vtu", out)
    if whole:
        if frame or mesh or as_json or results.suffix.lower() != ".vtu":
            cause = "--whole takes a VTU file of `fepost run`, and no other option than --out"
            raise InputError(cause, "Only a job says where the mirror planes are", results)
        from fepost.viewing.convert import convert_whole

        convert_whole(results, out)
        show([f"Wrote the whole part to {out}."])
        return
    with showing_progress():
        from fepost.viewing.convert import convert

        done = convert(read(results, mesh), int(frame) if frame and frame.isdecimal() else frame, out)
    if as_json:
        print(json.dumps(done, indent=2))
        return
    number, names = done["frame"], done["frames"]
    what = f"frame {number} of {len(names)} ({names[number - 1]})" if number else "the mesh"
    show([f"Wrote {what} to {out}.", *(f"Warning: {warning}" for warning in done["warnings"])])
