"""Opens a result of fepost in ParaView, coloured and zoomed to its first hot spot.

    pvbatch fepost_open.py OUT [--whole] [--field NAME] [--screenshot FILE.png]
    FEPOST_OUT=OUT [FEPOST_WHOLE=1] paraview --script fepost_open.py

As a macro it shows what is selected: a Fepost job, or any file from a result folder. With neither that nor
FEPOST_OUT, it only loads the plugin.
"""

from __future__ import annotations

import argparse
import inspect
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

PLUGIN = ""  # used unless the plugin lies beside this file; `fepost paraview` fills it in
FIELDS, SURFACE, HOT_SPOTS = range(3)
_IN_VIEW = 400  # nodes around the hot spot, so that the zoom follows the mesh
# The scale ends at this multiple of the lowest value, as in `fepost view`, which ParaView cannot import.
_WORSE_IF_LOW = {"safety_factor": 3, "critical_defect_size": 10, "life": 1e4}


def load_plugin() -> None:
    if hasattr(servermanager.sources, "FepostResult"):
        return
    # ParaView 5.11.0 loads no Python plugin without this function, which Python 3.11 dropped.
    vars(inspect).setdefault("getargspec", inspect.getfullargspec)
    beside = Path(globals().get("__file__", PLUGIN)).absolute().with_name("fepost_plugin.py")
    simple.LoadPlugin(str(beside) if beside.is_file() else PLUGIN, ns=vars(simple))


def open_result(folder: Path, whole: bool = False) -> Any:
    load_plugin()
    folder = folder.absolute()
    return simple.FepostResult(Folder=str(folder), Whole=int(whole), registrationName=folder.name)


def show(result: Any, size: list[int] | None = None, field: str | None = None) -> Any:
    """Returns the view, or None if there is nothing to show; the plugin has then logged why."""
    result.UpdatePipeline()
    fields, surface, spots = (servermanager.Fetch(result, idx=port) for port in range(3))
    if not fields.GetNumberOfCells():
        return None
    view = simple.GetActiveViewOrCreate("RenderView")
    if size:
        view.ViewSize = size
    _colour(result, view, fields, surface, field)
    view.CameraParallelProjection = 1
    simple.Render(view)  # the first one resets the camera
    simple.ResetCamera(view)
    if spots.GetNumberOfPoints():
        _mark(result, view, _zoom(view, fields, surface, spots), np.isfinite(_depths(spots)).all())
    simple.SetActiveSource(result)
    simple.Render(view)
    return view


def _colour(result: Any, view: Any, fields: Any, surface: Any, name: str | None) -> None:
    """The surface, and the fields too where it hides none of them: in a section, or among points."""
    data = fields.GetPointData()
    if name and not (data.HasArray(name) and data.GetArray(name).GetNumberOfComponents() == 1):
        every = (data.GetArray(i) for i in range(data.GetNumberOfArrays()))
        known = ", ".join(array.GetName() for array in every if array.GetNumberOfComponents() == 1)
        print(f"The result has no scalar field '{name}'. Choose from: {known}", file=sys.stderr)
        sys.exit(2)
    if not name and data.HasArray("damage_parameter") and np.isnan(_values(fields, "strength")).all():
        name = "damage_parameter"  # without a strength, utilisation is 0 everywhere
    layers, outside = [(FIELDS, fields, name or "utilisation")], name or "worst_utilisation"
    if surface.GetPointData().HasArray(outside) and surface.GetNumberOfCells():
        is_skin = surface.GetCell(0).GetCellDimension() == 2
        layers = [*([] if is_skin else layers), (SURFACE, surface, outside)]
    name = layers[-1][2]
    colours = _scale(name, np.concatenate([_values(grid, field) for _, grid, field in layers]))
    simple.Hide(simple.OutputPort(result, FIELDS), view)
    for port, _, field in layers:
        display = simple.Show(simple.OutputPort(result, port), view)
        display.ColorArrayName, display.LookupTable = ["POINTS", field], colours
        display.LineWidth, display.PointSize, display.Ambient, display.Diffuse = 6, 6, 0.3, 0.7
    display.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(colours, view)
    bar.Title, bar.ComponentTitle, bar.RangeLabelFormat = name, "", "%.3g"


def _scale(name: str, values: Any) -> Any:
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    colours = simple.GetColorTransferFunction(name)
    colours.ApplyPreset("Turbo", True)
    if name in _WORSE_IF_LOW:
        low = max(low, 1e-3)
        colours.InvertTransferFunction()
        colours.RescaleTransferFunction(low, max(min(high, _WORSE_IF_LOW[name] * low), 1.1 * low))
        if name == "life":
            colours.MapControlPointsToLogSpace()
            colours.UseLogScale = 1
    else:
        colours.RescaleTransferFunction(0.0 if "utilisation" in name else min(low, 0.0), max(high, 1e-6))
    return colours


