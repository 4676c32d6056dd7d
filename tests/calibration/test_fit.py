"""The S-N fit, against pyLife, closed forms and simulated series."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from benchmarks.fitting import KEYS, SAMPLES, for_pylife, simulate, statistics
from fepost import InputError
from fepost.calibration.fit import fit, fit_series
from fepost.calibration.series import Series

EXAMPLE = Path(__file__).parents[2] / "docs/examples/tests.csv"


def counted(*levels):
    """From load, failures and run-outs."""
    rows = [(load, i < failures) for load, failures, run_outs in levels for i in range(failures + run_outs)]
    load, failed = map(np.array, zip(*rows, strict=True))
    return Series(load.astype(float), np.full(len(load), np.nan), failed)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_samples_fit_is_the_peak_of_pylifes_likelihood(samples, name):
    from pylife.materialdata import woehler

    data = for_pylife(path := samples / "woehler" / name)
    found, likelihood = (
        fit(path).summary(),
        woehler.likelihood.LikelihoodHighestMixedLevel(data).likelihood_total,
    )
    ours = {other: found[key] for key, other in KEYS.items()}
    nearby = [likelihood(**ours | {key: ours[key] * step}) for key in ours for step in (0.999, 1.001)]
    assert likelihood(**ours) > max(nearby)
    probit, theirs = fit(path, "probit").endurance, woehler.Probit(data).analyze()
    assert (probit.limit, probit.scatter_range) == approx((theirs.SD, theirs.TS), rel=1e-4)


def test_the_fit_equals_pylifes_recorded_one(samples):
    rows = csv.DictReader((samples / "woehler/pylife_fits.csv").read_text().splitlines())
    theirs = next(row for row in rows if row["method"] == "MaxLikeFull" and row["origin"].startswith("run"))
    found = fit(samples / "woehler" / SAMPLES[0]).summary()
    assert [found[key] for key in KEYS] == approx([float(theirs[key]) for key in KEYS.values()], rel=1e-4)


def test_two_loads_are_met_exactly():
    found = fit_series(counted((100, 10, 90), (130, 90, 10))).summary()
    assert (found["endurance_limit"], found["scatter_range"]) == approx((np.sqrt(100 * 130), 1.3), rel=1e-5)
    assert found["slope"] is found["knee"] is None
    assert "no slope and no knee" in found["warnings"][0]


def test_the_line_and_its_interval_are_those_of_a_regression():
    result = fit_series(series := simulate(np.random.default_rng(3), 5))
    chosen = series.failed & (series.load >= series.load[~series.failed].max())
    regression = stats.linregress(-np.log(series.load[chosen]), np.log(series.cycles[chosen]))
    margin = stats.t.ppf(0.95, chosen.sum() - 2) * regression.stderr
    assert result.intervals["slope"] == approx((regression.slope - margin, regression.slope + margin))


def test_a_single_line_takes_run_outs_as_lives_known_from_below():
    """The figures come from a separate maximisation of the same likelihood."""
    line = fit(Path(__file__).with_name("data") / "synthetic_sn_data.csv", "line").line
    found = np.log10(line.cycles(1000)), line.slope, line.scatter_range
    assert found == approx((4.84191, 5.449213, 1.735898), rel=1e-5)


def test_simulated_series_come_back_unbiased_and_covered():
    found, refused = statistics(150, per_load=12)
    assert refused == 0
    for key, allowed in {
        "endurance_limit": 0.003,
        "scatter_range": 0.015,
        "slope": 0.02,
        "knee": 0.03,
    }.items():
        assert abs(found[key][0]) < allowed
        assert 0.83 < found[key][1] < 0.97  # three deviations of 150 draws


def test_neither_order_nor_unit_matters():
    series = simulate(random := np.random.default_rng(1), 5)
    order = random.permutation(len(series.load))
    first = fit_series(series).summary()
    second = fit_series(
        Series(series.load[order] * 1e6, series.cycles[order], series.failed[order])
    ).summary()
    second["endurance_limit"] /= 1e6
    assert [second[key] for key in KEYS] == approx([first[key] for key in KEYS], rel=1e-4)


def test_a_staircase_follows_dixon_and_moods_sums():
    """Of the 29 run-outs, the steps add up to 36 and their squares to 54."""
    series = counted((0.8, 0, 2), (1.1, 2, 18), (1.4, 18, 9), (1.7, 10, 0), (2.0, 1, 0))
    found = fit_series(series, "staircase").endurance
    mean, std = 0.8 + 0.3 * (36 / 29 + 0.5), 1.62 * 0.3 * ((29 * 54 - 36**2) / 29**2 + 0.029)
    assert found.limit == approx(mean)
    assert found.scatter_range == approx((mean + 1.28155 * std) / (mean - 1.28155 * std), rel=1e-5)


def test_a_long_staircase_with_steps_in_proportion_finds_the_true_limit():
    random, load, rows = np.random.default_rng(0), 290.0, []
    for strength in 300 * 1.18 ** (random.normal(size=3000) / 2.5631):
        rows.append((round(load, 3), load > strength))
        load *= 1.06 ** (-1 if load > strength else 1)
    load, failed = map(np.array, zip(*rows, strict=True))
    found = fit_series(Series(load, np.full(len(load), np.nan), failed), "staircase").endurance
    assert found.limit == approx(300, rel=0.005)
    assert found.scatter_range == approx(1.18, abs=0.02)


def test_a_coarse_staircase_gives_no_scatter():
    result = fit_series(counted((280, 0, 6), (300, 6, 0)), "staircase")
    assert (result.endurance.limit, result.endurance.scatter_range) == (approx(290), None)
    assert any("Dixon" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("levels", "method", "reason"),
    [
        ([(300, 3, 0), (350, 3, 0)], "likelihood", "no run-out"),
        ([(300, 0, 3), (350, 0, 3)], "likelihood", "no test ended in a failure"),
        ([(300, 3, 3)], "likelihood", "at one load"),
        ([(280, 0, 4), (320, 4, 0)], "likelihood", "up to a load of 280 ran out"),
        ([(280, 0, 4), (300, 2, 2), (320, 4, 0)], "probit", "meet at only one load"),
        ([(280, 4, 1), (320, 1, 4)], "likelihood", "not clearly more frequent"),
        ([(280, 0, 4), (300, 2, 2), (360, 4, 0)], "staircase", "not evenly spaced"),
        ([(280, 1, 7), (300, 4, 4), (320, 7, 1)], "staircase", "one step down"),
        ([(280, 1, 3), (300, 3, 1)], "line", "three failures on two loads"),
        ([(280, 1, 3), (300, 3, 1)], "probid", "Did you mean 'probit'"),
    ],
)
def test_tests_that_carry_no_fit_get_the_reason(levels, method, reason):
    with pytest.raises(InputError, match=reason):
        fit_series(counted(*levels), method)


def test_a_known_scatter_lets_separated_tests_fix_the_limit():
    result = fit_series(counted((280, 0, 4), (320, 4, 0)), scatter=1.2)
    assert result.endurance.limit == approx(np.sqrt(280 * 320))
    assert any("given, not fitted" in warning for warning in result.warnings)


def test_run_outs_near_the_knee_show_no_endurance_limit():
    series = simulate(np.random.default_rng(2), 8)
    short = Series(series.load, np.where(series.failed, series.cycles, 6e5), series.failed)
    assert not fit_series(series).warnings
    assert "too near the knee" in fit_series(short).warnings[-1]


def test_the_command_prints_json_and_draws_the_tests(command, tmp_path):
    table = tmp_path / "tests.csv"
    table.write_text(EXAMPLE.read_text().replace("Stress amplitude", "$<b>_$"))
    found = json.loads(command("fit", table, "--load-column", "$<b>_$", "--json").out)
    for key in KEYS:
        assert found["intervals"][key][0] < found[key] < found["intervals"][key][1]
    assert "$<b>_$ [MPa]" in list(ElementTree.parse(tmp_path / found["plot"]).getroot().itertext())
    assert "format" in command("fit", EXAMPLE, "--plot", "tests.csv", status=2).err
    assert "Keep one" in command("fit", EXAMPLE, "--plot", "a.png", "--no-plot", status=2).err
