"""Grids from the files that VTK reads, and from PyVista objects."""

import html
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fepost.core.errors import InputError
from fepost.mesh.shapes import SHAPES
from fepost.readers.grids.cell_points import folded
from fepost.readers.grids.grid import Array, Cells, Grid, State, time_names

_LISTS = {".vtm", ".pvtu", ".pvtr", ".pvti", ".pvd"}  # of other files
_PIECE = re.compile(rb"""\s(?:file|Source)\s*=\s*(["'])(.{1,255}?)\1""")
_XML = {".vtu", ".vtp", ".vts", ".vtr", ".vti", *_LISTS}
_OTHERS = {".vtk", ".vtkhdf", ".case"}
_PIECES = {".pvtu", ".pvd", ".vtkhdf"}
_TYPES = {shape.vtk_type: (shape.name, shape.dimension) for shape in SHAPES.values()} | {
    1: ("vertex", 0),
    3: ("line", 1),
    8: ("pixel", 2),
    11: ("voxel", 3),
    14: ("pyramid", 3),
    21: ("line3", 1),
    27: ("pyramid13", 3),
    28: ("quad9", 2),
    29: ("hexahedron27", 3),
    32: ("wedge18", 3),
}
# By type and size, the Lagrange cells whose nodes run like those of a fixed type.
_LAGRANGE = {(69, 3): 5, (69, 6): 22, (70, 4): 9, (70, 9): 28, (71, 4): 10, (71, 10): 24, (72, 8): 12}
_DUPLICATE_OR_HIDDEN = 1 | 32
# Source lines, object addresses, and a complaint about the cached range of an array that is all NaN.
_NOISE = re.compile(r"(?m)^.*(: In .*, line \d+|Error reading InformationKey.*)$|\w+ \((0x)?[0-9a-fA-F]+\): ")
_REMEDY = "Check that it is complete, and export it again"


def reads(path: Path) -> bool:
    return path.suffix.lower() in _XML | _OTHERS


def read(path: Path) -> Grid:
    notes = _check_ending(path)
    with _refusing(path):
        times = list(getattr(_reader(path), "time_values", ()))
    first, joined = _load(path, times[0] if times else None)
    grid = _grid(first, joined or path.suffix.lower() in _PIECES)
    if len(times) > 1:
        links = first.cell_connectivity.copy()
        states = [
            State(name, partial(_arrays_at, path, time, links))
            for name, time in zip(time_names(times), times, strict=True)
        ]
        grid = replace(grid, states=states)
    return replace(grid, files=_files(path), warnings=notes)


def _files(path: Path) -> tuple[Path, ...]:
    """With the pieces that it lists, so that no output replaces one, and a study notices a change."""
    found, seen = [path], {path.resolve()}
    for file in found:
        for match in _PIECE.finditer(file.read_bytes()) if file.suffix.lower() in _LISTS else ():
            piece = file.parent / html.unescape(os.fsdecode(match[2]))
            if piece.is_file() and piece.resolve() not in seen:
                found.append(piece)
                seen.add(piece.resolve())
    return tuple(found)


def from_pyvista(data: Any) -> Grid:
    return _grid(*_unstructured(data))


def _check_ending(path: Path) -> tuple[str, ...]:
    with path.open("rb") as file:
        head = file.read(1024)
        file.seek(max(file.seek(0, os.SEEK_END) - 1024, 0))
        tail = file.read()
    if path.suffix.lower() in _XML and b"</VTKFile" not in tail:
        raise InputError("the file is cut off, or is no VTK file", _REMEDY)
    if path.suffix.lower() == ".vtk" and b"\nASCII" in head.upper() and not tail[-1:].isspace():
        return (f"{path.name} does not end with a line break: its last number may be cut off.",)
    return ()


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    """VTK prints its complaints and carries on with what it has; this raises them instead."""
    from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow

    console, verbosity = vtkOutputWindow.GetInstance(), vtkLogger.GetCurrentVerbosityCutoff()
    window, failure = vtkStringOutputWindow(), ""
    vtkOutputWindow.SetInstance(window)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:  # PyVista raises many kinds
        failure = str(error) or type(error).__name__
    finally:
        vtkOutputWindow.SetInstance(console)
        vtkLogger.SetStderrVerbosity(verbosity)
    printed = _NOISE.sub("", window.GetOutput() or "")
    if reason := printed.strip() or failure:
        raise InputError(f"VTK cannot read the file ({reason.splitlines()[0][:200]})", _REMEDY, path)


