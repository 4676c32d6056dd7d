"""Warnings about a problem, or its outcome, that lies outside the range of the methods."""

from collections.abc import Iterator

import numpy as np

from fepost.assessment.local import cycle_at
from fepost.assessment.outcome import Outcome
from fepost.assessment.problem import Problem
from fepost.core.errors import listing
from fepost.job.defect_validity import doubts_about_ways
from fepost.layer.blend import profiles_of
from fepost.layer.fitted import Fitted
from fepost.layer.layer import Layer
from fepost.mesh.field import StressField
from fepost.mesh.mesh import Mesh
from fepost.mesh.mesh_body import MeshBody
from fepost.mesh.stress import NodeStress
from fepost.readers.depth_line import LineCloud
from fepost.survival.deterministic import NoStrength

_PLAUSIBLE_SAFETY = (0.05, 200)
_LARGEST_ERROR = 0.01
_LARGEST_RISK_ERROR = 0.1
_DEEPEST_MICRO_NOTCH = 0.1  # mm


def doubts_about(problem: Problem, mesh: Mesh) -> Iterator[str]:
    if isinstance(problem.body, MeshBody):
        yield from _doubts_about_mesh(problem, problem.body, mesh)
    yield from doubts_about_ways(problem)
    known: tuple[str, ...] = ()  # a depth line's table may be a layer's profile too
    if isinstance(mesh.cloud, LineCloud):
        yield from _doubts_about_line(problem, mesh.cloud)
        known = (f"these columns are not used: {listing(mesh.cloud.stress_headers)}.",)
    for i, layer in enumerate(problem.layers.layers):
        yield from (w for profile in profiles_of(layer) for w in profile.warnings if not w.endswith(known))
        yield from (f"Layer {i}: {doubt}" for doubt in _doubts_about_layer(problem, layer))
        if any(later.zone is None for later in problem.layers.layers[i + 1 :]):
            yield f"Layer {i} has no effect, since a later one covers the whole surface. Give that one `on`."


def _doubts_about_line(problem: Problem, line: LineCloud) -> Iterator[str]:
    if line.has_layer and not problem.layers.layers:
        yield (
            "The depth line's hardness and residual stress are not used. For that, name its table as the "
            "`profile` of a [[layer]] too."
        )
    if any(layer.field for layer in problem.layers.layers):
        yield "A depth line reads a mapped field on the z axis, from the origin inwards. Place it there."
    if problem.domains and problem.body.area == 1:
        yield (
            "Survival is that of 1 mm² of surface above the depth line. A larger area endures less: give it, "
            "in mm², as `copies` under [model]."
        )
    if problem.grading.breaks and line.end < problem.grading.breaks[-1] * 0.999:
        yield f"The depth line ends at {line.end:g} mm, within the layer. Nothing beneath is assessed."


def _doubts_about_mesh(problem: Problem, body: MeshBody, mesh: Mesh) -> Iterator[str]:
    fields = [field for field in problem.fields if isinstance(field, StressField)]
    if any(field.is_stepwise for field in fields) or mesh.has_constant_strain(body.assessed):
        yield (
            "Some elements carry a single stress, which misses the rise towards the surface: the part seems "
            "stronger than it is unless the mesh is very fine. Use quadratic elements."
        )
    if mesh.material is not None:
        for _, rows in problem.by_material(body.assessed_elements):
            present = np.unique(mesh.material[body.assessed_elements[rows]])
            if len(present := present[present >= 0]) > 1:
                yield (
                    f"The materials {listing(mesh.material_names[i] for i in present)} get one strength. "
                    "Give each its own under [material.sets.NAME], or choose one with `region`."
                )
    meet = len(body.sites.node) > len(body.elements.points)
    if meet and problem.material_of is not None and any(isinstance(f.stored, NodeStress) for f in fields):
        yield "Stress at nodes is averaged where materials meet. Use results at integration points."
    if body.elements.kind == "plane-stress" and (problem.layers.layers or "surface" in problem.domains):
        yield (
            "In a plane-stress model only the edges are surface: the two flat sides get no layer and no "
            "surface risk. Use a solid model where they matter."
        )


