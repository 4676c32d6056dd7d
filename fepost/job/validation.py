"""Checks a mapping against its schema, and puts the first fault into one plain message."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from fepost.core.errors import InputError, suggest

Model = TypeVar("Model", bound=BaseModel)


def validate(schema: type[Model], data: Mapping[str, Any], file: Path | None) -> Model:
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        # A mistyped key also shows as a missing one; the typo is the cause.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise _explain(schema, fault).at(file, ".".join(map(str, fault["loc"]))) from None


def _explain(schema: type[BaseModel], fault: Mapping[str, Any]) -> InputError:
    *parents, key = fault["loc"] or ("",)
    context = fault.get("ctx", {})
    match fault["type"]:
        case "extra_forbidden":
            return InputError(f"'{key}' is not a known key", _remedy_for_key(schema, parents, str(key)))
        case "missing" if isinstance(key, int):
            return InputError("the list is too short", "A point or direction has three numbers")
        case "missing":
            return InputError(f"'{key}' is missing", "Add it")
        case "literal_error" if key == "format":
            return InputError(f"format {fault['input']!r} is not known to this version", "Update fepost")
        case "literal_error":
            choices = re.findall(r"'([^']*)'", context["expected"])
            return InputError(
                f"{fault['input']!r} is not a known value", suggest(str(fault["input"]), choices)
            )
        case "value_error" if isinstance(context["error"], InputError):
            return context["error"]
        case "value_error":
            cause, _, remedy = str(context["error"]).partition(". ")
            return InputError(cause, remedy)
        case "model_type":
            return InputError(f"{fault['input']!r} is not a table", "Write it as { key = value, ... }")
    wanted = fault["msg"].replace("Input", "It").replace("Tuple", "It").replace("tuple", "list")
    return InputError(f"{fault['input']!r} is not allowed", wanted.replace(" after validation", ""))


def _remedy_for_key(schema: type[BaseModel], parents: list[Any], key: str) -> str:
    section = schema
    for name in parents:
        if field := section.model_fields.get(name):
            section = next(_sections(field.annotation), section)
    homes = [
        f"[{name}]"
        for name, field in schema.model_fields.items()
        if any(key in other.model_fields for other in _sections(field.annotation))
    ]
    return f"It belongs under {' or '.join(homes)}" if homes else suggest(key, section.model_fields)


def _sections(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections(argument)
