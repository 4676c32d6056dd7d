"""Reading the file of a mapped field: its model, and its values in MPa and HV."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import meshio
import numpy as np

from fepost.core.arrays import Field, Mask
from fepost.core.errors import InputError, listing
from fepost.job.keys.mapped import SourceKeys
from fepost.job.measuring import measure_mesh
from fepost.job.model import unit_factor
from fepost.job.schema import ModelSpec
from fepost.job.toml_file import locate
from fepost.mesh.field import StressField
from fepost.mesh.mesh import Kind
from fepost.mesh.mesh_body import MeshBody
from fepost.mesh.mesh_source import MeshSource
from fepost.mesh.stress import NodeStress, Stress
from fepost.readers import read
from fepost.readers.results import Results

_IMPLAUSIBLE = (0.01, 5000.0)  # MPa; a peak beyond these suggests another unit
_HARDEST = 3000  # HV
_UNUSED = ": these columns are not used: "  # in the warning of a table of points


@dataclass(frozen=True, eq=False)
class Loaded:
    kind: Kind
    points: Field  # that have values, in mm
    values: Field  # there: the stress, then the scalars
    depth: Field | None  # where a table of points gives it
    meshed: MeshSource | None
    frame: str
    stressed: bool
    files: tuple[Path, ...]
    warnings: list[str]
    origin: object  # kept, so that the id of an object in memory is not reused


def load(spec: SourceKeys, folder: Path) -> Loaded:
    results = _read(spec, folder)
    warnings = [warning for warning in results.warnings if _UNUSED not in warning and results.frames]
    if results.mesh.cloud:
        named = {getattr(spec, key).casefold() for key in spec.scalars}
        if unused := [scalar.name for scalar in results.scalars() if scalar.name.casefold() not in named]:
            warnings.append(
                f"These columns are not used: {listing(unused)}. "
                "Name one with `hardness`, `fwhm` or `plastic_strain` if it is to harden the part."
            )
    frame, stored = _stored(spec, results, warnings)
    length = unit_factor(spec, results, "length")
    factors = [unit_factor(spec, results, "stress"), *[1.0] * len(spec.scalars)]
    meshed, depth = None, None
    if cloud := results.mesh.cloud:
        for key in (key for key in ("cuts", "region", "exclude") if getattr(spec, key)):
            raise InputError(
                "points without elements have no use for this", "Remove it", place=f"model.{key}"
            )
        kind, points = spec.kind or "solid", results.mesh.points * length
        if kind != "solid" and (points[:, 2].any() or (kind == "axisymmetric" and points[:, 0].min() < 0)):
            remedy = "Give x and y alone; in a ring x is the radius, and y the axis"
            raise InputError(f"the points are not those of a {kind} model", remedy, place="model.kind")
        columns = [
            s.values * f if isinstance(s, NodeStress) else None for s, f in zip(stored, factors, strict=True)
        ]
        values, depth = (
            _side_by_side(columns, len(points)),
            None if cloud.depth is None else cloud.depth * length,
        )
    else:
        meshed = _meshed(spec, results, stored, length, factors, warnings)
        body = meshed.body
        sites = np.unique(body.sites.rows[body.assessed])
        kind, points, values = (
            body.elements.kind,
            body.elements.points[body.sites.node[sites]],
            meshed.values[sites],
        )
    _check(spec, values, stored[0] is not None, warnings)
    return Loaded(
        kind, points, values, depth, meshed, frame, stored[0] is not None, results.files, warnings, spec.file
    )


def _read(spec: SourceKeys, folder: Path) -> Results:
    name = "" if spec.stress is False else spec.stress if isinstance(spec.stress, str) else None
    if isinstance(spec.file, Results):
        return spec.file
    if not isinstance(spec.file, str):
        convert = Results.from_meshio if isinstance(spec.file, meshio.Mesh) else Results.from_pyvista
        return convert(spec.file, name, spec.components)
    deck = locate(spec.mesh, folder) if spec.mesh else None
    return read(locate(spec.file, folder), deck, name, spec.components, needs_stress=not spec.scalars)


def _stored(spec: SourceKeys, results: Results, warnings: list[str]) -> tuple[str, list[Stress | None]]:
    """The name of the frame, and its stress and scalars."""
    stress, which, name = None, spec.frame, ""
    if spec.stress is not False and (results.frames or spec.stress or not spec.scalars):
        if (
            not results.frames
            and not spec.scalars
            and (names := dict.fromkeys(s.name for s in results.scalars()))
        ):
            remedy = f"Name one of its values ({listing(names, 12)}) with hardness, fwhm or plastic_strain"
            raise InputError("it holds no stress", remedy, next(iter(results.files), None))
        frame = results.frame(len(results.frames) if which is None else which)
        if which is None and len(results.frames) > 1:
            warnings.append(
                f"Of {frame.number} frames the last is taken ({frame.name}). Set `frame` to choose."
            )
        warnings += frame.warnings
        stress, which, name = frame.stress(), frame.number, frame.name
    elif spec.stress is None:
        warnings.append(
            "No stress was found, so no residual stress is mapped. If so meant, set stress = false."
        )
    scalars = [results.scalar(getattr(spec, key), which) for key in spec.scalars]
    for key, scalar in zip(spec.scalars, scalars, strict=True):
        if key == "hardness" and scalar.unit and not scalar.unit.upper().startswith("HV"):
            cause = f"hardness is in {scalar.unit}"
            raise InputError(cause, "Convert it to Vickers hardness (HV)", place="model.hardness")
        if key == "plastic_strain" and "%" in scalar.unit:
            raise InputError("the strain is in per cent", "Divide it by 100", place="model.plastic_strain")
    return name or scalars[0].frame, [stress, *(scalar.values() for scalar in scalars)]


def _side_by_side(tensors: list[Field | None], count: int) -> Field:
    stress, *scalars = (np.zeros((count, 6)) if tensor is None else tensor for tensor in tensors)
    return np.column_stack([stress, *(scalar[:, 0] for scalar in scalars)])


def _meshed(
    spec: SourceKeys,
    results: Results,
    stored: list[Stress | None],
    length: float,
    factors: list[float],
    warnings: list[str],
) -> MeshSource:
    mesh, file = results.mesh, next(iter(results.files), None)
    plane = (spec.kind or mesh.kind or "").startswith("plane") and mesh.thickness is None
    model = ModelSpec(
        results=results,
        thickness=1.0 if plane else None,
        **{key: getattr(spec, key) for key in ("kind", "symmetry", "cuts", "region", "exclude")},
        copies=1.0,
    )
    body: MeshBody = measure_mesh(model, mesh, length, file, False, warnings)
    fields = [
        values and StressField(mesh, body.elements, body.sites, values, factor)
        for values, factor in zip(stored, factors, strict=True)
    ]
    known: Mask = np.logical_and.reduce([body.assessed, *(field.known for field in fields if field)])
    if not known.any():
        raise InputError("no element has all the values to map", "Request them for the whole part", file)
    body = replace(body, assessed=known, surface=body.surface[known[body.surface.element]])
    columns = [field.values if field else None for field in fields]
    return MeshSource(body, _side_by_side(columns, len(body.sites.node)))


def _check(spec: SourceKeys, values: Field, stressed: bool, warnings: list[str]) -> None:
    peak = np.abs(values[:, :6]).max()
    if stressed and not _IMPLAUSIBLE[0] <= peak <= _IMPLAUSIBLE[1]:
        warnings.append(
            f"The largest residual stress is {peak:.3g} MPa, which suggests another unit or another frame. "
            "Check `stress_unit` and `frame`."
        )
    for key, column in zip(spec.scalars, values[:, 6:].T, strict=True):
        low, high = column.min(), column.max()
        if key != "plastic_strain" and (low <= 0 or (key == "hardness" and high > _HARDEST)):
            cause = f"'{getattr(spec, key)}' runs from {low:.4g} to {high:.4g}, which is no {key}"
            remedy = "Check the name and the frame, and leave out with `exclude` what has no value"
            raise InputError(cause, remedy, place=f"model.{key}")
        if key == "hardness" and high < 75:
            warnings.append("Hardness is read as HV, but values below 75 look like HRC.")
        if key == "plastic_strain" and low < -0.5 * abs(high):
            warnings.append(
                f"The plastic strain falls to {low:.3g}, and counts as 0 there. Give PEEQ, not a component."
            )


def of_the_field(text: str) -> str:
    """A message that was worded for ``[model]``."""
    return re.sub(r"under \[model\]", "in `field`", text)
