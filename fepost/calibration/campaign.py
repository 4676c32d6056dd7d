"""From a file of series to their specimens, their tests and their likelihood."""

import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from fepost.api import Changes
from fepost.calibration.joint_fit import JointFit
from fepost.calibration.joint_model import JointModel
from fepost.calibration.plan import PartSpec, Plan
from fepost.calibration.risk_table import SIZES, Axis, RiskTable
from fepost.calibration.series_table import read_series
from fepost.calibration.specimen import Specimen
from fepost.core.errors import InputError
from fepost.core.hashing import sha256
from fepost.job.material import criterion_type
from fepost.job.overrides import override, plain
from fepost.job.toml_file import locate, read_toml
from fepost.job.validation import validate

_POINTS = {"modulus": 5, "mean_stress_sensitivity": 3, "fwhm_sensitivity": 5, "shear_ratio": 4}


class Campaign:
    def __init__(self, plan: str | os.PathLike[str] | Mapping[str, Any], changes: Changes = None) -> None:
        self._file = Path(plan) if isinstance(plan, str | os.PathLike) else None
        self._folder = self._file.parent if self._file else Path()
        data = read_toml(self._file) if self._file else plain(plan)
        self.plan = validate(Plan, override(data, changes or {}), self._file)
        specs = self.plan.series
        self.names = [spec.name or spec.series or Path(spec.tests).stem for spec in specs]
        self.tests = [read_series(locate(s.tests, self._folder), s.cycle_limit, s.series) for s in specs]
        self._check_tests()
        self.specimens = [self._specimen(spec) for spec in specs]
        self.part = self._specimen(self.plan.part) if self.plan.part else None
        self.criterion, self.given = self.specimens[0].criterion, dict(self.specimens[0].constants)
        self._check_one_material()
        self.warnings = [f"`{key}` is not used, since `fit` does not name it." for key in self.plan.unused]
        for name, specimen, series in zip(self.names, self.specimens, self.tests, strict=True):
            specimen.check_tests(series)
            self.warnings += [f"{name}: {warning}" for warning in (*series.warnings, *specimen.warnings)]

        sought: list[str] = list(self.plan.fit)
        self._sizes = {name: getattr(self.plan, SIZES[name]) for name in SIZES if name in sought}
        self._modulus = Axis(*self.plan.range_of("modulus"), _POINTS["modulus"], logarithmic=True)
        self._constants = {n: Axis(*self.plan.range_of(n), _POINTS[n]) for n in sought if n not in SIZES}
        used = {field.name for field in fields(criterion_type(self.criterion))}
        middle = {name: float(axis.value(0)) for name, axis in self._constants.items() if name in used}
        for specimen in self.specimens:
            specimen.constants = middle | specimen.constants
        if self.part:
            self.part.constants = dict(self.given)

    def joint_fit(self) -> JointFit:
        levels = [series.levels for series in self.tests]
        pairs = zip(self.specimens, levels, strict=True)
        tables = [self.table(specimen, (0.95 * own.load[0], 1.05 * own.load[-1])) for specimen, own in pairs]
        felt = {name for table in tables for name in table.felt}
        if unfelt := self._constants.keys() - felt:
            self._constants = {name: axis for name, axis in self._constants.items() if name in felt}
            for table in tables:
                table.drop(unfelt)
        if self.part:
            self.part.constants |= {k: v for k, v in self.specimens[0].constants.items() if k in felt}
        return JointFit(JointModel(tables, self._sizes, self._modulus, self._constants), levels)

    def table(self, specimen: Specimen, loads: tuple[float, float]) -> RiskTable:
        return RiskTable(specimen, loads, list(self._sizes), self._modulus, self._constants)

    @property
    def unfitted(self) -> list[str]:
        """The constants that are sought, but have no effect on any series."""
        return [name for name in self.plan.fit if name not in (*self._sizes, *self._constants)]

    @property
    def files(self) -> list[Path]:
        jobs = [file for one in (*self.specimens, self.part) if one for file in one.files]
        named = [self._file, *(series.file for series in self.tests), *jobs]
        return list(dict.fromkeys(file.resolve() for file in named if file))

    def hashes(self) -> dict[str, str]:
        folder = self._folder.resolve()
        return {
            (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix(): sha256(file)
            for file in self.files
        }

    def _specimen(self, spec: PartSpec) -> Specimen:
        return Specimen(locate(spec.job, self._folder), self.plan.set | spec.set)

    def _check_tests(self) -> None:
        """One series may lack failures or run-outs, but not all of them."""
        counts = np.array([(len(series.load), series.failed.sum()) for series in self.tests], float)
        if counts[:, 1].sum() in (0, counts[:, 0].sum()):
            cause = "the series need both failures and run-outs to fix a strength"
            raise InputError(cause, "Check the outcomes, and `cycle_limit`", self._file)
        tables = [
            (series.file and series.file.resolve(), s.series)
            for series, s in zip(self.tests, self.plan.series, strict=True)
        ]
        for i, table in enumerate(tables):
            if table in tables[:i]:
                cause = f"its tests are those of series {tables.index(table)}, and would count twice"
                raise InputError(cause, "Give each series its own", self._file, f"series.{i}")

    def _check_one_material(self) -> None:
        used = {field.name for field in fields(criterion_type(self.criterion))} - set(self.plan.fit)
        for specimen in filter(None, (*self.specimens, self.part)):
            own = {"criterion": specimen.criterion} | specimen.constants
            first = {"criterion": self.criterion} | self.given
            # The part takes the card, and so needs no constants of its own.
            for key in ("criterion", *(sorted(used | {"constants"}) if specimen is not self.part else ())):
                if own.get(key) != first.get(key):
                    cause = f"its {key} is {own.get(key)}, but that of the first series is {first.get(key)}"
                    remedy = (
                        "One card needs the same in all jobs; [set] in the file of series gives it to all"
                    )
                    raise InputError(cause, remedy, specimen.file)
