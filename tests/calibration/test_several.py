"""Several series at once, on uniformly stressed blocks, whose risk has a closed form."""

import json

import numpy as np
import pytest
import tomlkit
from pytest import approx
from scipy.optimize import brentq, minimize

import fepost
from fepost.calibration.several import calibrate_series

TRUE = np.array([600, 14, 560, 24, 0.25, 0.7])  # two medians with their moduli, and two sensitivities
# Volume, area, ratio, and the peak width at the surface over the core's.
SPECIMENS = {
    "thin": (1, 400, -1, 1),
    "thick": (30_000, 10, -1, 1),
    "pulsating": (1, 100, 0, 1),
    "hardened": (0.01, 100, -1, 1.3),
    "part": (300, 300, -0.5, 1),
}
NAMES = [f"weibull_{d}.{key}" for d in ("volume", "surface") for key in ("median", "modulus")]
NAMES += ["mean_stress_sensitivity", "fwhm_sensitivity"]


def risk(name, load, p=TRUE):
    volume, area, ratio, width = SPECIMENS[name]
    stress = load * (1 + p[4] * (1 + ratio) / (1 - ratio))
    surface = area / 100 * (stress / p[2] / (1 + p[5] * (width - 1))) ** p[3]
    return np.log(2) * (volume / 100 * (stress / p[0]) ** p[1] + surface)


def limit(name, p=TRUE, survival=0.5):
    return brentq(lambda load: risk(name, load, p) + np.log(survival), 100, 2000)


def campaign(folder, names, per_load=12, shift=1.0, **keys):
    """``shift`` makes the last series stronger than the model can explain."""
    random, tests = np.random.default_rng(0), {}
    (folder / "profile.csv").write_text("depth,fwhm\n0,1.3\n0.1,1")
    for name in (*names, "part"):
        volume, area, ratio, width = SPECIMENS[name]
        header = "x,y,z,sxx,syy,szz,sxy,syz,sxz,volume,area,depth"
        rows = [f"0,0,{depth},1,0,0,0,0,0,{v},{a},{depth}" for v, a, depth in ((0, area, 0), (volume, 0, 1))]
        (folder / f"{name}-points.csv").write_text("\n".join([header, *rows]))
        job = {"model": {"results": f"{name}-points.csv"}, "load": [{"amplitude": 400, "ratio": ratio}]}
        job |= {"assessment": {"criterion": "von-mises", "survival": [0.9]}}
        job |= {
            "material": {"mean_stress_sensitivity": 0.3},
            "layer": [{"profile": "profile.csv"}] * (width > 1),
        }
        (folder / f"{name}.toml").write_text(tomlkit.dumps(job))
        load = np.repeat(np.round(limit(name) * np.array([0.88, 0.94, 1, 1.06])), per_load)
        failed = random.random(len(load)) > np.exp(-risk(name, load))
        tests[name] = load * (shift if name == names[-1] else 1), failed
        rows = [f"{s},{int(f)}" for s, f in zip(*tests[name], strict=True)]
        (folder / f"{name}.csv").write_text("\n".join(["load,failure", *rows]))
    plan = {"volume": 100, "area": 100, "bootstrap": 40, "part": {"job": "part.toml"}} | keys
    plan["series"] = [{"job": f"{name}.toml", "tests": f"{name}.csv"} for name in names]
    (folder / "plan.toml").write_text(tomlkit.dumps(plan))
    return folder / "plan.toml", {name: tests[name] for name in names}


def closed_form_fit(tests, held=lambda p: p):
    def cost(scale):
        risks = {name: risk(name, load, held(TRUE * scale)) for name, (load, _) in tests.items()}
        return sum(np.where(tests[name][1], -np.log(-np.expm1(-r)), r).sum() for name, r in risks.items())

    found = minimize(
        cost, np.ones(6), method="SLSQP", bounds=[(0.8, 1.2), (0.4, 3)] * 2 + [(0, 3)] * 2, tol=1e-10
    )
    return held(TRUE * found.x), found.fun


@pytest.fixture(scope="module")
def four(tmp_path_factory):
    plan, tests = campaign(tmp_path_factory.mktemp("four"), list(SPECIMENS)[:4])
    return plan, tests, calibrate_series(plan)


def test_the_maximum_is_that_of_the_closed_form(four):
    _, tests, result = four
    found = result.summary()
    assert [found["parameters"][name]["value"] for name in NAMES] == approx(
        closed_form_fit(tests)[0], rel=0.005
    )
    assert {parameter["status"] for parameter in found["parameters"].values()} == {"determined"}
    assert found["inseparable"] == []
    assert found["interpolation_error"] < 0.002
    assert found["fit_probability"] > 0.05


