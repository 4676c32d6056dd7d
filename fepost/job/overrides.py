"""Changes to a job by dotted keys, such as ``layer.0.micro_notch.factor``."""

import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from fepost.core.errors import InputError, suggest
from fepost.job.values import Section

# Setting one of a pair takes the other away.
_EITHER = {"ratio": "mean", "mean": "ratio", "direction": "axis", "axis": "direction"}
_LISTS = ("load", "layer")
_FREELY_NAMED = ("sets", "constants")


def plain(value: Any) -> Any:
    """A copy made of dictionaries and lists."""
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_unset=True)
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return value.tolist() if hasattr(value, "tolist") else value


def override(job: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A changed copy. The value None removes a key."""
    changed: dict[str, Any] = plain(job)
    for name in _LISTS:
        if isinstance(changed.get(name), dict):
            changed[name] = [changed[name]]
    for key, value in changes.items():
        if value is None and not _holds(changed, key):
            continue
        *parents, last = key.split(".")
        section: Any = changed
        for part, following in zip(parents, [*parents[1:], last], strict=False):
            place = _place(section, part, key)
            if isinstance(section, dict) and section.get(place) is None:
                section[place] = [] if following.isdecimal() else {}
            section = section[place]
        place = _place(section, last, key)
        section[place] = plain(value)
        if value is None:
            del section[place]
        elif len(parents) == 2 and parents[0] in _LISTS and last in _EITHER and isinstance(section, dict):
            other = _EITHER[last]
            if ".".join([*parents, other]) not in changes:
                section.pop(other, None)
    return changed


def _holds(section: Any, key: str) -> bool:
    """A key that is not there needs no removing. But no schema would see a typo in it."""
    parts = key.split(".")
    for parent, part in zip(["", *parts], parts, strict=False):
        if isinstance(section, dict):
            section = section.get(part)
        elif isinstance(section, list) and part == str(len(section)):
            section = None
        elif section is not None:
            place = _place(section, part, key)
            section = section[place]
        named = part.isdecimal() or parent in _FREELY_NAMED
        if section is None and not named and part not in (known := set(_keys(Section))):
            raise InputError(f"'{part}' is not a known key", suggest(part, sorted(known)), place=key)
    return section is not None


def _keys(schema: type[Section]) -> Iterator[str]:
    yield from schema.model_fields
    for other in schema.__subclasses__():
        yield from _keys(other)


def _place(section: Any, part: str, key: str) -> Any:
    if isinstance(section, dict):
        return part
    if not isinstance(section, list):
        raise InputError(f"the value before '{part}' has no parts", "Set it as a whole", place=key)
    if not part.isdecimal() or int(part) > len(section):
        remedy = f"Entries count from 0, and there are {len(section)}"
        raise InputError(f"the list has no entry '{part}'", remedy, place=key)
    if int(part) == len(section):
        section.append({})
    return int(part)


def parse_setting(text: str) -> tuple[str, Any]:
    """``KEY=VALUE`` from the command line: a TOML value, or else plain text."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals):
        raise InputError(f"'{text}' is not KEY=VALUE", "Write it like load.0.amplitude=250", place="--set")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key, value
