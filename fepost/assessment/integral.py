"""The risk integral over the volume or the surface, refined where it matters.

A cell (an element or a face) starts as skipped, with its bound as its error. Once sampled it has two
rules of successive order; the finer gives its risk, and their difference its error.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from threading import Lock

import numpy as np

from fepost.assessment.gather import sum_runs
from fepost.assessment.response import Density, Response
from fepost.assessment.screening import Bounds
from fepost.core import progress
from fepost.core.arrays import Field, Index, Mask
from fepost.core.threads import each, in_turn
from fepost.mesh.samples import Samples

_ORDERS = (1, 2, 3, 5, 8, 12, 20)
# A cell with more samples is refined no further. A few cells, as in a very coarse mesh, may have more.
_MOST_IN_CELL, _MOST_IN_FEW_CELLS, _FEW_SAMPLES = 20_000, 400_000, 3_000_000
_MOST_SAMPLES = 40_000_000  # in all; past it the error is reported as it stands
_BLOCK = 100_000  # samples made at once, roughly
_WORTH_THREADS = 500_000  # samples
_CLAIMING = Lock()
_FIRST_CELLS = 64
_FASTEST_AT_EDGES = 0.25  # of a difference is left a level later; across a step, less is mere chance
_TRUSTED_ZERO = 3  # the level from which a cell without any risk is believed

Sampler = Callable[[Index, int], list[Samples]]  # from cells and order; it may cover other cells too


@dataclass(frozen=True, eq=False)
class Batch:
    """The samples of some cells at one level."""

    level: int
    cells: Index
    member: Index  # of each sample, into cells
    weight: Field
    depth: Field
    response: Response
    _sums: dict[float, Field] = field(default_factory=dict)

    @classmethod
    def of(cls, level: int, samples: Samples, response: Response) -> "Batch":
        weight = np.require(samples.weight, requirements=["C", "W"])
        return cls(level, samples.grouping.cells, samples.grouping.member, weight, samples.depth, response)

    def risk(self, density: Density, factor: float) -> Field:
        return self.weight * self.response.score(density, factor)

    def knows(self, factor: float) -> bool:
        return factor in self._sums

    def cell_risk(self, density: Density, factor: float) -> Field:
        if factor not in self._sums:
            if len(self._sums) > 16:
                self._sums.clear()
            self._sums[factor] = sum_runs(
                len(self.cells), self.member, self.weight, self.response.score(density, factor)
            )
        return self._sums[factor]


class Integral:
    """A sum over samples that are given once and for all, at level 1."""

    def __init__(self, density: Density, cell_count: int, batches: list[Batch]) -> None:
        self.density, self._batches = density, batches
        self._level = np.full(cell_count, bool(batches), np.int8)  # 0: skipped

    def _in_use(self, coarser: int = 0) -> Iterator[tuple[Batch, Mask]]:
        for batch in self._batches:
            level = batch.level + coarser
            if level and (current := self._level[batch.cells] == level).any():
                yield batch, current

    def _summed(self, batches: list[Batch], factor: float) -> list[Field]:
        new = [batch for batch in batches if not batch.knows(factor)]
        if sum(len(batch.weight) for batch in new) > _WORTH_THREADS:
            each(lambda batch: batch.cell_risk(self.density, factor), new)
        return [batch.cell_risk(self.density, factor) for batch in batches]

    def _risks(self, factor: float, coarser: int = 0) -> Iterator[tuple[Index, Field]]:
        used = list(self._in_use(coarser))
        for (batch, current), risk in zip(
            used, self._summed([batch for batch, _ in used], factor), strict=True
        ):
            yield batch.cells[current], risk[current]

    def cell_risk(self, factor: float, coarser: int = 0) -> Field:
        risk = np.zeros(len(self._level))
        for cells, own in self._risks(factor, coarser):
            risk[cells] = own
        return risk

    def risk(self, factor: float) -> float:
        return sum(float(own.sum()) for _, own in self._risks(factor))

    def sample_risk(self, factor: float) -> Iterator[tuple[Index, Field, Field]]:
        """Cell, depth and risk of the samples in use."""
        for batch, current in self._in_use():
            rows = slice(None) if current.all() else np.flatnonzero(current[batch.member])
            yield (
                batch.cells.astype(np.int32)[batch.member[rows]],
                batch.depth[rows],
                batch.risk(self.density, factor)[rows],
            )

    def rough_risk(self, factor: float) -> float:
        """By the lowest rule, which has a small share of the samples."""
        return self.risk(factor)

    def bound(self, factor: float) -> float:
        """What the risk cannot exceed."""
        return self.risk(factor)

    def refine(self, factor: float, tolerance: float, floor: float = 0) -> float:
        """Samples until the error is below ``tolerance`` times the risk or the floor, and returns it."""
        return 0.0


class ResolvedIntegral(Integral):
    def __init__(
        self,
        density: Density,
        bounds: Bounds,
        sampler: Sampler,
        respond: Callable[[Samples], Response],
        edged: bool,
    ) -> None:
        """``edged``: a layer ends somewhere, perhaps within a cell."""
        super().__init__(density, bounds.cell_count, [])
        self._sampler, self._respond, self._edged = sampler, respond, edged
        self._bound = lru_cache(64)(partial(bounds.risk, density))
        self._sampled = np.zeros((len(_ORDERS), bounds.cell_count), np.int32)  # samples, by level
        self._count = np.zeros(bounds.cell_count, np.int32)  # samples of each cell's finer rule

    def rough_risk(self, factor: float) -> float:
        lowest = [batch for batch in self._batches if batch.level == 0]
        risks = zip(lowest, self._summed(lowest, factor), strict=True)
        return sum(float(risk[self._level[batch.cells] > 0].sum()) for batch, risk in risks)

    def bound(self, factor: float) -> float:
        return float(self._bound(factor).sum())

    def refine(self, factor: float, tolerance: float, floor: float = 0) -> float:
        bound = self._bound(factor)
        while True:
            risk, skipped = self.cell_risk(factor), self._level == 0
            error, done = bound.copy(), np.flatnonzero(self._level)
            coarse = self.cell_risk(factor, coarser=1)
            error[done] = _error(risk[done], coarse[done], bound[done], self._level[done])
            if self._edged:
                earlier = np.abs(coarse - self.cell_risk(factor, coarser=2)) * (self._level > 1)
                error = np.maximum(error, _FASTEST_AT_EDGES * earlier)
            allowed = tolerance * max(risk.sum(), floor)
            most = _MOST_IN_FEW_CELLS if self._count.sum() < _FEW_SAMPLES else _MOST_IN_CELL
            open_ = (self._level < len(_ORDERS) - 1) & (self._count < most) & (error > 0)
            if error[open_].sum() <= allowed or self._count.sum() > _MOST_SAMPLES:
                return float(error.sum())
            # What is skipped is lost for sure, and so gets the smaller share of the tolerance.
            new = _largest(error * skipped, 0.2 * allowed)
            # The total is known only from below, so that the first rounds would take too many.
            new = new[: max(_FIRST_CELLS, 4 * np.count_nonzero(~skipped))]
            self._raise(np.sort(np.concatenate([new, _largest(error * (open_ & ~skipped), 0.6 * allowed)])))

    def _raise(self, cells: Index) -> None:
        self._sample(cells[self._level[cells] == 0], 0)
        self._level[cells] += 1
        for level in np.unique(self._level[cells]):
            self._sample(cells[self._level[cells] == level], int(level))

    def _sample(self, cells: Index, level: int) -> None:
        new = cells[self._sampled[level, cells] == 0]
        expected = np.maximum(5 * self._count[new], 8)
        blocks = np.split(new, np.flatnonzero(np.diff(np.cumsum(expected) // _BLOCK)) + 1)

        def unseen(samples: Samples) -> bool:  # kept samples may serve several blocks
            cells, _, sizes = samples.grouping
            with _CLAIMING:
                known = self._sampled[level, cells].any()
                self._sampled[level, cells] = sizes
            return not known

        def batches(block: Index) -> list[Batch]:
            block = block[self._sampled[level, block] == 0]
            pieces = filter(unseen, self._sampler(block, _ORDERS[level])) if len(block) else ()
            return [Batch.of(level, samples, self._respond(samples)) for samples in pieces]

        made: list[Batch] = []
        for some in in_turn(batches, blocks if len(new) else []):
            progress.report(f"Integrating over the {self.density.domain} at {len(new):,} places")
            made += some
        self._batches += sorted(made, key=lambda batch: batch.cells[:1].tolist())
        self._count[cells] = self._sampled[level, cells]


def _error(fine: Field, coarse: Field, bound: Field, level: Index) -> Field:
    """The difference of two rules; more where they are so far apart that both may have missed a peak."""
    growth = fine / np.maximum(coarse, 1e-12 * fine + 1e-300)
    unseen = np.where(fine > 0, fine * (growth - 1), bound * (level < _TRUSTED_ZERO))
    return np.maximum(np.abs(fine - coarse), np.minimum(unseen, bound - fine))


def _largest(error: Field, rest: float) -> Index:
    """The cells with the largest errors, largest first, so that the others add up to ``rest`` at most."""
    (cells,) = np.nonzero(error > 0.1 * rest / max(len(error), 1))
    cells = cells[np.argsort(error[cells], kind="stable")]
    return cells[np.cumsum(error[cells]) > 0.9 * rest][::-1]
