"""Which elements are of which material."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fepost.assessment.problem import Material
from fepost.core.arrays import Index, Mask
from fepost.core.errors import InputError, listing
from fepost.defects.criterion import LargestAmplitude
from fepost.defects.models import Defects
from fepost.job.defects import aligned, build_defects
from fepost.job.estimate import with_estimates
from fepost.job.material import (
    build_material,
    check_model,
    criterion_type,
    default_model,
    find_card,
    material_values,
)
from fepost.job.schema import AssessmentSpec, Job, MaterialSpec, MaterialValues
from fepost.job.sets import elements_of_material
from fepost.mesh.mesh import Mesh
from fepost.survival.deterministic import NoStrength


@dataclass(frozen=True, eq=False)
class Materials:
    materials: list[Material]
    further: list[list[Material]]  # for each further way to fail
    values: list[MaterialValues]
    of_element: Index | None  # where there are several
    cards: list[Path]
    settings: dict[str, Any]  # [material], with the cards' values filled in
    calibrated_for: str | None  # another criterion than the job's, if any card's strengths are for one


def build_materials(job: Job, folder: Path, mesh: Mesh, assessed: Mask, warnings: list[str]) -> Materials:
    criterion = criterion_type(job.assessment.criterion).name
    specs: dict[str, MaterialSpec] = dict(job.material.sets)
    of_element = _assign(list(specs), mesh, assessed) if specs else None
    general = job.material.model_dump(exclude={"sets"}, exclude_none=True)
    if of_element is None or (of_element[assessed] == len(specs)).any():
        if of_element is not None and not general:
            (left,) = np.nonzero(assessed & (of_element == len(specs)))
            raise InputError(
                f"{len(left)} elements are in none of these sets, such as {mesh.element_names(left[:1])[0]}",
                "Give their material under [material], or leave them out with `exclude`",
                place="material.sets",
            )
        specs[""] = job.material
    elif general:
        warnings.append(
            f"Every assessed element is in one of [material.sets], which inherit nothing. So these keys of "
            f"[material] are not used: {listing(general)}."
        )
    built, cards, settings = [], [], job.material.model_dump(mode="json", exclude_none=True)
    models, calibrations, given, defects = job.assessment.models, [], [], []
    for model in models:
        check_model(model)
    for name, spec in specs.items():
        try:
            card = find_card(spec.card, folder) if spec.card else None
            doubts: list[str] = []  # about the criterion and its strengths, which defects do not use
            values, calibrated = material_values(spec, card, criterion, doubts, models)
            given.append(values := with_estimates(values, warnings))
            models = models or (default_model(values) or _without_strength(job),)
            built.append([_material(values, criterion, m, doubts) for m in models if m != Defects.name])
            if Defects.name in models:
                defects.append(build_defects(values, job.life.cycles if job.life else None, warnings))
            elif values.defects:
                both = f'model = ["{models[0]}", "defects"]'
                warnings.append(f"The material's defects are not assessed. For that, set {both}.")
            calibrations.append(calibrated if built[-1] else None)
            warnings += doubts if built[-1] else ()
        except InputError as fault:
            place = fault.place.replace("material", f"material.sets.{name}", 1) if name else fault.place
            raise InputError(fault.cause, fault.remedy, fault.file, place) from None
        cards += [card] if card else []
        (settings["sets"][name] if name else settings).update(
            values.model_dump(mode="json", exclude_none=True)
        )
    if Defects.name in models and not any(defects):
        raise InputError(
            "no material has a defect", 'Add one, or take "defects" out', place="assessment.model"
        )
    if models == (Defects.name,) and criterion != AssessmentSpec().criterion:
        warnings.append(f"The defects model has its own criterion, so {criterion} is not used.")
    first, *further = [list(way) for way in zip(*built, strict=True)] + aligned(defects)
    of_element = None if of_element is None else np.minimum(of_element, len(built) - 1)
    foreign = [name for name in calibrations if name not in (None, criterion)]
    calibrated = foreign[0] if foreign else min(calibrations, key=bool)
    return Materials(first, further, given, of_element, cards, settings, calibrated)


def _without_strength(job: Job) -> str:
    """The model of a job whose material has no strength: the check then asks for one."""
    return NoStrength.name if job.stressed_area else "deterministic"


def _material(values: MaterialValues, criterion: str, model: str, warnings: list[str]) -> Material:
    if model == NoStrength.name:  # the fields then show the largest normal amplitude
        return Material(LargestAmplitude(1, 0, 0), NoStrength())
    return build_material(values, criterion, model, warnings)


def _assign(names: list[str], mesh: Mesh, assessed: Mask) -> Index:
    """Each element's place in ``names``, or one past the last."""
    of_element = np.full(mesh.element_count, len(names), np.int16)
    for i, name in enumerate(names):
        place = f"material.sets.{name}"
        chosen = elements_of_material(mesh, name, place)
        if len(earlier := np.setdiff1d(of_element[chosen & assessed], len(names))):
            cause = f"it shares elements with {listing(names[j] for j in earlier)}"
            raise InputError(cause, "Each element has one material", place=place)
        of_element[chosen] = i
    return of_element
