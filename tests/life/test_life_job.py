"""Jobs with [life] against closed forms. The S-N curves are assumed."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import norm

import fepost
from fepost import InputError
from fepost.assessment.life_search import life_at
from tests.builders import NORMAL, WEIBULL, box, job, profile, results, tensor, weibull_limit

SLOPE, KNEE = 5, 1e6
CURVE = {"sn_curve": {"slope": SLOPE, "knee": KNEE}}
PLAIN = {"fatigue_limit": 300}
BAR = results(box("hexahedron", (1, 1, 1), (2, 1, 1)))
POINT = fepost.Results.from_arrays([[0, 0, 0]], [[1, 0, 0, 0, 0, 0]], volume=2.0)
LEVELS = "amplitude,cycles\n1,10\n0.7,1000\n0.4,100000\n"


def run(life, amplitude=800, ratio=-1, material=None, source=BAR, load=None, **keys):
    data = job(source, amplitude, ratio, CURVE | (material or {"weibull_volume": WEIBULL}), **keys)
    return fepost.run(data | {"life": life} | ({"load": load} if load else {}))


@pytest.fixture
def file(tmp_path):
    def write(text, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        return str(tmp_path / name)

    return write


def warned(result, words):
    return any(words in warning for warning in result.summary()["warnings"])


def test_a_uniform_bar_has_weibulls_life_distribution():
    result = run({"cycles": 1e5})
    summary = result.summary()

    def life(survival):
        return KNEE * (weibull_limit(2, survival=survival) / 800) ** SLOPE

    assert summary["life"]["cycles"] == approx({repr(s): life(s) for s in (0.9, 0.5, 0.1)}, rel=1e-5)
    assert result.cycles(0.9999) == approx(life(0.9999), rel=1e-5)
    assert result.survival(life(0.3)) == approx(0.3)
    assert result.survival(1e5) == summary["survival"]
    assert 800 * result.load_factor(0.5) == approx(weibull_limit(2) * 10 ** (1 / SLOPE))
    spot = summary["hot_spots"][0]
    assert (spot["cycle_stress"], spot["equivalent_stress"]) == approx((800, 800 / 10 ** (1 / SLOPE)))
    assert (spot["life"], spot["damage"]) == approx((KNEE * 0.75**SLOPE, 0.1 / 0.75**SLOPE))
    assert not summary["warnings"]


def test_a_bent_beam_lives_by_its_effective_volume():
    beam = results(box("hexahedron", (1, 4, 1), (2, 1, 1)), lambda x, y, z: tensor(x, xx=2 * y - 1))
    expected = KNEE * (weibull_limit(2 / (WEIBULL["modulus"] + 1)) / 800) ** SLOPE
    assert run({}, source=beam).cycles(0.5) == approx(expected, rel=2e-3)


def test_beyond_the_knee_the_endurance_limit_holds_and_life_is_unlimited():
    endurance = fepost.run(job(BAR, 560)).summary()
    for life in ({}, {"cycles": 1e7}):
        result = run(life, 560)
        summary = json.loads(json.dumps(result.summary(), allow_nan=False))
        assert summary["load_factors"] == approx(endurance["load_factors"])
        assert 0.5 < summary["survival"] < 0.9
        assert summary["life"]["cycles"]["0.9"] < KNEE
        assert summary["life"]["cycles"]["0.5"] is summary["life"]["shortest_life"] is None
        assert (result.cycles(0.5), result.survival(np.inf)) == approx((np.inf, endurance["survival"]))
    assert "life" not in fepost.run(job(BAR, material=CURVE | PLAIN)).summary()


@pytest.mark.parametrize("spectrum", [False, True])
def test_the_normal_models_layer_scatter_follows_the_life(spectrum, file, tmp_path):
    layer = {"profile": profile(tmp_path, depth=[0, 1], residual=[-200, -200]), "residual_std": 150}
    point = fepost.Results.from_arrays(
        [[0, 0, 0]], [[1, 0, 0, 0, 0, 0]], volume=0.5, depth=0, normal=[0, 0, 1]
    )
    life = {"cycles": KNEE / 32} | ({"spectrum": file("amplitude,cycles\n1,7\n")} if spectrum else {})
    summary = run(life, 1200, material={"normal": NORMAL}, source=point, layer=[layer]).summary()
    weight = 0.3 / 0.6 / 3  # Dang Van's on each residual stress; 32 times less life doubles the strength
    margin, deviation = 2 * 600 - (1200 - 400 * weight), np.hypot(2 * 40, weight * 150 * np.sqrt(2))
    assert summary["survival"] == approx(norm.cdf(margin / deviation))


@pytest.mark.parametrize(("rule", "low"), [("original", np.inf), ("elementary", 5), ("haibach", 9)])
def test_a_spectrum_gives_the_hand_sum(rule, low, file):
    life = {"spectrum": file(LEVELS), "miner": rule, "repeats": 20, "allowed_damage": 0.3}
    result = run(life, 500, material=PLAIN)
    summary = result.summary()

    def damage(factor):
        ratio = factor * np.array([500, 350, 200]) / 300
        return [10, 1000, 1e5] @ ratio ** np.where(ratio > 1, SLOPE, low) / KNEE

    assert summary["life"]["damage"] == approx(20 * damage(1))
    assert result.to_pyvista()["damage"] == approx(20 * damage(1))
    assert result.to_pyvista("points")["life"] == approx(101010 * 0.3 / damage(1))
    assert summary["life"]["shortest_life"] == approx(101010 * 0.3 / damage(1), rel=1e-3)
    assert summary["safety_factor"] == approx(brentq(lambda f: 20 * damage(f) - 0.3, 0.1, 10), rel=1e-5)
    assert warned(result, "original rule") == (rule == "original")


@pytest.mark.parametrize("rule", ["original", "elementary", "haibach"])
def test_a_spectrums_life_distribution_is_that_of_the_bars_strength(rule, file):
    life = run({"spectrum": file(LEVELS), "miner": rule}, 900).summary()["life"]
    for survival, cycles in life["cycles"].items():
        ratio = np.array([900, 630, 360]) / weibull_limit(2, survival=float(survival))
        slopes = np.where(ratio > 1, SLOPE, {"original": np.inf, "elementary": 5, "haibach": 9}[rule])
        assert life["repeats"][survival] == approx(KNEE / ([10, 1000, 1e5] @ ratio**slopes), rel=2e-3)
        assert cycles == approx(101010 * life["repeats"][survival])


def elementary(stress, count):
    return np.dot(count, (np.array(stress) / 300) ** SLOPE) / KNEE


def damage_of(life, load, **keys):
    keys = {"material": PLAIN, "source": POINT, "criterion": "von-mises"} | keys
    return run({"miner": "elementary", **life}, load=load, **keys).summary()["life"]["damage"]


def test_a_spectrum_scales_the_mean_but_no_preload(file):
    loads = [{"amplitude": 300, "ratio": 0}, {"mean": 100, "fixed": True}]
    expected = elementary(np.array([1, 0.7, 0.4]) * 390 + 30, [10, 1000, 1e5])
    assert damage_of({"spectrum": file(LEVELS)}, loads) == approx(expected)


def test_a_static_stress_does_no_damage_in_tiny_cycles(file):
    loads = [{"amplitude": 300}, {"mean": 600, "fixed": True}]
    damage = damage_of({"spectrum": file("amplitude,cycles\n1,100\n0.001,1e12\n")}, loads)
    assert damage == approx(elementary([480, 0.6], [100, 1e12]))  # not 180.3 MPa, but twice 0.3


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("amplitude,mean,cycles\n400,0,10\n200,200,1000\n", "utf-8"),
        ("Range [MPa]\tR\tcount\n400\t0\t1000\n800\t-1\t10\n0\t0\t5\n", "utf-16"),
        ("Stufe;Amplitude;Mittelwert;Summenhäufigkeit\n1;400,0;0;10\n2;200,0;200;1010\n", "cp1252"),
        ("amplitude [%],mean [%],n\n40000,0,10\n20000,20000,1000\n", "utf-8-sig"),
    ],
)
def test_a_spectrum_may_give_each_levels_mean(text, encoding, file):
    damage = damage_of({"spectrum": file(text, encoding=encoding)}, [{"amplitude": 1}])
    assert damage == approx(elementary([400, 260], [10, 1000]))


def test_astms_history_gives_the_hand_sum_with_each_cycles_mean(file):
    signal = file("load\n" + "\n".join(map(str, [-2, 1, -3, 5, -1, 3, -4, 4, -2])))
    amplitude, mean = np.array([[1.5, 2, 3.5, 4.5], [-0.5, 1, 0.5, 0.5]])
    for sign in (1, -1):
        damage = damage_of({}, [{"history": signal, "amplitude": 100 * sign}])
        assert damage == approx(elementary(100 * (amplitude + 0.3 * sign * mean), np.ones(4)))


def test_a_fast_sine_beside_a_slow_one_is_counted():
    source = results(
        box("hexahedron", (1, 1, 1)), lambda x, *_: tensor(x, xx=1), lambda x, *_: tensor(x, xy=1)
    )
    loads = [{"frame": 1, "amplitude": 0.001}, {"frame": 2, "amplitude": 200, "frequency": 10}]
    assert damage_of({}, loads, source=source) == approx(elementary([200 * np.sqrt(3)], [10]), rel=1e-3)


def test_long_histories_need_counting(file):
    rows = np.random.default_rng(0).normal(size=(20_010, 2))
    table = file("a,b\n" + "\n".join(",".join(f"{x:.3f}" for x in row) for row in rows))
    loads = [{"history": table, "column": column, "amplitude": 100} for column in "ab"]
    assert damage_of({}, loads) > 0
    with pytest.raises(InputError, match=r"the limit is 20,000.*\[life\] counts longer ones"):
        fepost.run(job(POINT, material=PLAIN) | {"load": loads})


def test_a_changed_history_is_read_again(file):
    first = damage_of({}, [{"history": file("load\n-200\n200\n-100\n100\n")}])
    assert damage_of({}, [{"history": file("load\n-400\n400\n-200\n200\n")}]) == approx(first * 2**SLOPE)


def test_a_contact_lasts_by_its_s_n_curve_and_takes_no_spectrum(file):
    data = {
        "contact": {"radius": 10, "pressure": 2000, "length": 5},
        "material": {"shear_ratio": 0.6, **PLAIN, **CURVE},
        "assessment": {"steps": 36},
    }
    utilisation = fepost.run(data).summary()["hot_spots"][0]["utilisation"]
    life = fepost.run(data | {"life": {"cycles": 1e5}}).summary()["life"]
    assert life["shortest_life"] == approx(KNEE / utilisation**SLOPE, rel=1e-4)
    with pytest.raises(InputError, match="takes no spectrum"):
        fepost.run(data | {"life": {"spectrum": file(LEVELS)}})


def test_defects_need_no_s_n_curve_and_with_one_end_the_endurance_limit():
    defects = {"hardness": 600, "defects": [{"location": "20 um", "scale": "6 um", "volume": 10}]}
    alone = job(POINT, 600, material=defects, model=None) | {"assessment": {"model": "defects"}}
    assert "life" not in fepost.run(alone | {"life": {"cycles": 1e8}}).summary()
    amplitude = 600 * fepost.run(alone | {"life": {"cycles": 1e8}}).load_factor(0.5)
    changes = {"material.sn_curve": CURVE["sn_curve"], "load.0.amplitude": amplitude}
    assert fepost.run(alone | {"life": {}}, changes).cycles(0.5) == approx(1e8, rel=0.02)


def test_each_material_has_its_own_s_n_curve():
    source = results(box("hexahedron", (2, 1, 1), (2, 1, 1), element_sets={"HUB": np.array([0])}))
    hub = {"shear_ratio": 0.6, "fatigue_limit": 400}
    material = PLAIN | {"sets": {"HUB": hub | {"sn_curve": {"slope": 12, "knee": KNEE}}}}
    result = run({"cycles": 1e7}, 600, source=source, material=material)
    assert np.unique(result.to_pyvista()["life"].round()) == approx([KNEE / 1.5**12, KNEE / 2**5], rel=1e-3)
    # At the required life the other material is the more utilised, but the hub breaks first.
    assert result.summary()["life"]["shortest_life"] == approx(KNEE / 1.5**12, rel=1e-3)
    with pytest.raises(InputError, match=r"material.sets.HUB: \[life\] needs"):
        run({}, source=source, material=PLAIN | {"sets": {"HUB": hub}})


def test_lives_outside_the_curves_range_are_warned_of(file):
    tested = {"weibull_volume": WEIBULL, "sn_curve": CURVE["sn_curve"] | {"tested": [2e5, 2e6]}}
    assert warned(run({"cycles": 5e3}, source=POINT), "below 10,000")
    assert warned(run({}, 2000, source=POINT), "below 10,000")
    assert warned(run({}, 1e5, source=POINT), "first cycle")
    assert warned(run({}, source=POINT, material=tested), "is extrapolated")
    assert warned(run({"cycles": 1e9}, source=POINT), "taken to hold")
    rare = run({"spectrum": file("amplitude,cycles\n2.5,1\n0.3,1e7\n"), "cycles": 1e6}, source=POINT)
    for words in ("largest cycle alone", "less than one repeat", "damage of 1"):
        assert warned(rare, words)


@pytest.mark.parametrize(
    ("life", "table", "keys", "message"),
    [
        ({}, "", {"material": {"sn_curve": None, **PLAIN}}, "needs the material's S-N curve"),
        ({}, "", {"material": {"sn_curve": {"slope": 5}, **PLAIN}}, "'knee' is missing"),
        ({}, "", {"material": {"sn_curve": {"slope": -0.1, "knee": 1e6}, **PLAIN}}, "sn_curve.slope"),
        ({"cycles": 1e5, "repeats": 3}, "", {}, "Keep one"),
        ({"miner": "hayback"}, "", {}, "haibach"),
        ({"repeats": 1e14}, LEVELS, {}, "a life has 1 to"),
        ({}, "amplitude,cycles\n1,-5\n", {}, "line 2: 'cycles' is negative"),
        ({}, "amplitude,cycles\n1,0\n", {}, "no row has both"),
        ({}, "amplitude,mean\n1,0\n", {}, "no column of cycles"),
        ({}, "level,cycles\n1,10\n2,100\n", {}, "no column of amplitudes"),
        ({}, "amplitude,cumulative\n1,100\n0.5,10\n", {}, "cumulative cycles fall"),
        ({}, "amplitude,cycles [10^6]\n1,0.001\n0.5,1\n", {}, "may multiply the values"),
        ({}, "amplitude,cycles [1/h]\n1,10\n0.5,100\n", {}, "how many cycles"),
        ({}, "amplitude,ratio,cycles\n1,1,5\n", {}, "ratio of 1"),
        ({}, "amplitude,mean,cycles\n1,1,5\n", {"ratio": 0}, "none of their own"),
        (
            {},
            LEVELS,
            {"load": [{"amplitude": 1}, {"amplitude": 1, "mean": 0, "fixed": True}]},
            "no fixed load",
        ),
        ({}, LEVELS, {"load": [{"amplitude": 1}, {"amplitude": 1, "frequency": 3}]}, "holds several"),
    ],
)
def test_faults(life, table, keys, message, file):
    with pytest.raises(InputError, match=message):
        run(life | ({"spectrum": file(table)} if table else {}), source=POINT, **keys)


def test_the_api_says_what_a_life_needs():
    with pytest.raises(InputError, match=r"Add \[life\]"):
        fepost.run(job(POINT)).cycles()
    with pytest.raises(InputError, match="no survival probability"):
        run({}, source=POINT, material=PLAIN).survival(1e5)
    with pytest.raises(InputError, match="no number of cycles"):
        run({}, source=POINT).survival(np.nan)


def test_the_search_takes_few_trials_and_finds_a_jump():
    tried = []

    def power(cycles):
        tried.append(cycles)
        return (cycles / 3e5) ** 4

    assert life_at(power, 1, [1e5], 2, 1e15) == approx(3e5)
    assert len(tried) == 3
    assert life_at(lambda n: 0.5 if n < 7e8 else 2, 1, [1e3], 2, 1e15) == approx(7e8, rel=1e-3)


def test_the_report_and_the_terminal_show_the_life(file, tmp_path):
    from fepost.output.terminal import render_summary

    result = run({"spectrum": file(LEVELS), "repeats": 20}, 900)
    result.write(tmp_path / "out")
    page, median = (tmp_path / "out" / "report.html").read_text("utf-8"), f"{result.cycles(0.5):.3g}"
    for words in ("Life at the stated load", median, "Survival over the cycles", "its S-N curve"):
        assert words in page
    assert "table.csv" in " ".join(result.summary()["inputs"]["files"])
    assert any("or 20 repeats" in str(part) for part in render_summary(result.summary()))
