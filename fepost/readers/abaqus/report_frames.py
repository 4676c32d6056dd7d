"""What CAE's two layouts of a field output report share: frames, section points and their cautions."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost.core.errors import InputError, listing
from fepost.readers.abaqus.frames import to_results
from fepost.readers.abaqus.model import open_model
from fepost.readers.abaqus.rows import ALL_COMPONENTS, Rows, State, lacking
from fepost.readers.results import COMPLEX, MODE, Location, Results
from fepost.readers.source import Source, quoted

_FRACTION = re.compile(r"fraction\s*=\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+))", re.IGNORECASE)
_TRANSFORMED = re.compile(r"\bcsys|coordinate system|\btransform", re.IGNORECASE)
_ASSUMED_AXES = (
    "A report does not name its axes. Stress is taken to be in the local axes of each section and shell, "
    "as CAE writes it unless a transformation is switched on."
)


@dataclass(frozen=True, eq=False)
class Report:
    """The tables of one frame."""

    titles: tuple[str, ...]  # step and frame
    location: Location
    columns: list[set[str]]  # the components of each table
    tables: Callable[[], list[Rows]]
    scalar: str = ""  # the name of what the tables hold in place of stress


def location_of(element: bool, node: bool, point: bool) -> Location | None:
    """From the labels that a table has."""
    if element:
        return "integration-points" if point else "element-nodes" if node else "centroids"
    return "nodes" if node and not point else None


def fraction(section_point: str) -> float:
    """From -1 at a shell's bottom to 1 at its top; NaN if the text names no such place."""
    if found := _FRACTION.search(section_point):
        return float(found[1].replace(",", "."))
    words = re.findall(r"\bS(?:NEG|POS)\b", section_point.upper())
    return {"SNEG": -1.0, "SPOS": 1.0}[words[0]] if len(words) == 1 else np.nan


def refuse_transformed(line: str, source: Source, offset: int) -> None:
    if _TRANSFORMED.search(line):
        cause = f"{quoted(line)} suggests that stress was transformed to axes that the file does not define"
        raise source.error(cause, "Report with Result > Options > Transformation set to Default", offset)


def frame_cautions(description: str) -> tuple[str, ...]:
    """From Abaqus's description of a frame."""
    if re.match(r"\s*mode\b", description, re.IGNORECASE):
        return (MODE,)
    return (COMPLEX,) if re.search(r"frequency\s*=", description, re.IGNORECASE) else ()


def report_results(path: Path, deck_path: Path | None, reports: list[Report], needs_stress: bool) -> Results:
    """Files gather reports over time, so those with part of the tensor only spoil one that has no other."""
    states, gaps = [], {}
    scalars = [(r.scalar, State(_title(r), r.location, r.tables)) for r in reports if r.scalar]
    for number, report in enumerate((report for report in reports if not report.scalar), 1):
        name = _title(report) or f"report {number}"
        if missing := sorted({component for names in report.columns for component in lacking(names)}):
            gaps[name] = listing(missing)
        else:
            cautions = tuple(caution for title in report.titles[1:] for caution in frame_cautions(title))
            states.append(State(name, report.location, report.tables, cautions))
    if not states and (needs_stress or not scalars):
        cause = "the file has no table with the components of stress (S11, S22 and so on)"
        if gaps:
            cause = f"the stress lacks {next(iter(gaps.values()))}"
        raise InputError(cause, f"{ALL_COMPONENTS}: in CAE, Report > Field Output", path)
    warnings = [f"The report of '{name}' is left out: it lacks {missing}." for name, missing in gaps.items()]
    model = open_model(path, deck_path)
    if model and model.has_local_axes:
        warnings.append(_ASSUMED_AXES)
    return to_results(path, model, states, warnings, scalars=lambda: scalars)


def _title(report: Report) -> str:
    return ", ".join(filter(None, (" ".join(title.split()) for title in report.titles)))