def _doubts_about_layer(problem: Problem, layer: Layer) -> Iterator[str]:
    profiles = [layer.varying.shape] if isinstance(layer.varying, Fitted) else profiles_of(layer)
    notch, core_depth = layer.micro_notch, max((profile.core_depth for profile in profiles), default=0)
    deepest = np.inf
    if isinstance(problem.body, MeshBody):
        deepest = problem.body.depth_range[1].max()
        if not len(problem.body.surface):
            yield "the model has no free surface, so it has no effect."
    if core_depth > deepest:
        yield (
            f"the profile changes down to {core_depth:g} mm, deeper than any point of the part. "
            "If its depths are in another unit, say so in the header: depth [um]."
        )
    if notch and notch.half_depth > _DEEPEST_MICRO_NOTCH:
        yield f'a half depth of {notch.half_depth:g} mm suggests another unit. Write it like "2.2 um".'
    scatters = (notch and notch.std) or any(
        p.residual_std.any() or p.hardening_spread.any() for p in profiles
    )
    if scatters and not any(model.uses_layer_scatter for model in problem.models):
        yield f"its scatter is not used by the {problem.model.name} model, only by the normal one."


def doubts_about_outcome(
    outcome: Outcome, survivals: tuple[float, ...], error: float | None
) -> Iterator[str]:
    if isinstance(outcome.problem.model, NoStrength):
        return
    safety = outcome.safety_factor
    if safety == 0:
        yield "Residual or fixed stress alone exceeds the local strength, so the safety factor is given as 0."
    elif np.isinf(safety):
        yield "No load factor brings the equivalent stress up to the strength. Check the loads and the frame."
    elif not _PLAUSIBLE_SAFETY[0] < safety < _PLAUSIBLE_SAFETY[1]:
        keys = '`amplitude`, and `stress_unit` under [model], such as "Pa"'
        yield (
            f"A safety factor of {safety:.3g} suggests another unit of stress, or a load that is not to "
            f"scale. Check {'the load and the strength' if outcome.problem.at_load else keys}."
        )
    for spot in outcome.hot_spots[:1]:
        material, local = cycle_at(outcome.problem.ways[spot.way], spot.sample)
        amplitude, mean = local.loads.amplitude_and_mean(1)
        yield from material.criterion.warnings_at(amplitude[0], (mean + local.residual_at(1))[0])
    factors = {survival: outcome.limit(survival).factor for survival in survivals}
    for way, step in outcome.steps.items():
        if step <= max([1, *factors.values()]):
            model = outcome.ways[way].problem.model
            name = f"given {model.mechanism}" if model.mechanism else f"{model.name} check"
            yield (
                f"The {name} has no scatter, and reaches its limit at a load factor of {step:.4g}. From "
                "there on failure is taken as certain, so no load factor is higher."
            )
    if unreached := [survival for survival, factor in factors.items() if factor == 0]:
        yield f"Even without load, survival is below {listing(unreached)}, so that load factor is given as 0."
    if unbroken := [survival for survival, factor in factors.items() if np.isinf(factor)]:
        yield f"No load factor brings survival down to {listing(unbroken)}."
    if error and error > _LARGEST_ERROR:
        yield f"The integration error on the load factors may be as large as {error:.1%}."
    elif outcome.risk_error > _LARGEST_RISK_ERROR:
        yield f"The integration error on the stated load's risk may reach {outcome.risk_error:.0%}."


def doubts_about_solver_points(outcome: Outcome) -> Iterator[str]:
    """A layer is seen only if it changes slowly compared with the depth of the outermost points."""
    problem, risk = outcome.problem, outcome.risk
    skin = max(model.skin for model in problem.models)
    if skin and problem.layers.layers and risk["volume"] and not risk["surface"]:
        yield (
            f"No point with any risk is known to lie in the outer {skin:g} mm, so survival_surface reads 1, "
            "and all risk counts as the volume's. That does not mean that the surface is safe."
        )
    if np.isinf(finest := problem.layers.finest_depth):
        return
    if isinstance(body := problem.body, MeshBody):
        at_surface = np.isin(np.arange(len(body.assessed)), body.face_element)
        outermost = np.concatenate(
            [
                samples.depth.reshape(-1, count).min(axis=1)[at_surface[samples.element[::count]]]
                for samples, _, count in problem.solver_points()
            ]
        )
        typical = float(np.median(outermost)) if len(outermost) else 0
        remedy = 'Remove integration = "solver-points".'
    else:
        points = next(problem.solver_points()).samples
        beneath = points.depth[(points.depth > 0) & (points.weight > 0)]
        typical, remedy = (
            beneath.min() if len(beneath) else 0,
            "Give points that are graded by depth, or a mesh.",
        )
    if typical > finest / 4:
        yield (
            f"The layer is thinner than the solver's points can see: it changes within {finest:.3g} mm, "
            f"and they begin about {typical:.3g} mm below the surface. The limit may be far too high. "
            + remedy
        )
