"""Nodal stress from a ``.frd``, text or binary."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.errors import InputError, listing
from fepost.core.tensors import rotate
from fepost.mesh.mesh import Mesh
from fepost.mesh.stress import NodeStress
from fepost.readers.calculix.cautions import about_shells
from fepost.readers.calculix.frd_deck import Mismatch, mesh_with_deck
from fepost.readers.calculix.frd_file import FrdFile, Result, Scanner
from fepost.readers.calculix.frd_mesh import mesh_alone, stored_elements
from fepost.readers.calculix.frd_shells import Transfer
from fepost.readers.deck import Deck, deck_beside, read_deck, stated_units
from fepost.readers.deck.orientation import Rectangular
from fepost.readers.labels import Labels
from fepost.readers.results import BUCKLING, COMPLEX, MODE, Frame, Results
from fepost.readers.scalars import Scalar, column_names, isotropic
from fepost.readers.source import SOLVE_AGAIN, Source

_COMPONENTS = ("XX", "YY", "ZZ", "XY", "YZ", "XZ")
_AS_REQUESTED = {"PE": "PEEQ", "NDTEMP": "NT"}
_MODAL, _BUCKLING = "2", "4"


def read_frd(path: Path, deck_path: Path | None = None) -> Results:
    source = Source(path)
    file = Scanner(source).scan()
    if not len(file.points):
        raise source.error(
            "the file holds no mesh", "Request S under *EL FILE, and check that the solver ran"
        )
    nodes = Labels(file.node_labels)
    warnings: list[str] = []
    try:
        mesh, deck, transfer = _mesh(file, nodes, path, deck_path, warnings)
    except InputError as error:
        raise error.at(path) from None
    frames: list[Frame] = []
    for result, following in zip(file.results, _next_stress(file.results), strict=True):
        if result.name == "STRESS":
            axes = partial(_local_axes, deck, mesh, result) if deck and _has_local_output(deck) else None
            load = partial(_stress, source, result, nodes, axes)
            if transfer:
                load = partial(_on_shells, load, transfer)
            name, cautioned = _describe(result, following == "STRESSI")
            frames.append(Frame(len(frames) + 1, name, "nodes", load, cautioned))
    if frames and len(mesh.material_names) > 1:
        warnings.append(
            f"The .frd averages stress across the materials {listing(mesh.material_names)} where they share "
            "nodes. The .dat (*EL PRINT) keeps them apart."
        )
    if frames and any(block.shape.name == "wedge" for block in mesh.blocks):
        warnings.append(
            "In six-node wedges CalculiX (2.20 at least) carries the stress of the two integration points "
            "to the wrong nodes. The .dat (*EL PRINT) has it in the right places."
        )
    warnings += about_shells(mesh)
    units = stated_units(file.heading + (deck.heading if deck else ""))
    files, scalars = (
        (path, *(deck.files if deck else ())),
        partial(_scalars, source, file.results, nodes, transfer),
    )
    return Results(mesh, tuple(frames), files, tuple(warnings), *units, scalars)


def _mesh(
    file: FrdFile, nodes: Labels, path: Path, given: Path | None, warnings: list[str]
) -> tuple[Mesh, Deck | None, Transfer | None]:
    groups = stored_elements(file, nodes)
    deck, deck_path, reason = None, given or deck_beside(path), ""
    if deck_path:
        try:
            deck = read_deck(deck_path)
        except InputError as error:
            if given:
                raise
            reason = f"it cannot be read ({str(error).rstrip('.')})"
    if deck:
        try:
            mesh, transfer = mesh_with_deck(file, groups, deck, warnings)
            warnings.extend(deck.warnings)
            return mesh, deck, transfer
        except Mismatch as mismatch:
            if given:
                cause = f"the deck {given} does not match these results: {mismatch}"
                raise InputError(cause, "Name the deck that was solved, or solve this one again") from None
            reason = f"it does not match the results ({mismatch})"
    if deck_path:
        warnings.append(
            f"{deck_path.name} is ignored, because {reason}. Without it there are no sets, "
            "beams may pass for solids, and stress is taken to be in global axes."
        )
    return mesh_alone(file, groups, warnings), None, None


def _on_shells(load: Callable[[], NodeStress], transfer: Transfer) -> NodeStress:
    return transfer.extend(load())


def _next_stress(results: list[Result]) -> list[str]:
    """For each block, the name of the next one that holds stress: STRESSI is an imaginary part."""
    names, following = [], ""
    for result in reversed(results):
        names.append(following)
        following = result.name if result.name in ("STRESS", "STRESSI") else following
    return names[::-1]


def _describe(result: Result, is_complex: bool) -> tuple[str, tuple[str, ...]]:
    try:
        value = f"{float(result.value.replace(',', '.')):.9g}"
    except ValueError:
        value = result.value
    if result.analysis == _BUCKLING:  # CalculiX does not number these steps
        return ("buckling load" if value == "0" else f"buckling factor {value}"), (BUCKLING,)
    counters = result.parameters.get("STEP", [])
    step = [f"step {counters[2]}"] if len(counters) == 3 else []
    warnings = (COMPLEX,) if is_complex else ()
    if result.analysis == _MODAL or "MODE" in result.parameters:
        mode = [f"mode {number}" for number in result.parameters.get("MODE", [])]
        diameter = [f"nodal diameter {n}" for n in result.parameters.get("HID", []) if n != "-1"]
        return ", ".join([*step, *diameter, *(mode or [f"frequency {value}"])]), (MODE, *warnings)
    if is_complex:
        return ", ".join([*step, f"frequency {value}", "real part"]), warnings
    increment = [f"increment {counters[1]}"] if step else []
    return ", ".join([*step, *increment, f"time {value}"]), ()


def _stress(
    source: Source, result: Result, nodes: Labels, axes: Callable[[], Field | None] | None
) -> NodeStress:
    names = ["".join(sorted(name[1:])) for name in result.components]
    if sorted(names) != sorted(_COMPONENTS):
        cause = f"STRESS has the components {listing(result.components, 9)}, not the six of a tensor"
        raise source.error(cause, "Use the file as CalculiX wrote it", result.rows.start)
    labels, values = result.rows.read(source, source.open())
    if tuple(names) != _COMPONENTS:
        values = values.take([names.index(name) for name in _COMPONENTS], axis=1)
    try:
        if axes and (rotation := axes()) is not None:
            values = rotate(values, rotation)
    except InputError as error:
        raise error.at(source.path) from None
    return _on_nodes(source, result, nodes, labels, values)


def _scalars(source: Source, results: list[Result], nodes: Labels, transfer: Transfer | None) -> list[Scalar]:
    def values(result: Result, column: int) -> NodeStress:
        labels, columns = result.rows.read(source, source.open())
        found = _on_nodes(source, result, nodes, labels, isotropic(columns[:, column]))
        return transfer.extend(found) if transfer else found

    return [
        Scalar(_AS_REQUESTED.get(name, name), _describe(result, False)[0], partial(values, result, column))
        for result in results
        if result.name != "STRESS"
        for column, name in enumerate(column_names(result.name, len(result.components), result.components))
    ]


def _on_nodes(source: Source, result: Result, nodes: Labels, labels: Index, values: Field) -> NodeStress:
    if np.array_equal(labels, nodes.labels):
        return NodeStress(values, np.ones(len(nodes), bool))
    rows = nodes.rows(labels)
    if (rows < 0).any():
        cause = f"nodes with stress are not in the mesh: {listing(labels[rows < 0])}"
        remedy = "If *MODEL CHANGE adds elements after the first step, read the .dat; or else solve again"
        raise source.error(cause, remedy, result.rows.start)
    if len(twice := Labels(labels).repeated()):
        raise source.error(f"nodes have stress twice: {listing(twice)}", SOLVE_AGAIN, result.rows.start)
    stress = NodeStress(np.zeros((len(nodes), 6)), np.zeros(len(nodes), bool))
    stress.values[rows], stress.known[rows] = values, True
    return stress


def _has_local_output(deck: Deck) -> bool:
    return any(step.local for step in deck.steps)


def _local_axes(deck: Deck, mesh: Mesh, result: Result) -> Field | None:
    """The rotation to global axes. The file bears no mark of GLOBAL=NO, so the deck must tell."""
    requests = {step.local for step in deck.steps} - {None}
    number = "".join(result.parameters.get("STEP", [])[2:])
    if result.analysis != _BUCKLING and number.isdecimal() and 1 <= int(number) <= len(deck.steps):
        requests = {deck.steps[int(number) - 1].local} - {None} or requests
    if requests == {False} or not mesh.blocks:
        return None
    # Elements that are not assessed count too: their stress is averaged into shared nodes.
    topology = deck.topology
    stressed = np.array([bool(group.type.shape or group.type.is_shell) for group in topology.groups])
    sections = [deck.sections.table[row] for row in np.unique(deck.sections.of[stressed[topology.group_of]])]
    names = {section.orientation_name for section in sections}
    known = not any(group.type.is_shell for group in topology.groups)  # shells have axes of their own
    known &= "CHANGESOLIDSECTION" not in deck.keywords
    if known and names == {""}:
        return None
    orientation = sections[0].orientation
    if known and len(names) == 1 and requests == {True} and isinstance(orientation, Rectangular):
        return orientation.matrix
    cause = "stress is stored in local axes (GLOBAL=NO) that vary, and was averaged at the nodes in them"
    raise InputError(cause, "Solve without GLOBAL=NO on *EL FILE, or read the .dat")
