"""From the keys of a ``[[layer]]`` to a field from another mesh."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from fepost.assessment.depth_line import DepthLine
from fepost.core import progress
from fepost.core.arrays import Field
from fepost.core.errors import InputError
from fepost.job.context import Context
from fepost.job.keys.mapped import FieldSpec, MappedKeys, PlacingKeys, SourceKeys
from fepost.job.mapped_overlap import Overlap
from fepost.job.mapped_source import Loaded, load, of_the_field
from fepost.job.mapped_survey import Survey, graded_depths, slack
from fepost.job.toml_file import locate
from fepost.job.values import PlaneSpec
from fepost.layer import mapped_field
from fepost.layer.mapped_field import Law, MappedField
from fepost.layer.values import LayerField
from fepost.layer.zones import Zone
from fepost.mesh.body import Body
from fepost.mesh.cloud_source import CloudSource
from fepost.mesh.level_source import LevelSource
from fepost.mesh.mapping import Mapping
from fepost.mesh.mesh_body import MeshBody
from fepost.mesh.placing import Placement, facing
from fepost.mesh.planes import Plane

# As shares of twice the volume over the area, which is the thickness of a wall or the radius of a bar.
_MAX_GAP, _NEAR = 0.1, 0.02
_HARDENED = 1.2  # a field that is stronger than this everywhere has no core


@dataclass(frozen=True, eq=False)
class _Placed:
    mapping: Mapping
    breaks: list[float]
    slack: tuple[float, float]
    reach: float
    facts: dict[str, float | None]
    warnings: list[str]


def build_field(
    spec: MappedKeys, context: Context, place: str, zone: Zone | None = None
) -> LayerField | None:
    """The field need not cover more of the part than lies beneath the layer's ``zone``."""
    if not (keys := spec.field):
        return None
    name = keys.file if isinstance(keys.file, str) else f"<{type(keys.file).__name__} in memory>"
    try:
        loaded = context.remember(_key(keys, SourceKeys, context), lambda: load(keys, context.folder))
        placed = context.remember(
            (_key(keys, PlacingKeys, context), loaded, context.body, repr(zone and vars(spec)["on"])),
            lambda: _place(keys, loaded, context, zone),
        )
        warnings = loaded.warnings + placed.warnings
        hardening = _hardening(keys, loaded, warnings)
    except InputError as fault:
        own = fault.place.startswith("model") or not fault.file
        where = f"{place}.field{fault.place[5:]}" if fault.place.startswith("model") else fault.place
        raise InputError(
            fault.cause, of_the_field(fault.remedy), fault.file, where or f"{place}.field" * own
        ) from None
    context.files.extend(loaded.files)
    context.warnings.extend(f"Field {Path(name).name} of {place}: {of_the_field(text)}" for text in warnings)
    quantities = ["stress"] * loaded.stressed + keys.scalars
    context.facts.setdefault("mapped_fields", []).append(
        {"layer": int(place.split(".")[1]), "file": name, "frame": loaded.frame, "quantities": quantities}
        | {"source": "mesh" if loaded.meshed else "points", "by": keys.by or "depth"}
        | placed.facts
    )
    return MappedField(
        placed.mapping,
        f"{place}.field",
        placed.reach,
        placed.breaks,
        placed.slack,
        keys.stress_scale,
        hardening,
        6 + keys.scalars.index("hardness") if keys.hardness else None,
        keys.outside == "untreated",
    )


def _key(spec: FieldSpec, part: type[SourceKeys], context: Context) -> Hashable:
    file = locate(spec.file, context.folder) if isinstance(spec.file, str) else None
    # A script may write the file anew between two assessments.
    state = file.stat() if file and file.is_file() else None
    version = (state.st_size, state.st_mtime_ns) if state else id(spec.file)
    return part, file, version, spec.model_dump_json(include=set(part.model_fields) - {"file"})


