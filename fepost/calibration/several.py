"""A Weibull card from several series at once, by maximum likelihood on their single tests."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fepost.api import Changes
from fepost.calibration import identifiability
from fepost.calibration.campaign import Campaign
from fepost.calibration.card import Calibration, rounded
from fepost.calibration.endurance import Likelihood
from fepost.calibration.joint_fit import Best, JointFit, corrected_percentiles
from fepost.calibration.joint_model import JointModel
from fepost.calibration.risk_table import RiskTable
from fepost.calibration.series import Levels
from fepost.calibration.specimen import Specimen, without
from fepost.core import progress
from fepost.core.arrays import Field
from fepost.core.errors import InputError, listing

_MISFIT = 0.05  # chance of so poor a fit, were the model right
_LARGEST_ERROR = 0.01  # of the interpolation, on a limit


def calibrate_series(
    plan: str | os.PathLike[str] | Mapping[str, Any], changes: Changes = None
) -> Calibration:
    """``plan`` is a file of series, or a mapping with its keys. ``changes`` sets dotted keys of it."""
    campaign = Campaign(plan, changes)
    confidence, warnings = campaign.plan.confidence, campaign.warnings
    fit = campaign.joint_fit()
    model, best = fit.model, fit.best()
    for table in model.tables:
        model.correct(table, best.places)
    best = fit.best([best.places])

    parameters = identifiability.parameters(fit, best, confidence)
    groups = identifiability.inseparable(fit, best, parameters)
    parameters |= {n: {"value": None, "interval": None, "status": "no effect"} for n in campaign.unfitted}
    warnings += identifiability.doubts(parameters, groups, campaign.criterion)
    drawn = fit.bootstrap(best, campaign.plan.bootstrap, campaign.plan.seed)
    chance = (sum(other.deviance >= best.deviance for other in drawn) + 1) / (len(drawn) + 1)

    values = model.values(best.places)
    errors: list[float] = []
    rows = list(_series_rows(campaign, fit, best, values, errors))
    left_out = [abs(row["left_out_error"]) for row in rows if row["left_out_error"] is not None]
    figures = {
        "parameters": parameters,
        "inseparable": groups,
        "series": rows,
        "leave_one_out": {"mean": round(np.mean(left_out), 4), "worst": max(left_out)} if left_out else None,
        "fit_probability": rounded(chance, 2),
        "confidence": confidence,
        "part": campaign.part and _part(campaign, campaign.part, fit, best, drawn, values, errors),
        "interpolation_error": rounded(max(errors), 2),
    }
    if chance < _MISFIT:
        warnings.append(
            f"The series differ by more than their scatter explains (p = {chance:.2g}), so the model misses "
            "something and the intervals are too narrow. Go by the errors of the series left out."
        )
    if max(errors) > _LARGEST_ERROR:
        warnings.append(f"The tabulated risk is off by up to {max(errors):.1%} of a limit. Narrow `ranges`.")
    if (hardening := values.pop("fwhm_sensitivity", None)) is not None:
        values["calibrated_fwhm_sensitivity"] = hardening
        warnings.append(
            f"Hardening is a key of the layer: with this card, set fwhm_sensitivity = {hardening:g}."
        )
    if fitted := [key for key in values if key in campaign.given]:
        warnings.append(
            f"A job's own {listing(fitted)} would override the card's fitted one: remove it there."
        )
    if groups:
        values["undetermined"] = [name for group in groups for name in group]
    tests = sum(len(series.load) for series in campaign.tests)
    return Calibration(
        campaign.plan.name or f"Calibrated on {len(rows)} series",
        f"fepost calibrate, from {tests} tests in {len(rows)} series",
        campaign.criterion,
        without(campaign.given, values),
        values,
        figures | {"bootstrap": len(drawn), "seed": campaign.plan.seed, "files": campaign.hashes()},
        figures,
        list(dict.fromkeys(warnings)),
        campaign.files,
    )


def _series_rows(
    campaign: Campaign, fit: JointFit, best: Best, values: dict[str, Any], errors: list[float]
) -> Iterator[dict[str, Any]]:
    model = fit.model
    for i, (name, table, series) in enumerate(zip(campaign.names, model.tables, campaign.tests, strict=True)):
        progress.report(f"Leaving out {name}")
        low, own, high = (float(model.limit(best.places[None], table, s)[0]) for s in (0.9, 0.5, 0.1))
        summary = table.specimen.assess(own, values, (0.5,)).summary()
        fitted = own * (summary["load_factors"]["0.5"] or 0)
        errors.append(abs(fitted / own - 1))
        campaign.warnings += [f"{name}: {warning}" for warning in summary["warnings"]]
        tested, predicted, ends = _tested_limit(series.levels, high / low), None, None
        if len(campaign.tests) > 1:
            others = (rest := fit.without(i)).best()
            predicted = float(model.limit(others.places[None], table, 0.5)[0])
            profile = rest.profile(model.log_limit(table, 0.5), others, campaign.plan.confidence)
            ends = [rounded(np.exp(end.value), 4) for end in profile]
        yield {
            "name": name,
            "tests": len(series.load),
            "tested": tested and rounded(tested),
            "fitted": rounded(fitted),
            "left_out": predicted and rounded(predicted),
            "left_out_interval": ends,
            "left_out_error": round(predicted / tested - 1, 4) if predicted and tested else None,
        }


def _tested_limit(levels: Levels, joint_scatter: float) -> float | None:
    """From this series alone; with the joint fit's scatter if it cannot fix its own."""
    for scatter in (None, max(joint_scatter, 1.001)):
        try:
            return Likelihood(levels, scatter).best.limit
        except InputError:
            continue
    return None


