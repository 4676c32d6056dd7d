"""The .npz that the export script writes from an .odb."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Literal, NoReturn

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from fepost.core.arrays import Index
from fepost.core.errors import InputError
from fepost.mesh.mesh import Mesh
from fepost.readers.abaqus.archive import EXPORT_AGAIN, Archive
from fepost.readers.abaqus.assembling import Cells, Parts, assemble
from fepost.readers.abaqus.frames import to_results
from fepost.readers.abaqus.model import Model
from fepost.readers.abaqus.odb_export import FORMAT
from fepost.readers.abaqus.report_frames import frame_cautions
from fepost.readers.abaqus.rows import GLOBAL, MAX_LABEL, UNMARKED, Rows, State, pair
from fepost.readers.deck.cards import normal_name
from fepost.readers.deck.element_types import element_type
from fepost.readers.labels import Labels, distinct
from fepost.readers.results import COMPLEX, Results

_Number = Annotated[float, Field(gt=-1e100, lt=1e100)]


# The index of the archive. Its strings, but for names and titles, name arrays.
class _Elements(BaseModel):
    type: str
    table: str  # a row holds an element's label, then those of its nodes


class _Section(BaseModel):
    elements: str
    material: str
    thickness: _Number | None
    offset: _Number | None


class _Instance(BaseModel):
    name: str
    nodes: str
    points: str
    elements: list[_Elements]
    sections: list[_Section]


class _Set(BaseModel):
    kind: Literal["nodes", "elements", "faces"]
    name: str
    instance: str
    members: str


class _Table(BaseModel):
    instance: str
    points: str  # element and integration point
    levels: str
    stress: str
    rotated: bool  # from local axes, as the stress of a shell must have been


class _Frame(BaseModel):
    titles: list[str]
    complex: bool
    tables: Annotated[list[_Table], Field(min_length=1)]


class _Values(BaseModel):
    instance: str
    points: str  # element and integration point, or node and 0
    levels: str
    values: str


class _Scalar(BaseModel):
    name: str
    titles: list[str]
    nodal: bool
    tables: Annotated[list[_Values], Field(min_length=1)]


class _Index(BaseModel):
    instances: Annotated[list[_Instance], Field(min_length=1)]
    sets: list[_Set]
    frames: list[_Frame]
    scalars: list[_Scalar] = []


def refuse_odb(path: Path) -> NoReturn:
    raise InputError(
        "an .odb is a closed format that only Abaqus can open",
        "`fepost export-script` writes a small script that exports its mesh, sets and global "
        f"integration-point stress: run `abaqus python fepost_export.py {path.name}`, "
        f"and give {path.stem}.npz to fepost",
        path,
    )


def read_exported(path: Path) -> Results:
    try:
        with Archive(path) as archive:
            index = _read_index(archive)
            mesh, warnings = _mesh(archive, index)
    except InputError as fault:
        raise fault.at(path) from None
    states = [
        State(
            _title(frame.titles),
            "integration-points",
            partial(_tables, archive, frame),
            (COMPLEX,) if frame.complex else frame_cautions("".join(frame.titles[1:2])),
        )
        for frame in index.frames
    ]
    scalars = [
        (
            s.name,
            State(
                _title(s.titles), "nodes" if s.nodal else "integration-points", partial(_values, archive, s)
            ),
        )
        for s in index.scalars
    ]
    return to_results(path, Model(mesh), states, warnings, scalars=lambda: scalars)


def _title(titles: list[str]) -> str:
    return ", ".join(" ".join(title.split()) for title in titles)


def _read_index(archive: Archive) -> _Index:
    if "fepost_format" not in archive:
        raise InputError(
            "this .npz was not written by fepost's export script", "See `fepost export-script --help`"
        )
    if (version := archive.array("fepost_format", "<i8", 1)[0]) != FORMAT:
        raise InputError(
            f"the export has format {version}, but this fepost reads format {FORMAT}", EXPORT_AGAIN
        )
    try:
        return _Index.model_validate_json(archive.array("index", "u1", None).tobytes())
    except ValidationError:
        raise InputError("the index of the export is damaged", EXPORT_AGAIN) from None


def _labels(archive: Archive, name: str, *shape: int | None) -> Index:
    labels = archive.array(name, "<i8", *shape)
    if labels.min(initial=0) < 0 or labels.max(initial=0) > MAX_LABEL:
        raise InputError(f"the array {name} holds numbers that are no labels", EXPORT_AGAIN)
    return labels


def _reals(archive: Archive, name: str, what: str, *shape: int) -> np.ndarray:
    values = archive.array(name, "<f8", *shape)
    if not (np.abs(values) < 1e100).all():
        raise InputError(
            f"NaN or infinity in the {what}", "Check the solver's messages: it has probably failed"
        )
    return values


def _keys(instance: int, labels: Index) -> Index:
    return pair(np.full(1, instance), labels)


def _geometry(archive: Archive, instances: list[_Instance]) -> Parts:
    """With the instance's number in the upper half of each label."""
    points, node_keys = [], []
    tables: dict[tuple[str, int], list[Index]] = {}
    for number, instance in enumerate(instances):
        node_keys.append(_keys(number, _labels(archive, instance.nodes, None)))
        points.append(_reals(archive, instance.points, "coordinates", len(node_keys[-1]), 3))
        for elements in instance.elements:
            table, name = _keys(number, _labels(archive, elements.table, None, None)), elements.type.upper()
            if not table.size:
                raise InputError(f"the table of {name} elements is empty", EXPORT_AGAIN)
            table = table if element_type(name).outline else table[:, :1]
            tables.setdefault((name, table.shape[1]), []).append(table)
    nodes = Labels(np.concatenate(node_keys))
    stacked = {name: np.concatenate(own) for name, own in tables.items()}
    cells = tuple(Cells.of(name, table[:, 0], table[:, 1:], nodes) for (name, _), table in stacked.items())
    parts = Parts(np.concatenate(points), nodes.labels, cells)
    if len(nodes.repeated()) or len(Labels(parts.element_labels).repeated()):
        raise InputError("an instance has a label twice", EXPORT_AGAIN)
    return parts


