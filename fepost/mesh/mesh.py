"""The mesh as a reader hands it over: a plain container in the file's own units."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from fepost.core.arrays import Field, Index, Mask
from fepost.mesh.shapes import Shape

Kind = Literal["solid", "axisymmetric", "plane-stress", "plane-strain"]


@dataclass(frozen=True, eq=False)
class Block:
    """Elements of one type."""

    shape: Shape
    type: str  # as the file calls it: C3D20R, he20, hexahedron20
    nodes: Index  # (elements, nodes) rows of Mesh.points
    labels: Index
    # Shells come as the solids they stand for. Their third natural coordinate runs from bottom to top.
    shell: bool = False


@dataclass(frozen=True, eq=False)
class Cloud:
    """What is known of points that belong to no element."""

    volume: Field | None = None
    area: Field | None = None  # 0 for points beneath the surface
    depth: Field | None = None
    normal: Field | None = None


@dataclass(frozen=True, eq=False)
class NodalForces:
    """Those of one load case."""

    nodes: Index  # rising
    size: Field  # as a share of the largest


@dataclass(frozen=True, eq=False)
class Mesh:
    """Solid elements, or plane ones in the x-y plane (axisymmetric: about y, with x radial); never both.

    An element's index counts through the blocks in order. Sets hold indices, under upper-case names.
    """

    points: Field  # (nodes, 3)
    node_labels: Index
    blocks: tuple[Block, ...]
    kind: Kind | None = None  # None where the file does not say what its plane elements are
    thickness: Field | None = None  # of each plane-stress or plane-strain element
    material: Index | None = None  # of each element, an index into material_names
    material_names: tuple[str, ...] = ()
    node_sets: dict[str, Index] = field(default_factory=dict)
    element_sets: dict[str, Index] = field(default_factory=dict)
    surfaces: dict[str, Index] = field(default_factory=dict)  # (faces, 2): element, index in Shape.faces
    held: dict[int, Index] = field(default_factory=dict)  # by global axis: nodes that cannot move along it
    forces: tuple[NodalForces, ...] = ()
    skipped: dict[str, int] = field(default_factory=dict)  # elements that fepost cannot assess, by type
    joined_faces: Index | None = None  # like a surface: faces within the part that share no nodes
    file_nodes: int | None = None  # the file's own count, where it differs from that of `points`
    # Where labels restart in each instance of an assembly: the instance of each node and element.
    instance_names: tuple[str, ...] = ()
    node_instance: Index | None = None
    element_instance: Index | None = None
    cloud: Cloud | None = None  # in place of blocks: each point then counts as an element

    @cached_property
    def offsets(self) -> Index:
        """The index of each block's first element, then the number of elements."""
        return np.cumsum([0, *(len(block.labels) for block in self.blocks)])

    @property
    def element_count(self) -> int:
        return len(self.points) if self.cloud else int(self.offsets[-1])

    @cached_property
    def element_labels(self) -> Index:
        if self.cloud:
            return self.node_labels
        return np.concatenate([np.empty(0, np.int64), *(block.labels for block in self.blocks)])

    @property
    def dimension(self) -> int:
        return max((block.shape.dimension for block in self.blocks), default=0)

    def element_types(self) -> dict[str, int]:
        """The count of each type in the file, assessed or not."""
        counts = dict(self.skipped)
        for block in self.blocks:
            counts[block.type] = counts.get(block.type, 0) + len(block.labels)
        return counts

    def element_names(self, elements: Index) -> list[str]:
        """These elements as the user knows them."""
        return [".".join(filter(None, (self.instance_of(e), str(self.element_labels[e])))) for e in elements]

    def instance_of(self, element: int) -> str:
        return "" if self.element_instance is None else self.instance_names[self.element_instance[element]]

    def has_constant_strain(self, chosen: Mask) -> bool:
        """Whether any of the chosen elements is linear and has no stress gradient of its own."""
        return any(
            not (block.shape.quadratic or block.shell)
            and (block.shape.family.triangular or block.type.upper().endswith(("R", "RH", "RT")))
            and chosen[first:last].any()
            for block, first, last in zip(self.blocks, self.offsets, self.offsets[1:], strict=False)
        )
