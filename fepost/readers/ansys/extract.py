"""Copies mesh and stress out of an .rst file into arrays: ``python -m ... FILE FOLDER``.

It runs as a process of its own, because the library's compiled code trusts every pointer in the file.
Stress is taken record by record: the library's own routines overrun their buffers on layered shells.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from fepost.core.arrays import Field
from fepost.core.tensors import rotate

_STRESS, _ANGLES = 2, 9  # in an element's table of records
FIRST_NODE = 10  # in an element's row


def axes_of(angles: Field) -> Field:
    """Local axes as columns, from ``(n, 3)`` degrees about z, then the new x, then the new y."""
    axes = np.eye(3)
    for angle, (i, j) in zip(np.radians(angles.T), ((0, 1), (1, 2), (2, 0)), strict=True):
        turn = np.tile(np.eye(3), (len(angle), 1, 1))
        turn[:, i, i] = turn[:, j, j] = np.cos(angle)
        turn[:, j, i], turn[:, i, j] = np.sin(angle), -np.sin(angle)
        axes = axes @ turn
    return axes


def _stress(result: Any, number: int, corners: dict[int, int]) -> dict[str, Any] | None:
    """``corners`` has the number of nodes with stress, by element label."""
    header, solution = result._resultheader, result._result_solution_header(number)
    if not solution["ptrESL"]:
        return None
    start = int(header["rpointers"][number]) + int(solution["ptrESL"])
    width = 6 if header["rstsprs"] else 11
    labels, tensors, angles = [], [], []
    offsets = result.read_record(start).view(np.int64).tolist()
    for label, offset in zip(header["eeqv"].tolist(), offsets, strict=True):
        table = result.read_record(start + offset).tolist() if offset and corners[label] else None
        if not table or not (at := table[_STRESS]):
            continue
        # A negative pointer stands for that many zeros.
        values = result.read_record(start + offset + at) if at > 0 else np.zeros(-at)
        if not len(values) or len(values) % (width * corners[label]):
            continue
        turns = np.zeros((len(values) // width, 3))
        if table[_ANGLES] > 0:
            given = result.read_record(start + offset + table[_ANGLES])
            turns = np.resize(
                given[: 3 * corners[label] if len(given) >= 3 * corners[label] else 3], turns.shape
            )
        labels.append(label)
        tensors.append(values.reshape(-1, width)[:, :6])
        angles.append(turns)
    if not labels:
        return None
    stress, turns = np.concatenate(tensors).astype(float), np.concatenate(angles)
    turned = turns.any(axis=1)
    stress[turned] = rotate(stress[turned], axes_of(turns[turned]))
    counts = [len(values) for values in tensors]
    return {"labels": labels, "counts": counts, "stress": stress, "extrapolated": solution["rxtrap"]}


def extract(path: Path, folder: Path) -> None:
    from ansys.mapdl.reader.rst import Result

    result = Result(path, read_mesh=False)
    header, words = result._resultheader, path.stat().st_size // 4
    if max(header["ptrend"], result._geometry_header["nnod"], result._geometry_header["nelm"]) > words:
        raise EOFError("it is cut off")
    result._store_mesh(parse_vtk=False)
    mesh, table = result.mesh, result._element_table
    elements = np.zeros((len(mesh.elem), FIRST_NODE + 20), np.int64)
    for row, element in zip(elements, mesh.elem, strict=True):
        row[: len(element)] = element[: len(row)]
    corners = dict(zip(elements[:, 8].tolist(), table["nodstr"][elements[:, 1]].tolist(), strict=True))
    for number in range(result.nsets):
        if arrays := _stress(result, number, corners):
            np.savez(folder / f"{number}.npz", **arrays)
    sets = {f"node_sets/{name}": members for name, members in mesh.node_components.items()}
    sets |= {f"element_sets/{name}": members for name, members in mesh.element_components.items()}
    np.savez(
        folder / "model.npz",
        points=mesh.nodes,
        node_labels=mesh.nnum,
        elements=elements,
        types=[[key, routine, *table["keyopts"][key][:3]] for key, routine in table["ekey"]],
        steps=header["ls_table"],
        **{key: header.get(key, 0) for key in ("kan", "units", "nSector", "csEls", "nnod", "Glbnnod")},
        **sets,
    )


if __name__ == "__main__":
    extract(Path(sys.argv[1]), Path(sys.argv[2]))
