"""A job whose strengths are sought: it is assessed at any load, with strengths of our choosing."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from fepost.api import Assessment, Changes, JobSource, prepare, setup_of
from fepost.assessment.outcome import Outcome
from fepost.assessment.posed_anew import outcome_of
from fepost.calibration.series import Series
from fepost.core.errors import InputError, listing
from fepost.core.shipped import shipped
from fepost.job.estimate import STRENGTH_TABLES, with_estimates
from fepost.job.material import criterion_type, find_card, material_values
from fepost.job.overrides import override, plain
from fepost.job.schema import Job
from fepost.job.setup import Setup
from fepost.job.toml_file import read_toml
from fepost.job.validation import validate

# What a calibration replaces. The tests' failures include those from defects, and their lives are their own.
_OF_FIT = ("calibrated_fwhm_sensitivity", "undetermined")
_REPLACED = ("fatigue_limit", *STRENGTH_TABLES, "defects", "sn_curve", *_OF_FIT)
_TRIAL = 1000.0  # MPa; any strength will do to find the peak


class Specimen:
    """Its load is the first load's amplitude, or a contact's pressure. Other loads follow in proportion."""

    def __init__(self, job: JobSource, changes: Changes = None) -> None:
        self.file = Path(job) if isinstance(job, str | os.PathLike) else None
        self.name = self.file.name if self.file else "a job in memory"
        self.warnings: list[str] = []
        self.files = [self.file] if self.file else []
        try:
            given = override(read_toml(self.file) if self.file else plain(job), changes or {})
            own = {**(changes or {}), **_without_amplitude(given), "life": None, "stressed_area": None}
            self.job = validate(Job, {"material": {}} | override(given, own), self.file)
            self.criterion = criterion_type(self.job.assessment.criterion).name
            self.constants = self._constants()
            self.stated_load = self._stated_load()
        except InputError as fault:
            raise fault.at(self.file) from None
        self.unused = [
            f"[{table}] is not used: the limit is taken as the endurance limit, at constant amplitude."
            for table in ("life", "stressed_area")
            if given.get(table) is not None
        ]
        self.warnings += self.unused
        self._data = override({"material": {}} | given, own)
        self._part = prepare(job, own | {"material": self.constants})
        self._first: Setup | None = None

    def _constants(self) -> dict[str, Any]:
        """The material's values, with its card's, but for those that are sought."""
        material = self.job.material
        if material.sets:
            cause = "tests of one specimen calibrate one material"
            raise InputError(cause, "Choose its elements with `region`", place="material.sets")
        card = material.card and find_card(material.card, self.file.parent if self.file else Path())
        self.files += [card] if card else []
        values = material_values(material, card or None, self.criterion, [])[0]
        replaced = {*_REPLACED, "estimate"}
        # A rough surface's factor may depend on the plain fatigue limit, which then stays.
        if any(one.roughness or (one.micro_notch and one.micro_notch.averaging) for one in self.job.layer):
            replaced.remove("fatigue_limit")
        kept = without(with_estimates(values, []).model_dump(mode="json", exclude_none=True), replaced)
        taken = [key for key in kept if getattr(material, key, None) is None and getattr(values, key)]
        # `fepost init` names one as an example.
        if card and card.parent == shipped("materials") and taken:
            self.warnings.append(
                f"The card takes {listing(taken, 12)} from the shipped card {card.stem}, not from the tests. "
                "For another material, remove `card` from the specimen's job and give your own values."
            )
        return kept

    def _stated_load(self) -> float:
        if contact := self.job.contact:
            if not contact.pressure:
                cause = "the tests' load is the contact's pressure"
                raise InputError(cause, "Give pressure in place of force or table", place="contact")
            return contact.pressure
        first, load = next(((i, load) for i, load in enumerate(self.job.load) if not load.fixed), (0, None))
        if load is None or not (amplitude := load.amplitude or float(bool(load.history or load.frames))):
            cause = "the tests' load is the first load's amplitude, and it has none that can be scaled"
            raise InputError(cause, "Put the cyclic load first, without `fixed`", place=f"load.{first}")
        if first:
            self.warnings.append(
                f"The tests' load is the amplitude of load {first}, the first that is not fixed."
            )
        if any(other.mean and not other.fixed for other in self.job.load):
            self.warnings.append(
                "A load's `mean` is scaled with the amplitude, so that the ratio stays the job's. If the "
                "tests kept the mean constant, make it a load of its own with fixed = true."
            )
        return abs(amplitude)

    @property
    def own_strengths(self) -> list[str]:
        """Keys in the job that would override a card's."""
        return [key for key in STRENGTH_TABLES if getattr(self.job.material, key)]

    def check_tests(self, series: Series) -> None:
        if not series.is_amplitude:
            cause = f"a calibration needs each test's amplitude, not '{series.header}'"
            raise InputError(cause, "Add a column 'amplitude'", series.file)
        if series.unit not in ("", "MPa"):
            if self.job.contact:
                cause = f"the tests' load is in {series.unit}, but a contact's is its pressure"
                raise InputError(cause, "Give each test's Hertz pressure", series.file)
            self.warnings.append(
                f"The tests' loads are in {series.unit}, and multiply the frame's stress as they are. "
                f"The card holds only if the specimen was solved for 1 {series.unit}."
            )
        load = next((load for load in self.job.load if not load.fixed), None)
        if series.ratio is None or not load or load.history or load.frames or len(self.job.load) > 1:
            return
        mean = (load.mean or 0) / self.stated_load
        ratio = (
            load.ratio if load.ratio is not None else (mean - 1) / (mean + 1) if mean != -1 else float("inf")
        )
        if abs(ratio - series.ratio) > 0.03 * max(1, abs(series.ratio)):
            cause = f"the tests have a ratio of {series.ratio:g}, but the job's load has {ratio:.3g}"
            raise InputError(cause, "Give the job the tests' ratio", series.file)

    def assess(
        self, load: float, values: Mapping[str, Any], survival: tuple[float, ...] = (), model: str = ""
    ) -> Assessment:
        """``values`` are a card's, and may hold ``fwhm_sensitivity`` for every layer."""
        assessment = self._part.assess(self._changes(load, values, model) | {"assessment.survival": survival})
        if not self._first:
            self._first = setup_of(assessment)
            self.files += self._first.files
        return assessment

    def outcome(self, load: float, values: Mapping[str, Any], tolerance: float) -> Outcome:
        """The integrals alone, without the cost of a summary."""
        if not self._first:
            self.peak(load)
        assert self._first
        changes = self._changes(load, values) | {"assessment.tolerance": tolerance}
        try:
            setup = self._first.again(validate(Job, override(self._data, changes), self.file))
        except InputError as fault:
            raise fault.at(self.file) from None
        return outcome_of(setup.problem, setup.resolved)

    def peak(self, load: float) -> float:
        """The core strength that the worst point needs at this load."""
        trial = {"normal": {"mean": _TRIAL, "std": 1, "volume": 1}}
        spots = self.assess(load, trial, model="deterministic").summary()["hot_spots"]
        if not spots or spots[0]["utilisation"] <= 0:
            cause = f"at a load of {load:g}, the equivalent stress is nowhere positive"
            raise InputError(cause, "Check the loads, the frame and the tested limit", self.file)
        return float(self.constants.get("fatigue_limit", _TRIAL) * spots[0]["utilisation"])

    def _changes(self, load: float, values: Mapping[str, Any], model: str = "") -> dict[str, Any]:
        material, factor = self.constants | dict(values), load / self.stated_load
        model = model or ("normal" if "normal" in values else "weibull")
        changes: dict[str, Any] = {"material": material, "assessment.model": model}
        if (hardening := material.pop("fwhm_sensitivity", None)) is not None:
            changes |= {f"layer.{i}.fwhm_sensitivity": hardening for i in self.profiled}
        if self.job.contact:
            changes["contact.pressure"] = load
        for i, spec in enumerate(self.job.load):
            amplitude = float(bool(spec.history or spec.frames)) if spec.amplitude is None else spec.amplitude
            if not spec.fixed:
                scaled = {"amplitude": amplitude, "mean": spec.mean}
                changes |= {f"load.{i}.{key}": factor * value for key, value in scaled.items() if value}
        return changes

    @property
    def profiled(self) -> list[int]:
        """The layers whose hardening may come from the peak width."""
        layers = enumerate(self.job.layer)
        return [i for i, layer in layers if layer.profile and layer.hardening_from in (None, "fwhm")]


def without(constants: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """What is taken away is no longer an estimate either."""
    kept = {key: value for key, value in constants.items() if key not in keys}
    estimated = [key for key in kept.pop("estimated", ()) if key in kept]
    return kept | ({"estimated": estimated} if estimated else {})


def _without_amplitude(job: Mapping[str, Any]) -> dict[str, float]:
    """The tests give it, so that a specimen's only load need not."""
    match job.get("load"):
        case [dict(load)] if not load.keys() & {"amplitude", "mean", "history", "frames"}:
            return {"load.0.amplitude": 1.0}
    return {}
