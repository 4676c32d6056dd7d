"""The Python interface: run a job, or prepare a part once and assess variants of it."""

import copy
import json
import os
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fepost.assessment.posed_anew import outcome_of
from fepost.core import progress
from fepost.core.atomic import write_files
from fepost.core.errors import InputError
from fepost.criteria import CRITERIA
from fepost.job.contact import Contact
from fepost.job.contact_schema import ContactSpec
from fepost.job.lives import Lives
from fepost.job.model import Model
from fepost.job.overrides import override, plain
from fepost.job.schema import Job
from fepost.job.setup import Setup, set_up
from fepost.job.toml_file import read_toml
from fepost.job.validation import validate
from fepost.output.comparison import comparison_row
from fepost.output.grids import NAMES as GRIDS
from fepost.output.grids import Grids
from fepost.output.report import REPORT, stale_report
from fepost.output.summary import summarise
from fepost.output.whole import whole as made_whole

if TYPE_CHECKING:
    import pyvista

JobSource = str | os.PathLike[str] | Mapping[str, Any] | Job
Changes = Mapping[str, Any] | None


class Assessment:
    """The result of one job."""

    def __init__(self, setup: Setup, variant: Callable[[Changes], "Assessment"]) -> None:
        self._setup, self._variant = setup, variant
        self._outcome = outcome_of(setup.problem, setup.resolved)
        self._summary = summarise(setup, self._outcome)

    def summary(self) -> dict[str, Any]:
        """What ``summary.json`` holds."""
        return copy.deepcopy(self._summary)

    def load_factor(self, survival: float = 0.5) -> float:
        """The factor on the loads that gives this survival.

        It is 0 if the part falls short even without load, and infinite if no load is enough.
        """
        self._check(survival)
        return self._outcome.limit(float(survival)).factor

    def cycles(self, survival: float = 0.5) -> float:
        """The life at the stated load that this share of parts reaches. It needs ``[life]``.

        It is 0 if they fall short in the first cycle, and infinite beyond 1e15 cycles.
        """
        return self._lives(survival).cycles(float(survival))

    def survival(self, cycles: float) -> float:
        """The share of parts that last so many cycles at the stated load. It needs ``[life]``."""
        if not cycles >= 1:
            raise InputError(f"{cycles} is no number of cycles", "Give at least 1")
        return self._lives().survival(float(cycles))

    def _lives(self, survival: float = 0.5) -> Lives:
        if "life" not in self._setup.facts:
            raise InputError("this job has no finite life", "Add [life], and an sn_curve under [material]")
        self._check(survival, "the summary's shortest life")
        return Lives(self._setup, self._outcome)

    def _check(self, survival: float, instead: str = "the safety factor") -> None:
        if not 0 < survival < 1:
            raise InputError(f"a survival of {survival} is not between 0 and 1", "Write 99 % as 0.99")
        if not self._setup.problem.domains:
            remedy = f"Use {instead}, or a model with scatter"
            raise InputError("the deterministic check has no survival probability", remedy)

    def compare(self) -> list[dict[str, Any]]:
        """The limits by every criterion. From then on, the summary holds them under ``comparison``."""
        if "comparison" not in self._summary:
            own = self._setup.job.assessment.criterion

            def summary_by(name: str) -> dict[str, Any]:
                return (
                    self._summary if name == own else self._variant({"assessment.criterion": name}).summary()
                )

            rows = [comparison_row(name, self._summary, partial(summary_by, name)) for name in CRITERIA]
            self._summary["comparison"] = rows
        return copy.deepcopy(self._summary["comparison"])

    def to_pyvista(self, grid: str = "fields", whole: bool = False) -> "pyvista.UnstructuredGrid":
        """The grid that the VTU file of this name holds: fields, surface, points or hot_spots.

        With ``whole``, an axisymmetric or mirrored model is completed to the part.
        """
        import pyvista

        if grid not in GRIDS:
            raise InputError(f"there is no grid '{grid}'", f"Choose from {', '.join(GRIDS)}")
        made = self._grids.make(grid)
        return pyvista.UnstructuredGrid(made_whole(made) if whole else made)

    def write(self, folder: str | os.PathLike[str], report: bool = True) -> None:
        """Writes the summary, the VTU files and the report: all of them, or none.

        Without ``report``, that of an earlier run is removed.
        """

        def write_grid(path: Path) -> None:
            progress.report(f"Writing {path.name}")
            self._grids.write(path.stem, path)

        def write_summary(path: Path) -> None:
            path.write_text(json.dumps(self._summary, indent=2) + "\n", encoding="utf-8")

        def write_page(path: Path) -> None:
            from fepost.output.report.assessment import write_report

            progress.report(f"Writing {path.name}")
            write_report(self._setup, self._outcome, self._grids, self._summary, path)

        writers = {f"{grid}.vtu": write_grid for grid in GRIDS} | {"summary.json": write_summary}
        writers |= {REPORT: write_page} if report else {}
        write_files(Path(folder), writers, self._setup.files, () if report else stale_report(Path(folder)))

    @cached_property
    def _grids(self) -> Grids:
        return Grids(self._setup, self._outcome)


def setup_of(assessment: Assessment) -> Setup:
    """For the layers above, such as a calibration, which needs integrals without a summary. Not public."""
    return assessment._setup


class Part:
    """A job whose results have been read and measured. `prepare` makes one."""

    def __init__(self, job: JobSource, changes: Changes, keep_samples: bool) -> None:
        self._file = Path(job) if isinstance(job, str | os.PathLike) else None
        self._folder = self._file.parent if self._file else Path()
        if keep_samples:  # the part may outlive the working folder
            self._folder, self._file = self._folder.absolute(), self._file and self._file.absolute()
        data = read_toml(self._file) if self._file else plain(job)
        try:
            self._data = override(data, changes or {})
            self._model = self._measure(validate(Job, self._data, self._file), keep_samples)
        except InputError as fault:
            raise fault.at(self._file) from None

    def assess(self, changes: Changes = None) -> Assessment:
        """Assesses the job with these changes, such as ``{"load.0.ratio": -1}``. They do not last."""
        return self._assess(self._data, changes)

    def _assess(self, data: Mapping[str, Any], changes: Changes) -> Assessment:
        try:
            data = override(data, changes or {})
            job = validate(Job, data, self._file)
            same = job.subject == self._model.spec
            model = self._model if same else self._measure(job, keep_samples=False)
            return Assessment(set_up(job, self._file, self._folder, model), partial(self._assess, data))
        except InputError as fault:
            raise fault.at(self._file) from None

    def _measure(self, job: Job, keep_samples: bool) -> Model | Contact:
        if isinstance(spec := job.subject, ContactSpec):
            return Contact(spec, self._folder)
        return Model(spec, self._folder, keep_samples or job.life is not None)


def prepare(job: JobSource, changes: Changes = None) -> Part:
    """Reads and measures a job's model once, for many assessments."""
    return Part(job, changes, keep_samples=True)


def run(job: JobSource, changes: Changes = None) -> Assessment:
    """Assesses a job: a TOML file, a mapping with the same keys, or a `Job`.

    Paths are relative to the file, or else to the working folder. ``changes`` sets dotted keys.
    """
    return Part(job, changes, keep_samples=False).assess()