def _reader(path: Path) -> Any:
    import pyvista

    return pyvista.get_reader(path, force_ext=path.suffix.lower())


def _load(path: Path, time: float | None) -> tuple[Any, bool]:
    with _refusing(path):
        reader = _reader(path)
        if time is not None:
            reader.set_active_time_value(time)
        data = reader.read()
    # VTK can crash on what a failed read left behind, so its complaints are raised first.
    with _refusing(path):
        return _unstructured(data)


def _arrays_at(path: Path, time: float, links: Any) -> list[Array]:
    data, _ = _load(path, time)
    if not np.array_equal(data.cell_connectivity, links):
        raise InputError(f"the mesh changes at time {time:g}", "Export that time on its own", path)
    return _arrays(data)


def _unstructured(data: Any) -> tuple[Any, bool]:
    """One unstructured grid, and whether it was joined from several."""
    import pyvista

    if isinstance(data, pyvista.PartitionedDataSet):
        data = pyvista.MultiBlock(list(data))
    if isinstance(data, pyvista.UnstructuredGrid):
        return data, False
    if not isinstance(data, pyvista.MultiBlock):
        return data.cast_to_unstructured_grid(), False
    parts = list(data.recursive_iterator(skip_none=True, skip_empty=True))
    if len(parts) == 1:
        return _unstructured(parts[0])
    return pyvista.MultiBlock(parts).combine(merge_points=False), True


def _grid(data: Any, in_pieces: bool) -> Grid:
    if not data.n_cells:
        raise InputError("there are no cells", "Export the mesh together with its results")
    arrays = _arrays(data)
    return Grid(np.array(data.points), _cells(data), [State("", lambda: arrays)], True, in_pieces=in_pieces)


def _cells(data: Any) -> list[Cells]:
    from vtkmodules.util.numpy_support import vtk_to_numpy

    types, links = np.array(data.celltypes), np.asarray(data.cell_connectivity)
    offsets = vtk_to_numpy(data.GetCells().GetOffsetsArray())
    sizes = np.diff(offsets)
    if len(sizes) != len(types) or offsets[0] != 0 or offsets[-1] != len(links) or sizes.min() < 0:
        raise InputError("the lists of cells do not fit together", _REMEDY)
    for (lagrange, size), fixed in _LAGRANGE.items():
        types[(types == lagrange) & (sizes == size)] = fixed
    real = np.ones(len(types), bool)
    if "vtkGhostType" in data.cell_data:
        real = (np.asarray(data.cell_data["vtkGhostType"], int) & _DUPLICATE_OR_HIDDEN) == 0
    cells = []
    for code in np.unique(types[real]).tolist():
        rows = np.flatnonzero(real & (types == code))
        size = sizes[rows[0]]
        nodes = links[offsets[rows, None] + np.arange(size)] if (sizes[rows] == size).all() else None
        name, dimension = _TYPES.get(code) or _describe(code)
        cells.append(Cells(name, dimension, rows, nodes))
    return cells


def _describe(code: int) -> tuple[str, int]:
    import pyvista

    try:
        kind = pyvista.CellType(code)
    except ValueError:
        raise InputError(f"{code} is not a type of VTK cell", _REMEDY) from None
    name = kind.name.lower()
    solid = re.search("tetra|hedron|wedge|pyramid|prism|point_set", name)
    return name, 3 if solid else 2 if re.search("triangle|quad(?!ratic)|polygon", name) else 1


def _arrays(data: Any) -> list[Array]:
    from vtkmodules.util.numpy_support import vtk_to_numpy

    arrays = []
    for on_cells, group in ((False, data.GetPointData()), (True, data.GetCellData())):
        for index in range(group.GetNumberOfArrays()):
            array = group.GetArray(index)
            if array is not None and array.GetName() and array.GetDataTypeAsString() != "bit":
                names = tuple(array.GetComponentName(i) or "" for i in range(array.GetNumberOfComponents()))
                values = np.array(vtk_to_numpy(array))
                arrays.append(folded(Array(array.GetName(), on_cells, values, names if any(names) else ())))
    return arrays
