"""Cheap upper bounds on what can happen in each element, so that only those that matter are sampled.

The bound joins the largest load stress at an element's nodes with the worst that any layer does in each
span of depth which the element reaches. Elements of nearly equal stress share one bound, so that a search
for a load evaluates some thousand states, however large the mesh.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost.assessment.gather import raise_at, sum_at
from fepost.assessment.load_bounds import LoadBounds, load_bounds, numbered
from fepost.assessment.local import retained, strength_factor
from fepost.assessment.problem import Material, Problem
from fepost.assessment.response import Density, Line, Response, Score
from fepost.assessment.yielding import YieldBound
from fepost.core.arrays import Field, Index
from fepost.core.tensors import mises
from fepost.layer.relaxation import unit_changes
from fepost.layer.values import LayerValues
from fepost.mesh.mesh_body import MeshBody
from fepost.survival.model import State

# No section of an element is larger than this many times its mean section.
_WIDEST_SECTION = 4


class Slices(NamedTuple):
    """One entry for each span of depth in each cell."""

    cell: Index
    element: Index
    span: Index  # 0 is the first span in a cell that touches the surface, 1 the same in any other
    size: Field


@dataclass(frozen=True, eq=False)
class Bounds:
    cell_count: int
    slices: Slices
    state: Index  # of each slice, in the response
    response: Response

    def risk(self, density: Density, factor: float) -> Field:
        values = self.response.score(density, factor)
        return sum_at(self.cell_count, self.slices.cell, self.slices.size, values, self.state)

    def highest(self, score: Score, factor: float) -> Field:
        highest = np.full(self.cell_count, -np.inf)
        raise_at(highest, self.slices.cell, self.response.score(score, factor), self.state)
        return highest


def screen(problem: Problem) -> tuple[Bounds, Bounds]:
    """Bounds for the elements, and for the free faces."""
    body, edges = problem.mesh_body, [0, *problem.grading.breaks, np.inf]
    remember, loads = body.site_samples.remember, load_bounds(problem)
    inside = remember("slices", edges, lambda: _slices(body, np.array(edges)))
    spans = problem.layers.between(edges)
    faces = body.assessed_faces
    outside = Slices(faces, body.surface.element[faces], np.zeros(len(faces), int), body.face_area[faces])
    return (
        Bounds(len(body.elements), inside, *_worst(problem, loads, [spans[0], *spans], inside)),
        Bounds(len(body.surface), outside, *_worst(problem, loads, problem.layers.between([0, 0]), outside)),
    )


def _slices(body: MeshBody, edges: Field) -> Slices:
    elements = body.assessed_elements
    first, last = (np.searchsorted(edges[1:-1], depth[elements]) for depth in body.depth_range)
    count = last - first + 1
    element = np.repeat(elements, count)
    span = np.arange(len(element)) + np.repeat(last + 1 - np.cumsum(count), count)
    low, high = (depth[element] for depth in body.node_depths)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.fmin(_WIDEST_SECTION * np.diff(edges)[span] / (high - low), 1)
    return Slices(element, element, span + ((span > 0) | (low > 0)), body.element_volume[element] * share)


def _worst(
    problem: Problem, loads: LoadBounds, spans: list[LayerValues], slices: Slices
) -> tuple[Index, Response]:
    state, keys = numbered(loads.group[slices.element] * len(spans) + slices.span)
    group, span = np.divmod(keys, len(spans))
    depth = np.where(span == 0, 0, np.inf)  # a survival model tells only the surface from the rest
    lines = []
    for material, rows in problem.by_material(loads.member[group]):
        table = np.array([_worst_layer(material, values) for values in spans]).T
        notch, notch_std, hardening, hardening_std, residual, residual_std = table[:, span[rows]]
        slope, load_slope, fixed, fixed_load = (
            notch * loads.of(name, group[rows]) for name in ("scaled", "scaled load", "fixed", "fixed load")
        )
        residual += retained(material) * loads.of("equilibrium", group[rows])
        start = State(
            fixed + residual, fixed_load, hardening, depth[rows], hardening_std, residual_std, notch_std
        )
        allowance = _allowance(material, loads, group[rows], spans, span[rows])
        lines.append((rows, Line(material, start, slope, load_slope, allowance=allowance)))
    return state, Response(len(keys), lines)


def _worst_layer(material: Material, values: LayerValues) -> tuple[float, ...]:
    criterion, largest_std = material.criterion, values.residual_std.max(axis=0)
    return (
        values.notch.max(),
        values.notch_std.max(),
        strength_factor(material, values).min(),
        values.hardening_std.max(),
        retained(material) * _largest(criterion.bound_residual, values),
        retained(material) * criterion.residual_scatter(largest_std, largest_std).max(),
    )


def _largest(measure: Callable[[Field], Field], values: LayerValues) -> float:
    """Of the residual stress. The tensor is in other axes than the pair, so that their measures add."""
    pair = np.zeros((len(values.notch), 6))
    pair[:, :2] = values.residual.T
    return float((measure(pair) + (0 if values.tensor is None else measure(values.tensor))).max())


def _allowance(
    material: Material, loads: LoadBounds, group: Index, spans: list[LayerValues], span: Index
) -> YieldBound | None:
    if not (relaxation := material.relaxation) or not relaxation.plasticity:
        return None
    residual = np.array([_largest(mises, values) for values in spans])[span] + loads.of(
        "equilibrium mises", group
    )
    return YieldBound(
        relaxation.plasticity,
        1.001 * material.criterion.bound_residual(unit_changes()).max(),  # they lie a degree apart
        relaxation.retained * residual + loads.of("fixed mises", group),
        loads.of("scaled mises", group),
        np.array([relaxation.scale(values.hardening).min() for values in spans])[span],
    )
