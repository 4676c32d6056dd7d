"""Shells as the solids they stand for.

A solid keeps its shell's first two natural coordinates; the third is -1 at the bottom face (SNEG) and +1 at
the top (SPOS). So its faces are bottom, top, then the shell's edges in order.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fepost.core.arrays import Field, Index, Mask
from fepost.mesh.mesh import Block
from fepost.mesh.shapes import SHAPES, Shape

FEATURE_ANGLE = 25.0  # degrees; no regular polygon has this angle, so rounding never decides a whole tube
SOLID_OF = {
    "triangle": SHAPES["wedge"],
    "triangle6": SHAPES["wedge15"],
    "quad": SHAPES["hexahedron"],
    "quad8": SHAPES["hexahedron20"],
}
MOST_NODES = 8
FIRST_EDGE = 2  # the solid's face on the shell's first edge

_SMOOTH = np.cos(np.radians(FEATURE_ANGLE))
_MOST_AT_AN_EDGE = 16  # more shells than this at one edge are all joined, but not all compared


@dataclass(frozen=True, eq=False)
class Solids:
    """The given blocks in their order, with the shells among them made solid."""

    blocks: tuple[Block, ...]
    points: Field  # the given ones, then the new
    parent: Index  # for each point, the given one that it stems from
    joined_faces: Index


def expand(
    points: Field, blocks: Sequence[Block], thickness: Field, offset: Field, mirrored: Mask | None = None
) -> Solids:
    """Solids from blocks of triangles and quadrilaterals in space; solid blocks pass unchanged.

    ``thickness`` is ``(elements, 8)``, at the nodes of each element. The offset is the height of the nodes
    above the mid-surface, in thicknesses. Blocks and rows keep their order: leave out `skins` first.
    ``mirrored`` is ``(3, points)``: the nodes that are held as in a mirror plane across each axis.
    """
    starts = np.cumsum([0, *(len(block.labels) for block in blocks)])
    shells = [(b, np.arange(*starts[i : i + 2])) for i, b in enumerate(blocks) if b.shape.dimension == 2]
    if not shells:
        return Solids(tuple(blocks), points, np.arange(len(points)), np.empty((0, 2), np.int64))
    uses = _Uses.of(points, shells, thickness, offset)
    site, joined = _connect(uses)
    in_solid = np.zeros(len(points), bool)
    for block in blocks:
        in_solid[block.nodes] |= block.shape.dimension == 3
    joined |= in_solid[uses.node[uses.edges[:, :2]]].all(axis=1)
    places = _places(points, uses, site, uses.edges[~joined], mirrored)
    parent = np.empty(len(places), np.int64)
    parent[site] = uses.node[:, None]

    # Quadratic solids have a node halfway up each corner.
    corners = np.unique(uses.edges[uses.edges[:, 2] != uses.edges[:, 0], :2])
    _, first, which = np.unique(site[corners].min(axis=1), return_index=True, return_inverse=True)
    halfway, ends = np.zeros(len(site), np.int64), site[corners[first]]
    halfway[corners] = len(places) + which
    rows = len(points) + np.column_stack([site, halfway])

    made, done = [], 0
    for block in blocks:
        if block.shape.dimension == 2:
            own = rows[done : (done := done + block.nodes.size)].reshape(*block.nodes.shape, 3)
            n = len(block.shape.family.corners)
            layers = [own[:, :n, 0], own[:, :n, 1], own[:, n:, 0], own[:, n:, 1], own[:, :n, 2]]
            shape = SOLID_OF[block.shape.name]
            block = replace(block, shape=shape, nodes=np.hstack(layers)[:, : len(shape.nodes)], shell=True)
        made.append(block)
    return Solids(
        tuple(made),
        np.concatenate([points, places, places[ends].mean(axis=1)]),
        np.concatenate([np.arange(len(points)), parent, parent[ends[:, 0]]]),
        uses.faces[joined],
    )


def skins(blocks: Sequence[Block]) -> Mask:
    """Of the elements of all blocks, the shells that lie on a face of a solid: they add no material."""
    flat = [block.shape.dimension == 2 for block in blocks]
    found = np.zeros(sum(len(block.labels) for block in blocks), bool)
    if all(flat) or not any(flat):
        return found
    on_shell = np.zeros(max(block.nodes.max(initial=0) for block in blocks) + 1, bool)
    for block, is_flat in zip(blocks, flat, strict=True):
        on_shell[block.nodes] |= is_flat
    triples, owners, start = [], [], 0
    for block, is_flat in zip(blocks, flat, strict=True):
        family = block.shape.family
        rows = np.flatnonzero(on_shell[block.nodes].sum(axis=1) >= 3)
        for face in [tuple(range(len(family.corners)))] if is_flat else family.faces:
            for corners in combinations(face, 3):
                nodes = np.sort(block.nodes[rows[:, None], corners], axis=1)
                kept = on_shell[nodes].all(axis=1) & np.diff(nodes, axis=1).all(axis=1)
                triples.append(nodes[kept])
                owners.append(np.where(is_flat, start + rows[kept], -1))
        start += len(block.labels)
    owner, key = np.concatenate(owners), np.unique(np.concatenate(triples), axis=0, return_inverse=True)[1]
    found[owner[(owner >= 0) & np.isin(key.ravel(), key.ravel()[owner < 0])]] = True
    return found


def normals(shape: Shape, coordinates: Field, natural: Field) -> Field:
    """``(elements, points, 3)`` unit normals to the first two natural axes; zero where there is none."""
    # Central differences are exact for these polynomials.
    slopes = [shape.functions(natural + h) - shape.functions(natural - h) for h in np.eye(3)[:2] / 2]
    first, second = (slope @ (coordinates - coordinates[:, :1]) for slope in slopes)
    normal: Field = np.cross(first, second)
    size = np.linalg.norm(normal, axis=-1, keepdims=True)
    return normal / np.where(size > 1e-9 * (first**2 + second**2).sum(axis=-1, keepdims=True), size, np.inf)


def surface_axes(
    normal: Field, direction: Field | None = None, fallback: Field | None = None, within: float = 0.1
) -> Field:
    """``(..., 3, 3)`` with the projected direction, the second tangent and the normal as columns.

    The fallback serves where the direction is ``within`` so many degrees of the normal; without one the axes
    are NaN there. The default is that of Abaqus: global x, or else global z.
    """
    if direction is None:
        direction, _, fallback = np.eye(3)
    second, least = np.cross(normal, direction), np.sin(np.radians(within))
    if fallback is not None:
        close = np.linalg.norm(second, axis=-1, keepdims=True) < least
        second = np.where(close, np.cross(normal, fallback), second)
    size = np.linalg.norm(second, axis=-1, keepdims=True)
    second = second / np.where(size >= least, size, np.nan)
    return np.stack(np.broadcast_arrays(np.cross(second, normal), second, normal), axis=-1)


@dataclass(frozen=True, eq=False)
class _Uses:
    """Every node of every shell, once for each shell."""

    node: Index
    normal: Field
    heights: Field  # (uses, 2) of bottom and top, along the normal
    edges: Index  # (edges, 3) uses: both ends, then the middle or else the first end again
    faces: Index  # (edges, 2) element and face of the solid

    @classmethod
    def of(cls, points: Field, shells: list[tuple[Block, Index]], thickness: Field, offset: Field) -> "_Uses":
        parts, done = [], 0
        for block, elements in shells:
            shape, (count, width) = block.shape, block.nodes.shape
            natural = np.vstack([shape.nodes, shape.nodes.mean(axis=0)])
            normal = normals(shape, points[block.nodes], natural)
            own, centre = normal[:, :-1], normal[:, -1:]
            # A collapsed or re-entrant corner has no normal of its own.
            own = np.where((own * centre).sum(axis=-1, keepdims=True) > 0.1, own, centre)
            heights = thickness[elements, :width, None] * ([-0.5, 0.5] - offset[elements, None, None])
            sides = np.array([(*face, face[0])[:3] for face in shape.faces])
            edges = done + width * np.arange(count)[:, None, None] + sides
            faces = np.stack(np.broadcast_arrays(elements[:, None], FIRST_EDGE + np.arange(len(sides))), -1)
            parts.append([array.reshape(-1, array.shape[-1]) for array in (own, heights, edges, faces)])
            done += block.nodes.size
        node = np.concatenate([block.nodes.ravel() for block, _ in shells])
        return cls(node, *(np.concatenate(column) for column in zip(*parts, strict=True)))


def _connect(uses: _Uses) -> tuple[Index, Mask]:
    """The ``(uses, 2)`` new node at bottom and top of each use, and the edges that meet other shells."""
    ends = uses.node[uses.edges[:, :2]].astype(np.int64)
    backwards = ends[:, 0] > ends[:, 1]
    key = ends.min(axis=1) * (ends.max(initial=0) + 1) + ends.max(axis=1)
    order = np.flatnonzero(ends[:, 0] != ends[:, 1])
    order = order[np.argsort(key[order], kind="stable")]
    edges = np.where(backwards[:, None], uses.edges[:, [1, 0, 2]], uses.edges)
    has_middle = uses.edges[:, 2] != uses.edges[:, 0]
    edges[~has_middle, 2] = edges[~has_middle, 0]

    collapsed = uses.edges[ends[:, 0] == ends[:, 1]]
    links = [2 * collapsed[:, [0, k]] + side for k in (1, 2) for side in (0, 1)]
    joined, shared = np.zeros(len(edges), bool), np.zeros(len(edges), bool)
    for gap in range(1, _MOST_AT_AN_EDGE):
        pairs = np.flatnonzero(key[order[gap:]] == key[order[:-gap]])
        if not len(pairs):
            break
        one, other = order[pairs], order[pairs + gap]
        a, b = edges[one], edges[other]
        unlike = (has_middle[one] != has_middle[other]) | (uses.node[a[:, 2]] != uses.node[b[:, 2]])
        a[unlike, 2], b[unlike, 2] = a[unlike, 0], b[unlike, 0]
        # Neighbours that wind alike run through their edge in opposite senses.
        flipped = backwards[one] == backwards[other]
        cosine = (uses.normal[a] * uses.normal[b]).sum(axis=-1) * np.where(flipped, -1, 1)[:, None]
        ours = uses.heights[a]
        theirs = np.where(flipped[:, None, None], -uses.heights[b][..., ::-1], uses.heights[b])
        level = np.abs(ours - theirs) <= 1e-6 * np.diff(ours, axis=-1)
        smooth = (cosine > _SMOOTH).all(axis=1) & level.all(axis=(1, 2))
        meet = (cosine > -0.9999).any(axis=1)  # the others are stacked, and their common rim is free
        joined[one[meet]] = joined[other[meet]] = True
        shared[one[smooth]] = shared[other[smooth]] = True
        for side in (0, 1):
            across = 2 * b + (side ^ flipped[:, None])
            links.append(np.stack([2 * a + side, across], axis=-1)[smooth].reshape(-1, 2))
    start, stop = np.concatenate(links).T
    graph = coo_array((np.ones(len(start), bool), (start, stop)), shape=(2 * len(uses.node),) * 2)
    return connected_components(graph, directed=False)[1].reshape(-1, 2).astype(np.int64), joined & ~shared


def _places(points: Field, uses: _Uses, site: Index, edges: Index, mirrored: Mask | None) -> Field:
    """Each new node lies along the mean of its normals, as far out as keeps the thickness of its shells."""
    outward = uses.normal[:, None] * np.array([[-1.0], [1.0]])
    count = np.bincount(site.ravel())
    mean = np.column_stack([np.bincount(site.ravel(), outward[..., k].ravel()) / count for k in range(3)])
    direction = mean.copy()
    if mirrored is not None:
        # The mirror image of the shell would bring the mean normal into the plane.
        nodes = uses.node[edges]
        clamped = mirrored[:, nodes].all(axis=(0, 2))
        for axis in range(3):
            span = np.ptp(points[nodes[:, :2]], axis=1)
            flat = span[:, axis] <= 1e-4 * span.max(axis=1)
            sites = site[edges[mirrored[axis][nodes].all(axis=1) & flat & ~clamped]].ravel()
            direction[sites[np.abs(mean[sites, axis]) < np.sin(np.radians(FEATURE_ANGLE))], axis] = 0
    length = np.maximum(np.linalg.norm(direction, axis=1, keepdims=True), 1e-12)
    direction /= length * np.maximum(length, _SMOOTH)
    places = np.empty((len(count), 3))
    places[site] = points[uses.node, None] + direction[site] * (uses.heights * [-1, 1])[..., None]
    return places
