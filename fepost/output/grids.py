"""The results of an assessment as VTK grids, in mm and MPa."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fepost.assessment.outcome import Outcome
from fepost.core.arrays import Field, Index
from fepost.core.threads import each, in_turn
from fepost.job.setup import Setup
from fepost.mesh.body import SolverBlock
from fepost.mesh.elements import SHAPE_LIST
from fepost.mesh.planes import Plane
from fepost.output import vtu
from fepost.output.point_fields import point_fields
from fepost.output.raw_vtu import write_raw
from fepost.output.topics.estimate import estimated_keys
from fepost.output.topics.mesh_error import errors_at_hot_spots
from fepost.output.vtu import Arrays
from fepost.survival.model import Domain

if TYPE_CHECKING:
    from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid

NAMES = ("fields", "surface", "points", "hot_spots")
_LARGE = 50_000  # elements, above which files hold raw bytes and single precision
_ROUNDING = 1e-6  # beyond that of single precision
_CELL_TYPES = np.array([shape.vtk_type for shape in SHAPE_LIST])
_NODE_COUNTS = np.array([len(shape.nodes) for shape in SHAPE_LIST])
_FACE_TYPES = {2: {2: 3, 3: 21}, 3: {3: 5, 4: 9, 6: 22, 8: 23}}  # by dimension and number of nodes


class Grids:
    """Where materials meet, a node appears once for each, so that fields can jump there."""

    def __init__(self, setup: Setup, outcome: Outcome) -> None:
        self._setup, self._mesh, self._outcome, self._problem = setup, setup.mesh, outcome, setup.problem

    def make(self, name: str) -> "vtkUnstructuredGrid":
        """One of `NAMES`. Its field data say how to show the part whole."""
        return self._arrays(name).to_vtk()

    def write(self, name: str, path: Path) -> None:
        if not self._large:
            vtu.write_vtu(self.make(name), path)
        elif name == "points":
            count = sum(block.size for block in self._solver_blocks)
            cells = Arrays.of_vertices(np.empty((0, 3)), {}, count)._replace(field_data=self._whole)
            write_raw(path, cells, in_turn(self._at_solver_points, self._solver_blocks), count)
        else:
            write_raw(path, self._arrays(name))

    @property
    def _large(self) -> bool:
        return len(self._problem.body.assessed) > _LARGE

    def _arrays(self, name: str) -> Arrays:
        if self._mesh.cloud and name in ("fields", "surface"):
            grid = self._points(self._problem.body.face_element if name == "surface" else slice(None))
        else:
            grid = getattr(self, f"_{name}")()
        marked = {**grid.point_data, **self._marks(len(grid.position))}
        return grid._replace(point_data=marked, field_data=self._whole)

    def _marks(self, count: int) -> dict[str, Field]:
        return {"material_is_estimated": np.ones(count, np.float32)} if estimated_keys(self._setup) else {}

    @property
    def _whole(self) -> vtu.Data:
        model = self._setup.job.model
        planes = [Plane(mirror.point, mirror.normal) for mirror in model.symmetry] if model else []
        revolved = not self._mesh.cloud and self._problem.mesh_body.elements.kind == "axisymmetric"
        whole = {"axisymmetric": np.array([revolved], np.int32)}
        if planes:
            whole["mirror_points"] = np.array([plane.point for plane in planes])
            whole["mirror_normals"] = np.array([plane.unit_normal for plane in planes])
        return whole

    @cached_property
    def _at_sites(self) -> dict[str, Any]:
        body, mesh = self._problem.mesh_body, self._mesh
        stresses = [field.values for field in self._problem.fields]
        data: dict[str, Any] = point_fields(self._problem, body.site_samples, stresses, single=self._large)
        data["node_label"] = mesh.node_labels[body.sites.node]
        if mesh.node_instance is not None:
            data["node_instance"] = mesh.node_instance[body.sites.node]
        return data

    def _labels(self, elements: Index) -> dict[str, Any]:
        labels = {"element_label": self._mesh.element_labels[elements]}
        if self._mesh.element_instance is not None:
            labels["element_instance"] = self._mesh.element_instance[elements]
        return labels

    def _fields(self) -> Arrays:
        """The assessed elements."""
        body = self._problem.mesh_body
        elements = body.assessed_elements
        shape = body.elements.shape[elements]
        cell_data = {
            **self._labels(elements),
            "max_utilisation": self._outcome.element_utilisation[elements],
            "volume": body.element_volume[elements],
            **self._risk("volume", elements),
        }
        point_data = {name: values for name, values in self._at_sites.items() if name != "risk_per_area"}
        rows = body.sites.rows if body.assessed.all() else body.sites.rows[elements]
        return self._over_sites(rows, _NODE_COUNTS[shape], _CELL_TYPES[shape], point_data, cell_data)

    def _surface(self) -> Arrays:
        """Their free faces."""
        body = self._problem.mesh_body
        chosen = body.assessed_faces
        faces = body.surface[chosen]
        types = np.zeros(9, int)
        for count, kind in _FACE_TYPES[body.elements.dimension].items():
            types[count] = kind
        cell_data = {
            **self._labels(faces.element),
            "normal": faces.normal,
            "area": body.face_area[chosen],
            **self._risk("surface", chosen),
        }
        rows = faces.pick(body.sites.rows)
        point_data = self._at_sites | self._worst_beneath(rows, chosen)
        return self._over_sites(rows, faces.node_count, types[faces.node_count], point_data, cell_data)

    def _worst_beneath(self, rows: Index, faces: Index) -> dict[str, Field]:
        """A node takes the peak beneath each of its faces, where that is higher than the face itself."""
        worst = self._at_sites["utilisation"].copy()
        value, depth = (column[faces] for column in self._outcome.worst_beneath())
        # A face may be nearest to no sample at all; its own element lies beneath it in any case.
        body = self._problem.mesh_body
        own = body.sites.rows[body.surface.element[faces]]
        below = np.where(body.site_samples.depth[own] > 0, worst[own], -np.inf)
        site, higher = own[np.arange(len(own)), below.argmax(axis=1)], below.max(axis=1) > value
        value[higher], depth[higher] = worst[site[higher]], body.site_samples.depth[site[higher]]
        rounding = _ROUNDING * np.abs(worst).max()
        (hidden,) = np.nonzero(value > worst[rows].max(axis=1, initial=-np.inf) + rounding)
        hidden = hidden[np.argsort(value[hidden])]  # the highest is written last
        at_depth = np.zeros(len(worst))
        worst[rows[hidden]], at_depth[rows[hidden]] = value[hidden, None], depth[hidden, None]
        return {"worst_utilisation": worst, "worst_depth": at_depth}

    def _points(self, only: Index | slice = slice(None)) -> Arrays:
        """The solver's integration points, with the stress as stored."""
        blocks = each(self._at_solver_points, self._solver_blocks)
        data = {name: np.concatenate([block.pop(name) for block in blocks])[only] for name in list(blocks[0])}
        return Arrays.of_vertices(data.pop("position"), data)

    @cached_property
    def _solver_blocks(self) -> list[SolverBlock]:
        return self._problem.body.solver_blocks(self._problem.fields, self._problem.grading)

    def _at_solver_points(self, block: SolverBlock) -> dict[str, Any]:
        samples, stresses, count = block.make()
        data: dict[str, Any] = point_fields(self._problem, samples, stresses, single=self._large)
        if not self._mesh.cloud:
            data.pop("risk_per_area", None)
        data["point_number"] = np.arange(len(samples), dtype=np.int32) % count + 1
        volume = samples.weight.astype(np.float32) if self._large else samples.weight
        data |= self._marks(len(samples))
        return data | self._labels(samples.element) | {"volume": volume, "position": samples.position}

    def _hot_spots(self) -> Arrays:
        spots = self._outcome.hot_spots
        data = {"rank": np.arange(len(spots)) + 1, **self._labels(np.array([s.element for s in spots], int))}
        for name in ("utilisation", "equivalent_stress", "depth", "risk_share", "risk_depth"):
            data[name] = np.array([getattr(spot, name) for spot in spots], float)
            data[name][np.isinf(data[name])] = np.nan
        errors = errors_at_hot_spots(self._setup, self._outcome)
        data["mesh_error"] = np.array([error.estimate for error in errors], float)
        return Arrays.of_vertices(np.array([spot.position for spot in spots]).reshape(-1, 3), data)

    def _risk(self, domain: Domain, cells: Index) -> dict[str, Field]:
        risk = self._outcome.cell_risk(domain)
        return {} if risk is None else {"risk": risk[cells]}

    def _over_sites(
        self, rows: Index, counts: Index, types: Index, point_data: vtu.Data, cell_data: vtu.Data
    ) -> Arrays:
        position = self._problem.mesh_body.site_samples.position
        full = (counts == rows.shape[1]).all()
        sites = rows.ravel() if full else rows[np.arange(rows.shape[1]) < counts[:, None]]
        used = np.zeros(len(position), bool)
        used[sites] = True
        if not used.all():
            kept = np.flatnonzero(used)
            point_data = {name: values[kept] for name, values in point_data.items()}
            position, sites = position[kept], np.cumsum(used, dtype=np.int32)[sites] - 1
        return Arrays(position, sites, counts, types, point_data, cell_data)
