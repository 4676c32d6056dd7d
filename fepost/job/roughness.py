"""From the keys of a ``[[layer]]`` to its micro-notch or its roughness factor."""

from dataclasses import asdict
from math import inf
from typing import TYPE_CHECKING, Any

from fepost.core.errors import InputError
from fepost.core.hashing import sha256
from fepost.job.context import Context
from fepost.job.keys.roughness import MicroNotchSpec, RoughnessKeys, RoughnessSpec
from fepost.job.keys.topography import MeasuredKeys
from fepost.layer.micro_notch import MicroNotch
from fepost.layer.roughness import Roughness
from fepost.topography import factors
from fepost.topography.surface import MICRONS

if TYPE_CHECKING:
    from fepost.topography.analysis import Analysis


def build_finish(
    spec: RoughnessKeys, context: Context, place: str
) -> tuple[MicroNotch | None, Roughness | None]:
    if not (spec.micro_notch or spec.roughness):
        return None, None
    key, number = "roughness" if spec.roughness else "micro_notch", int(place.rpartition(".")[2])
    doubts: list[str] = []
    facts: dict[str, Any] = {}
    try:
        _check_contact(context, key, doubts)
        notch = _micro_notch(spec.micro_notch, context, facts, doubts) if spec.micro_notch else None
        roughness = _roughness(spec.roughness, context, facts, doubts) if spec.roughness else None
    except InputError as fault:
        raise (fault if fault.file else fault.at(None, f"{place}.{key}")) from None
    if _models(context) == ["defects"] and roughness:
        doubts.append(
            "its roughness has no effect, since the defects model ignores it. Add a model for the surface."
        )
    context.warnings.extend(f"Layer {number}: {doubt}" for doubt in doubts)
    if facts:
        context.facts.setdefault("roughness", []).append({"layer": number, **facts})
    return notch, roughness


def _check_contact(context: Context, key: str, doubts: list[str]) -> None:
    if not (contact := context.job.contact):
        return
    if contact.distribution in ("scaled", "rippled"):
        cause = f"{key} and the contact's {contact.distribution} pressure would count one roughness twice"
        raise InputError(cause, "Keep one")
    if contact.table:
        doubts.append("if the table of pressure is that of a rough surface, its roughness counts twice.")
    if key == "roughness":
        doubts.append("roughness factors come from tests in tension and bending, not from rolling contact.")


def _analysis(spec: MeasuredKeys, context: Context) -> "Analysis":
    from fepost.job.topography import Analysis, settings_of  # its numerics take a while to load

    assert spec.file
    path, settings = context.file(spec.file), settings_of(spec)
    content = sha256(path) if path.is_file() else None
    return context.remember((type(spec), path, content, settings), lambda: Analysis(path, settings))


def _micro_notch(
    spec: MicroNotchSpec, context: Context, facts: dict[str, Any], doubts: list[str]
) -> MicroNotch:
    if spec.file:
        from fepost.job.topography import micro_notch_of

        notch = micro_notch_of(analysis := _analysis(spec, context))
        doubts += analysis.warnings
        facts |= {"file": spec.file, "micro_notch_method": analysis.notch_method}
    else:
        assert spec.factor and spec.half_depth
        notch = MicroNotch(spec.factor, spec.half_depth, spec.std)
    if spec.averaging:
        length = spec.averaging
        if isinstance(length, str):
            limits = [
                fatigue_limit(values.fatigue_limit, values.tensile_strength) for values in context.values
            ]
            length = factors.el_haddad_length(max(limits)) / MICRONS
            if len(set(limits)) > 1:
                doubts.append(
                    "of several materials, the one with the shortest El Haddad length counts for all."
                )
        facts |= {"averaging": length, "before_averaging": notch.factor}
        notch = notch.averaged(length)
    if facts:
        facts["micro_notch"] = asdict(notch)
    return notch


def fatigue_limit(stated: float | None, tensile_strength: float | None) -> float:
    """Of a plain specimen, for El Haddad's length."""
    if limit := stated or factors.ENDURANCE_RATIO * (tensile_strength or 0):
        return limit
    raise InputError(
        "El Haddad's length needs a fatigue limit or a tensile strength", "Give one, or a length"
    )


def checked_factor(method: str, parameters: dict[str, Any], metal: factors.Metal) -> float:
    if (factor := factors.roughness_factor(method, parameters, metal)) < 0.1:
        cause = f"the {method} factor is {factor:.2g} at {metal.tensile_strength:g} MPa"
        raise InputError(cause, "Check the units of the roughness and of the tensile strength")
    return factor


def _roughness(spec: RoughnessSpec, context: Context, facts: dict[str, Any], doubts: list[str]) -> Roughness:
    metals = []
    for values in context.values:
        if not (strength := values.tensile_strength):
            whose = "each material" if len(context.values) > 1 else "[material]"
            raise InputError(
                "a roughness factor needs the tensile strength", f"Add tensile_strength to {whose}"
            )
        group = spec.group or (values.estimate if values.estimate in factors.GROUPS else None) or "steel"
        metals.append(factors.Metal(strength, fatigue_limit(values.fatigue_limit, strength), group))
    parameters = spec.parameters
    if spec.file:
        from fepost.job.topography import parameters_of

        parameters = parameters_of(analysis := _analysis(spec, context), spec)
        doubts += analysis.warnings
        facts |= {"file": spec.file} | {
            key: analysis.roughness[key] for key in ("profile", "class", "cutoff")
        }
        if factors.lacking(spec.method, parameters):
            cause = f"the {spec.method} factor needs a valley radius, and the trace gives none"
            raise InputError(cause, "Measure a longer one, or choose fkm")
    doubts += spec.doubts_about_units()
    plain, metal = min(
        ((checked_factor(spec.method, parameters, m), m) for m in metals), key=lambda pair: pair[0]
    )
    doubts += factors.doubts_about_factor(spec.method, parameters, metal)
    if len(set(metals)) > 1:
        doubts.append(
            f"of several materials, the lowest roughness factor counts for all: {plain:.3f}, at a tensile "
            f"strength of {metal.tensile_strength:g} MPa."
        )
    factor = plain
    if spec.combination:
        factor = factors.COMBINATIONS[spec.combination](plain, spec.notch_for(spec.combination) or 1)
        if any(layer.roughness is spec and not layer.on for layer in context.job.layer):
            doubts.append(
                "the combined roughness factor holds only in its notch, but acts on the whole surface. "
                "Keep the layer to the notch with `on`."
            )
    at_surface = _has_surface_strength(context)
    facts |= {
        "method": spec.method,
        "factor": factor,
        "plain_factor": plain,
        "combination": spec.combination,
        "acts_on": "surface" if at_surface else "all beneath",
        "tensile_strength": metal.tensile_strength,
        "group": metal.group,
        **{name: value for name, value in parameters.items() if value is not None},
    }
    return Roughness(factor, 0.0 if at_surface else inf)


def _models(context: Context) -> list[str]:
    return list(context.job.assessment.models) or [context.materials[0].model.name]


def _has_surface_strength(context: Context) -> bool:
    """Whether every model sees a factor that acts at the surface alone."""
    job, cloud = context.job, context.mesh.cloud and not context.job.contact
    if job.assessment.integration != "resolved":
        return False
    seeing = {"defects"} | (set() if cloud else {"deterministic"})
    if all(values.weibull_surface for values in context.values):
        seeing.add("weibull")
    return set(_models(context)) <= seeing
