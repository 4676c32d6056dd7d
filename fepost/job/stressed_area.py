"""From ``[stressed_area]`` to the rating of a job's surface, and what to distrust about it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost.assessment.problem import Problem
from fepost.assessment.stressed_surface import StressedSurface, stressed_surface
from fepost.core.arrays import Field
from fepost.core.errors import InputError
from fepost.job.keys.stressed_area import StressedAreaSpec
from fepost.job.layers import build_zone
from fepost.job.schema import Job
from fepost.layer.layers import CORE
from fepost.life.sn_line import SNLine
from fepost.life.stressed_area import AccumulatedArea, Rating, SizeEffect
from fepost.life.walker import Measure
from fepost.loading.loads import Loading
from fepost.mesh.mesh import Mesh
from fepost.mesh.mesh_body import MeshBody

PLACE = "stressed_area"
_MISSED_PEAK = 0.9  # of the peak: below it, the quantile has cut off more than an artefact
_PLAUSIBLE = (10, 20_000)  # MPa


def measure_of(spec: StressedAreaSpec) -> Measure:
    return Measure(spec.measure, spec.gamma, spec.multiaxiality, spec.residual, spec.clip, spec.modulus_ratio)


def size_effect_of(spec: StressedAreaSpec) -> SizeEffect:
    return SizeEffect(spec.threshold, spec.exponent, spec.reference_area, spec.quantile)


def line_of(spec: StressedAreaSpec) -> SNLine | None:
    line = spec.sn_line
    return SNLine.through(line.stress, line.cycles, line.slope, line.scatter_range or 1) if line else None


def total_area(surface: StressedSurface, spec: StressedAreaSpec) -> float:
    """The area that the quantile refers to."""
    total = surface.whole_area if spec.quantile_of == "surface" else surface.area
    if (1 - spec.quantile) * total >= surface.area:
        cause = f"its {surface.area:.3g} mm² are less than the quantile leaves out of the whole surface"
        raise InputError(cause, 'Set quantile_of = "subset"', place=f"{PLACE}.on")
    return total


@dataclass(frozen=True, eq=False)
class Rated:
    parameter: Field  # of each sample
    accumulated: AccumulatedArea
    total_area: float
    rating: Rating


def rate(surface: StressedSurface, spec: StressedAreaSpec) -> Rated:
    parameter = measure_of(spec)(surface.cycle).parameter
    accumulated, total = AccumulatedArea(parameter, surface.samples.weight), total_area(surface, spec)
    return Rated(parameter, accumulated, total, size_effect_of(spec)(accumulated, total))


def check_two_states(loading: Loading) -> None:
    """Of the loads as given: a spectrum's envelope may have a further step."""
    if not loading.in_phase:
        remedy = "Give two solved states with `frames`, or loads that rise and fall together"
        raise InputError("the highly stressed area needs a cycle between two states", remedy, place="load")


class StressedArea:
    """The surface is sampled and rated when first asked for."""

    def __init__(self, problem: Problem, mesh: Mesh, spec: StressedAreaSpec) -> None:
        if not problem.body.area:
            remedy = "Give the points an area" if mesh.cloud else "Check `region` and `cuts`"
            raise InputError("the highly stressed area needs a free surface", remedy, place=PLACE)
        self.problem, self.spec, self.measure = problem, spec, measure_of(spec)
        self.zone = build_zone(spec.on, mesh, problem.body, f"{PLACE}.on") if spec.on else None

    @cached_property
    def surface(self) -> StressedSurface:
        surface = stressed_surface(self.problem, self.zone)
        if not surface.area:
            raise InputError("too little free surface lies there", "Widen it", place=f"{PLACE}.on")
        return surface

    @cached_property
    def rated(self) -> Rated:
        return rate(self.surface, self.spec)

    @property
    def level(self) -> float:
        return self.spec.threshold * self.rated.rating.p_max


def doubts(job: Job, area: StressedArea) -> Iterator[str]:
    problem, spec, p_max, peak = area.problem, area.spec, area.rated.rating.p_max, area.rated.accumulated.peak
    if p_max < _MISSED_PEAK * peak:
        yield (
            f"The area quantile cuts the damage parameter from a peak of {peak:.4g} to {p_max:.4g} MPa. If "
            "the peak is a real notch, the life is too long: raise `quantile`, or choose the surface with "
            '`on` and set quantile_of = "subset".'
        )
    if not peak:
        yield "The rated surface is never in tension, or its stress does not change: it takes no damage."
    elif p_max and not _PLAUSIBLE[0] < p_max < _PLAUSIBLE[1]:
        yield f"A damage parameter of {p_max:.3g} MPa suggests another unit. Check it, and the load."
    if spec.gamma < 0.5:
        yield f"A gamma of {spec.gamma:g} is outside the range of 0.5 to 1 that the model was tested in."
    if spec.modulus_ratio < 1:
        yield "`modulus_ratio` is Young's modulus over the deformation modulus, and so usually above 1."
    if spec.clip and spec.multiaxiality != "uniaxial":
        yield "`clip` acts only on the uniaxial measures."
    life = job.life
    if life and life.cycles and not ((line := line_of(spec)) and line.deviation):
        yield "The highly stressed area has a survival at `cycles` only if its line has a scatter_range."
    if (life and life.spectrum) or any(load.history or len(load.frames or ()) > 2 for load in job.load):
        yield "The highly stressed area rates only the stated load's largest cycle, as a constant amplitude."
    layers = problem.layers.layers
    if spec.residual == "none" and any(layer.profile or layer.varying or layer.field for layer in layers):
        yield 'With residual = "none", the highly stressed area ignores the layers\' residual stress.'
    if any(layer.micro_notch for layer in layers):
        yield "The micro-notch raises the damage parameter too. The S-N line must have been fitted with one."
    if any(layer.roughness or np.ptp(layer.between(0, CORE).hardening) for layer in layers):
        yield "Hardening and roughness do not enter the highly stressed area: its S-N line holds them."
    if len(problem.materials) > 1:
        yield "The highly stressed area treats all materials alike. Choose one with `on` or `region`."
    if isinstance(problem.body, MeshBody) and problem.body.elements.kind == "plane-stress":
        yield "In a plane-stress model the highly stressed area lacks the flat sides, and so is too small."