def _hardening(spec: FieldSpec, loaded: Loaded, warnings: list[str]) -> tuple[int, Law] | None:
    if not (key := spec.hardened_by):
        return None
    if key == "hardness":
        law = mapped_field.from_hardness(spec.core_hardness or 0)
    elif key == "fwhm":
        law = mapped_field.from_peak_width(spec.core_fwhm or 0, spec.fwhm_sensitivity)
    else:
        assert spec.strain_hardening
        law = mapped_field.from_plastic_strain(**spec.strain_hardening.model_dump())
    values = loaded.values[:, (column := 6 + spec.scalars.index(key))]
    if (hardening := law(values)).min() <= 0:
        cause = f"a {key} of {values[hardening.argmin()]:.4g} leaves no strength"
        raise InputError(cause, "Check the constants that turn it into hardening", place=f"model.{key}")
    if hardening.min() > _HARDENED:
        warnings.append(
            f"Even its weakest point is {hardening.min():.2f} times as strong as the job's material. "
            f"Check the unit of {key}, and the constants that turn it into hardening."
        )
    return column, law


def _mirrors(planes: tuple[PlaneSpec, ...], points: Field) -> tuple[Plane, ...]:
    return tuple(facing(Plane(plane.point, plane.normal), points.mean(axis=0)) for plane in planes)


def _placement(spec: PlacingKeys, loaded: Loaded) -> Placement:
    rotation, shift = np.eye(3), np.zeros(3)
    for turn in spec.rotate:
        matrix = Rotation.from_rotvec(
            np.divide(turn.axis, np.linalg.norm(turn.axis)) * turn.angle, degrees=True
        )
        rotation, shift = matrix.as_matrix() @ rotation, matrix.apply(shift - turn.point) + turn.point
    return Placement(rotation, shift + spec.translate, loaded.kind, _mirrors(spec.symmetry, loaded.points))


def _thickness(body: Body) -> float:
    return 2 * body.volume / body.area if isinstance(body, MeshBody) and body.area else np.inf


def _place(spec: PlacingKeys, loaded: Loaded, context: Context, zone: Zone | None) -> _Placed:
    progress.report("Mapping a field")
    body, placement = context.body, _placement(spec, loaded)
    survey, by_depth = Survey.of(body, zone), spec.by != "position"
    if not len(survey.samples):
        raise InputError("the layer's zone is too small for a field", "Widen `on`, or leave it out")
    points = survey.samples.position
    in_part = placement.into_part(loaded.points, points.mean(axis=0))
    kind = body.elements.kind if isinstance(body, MeshBody) else "solid"
    part = Placement(
        kind=kind, mirrors=_mirrors(context.job.model.symmetry if context.job.model else (), points)
    )
    size = float(np.linalg.norm(np.ptp(loaded.points, axis=0)))
    if loaded.meshed:
        thickness = min(_thickness(body), _thickness(loaded.meshed.body), size)
        mapping = Mapping(loaded.meshed, placement, by_depth, spec.max_gap or _MAX_GAP * thickness)
    else:
        given = loaded.depth if by_depth else None
        depth = _depth_in(body, part.into_model(in_part, in_part)[0]) if given is None else given
        cloud = CloudSource.of(loaded.points, depth, loaded.values)
        thickness, mapping = (
            0.0,
            Mapping(LevelSource.of(cloud) or cloud, placement, by_depth, spec.max_gap or 1e-6 * size),
        )
    found = survey.mapped(mapping)
    overlap = Overlap(spec, survey, mapping, found, _NEAR * thickness or mapping.max_gap)
    overlap.check(in_part)
    reach = np.inf if isinstance(body, DepthLine) else _reach(body, survey)
    warnings = list(overlap.warnings(part.mirrors, kind == "axisymmetric"))
    breaks = graded_depths(body, survey, found, mapping, size)
    return _Placed(mapping, breaks, slack(survey, found, mapping), reach, overlap.facts, warnings)


def _reach(body: Body, survey: Survey) -> float:
    """A field has no core, so it reaches as deep as the part goes."""
    depth = body.depth_range[1] if isinstance(body, MeshBody) else survey.samples.depth
    return float(2 * depth[np.isfinite(depth)].max(initial=0) + 1)


def _depth_in(body: Body, position: Field) -> Field | None:
    """Beneath the part's surface; 0 for points above it."""
    if isinstance(body, DepthLine):
        return np.maximum(position[:, 2], 0)
    if not isinstance(body, MeshBody) or not len(body.surface):
        return None
    found = body.gauge.nearest(position)
    return found.depth * (np.einsum("nk,nk->n", found.normal, body.surface.normal[found.face]) > -0.5)
