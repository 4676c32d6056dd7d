"""MED, the HDF5 format of Salome and code_aster."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path

import h5py
import numpy as np

from fepost.core import units
from fepost.core.errors import InputError, listing, suggest
from fepost.mesh.solver_points import extrapolation
from fepost.mesh.stress import Stress
from fepost.readers.grids import hdf5
from fepost.readers.grids.assembly import Assembly, Piece
from fepost.readers.grids.equilibrium import fitting_orders
from fepost.readers.grids.fields import find_stress
from fepost.readers.grids.frames import ONE_VALUE
from fepost.readers.grids.geometry import centroid
from fepost.readers.grids.grid import Array
from fepost.readers.grids.order import Order, arrange, find_order
from fepost.readers.med.mesh import only_mesh, read_mesh
from fepost.readers.med.values import ON_NODES, location_of, pieces
from fepost.readers.results import Frame, Results
from fepost.readers.scalars import Scalar, column_names, isotropic

__all__ = ["read_med"]

_ASTER = re.compile(r"(.*)(?:SIEF|SIGM)_(ELGA|ELNO|NOEU)(.*)")
_ASTER_COMPONENT = re.compile("SI[XYZ]{2}")
_NAME = 16  # characters for each component


@dataclass(frozen=True, eq=False)
class _Field:
    name: str
    assembly: Assembly
    names: tuple[str, ...]  # of all its columns
    by_meshio: bool

    def read(self, file: h5py.File, step: str, columns: list[int] | None = None) -> list[Piece]:
        group = hdf5.required(file, f"CHA/{self.name}/{step}")
        found = pieces(group, self.assembly, len(self.names), self.by_meshio)
        return [replace(piece, values=piece.values[..., columns or _columns(self.names)]) for piece in found]


def read_med(
    path: str | PathLike[str], stress: str | None = None, components: Sequence[str] | None = None
) -> Results:
    """``stress`` names the field and ``components`` its columns, where the file does not settle them."""
    path = Path(path)
    with hdf5.opened(path, "MED") as file:
        fields = hdf5.groups(file, "CHA")
        name = _choose({key: _names(group, "NOM") for key, group in fields.items()}, stress)
        mesh = only_mesh(file, hdf5.text(fields[name].attrs.get("MAI")) if name else "")
        assembly, header = read_mesh(file, mesh), file["ENS_MAA"][mesh]
        length = _unit(_names(header, "UNI", "ESP"), "length")
        by_meshio = "meshio" in hdf5.text(header.attrs.get("DES"))
        scalars = partial(_scalars, path, assembly, mesh, by_meshio, name)
        steps = hdf5.groups(fields[name]) if name else {}
        locations = {key: found for key, step in steps.items() if (found := location_of(step))}
        if not name or not locations:
            note = f"No field is a stress tensor. The fields are: {listing(fields, 12) or 'none'}."
            return Results(assembly.mesh, (), (path,), (note,), length, None, scalars)
        field = _Field(name, assembly, _names(fields[name], "NOM"), by_meshio)
        keys = _in_order({key: steps[key] for key in locations})
        title = _titles(file, name)
        order, notes = _order(field, file, keys, components)
        frames = tuple(
            Frame(
                number,
                title(steps[key]),
                locations[key],
                partial(_load, path, field, key, order),
                (*notes, *[ONE_VALUE] * (locations[key] == "centroids")),
            )
            for number, key in enumerate(keys, 1)
        )
        unit = _unit([_names(fields[name], "UNI")[i] for i in _columns(field.names)], "stress")
    frames[-1].stress()  # what is wrong with all frames is reported at once
    return Results(assembly.mesh, frames, (path,), (), length, unit, scalars)


def _numbers(step: h5py.Group) -> tuple[int, int]:
    return hdf5.number(step, "NDT", 0), hdf5.number(step, "NOR", 0)


def _in_order(steps: dict[str, h5py.Group]) -> list[str]:
    return sorted(steps, key=lambda key: _numbers(steps[key]))


def _titles(file: h5py.File, stress: str | None) -> Callable[[h5py.Group], str]:
    """Steps at one time differ by their numbers, since a scalar finds the frame of its stress by name."""

    def plain(step: h5py.Group) -> str:
        return f"{stress or ''} time {hdf5.number(step, 'PDT', 0):.10g}".lstrip()

    counts = [Counter(map(plain, hdf5.groups(field).values())) for field in hdf5.groups(file, "CHA").values()]
    shared = {title for count in counts for title in count if count[title] > 1}
    return lambda step: plain(step) + ", step {}.{}".format(*_numbers(step)) * (plain(step) in shared)


def _scalars(path: Path, assembly: Assembly, mesh: str, by_meshio: bool, stress: str | None) -> list[Scalar]:
    found = []
    with hdf5.opened(path, "MED") as file:
        title = _titles(file, stress)
        for name, group in hdf5.groups(file, "CHA").items():
            if name == stress or hdf5.text(group.attrs.get("MAI")) not in ("", mesh):
                continue
            field, steps = _Field(name, assembly, _names(group, "NOM"), by_meshio), hdf5.groups(group)
            columns = list(
                zip(column_names(name, len(field.names), field.names), _names(group, "UNI"), strict=True)
            )
            found += [
                Scalar(label, title(steps[key]), partial(_load_scalar, path, field, key, column), unit)
                for key in _in_order(steps)
                if location_of(steps[key])
                for column, (label, unit) in enumerate(columns)
            ]
    return found


def _names(group: h5py.Group, key: str, counted: str = "NCO") -> tuple[str, ...]:
    text, count = hdf5.text(group.attrs.get(key)), hdf5.number(group, counted, 0)
    if count > 100_000:
        raise InputError(f"'{group.name}' claims {count} components", hdf5.REMEDY)
    names = (text[i * _NAME : (i + 1) * _NAME].strip() for i in range(count))
    return tuple("" if name == "unknown" else name for name in names)


def _unit(names: Sequence[str], quantity: units.Quantity) -> str | None:
    return names[0] if len(set(names)) == 1 and units.quantity_of(names[0]) == quantity else None


def _columns(names: Sequence[str]) -> list[int]:
    """code_aster keeps the forces of beams and shells in further columns of the same field."""
    return [i for i, name in enumerate(names) if _ASTER_COMPONENT.fullmatch(name)] or list(range(len(names)))


def _choose(fields: dict[str, tuple[str, ...]], wanted: str | None) -> str | None:
    if wanted and wanted.lower() not in map(str.lower, fields):
        raise InputError(f"there is no field '{wanted}'", suggest(wanted, fields))
    aster = [found for name in fields if (found := _ASTER.fullmatch(name))]
    if wanted is None and len({(found[1], found[3]) for found in aster}) == 1:
        # One result in several forms: the nearest to what the solver computed.
        return min(aster, key=lambda found: found[2])[0]
    outlines = [
        Array(name, False, np.full((1, len(kept)), index), kept if any(kept) else ())
        for index, (name, names) in enumerate(fields.items())
        for kept in [tuple(names[i] for i in _columns(names))]
    ]
    return next((field.name for field in find_stress(outlines, wanted, plane=True)), None)


def _order(
    field: _Field, file: h5py.File, steps: list[str], components: Sequence[str] | None
) -> tuple[Order, list[str]]:
    names = tuple(field.names[i] for i in _columns(field.names))
    # Unnamed columns must mean the same in every step.
    read = [field.read(file, step) for step in (steps[-1:] if all(names) else steps)]
    values = np.concatenate([piece.values.reshape(-1, len(names)) for found in read for piece in found])
    array = Array(field.name, False, np.nan_to_num(values), names if any(names) else ())
    plane = field.assembly.mesh.dimension != 3
    return find_order(array, components, False, plane, partial(_judge, field.assembly, read[-1]))


def _judge(assembly: Assembly, found: list[Piece], orders: list[Order]) -> list[Order]:
    mesh, width = assembly.mesh, found[0].values.shape[2]
    means = [np.zeros((len(block.labels), width)) for block in mesh.blocks]
    for piece in found:
        if piece.batch == ON_NODES:
            nodal = np.zeros((len(mesh.points), width))
            nodal[piece.rows] = piece.values[:, 0]
            means = [b.shape.functions(centroid(b.shape))[0] @ nodal[b.nodes] for b in mesh.blocks]
        elif piece.batch in assembly.block_of:
            group = assembly.placed(piece)
            weights = extrapolation(group.natural, centroid(mesh.blocks[group.block].shape))[0]
            means[group.block][group.elements] = weights @ group.values
    return fitting_orders(mesh, means, orders)


def _load(path: Path, field: _Field, step: str, order: Order) -> Stress:
    with hdf5.opened(path, "MED") as file:
        found = [replace(p, values=arrange(p.values, order, field.name)) for p in field.read(file, step)]
        return _placed(field.assembly, found)


def _load_scalar(path: Path, field: _Field, step: str, column: int) -> Stress:
    with hdf5.opened(path, "MED") as file:
        found = [replace(p, values=isotropic(p.values[..., 0])) for p in field.read(file, step, [column])]
        return _placed(field.assembly, found)


def _placed(assembly: Assembly, found: list[Piece]) -> Stress:
    if found[0].batch != ON_NODES:
        return assembly.element_stress(found)
    rows = np.concatenate([piece.rows for piece in found])
    return assembly.node_stress(rows, np.concatenate([piece.values[:, 0] for piece in found]))
