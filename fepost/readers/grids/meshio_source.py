"""Grids from the files that meshio reads, and from its meshes."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np

from fepost.core.errors import InputError
from fepost.readers.grids import hdf5
from fepost.readers.grids.grid import Array, Cells, Grid, State, time_names
from fepost.readers.meshio_plugin import allow_all_shapes

# meshio's formats that can hold fields. The others have only a mesh.
_FORMATS = {
    ".xdmf": "xdmf",
    ".xmf": "xdmf",
    ".msh": "gmsh",
    ".avs": "avsucd",
    ".tec": "tecplot",
    ".mdpa": "mdpa",
    ".h5m": "h5m",
    ".hmf": "hmf",
}


class _Finite(io.FileIO):
    """A file that stops a reader which keeps asking at its end, as some do on a cut-off file."""

    empty_reads = 0

    def readinto(self, buffer: Any) -> int | None:
        count = super().readinto(buffer)
        self.empty_reads += not count
        if self.empty_reads > 100:
            raise EOFError("the file is cut off")
        return count


def read(path: Path) -> Grid:
    kind = _FORMATS.get(path.suffix.lower())
    if kind is None:
        remedy = "Use CalculiX's .frd or .dat, or export the results as VTU or XDMF"
        raise InputError(f"'{path.suffix or path.name}' is not a known kind of result file", remedy)
    allow_all_shapes()
    with _refusing(path):
        if kind == "xdmf":
            return _read_xdmf(path)
        if kind in ("tecplot", "mdpa"):
            with io.BufferedReader(_Finite(path)) as file:
                mesh = meshio.read(io.TextIOWrapper(file, "latin-1") if kind == "tecplot" else file, kind)
        else:
            mesh = meshio.read(path, kind)
        return replace(from_meshio(mesh), vtk_order=False, files=(path,))


def from_meshio(mesh: meshio.Mesh) -> Grid:
    starts = np.cumsum([0, *(len(block) for block in mesh.cells)])
    cells = []
    for start, block in zip(starts, mesh.cells, strict=False):
        nodes = block.data if isinstance(block.data, np.ndarray) else None
        cells.append(Cells(block.type, block.dim, start + np.arange(len(block)), nodes))
    if not starts[-1]:
        raise InputError("there are no cells", "Export the mesh together with its results")
    cell_sets = {}
    for name, parts in mesh.cell_sets.items():
        if not name.startswith("gmsh:"):
            rows = [s + np.asarray(p, int) for s, p in zip(starts, parts, strict=False) if p is not None]
            cell_sets[name] = np.concatenate([np.empty(0, int), *rows])
    point_sets = {name: np.asarray(rows, int) for name, rows in mesh.point_sets.items()}
    arrays = _arrays(mesh.point_data, mesh.cell_data)
    states = [State("", lambda: arrays)]
    return Grid(np.asarray(mesh.points), cells, states, True, point_sets=point_sets, cell_sets=cell_sets)


def _arrays(point_data: Mapping[str, Any], cell_data: Mapping[str, Any]) -> list[Array]:
    arrays = [Array(name, False, np.asarray(values)) for name, values in point_data.items()]
    for name, parts in cell_data.items():
        if len({np.shape(part)[1:] for part in parts}) == 1:
            arrays.append(Array(name, True, np.concatenate(parts)))
    return arrays


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    """meshio prints its complaints, and ends the process for some; this raises them instead."""
    printed = io.StringIO()
    try:
        with redirect_stdout(printed), redirect_stderr(printed):
            yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(f"this format needs the package {error.name}", "Install it", path) from None
    except (Exception, SystemExit) as error:
        reason = printed.getvalue() if isinstance(error, SystemExit) else f"{type(error).__name__} {error}"
        cause = f"meshio cannot read the file ({' '.join(reason.split())[:300]})"
        raise InputError(cause, "Check that it is complete, or export it as VTU", path) from None


def _read_xdmf(path: Path) -> Grid:
    root = ElementTree.parse(path).getroot()
    stores = [(item.text or "").strip() for item in root.iter("DataItem") if item.get("Format") == "HDF"]
    datasets = [(path.parent / name, key) for name, _, key in (store.rpartition(":") for store in stores)]
    files = (path, *sorted({file for file, _ in datasets}))
    for file in files[1:]:
        with hdf5.opened(file, "HDF5") as store:
            for key in (key for other, key in datasets if other == file):
                hdf5.stored(store, key.strip("/"))
    if not any(grid.get("CollectionType") == "Temporal" for grid in root.iter("Grid")):
        return replace(from_meshio(meshio.read(path, "xdmf")), vtk_order=False, files=files)
    with meshio.xdmf.TimeSeriesReader(path) as reader:
        grid = from_meshio(meshio.Mesh(*reader.read_points_cells()))
    # Some programs write a series for each field, of which meshio would read only the last.
    steps: dict[tuple[float, int], list[ElementTree.Element]] = {}
    for series in root.iterfind("Domain/Grid[@CollectionType='Temporal']"):
        times: list[float] = []
        for step in series.iterfind("Grid"):
            times.append(float(step.findall("Time")[0].attrib["Value"]))
            steps.setdefault((times[-1], times.count(times[-1])), []).append(step)
    states = [
        State(name, partial(_step_arrays, reader, reader.cells, parts))
        for name, parts in zip(time_names([time for time, _ in steps]), steps.values(), strict=True)
    ]
    return replace(grid, states=states, vtk_order=False, files=files)


def _step_arrays(reader: Any, cells: list[Any], steps: list[ElementTree.Element]) -> list[Array]:
    arrays = []
    reader.collection, reader.hdf5_files = steps, {}
    with _refusing(reader.filename), reader:
        for index, step in enumerate(steps):
            if step.find("Topology") is not None:
                reader.mesh_grid = step
                now = reader.read_points_cells()[1]
                if len(now) != len(cells) or not all(
                    np.array_equal(a.data, b.data) for a, b in zip(now, cells, strict=True)
                ):
                    remedy = "Export one time on its own"
                    raise InputError("the mesh changes with time", remedy, reader.filename)
            arrays += _arrays(*reader.read_data(index)[1:])
    return arrays
