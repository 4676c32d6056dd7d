"""Exodus II: blocks, sets and the variables of every time step."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.errors import InputError
from fepost.readers.grids import hdf5, netcdf
from fepost.readers.grids.assembly import Assembly, Batch, shape_of
from fepost.readers.grids.cells import Meshed
from fepost.readers.grids.frames import with_frames
from fepost.readers.grids.grid import Array, Grid, State, time_names
from fepost.readers.results import Results

SUFFIXES = {".e", ".exo", ".ex2", ".exii", ".exodus", ".g", ".gen"}
_FAMILIES = {"TRI": "triangle", "QUA": "quad", "TET": "tetra", "WED": "wedge", "HEX": "hexahedron"}
# Exodus lists the upright edges before those of the top face.
_ORDERS = {
    "hexahedron20": [*range(12), 16, 17, 18, 19, 12, 13, 14, 15],
    "wedge15": [*range(9), 12, 13, 14, 9, 10, 11],
}
_SIDES = {
    "triangle": "01 12 20",
    "quad": "01 12 23 30",
    "tetra": "013 123 032 021",
    "wedge": "0143 1254 0352 021 345",
    "hexahedron": "0154 1265 2376 0473 0321 4567",
}
_UNWRITTEN = 9.9e36  # netCDF's fill value is just above


def read_exodus(path: Path, stress: str | None, components: Sequence[str] | None) -> Results:
    with netcdf.opened(path, "Exodus") as file:
        assembly, blocks = _mesh(file)
        solved = "name_nod_var" in file or "name_elem_var" in file
        times = file.read("time_whole").tolist() if solved else []
    states = [
        State(name, partial(_arrays, path, assembly, blocks, i)) for i, name in enumerate(time_names(times))
    ]
    meshed = Meshed(assembly.mesh, int(assembly.starts[-1]), assembly.rows, None, ())
    grid = Grid(assembly.mesh.points, [], states, False, (path,))
    return with_frames(grid, meshed, states[0].arrays() if states else [], stress, components)


def _names(file: netcdf.Variables, kind: str, word: str) -> dict[int, str]:
    """Blocks or sets by their place in the file, from 1. One without a name is called by its number."""
    numbers = file.read(f"{kind}_prop1").tolist() if f"{kind}_prop1" in file else []
    names = dict(enumerate(file.words(f"{kind}_names")))
    return {i + 1: (names.get(i) or f"{word}_{number}").upper() for i, number in enumerate(numbers)}


def _mesh(file: netcdf.Variables) -> tuple[Assembly, list[int]]:
    axes = [file.read(f"coord{axis}") for axis in "xyz" if f"coord{axis}" in file]
    points = np.column_stack(axes) if axes else file.read("coord").T
    names = {i: name for i, name in _names(file, "eb", "block").items() if f"connect{i}" in file}
    links = [file.read(f"connect{i}").astype(np.int64) - 1 for i in names]
    labels = _labels(file, "elem_num_map", sum(map(len, links)))
    batches = []
    for i, nodes in zip(names, links, strict=True):
        kind = file.attribute(f"connect{i}", "elem_type").upper()
        family = _FAMILIES.get(kind[:3], "")
        if "SHELL" in kind:  # libMesh calls plane elements so
            flat = "triangle" if nodes.shape[1] in (3, 6, 7) else "quad"
            family = flat if points.shape[1] == 2 else ""
        shape = shape_of(family, nodes.shape[1])
        nodes = nodes[:, _ORDERS[shape.name]] if shape and shape.name in _ORDERS else nodes
        batches.append(Batch(kind, shape, nodes, labels[: len(nodes)]))
        labels = labels[len(nodes) :]
    assembly = Assembly(points, _labels(file, "node_num_map", len(points)), batches)
    block = np.repeat(np.arange(len(links)), [len(nodes) for nodes in links])
    used, material = np.unique(block[assembly.cells], return_inverse=True)
    titles = np.array(list(names.values()))
    assembly.describe(
        material=material,
        material_names=tuple(titles[used].tolist()),
        element_sets={name: np.flatnonzero(titles[used][material] == name) for name in names.values()},
        node_sets={
            name: np.unique(_rows(file, f"node_ns{i}", len(points)))
            for i, name in _names(file, "ns", "nodeset").items()
            if f"node_ns{i}" in file
        },
        surfaces={
            name: _faces(assembly, block, _rows(file, f"elem_ss{i}", len(block)), file.read(f"side_ss{i}"))
            for i, name in _names(file, "ss", "sideset").items()
            if f"elem_ss{i}" in file
        },
    )
    return assembly, list(names)


def _labels(file: netcdf.Variables, name: str, count: int) -> Index:
    return file.read(name).astype(np.int64).reshape(count) if name in file else np.arange(count) + 1


def _rows(file: netcdf.Variables, name: str, count: int) -> Index:
    rows = file.read(name).astype(np.int64) - 1
    if ((rows < 0) | (rows >= count)).any():
        raise InputError(f"the set {name} has members that the mesh lacks", hdf5.REMEDY)
    return rows


def _faces(assembly: Assembly, block: Index, cells: Index, sides: Index) -> Index:
    faces = [np.empty((0, 2), int)]
    for index, side in np.unique(np.column_stack([block[cells], sides]), axis=0).tolist():
        batch = assembly.batches[index]
        if batch.shape and index in assembly.block_of:
            # The first two sides of a shell are its top and bottom.
            listed = ["", ""] * ("SHELL" in batch.type) + _SIDES[batch.shape.family.name].split()
            if not 1 <= side <= len(listed):
                raise InputError(f"a side set names side {side} of a {batch.type}", hdf5.REMEDY)
            rows = cells[(block[cells] == index) & (sides == side)] - assembly.starts[index]
            if corners := listed[side - 1]:
                faces.append(assembly.faces(index, rows, map(int, corners)))
    return np.concatenate(faces)


def _written(values: Field) -> Field:
    return np.where(np.abs(values) > _UNWRITTEN, np.nan, values)


def _arrays(path: Path, assembly: Assembly, blocks: list[int], step: int) -> list[Array]:
    arrays = []
    with netcdf.opened(path, "Exodus") as file:
        for i, name in enumerate(file.words("name_nod_var")):
            key, index = (
                ("vals_nod_var", (step, i)) if "vals_nod_var" in file else (f"vals_nod_var{i + 1}", step)
            )
            arrays.append(Array(name, False, _written(file.read(key, index))))
        for i, name in enumerate(file.words("name_elem_var"), 1):
            values, present = np.zeros(assembly.starts[-1]), np.zeros(assembly.starts[-1], bool)
            for block, first, last in zip(blocks, assembly.starts, assembly.starts[1:], strict=False):
                if (key := f"vals_elem_var{i}eb{block}") in file:
                    values[first:last], present[first:last] = file.read(key, step).reshape(last - first), True
            arrays.append(Array(name, True, _written(values), present=present))
    return arrays
