"""The formats that a command can draw in."""

from pathlib import Path

from fepost.core.errors import InputError

_FORMATS = (".png", ".svg", ".pdf")


def check_plot_name(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError("a plot cannot have this format", f"End its name in {', '.join(_FORMATS)}", path)
