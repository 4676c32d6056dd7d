"""A meshed part: its elements, its free surface, and samples in and on it."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from threading import Lock

import numpy as np

from fepost.core.arrays import Field, Index, Mask
from fepost.core.threads import each, spans
from fepost.mesh.body import Body, SolverBlock, SolverPoints
from fepost.mesh.depth import DepthGauge
from fepost.mesh.elements import SHAPE_LIST, Elements, at_points
from fepost.mesh.faces import Faces
from fepost.mesh.field import Sites, StressField
from fepost.mesh.node_depths import NodeDepths
from fepost.mesh.quadrature import Rule, gauss, over_shape
from fepost.mesh.samples import Grading, Samples, SampleStore
from fepost.mesh.slicing import simplices, sliced_points
from fepost.mesh.solver_points import extrapolation, solver_points

_BLOCK = 65_536  # points
_MOST_SLICED = 5_000  # elements at once
_MOST_STORES = 64
_STORING = Lock()
_TOUCHING = 0.01  # the gap between two faces, over their radius, that counts as none


@dataclass(frozen=True, eq=False)
class MeshBody(Body):
    elements: Elements
    sites: Sites
    surface: Faces  # the free surface of the whole model, assessed or not
    element_volume: Field  # mirror images included
    assessed: Mask
    copies: float
    keep_samples: bool = False
    _stores: dict[Hashable, SampleStore] = field(default_factory=dict, init=False)

    @cached_property
    def gauge(self) -> DepthGauge:
        return DepthGauge(self.surface)

    @cached_property
    def assessed_elements(self) -> Index:
        return np.flatnonzero(self.assessed)

    @cached_property
    def assessed_faces(self) -> Index:
        return np.flatnonzero(self.assessed[self.surface.element])

    @cached_property
    def face_area(self) -> Field:
        return self.surface.area * self.copies

    @property
    def volume(self) -> float:
        return float(self.element_volume[self.assessed].sum())

    @property
    def area(self) -> float:
        return float(self.face_area[self.assessed_faces].sum())

    @property
    def face_element(self) -> Index:
        return self.surface.element

    @property
    def links(self) -> Index:
        return self.elements.nodes

    @cached_property
    def _nodes(self) -> NodeDepths:
        return NodeDepths.of(self.surface, self.gauge)

    @cached_property
    def site_samples(self) -> Samples:
        """A sample of no weight at every site. Its element is -1 where no assessed one has the site."""
        node = self.sites.node
        rows = slice(None) if self.sites.rows is self.elements.nodes else node
        element = self.sites.element_of(self.assessed_elements)
        depth, normal, face = self._nodes.depth[rows], self._nodes.table[rows, :3], self._nodes.face[rows]
        nothing = np.broadcast_to(0.0, (len(node), 3))
        return Samples(
            element, element, nothing, self.elements.points[rows], nothing[:, 0], depth, normal, face
        )

    @property
    def node_depths(self) -> tuple[Field, Field]:
        return self._nodes.extremes

    @property
    def depth_range(self) -> tuple[Field, Field]:
        return self._nodes.range

    def touching_faces(self) -> Index:
        """Free faces that lie against another: in contact, tied, or not merged."""
        faces = self.surface
        # The centre of a face is moved outwards, so that the far side of a thin wall is not taken for one.
        reach = _TOUCHING * faces.radius
        return np.flatnonzero(
            self.gauge.facing(faces.centre + 0.9 * reach[:, None] * faces.normal, faces.normal, reach)
        )

    def is_sliced(self, elements: Index, grading: Grading) -> Mask:
        low, high = self.depth_range
        return np.searchsorted(grading.breaks, low[elements]) < np.searchsorted(
            grading.breaks, high[elements]
        )

    def volume_samples(
        self, elements: Index, order: int, grading: Grading, rule: Rule = gauss
    ) -> list[Samples]:
        """Samples that integrate these elements, graded by depth. Kept ones may cover other elements too."""
        make = partial(self._volume_samples, order=order, grading=grading, rule=rule)

        def in_blocks(some: Index) -> Samples:
            return Samples.join(each(make, [some[rows] for rows in spans(len(some), _MOST_SLICED)]))

        return self._stored((rule, order, grading), len(self.elements), in_blocks, elements)

    def surface_samples(self, faces: Index, order: int) -> list[Samples]:
        return self._stored(order, len(self.surface), partial(self._surface_samples, order=order), faces)

    def in_element(self, sample: Samples, element: int, site: int) -> Samples:
        """The sample of a site, placed in one of the elements that have it."""
        shape = SHAPE_LIST[self.elements.shape[element]]
        node = int((self.sites.rows[element] == site).argmax())
        return replace(sample, element=np.array([element]), natural=shape.nodes[[node]])

    def samples_at(self, element: Index, natural: Field, grading: Grading) -> Samples:
        """Samples of no weight."""
        return self._samples(element, natural, np.zeros(len(element)), grading)

    def face_points(self, order: int) -> Samples:
        return self._surface_samples(self.assessed_faces, order)

    def solver_blocks(self, fields: Sequence[StressField], grading: Grading) -> list[SolverBlock]:
        """Where a file has stress at nodes alone, the points are those of the fully integrated element."""

        def make(block: Index, natural: Field, weight: Field) -> SolverPoints:
            position, jacobian = self.elements.locate_in_each(block, natural)
            between = self.elements.interpolate_in_each(
                self._nodes.table, self.elements.nodes, block, natural
            )
            weight = np.tile(weight, len(block)) * jacobian
            samples = self._placed(*at_points(block, natural), weight, position, between, grading)
            return SolverPoints(
                samples, [stress.as_stored(block, natural) for stress in fields], len(natural)
            )

        left, blocks = self.assessed.copy(), []
        full = [(rows, solver_points(shape)) for shape, rows in self.elements.by_shape(np.arange(len(left)))]
        for elements, natural in [entry for stress in fields for entry in stress.point_sets()] + full:
            if len(elements := elements[left[elements]]):
                left[elements] = False
                points, weights = over_shape(SHAPE_LIST[self.elements.shape[elements[0]]], gauss, 4)
                weight = weights @ extrapolation(natural, points)
                for block in (elements[rows] for rows in spans(len(elements), _BLOCK // len(natural))):
                    blocks.append(
                        SolverBlock(len(block) * len(natural), partial(make, block, natural, weight))
                    )
        return blocks

    def _stored(
        self, key: Hashable, count: int, make: Callable[[Index], Samples], cells: Index
    ) -> list[Samples]:
        if not self.keep_samples:
            return [make(cells)]
        with _STORING:
            store = self._stores.pop(key) if key in self._stores else SampleStore(count, make)
            self._stores[key] = store
            if len(self._stores) > _MOST_STORES:  # a study of the layer's depths must not fill the memory
                del self._stores[next(iter(self._stores))]
        return store(cells)

    def _volume_samples(self, elements: Index, order: int, grading: Grading, rule: Rule) -> Samples:
        sliced = self.is_sliced(elements, grading)
        whole, parts = elements[~sliced], []
        for shape, rows in self.elements.by_shape(whole):
            natural, weights = over_shape(shape, rule, order)
            parts.append((*at_points(whole[rows], natural), np.tile(weights, len(rows))))
        if sliced.any():
            cells = simplices(
                self.elements, elements[sliced], self._nodes.depth, self._nodes.depth_at, grading.breaks[-1]
            )
            parts.append(sliced_points(cells, np.array(grading.breaks), self._nodes.depth_at, rule, order))
        element, natural, weight = (
            parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
        )
        return self._samples(element, natural, weight, grading)

    def _samples(self, element: Index, natural: Field, weight: Field, grading: Grading) -> Samples:
        position, jacobian = self.elements.locate(element, natural)
        between = self.elements.interpolate(self._nodes.table, self.elements.nodes, element, natural)
        return self._placed(element, natural, weight * jacobian, position, between, grading)

    def _placed(
        self, element: Index, natural: Field, weight: Field, position: Field, between: Field, grading: Grading
    ) -> Samples:
        depth, normal, face = self._nodes.nearest(element, between, position, grading.reach, grading.faces)
        weight = np.maximum(weight * self.copies, 0)
        return Samples(element, element, natural, position, weight, depth, normal, face)

    def _surface_samples(self, faces: Index, order: int) -> Samples:
        face, uv, weight = self.surface.quadrature(faces, order)
        position, normal, area = self.surface.locate(face, uv)
        element, natural = self.surface.element[face], self.surface.natural(face, uv)
        return Samples(
            face, element, natural, position, weight * area * self.copies, np.zeros(len(face)), normal, face
        )
