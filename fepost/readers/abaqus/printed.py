"""The tables that ``*EL PRINT`` writes to the .dat, on the mesh of its deck."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from fepost.core.arrays import Mask
from fepost.core.errors import InputError, listing
from fepost.core.text import read_bytes
from fepost.mesh.mesh import Mesh
from fepost.readers.abaqus.frames import to_results, without_mesh
from fepost.readers.abaqus.lookup import mismatch
from fepost.readers.abaqus.model import open_model
from fepost.readers.abaqus.printed_index import Listing, Table, scan
from fepost.readers.abaqus.renumbering import printed_numbers
from fepost.readers.abaqus.rows import (
    ALL_COMPONENTS,
    COMPONENTS,
    LOCAL,
    UNMARKED,
    Rows,
    State,
    labels,
    lacking,
    tensors,
)
from fepost.readers.abaqus.text import TextSource, located, read_rows
from fepost.readers.deck.element_types import element_type
from fepost.readers.results import BEST_FIRST, Location, Results
from fepost.readers.source import Source

_SIGNS = re.compile(
    rb"(?:^|\r)[ \t]*Abaqus\b.{0,100}\bDate\b|THE FOLLOWING TABLE IS PRINTED", re.IGNORECASE | re.MULTILINE
)
_UNFINISHED = (
    "The file does not say that the analysis was completed: later increments or tables may be missing."
)


def is_abaqus_dat(path: Path) -> bool:
    """Abaqus starts with its name and the date; CalculiX writes no banner."""
    return _SIGNS.search(read_bytes(path, 4096).replace(b"\0", b"")) is not None


def read_printed(path: Path, deck_path: Path | None = None, needs_stress: bool = True) -> Results:
    source = TextSource(path)
    found, model = scan(source), open_model(path, deck_path)
    warnings = [] if found.completed else [_UNFINISHED]
    states = []
    for increment in found.increments:
        location = min((table.location for table in increment.tables), key=BEST_FIRST.index)
        tables = [table for table in increment.tables if table.location == location]
        _check_components(source, tables)
        zero = [table for table in tables if table.zero]
        unstressed = partial(_members, model.mesh, zero) if model and zero else None
        states.append(
            State(increment.name, location, partial(_rows, source, tables), increment.warnings, unstressed)
        )
    if model is None:
        return without_mesh(path, states, warnings, found.nodes, _element_counts(source, found))
    try:
        known = model.mesh.element_types()
        printed = {table.type for increment in found.increments for table in increment.tables} - {""}
        if model.deck and (
            strangers := {name for name in printed - known.keys() if element_type(name).shape}
        ):
            raise mismatch(f"it has no {listing(sorted(strangers))} elements")
        lookup = (
            printed_numbers(source, found.maps, model)
            if model.mesh.blocks and (states or not needs_stress)
            else None
        )
    except InputError as fault:
        raise fault.at(path) from None
    scalars = partial(_scalar_states, source, model.mesh)
    return to_results(path, model, states, warnings, lookup, numbered_levels=True, scalars=scalars)


def _scalar_states(source: Source, mesh: Mesh) -> Iterator[tuple[str, State]]:
    for increment in scan(source, every=True).increments:
        columns: dict[tuple[str, Location], list[Table]] = {}
        for table in increment.tables:
            for name in (name for name in table.names if name not in COMPONENTS):
                columns.setdefault((name, table.location), []).append(table)
        for (name, location), tables in columns.items():
            zero = [table for table in tables if table.zero]
            unstressed = partial(_members, mesh, zero) if zero else None
            yield name, State(increment.name, location, partial(_rows, source, tables, name), (), unstressed)


def _check_components(source: Source, tables: list[Table]) -> None:
    """A request may spread the components over several tables."""
    for kind in {table.type for table in tables if element_type(table.type).shape}:
        own = [table for table in tables if table.type == kind]
        names = {name for table in own for name in table.names}
        needed = {"S22", "S12"} | ({"S33", "S13", "S23"} if kind.startswith("C3D") else set())
        if missing := lacking(names | needed) + sorted(needed - names):
            cause = f"the stress of {kind} lacks {listing(sorted(missing))}"
            raise source.error(cause, f"{ALL_COMPONENTS}: put S under *EL PRINT", own[0].start)


def _rows(source: Source, tables: list[Table], scalar: str = "") -> list[Rows]:
    found = [Rows.of(np.empty(0, np.int64), 0, np.empty((0, 6)))]
    for table in tables:
        count = len(table.leading)
        for run in table.runs:
            numbers, marks = read_rows(source, run, [count + len(table.names)], footnotes=True)
            try:
                leading = dict(zip(table.leading, map(labels, numbers.T), strict=False))
            except InputError as fault:
                raise located(source, fault, run.start) from None
            label, *spots = (column for name, column in leading.items() if name != "SEC")
            spot, level = (
                spots[0] if spots else 0,
                leading["SEC"].astype(float) if "SEC" in leading else np.nan,
            )
            if scalar:
                found.append(
                    Rows.of_scalar(label, spot, numbers[:, count + table.names.index(scalar)], level)
                )
                continue
            position = np.zeros((len(numbers), 3)) if "COOR1" in table.names else np.full((1, 3), np.nan)
            for axis in (axis for axis in range(3) if {"COOR1", f"COOR{axis + 1}"} <= set(table.names)):
                position[:, axis] = numbers[:, count + table.names.index(f"COOR{axis + 1}")]
            values = tensors(table.names, numbers[:, count:])
            found.append(Rows.of(label, spot, values, level, np.where(marks, LOCAL, UNMARKED), position))
    return found[1:] or found


def _members(mesh: Mesh, tables: list[Table]) -> Mask:
    """The elements that these tables are printed for."""
    sets = {}
    for name, rows in mesh.element_sets.items():
        sets[name] = sets[f"ASSEMBLY_{name.replace('.', '_')}"] = rows
    types = np.repeat([block.type for block in mesh.blocks], np.diff(mesh.offsets))
    members = np.zeros(mesh.element_count, bool)
    for table in tables:
        rows = sets.get(table.set, np.empty(0, np.int64)) if table.set else np.arange(mesh.element_count)
        members[rows[types[rows] == table.type]] = True
    return members


def _element_counts(source: Source, found: Listing) -> dict[str, int]:
    tables = [
        table
        for increment in found.increments[-1:]
        for table in increment.tables
        if table.location != "nodes"
    ]
    counts = {
        kind or "unknown": len(
            np.unique(Rows.joined(_rows(source, [t for t in tables if t.type == kind])).label)
        )
        for kind in dict.fromkeys(table.type for table in tables)
    }
    if (others := found.elements - sum(counts.values())) > 0:
        counts["unknown"] = counts.get("unknown", 0) + others
    return counts
