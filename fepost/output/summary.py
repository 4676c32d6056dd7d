"""The summary of an assessment, as plain data for JSON."""

from typing import Any

import numpy as np

from fepost.assessment.hot_spots import HotSpot
from fepost.assessment.outcome import Outcome
from fepost.core.version import __version__
from fepost.job.contact_problem import doubts_about_limits
from fepost.job.setup import Setup
from fepost.job.validity import doubts_about_outcome, doubts_about_solver_points
from fepost.mesh.mesh import Mesh
from fepost.output.contact_section import contact_section
from fepost.output.topics import topics
from fepost.survival.deterministic import NoStrength

FORMAT = 1


def summarise(setup: Setup, outcome: Outcome) -> dict[str, Any]:
    problem, body = setup.problem, setup.problem.body
    survivals = setup.job.assessment.survival if problem.domains else ()
    risk = outcome.risk
    factors = {repr(survival): _finite(outcome.limit(survival).factor) for survival in survivals}
    warnings = list(setup.warnings)
    error: float | None
    if isinstance(problem.model, NoStrength):
        error = None
    elif setup.contact:
        error = max(_own_error(outcome, survivals), outcome.peak_error())
        warnings += doubts_about_limits(setup.contact, outcome, survivals)
    elif setup.resolved:
        error = _own_error(outcome, survivals)
    else:
        error = None if setup.mesh.cloud else _error_against_resolved(outcome, survivals)
        warnings += doubts_about_solver_points(outcome)
    warnings += doubts_about_outcome(outcome, survivals, error)

    total = sum(risk.values())
    probabilities = {
        "survival": np.exp(-total),
        "failure": -np.expm1(-total),
        "survival_surface": np.exp(-risk.get("surface", 0)),
        "survival_volume": np.exp(-risk.get("volume", 0)),
        "risk": total,
    }
    summary: dict[str, Any] = {
        "format": FORMAT,
        **{key: _finite(value) if risk else None for key, value in probabilities.items()},
        "load_factors": factors,
        "safety_factor": _finite(outcome.safety_factor),
        "volume": body.volume,
        "area": body.area,
        "effective_volume": outcome.effective_size("volume"),
        "effective_area": outcome.effective_size("surface"),
        "integration_error": error,
        "hot_spots": [_hot_spot(spot, setup.mesh) for spot in outcome.hot_spots],
        "calibrated_for": setup.calibrated_for,
        **setup.facts,
        "warnings": warnings,
        "inputs": {
            "version": __version__,
            "instances": list(setup.mesh.instance_names),
            "settings": setup.settings,
            "files": setup.hashes,
        },
    }
    if setup.contact:
        summary["contact"] = contact_section(setup.contact, outcome, summary)
    for topic in topics():
        topic.summarise(setup, outcome, summary)
    summary["warnings"] = list(dict.fromkeys(summary["warnings"]))
    return summary


def _hot_spot(spot: HotSpot, mesh: Mesh) -> dict[str, Any]:
    return {
        "position": list(spot.position),
        "element": int(mesh.element_labels[spot.element]),
        "instance": mesh.instance_of(spot.element) or None,
        "depth": _finite(spot.depth),
        "equivalent_stress": spot.equivalent_stress,
        "utilisation": spot.utilisation,
        "risk_share": spot.risk_share,
        "risk_depth": _finite(spot.risk_depth),
        "mechanism": spot.mechanism,
    }


def _own_error(outcome: Outcome, survivals: tuple[float, ...]) -> float:
    if not outcome.problem.domains:
        return outcome.peak_error()
    return max(outcome.limit(survival).error for survival in survivals or (0.5,))


def _error_against_resolved(outcome: Outcome, survivals: tuple[float, ...]) -> float:
    """The solver's points cannot tell their own error."""
    resolved = Outcome(outcome.problem)
    pairs = [(outcome.limit(s).factor, resolved.limit(s).factor) for s in survivals]
    pairs = pairs or [(outcome.safety_factor, resolved.safety_factor)]
    errors = [abs(a / b - 1) if 0 < b < np.inf and a < np.inf else float(a != b) for a, b in pairs]
    return max(errors) + _own_error(resolved, survivals)


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and np.isfinite(value) else None
