"""A large VTU file, written block by block as raw bytes.

VTK's own writer needs the whole grid in memory, and takes several times as long as the disk.
"""

from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np

from fepost.output.vtu import Arrays, Data, component_names

_POSITION = "Points"
_KINDS = {"f": "Float", "i": "Int", "u": "UInt"}


def write_raw(path: Path, grid: Arrays, blocks: Iterable[Data] | None = None, count: int = 0) -> None:
    """``blocks`` of point data, with a ``position`` each, stand in for the grid's ``count`` points."""
    if blocks is None:
        blocks, count = [{**grid.point_data, "position": grid.position}], len(grid.position)
    blocks = iter(blocks)
    first = next(blocks)
    index = np.int32 if len(grid.connectivity) < 2**31 else np.int64
    whole: dict[str, Mapping[str, Any]] = {
        "FieldData": grid.field_data,
        "CellData": grid.cell_data,
        "Cells": {
            "connectivity": grid.connectivity.astype(index, copy=False),
            "offsets": np.cumsum(grid.counts, dtype=index),
            "types": grid.types.astype(np.uint8, copy=False),
        },
    }
    by_point = {
        "PointData": {k: v for k, v in first.items() if k != "position"},
        _POSITION: {"position": first["position"]},
    }

    tags, places, end = dict.fromkeys([*whole, *by_point], ""), {}, 0
    for section, arrays in (whole | by_point).items():
        for name, values in arrays.items():
            rows = count if section in by_point else len(values)
            tags[section] += _tag(name, values, rows, end)
            size = rows * values.itemsize * int(np.prod(values.shape[1:]))
            places[section, name], end = (end, size), end + 8 + size
    head = (
        '<?xml version="1.0"?>\n'
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
        f"<UnstructuredGrid>\n<FieldData>\n{tags['FieldData']}</FieldData>\n"
        f'<Piece NumberOfPoints="{count}" NumberOfCells="{len(grid.counts)}">\n'
        f"<PointData Scalars={quoteattr(grid.shown)}>\n{tags['PointData']}</PointData>\n"
        + "".join(
            f"<{section}>\n{tags[section]}</{section}>\n" for section in ("CellData", _POSITION, "Cells")
        )
        + '</Piece>\n</UnstructuredGrid>\n<AppendedData encoding="raw">\n_'
    ).encode()

    with path.open("wb") as file:

        def put(at: int, values: Any) -> int:
            file.seek(len(head) + at)
            return at + file.write(np.ascontiguousarray(values, values.dtype.newbyteorder("<")).data)

        file.write(head)
        cursor = {key: put(start, np.array([size], np.uint64)) for key, (start, size) in places.items()}
        for section, arrays in whole.items():
            for name, values in arrays.items():
                put(cursor[section, name], values)
        for block in chain([first], blocks):
            for section, arrays in by_point.items():
                for name, model in arrays.items():
                    cursor[section, name] = put(
                        cursor[section, name], block[name].astype(model.dtype, copy=False)
                    )
        file.seek(len(head) + end)
        file.write(b"\n</AppendedData>\n</VTKFile>\n")


def _tag(name: str, values: Any, rows: int, offset: int) -> str:
    components = "".join(f' ComponentName{i}="{c}"' for i, c in enumerate(component_names(values)))
    width = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
    return (
        f'<DataArray type="{_KINDS[values.dtype.kind]}{8 * values.itemsize}" Name={quoteattr(name)}{width}'
        f'{components} NumberOfTuples="{rows}" format="appended" offset="{offset}"/>\n'
    )
