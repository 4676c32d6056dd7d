"""``fepost inclusions``: fits against scipy and by their coverage, fractures, and the reverse question."""

import json
import tomllib

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fepost
from fepost.calibration.cleanliness import required_cleanliness
from fepost.defects.sizes import Gumbel, Lognormal
from tests.builders import SURFACE, box, job, results
from tests.defects.test_depth_line import DATA

MAXIMA = np.random.default_rng(1).gumbel(20, 6, 24).round(1)
CLASSES = "class,upper [um^2]\n" + "".join(f"{n},{100 * 2**n}\n" for n in range(8))


@pytest.fixture
def ask(command, tmp_path):
    def call(text, *options, encoding="utf-8"):
        (tmp_path / "sizes.csv").write_text(text, encoding)
        (tmp_path / "classes.csv").write_text(CLASSES)
        return json.loads(command("inclusions", "sizes.csv", *options, "--json").out)

    return call


def test_option_b_equals_scipy_and_its_card_runs(ask, tmp_path):
    card = tmp_path / "steel.toml"
    card.write_text(
        "hardness = 700  # measured\nmean_stress_sensitivity = 0.43\n"
        'defects = [{ size = "9 um" }, { grain_number = 8 }]\n[criterion.dang-van]\nfatigue_limit = 600\n'
    )
    text = "sqrt(area) [µm]\n" + "\n".join(map(str, MAXIMA))
    found = ask(text, "--area", 150, "--kind", "sulfide", "--card", card, "--plot", "plot.svg")
    (fit,), (location, scale) = found["fits"], stats.gumbel_r.fit(MAXIMA / 1000)
    assert (fit["location"], fit["scale"]) == approx((location, scale), rel=1e-6) and not found["warnings"]
    assert fit["size"] == approx(stats.gumbel_r.isf(150 / 10_000, location, scale), rel=1e-6)
    assert fit["volume"] == approx(150 * MAXIMA.mean() / 1000)
    assert "reduced variate" in (tmp_path / "plot.svg").read_text() and "# measured" in card.read_text()
    assert tomllib.loads(card.read_text())["defects"] == [{"grain_number": 8}, fit["entry"]]
    setup = job(results(box("hexahedron")), model=None) | {"material": {"card": card}}
    grain, sulfide = fepost.run(setup, {"assessment.model": "defects"}).summary()["defects"]
    assert grain["kind"] == "grain" and sulfide["scale"] == approx(scale, rel=1e-3)


def test_the_intervals_hold_the_truth_19_times_in_20():
    random, pivots = np.random.default_rng(2), Gumbel.fit(np.arange(6.0)).pivots
    laws = [Gumbel(*stats.gumbel_r.fit(random.gumbel(20, 6, 6)), pivots) for _ in range(400)]
    lognormals = [Lognormal.fit(random.lognormal(2, 0.5, 10)) for _ in range(400)]
    for estimates, truth in (
        ([law.size(4) for law in laws], 44),
        ([law.scale_estimate for law in laws], 6),
        ([law.size(0.99) for law in lognormals], stats.lognorm.ppf(0.99, 0.5, scale=np.exp(2))),
    ):
        assert np.mean([low < truth < high for _, low, high in estimates]) == approx(0.95, abs=0.033)


def test_kinds_and_sections_are_kept_apart_in_a_german_table(ask):
    rows = [
        f"S{i};{kind};{factor * size:.2f}"
        for i, size in enumerate(MAXIMA)
        for kind, factor in (("Sulfid", 1), ("Sulfid", 0.3), ("Oxid", 2))
    ]
    text = "Schliff;Typ;Größe in µm\n" + "\n".join(rows).replace(".", ",")
    sulfide, oxide = ask(text, "--area", "1.5 cm^2", encoding="cp1252")["fits"]
    assert (sulfide["count"], oxide["kind"]) == (24, "oxide") and oxide["size"] == approx(2 * sulfide["size"])


def test_two_populations_and_a_missing_unit_are_noticed(ask):
    found = ask("\n".join(map(str, [*MAXIMA[:18], *(MAXIMA[18:] + 150)])))
    assert found["defects"] == [] and found["fits"][0]["location"] < 0.1
    assert all(words in " ".join(found["warnings"]) for words in ("read as µm", "one Gumbel law", "--area"))


def test_sizes_without_a_unit_are_all_read_alike(ask):
    rows = "".join(f"{10 * size:g},{1 + i % 3},{200 * i},0\n" for i, size in enumerate(MAXIMA))
    bare, stated = ask(f"length,width,x,y\n{rows}"), ask(f"length [um],width [um],x,y\n{rows}")
    assert bare["fits"][0]["size"] == approx(stated["fits"][0]["size"])
    assert "positions x and y have no unit" in " ".join(bare["warnings"])


def test_option_a_takes_the_upper_bound_of_the_mean_class(ask):
    (fit,) = ask("section,class\n1,2\n1,1\n2,3\n3,4\n4,3\n5,3\n6,4\n", "--classes", "classes.csv")["fits"]
    assert (fit["option"], fit["mean_class"], fit["entry"]["size"]) == ("A", approx(19 / 6), "40 um")


