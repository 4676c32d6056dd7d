"""From ``[material]`` and its card to a criterion and a survival model."""

from collections.abc import Callable, Sequence
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from fepost.assessment.problem import Material
from fepost.core.errors import InputError, suggest
from fepost.core.shipped import shipped
from fepost.criteria import CRITERIA
from fepost.criteria.criterion import Criterion
from fepost.defects.models import Defects
from fepost.job.estimate import STRENGTH_TABLES
from fepost.job.schema import Card, MaterialSpec, MaterialValues
from fepost.job.toml_file import locate, read_toml
from fepost.job.validation import validate
from fepost.survival.deterministic import Deterministic
from fepost.survival.model import Domain, SurvivalModel
from fepost.survival.normal import Normal
from fepost.survival.weibull import Weibull, WeibullStrength


def find_card(name: str, folder: Path) -> Path:
    path = locate(name, folder)
    if path.is_file() or path.suffix.lower() == ".toml":
        return path
    cards = {card.stem: card for card in sorted(shipped("materials").glob("*.toml"))}
    for known, card in cards.items():
        if known.lower() == name.lower():
            return card
    raise InputError(
        f"'{name}' is neither a shipped card nor a file", suggest(name, cards), place="material.card"
    )


def material_values(
    spec: MaterialSpec,
    card_file: Path | None,
    criterion: str,
    warnings: list[str],
    models: Sequence[str] = (),
) -> tuple[MaterialValues, str | None]:
    """The card's general values, then its values for this criterion, then the job's own.

    With them comes the criterion that the strengths were calibrated for, if the card says.
    """
    sources: list[MaterialValues] = [spec]
    calibrated = None
    if card_file:
        card = validate(Card, read_toml(card_file), card_file)
        strengths = {name: [*s.values()] for name, own in card.criterion.items() if (s := _strengths(own))}
        if criterion in strengths:
            calibrated = criterion
        elif strengths and not _strengths(card):
            calibrated = min(strengths, key=lambda name: strengths[name][0])
        tables = [card.criterion[name] for name in (calibrated, criterion) if name in card.criterion]
        sources = [card, *tables, spec]
    merged: dict[str, Any] = {}
    for source in sources:
        for key, value in source.model_dump(
            exclude_none=True, include=set(MaterialValues.model_fields)
        ).items():
            merged[key] = merged.get(key, {}) | value if isinstance(value, dict) else value
    values = MaterialValues.model_validate(merged)
    own, used = _strengths(spec), _used(values, models or [default_model(values)])
    lent = [key for key in used if key not in own]
    if not (card_file and lent):
        return values, None if own else calibrated
    if lent == used and (idle := [*own, *["estimate"] * bool(spec.estimate)]):
        warnings.append(
            f"The strength is `{lent[0]}` of the card {card_file.stem}, and does not follow the job's "
            f"`{idle[0]}`. If it should, remove the card, or choose the `model` that takes that key."
        )
    if calibrated not in (None, criterion):
        warnings.append(
            f"The card {card_file.stem} has no strengths for {criterion}. Its lowest are used, which "
            f"were calibrated for {calibrated}, so the limit is only indicative."
        )
    return values, None if lent != used and calibrated == criterion else calibrated


def _strengths(values: MaterialValues) -> dict[str, float]:
    """Those that are given, by key. The first stands for the material."""
    found = {key: getattr(getattr(values, key), name, None) for key, name in STRENGTH_TABLES.items()}
    return {key: value for key, value in (found | {"fatigue_limit": values.fatigue_limit}).items() if value}


def _used(values: MaterialValues, models: Sequence[str | None]) -> list[str]:
    """The keys of the strengths that these models take."""
    given = list(_strengths(values))
    plain = ["fatigue_limit"] if values.fatigue_limit else given[:1]
    return [
        key for key in given if key.split("_")[0] in models or (Deterministic.name in models and key in plain)
    ]


