"""VMAP, the HDF5 standard for handing results from one program to the next."""

import re
from collections.abc import Sequence
from functools import partial
from os import PathLike
from pathlib import Path

import h5py

from fepost.core.errors import InputError, listing, suggest
from fepost.readers.grids import hdf5
from fepost.readers.grids.frames import ONE_VALUE
from fepost.readers.grids.order import about_zz
from fepost.readers.results import Frame, Results
from fepost.readers.scalars import Scalar, column_names
from fepost.readers.vmap.parts import Model
from fepost.readers.vmap.system import System
from fepost.readers.vmap.variables import load, location_of

__all__ = ["read_vmap"]

_STANDARD = "STRESS_CAUCHY"
_WIDEST = 1000  # columns of a variable that are offered as scalars
State = dict[str, dict[str, h5py.Group]]  # by part, its variables by name


def read_vmap(
    path: str | PathLike[str], stress: str | None = None, components: Sequence[str] | None = None
) -> Results:
    """``stress`` names a variable other than STRESS_CAUCHY, ``components`` an order other than VMAP's."""
    path = Path(path)
    with hdf5.opened(path, "VMAP") as file:
        root = hdf5.required(file, "VMAP")
        system = System(root)
        listed = sorted(hdf5.groups(root, "VARIABLES").items(), key=lambda item: _digits(item[0]))
        states = [{part: hdf5.groups(g) for part, g in hdf5.groups(state).items()} for _, state in listed]
        name, warnings = _variable(states, stress)
        found = [{part: named[name] for part, named in state.items() if name in named} for state in states]
        model = Model(root, system, [part for state in found for part in state])
        frames: list[Frame] = []
        for (key, state), variables in zip(listed, found, strict=True):
            if kept := {part: group for part, group in variables.items() if part in model.parts}:
                location = location_of(kept.values())
                paths = {part: group.name for part, group in kept.items()}
                single = location == "centroids" or (location != "nodes" and model.has_single_points)
                values = partial(load, path, model, paths, components)
                frames.append(
                    Frame(len(frames) + 1, _title(key, state), location, values, (ONE_VALUE,) * single)
                )
    if frames:
        frames[-1].stress()  # what is wrong with all frames is reported at once
        warnings += about_zz(name, components) if components else []
    warnings += model.warnings + system.warnings
    scalars = partial(_scalars, path, model, [key for key, _ in listed], name)
    return Results(model.assembly.mesh, tuple(frames), (path,), tuple(warnings), *system.units, scalars)


def _scalars(path: Path, model: Model, keys: list[str], stress: str) -> list[Scalar]:
    found = []
    with hdf5.opened(path, "VMAP") as file:
        for key in keys:
            state = hdf5.required(file, f"VMAP/VARIABLES/{key}")
            parts = {part: hdf5.groups(g) for part, g in hdf5.groups(state).items() if part in model.parts}
            for name in dict.fromkeys(name for named in parts.values() for name in named if name != stress):
                groups = {part: named[name] for part, named in parts.items() if name in named}
                paths = {part: group.name for part, group in groups.items()}
                width = min(_WIDEST, *(hdf5.number(group, "MYDIMENSION", 1) for group in groups.values()))
                found += [
                    Scalar(label, _title(key, state), partial(load, path, model, paths, None, column))
                    for column, label in enumerate(column_names(name, width))
                ]
    return found


def _digits(name: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"-?\d+", name.removeprefix("STATE-"))]


def _variable(states: list[State], wanted: str | None) -> tuple[str, list[str]]:
    names = {name.upper(): name for state in states for named in state.values() for name in named}
    if wanted == "":
        return "", []
    if wanted is not None:
        if wanted.upper() not in names:
            raise InputError(f"there is no variable '{wanted}'", suggest(wanted, names.values()))
        if re.search(r"STRAIN|^[LNEP]?E$", wanted.upper()):
            raise InputError(f"'{wanted}' is a strain, not a stress", "Export the stress tensor")
        return names[wanted.upper()], []
    if _STANDARD in names:
        return names[_STANDARD], []
    present = listing(names.values(), 12) or "none"
    return _STANDARD, [
        f"There is no {_STANDARD}. If one of the variables ({present}) is the stress, "
        "name it with `stress` under [model]."
    ]


def _title(key: str, state: h5py.Group) -> str:
    name = hdf5.text(state.attrs.get("MYSTATENAME")) or key
    increment = hdf5.number(state, "MYSTATEINCREMENT", -1)
    return name if increment < 0 else f"{name} increment {increment}"
