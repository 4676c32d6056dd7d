"""Real CalculiX results against a separate, converged solution. The depth profiles are assumed inputs."""

import csv
from pathlib import Path

import pytest
from pytest import approx

import fepost

FOLDER = Path(__file__).parents[1] / "cases/notched-bar"
with (FOLDER / "expected.csv").open() as table:
    EXPECTED = list(csv.DictReader(table))


@pytest.mark.parametrize("name", sorted({row["job"] for row in EXPECTED}))
def test_limit_loads(name):
    found = fepost.run(FOLDER / name).summary()
    for row in (row for row in EXPECTED if row["job"] == name):
        section, key = row["key"].split("/")
        assert found[section][key] == approx(float(row["value"]), rel=float(row["relative_tolerance"]))
    assert found["warnings"] == []
    assert len(found["hot_spots"]) == 1  # the ring of the notch root is one place


@pytest.mark.parametrize(
    ("criterion", "reversed_limit", "pulsating_limit"),
    [("von-mises", 304, 222), ("critical-plane", 304, 222), ("dang-van", 304, 243)],
)
@pytest.mark.parametrize("model", ["normal", "weibull"])
def test_the_card_gives_leppers_limits(criterion, model, reversed_limit, pulsating_limit):
    """The bar's drawing is inferred from the source's stresses, which it meets within 0.5 %."""
    part = fepost.prepare(
        FOLDER / "smooth-reversed.2d-frd.toml",
        {"material": {"card": "50CrMo4"}, "assessment": {"criterion": criterion, "model": model}},
    )
    assert 250 * part.assess().load_factor() == approx(reversed_limit, rel=0.01)
    assert 250 * part.assess({"load.0.ratio": 0.1}).load_factor() == approx(pulsating_limit, rel=0.01)


@pytest.mark.parametrize("name", ["peened.2d-dat", "peened-weibull.2d-frd", "smooth-von-mises.3d-frd"])
def test_the_stated_error_covers_the_change_to_a_finer_integral(name):
    usual = fepost.run(FOLDER / f"{name}.toml").summary()
    fine = fepost.run(FOLDER / f"{name}.toml", {"assessment.tolerance": 1e-4}).summary()
    assert usual["load_factors"] == approx(fine["load_factors"], rel=usual["integration_error"])
    assert fine["integration_error"] < usual["integration_error"] < 2e-3


def test_solver_points_miss_the_layer_and_say_so():
    resolved = fepost.run(FOLDER / "peened.2d-dat.toml").load_factor(0.9)
    found = fepost.run(FOLDER / "peened.2d-dat.toml", {"assessment.integration": "solver-points"}).summary()
    assert found["integration_error"] >= found["load_factors"]["0.9"] / resolved - 1 > 0.12
    assert any("thinner than the solver's points" in warning for warning in found["warnings"])


def test_solver_points_serve_without_a_layer():
    found = fepost.run(FOLDER / "smooth-reversed.2d-dat.toml", {"assessment.integration": "solver-points"})
    assert found.load_factor() == approx(1.2208, rel=0.01)
    assert found.summary()["warnings"] == []


def test_a_variant_of_a_prepared_part_equals_a_fresh_run():
    part = fepost.prepare(FOLDER / "peened.2d-frd.toml")
    first = part.assess().summary()
    for changes in [
        {"layer.0.micro_notch.factor": 1.2},
        {"layer.0.micro_notch.half_depth": "5 um", "load.0.mean": 100},
        {"assessment.criterion": "critical-plane", "model.copies": 4},
    ]:
        variant, fresh = (
            part.assess(changes).summary(),
            fepost.run(FOLDER / "peened.2d-frd.toml", changes).summary(),
        )
        assert variant["load_factors"] == approx(fresh["load_factors"], rel=1e-7)
        assert variant["load_factors"] != approx(first["load_factors"], rel=1e-3)
    assert part.assess().summary()["load_factors"] == approx(first["load_factors"], rel=1e-7)


def test_a_variant_does_not_depend_on_those_before_it():
    """Kept samples cover elements that a later variant skips, and must not count there."""
    job, changes = FOLDER / "smooth-dang-van.3d-frd.toml", {"assessment.survival": 0.5}
    part = fepost.prepare(job, changes)
    part.assess({"material.normal.std": 100})
    assert part.assess().load_factor() == approx(fepost.run(job, changes).load_factor(), rel=1e-12)


def test_a_load_factor_for_any_survival_gives_that_survival():
    part = fepost.prepare(FOLDER / "peened.2d-dat.toml")
    for failure in (1e-6, 0.01, 0.999):
        factor = part.assess().load_factor(1 - failure)
        assert part.assess({"load.0.amplitude": 250 * factor}).summary()["failure"] == approx(
            failure, rel=0.01
        )
