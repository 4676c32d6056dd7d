"""A card from one series: Lepper's table, closed forms, and the way back to the tested limit."""

import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import fepost
from fepost.calibration.single import calibrate
from tests import builders

ROOT = Path(__file__).parents[2]
BAR = ROOT / "tests/cases/notched-bar"
SMOOTH = BAR / "smooth-reversed.2d-dat.toml"


def limits_with(card, job, amplitude, **changes):
    def limit(model):
        keys = changes | {"material": {"card": str(card)}, "assessment.model": model}
        return amplitude * fepost.run(job, keys).load_factor(0.5)

    return [limit("normal"), limit("weibull")]


@pytest.mark.parametrize(
    ("criterion", "mean", "std", "volume", "weibull_volume"),
    [
        ("von-mises", 568, 37, 0.111, 0.114),
        ("critical-plane", 630, 41, 0.132, 0.135),
        ("dang-van", 656, 42, 0.122, 0.124),
    ],
)
def test_the_notched_bar_returns_leppers_table(tmp_path, criterion, mean, std, volume, weibull_volume):
    changes = {"assessment.criterion": criterion}
    result = calibrate(SMOOTH, 304, 1.18, changes=changes)
    normal, weibull = result.found["normal"], result.found["weibull_volume"]
    assert normal["mean"] == approx(mean, rel=0.015)
    assert normal["std"] == approx(std, rel=0.03)
    assert (normal["volume"], weibull["volume"]) == approx((volume, weibull_volume), rel=0.12)
    assert round(weibull["modulus"]) == 23
    result.write(tmp_path / "card.toml")
    assert limits_with(tmp_path / "card.toml", SMOOTH, 250, **changes) == approx([304, 304], rel=0.002)


@pytest.mark.parametrize(
    ("job", "changes"),
    [
        ("peened", {}),
        ("peened-polished", {"assessment.criterion": "von-mises"}),
        ("smooth-reversed", {"load.0.mean": 100, "load.1": {"frame": 1, "mean": 80, "fixed": True}}),
        ("smooth-reversed", {"layer.0.roughness": {"Rz": 10}, "material.tensile_strength": 1100}),
    ],
)
def test_the_card_returns_the_limit_with_layers_and_mean_loads(tmp_path, job, changes):
    result = calibrate(path := BAR / f"{job}.2d-dat.toml", 273, 1.09, changes=changes)
    result.write(tmp_path / "card.toml")
    assert limits_with(tmp_path / "card.toml", path, 250, **changes) == approx([273, 273], rel=0.002)
    assert any("a layer or a mean load" in warning for warning in result.warnings)


def test_a_contacts_limit_is_its_pressure(tmp_path):
    job = {
        "contact": {"radius": 10, "pressure": 1500, "length": 5, "track": 60},
        "material": {"shear_ratio": 0.6},
    }
    calibrate(job, 1800, 1.2).write(tmp_path / "card.toml")
    assert limits_with(tmp_path / "card.toml", job, 1500) == approx([1800, 1800], rel=0.002)


def plain_bar(**changes):
    job = builders.job(builders.results(builders.box("hexahedron", size=(2, 3, 4))), criterion="von-mises")
    return job | changes


def test_a_plain_bar_is_its_own_reference_and_meets_the_tests_at_90_per_cent():
    found = calibrate(job := plain_bar(), 300, 1.21).found["weibull_volume"]
    assert (found["median"], found["volume"]) == approx((300, 24))
    job["material"]["weibull_volume"] = found
    assert 400 * fepost.run(job).load_factor(0.9) == approx(300 / 1.1, rel=1e-4)
    assert calibrate(job, 300, 1.21, modulus=15).found["weibull_volume"]["modulus"] == 15


def test_a_preload_leaves_the_strength_less_scatter_than_the_limit():
    loads = [{"mean": 500, "fixed": True}, {"amplitude": -10}]
    found = calibrate(plain_bar(load=loads), 300, 1.21).found["weibull_volume"]
    assert found["median"] == approx(450)
    assert found["modulus"] == approx(
        np.log(np.log(0.5) / np.log(0.9)) / np.log(450 / (300 / 1.1 + 150)), rel=1e-3
    )


@pytest.fixture
def examples(tmp_path):
    for file in (*(ROOT / "meshes/demo").glob("bar*"), *map((ROOT / "docs/examples").joinpath, FILES)):
        shutil.copy(file, tmp_path)
    return tmp_path


FILES = ("specimen.toml", "tests.csv")


def test_a_table_of_tests_gives_a_card_with_its_line_and_its_record(command, examples):
    fitted = json.loads(command("fit", "tests.csv", "--no-plot", "--json").out)
    printed = json.loads(
        command("calibrate", "specimen.toml", "--tests", "tests.csv", "-o", "c.toml", "--json").out
    )
    card = tomllib.loads((examples / "c.toml").read_text())
    assert card["criterion"]["dang-van"] == {
        key: printed[key] for key in ("normal", "weibull_volume", "sn_curve")
    }
    assert printed["sn_curve"]["knee"] == approx(fitted["knee"], rel=1e-3)
    assert set(card["calibration"]["files"]) == {*FILES, "bar-2d.dat", "bar-2d.inp"}
    assert limits_with("c.toml", "specimen.toml", 250) == approx([fitted["endurance_limit"]] * 2, rel=0.002)
    other = fepost.run("specimen.toml", {"material.card": "c.toml", "assessment.criterion": "von-mises"})
    assert "calibrated for dang-van" in other.summary()["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Give --limit and --scatter, or --tests"),
        ("--limit 304", "no scatter is ever assumed"),
        ("--limit 304 --scatter 0.85", "For 1 : 1.18"),
        ("--limit -3 --scatter 1.2", "not possible"),
        ("--limit nan --scatter 1.2", "not possible"),
        ("--limit 304 --tests tests.csv", "Keep one"),
        ("--limit 304 --scatter 1.2 --series a", "belongs to --tests"),
        ("--limit 304 --scatter 1.2 -o bar-2d.inp", "would replace this input"),
        ("--limit 304 --scatter 1.2 --set load.0.amplitude=0", "has none that can be scaled"),
        ("--limit 304 --scatter 1.2 --set material.sets.A.card=50CrMo4", "one material"),
        ("--tests pulsating.csv", "ratio of 0.1, but the job's load has -1"),
        ("--tests ranges.csv", "needs each test's amplitude"),
    ],
)
def test_faults(command, examples, arguments, message):
    text = (examples / "tests.csv").read_text()
    (examples / "ranges.csv").write_text(text.replace("amplitude", "range"))
    rows = text.splitlines()[2:]
    (examples / "pulsating.csv").write_text(
        "\n".join(["R,load,cycles,result", *(f"0.1,{row}" for row in rows)])
    )
    assert message in command("calibrate", "specimen.toml", *arguments.split(), status=2).err


def test_a_borrowed_card_and_loads_that_are_no_stress_are_warned_of(examples):
    (examples / "forces.csv").write_text((examples / "tests.csv").read_text().replace("[MPa]", "[kN]"))
    found = calibrate(
        examples / "specimen.toml", tests=examples / "forces.csv", changes={"material.card": "50CrMo4"}
    )
    borrowed, forces = found.warnings
    assert "yield_strength" in borrowed and "50CrMo4" in borrowed and "shear_ratio" not in borrowed
    assert "solved for 1 kN" in forces