def _mesh(archive: Archive, index: _Index) -> tuple[Mesh, list[str]]:
    parts = _geometry(archive, index.instances)
    nodes, elements = Labels(parts.node_labels), Labels(parts.element_labels)
    names = [normal_name(instance.name) for instance in index.instances]
    thickness, offset = np.full((2, len(elements)), np.nan)
    material, materials = np.zeros(len(elements), np.int64), {"(no section)": 0}
    for number, instance in enumerate(index.instances):
        for section in instance.sections:
            rows = distinct(elements.rows(_keys(number, _labels(archive, section.elements, None))))
            thickness[rows], offset[rows] = np.array([section.thickness, section.offset], float)
            material[rows] = materials.setdefault(normal_name(section.material), len(materials))
    sets: dict[str, dict[str, Index]] = {"nodes": {}, "elements": {}, "faces": {}}
    for entry in (entry for entry in index.sets if normal_name(entry.instance) in names):
        members = _labels(archive, entry.members, None, 1 + (entry.kind == "faces"))
        keys = _keys(names.index(normal_name(entry.instance)), members[:, 0])
        rows, name = (nodes if entry.kind == "nodes" else elements).rows(keys), normal_name(entry.name)
        own = (np.column_stack([rows, members[:, 1]]) if entry.kind == "faces" else rows)[rows >= 0]
        sets[entry.kind][name] = np.concatenate([sets[entry.kind].get(name, own[:0]), own])
    parts = replace(parts, node_sets=sets["nodes"], element_sets=sets["elements"], surfaces=sets["faces"])
    mesh, node, element = assemble(replace(parts, thickness=thickness, offset=np.nan_to_num(offset)))
    shell = np.repeat(np.array([block.shell for block in mesh.blocks], bool), np.diff(mesh.offsets))
    warnings = []
    if np.isnan(offset[element[shell]]).any():
        warnings.append(
            "The export does not hold the offset of all shells: their nodes count as the mid-surface."
        )
    if any(element_type(name).is_shell or element_type(name).is_continuum_shell for name in mesh.skipped):
        warnings.append(
            "Skins, continuum shells, and shells without one material and thickness are not assessed."
        )
    used, which = np.unique(material[element], return_inverse=True)
    low = (1 << 32) - 1
    return replace(
        mesh,
        node_labels=mesh.node_labels & low,
        blocks=tuple(replace(block, labels=block.labels & low) for block in mesh.blocks),
        material=which if used.any() else None,
        material_names=tuple(list(materials)[row] for row in used) if used.any() else (),
        instance_names=tuple(names),
        node_instance=parts.node_labels[node] >> 32,
        element_instance=parts.element_labels[element] >> 32,
    ), warnings


def _tables(archive: Archive, frame: _Frame) -> list[Rows]:
    found = [Rows.of(np.empty(0, np.int64), 0, np.empty((0, 6)))]
    with archive:
        for table in (table for table in frame.tables if table.instance):  # not the assembly's own springs
            label, spot = _labels(archive, table.points, None, 2).T
            values = _reals(archive, table.stress, "stress", len(label), 6)
            levels, axes = (
                archive.array(table.levels, "<f8", len(label)),
                GLOBAL if table.rotated else UNMARKED,
            )
            found.append(
                Rows.of(label, spot, values, np.clip(levels, -1.5, 1.5), axes, instance=table.instance)
            )
    return found[1:] or found


def _values(archive: Archive, scalar: _Scalar) -> list[Rows]:
    found = []
    with archive:
        for table in scalar.tables:
            label, spot = _labels(archive, table.points, None, 2).T
            values = _reals(archive, table.values, scalar.name, len(label))
            levels = np.clip(archive.array(table.levels, "<f8", len(label)), -1.5, 1.5)
            found.append(Rows.of_scalar(label, spot, values, levels, table.instance))
    return found
