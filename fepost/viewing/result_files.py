"""Reading back what ``fepost run`` wrote."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from fepost.core.errors import InputError
from fepost.core.text import read_text

if TYPE_CHECKING:
    from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid

_AGAIN = "Run the job again with `fepost run`"


def read_warnings(folder: Path) -> list[str]:
    """Those of the summary. This is also the test that the folder holds a result."""
    file = folder / "summary.json"
    if not file.is_file():
        cause = "this is not a folder of results" if folder.exists() else "there is no such folder"
        raise InputError(cause, "Name the folder that `fepost run` wrote", folder)
    text = read_text(file)
    try:
        return [str(warning) for warning in json.loads(text)["warnings"]]
    except (ValueError, KeyError, TypeError):
        raise InputError("this summary is damaged", _AGAIN, file) from None


def read_grid(file: Path) -> "vtkUnstructuredGrid":
    from vtkmodules.vtkCommonCore import vtkCommand, vtkObject
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    if not file.is_file():
        raise InputError("there is no such file", _AGAIN, file)
    reader, faults = vtkXMLUnstructuredGridReader(), []
    reader.SetFileName(str(file))
    reader.AddObserver(vtkCommand.ErrorEvent, lambda *_: faults.append(True))
    was_shown = vtkObject.GetGlobalWarningDisplay()
    vtkObject.GlobalWarningDisplayOff()
    try:
        reader.Update()
    finally:
        vtkObject.SetGlobalWarningDisplay(was_shown)
    grid = reader.GetOutput()
    is_complete = grid.GetNumberOfPoints() == reader.GetNumberOfPoints() and (
        not grid.GetNumberOfPoints() or grid.GetPointData().HasArray("utilisation")
    )
    if faults or not is_complete or not grid.GetFieldData().HasArray("axisymmetric"):
        raise InputError("this file is damaged, or is no result of `fepost run`", _AGAIN, file)
    return grid