def _part(
    campaign: Campaign,
    part: Specimen,
    fit: JointFit,
    best: Best,
    drawn: list[Best],
    values: dict[str, Any],
    errors: list[float],
) -> dict[str, Any]:
    stated, survivals = part.stated_load, tuple(dict.fromkeys(part.job.assessment.survival or (0.5,)))
    summary = part.assess(stated, values, survivals).summary()
    campaign.warnings += [f"The part: {warning}" for warning in (*part.unused, *summary["warnings"])]
    factors = summary["load_factors"]
    if not all(factors.values()):
        raise InputError("with the fitted card, the part has no limit load", "Check its loads", part.file)
    table = campaign.table(part, (0.7 * stated * min(factors.values()), 1.2 * stated * max(factors.values())))
    fit.model.correct(table, best.places)
    sets, limits = np.array([other.places for other in drawn]), {}
    for survival, factor in zip(survivals, factors.values(), strict=True):
        progress.report(f"Seeking the interval of the part's limit at {survival:g} survival")
        loads, weakest = part_intervals(fit, best, sets, table, survival, campaign.plan.confidence)
        limits[repr(survival)] = {
            "load_factor": rounded(factor),
            **{key: [rounded(end / stated, 4) for end in ends] for key, ends in loads.items()},
            "load": rounded(factor * stated),
            "load_interval": [rounded(end, 4) for end in loads["interval"]],
        }
        errors.append(_error_at(fit.model, table, weakest, survival))
    return {"job": part.name, "stated_load": stated, "limits": limits}


def part_intervals(
    fit: JointFit, best: Best, drawn: Field, table: RiskTable, survival: float, confidence: float
) -> tuple[dict[str, Field], Field]:
    """The intervals of a limit load, and the parameters at the lower end.

    A bootstrap stays near its start in directions that the tests leave open. The profile follows them.
    """
    log_limit = fit.model.log_limit(table, survival)
    ends = fit.profile(log_limit, best, confidence)
    redrawn = np.exp(corrected_percentiles(log_limit(drawn), log_limit(best.places[None])[0], confidence))
    profiled = np.exp([end.value for end in ends])
    both = np.array([min(redrawn[0], profiled[0]), max(redrawn[1], profiled[1])])
    return {"interval": both, "bootstrap_interval": redrawn, "likelihood_interval": profiled}, ends[0].places


def _error_at(model: JointModel, table: RiskTable, places: Field, survival: float) -> float:
    load = float(model.limit(places[None], table, survival)[0])
    return abs(table.specimen.outcome(load, model.values(places), 0.005).limit(survival).factor - 1)
