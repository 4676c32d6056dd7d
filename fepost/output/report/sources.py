"""Where the methods of a job come from, and what its numbers take for granted."""

from collections.abc import Iterator
from typing import Any

from fepost.job.setup import Setup
from fepost.output.terminal import has_strength, model_names

_LEPPER = (
    "K. Lepper, Entwicklung einer Auslegungsmethodik für ermüdungsfeste Stahlbauteile unter Berücksichtigung "
    "von fertigungsabhängigen Werkstoffzuständen, dissertation, KIT, 2016. The integration is fepost's own."
)
_GEILEN = (
    "M. B. Geilen, Zum Verhalten eigenspannungsbehafteter, biegebeanspruchter Federelemente unter einmaliger "
    "und zyklischer Belastung, dissertation, TU Darmstadt, 2022."
)
_CRITERIA = {
    "dang-van": "Dang Van: the shear amplitude and the hydrostatic stress. Equations 6.25 to 6.29 in Lepper.",
    "von-mises": "Von Mises amplitude, with a signed von Mises mean. Equations 6.12 and 6.13 in Lepper.",
    "critical-plane": "The worst plane for normal and shear stress together. Equations 2.6, 2.7 and 6.21 in "
    "Lepper.",
    "dang-van-no-credit": "Dang Van, without a credit for hydrostatic pressure.",
    "findley": "Findley: shear amplitude and highest normal stress, on the worst plane.",
    "matake": "Matake: shear amplitude and highest normal stress, on the plane of the largest shear.",
    "mcdiarmid": "McDiarmid: the same plane as Matake's, with the normal stress over the tensile strength.",
    "crossland": "Crossland: the deviator's amplitude and the highest hydrostatic stress.",
    "sines": "Sines: the deviator's amplitude and the mean hydrostatic stress.",
    "papadopoulos": "Papadopoulos: the shear amplitude over all planes, and the highest hydrostatic stress.",
    "liu-zenner": "Liu and Zenner: shear and normal stress, averaged over all planes.",
    "max-principal": "The amplitude and the mean of the normal stress, on the worst plane.",
    "signed-von-mises": "The amplitude and the mean of von Mises stress, signed by the hydrostatic stress.",
}
_MODELS = {
    "normal": "Weakest link, with normal scatter of strength and layer. Equations 6.3 to 6.9 in Lepper.",
    "weibull": "Weakest link, with Weibull scatter of strength. Equations 2.18 to 2.25 in Lepper.",
    "deterministic": "Deterministic: the equivalent stress against the local strength, point by point.",
    "defects": "Murakami's strength at defects, in the local model of Fuchs's dissertation (2023), on the "
    "plane of the largest normal amplitude. The weakest link over a population is fepost's own.",
}


def sources(setup: Setup, summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each method that the job uses, with its source."""
    job, models = setup.job, model_names(summary) if has_strength(summary) else []
    by_criterion, relaxation = set(models) - {"defects"}, summary.get("relaxation")
    if by_criterion or "equilibrium" in summary or relaxation:
        yield "method", _LEPPER
    if contact := summary.get("contact"):
        text = (
            "The stress beneath the surface is that of an elastic half-plane in plane strain, after Hertz, "
            "McEwen and Flamant. Frictional heat is not included."
        )
        if contact.get("film") or contact.get("rough_peak_pressure"):
            text += (
                " Film and rough peak pressure alone follow a twin-disc dissertation of the FZG, TU München."
            )
        yield "contact", text
    if by_criterion:
        name = job.assessment.criterion
        yield "criterion", _CRITERIA.get(name, f"{name}, which was registered in a script.")
    yield from (("model", _MODELS[name]) for name in models)
    if any(spec.correct_removal for layer in job.layer for spec in (layer, *(layer.measured or ()))):
        yield "layer removal", "Moore and Evans (1958), as Lepper applies them in section 6.3.2."
    if "equilibrium" in summary:
        yield "equilibrium", "The profile as an eigenstress, after section 6.3.2 in Lepper."
    if any(layer.roughness for layer in job.layer):
        yield "roughness", "The factors of equations 2.24 to 2.53 in Tunsch (2023)."
    if relaxation and relaxation["rule"] != "none":
        yield "relaxation", "Von Mises plasticity with Chaboche's hardening, point by point."
    if job.relaxation and job.relaxation.thermal:
        yield "heat", "The law of Zener, Wert and Avrami, with the job's constants."
    if life := summary.get("life"):
        text = "An S-N line through each point's own strength at the knee."
        text += " Damage adds up after Palmgren and Miner." * (life["loading"] != "constant")
        yield "life", text + " Rainflow counting after ASTM E1049." * (life["loading"] == "history")
    if job.stressed_area:
        yield "stressed area", _GEILEN


def assumptions(setup: Setup, summary: dict[str, Any]) -> Iterator[str]:
    relaxation, life = summary.get("relaxation"), summary.get("life")
    yields = relaxation and relaxation["rule"] != "none"
    heated = setup.job.relaxation and setup.job.relaxation.thermal
    solved = any(load.frames for load in setup.job.load)
    yield "The load's stress is as solved." if solved else "The load's stress is elastic."
    if "equilibrium" in summary:
        yield "Residual stress is balanced on the part, in the layers that ask for it."
    elif setup.job.layer:
        yield "Residual stress is not balanced on the part."
    if yields:
        yield "Residual stress relaxes in the first cycles, by a local rule, and not thereafter."
    elif setup.job.layer:
        yield "It relaxes by heat alone." if heated else "It does not relax."
    if life and life["required_cycles"]:
        yield f"Survival and load factors hold for a life of {life['required_cycles']:.4g} cycles."
    elif life or (setup.job.stressed_area and has_strength(summary)):
        yield "Survival and load factors hold for the endurance limit, and lives for the stated load."
    elif has_strength(summary) and not setup.job.life:
        yield "The numbers hold for the endurance limit, not for a finite life."
    if life and life["loading"] != "constant":
        yield "The order of the cycles has no effect."
