"""From the states of a file to results, with a mesh or without one."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from fepost.core.errors import InputError
from fepost.mesh.mesh import Mesh
from fepost.mesh.stress import ElementStress, Stress
from fepost.readers.abaqus.join import Join
from fepost.readers.abaqus.lookup import Lookup
from fepost.readers.abaqus.model import Model
from fepost.readers.abaqus.points import is_modified
from fepost.readers.abaqus.rows import Rows, Scalars, State, merged
from fepost.readers.results import BEST_FIRST, Frame, Results
from fepost.readers.scalars import Scalar

_AVERAGED = (
    "Stress was averaged at the nodes, so it may be smeared between materials; "
    "where the file has several values for a node, the largest counts. Prefer integration points."
)
_MODIFIED = (
    "The integration points of modified triangles and tetrahedra (such as C3D10M) are taken to lie "
    "where those of the plain ones do. Stress at the element nodes needs no such assumption."
)


def to_results(
    path: Path,
    model: Model | None,
    states: Sequence[State],
    warnings: Iterable[str] = (),
    lookup: Lookup | None = None,
    numbered_levels: bool = False,
    scalars: Scalars = tuple,
) -> Results:
    if model is None:
        return without_mesh(path, states, warnings, *_counts(states))
    join = Join(model, lookup or model.by_label(), numbered_levels)
    cautions = {
        "nodes": (_AVERAGED,) * model.has_regions,
        "integration-points": (_MODIFIED,) * any(map(is_modified, model.mesh.blocks)),
    }
    frames = _frames(path, states, join.stress if model.mesh.blocks else _peak_only, cautions)
    files, named = (path, *model.files), partial(_scalars, path, scalars, join)
    return Results(model.mesh, frames, files, (*model.warnings, *warnings), *model.units, named)


def _scalars(path: Path, scalars: Scalars, join: Join) -> list[Scalar]:
    listed = list(scalars())
    order = {name: i for i, name in enumerate(dict.fromkeys(state.name for _, state in listed))}
    listed.sort(key=lambda entry: (order[entry[1].name], BEST_FIRST.index(entry[1].location)))
    return [Scalar(name, state.name, partial(_joined, path, join.stress, state)) for name, state in listed]


def _joined(path: Path, join: Callable[[State], Stress], state: State) -> Stress:
    try:
        return join(state)
    except InputError as fault:
        raise fault.at(path, f"frame '{state.name}'") from None


def without_mesh(
    path: Path, states: Sequence[State], warnings: Iterable[str], nodes: int, elements: dict[str, int]
) -> Results:
    """Enough to show what the file holds."""
    mesh = Mesh(np.empty((0, 3)), np.empty(0, np.int64), (), skipped=elements, file_nodes=nodes)
    remedy = (
        f"This file holds no mesh, and there is no {path.stem}.inp beside it. Name the deck with `mesh` "
        "(or --mesh) to assess it. Until then, stress components that the file lacks count as zero."
    )
    return Results(mesh, _frames(path, states, _peak_only, {}), (path,), (remedy, *warnings))


def _frames(
    path: Path, states: Sequence[State], join: Callable[[State], Stress], cautions: dict[str, tuple[str, ...]]
) -> tuple[Frame, ...]:
    return tuple(
        Frame(
            number,
            s.name,
            s.location,
            partial(_joined, path, join, s),
            s.warnings + cautions.get(s.location, ()),
        )
        for number, s in enumerate(states, 1)
    )


def _by_instance(state: State) -> list[Rows]:
    tables: dict[str, list[Rows]] = {}
    for rows in state.tables():
        tables.setdefault(rows.instance, []).append(rows)
    return [Rows.joined(own) for own in tables.values()]


def _peak_only(state: State) -> Stress:
    return ElementStress((), max((merged(rows)[0].peak for rows in _by_instance(state)), default=0.0))


def _counts(states: Sequence[State]) -> tuple[int, dict[str, int]]:
    """The nodes and elements that the first frame mentions."""
    if not states:
        return 0, {}
    tables, location = _by_instance(states[0]), states[0].location
    labelled = sum(len(np.unique(rows.label)) for rows in tables)
    if location == "nodes":
        return labelled, {}
    return sum(len(np.unique(rows.spot)) for rows in tables) * (location == "element-nodes"), {
        "unknown": labelled
    }
