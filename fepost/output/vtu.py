"""Arrays as a VTK grid, and that as a file. VTK's own modules load much faster than PyVista."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.tensors import COMPONENTS

if TYPE_CHECKING:
    from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid

_VERTEX = 1
Data = Mapping[str, Any]


class Arrays(NamedTuple):
    """A grid as plain arrays."""

    position: Field
    connectivity: Index
    counts: Index
    types: Index
    point_data: Data
    cell_data: Data
    field_data: Data = MappingProxyType({})
    shown: str = "utilisation"  # the point field that a viewer colours by

    @classmethod
    def of_vertices(cls, position: Field, point_data: Data, count: int | None = None) -> "Arrays":
        ones = np.ones(len(position) if count is None else count, np.uint8)
        return cls(position, np.arange(len(ones), dtype=np.int32), ones, _VERTEX * ones, point_data, {})

    def to_vtk(self) -> "vtkUnstructuredGrid":
        result = grid(*self[:6])
        result.GetPointData().SetActiveScalars(self.shown)
        add_arrays(result.GetFieldData(), self.field_data)
        return result


def grid(
    position: Field, connectivity: Index, counts: Index, types: Index, point_data: Data, cell_data: Data
) -> "vtkUnstructuredGrid":
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonCore import VTK_ID_TYPE, vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkUnstructuredGrid

    result, points, cells = vtkUnstructuredGrid(), vtkPoints(), vtkCellArray()
    points.SetData(numpy_to_vtk(position, deep=True))
    result.SetPoints(points)
    offsets = np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])
    cells.SetData(*(numpy_to_vtk(a, deep=True, array_type=VTK_ID_TYPE) for a in (offsets, connectivity)))
    result.SetCells(numpy_to_vtk(types.astype(np.uint8), deep=True), cells)
    for target, data in ((result.GetPointData(), point_data), (result.GetCellData(), cell_data)):
        add_arrays(target, data)
    result.GetPointData().SetActiveScalars("utilisation")
    return result


def component_names(values: Field) -> Sequence[str]:
    names: dict[tuple[int, ...], Sequence[str]] = {(3,): "XYZ", (6,): COMPONENTS}
    return names.get(values.shape[1:], ())


def add_arrays(target: Any, data: Data) -> None:
    from vtkmodules.util.numpy_support import numpy_to_vtk

    for name, values in data.items():
        array = numpy_to_vtk(values, deep=True)
        array.SetName(name)
        for i, component in enumerate(component_names(values)):
            array.SetComponentName(i, component)
        target.AddArray(array)


def write_vtu(content: "vtkUnstructuredGrid", path: Path) -> None:
    """VTK does not get the file, since its writer crashes the process when the disk is full."""
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(content)
    writer.WriteToOutputStringOn()
    writer.SetHeaderTypeToUInt64()
    writer.SetCompressorTypeToNone()
    writer.SetDataModeToBinary()
    if not writer.Write():
        raise OSError(f"{path.name} is incomplete")
    path.write_bytes(writer.GetOutputString().encode())