def test_an_interval_ends_where_the_closed_forms_likelihood_has_fallen_by_chi_squared(four):
    _, tests, result = four
    for end in result.summary()["parameters"]["mean_stress_sensitivity"]["interval"]:
        at_end = closed_form_fit(tests, lambda p, end=end: np.array([*p[:4], end, p[5]]))[1]
        assert 2 * (at_end - closed_form_fit(tests)[1]) == approx(2.706, abs=0.15)


def test_the_parts_interval_holds_the_true_limit_and_the_card_returns_its_value(four):
    plan, _, result = four
    found = result.summary()["part"]["limits"]["0.9"]
    low, high = found["load_interval"]
    assert low < limit("part", survival=0.9) < high < 1.15 * low
    assert found["bootstrap_interval"] == approx(found["likelihood_interval"], rel=0.025)
    result.write(plan.with_name("card.toml"))
    card = {"material": {"card": "card.toml"}}
    assert fepost.run(plan.with_name("part.toml"), card).load_factor(0.9) == approx(
        found["load_factor"], rel=1e-3
    )
    assert (
        "fwhm_sensitivity = 0." in fepost.run(plan.with_name("hardened.toml"), card).summary()["warnings"][-1]
    )


def test_a_series_left_out_is_predicted_only_where_the_others_fix_it(four):
    rows = {row["name"]: row for row in four[2].summary()["series"]}
    low, high = rows["thin"]["left_out_interval"]
    assert low < rows["thin"]["tested"] < high
    low, high = rows["pulsating"]["left_out_interval"]  # no other series has a mean load
    assert high / low == approx(1.8, rel=0.15)


def test_one_series_cannot_separate_volume_from_surface(command, tmp_path):
    campaign(tmp_path, ["thin"], bootstrap=20)
    found = json.loads(command("calibrate", "plan.toml", "-o", "card.toml", "--json").out)
    assert set(found["inseparable"][0]) >= {"weibull_volume.median", "weibull_surface.median"}
    assert [found["parameters"][name]["status"] for name in NAMES[4:]] == ["no effect"] * 2
    assert found["leave_one_out"] is None
    low, high = found["part"]["limits"]["0.9"]["interval"]
    assert high / low > 1.3
    warnings = fepost.run("part.toml", {"material.card": "card.toml"}).summary()["warnings"]
    assert any("could not separate" in warning for warning in warnings)


def test_a_series_that_the_model_cannot_explain_shows_in_the_errors(tmp_path):
    fit = {"fit": "weibull_surface", "set": {"material": {"mean_stress_sensitivity": 0.25}}}
    found = calibrate_series(campaign(tmp_path, ["thin", "pulsating"], shift=1.25, **fit)[0]).summary()
    assert [row["left_out_error"] for row in found["series"]] == approx([0.25, -0.2], abs=0.03)
    assert any("differ by more than their scatter" in warning for warning in found["warnings"])


def test_dang_van_takes_its_mean_stress_effect_from_the_shear_ratio(tmp_path):
    """In tension its sensitivity is 1 - 1 / (2 shear_ratio)."""
    fit = ["weibull_surface", "mean_stress_sensitivity", "shear_ratio"]
    plan, tests = campaign(tmp_path, ["thin", "pulsating"], fit=fit, set={"assessment.criterion": "dang-van"})
    found = calibrate_series(plan, {"bootstrap": 20}).summary()
    sensitivity = closed_form_fit(tests, lambda p: np.array([np.inf, *p[1:]]))[0][4]
    assert found["shear_ratio"] == approx(0.5 / (1 - sensitivity), abs=0.001)
    assert found["parameters"]["mean_stress_sensitivity"]["status"] == "no effect"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fit": "shear_ratio"}, "names no strength"),
        ({"fit": ["weibul_volume"]}, "Did you mean 'weibull_volume'"),
        ({"ranges.modulus": [30, 10]}, "range of modulus"),
        ({"series.1.tests": "thin.csv"}, "would count twice"),
        ({"series.1.set.assessment.criterion": "sines"}, "thick.toml: its criterion is sines"),
        ({"fit": "weibull_volume", "series.1.set.material.mean_stress_sensitivity": 0.1}, "One card needs"),
    ],
)
def test_faults(tmp_path, change, message):
    with pytest.raises(fepost.InputError, match=message):
        calibrate_series(campaign(tmp_path, ["thin", "thick"])[0], change)


def test_what_the_fit_does_not_use_is_named_and_a_survival_may_repeat(tmp_path):
    part = {"job": "part.toml", "set": {"life": {"cycles": 1e5}, "assessment": {"survival": [0.9, 0.9]}}}
    keys = {"fit": "weibull_volume", "ranges": {"shear_ratio": [0.5, 0.6]}, "bootstrap": 20, "part": part}
    found = calibrate_series(campaign(tmp_path, ["thick"], **keys)[0]).summary()
    assert list(found["part"]["limits"]) == ["0.9"]
    for unused in ("`area`", "`ranges.shear_ratio`", "The part: [life]"):
        assert f"{unused} is not used" in " ".join(found["warnings"])