def _zoom(view: Any, fields: Any, surface: Any, spots: Any) -> float:
    """Looks at the first hot spot from outside. Returns the radius in view."""
    spot, depth = _points(spots)[0], np.nan_to_num(_depths(spots)[0], posinf=0)
    distances = np.sort(np.linalg.norm(_points(fields) - spot, axis=1))
    radius = max(distances[min(_IN_VIEW, len(distances) // 2)], 3 * depth, fields.GetLength() / 20) or 1.0
    outward, normals = np.array([0.0, 0, 1]), surface.GetCellData().GetArray("normal")
    if np.ptp(_points(fields)[:, 2]) and normals and surface.GetNumberOfCells():
        nodes, faces = vtk_to_numpy(surface.GetCells().GetConnectivityArray()), surface.GetCells()
        face = np.repeat(np.arange(faces.GetNumberOfCells()), np.diff(vtk_to_numpy(faces.GetOffsetsArray())))
        gaps = np.linalg.norm(_points(surface)[nodes] - spot, axis=1)
        around = vtk_to_numpy(normals)[face[gaps <= gaps.min() * 1.001 + 1e-6 * radius]]
        outward = around.mean(axis=0) if np.linalg.norm(around.mean(axis=0)) > 0.3 else around[0]
        outward = outward / np.linalg.norm(outward)
    view.CameraFocalPoint = view.CenterOfRotation = spot.tolist()
    view.CameraPosition = (spot + _free_way(surface, spot, outward, 6 * radius, depth) / 2 * outward).tolist()
    view.CameraViewUp = [0, 1, 0] if abs(outward[1]) < 0.8 else [0, 0, 1]
    view.CameraParallelScale = 1.5 * radius
    return radius


def _free_way(surface: Any, spot: Any, outward: Any, most: float, depth: float) -> float:
    """To the opposite wall of a bore or a slot, which would hide the spot from a camera behind it."""
    offset = _points(surface) - spot if surface.GetNumberOfPoints() else np.empty((0, 3))
    ahead = offset @ outward
    in_the_way = (ahead > 0.9 * np.linalg.norm(offset, axis=1)) & (ahead > 2 * depth + most / 100)
    return float(ahead[in_the_way].min(initial=most))


def _mark(result: Any, view: Any, radius: float, has_depth: bool) -> None:
    """A dot at each hot spot, in a cage that reaches through the surface however deep it lies."""
    spots = simple.OutputPort(result, HOT_SPOTS)
    sizes = simple.Calculator(Input=spots, registrationName="Hot spot sizes", ResultArrayName="diameter")
    sizes.Function = f"{radius / 8:.9f}" + (" + 2.4 * depth" if has_depth else "")
    cages = simple.Glyph(Input=sizes, registrationName="Hot spot marks", GlyphType="Sphere")
    cages.GlyphMode, cages.ScaleArray, cages.ScaleFactor = "All Points", ["POINTS", "diameter"], 1
    cages.GlyphType.ThetaResolution, cages.GlyphType.PhiResolution = 8, 7
    for source, style in ((spots, "Points"), (cages, "Wireframe")):
        display = simple.Show(source, view)
        display.Representation, display.ColorArrayName = style, ["POINTS", ""]
        display.AmbientColor = display.DiffuseColor = [1, 0, 1]
        display.PointSize, display.LineWidth, display.Ambient, display.Diffuse = 10, 1.5, 1, 0


def _depths(spots: Any) -> Any:
    """Not finite where the model has no free surface."""
    return _values(spots, "depth")


def _values(grid: Any, name: str) -> Any:
    return vtk_to_numpy(grid.GetPointData().GetArray(name))


def _points(grid: Any) -> Any:
    return vtk_to_numpy(grid.GetPoints().GetData())


def show_selected() -> None:
    load_plugin()
    source = simple.GetActiveSource()
    properties = source.ListProperties() if source else ()
    if "Whole" in properties:
        show(source)
    elif "FileName" in properties:
        simple.Hide(source)
        show(open_result(Path(source.SMProxy.GetProperty("FileName").GetElement(0)).parent))
    elif folder := os.environ.get("FEPOST_OUT"):  # ParaView's window passes no arguments on
        show(open_result(Path(folder), os.environ.get("FEPOST_WHOLE") == "1"))


def main() -> None:
    if not Path(next(iter(getattr(sys, "argv", ())), "")).name.endswith(".py"):  # in ParaView's own window
        show_selected()
        return
    parser = argparse.ArgumentParser(description="Opens a result of fepost at its first hot spot.")
    parser.add_argument("folder", type=Path, help="the folder that `fepost run` wrote")
    parser.add_argument("--whole", action="store_true", help="mirror and revolve the model")
    parser.add_argument("--field", help="the point field that gives the colours, such as life")
    parser.add_argument("--screenshot", type=Path, help="write this picture and open no window")
    options = parser.parse_args()
    view = show(open_result(options.folder, options.whole), [1200, 800], options.field)
    if view is None:
        sys.exit(2)
    if not options.screenshot:
        simple.Interact(view)
    elif not simple.SaveScreenshot(str(options.screenshot), view):
        sys.exit(2)


if __name__ in ("__main__", "__vtkconsole__"):
    main()
