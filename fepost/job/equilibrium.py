"""From ``equilibrate`` in a ``[[layer]]`` to layers that are in balance on the part.

It is imported only by jobs that ask for it, since scikit-fem and pyamg are an extra.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fepost.core import progress
from fepost.core.arrays import Field
from fepost.core.errors import InputError, listing
from fepost.core.tensors import to_matrix
from fepost.job.context import Context
from fepost.job.keys.layer import EquilibrateSpec, LayerSpec
from fepost.job.places import on_surface
from fepost.job.sets import elements_of_material
from fepost.job.supports import supports
from fepost.layer.blend import profiles_of, with_profiles
from fepost.layer.equilibrium.elastic import ElasticPart
from fepost.layer.equilibrium.gauges import Gauge, gauge
from fepost.layer.equilibrium.matching import Eigenstress, Equilibrium, equilibrate
from fepost.layer.layer import Layer
from fepost.layer.layers import Layers
from fepost.mesh.mesh_body import MeshBody

MOST_UNKNOWNS = 600_000
_MISMATCH = 0.01  # of a profile's peak
_LARGE_CHANGE = 0.5


def equilibrated(layers: Sequence[Layer], specs: Sequence[LayerSpec], context: Context) -> Layers:
    chosen = {i: spec.equilibrate for i, spec in enumerate(specs) if spec.equilibrate}
    place, constants = f"layer.{min(chosen)}.equilibrate", chosen[min(chosen)]
    for i, spec in chosen.items():
        _check_layer(layers[i], specs[i], f"layer.{i}.equilibrate")
        if spec.model_dump(exclude={"at"}) != constants.model_dump(exclude={"at"}):
            remedy = f"Give those of {place}"
            raise InputError(
                "the layers differ in their elastic constants", remedy, place=f"layer.{i}.equilibrate"
            )
    body, model = _checked_body(context, place), context.job.model
    assert model
    young, poisson = _constants(constants, body, context, place)
    eigenstress = Eigenstress.of(layers, list(chosen))
    part_key = (body, constants.model_dump_json(exclude={"at"}))

    def elastic_part() -> tuple[ElasticPart, list[str]]:
        progress.report("Assembling the part's stiffness")
        held, clamped = supports(model, context.mesh, body)
        part = ElasticPart(context.mesh, body, young, poisson, held)
        return part, list(_doubts_about_part(part, clamped))

    def solve() -> tuple[Equilibrium, list[Gauge], list[str]]:
        gauges = list(_gauges(eigenstress, specs, body, context))
        part, doubts = context.remember(("stiffness", *part_key), elastic_part)
        return equilibrate(part, eigenstress, gauges), gauges, doubts

    settings = [
        s.model_dump_json(include={"on", "fade", "direction", "axis", "blend", "equilibrate"}) for s in specs
    ]
    tables = [(i, p.depth.tobytes(), p.residual.tobytes()) for i in chosen for p in profiles_of(layers[i])]
    places = [measured.at for i in chosen for measured in specs[i].measured or ()]
    try:
        result, gauges, doubts = context.remember(
            ("equilibrium", *part_key, *settings, *tables, *places), solve
        )
    except InputError as fault:
        raise fault.at(None, place) from None
    context.warnings.extend(doubts)

    balanced = [replace(layer, skin=result.skins.get(i)) for i, layer in enumerate(layers)]
    for one, change in zip(gauges, result.changes, strict=True):
        profiles = list(profiles_of(balanced[one.layer]))
        profiles[one.place] = replace(profiles[one.place], residual=profiles[one.place].residual + change)
        balanced[one.layer] = with_profiles(balanced[one.layer], profiles)
    final = Layers(balanced, result.stress)
    _report(final, layers, gauges, result, context)
    return final


def _check_layer(layer: Layer, spec: LayerSpec, place: str) -> None:
    if spec.fitted or layer.field:
        cause = "a fitted or mapped field is already what the part carries"
        raise InputError(cause, "Remove equilibrate: it is for profiles", place=place)
    if not any(profile.residual.any() for profile in profiles_of(layer)):
        raise InputError("the layer has no residual stress", "Give it a profile, or remove this", place=place)
    if spec.measured and spec.equilibrate and spec.equilibrate.at:
        raise InputError("each measured profile has its own place", "Remove at", place=place)


def _checked_body(context: Context, place: str) -> MeshBody:
    body, mesh = context.body, context.mesh
    if not isinstance(body, MeshBody):
        raise InputError("it needs elements, which points and contacts lack", "Remove it", place=place)
    if not len(body.surface):
        raise InputError("the model has no free surface", "Check `symmetry` and `cuts`", place=place)
    if (count := len(body.elements.used_nodes) * body.elements.dimension) > MOST_UNKNOWNS:
        cause = f"the mesh has {count:,} unknowns, and the limit is {MOST_UNKNOWNS:,}"
        raise InputError(cause, "Use mirror planes, a submodel or a coarser mesh", place=place)
    if mesh.joined_faces is not None and len(mesh.joined_faces):
        raise InputError("shells meet at a fold, where they share no nodes", "Use a solid model", place=place)
    if len(flat := np.flatnonzero(body.element_volume <= 0)):
        cause = f"all elements carry load, but {listing(mesh.element_names(flat))} are inverted or flat"
        raise InputError(cause, "Mend the mesh", place=place)
    return body


def _constants(spec: EquilibrateSpec, body: MeshBody, context: Context, place: str) -> tuple[Field, Field]:
    young, poisson = np.full(len(body.elements), spec.young), np.full(len(body.elements), spec.poisson)
    mesh = context.mesh
    for name, own in spec.sets.items():
        rows = elements_of_material(mesh, name, f"{place}.sets")
        young[rows], poisson[rows] = own.young, own.poisson
    if not spec.sets and mesh.material is not None and np.ptp(mesh.material):
        context.warnings.append(
            "The part has several materials, but is balanced with one stiffness. If they differ in it, give "
            "`sets` under `equilibrate`."
        )
    return young, poisson


def _gauges(
    eigenstress: Eigenstress, specs: Sequence[LayerSpec], body: MeshBody, context: Context
) -> Iterator[Gauge]:
    for i in eigenstress.chosen:
        layer, spec = eigenstress.layers.layers[i], specs[i]
        places = {f"layer.{i}.measured.{k}.at": measured.at for k, measured in enumerate(spec.measured or ())}
        if spec.equilibrate and spec.equilibrate.at:
            places[f"layer.{i}.equilibrate.at"] = spec.equilibrate.at
        for k, (place, at) in enumerate(places.items()):
            profile = profiles_of(layer)[k]
            if not np.ptp(profile.residual, axis=1).any() and spec.measured:
                continue
            found = gauge(body, layer, (i, k), profile, *on_surface(at, context, place))
            if not found:
                cause = "the profile has no row above its core that lies well within the part here"
                raise InputError(cause, "Check its depths, or write equilibrate = true", place=place)
            if eigenstress.weight(found, found.samples).min() < 0.99:
                cause = "the point lies outside the layer's zone, where that fades, or beneath a later layer"
                raise InputError(cause, "Give the place at which the profile was measured", place=place)
            yield found


def _doubts_about_part(part: ElasticPart, clamped: list[str]) -> Iterator[str]:
    if clamped:
        yield (
            f"The cut {listing(clamped)} is not flat, and is clamped to balance the residual stress. If the "
            "part beyond it is not stiff and far away, the core takes up too little tension."
        )
    if part.pieces > 1:
        yield f"The mesh is {part.pieces} pieces that share no nodes. Each is balanced on its own."
    if not all(block.shape.quadratic for block in part.mesh.blocks):
        yield (
            "Linear elements are too stiff in bending, so the balancing stress of thin walls is inexact "
            "unless there are many of them through the wall. Use quadratic elements."
        )


def _report(
    final: Layers, measured: Sequence[Layer], gauges: Sequence[Gauge], result: Equilibrium, context: Context
) -> None:
    places, body = [], result.stress.body
    for one, change in zip(gauges, result.changes, strict=True):
        profile, depth = profiles_of(measured[one.layer])[one.place], one.samples.depth
        peak, name = np.abs(profile.residual).max(), f"Layer {one.layer}"
        shown, wanted = one.read(final.at(one.samples).residual_tensor()), profile.at(depth)[0]
        mismatch = float(np.abs(shown - one.read((wanted[..., None] * one.units).sum(axis=0))).max())
        at = (one.samples.position[0] + depth[0] * one.samples.normal[0]).round(6) + 0
        places.append(
            {
                "layer": one.layer,
                "position": at.tolist(),
                "matched_depth": float(depth[-1]),
                "mismatch": mismatch,
                "largest_change": float(np.abs(change).max()),
            }
        )
        if mismatch > _MISMATCH * peak:
            context.warnings.append(
                f"{name}: at {at.tolist()} the part misses the profile by {mismatch:.0f} MPa."
            )
        if one.cut_short:
            context.warnings.append(
                f"{name}: at {at.tolist()} the profile is matched only down to {depth[-1]:g} mm. Deeper rows "
                "lie in the inner half of the section, or nearer to another surface."
            )
        if np.abs(change).max() > _LARGE_CHANGE * peak:
            context.warnings.append(
                f"{name}: to agree at {at.tolist()}, the profile had to change by {np.abs(change).max():.0f} "
                "MPa, and thicker sections get nearly all of that. Check that it was measured on this part."
            )
    (sites,) = np.nonzero(body.site_samples.element >= 0)
    principal = np.linalg.eigvalsh(to_matrix(result.stress.values[sites]))
    largest = np.abs(principal).max(axis=1).argmax()
    context.facts["equilibrium"] = {
        "unknowns": len(body.elements.used_nodes) * body.elements.dimension,
        "iterations": result.iterations,
        "mismatch": max((place["mismatch"] for place in places), default=None),
        "largest_correction": float(principal[largest, np.abs(principal[largest]).argmax()]),
        "position": body.site_samples.position[sites[largest]].tolist(),
        "places": places,
    }
