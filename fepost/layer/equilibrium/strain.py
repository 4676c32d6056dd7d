"""Displacements to stress, and stress to nodal forces, at any points of the elements."""

import numpy as np
from scipy import sparse

from fepost.core.arrays import Field, Index
from fepost.core.tensors import from_matrix, to_matrix
from fepost.mesh.elements import Elements
from fepost.mesh.samples import Samples
from fepost.mesh.shapes import Shape


def slopes(shape: Shape, natural: Field) -> Field:
    """``(points, dimension, nodes)`` derivatives of the shape functions by the natural coordinates."""
    power = np.stack([np.ones_like(natural.T), natural.T, natural.T**2], axis=1)
    result = np.empty((len(natural), shape.dimension, len(shape.nodes)))
    for axis in range(shape.dimension):
        (terms,) = np.nonzero(shape.exponents[:, axis])
        p, q, r = (shape.exponents[terms] - np.eye(3, dtype=int)[axis]).T
        factors = shape.exponents[terms, axis, None] * shape.coefficients[terms]
        result[:, axis] = (power[0, p] * power[1, q] * power[2, r]).T @ factors
    return result


class Gradients:
    """Of the shape functions, at points in elements of one shape."""

    def __init__(self, elements: Elements, shape: Shape, element: Index, natural: Field) -> None:
        self.dimension, self.nodes = shape.dimension, elements.nodes[element, : len(shape.nodes)]
        self._slopes, points = slopes(shape, natural), elements.points[self.nodes]
        jacobian = self._slopes @ points[..., : self.dimension]
        jacobian[np.linalg.det(jacobian) == 0] = np.eye(self.dimension)  # collapsed, and of no weight
        self._inverse = np.linalg.inv(jacobian)
        self._hoop = None
        if elements.kind == "axisymmetric":
            values = shape.functions(natural)
            self._hoop = values / np.maximum((values * points[..., 0]).sum(axis=1, keepdims=True), 1e-30)

    def strain(self, displacement: Field) -> Field:
        """From ``(points, nodes, dimension)``; the shears are those of the tensor."""
        gradient = np.zeros((len(displacement), 3, 3))
        gradient[:, : self.dimension, : self.dimension] = self._inverse @ (self._slopes @ displacement)
        if self._hoop is not None:
            gradient[:, 2, 2] = (self._hoop * displacement[..., 0]).sum(axis=1)
        return from_matrix(gradient + gradient.swapaxes(1, 2)) / 2

    def forces(self, stress: Field) -> Field:
        """``(points, nodes, dimension)``: what a unit volume under this stress does to the nodes."""
        matrix = to_matrix(stress)[:, : self.dimension, : self.dimension]
        forces = -self._slopes.swapaxes(1, 2) @ (self._inverse.swapaxes(1, 2) @ matrix)
        if self._hoop is not None:
            forces[..., 0] -= self._hoop * stress[:, 2:3]
        return forces


def nodal_forces(
    elements: Elements, number: Index, samples: Samples, loads: list[tuple[Field, sparse.csr_matrix]]
) -> sparse.csr_matrix:
    """A row for each case: the forces on the unknowns, then the integrals of stress zz times 1, x and y.

    Each load is a stress at the samples, and ``(samples, cases)`` volumes over which its cases have it.
    """
    dimension, parts = elements.dimension, []
    size = dimension * (int(number.max()) + 1)
    for shape, rows in elements.by_shape(samples.element):
        gradients = Gradients(elements, shape, samples.element[rows], samples.natural[rows])
        unknowns = (dimension * number[gradients.nodes][..., None] + np.arange(dimension)).reshape(
            len(rows), -1
        )
        starts = unknowns.shape[1] * np.arange(len(rows) + 1)
        arms, cases = np.column_stack([np.ones(len(rows)), samples.position[rows, :2]]), []
        for stress, volumes in loads:
            forces = gradients.forces(stress[rows]).ravel()
            each = sparse.csr_matrix((forces, unknowns.ravel(), starts), shape=(len(rows), size))
            summed = volumes[rows].T.tocsr()
            cases.append(
                sparse.hstack([summed @ each, sparse.csr_matrix(summed @ (stress[rows, 2:3] * arms))])
            )
        parts.append(sparse.vstack(cases).tocsr())
    return sum(parts[1:], parts[0])
