"""The elastic stiffness of a mesh, assembled by scikit-fem.

scikit-fem has no quadratic wedge and no mixed meshes. So it is given fepost's own shape functions, with
every node as a vertex, for one shape at a time.
"""

from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import skfem
from scipy import sparse
from skfem.refdom import Refdom

from fepost.core.arrays import Field, Index
from fepost.layer.equilibrium.strain import slopes
from fepost.mesh.elements import Elements
from fepost.mesh.quadrature import gauss, over_shape
from fepost.mesh.shapes import Shape

_BLOCK = 2000  # elements


def stiffness(elements: Elements, number: Index, lame: Field) -> sparse.csr_matrix:
    """``number`` counts the used nodes; ``lame`` is ``(2, elements)``. Unknowns run node by node."""
    dimension = elements.dimension
    size, parts = dimension * (int(number.max()) + 1), []
    for shape, all_rows in elements.by_shape(np.arange(len(elements))):
        order = 2 if shape.family.triangular == 3 or not shape.quadratic else 3
        natural, weights = over_shape(shape, gauss, order)
        for rows in np.array_split(all_rows, len(all_rows) // _BLOCK + 1):
            nodes, local = np.unique(elements.nodes[rows, : len(shape.nodes)], return_inverse=True)
            points, local = elements.points[nodes, :dimension].T, local.reshape(len(rows), -1).T
            mesh = _mesh_type(shape)(np.ascontiguousarray(points), np.ascontiguousarray(local))
            basis = skfem.CellBasis(
                mesh,
                mesh.elem(),
                skfem.MappingIsoparametric(mesh, mesh.elem()),
                quadrature=(natural[:, :dimension].T, weights),
                disable_doflocs=True,
            )
            radius = np.abs(np.asarray(basis.global_coordinates())[0])
            turned = elements.kind == "axisymmetric"
            breadth = 2 * np.pi * radius if turned else elements.thickness[rows, None]
            lam, mu = lame[:, rows, None] * breadth
            first, entries = dimension * number[nodes], []
            for i, j in combinations_with_replacement(range(dimension), 2):
                form = _form(i, j, lam, mu, radius if turned else None)
                part = form.assemble(basis).tocoo()
                entries.append((part.data, first[part.row] + i, first[part.col] + j))
                if i != j:
                    entries.append((part.data, first[part.col] + j, first[part.row] + i))
            data, row, column = map(np.concatenate, zip(*entries, strict=True))
            parts.append(sparse.csr_matrix((data, (row, column)), shape=(size, size)))
    while len(parts) > 1:  # in pairs, so that no entry is copied often
        parts = [*parts[2:], parts[0] + parts[1]]
    return parts[0]


def _form(i: int, j: int, lam: Field, mu: Field, radius: Field | None) -> skfem.BilinearForm:
    """The work of a displacement ``u`` along j on a virtual one, ``v``, along i."""

    def work(u: Any, v: Any, _: Any) -> Field:
        du, dv = u.grad, v.grad
        hoop_u = np.asarray(u) / radius if radius is not None and j == 0 else 0
        hoop_v = np.asarray(v) / radius if radius is not None and i == 0 else 0
        shear = du[i] * dv[j]
        if i == j:
            shear += (du * dv).sum(axis=0) + 2 * hoop_u * hoop_v
        return lam * (du[j] + hoop_u) * (dv[i] + hoop_v) + mu * shear

    return skfem.BilinearForm(work)


@cache
def _mesh_type(shape: Shape) -> Any:
    dimension = shape.dimension

    class Outline(Refdom):
        p = shape.nodes[:, :dimension].T
        nnodes = len(shape.nodes)

    @cache
    def tabulated(points: bytes) -> tuple[Field, Field]:
        natural = np.frombuffer(points).reshape(dimension, -1).T
        natural = np.pad(natural, ((0, 0), (0, 3 - dimension)))
        return shape.functions(natural), slopes(shape, natural)

    class Element(skfem.ElementH1):
        nodal_dofs, maxdeg, refdom, doflocs = 1, 2, Outline, Outline.p.T

        def lbasis(self, points: Field, i: int) -> tuple[Field, Field]:
            values, gradients = tabulated(points.tobytes())
            return values[:, i], gradients[..., i].T

    @dataclass(repr=False)
    class Mesh(skfem.Mesh):
        elem: type = Element

    return Mesh
