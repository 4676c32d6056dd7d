"""Depth below the curved free surface, through trees of boxes around its faces."""

from typing import Any, NamedTuple

import numpy as np
from numba import njit, prange

from fepost.core.arrays import Field, Index, Mask
from fepost.mesh.box_tree import DEEPEST, grow_tree
from fepost.mesh.faces import Faces
from fepost.mesh.projection import Vector, dot, project
from fepost.mesh.quadrature import lattice

_RUN = 256  # points per task; each starts from its predecessor's face
_ON_SURFACE = 1e-7  # depth, over the face's radius, that is rounding


class Nearest(NamedTuple):
    """The nearest free surface of each point. Without one, depth is infinite and the face is -1."""

    depth: Field
    normal: Field  # outward
    face: Index


class DepthGauge:
    def __init__(self, faces: Faces) -> None:
        self._faces = faces
        if not len(faces):
            return
        hull = _hull(faces)
        offset = hull - faces.centre[:, None]
        height = np.einsum("fpk,fk->fp", offset, faces.normal)
        across = np.linalg.norm(offset - height[..., None] * faces.normal[:, None], axis=2).max(axis=1)
        # Between the sampled points a parabola rises by less than a sixteenth of its height.
        thickness = 1.1 * np.abs(height).max(axis=1)
        sides = _sides(faces, offset, across)
        prisms = np.column_stack([faces.centre, faces.normal, 1.02 * across, thickness, sides])
        bulge = np.abs(faces.patches[:, 3:]).sum(axis=1) / 32  # in each coordinate, between those points
        boxes = np.hstack([hull.min(axis=1) - bulge, hull.max(axis=1) + bulge])
        order, *forest = _forest(faces.normal, boxes)
        self._tables = (order, faces.patches[order], faces.triangular[order], prisms[order], *forest)

    def nearest(self, position: Field) -> Nearest:
        return self._search(position, np.zeros((0, 3)), np.full(len(position), np.inf))

    def facing(self, position: Field, normal: Field, within: Field) -> Mask:
        """Whether a face that looks against ``normal`` lies within that distance."""
        return self._search(position, normal, within).face >= 0

    def _search(self, position: Field, against: Field, within: Field) -> Nearest:
        count = len(position)
        found = Nearest(within.copy(), np.zeros((count, 3)), np.full(count, -1, np.int32))
        if len(self._faces):
            arrays: tuple[Any, ...] = (*map(np.ascontiguousarray, (position, against)), *self._tables, *found)
            _search(*arrays)
        return found


def _hull(faces: Faces) -> Field:
    """``(faces, points, 3)`` points that cover each face."""
    square = lattice(2, 0, 4)[0]
    hull = np.empty((len(faces), len(square), 3))
    for triangular in (False, True):
        uv = np.resize(lattice(2, 2, 4)[0], square.shape) if triangular else square
        chosen = np.flatnonzero(faces.triangular == triangular)
        hull[chosen] = faces.positions(chosen, uv)
    return hull


def _sides(faces: Faces, offset: Field, across: Field) -> Field:
    """``(faces, 16)``: normal and distance of four upright planes that enclose each face."""
    corners = np.empty((len(faces), 4, 3))
    for triangular, outline in (
        (False, [(0, 0), (1, 0), (1, 1), (0, 1)]),
        (True, [(0, 0), (1, 0), (0, 1), (0, 1)]),
    ):
        chosen = np.flatnonzero(faces.triangular == triangular)
        corners[chosen] = faces.positions(chosen, np.array(outline, float))
    outward = np.cross(np.roll(corners, -1, axis=1) - corners, faces.normal[:, None])
    outward /= np.maximum(np.linalg.norm(outward, axis=2, keepdims=True), 1e-300)
    reach = (offset @ outward.swapaxes(1, 2)).max(axis=1)
    chord = np.einsum("fsk,fsk->fs", corners - faces.centre[:, None], outward)
    # A bulging side may reach a little farther between the sampled points.
    reach += 0.1 * (reach - chord) + 1e-6 * across[:, None]
    return np.concatenate([outward, reach[..., None]], axis=2).reshape(len(faces), 16)