def test_option_c_equals_a_fit_to_evenly_spread_areas(ask):
    counts = [400, 250, 90, 30, 5]
    text = "class,count\n" + "".join(f"{n},{count}\n" for n, count in enumerate(counts))
    (fit,) = ask(text, "--classes", "classes.csv", "--area", 100)["fits"]
    areas = [50e-6 * 2**n * (1 + (np.arange(20 * c) + 0.5) / (20 * c)) for n, c in enumerate(counts)]
    law = stats.lognorm.fit(np.sqrt(np.concatenate(areas)), floc=0)
    assert fit["size"] == approx(stats.lognorm.ppf(0.99, *law), rel=1e-5) and fit["per_area"] == 7.75


def test_option_d_merges_neighbours_by_their_areas(ask):
    text = "x [um],y [um],area [um^2]\n0,0,100\n20,0,100\n40,0,200\n500,0,100\n0,500,25\n22,500,400\n"
    (fit,) = ask(text)["fits"]
    assert (fit["option"], fit["particles"], fit["count"]) == ("D", 6, 4)
    assert fit["median"] == approx(stats.gmean([20, 10, 5, 20]) / 1000)
    assert ask(text, "--gap", "1um")["fits"][0]["count"] == 6


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("size [um]\n10\n10\n10\n", (), "all are equal"),
        ("size [um]\n10\n-3\n12\n", (), "line 3"),
        ("class\n1\n2\n3\n", (), "--classes"),
        ("kind,size [um]\nslag,3\n", (), "no known kind"),
        ("size [um]\n10\n13\n12\n", ("--card", "c.toml"), "--area"),
        ("size [um]\n10\n13\n12\n", ("--plot", "sizes.csv"), "replace this input"),
        ("size [um]\n10\n13\n12\n", ("--option", "C"), "needs a column count"),
        ("size [um]\n10\n13\n12\n", ("--survival", "0.9"), "no use"),
        ("depth,HV\n0,700\n1,500\n", ("--stress", "900", "--size", "30"), "--size"),
    ],
)
def test_faults_are_named(command, tmp_path, text, options, message):
    (tmp_path / "sizes.csv").write_text(text)
    assert message in " ".join(command("inclusions", "sizes.csv", *options, status=2).err.split())


def test_a_fracture_gives_the_regression_values(command):
    def recalculate(*options):
        common = ("--stress", 900, "--mean-stress-sensitivity", 0.43, "--json")
        return json.loads(command("inclusions", *options, *common).out)

    local = ("--hardness", 750, "--residual", -300, "--size", "30um")
    assert recalculate(*local)["strength"] == approx(769.94, abs=0.005)
    sulfide, oxide = (recalculate(*local, "--cycles", 5e7, "--kind", kind) for kind in ("sulfide", "oxide"))
    assert (sulfide["strength"], sulfide["limit_stress"]) == approx((624.85, 957.84), abs=0.005)
    assert (sulfide["exertion"], oxide["exertion"]) == approx((0.9158, 1.0074), abs=5e-5)
    assert oxide["limit_stress"] == approx(895.23, abs=0.005)
    assert sulfide["critical_size"] == approx(0.0452, abs=5e-5)
    assert recalculate("--hardness", 100, "--residual", 900, "--size", 0.5)["exertion"] is None
    grain = recalculate(
        DATA / "synthetic_profile.csv", "--column", "g_flat", "--depth", 0.15, "--grain-number", 5
    )
    assert (grain["size"], grain["limit_stress"]) == approx((0.0625, 1171.9), rel=5e-5)


def test_the_required_cleanliness_equals_its_closed_form():
    steel = {"hardness": 700, "defects": {"location": "20 um", "scale": "6 um", "volume": 10}}
    setup = job(results(box("hexahedron", (1, 1, 1), (20, 5, 4))), 700, material=steel)
    critical, found = (1.56 * 820 / 700) ** 6, required_cleanliness(setup, 0.99)
    assert found["size_factor"] == approx(critical / (20 + 6 * np.log(40 / -np.log(0.99))), rel=1e-3)
    assert fepost.run(setup, found["defects"]).summary()["survival"] == approx(0.99, abs=2e-4)
    given = required_cleanliness(setup, 0.99, {"material.defects": {"size": "10 um"}})
    assert given["size_factor"] == approx(critical / 10, rel=1e-3)
    rough = {"material.weibull_surface": SURFACE, "assessment.model": ["weibull", "defects"]}
    assert required_cleanliness(setup, 0.99, rough)["verdict"] == "none"
    assert required_cleanliness(setup, 0.99, {"load.0.amplitude": 100})["verdict"] == "any"


def test_no_flag_is_ignored_in_silence(ask, command):
    found = ask("size [um]\n" + "\n".join(map(str, MAXIMA)), "--option", "A", "--target-area", 500)
    assert "Option A does not use --target-area." in found["warnings"]
    fracture = ("inclusions", "--stress", 900, "--hardness", 700, "--mean-stress-sensitivity", 0.4)
    assert "no oxide" in command(*fracture, "--grain-number", 3, "--kind", "oxide", status=2).err
    assert "--column" in command(*fracture, "--size", "30um", "--column", "g", status=2).err


def test_shares_in_place_of_counts_are_warned_of(command, tmp_path):
    (tmp_path / "c.csv").write_text("lower [um2],upper [um2],count [%]\n10,20,60\n20,40,30\n40,80,10\n")
    assert "The counts are in %" in command("inclusions", "c.csv").out
