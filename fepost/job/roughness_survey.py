"""What ``fepost roughness`` finds, as plain data."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from fepost.core.errors import InputError
from fepost.job.keys.roughness import SurveySpec
from fepost.job.roughness import checked_factor, fatigue_limit
from fepost.job.topography import micro_notch_of, parameters_of, settings_of
from fepost.topography import factors
from fepost.topography.analysis import Analysis
from fepost.topography.parameters import RATIOS, material_curve
from fepost.topography.surface import MICRONS


def survey(spec: SurveySpec) -> tuple[dict[str, Any], Analysis | None]:
    if not (spec.file or (spec.tensile_strength and spec.Rz and not spec.averaging)):
        raise InputError("there is no surface", "Name a measured file; or give --rz and --tensile-strength")
    if not spec.tensile_strength and (
        spec.notch_factor or spec.stress_concentration or spec.group or spec.radius_from
    ):
        raise InputError("the roughness factors need the tensile strength", "Add --tensile-strength")
    length = spec.averaging
    if isinstance(length, str):
        length = factors.el_haddad_length(fatigue_limit(spec.fatigue_limit, spec.tensile_strength)) / MICRONS
    if spec.file:
        analysis = Analysis(Path(spec.file), settings_of(spec))
        figures, parameters = _measured(analysis, length), parameters_of(analysis, spec)
        warnings = list(analysis.warnings)
    else:
        analysis, parameters, warnings = None, spec.parameters, spec.doubts_about_units()
        figures = {name: parameters[name] for name in ("Ra", "Rz", "Rt", "Rv")}
    if strength := spec.tensile_strength:
        metal = factors.Metal(strength, fatigue_limit(spec.fatigue_limit, strength), spec.group or "steel")
        figures |= _factors(spec, parameters, metal)
        warnings += factors.doubts_about_factor("all", parameters, metal)
    return figures | {"warnings": warnings}, analysis


def _measured(analysis: Analysis, averaging: float | None) -> dict[str, Any]:
    figures, result, notch = dict(analysis.roughness), analysis.evaluation, micro_notch_of(analysis)
    areal = result.areal() if result.texture.is_map else {}
    return (
        figures
        | areal
        | {
            "material_curve": {
                "ratio": RATIOS[::5].round(2).tolist(),
                "height": material_curve(result.profiles)[::5].tolist(),
            },
            "measurement": analysis.measurement,
            "micro_notch": asdict(notch.averaged(averaging) if averaging else notch),
            "micro_notch_method": analysis.notch_method | {"averaging": averaging},
        }
    )


def _factors(spec: SurveySpec, parameters: dict[str, Any], metal: factors.Metal) -> dict[str, Any]:
    plain = {
        method: checked_factor(method, parameters, metal)
        for method in factors.METHODS
        if not factors.lacking(method, parameters)
    }
    combined = {
        name: {method: combine(factor, notch) for method, factor in plain.items()}
        for name, combine in factors.COMBINATIONS.items()
        if (notch := spec.notch_for(name))
    }
    return {"material": asdict(metal), "factors": plain, "combined": combined}
