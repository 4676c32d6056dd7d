"""A table of the load stress over depth, as points on one line beneath a square millimetre of surface."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepost.core.arrays import Field
from fepost.core.errors import InputError, listing
from fepost.core.tables import Column, read_table
from fepost.mesh.mesh import Cloud, Mesh
from fepost.mesh.stress import NodeStress
from fepost.readers import points
from fepost.readers.results import Frame, Results

_DEPTH = Column("depth", "length", ("tiefe", "randabstand", "distance", "abstand"), required=True)
_LAYER = (
    Column("hardness", None, ("härte", "HV", "vickers", "mikrohärte", "microhardness")),
    Column("residual", "stress", ("residual stress", "eigenspannung", "eigenspannungen", "ES", "sigma ES")),
)
# A load case may follow the name, and then a unit.
_STRESS = re.compile(
    r"((?:g|share|(?:load[ _]|bending[ _])?stress|(?:last|biege)?spannung)(?:[ _][^\[(]*?)??)"
    r"(?:[ _]*[\[(].*|(?:[ _]in)?[ _/]+[MG]Pa)?",
    re.IGNORECASE,
)
_LARGEST_FILE = 2_000_000
_FINEST = -4  # power of ten, in mm


@dataclass(frozen=True, eq=False)
class LineCloud(Cloud):
    """The stress acts along x, and z is the depth."""

    end: float = 0.0
    stress_headers: tuple[str, ...] = ()
    has_layer: bool = False  # the table holds hardness or residual stress too


@dataclass(frozen=True, eq=False)
class LineTable:
    depth: Field
    stresses: dict[str, Field]  # by name; in MPa, or as shares of the stress at the surface
    headers: tuple[str, ...]  # of those
    hardness: Field | None
    residual: Field | None
    ignored: tuple[str, ...]


def is_depth_line(path: Path) -> bool:
    """It has a depth, and unlike a table of points no x."""
    try:
        columns = [_DEPTH, replace(points.COLUMNS[0], required=False)]
        return path.stat().st_size < _LARGEST_FILE and "x" not in read_table(path, columns).columns
    except InputError as fault:
        return "column 'depth" in fault.place.lower()


def read_line_table(path: Path) -> LineTable:
    others = read_table(path, (_DEPTH, *_LAYER)).ignored
    names = {header: match[1] for header in others if (match := _STRESS.fullmatch(header))}
    table = read_table(path, (_DEPTH, *_LAYER, *(Column(name, "stress") for name in names.values())))
    depth = table.columns["depth"]
    for row in np.flatnonzero(np.diff(depth, prepend=-1e-300) <= 0)[:1]:
        remedy = "Sort the rows by rising depth from the surface, each depth once"
        raise InputError(
            f"a depth of {depth[row]:g} mm is out of order", remedy, path, f"line {table.lines[row]}"
        )
    if not (unit := table.units.get("hardness", "HV")).upper().startswith("HV"):
        raise InputError(f"hardness is in {unit}", "Convert it to Vickers hardness (HV)", path)
    stresses = {name: table.columns[name] for name in names.values() if name in table.columns}
    hardness, residual = (table.columns.get(column.name) for column in _LAYER)
    return LineTable(depth, stresses, tuple(names), hardness, residual, table.ignored)


def read_depth_line(path: Path) -> Results:
    """Each column of stress is a frame, linear between the rows."""
    table = read_line_table(path)
    if not table.stresses:
        remedy = "Head it 'stress' for a depth line, or give x, y and the components for points"
        raise InputError("no column holds the load stress", remedy, path)
    if len(table.depth) < 2 or table.depth[0] > 0:
        raise InputError("a depth line runs from the surface down", "Give rows at depth 0 and beneath", path)
    depth = _depths(table.depth)
    halves = np.diff(depth) / 2
    cloud = LineCloud(
        np.append(halves, 0) + np.append(0, halves),
        np.where(depth == 0, 1.0, 0.0),
        depth,
        np.tile([0.0, 0, -1], (len(depth), 1)),
        float(depth[-1]),
        table.headers,
        table.hardness is not None or table.residual is not None,
    )

    def frame(number: int, name: str) -> Frame:
        values = np.interp(depth, table.depth, table.stresses[name])[:, None] * np.eye(1, 6)
        return Frame(number, name, "nodes", lambda: NodeStress(values, np.ones(len(depth), bool)))

    mesh = Mesh(depth[:, None] * [0.0, 0, 1], np.arange(len(depth)) + 1, (), cloud=cloud)
    frames = tuple(frame(i + 1, name) for i, name in enumerate(table.stresses))
    unused = f"{path.name}: no load stress is taken from the columns {listing(table.ignored)}."
    return Results(mesh, frames, (path,), (unused,) * bool(table.ignored), "mm", "MPa")


def _depths(rows: Field) -> Field:
    """The rows and every depth of three digits, so that the depths which users name elsewhere are hit."""
    powers = np.arange(_FINEST, max(np.log10(rows[-1]) - 1, _FINEST + 1))
    depth = np.append(np.arange(1000) * 10.0 ** powers[:, None], rows).round(12)
    return np.unique(depth[depth <= rows[-1].round(12)])
