"""A deck, and the mesh that it describes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepost.core.arrays import Field, Index, Mask
from fepost.core.errors import InputError
from fepost.mesh.mesh import Kind, Mesh, NodalForces
from fepost.readers.deck.assembly import flatten
from fepost.readers.deck.cards import Card, Cards
from fepost.readers.deck.forces import read_forces
from fepost.readers.deck.local_axes import local_axes
from fepost.readers.deck.scope import instance_of, label_of
from fepost.readers.deck.sections import Sections, read_sections
from fepost.readers.deck.selection import Selection, select
from fepost.readers.deck.steps import Step, held_nodes, read_steps, removed_elements
from fepost.readers.deck.surfaces import Regions, read_regions
from fepost.readers.deck.topology import Topology, read_topology
from fepost.readers.labels import distinct

_CHANGES_THE_MESH = {
    *("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY"),
    *("REFINEMESH", "IMPORT", "IMPERFECTION", "SYMMETRICMODELGENERATION", "PARAMETERSHAPEVARIATION"),
}
_NOT_APPLIED = {
    "CHANGESOLIDSECTION": "*CHANGE SOLID SECTION is not applied: elements keep the material they start with.",
    "PARAMETER": "*PARAMETER is not applied: a support whose value is a parameter does not count as held.",
    "ADJUST": "*ADJUST is not applied: nodes stay where the deck puts them.",
    "EMBEDDEDELEMENT": "Embedded elements lie within their hosts: their volume counts twice, and their faces "
    "as free surface. Leave one of the two out with `exclude`.",
}


@dataclass(frozen=True, eq=False)
class Deck:
    """Everything that results need from their deck. Indices are those of the topology."""

    files: tuple[Path, ...]
    heading: str
    keywords: frozenset[str]
    topology: Topology
    regions: Regions
    sections: Sections
    selection: Selection
    steps: tuple[Step, ...]
    held: dict[int, Index]
    forces: tuple[NodalForces, ...]
    removed: Mask
    abaqus_only: Card | None  # the first card that places nodes as only Abaqus does
    warnings: tuple[str, ...]

    @property
    def kind(self) -> Kind | None:
        return self.selection.kind

    def mesh(self) -> Mesh:
        """The deck's nodes come first, in its order, then those that make its shells solid."""
        solids = self.selection.solids
        labels = label_of(self.topology.nodes.labels)[solids.parent]
        mesh = Mesh(solids.points, labels, solids.blocks, self.kind)
        if len(labels) > len(self.topology.nodes):
            mesh = replace(mesh, file_nodes=len(self.topology.nodes))
        return self.describe(mesh, solids.parent, self.selection.elements)

    def local_axes(self, mesh: Mesh, block: int, elements: Index, natural: Field) -> Field | None:
        """``(elements, points, 3, 3)``, with the axes in which Abaqus stores stress as columns.

        ``elements`` are rows of that block of `mesh()`. None where the axes are global.
        """
        rows = self.sections.of[self.selection.elements[mesh.offsets[block] + elements]]
        return local_axes(self.sections, rows, mesh, block, elements, natural)

    def describe(self, mesh: Mesh, nodes: Index, elements: Index) -> Mesh:
        """Add sets, sections, supports and forces to a mesh, given the deck's index of nodes and elements.

        Nodes may share an index, or have -1.
        """
        topology, regions = self.topology, self.regions
        element_row = np.full(len(topology.elements), -1)
        element_row[elements] = np.arange(len(elements))
        node_rows = _spreader(nodes, len(topology.nodes))

        def faces(listed: Index) -> Index:
            rows = element_row[listed[:, 0]]
            return np.stack([rows, listed[:, 1]], axis=1)[rows >= 0]

        def forces(case: NodalForces) -> NodalForces:
            rows = node_rows(case.nodes)
            return NodalForces(rows, case.size[np.searchsorted(case.nodes, nodes[rows])])

        node_sets = regions.nodes.all()
        for name, members in regions.node_surfaces.all().items():
            taken = name in node_sets and not np.array_equal(node_sets[name], members)
            node_sets[f"{name} (SURFACE)" if taken else name] = members
        left_out = np.bincount(topology.group_of[element_row < 0], minlength=len(topology.groups))
        skipped = {g.type.name: int(n) for g, n in zip(topology.groups, left_out, strict=True) if n}
        if regions.analytical:
            skipped["analytical rigid surface"] = regions.analytical
        material, names = self.sections.materials(elements)
        thickness = self.sections.thickness(elements)
        has_thickness = mesh.kind in ("plane-stress", "plane-strain") and (thickness > 0).all()
        element, side = self.selection.solids.joined_faces.T
        joints = faces(
            np.vstack([regions.coupled, np.column_stack([self.selection.elements[element], side])])
        )
        return replace(
            self._with_instances(mesh, nodes, elements),
            thickness=thickness if has_thickness else None,
            material=material,
            material_names=names,
            node_sets={name: node_rows(members) for name, members in node_sets.items()},
            element_sets={name: distinct(element_row[rows]) for name, rows in regions.elements.all().items()},
            surfaces={name: faces(listed) for name, listed in regions.surfaces.items()},
            held={axis: rows for axis, members in self.held.items() if len(rows := node_rows(members))},
            forces=tuple(map(forces, self.forces)),
            skipped=skipped,
            joined_faces=joints if len(joints) else None,
        )

    def _with_instances(self, mesh: Mesh, nodes: Index, elements: Index) -> Mesh:
        topology = self.topology
        if not (names := tuple(topology.assembly.instances)):
            return mesh
        numbers = instance_of(topology.nodes.labels)[nodes], instance_of(topology.elements.labels)[elements]
        if not all(number.all() for number in numbers):
            names += ("",)  # for what the assembly itself defines
        of_node, of_element = ((number - 1) % len(names) for number in numbers)
        return replace(mesh, instance_names=names, node_instance=of_node, element_instance=of_element)