def default_model(values: MaterialValues) -> str | None:
    if values.normal:
        return "normal"
    if values.weibull_volume or values.weibull_surface:
        return "weibull"
    if values.fatigue_limit:
        return "deterministic"
    return Defects.name if values.defects else None


def check_model(name: str) -> None:
    if name not in (known := [*_MODELS, Defects.name]):
        raise InputError(f"'{name}' is not a known model", suggest(name, known), place="assessment.model")


def criterion_type(name: str) -> type[Criterion]:
    if name not in CRITERIA:
        raise InputError(
            f"'{name}' is not a known criterion", suggest(name, CRITERIA), place="assessment.criterion"
        )
    return CRITERIA[name]


def build_material(values: MaterialValues, criterion: str, model: str, warnings: list[str]) -> Material:
    check_model(model)
    kind = criterion_type(criterion)
    constants, own = {}, values.constants or {}
    for field in fields(kind):
        is_key = field.name in MaterialValues.model_fields
        value = getattr(values, field.name) if is_key else own.get(field.name)
        if value is not None:
            constants[field.name] = value
        elif field.default is MISSING or (is_key and field.default is not None):
            remedy = "Add it, or name a card that has it" if is_key else "Add it under [material.constants]"
            raise InputError(f"the {criterion} criterion needs {field.name}", remedy, place="material")
    known = {field.name for other in CRITERIA.values() for field in fields(other)} - set(
        MaterialValues.model_fields
    )
    for name in sorted(own.keys() - known):
        raise InputError(
            f"no criterion has the constant '{name}'", suggest(name, known), place="material.constants"
        )
    material = Material(kind(**constants), _MODELS[model](values, warnings))
    warnings += material.criterion.warnings()
    return material


def _complete(key: str, table: BaseModel) -> list[float]:
    for name, value in table:
        if value is None:
            raise InputError(
                f"'{name}' is missing", "Add it; no scatter is ever assumed", place=f"material.{key}"
            )
    return [value for _, value in table]


def _normal(values: MaterialValues, warnings: list[str]) -> SurvivalModel:
    if not values.normal:
        remedy = (
            'Add normal = { mean, std, volume }, or set model = "deterministic"; no scatter is ever assumed'
        )
        raise InputError("the normal model has no strength", remedy, place="material")
    model = Normal(*_complete("normal", values.normal))
    if model.std > model.mean / 5:
        warnings.append(
            "The strength's deviation is over a fifth of its mean, so the normal model finds risk even in "
            "unstressed material. Use the Weibull model."
        )
    return model


def _weibull(values: MaterialValues, warnings: list[str]) -> SurvivalModel:
    tables: dict[Domain, BaseModel | None] = {
        "volume": values.weibull_volume,
        "surface": values.weibull_surface,
    }
    strengths = {
        d: WeibullStrength(*_complete(f"weibull_{d}", table)) for d, table in tables.items() if table
    }
    if not strengths:
        remedy = "Add weibull_volume or weibull_surface; no scatter is ever assumed"
        raise InputError("the Weibull model has no strength", remedy, place="material")
    return Weibull(strengths)


def _deterministic(values: MaterialValues, warnings: list[str]) -> SurvivalModel:
    if values.fatigue_limit:
        return Deterministic(values.fatigue_limit)
    for key in STRENGTH_TABLES:
        if table := getattr(values, key):
            strength = _complete(key, table)[0]
            warnings.append(
                f"No fatigue_limit is given, so the check uses {strength:g} MPa from `{key}`: the 50 % "
                "strength of its reference size. A larger stressed volume endures less."
            )
            return Deterministic(strength)
    raise InputError(
        "no strength is given",
        'Add fatigue_limit, name a card with strengths, run `fepost calibrate`, or set estimate = "steel"',
        place="material",
    )


_MODELS: dict[str, Callable[[MaterialValues, list[str]], SurvivalModel]] = {
    Normal.name: _normal,
    Weibull.name: _weibull,
    Deterministic.name: _deterministic,
}
