"""One frame of a solver's results, or the whole part of a run, as a VTU file."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fepost.core import units
from fepost.core.arrays import Field, Index
from fepost.core.atomic import write_files
from fepost.core.errors import InputError, listing
from fepost.core.tensors import mises
from fepost.mesh.elements import SHAPE_LIST, Elements
from fepost.mesh.field import Sites, StressField
from fepost.mesh.mesh import Mesh
from fepost.mesh.stress import ElementStress, NodeStress, Stress
from fepost.output import vtu
from fepost.output.raw_vtu import write_raw
from fepost.output.whole import arrays, cells, points, whole
from fepost.readers.results import Results
from fepost.viewing.result_files import read_grid

_LARGE = 50_000  # cells, above which the file holds raw bytes


def convert(results: Results, which: int | str | None, target: Path) -> dict[str, Any]:
    """Writes this frame, or else the first, and says what it wrote.

    Values are in mm and MPa where the file states its units, and otherwise as stored.
    """
    mesh = results.mesh
    frame = results.frame(1 if which is None else which) if results.frames or which is not None else None
    if not mesh.element_count:
        raise InputError(
            "the model has no element that fepost can show", "See `fepost info`", results.files[0]
        )
    length = units.factor(results.length_unit or "mm", "length")
    scale = units.factor(results.stress_unit or "MPa", "stress")
    grid = (_cloud if mesh.cloud else _meshed)(mesh, frame.stress() if frame else None, length, scale)
    grid = grid._replace(
        field_data={"axisymmetric": np.array([mesh.kind == "axisymmetric"], np.int32)}, shown="von_mises"
    )
    write_files(target.parent, {target.name: partial(_write, grid)}, results.files)

    warnings = [*results.warnings, *(frame.warnings if frame else ["No frame holds stress."])]
    if mesh.skipped:
        warnings.append(f"Elements of type {listing(mesh.skipped)} are not shown.")
    return {
        "frame": frame.number if frame else None,
        "frames": [each.name for each in results.frames],
        "files": [str(file.absolute()) for file in results.files],
        "warnings": list(dict.fromkeys(warnings)),
    }


def convert_whole(file: Path, target: Path) -> None:
    """Writes a grid of `fepost run`, mirrored and revolved."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    grid = whole(read_grid(file))
    links, types = grid.GetCells(), np.empty(grid.GetNumberOfCells(), np.uint8)
    for block in cells(grid):
        types[block.source] = block.kind
    plain = vtu.Arrays(
        points(grid),
        vtk_to_numpy(links.GetConnectivityArray()),
        np.diff(vtk_to_numpy(links.GetOffsetsArray())),
        types,
        arrays(grid.GetPointData()),
        arrays(grid.GetCellData()),
        arrays(grid.GetFieldData()),
    )
    write_files(target.parent, {target.name: partial(_write, plain)}, [file])


def _write(grid: vtu.Arrays, path: Path) -> None:
    if len(grid.counts) > _LARGE:
        write_raw(path, grid)
    else:
        vtu.write_vtu(grid.to_vtk(), path)


def _cloud(mesh: Mesh, stored: Stress | None, length: float, scale: float) -> vtu.Arrays:
    data: dict[str, Any] = {"node_label": mesh.node_labels}
    for name, power in (("volume", 3), ("area", 2), ("depth", 1), ("normal", 0)):
        if (values := getattr(mesh.cloud, name)) is not None:
            data[name] = values * length**power
    if isinstance(stored, NodeStress):
        data |= _stress_fields(np.where(stored.known[:, None], stored.values * scale, np.nan))
    return vtu.Arrays.of_vertices(mesh.points * length, data)


def _meshed(mesh: Mesh, stored: Stress | None, length: float, scale: float) -> vtu.Arrays:
    elements = Elements.of(mesh, "solid" if mesh.dimension == 3 else "plane-strain", length)
    sites, stress = Sites.of(elements, mesh.material, mesh.thickness), None
    if stored is not None:
        sites, stress = _nodal_stress(StressField(mesh, elements, sites, stored, scale))
    counts = np.array([len(shape.nodes) for shape in SHAPE_LIST])[elements.shape]
    types = np.array([shape.vtk_type for shape in SHAPE_LIST])[elements.shape]
    used, connectivity = np.unique(
        sites.rows[np.arange(sites.rows.shape[1]) < counts[:, None]], return_inverse=True
    )
    nodes = sites.node[used]
    of_nodes = _present(node_label=mesh.node_labels, node_instance=mesh.node_instance)
    point_data: dict[str, Any] = {name: values[nodes] for name, values in of_nodes.items()}
    if stress is not None:
        point_data |= _stress_fields(stress[used])
    cell_data = _present(
        element_label=mesh.element_labels, element_instance=mesh.element_instance, material=mesh.material
    )
    return vtu.Arrays(elements.points[nodes], connectivity, counts, types, point_data, cell_data)


def _nodal_stress(field: StressField) -> tuple[Sites, Field]:
    """NaN where the frame has none, so that a gap does not look unloaded."""
    if isinstance(field.stored, ElementStress):
        mesh, covered = field.mesh, field.known
        field = replace(field, sites=Sites.of(field.elements, mesh.material, mesh.thickness, 1 * covered))
        known = np.zeros(len(field.sites.node), bool)
        known[field.sites.rows[covered]] = True
    else:
        known = field.stored.known[field.sites.node]
    return field.sites, np.where(known[:, None], field.values, np.nan)


def _stress_fields(stress: Field) -> dict[str, Field]:
    return {"stress": stress, "von_mises": mises(stress)}


def _present(**arrays: Index | None) -> dict[str, Index]:
    return {name: values for name, values in arrays.items() if values is not None}
