"""TOML as users save it, and the paths in it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from fepost.core.errors import InputError
from fepost.core.text import read_text

_QUOTED_PATH = re.compile(
    r'(\b(?:results|mesh|file|profile|card|history|job|table|spectrum|field)\s*=\s*)"([^"\n]*\\[^"\n]*)"'
)
_ESCAPED = re.compile(r"(?:[^\\]|\\\\|\\u[0-9a-fA-F]{4})*")
# Text pasted from a page has no-break spaces; within quotes they may be meant.
_BLANKS = re.compile(r"""("[^"\n]*"|'[^'\n]*')|[\xa0\u202f]""")


def read_toml(path: Path) -> dict[str, Any]:
    text = _QUOTED_PATH.sub(_keep_backslashes, read_text(path))
    text = _BLANKS.sub(lambda match: match[1] or " ", text)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        cause, _, place = str(error).removesuffix(")").partition(" (at ")
        remedy = 'Text needs straight quotes, as in "2 um", and numbers a decimal point'
        raise InputError(f"this is not valid TOML: {cause.lower()}", remedy, path, place) from None


def _keep_backslashes(match: re.Match[str]) -> str:
    """In a pasted Windows path, ``\\n`` and ``\\b`` are no escapes."""
    key, path = match.groups()
    return match[0] if _ESCAPED.fullmatch(path) else key + '"' + path.replace("\\", "\\\\") + '"'


def locate(name: str, folder: Path) -> Path:
    """The file that a job in this folder means. A relative path from Windows works everywhere."""
    if not name.isprintable() or len(name) > 4096:
        raise InputError(f"{name[:80]!r} is no file name", "Write the path with forward slashes")
    path = folder / (Path.home() / name[2:] if name.startswith("~/") else name)
    return folder / name.replace("\\", "/") if "\\" in name and not path.exists() else path