def _forest(normal: Field, boxes: Field) -> tuple[Index, Index, Field, Index]:
    """What `grow_tree` gives, and the roots: faces that look the same way share a tree, with flat boxes."""
    way = np.hstack([normal, -normal]).argmax(axis=1)
    trees, roots, faces = [], [0], 0
    for rows in (np.flatnonzero(way == one) for one in np.unique(way)):
        order, links, bounds = grow_tree(boxes[rows])
        links += np.where(links[:, 1:] < 0, [roots[-1], 0], faces).astype(np.int32)
        trees.append((rows[order], links, bounds))
        roots.append(roots[-1] + len(links))
        faces += len(rows)
    order, links, bounds = map(np.concatenate, zip(*trees, strict=True))
    return order, links, bounds, np.array(roots[:-1])


@njit(inline="always")
def _to_box(boxes: Field, node: int, point: Vector) -> float:
    x = max(boxes[node, 0] - point[0], point[0] - boxes[node, 3], 0.0)
    y = max(boxes[node, 1] - point[1], point[1] - boxes[node, 4], 0.0)
    z = max(boxes[node, 2] - point[2], point[2] - boxes[node, 5], 0.0)
    return x * x + y * y + z * z


@njit(inline="always")
def _to_prism(prisms: Field, face: int, point: Vector) -> float:
    """A lower bound on the squared distance, much closer than the box's for a slanted face."""
    offset = (point[0] - prisms[face, 0], point[1] - prisms[face, 1], point[2] - prisms[face, 2])
    height = dot(offset, (prisms[face, 3], prisms[face, 4], prisms[face, 5]))
    across = 0.0
    for k in range(8, 24, 4):
        side = dot(offset, (prisms[face, k], prisms[face, k + 1], prisms[face, k + 2]))
        across = max(across, side - prisms[face, k + 3])
    return max(abs(height) - prisms[face, 7], 0.0) ** 2 + across * across


@njit(parallel=True, cache=True, fastmath={"contract"}, error_model="numpy")
def _search(
    position: Field,
    against: Field,
    order: Index,
    patches: Field,
    triangular: Mask,
    prisms: Field,
    links: Index,
    boxes: Field,
    roots: Index,
    depth: Field,
    normal: Field,
    nearest: Index,
) -> None:
    """Faces are counted in that ``order``."""
    for run in prange((len(position) + _RUN - 1) // _RUN):
        stack, away = np.empty(DEEPEST + 8, np.int64), np.empty(DEEPEST + 8)
        found = -1
        for i in range(run * _RUN, min(len(position), (run + 1) * _RUN)):
            point = (position[i, 0], position[i, 1], position[i, 2])
            best, hint, top = depth[i] ** 2, -1 if len(against) else found, 0
            gap = outward = (0.0, 0.0, 0.0)
            if hint >= 0:
                gap, outward = project(patches, hint, triangular[hint], point)
                best = dot(gap, gap)
            found = hint
            settled = hint >= 0 and best < (_ON_SURFACE * prisms[hint, 6]) ** 2
            for k in range(0 if settled else len(roots)):
                stack[top], away[top] = roots[k], _to_box(boxes, roots[k], point)
                top += away[top] < best
            while top:
                top -= 1
                node, distance = stack[top], away[top]
                while distance < best and links[node, 1] < 0:  # the nearer child now, the other later
                    child = int(links[node, 0])
                    first, second = _to_box(boxes, child, point), _to_box(boxes, child + 1, point)
                    node, distance = child + (second < first), min(first, second)
                    stack[top], away[top] = 2 * child + 1 - node, max(first, second)
                    top += away[top] < best
                for face in range(links[node, 0], links[node, 1] if distance < best else 0):
                    if face == hint or _to_prism(prisms, face, point) >= best:
                        continue
                    if len(against):
                        own = (against[i, 0], against[i, 1], against[i, 2])
                        if dot(own, (prisms[face, 3], prisms[face, 4], prisms[face, 5])) > -0.9:
                            continue
                    new_gap, new_outward = project(patches, face, triangular[face], point)
                    if dot(new_gap, new_gap) < best:
                        best, found, gap, outward = dot(new_gap, new_gap), face, new_gap, new_outward
            if found >= 0:
                nearest[i] = order[found]
                on_surface = best < (_ON_SURFACE * prisms[found, 6]) ** 2
                depth[i] = 0.0 if on_surface else np.sqrt(best)
                # Beneath a re-entrant edge the way out is not the normal of either face.
                way = outward if on_surface else gap
                length = max(np.sqrt(dot(way, way)), 1e-300)
                normal[i, 0], normal[i, 1], normal[i, 2] = way[0] / length, way[1] / length, way[2] / length
