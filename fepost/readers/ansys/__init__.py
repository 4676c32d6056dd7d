"""Ansys Mechanical and MAPDL result files, through ansys-mapdl-reader."""

import subprocess
import sys
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fepost.core.errors import InputError
from fepost.core.text import read_bytes
from fepost.mesh.stress import Stress
from fepost.readers.ansys import extract
from fepost.readers.ansys.elements import Model
from fepost.readers.grids.hdf5 import refusing
from fepost.readers.results import MODE, Frame, Results

__all__ = ["read_rst"]

_KIND = "Ansys result"
_START = np.array([100, 12], "<i4")  # the length of the first record, and the number of a result file
_UNITS = {"SI": ("m", "Pa"), "MKS": ("m", "Pa"), "MPA": ("mm", "MPa"), "uMKS": ("um", "MPa")} | {
    "U.S. Customary units (inches)": ("in", "psi")
}
_ANALYSES = {
    1: MODE,
    2: MODE,
    3: "In a harmonic analysis a set is the real or imaginary part of the stress, not its amplitude.",
}
_COPIED = "Stress was copied from the integration points to the nodes (ERESX,NO), which misses the peak."


def read_rst(path: str | PathLike[str]) -> Results:
    path = Path(path)
    start = read_bytes(path, 12)
    if start[:4] + start[8:] != _START.tobytes():
        raise InputError(f"this is no {_KIND} file", "Give the .rst file that the solver wrote", path)
    try:
        version("ansys-mapdl-reader")
    except PackageNotFoundError:
        remedy = 'Install the extra for it: pip install "fepost[ansys]"'
        raise InputError("reading .rst files needs ansys-mapdl-reader", remedy, path) from None
    folder = TemporaryDirectory(prefix="fepost-")  # lives as long as the frames do
    _extract(path, folder.name)
    with refusing(path, _KIND), np.load(Path(folder.name, "model.npz")) as arrays:
        if arrays["Glbnnod"] > arrays["nnod"]:
            cause = "this is one process's share of a distributed solution"
            raise InputError(cause, "Give the combined file, which COMBINE,RST writes")
        model = Model(arrays)
        frames: list[Frame] = []
        for index, (step, substep, _) in enumerate(arrays["steps"].tolist()):
            if (file := Path(folder.name, f"{index}.npz")).exists():
                with np.load(file) as found:
                    notes = [_ANALYSES.get(int(arrays["kan"])), None if found["extrapolated"] else _COPIED]
                stress = partial(_load, path, model, folder, file.name)
                name = f"step {step} substep {substep}"
                frames.append(Frame(len(frames) + 1, name, "element-nodes", stress, (*filter(None, notes),)))
        warnings, unit = [], str(arrays["units"])
        if arrays["nSector"] > 1:
            warnings.append(
                f"This is one of {arrays['nSector']} sectors. Set `copies`, and name its cut faces under "
                "`cuts`. Its stress is that of the whole part only for loads that repeat in every sector."
            )
        if unit not in (*_UNITS, "User Defined"):
            warnings.append(
                f"The file's units, {unit}, are not applied. Set `length_unit` and `stress_unit`."
            )
    return Results(model.assembly.mesh, tuple(frames), (path,), tuple(warnings), *_UNITS.get(unit, ()))


def _extract(path: Path, folder: str) -> None:
    command = [sys.executable, "-P", "-m", extract.__name__, str(path.resolve()), folder]
    try:
        done = subprocess.run(command, capture_output=True, timeout=30 + path.stat().st_size / 1e6)
        if not done.returncode:
            return
        said = done.stderr.decode(errors="replace").strip().splitlines()
        reason = said[-1].strip()[:200] if said else "the library crashed on it"
    except subprocess.TimeoutExpired:
        reason = "the library did not come to an end"
    remedy = "Check that the file is complete. If it is, solve again with /FCOMP,RST,0"
    raise InputError(f"ansys-mapdl-reader cannot read the file ({reason})", remedy, path)


def _load(path: Path, model: Model, folder: "TemporaryDirectory[str]", name: str) -> Stress:
    with refusing(path, _KIND), np.load(Path(folder.name, name)) as arrays:
        return model.stress(arrays["labels"], arrays["counts"], arrays["stress"])
