"""Solves a stiffness matrix for many loads: by factorising it, or by pyamg's multigrid."""

from collections.abc import Callable

import numpy as np
import pyamg
from pyamg.relaxation.smoothing import change_smoothers
from scipy import sparse
from scipy.sparse.linalg import cg, splu

from fepost.core.arrays import Field, Index
from fepost.core.errors import InputError
from fepost.mesh.elements import Elements

MOST_DIRECT = {2: 200_000, 3: 6000}  # unknowns, by dimension, up to which a factorisation is the quicker
_TOLERANCE = 1e-7
_MOST_STEPS = 2000
_REMEDY = "Look for very flat elements, and for parts that hang on one node or edge"


def solver(
    matrix: sparse.csr_matrix, rigid: Field, elements: Elements, number: Index
) -> Callable[[Field], Field]:
    """``rigid`` are the motions that cost little, ``(unknowns, motions)``."""
    if matrix.shape[0] <= MOST_DIRECT[elements.dimension]:
        try:
            return splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}).solve
        except RuntimeError:
            raise InputError("the mesh can move without strain", _REMEDY) from None
    cycle = _multigrid(matrix, rigid, elements, number).aspreconditioner()

    def solve(forces: Field) -> Field:
        moved, failed = cg(matrix, forces, rtol=_TOLERANCE, maxiter=_MOST_STEPS, M=cycle)
        if failed:
            raise InputError(f"the elastic solution does not converge in {_MOST_STEPS} steps", _REMEDY)
        return moved

    return solve


def _multigrid(
    matrix: sparse.csr_matrix, rigid: Field, elements: Elements, number: Index
) -> pyamg.MultilevelSolver:
    """Aggregation suits linear elements, so quadratic ones are first reduced to their corners."""
    dimension = elements.dimension
    corners, spread = _from_corners(elements, number)
    top = pyamg.MultilevelSolver.Level()
    top.A, top.P = matrix, sparse.kron(spread, sparse.identity(dimension), "csr")
    top.R = top.P.T.tocsr()
    lower = pyamg.smoothed_aggregation_solver(
        (top.R @ matrix @ top.P).tobsr((dimension, dimension)),
        rigid.reshape(-1, dimension, rigid.shape[1])[corners].reshape(-1, rigid.shape[1]),
        smooth=("jacobi", {"weighting": "local"}),  # the default draws random numbers
        improve_candidates=None,
        max_coarse=1500,
    )
    levels = pyamg.MultilevelSolver([top, *lower.levels], "splu")
    change_smoothers(levels, ("gauss_seidel", {"sweep": "forward"}), ("gauss_seidel", {"sweep": "backward"}))
    return levels


def _from_corners(elements: Elements, number: Index) -> tuple[Index, sparse.csr_matrix]:
    """The corner nodes, and the matrix that interpolates from them to all nodes."""
    ends = np.repeat(np.arange(len(elements.used_nodes))[:, None], 2, axis=1)
    kept = np.zeros(len(ends), bool)
    for shape, rows in elements.by_shape(np.arange(len(elements))):
        nodes, count = number[elements.nodes[rows]], len(shape.family.corners)
        kept[nodes[:, :count]] = True
        if shape.quadratic:
            ends[nodes[:, count : len(shape.nodes)]] = nodes[:, np.array(shape.family.edges)]
    corners = np.flatnonzero(kept)
    ends[corners] = corners[:, None]
    entries = (
        np.full(ends.size, 0.5),
        (np.repeat(np.arange(len(ends)), 2), np.searchsorted(corners, ends.ravel())),
    )
    return corners, sparse.csr_matrix(entries, shape=(len(ends), len(corners)))
