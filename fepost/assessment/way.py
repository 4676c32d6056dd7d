"""One way to fail: the integrals and the peaks of one criterion with one survival model."""

from collections.abc import Iterable, Iterator
from functools import cached_property, partial

from fepost.assessment.hot_spots import LISTED_SHARE, HotSpot, hot_spots
from fepost.assessment.integral import Batch, Integral, ResolvedIntegral, Sampler
from fepost.assessment.peaks import Peaks, Source
from fepost.assessment.problem import Problem
from fepost.assessment.response import Density, respond, utilisation
from fepost.assessment.screening import Bounds, screen
from fepost.core import progress
from fepost.core.arrays import Field, Index
from fepost.mesh.samples import Samples
from fepost.survival.model import Domain

_SURFACE_ORDER = 2  # Gauss points per direction that go with the solver's points

SampleRisk = tuple[Domain, Index, Field, Field]  # with element, depth and risk


class Way:
    """Everything is worked out when first asked for, and samples are added as it needs them."""

    def __init__(self, problem: Problem, resolved: bool) -> None:
        self.problem = problem
        self._integrals, self.peaks = _resolved(problem) if resolved else _at_solver_points(problem)

    @property
    def integrals(self) -> list[Integral]:
        """Those in which risk arises."""
        return [self._integrals[domain] for domain in sorted(self.problem.domains)]

    @cached_property
    def stated(self) -> dict[Domain, tuple[Field, float]]:
        """For each domain, the cells' risk at the stated load and the error of their sum."""
        stated = {}
        for domain, integral in self._integrals.items() if self.problem.domains else ():
            error = integral.refine(1, self.problem.tolerance, self.negligible)
            stated[domain] = integral.cell_risk(1), error
        return stated

    @property
    def negligible(self) -> float:
        return max(model.negligible for model in self.problem.models)

    @cached_property
    def _sample_risk(self) -> list[SampleRisk]:
        return list(self._samples_with_risk(1)) if self.stated else []

    def _samples_with_risk(self, factor: float) -> Iterator[SampleRisk]:
        for domain in sorted(self.problem.domains):
            for cell, depth, risk in self._integrals[domain].sample_risk(factor):
                element = cell if domain == "volume" else self.problem.body.face_element[cell]
                yield domain, element, depth, risk

    @cached_property
    def risk(self) -> dict[Domain, float]:
        """At the stated load."""
        return self._divided(self._sample_risk)

    def risk_under(self, factor: float, floor: float) -> dict[Domain, float]:
        """At another load factor, resolved against a total of at least ``floor``."""
        for integral in self.integrals:
            integral.refine(factor, self.problem.tolerance, floor)
        return self._divided(self._samples_with_risk(factor))

    def _divided(self, samples: Iterable[SampleRisk]) -> dict[Domain, float]:
        shares: dict[Domain, float] = {"surface": 0.0, "volume": 0.0}
        for domain, _, depth, risk in samples:
            outer = (depth < self.problem.model.skin) | (domain == "surface")
            shares["surface"] += float(risk[outer].sum())
            shares["volume"] += float(risk[~outer].sum())
        return shares

    def domain_at(self, depth: float) -> Domain:
        return "surface" if depth == 0 or depth < self.problem.model.skin else "volume"

    def mechanism(self, domain: Domain) -> str:
        return self.problem.model.mechanism or domain

    def effective_size(self, domain: Domain) -> float | None:
        if not self.stated or not (
            self.problem.body.volume if domain == "volume" else self.problem.body.area
        ):
            return None
        peak = self.peaks.by_element(self._integrals[domain].density, 1).max()
        return float(self.stated[domain][0].sum() / peak) if peak > 0 else None

    @cached_property
    def safety_factor(self) -> float:
        progress.report("Seeking the highest utilisation")
        return self.peaks.safety_factor()

    @cached_property
    def element_utilisation(self) -> Field:
        return self.peaks.by_element(utilisation, 1, LISTED_SHARE)

    @cached_property
    def hot_spots(self) -> list[HotSpot]:
        """With their shares of this way's risk."""
        risk = [entry[1:] for entry in self._sample_risk]
        progress.report("Separating hot spots")
        return hot_spots(self.problem, self.peaks, self.element_utilisation, risk)


def _density(problem: Problem, domain: Domain) -> Density:
    return Density(domain, weighing=domain not in problem.domains)


def _resolved(problem: Problem) -> tuple[dict[Domain, Integral], Peaks]:
    body = problem.mesh_body

    def in_volume(elements: Index, order: int) -> list[Samples]:
        return body.volume_samples(elements, order, problem.grading)

    def on_surface(faces: Index, order: int) -> list[Samples]:
        return body.surface_samples(faces, order + 1)

    progress.report("Measuring depth")
    nodes = respond(problem, body.site_samples, [field.values for field in problem.fields])
    progress.report("Screening elements")
    inside, outside = screen(problem)
    cells: list[tuple[Domain, Bounds, Sampler]] = [
        ("volume", inside, in_volume),
        ("surface", outside, on_surface),
    ]
    edged = any(layer.zone for layer in problem.layers.layers)
    integrals: dict[Domain, Integral] = {
        domain: ResolvedIntegral(_density(problem, domain), bounds, sampler, partial(respond, problem), edged)
        for domain, bounds, sampler in cells
    }
    return integrals, Peaks(problem, [Source(body.site_samples, nodes, body.sites.rows)], inside)


def _at_solver_points(problem: Problem) -> tuple[dict[Domain, Integral], Peaks]:
    body = problem.body
    inside = [Source(s, respond(problem, s, stresses)) for s, stresses, _ in problem.solver_points()]
    samples = body.face_points(_SURFACE_ORDER)
    outside = [Source(samples, respond(problem, samples))]

    def integral(domain: Domain, cell_count: int, sources: list[Source]) -> Integral:
        return Integral(
            _density(problem, domain), cell_count, [Batch.of(1, s.samples, s.response) for s in sources]
        )

    integrals: dict[Domain, Integral] = {
        "volume": integral("volume", len(body.assessed), inside),
        "surface": integral("surface", len(body.face_element), outside),
    }
    return integrals, Peaks(problem, inside + outside * ("surface" in problem.domains))