def _spreader(parents: Index, count: int) -> Callable[[Index], Index]:
    """A function that finds the rows whose parent is among some of ``count``."""
    order = np.argsort(parents, kind="stable")
    bounds = np.cumsum(np.bincount(parents + 1, minlength=count + 1))

    def rows(members: Index) -> Index:
        sizes = bounds[members + 1] - bounds[members]
        return np.sort(
            order[np.repeat(bounds[members + 1] - np.cumsum(sizes), sizes) + np.arange(sizes.sum())]
        )

    return rows


def read_deck(path: Path) -> Deck:
    source = Cards(path)
    (cards, assembly), warnings = flatten(source.cards), source.warnings
    for card in cards:
        _refuse_unapplied(card)
    topology, defined = read_topology(cards, assembly, warnings)
    if not len(topology.nodes):
        raise InputError("the deck defines no nodes", "Name the deck that holds *NODE and *ELEMENT", path)
    regions = read_regions(cards, topology, defined, warnings)
    keywords = frozenset(card.keyword for card in cards)
    removed = removed_elements(cards, regions.elements, len(topology.elements))
    if removed.any():
        warnings.append(
            f"*MODEL CHANGE removes or adds {removed.sum()} elements, but all frames share one mesh: "
            "in some of them its volume and free surface are not those of the part."
        )
    warnings += [warning for keyword, warning in _NOT_APPLIED.items() if keyword in keywords]
    if "NODALTHICKNESS" in keywords and any(g.type.kind not in (None, "solid") for g in topology.groups):
        warnings.append("*NODAL THICKNESS is not applied: the thickness of plane elements is not known.")
    sections = read_sections(cards, regions.elements, len(topology.elements))
    held = held_nodes(cards, regions.nodes, len(topology.nodes))
    selection = select(cards, topology, sections, regions.nodes, held, warnings)
    forces = read_forces(cards, regions.nodes, topology.nodes, warnings)
    placing = (
        c for c in source.cards if c.keyword == "INSTANCE" or (c.keyword == "SYSTEM" and any(c.rows()))
    )
    return Deck(
        files=source.files,
        heading=" ".join(",".join(row) for card in cards if card.keyword == "HEADING" for row in card.rows()),
        keywords=keywords,
        topology=topology,
        regions=regions,
        sections=sections,
        selection=selection,
        steps=read_steps(cards),
        held={axis: np.flatnonzero(held[axis]) for axis in range(3)},
        forces=forces,
        removed=removed,
        abaqus_only=next(placing, None),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _refuse_unapplied(card: Card) -> None:
    if card.keyword in _CHANGES_THE_MESH:
        cause = f"{card.title} changes the mesh, and fepost does not apply it"
        raise card.error(cause, "Use a deck that lists the final nodes and elements")
