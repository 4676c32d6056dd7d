"""For the commands whose options are the keys of a job, and stand in several panels of the help."""

from collections.abc import Container, Iterator
from contextlib import contextmanager
from typing import Any

import typer

from fepost.core.errors import InputError


def option(panel: str, metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


@contextmanager
def naming_options(keys: Container[str]) -> Iterator[None]:
    """A fault at one of these keys is put at its option."""
    try:
        yield
    except InputError as fault:
        key, *within = fault.place.removeprefix("contact.").lower().split(".")
        if key not in keys:
            raise
        place = ", ".join([f"--{key}", *(part for part in within if not part.isdecimal())])
        raise InputError(fault.cause, fault.remedy, fault.file, place.replace("_", "-")) from None
