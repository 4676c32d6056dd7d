"""The values of one step of a field under CHA, and where they are."""

from collections.abc import Iterator

import h5py
import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.errors import InputError
from fepost.mesh.shapes import Shape
from fepost.readers.grids import hdf5
from fepost.readers.grids.assembly import Assembly, Piece
from fepost.readers.grids.geometry import centroid
from fepost.readers.results import BEST_FIRST, Location

ON_NODES = -1  # in place of a batch
_WHOLE, _AT_NODES = "MED_NO_PROFILE_INTERNAL", "MED_GAUSS_ELNO"


def _profiles(step: h5py.Group) -> Iterator[tuple[str, str, h5py.Group, Location]]:
    for support, group in hdf5.groups(step).items():
        entity, _, kind = support.partition(".")
        for name, data in hdf5.groups(group).items() if entity in ("NOE", "MAI") else ():
            rule = hdf5.text(data.attrs.get("GAU"))
            if not kind:
                yield kind, name, data, "nodes"
            elif entity == "NOE" or rule == _AT_NODES:
                yield kind, name, data, "element-nodes"
            else:
                single = not rule and hdf5.number(data, "NGA", 1) == 1
                yield kind, name, data, "centroids" if single else "integration-points"


def location_of(step: h5py.Group) -> Location | None:
    """The one that `pieces` reads, where a step has several."""
    found = {location for *_, location in _profiles(step)}
    return next((location for location in BEST_FIRST if location in found), None)


def pieces(step: h5py.Group, assembly: Assembly, width: int, by_meshio: bool) -> Iterator[Piece]:
    wanted, kinds = location_of(step), {batch.type: i for i, batch in enumerate(assembly.batches)}
    for kind, profile, data, location in _profiles(step):
        if location != wanted and (location, wanted) != ("centroids", "integration-points"):
            continue
        if kind and kind not in kinds:
            raise InputError(f"there is stress on {kind} elements, but the mesh has none", hdf5.REMEDY)
        index = kinds[kind] if kind else ON_NODES
        rows = _rows(
            step.file, profile, len(assembly.batches[index].labels if kind else assembly.mesh.points)
        )
        flat, places = hdf5.values(data, "CO").astype(float), hdf5.number(data, "NGA", 1)
        if flat.size != len(rows) * places * width or places < 1:
            cause = f"there are {flat.size} values for {len(rows)} x {places} places with {width} components"
            raise InputError(cause, hdf5.REMEDY, place=data.name)
        # MED stores the points of an element together; meshio stores the elements of a point together.
        if by_meshio:
            values = flat.reshape(width, places, len(rows)).T
        else:
            values = flat.reshape(width, len(rows), places).transpose(1, 2, 0)
        natural = None
        if index in assembly.block_of and (shape := assembly.batches[index].shape):
            if location == "element-nodes" and places != assembly.batches[index].nodes.shape[1]:
                raise InputError(f"{places} values do not fit the nodes of a {kind}", hdf5.REMEDY)
            if location != "element-nodes":
                natural = centroid(shape) if places == 1 else _gauss_points(data, shape, places)
        yield Piece(index, rows, values, natural)


def _rows(file: h5py.File, profile: str, count: int) -> Index:
    if profile == _WHOLE:
        return np.arange(count)
    rows = hdf5.values(file, f"PROFILS/{profile}/PFL").astype(np.int64).ravel() - 1
    if ((rows < 0) | (rows >= count)).any() or len(np.unique(rows)) < len(rows):
        raise InputError(f"the profile '{profile}' does not fit the mesh", hdf5.REMEDY)
    return rows


def _gauss_points(data: h5py.Group, shape: Shape, count: int) -> Field:
    """Natural coordinates, by the affine map from the file's own reference element."""
    name = hdf5.text(data.attrs.get("GAU"))
    rule = hdf5.member(data.file, f"GAUSS/{name}") if name else None
    remedy = "Export stress at the nodes of each element (SIGM_ELNO)"
    if rule is None:
        raise InputError("the file does not say where its Gauss points are", remedy, place=data.name)
    points = hdf5.values(rule, "GAU").reshape(-1, count).T
    corners = hdf5.values(rule, "COO").reshape(points.shape[1], -1).T[: len(shape.family.corners)]
    if np.isfinite(corners).all() and np.abs(corners).max() < 1e6:
        given, own = np.pad(corners, ((0, 0), (0, 1)), constant_values=1), shape.nodes[: len(corners)]
        mapping = np.linalg.lstsq(given, own)[0]
        natural = points @ mapping[:-1] + mapping[-1]
        if np.allclose(given @ mapping, own, atol=1e-6) and np.abs(natural).max() < 1.001:
            return natural.round(14)
    raise InputError(f"the Gauss points '{name}' do not lie in a reference {shape.name}", remedy)
