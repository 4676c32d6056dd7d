"""The local state of samples as a function of the load factor.

Criteria grow in proportion with the stress. So wherever nothing static acts, or the criterion just adds
it, the equivalent stress is a straight line in the load factor, and the criterion is evaluated once.
Only points that yield at a load factor leave their line.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fepost.assessment.cycles import evaluate
from fepost.assessment.local import (
    LocalCycle,
    equivalent_residual_std,
    layer_state,
    local_cycle,
    plasticity,
    retained,
    strength_factor,
)
from fepost.assessment.problem import Material, Problem
from fepost.assessment.yielding import YieldBound
from fepost.core.arrays import Field, Index
from fepost.loading.cycle import Cycle
from fepost.mesh.samples import Samples
from fepost.survival.model import Domain, State, SurvivalModel, WeakestLink

Score = Callable[[SurvivalModel, State], Field]


def utilisation(model: SurvivalModel, state: State) -> Field:
    return model.utilisation(state)


@dataclass(frozen=True)
class Density:
    """Risk per size. With ``weighing``, also in a domain where the model has no risk."""

    domain: Domain
    weighing: bool = False

    def __call__(self, model: SurvivalModel, state: State) -> Field:
        if not isinstance(model, WeakestLink) or not (self.weighing or self.domain in model.domains):
            return np.zeros(len(state.depth))
        if self.domain == "volume" or not state.depth.any():
            return model.density(state, self.domain)
        density, (rows,) = np.zeros(len(state.depth)), np.nonzero(state.depth == 0)
        if len(rows):
            density[rows] = model.density(state[rows], self.domain)
        return density


@dataclass(frozen=True, eq=False)
class Line:
    """The state of points of one material: that at no load, and what each unit of the load factor adds."""

    material: Material
    start: State
    slope: Field
    load_slope: Field
    bent: Index | None = None  # points that follow no line
    bent_cycle: LocalCycle | None = None
    plastic: LocalCycle | None = None  # of all points, where the material yields
    allowance: YieldBound | None = None  # in its place, where the line is a bound

    def __getitem__(self, rows: Index) -> "Line":
        """``rows`` must rise."""
        start = self.start[rows]
        bent, cycle = None, None
        if self.bent is not None and self.bent_cycle:
            bent, kept = _common(rows, self.bent)
            cycle = self.bent_cycle[kept]
        plastic, allowance = self.plastic and self.plastic[rows], self.allowance and self.allowance[rows]
        return Line(
            self.material, start, self.slope[rows], self.load_slope[rows], bent, cycle, plastic, allowance
        )

    @cached_property
    def _volume_density(self) -> Callable[[float], Field] | None:
        model = self.material.model
        straight = not (self.bent_cycle or self.plastic or self.allowance)
        if not straight or not isinstance(model, WeakestLink) or "volume" not in model.domains:
            return None
        return model.density_on_line(self.start, self.slope, self.load_slope)

    def score(self, score: Score, factor: float) -> Field:
        if isinstance(score, Density) and score.domain == "volume" and self._volume_density:
            return self._volume_density(factor)
        return score(self.material.model, self.at(factor))

    def at(self, factor: float) -> State:
        s = self.start
        equivalent, load_part = factor * self.slope, factor * self.load_slope
        equivalent += s.equivalent
        load_part += s.load_part
        if self.bent_cycle:
            result = self.bent_cycle.evaluate(self.material.criterion, factor)
            equivalent[self.bent], load_part[self.bent] = result.stress, result.load_part
        if self.plastic and self.plastic.yielding:
            (over,) = np.nonzero(self.plastic.yielding.onset < factor)
            if len(over):
                result = self.plastic[over].evaluate(self.material.criterion, factor)
                equivalent[over], load_part[over] = result.stress, result.load_part
        if self.allowance:
            equivalent += self.allowance.at(factor)
        return State(
            equivalent, load_part, s.hardening, s.depth, s.hardening_std, s.residual_std, s.notch_std
        )


@dataclass(frozen=True, eq=False)
class Response:
    size: int
    lines: Sequence[tuple[Index | slice, Line]]

    def __getitem__(self, rows: Index) -> "Response":
        """``rows`` must rise."""
        lines: list[tuple[Index | slice, Line]] = []
        for own, line in self.lines:
            here, there = (own, rows) if isinstance(own, slice) else _common(rows, own)
            lines.append((here, line[there]))
        return Response(len(rows), lines)

    def score(self, score: Score, factor: float) -> Field:
        if len(self.lines) == 1:
            return self.lines[0][1].score(score, factor)
        values = np.empty(self.size)
        for rows, line in self.lines:
            values[rows] = line.score(score, factor)
        return values


def respond(problem: Problem, samples: Samples, stresses: Sequence[Field] | None = None) -> Response:
    stresses = problem.unit_stresses(samples) if stresses is None else stresses
    lines = [
        (rows, _line(problem, material, samples[rows], [stress[rows] for stress in stresses]))
        for material, rows in problem.by_material(samples.element)
    ]
    return Response(len(samples), lines)


def _line(problem: Problem, material: Material, samples: Samples, stresses: Sequence[Field]) -> Line:
    layer, criterion = layer_state(problem, samples), material.criterion
    values, loading, zero = layer.values, problem.loading, np.broadcast_to(0.0, len(samples))
    loads = Cycle.of(loading, stresses)
    adds = criterion.additive and not loading.has_fixed_cycle
    all_bent = not criterion.homogeneous or (loading.fixed is not None and not adds)

    def of_loads() -> tuple[Field, Field | None]:
        static = evaluate(criterion, loads, 0).stress if adds and loading.fixed is not None else None
        return zero if all_bent else evaluate(criterion, loads, 1, 0).stress, static

    scaled, fixed = samples.remember("loads", (*problem.fields, loading.key, criterion), of_loads)
    slope, bent, cycle = values.notch * scaled, None, None
    equivalent = load_part = zero if fixed is None else values.notch * fixed
    if all_bent or (not adds and len(layer.stressed)):
        bent = np.arange(len(samples)) if all_bent else layer.stressed
        cycle = local_cycle(problem, material, layer, stresses)
    elif adds and (problem.layers.layers or problem.layers.equilibrium):
        weight = retained(material) * criterion.evaluate(np.zeros((1, 6)), np.eye(1, 6)).stress
        equivalent = load_part + weight * layer.residual_trace()
    residual_std = equivalent_residual_std(material, layer, cycle)
    hardening, hardening_std, notch_std = map(
        _kept, (strength_factor(material, values), values.hardening_std, values.notch_std)
    )
    start = State(equivalent, load_part, hardening, samples.depth, hardening_std, residual_std, notch_std)
    plastic = (cycle or local_cycle(problem, material, layer, stresses)) if plasticity(material) else None
    elastic = replace(cycle, yielding=None)[bent] if cycle and bent is not None else None
    return Line(material, start, slope, slope, bent, elastic, plastic)


def _kept(values: Field) -> Field:
    """A copy that holds on to no larger array, and takes no memory if it is constant."""
    if len(values) and values[0] == values[-1] and values.min() == values.max():
        return np.broadcast_to(values[0], values.shape)
    return values if values.base is None else values.copy()


def _common(first: Index, second: Index) -> tuple[Index, Index]:
    """Where two rising arrays hold the same values."""
    place = np.searchsorted(second, first)
    (found,) = np.nonzero(place < len(second))
    found = found[second[place[found]] == first[found]]
    return found, place[found]
