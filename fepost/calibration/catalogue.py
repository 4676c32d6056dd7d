"""The material cards, as `fepost materials` shows them."""

from pathlib import Path
from typing import Any

from fepost.core.shipped import shipped
from fepost.job.estimate import STRENGTH_TABLES, with_estimates
from fepost.job.material import find_card
from fepost.job.schema import Card, MaterialValues
from fepost.job.toml_file import read_toml
from fepost.job.validation import validate

_NEEDS = {
    "endurance": ("fatigue_limit", *STRENGTH_TABLES),
    "life": ("sn_curve",),
    "relaxation": ("yield_strength", "chaboche"),
    "defects": ("residual_stress_sensitivity", "defects"),
    "estimate": ("tensile_strength",),
}


def shipped_cards() -> list[dict[str, Any]]:
    return [_described(path) for path in sorted(shipped("materials").glob("*.toml"))]


def card(name: str) -> dict[str, Any]:
    """A shipped one, or a file."""
    return _described(find_card(name, Path()))


def estimate(keys: dict[str, Any]) -> dict[str, Any]:
    """What a job with these keys under ``[material]`` would use."""
    warnings: list[str] = []
    values = with_estimates(validate(MaterialValues, keys, None), warnings)
    return values.model_dump(mode="json", exclude_none=True) | {"warnings": warnings}


def _described(path: Path) -> dict[str, Any]:
    data = validate(Card, read_toml(path), path).model_dump(mode="json", exclude_none=True)
    keys = {key for table in (data, *data["criterion"].values()) for key in table}
    uses = [use for use, any_of in _NEEDS.items() if keys.intersection(any_of)]
    return {"card": path.stem, **data, "has_values_for": uses}
