"""The body and the stress fields of a job, each made once."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost.core import progress, units
from fepost.core.arrays import Index
from fepost.core.errors import InputError, listing
from fepost.job.measuring import measure_mesh, measure_points
from fepost.job.schema import LoadSpec, ModelSpec
from fepost.job.sources import Sources
from fepost.mesh.body import Body, UnitField
from fepost.mesh.field import Sites, StressField
from fepost.mesh.mesh_body import MeshBody
from fepost.mesh.point_body import PointField
from fepost.mesh.stress import NodeStress
from fepost.readers.results import Frame, Results


class Model:
    def __init__(self, spec: ModelSpec, folder: Path, keep_samples: bool) -> None:
        self.spec, self.sources = spec, Sources(spec, folder)
        results = self.sources.main
        self.mesh, self.file, self.warnings = (
            results.mesh,
            next(iter(results.files), None),
            list(results.warnings),
        )
        if unused := self.sources.unused_keys():
            self.warnings.append(
                f"Results in memory have no use for these keys of [model]: {listing(unused)}."
            )
        self.memory: dict[Hashable, Any] = {}
        self._bodies: dict[tuple[bytes, bytes], MeshBody] = {}
        self._fields: dict[tuple[Frame, Sites], StressField] = {}
        progress.report("Measuring the mesh")
        mesh, scale = self.mesh, unit_factor(self.spec, results, "length")
        self.body: Body = (
            measure_points(spec, mesh.points, mesh.cloud, scale, self.warnings)
            if mesh.cloud
            else measure_mesh(spec, mesh, scale, self.file, keep_samples, self.warnings)
        )

    def loaded(
        self, loads: Sequence[LoadSpec], material_of: Index | None, warnings: list[str]
    ) -> tuple[Body, Sequence[UnitField]]:
        """The body less the elements without stress, and each load's field, smoothed by material."""
        body = self.body
        if not isinstance(body, MeshBody):
            return body, [self._point_field(load) for load in loads]
        materials = b"" if material_of is None else material_of.tobytes()
        if materials:
            if (materials, b"") not in self._bodies:
                sites = Sites.of(body.elements, self.mesh.material, body.elements.thickness, material_of)
                self._bodies[materials, b""] = replace(body, sites=sites)
            body = self._bodies[materials, b""]
        fields = [self._field(load, body) for load in loads]
        known = np.logical_and.reduce([body.assessed, *(field.known for field in fields)])
        if not (lacking := np.count_nonzero(body.assessed & ~known)):
            return body, fields
        if not known.any():
            raise InputError("no element to assess has stress", "Request it for the whole part", self.file)
        warnings.append(
            f"{lacking} of {np.count_nonzero(body.assessed)} elements have no stress in the results and are "
            "left out, with any risk in them. Request stress for all, or say what to assess with `region`."
        )
        return self._bodies.setdefault((materials, known.tobytes()), replace(body, assessed=known)), fields

    def _field(self, load: LoadSpec, body: MeshBody) -> StressField:
        results = self.sources.of(load)
        frame = results.frame(load.frame)
        if (frame, body.sites) not in self._fields:
            progress.report(f"Reading frame {frame.number}")
            stored, scale = frame.stress(), unit_factor(self.spec, results, "stress")
            self._fields[frame, body.sites] = StressField(
                results.mesh, body.elements, body.sites, stored, scale
            )
        return self._fields[frame, body.sites]

    def _point_field(self, load: LoadSpec) -> PointField:
        results = self.sources.of(load)
        stored = results.frame(load.frame).stress()
        assert isinstance(stored, NodeStress)
        return PointField(stored.values * unit_factor(self.spec, results, "stress"))


def unit_factor(spec: object, results: Results, quantity: units.Quantity) -> float:
    """To mm or MPa, from the unit that the keys or the results state."""
    stated, given = (getattr(source, f"{quantity}_unit") for source in (results, spec))
    scale = units.factor(given or stated, quantity) if given or stated else 1.0
    if stated and not np.isclose(scale, units.factor(stated, quantity), rtol=1e-6, atol=0):
        cause = f"the job says {given}, but the results state {stated}"
        raise InputError(cause, "Remove the key, or correct it", place=f"model.{quantity}_unit")
    return scale
