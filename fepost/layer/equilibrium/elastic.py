"""The stress that forces in balance cause in a free part."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from fepost.core.arrays import Field, Index
from fepost.layer.equilibrium.solving import solver
from fepost.layer.equilibrium.stiffness import stiffness
from fepost.layer.equilibrium.strain import Gradients
from fepost.mesh.elements import at_points
from fepost.mesh.field import StressField
from fepost.mesh.mesh import Mesh
from fepost.mesh.mesh_body import MeshBody
from fepost.mesh.quadrature import gauss, over_shape
from fepost.mesh.shapes import Shape
from fepost.mesh.solver_points import point_counts, solver_points
from fepost.mesh.stress import ElementStress, PointValues

_BLOCK = 10_000  # elements


class Support(NamedTuple):
    """Nodes that cannot move along a normal, except by any sum of the ``(modes, nodes)`` ways given."""

    nodes: Index
    normal: Field
    modes: Field


class ElasticPart:
    def __init__(
        self, mesh: Mesh, body: MeshBody, young: Field, poisson: Field, supports: Sequence[Support]
    ) -> None:
        """The elastic constants are those of each element."""
        self.mesh, self.body, self.young, self.poisson = mesh, body, young, poisson
        elements, dimension = body.elements, body.elements.dimension
        self.number = np.zeros(len(elements.points), np.int32)
        self.number[elements.used_nodes] = np.arange(count := len(elements.used_nodes))
        contraction = poisson / (1 - poisson * (1 if elements.kind == "plane-stress" else 2))
        self._lame = np.array([contraction, np.full(len(young), 0.5)]) * young / (1 + poisson)
        self._supports, matrix = supports, stiffness(elements, self.number, self._lame)

        normals = np.zeros((count, dimension, dimension))
        for support in supports:
            normals[self.number[support.nodes]] += np.outer(support.normal, support.normal)[
                :dimension, :dimension
            ]
        inverse = np.linalg.pinv(normals, 1e-6, hermitian=True)
        held = sparse.bsr_matrix((normals @ inverse, np.arange(count), np.arange(count + 1))).tocsr()
        self._free = free = sparse.identity(count * dimension, format="csr") - held
        rigid, scale = self._rigid_motions(), matrix.diagonal().mean()
        pins = sparse.diags(self._pins(rigid, held))
        supported = (free @ matrix @ free + scale * (held + free @ pins @ free)).tocsr()
        self._solver = solver(supported, free @ rigid, elements, self.number)

        # Each way in which a cut may move is solved for once; a load then takes as much of it as it needs.
        ways = [(support, mode) for support in supports for mode in support.modes]
        self._modes = np.zeros((len(ways), count * dimension))
        for i, (support, mode) in enumerate(ways):
            moved, rows = self._modes[i], self.number[support.nodes]
            moved.reshape(count, -1)[rows] = inverse[rows] @ support.normal[:dimension] * mode[:, None]
            moved /= np.sqrt(moved @ (matrix @ moved))
            moved -= self._solve(matrix @ moved)
        energy, vectors = np.linalg.eigh(self._modes @ (matrix @ self._modes.T))
        strained = energy > 1e-10  # the others move the part as a whole
        self._modes = (vectors[:, strained] / np.sqrt(energy[strained])).T @ self._modes

    def stress(self, load: Field) -> Field:
        """``(sites, 6)``, from a row of `nodal_forces`."""
        forces, elements, groups = load[:-3], self.body.elements, []
        moved = (self._solve(forces) + (self._modes @ forces) @ self._modes).reshape(-1, elements.dimension)
        for index, block in enumerate(self.mesh.blocks):
            natural = solver_points(block.shape, _recovery_count(block.shape))
            for rows in np.array_split(np.arange(len(block.labels)), len(block.labels) // _BLOCK + 1):
                element, points = at_points(rows + self.mesh.offsets[index], natural)
                gradients = Gradients(elements, block.shape, element, points)
                strain = gradients.strain(moved[self.number[gradients.nodes]])
                stress = 2 * self._lame[1, element, None] * strain
                stress[:, :3] += (self._lame[0, element] * strain[:, :3].sum(axis=1))[:, None]
                stress[:, 2] *= elements.kind != "plane-stress"
                groups.append(PointValues(index, rows, natural, stress.reshape(len(rows), len(natural), 6)))
        values = StressField(self.mesh, elements, self.body.sites, ElementStress(tuple(groups)), 1).values
        if elements.kind == "plane-strain":
            values[:, 2] += self._lengthwise(values[:, 2:3], load[-3:])
        return values

    def _solve(self, forces: Field) -> Field:
        return self._solver(self._free @ forces)

    def _rigid_motions(self) -> Field:
        """``(unknowns, motions)``. An axisymmetric part has just the first; the rest help the multigrid."""
        elements = self.body.elements
        arm = (elements.points[elements.used_nodes] - elements.box.mean(axis=0)) / elements.size
        shifts, turns = ([1, 0], [2]) if elements.dimension == 2 else ([0, 1, 2], [0, 1, 2])
        motions = [np.broadcast_to(e, arm.shape) for e in np.eye(3)[shifts]]
        motions += [np.cross(e, arm) for e in np.eye(3)[turns]]
        return np.column_stack([motion[:, : elements.dimension].ravel() for motion in motions])

    def _pins(self, rigid: Field, held: sparse.csr_matrix) -> Field:
        """Marks just enough unknowns to stop each piece from drifting. Forces in balance do not load them."""
        elements, pins = self.body.elements, np.zeros(len(rigid))
        nodes = self.number[elements.nodes]
        links = np.ones(nodes.size, bool), (np.repeat(nodes[:, 0], nodes.shape[1]), nodes.ravel())
        self.pieces, piece = connected_components(
            sparse.coo_matrix(links, (len(elements.used_nodes),) * 2), False
        )
        rigid = rigid[:, :1] if elements.kind == "axisymmetric" else rigid
        stopped, piece = held @ rigid, np.repeat(piece, elements.dimension)
        for rows in np.split(np.argsort(piece, kind="stable"), np.cumsum(np.bincount(piece))[:-1]):
            resistance, motions = np.linalg.eigh(stopped[rows].T @ stopped[rows])
            if (loose := rigid[rows] @ motions[:, resistance <= 1e-10 * resistance.max()]).size:
                pins[rows[linalg.qr(loose.T, mode="r", pivoting=True)[1][: loose.shape[1]]]] = 1
        return pins

    def _lengthwise(self, stress: Field, resultants: Field) -> Field:
        """A long part with free ends stretches and bends until its section carries nothing."""
        elements, sites = self.body.elements, self.body.sites
        mirrors = [support.normal[:2] for support in self._supports if not len(support.modes)]
        terms = linalg.block_diag(
            1, linalg.null_space(np.reshape(mirrors, (-1, 2))) if mirrors else np.eye(2)
        )
        section = np.zeros((3, 3))
        for shape, rows in elements.by_shape(np.arange(len(elements))):
            natural, weights = over_shape(shape, gauss, 3)
            element, natural = at_points(rows, natural)
            position, volume = elements.locate(element, natural)
            arms = np.column_stack([np.ones(len(element)), position[:, :2]])
            weighted = arms.T * volume * np.tile(weights, len(rows))
            section += weighted * self.young[element] @ arms
            resultants = (
                resultants + weighted @ elements.interpolate(stress, sites.rows, element, natural)[:, 0]
            )
        strain = -terms @ np.linalg.solve(terms.T @ section @ terms, terms.T @ resultants)
        young = np.zeros(len(sites.node))
        young[sites.rows] = self.young[:, None]
        return young * (strain[0] + elements.points[sites.node, :2] @ strain[1:])


def _recovery_count(shape: Shape) -> int:
    """Stress is best at the points of reduced integration in quadratic elements. Barlow 1976."""
    counts = point_counts(shape)
    return counts[-2] if shape.quadratic and len(counts) > 2 else len(solver_points(shape))
