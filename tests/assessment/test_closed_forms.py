"""Stress fields and layers whose risk integral is known, or is a plain one-dimensional quadrature."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import dblquad, quad
from scipy.optimize import brentq
from scipy.stats import norm

import fepost
from tests.builders import (
    NORMAL,
    PLANES,
    SOLIDS,
    SURFACE,
    WEIBULL,
    box,
    job,
    profile,
    results,
    summary,
    tensor,
    tube,
    weibull_limit,
)

CRITERIA = ["dang-van", "critical-plane", "von-mises"]
M = WEIBULL["modulus"]
# A slab under its top face, z = 2.
SLAB = {"cuts": ["x=0", "x=1", "y=0", "y=1", "z=0"]}
PEENED = {"depth": [0, 0.03, 0.1, 0.2, 0.5], "residual_1": [-400, -700, -600, 0, 0]}
PEENED |= {"residual_2": [-300, -500, -450, 0, 0], "fwhm": [3.3, 3.1, 2.8, 2.6, 2.6]}


@pytest.mark.parametrize("shape", SOLIDS + PLANES)
def test_uniform_tension(shape):
    model = {"kind": "plane-stress", "thickness": 2} if shape in PLANES else {}
    found = summary(results(box(shape, size=(5, 3, 2))), model=model)
    assert (found["volume"], found["effective_volume"]) == approx((30, 30))
    assert found["effective_area"] == approx(found["area"])
    assert found["safety_factor"] == approx(1.5)
    assert found["survival"] == approx(0.5 ** (60 * (400 / 600) ** M))
    for survival, factor in found["load_factors"].items():
        assert 400 * factor == approx(weibull_limit(30, survival=float(survival)))
    assert len(found["hot_spots"]) == 1


def test_doubling_the_volume_lowers_the_limit_by_the_weibull_size_effect():
    def limit(length, **model):
        return summary(results(box("tetra10", size=(length, 1, 1))), model=model)["load_factors"]["0.5"]

    assert limit(2) / limit(1) == approx(2 ** (-1 / M))
    assert limit(1, symmetry=["x=0"]) == approx(limit(2))
    assert limit(1, symmetry=["x=0"], copies=8) == approx(limit(8))


def test_volume_and_surface_risks_add():
    found = summary(
        results(box("hexahedron")), 550, material={"weibull_volume": WEIBULL, "weibull_surface": SURFACE}
    )
    assert found["survival_volume"] == approx(0.5 ** (2 * (550 / 600) ** M))
    assert found["survival_surface"] == approx(0.5 ** (1.5 * (550 / 650) ** 18))
    assert found["survival"] == approx(found["survival_volume"] * found["survival_surface"])


def test_a_surface_strength_alone_leaves_the_inside_out():
    def inside_highest(x, y, z):
        return tensor(x, xx=1 + 4 * z * (2 - z))

    mesh = box("hexahedron20", size=(1, 1, 2))
    found = summary(results(mesh, inside_highest), model=SLAB, material={"weibull_surface": SURFACE})
    assert 400 * found["load_factors"]["0.5"] == approx(weibull_limit(1, SURFACE))
    assert (found["safety_factor"], found["survival_volume"]) == approx((650 / 400, 1))


@pytest.mark.parametrize("shape", SOLIDS)
@pytest.mark.parametrize("cells", [(1, 1, 1), (2, 4, 2)])
def test_beam_in_bending(shape, cells):
    found = summary(results(box(shape, cells, (10, 2, 3)), lambda x, y, z: tensor(x, xx=y - 1)))
    assert found["effective_volume"] == approx(60 / (M + 1), rel=3e-3)
    assert found["effective_area"] == approx(60 + (40 + 12) / (M + 1), rel=3e-3)
    error = abs(400 * found["load_factors"]["0.5"] / weibull_limit(60 / (M + 1)) - 1)
    assert error <= found["integration_error"] < 1e-3


@pytest.mark.parametrize("criterion", CRITERIA)
def test_shaft_in_torsion(criterion):
    shaft = results(tube("hexahedron20", 0, 2, 5, (3, 24, 1)), lambda x, y, z: tensor(x, xz=-y / 2, yz=x / 2))
    found = summary(shaft, 200, criterion=criterion)
    peak, effective = 200 * (3**0.5 if criterion == "von-mises" else 1 / 0.6), 20 * np.pi * 2 / (M + 2)
    assert found["hot_spots"][0]["equivalent_stress"] == approx(peak, rel=1e-4)
    assert found["effective_volume"] == approx(effective, rel=3e-3)
    assert peak * found["load_factors"]["0.5"] == approx(weibull_limit(effective), rel=2e-4)
    assert len(found["hot_spots"]) == 1


def kirsch(r, angle):
    """Radial, hoop and shear stress at a unit hole under unit tension along x."""
    a, cos, sin = r**-2, np.cos(2 * angle), np.sin(2 * angle)
    radial = (1 - a) / 2 + (1 - 4 * a + 3 * a * a) * cos / 2
    return radial, (1 + a) / 2 - (1 + 3 * a * a) * cos / 2, -(1 + 2 * a - 3 * a * a) * sin / 2


def test_kirschs_plate_converges_as_the_mesh_is_refined():
    def cartesian(x, y, z):
        angle = np.arctan2(y, x)
        (radial, hoop, shear), c, s = kirsch(np.hypot(x, y), angle), np.cos(angle), np.sin(angle)
        xx = radial * c * c + hoop * s * s - 2 * shear * s * c
        return tensor(x, xx=xx, yy=radial + hoop - xx, xy=(radial - hoop) * s * c + shear * (c * c - s * s))

    def weight(r, angle):
        radial, hoop, shear = kirsch(r, angle)
        return r * (np.sqrt(radial**2 + hoop**2 - radial * hoop + 3 * shear**2) / 3) ** M

    exact = 4 * 2 * dblquad(weight, 0, np.pi / 2, 1, 4, epsabs=1e-10)[0]
    errors = []
    for n in (8, 16, 32):
        mesh = box("quad8", (n, n), (1, np.pi / 2), lambda u, a, z: (4**u * np.cos(a), 4**u * np.sin(a), z))
        model = {"kind": "plane-stress", "thickness": 2, "symmetry": ["x=0", "y=0"]}
        found = summary(results(mesh, cartesian), 100, model=model, criterion="von-mises", tolerance=1e-4)
        errors.append(abs(300 * found["load_factors"]["0.5"] / weibull_limit(exact) - 1))
    assert errors[2] < errors[1] / 4 < errors[0] / 16
    assert errors[2] < 1e-3
    assert found["hot_spots"][0]["position"] == approx([0, 1, 0], abs=1e-6)
    assert found["safety_factor"] == approx(2)


@pytest.mark.parametrize("amplitude", [300, 500])
def test_normal_model_keeps_the_digits_of_a_small_failure_probability(amplitude):
    found = summary(results(box("wedge", size=(2, 2, 2))), amplitude, material={"normal": NORMAL})
    risk = -16 * np.log1p(-norm.sf((600 - amplitude) / 40))
    assert found["failure"] == approx(-np.expm1(-risk), rel=1e-9, abs=0)
    assert np.log(found["survival_surface"]) / np.log(found["survival"]) == approx(1 - 0.99**3, rel=0.01)
    assert approx(norm.cdf((600 - amplitude * found["load_factors"]["0.5"]) / 40)) == 0.5 ** (1 / 16)


def over_depth(column, depth):
    return np.interp(depth, PEENED["depth"], PEENED[column])


def slab_density(criterion, model, factor, depth):
    """The method's formulas for uniaxial load along direction 1, at amplitude 250 and R = 0.1."""
    fading = 2 ** (-depth / 0.002)
    notch, first, second = 1 + 1.2 * fading, over_depth("residual_1", depth), over_depth("residual_2", depth)
    amplitude = notch * factor * 250
    mean, hardening = amplitude * 1.1 / 0.9, over_depth("fwhm", depth) / 2.6
    if criterion == "dang-van":
        load = amplitude + mean / 6
        equivalent, residual_std = (
            load + (first + second) / 6,
            np.hypot(30 * first / 400, 30 * second / 300) / 6,
        )
    else:
        total = np.sqrt((mean + first) ** 2 - (mean + first) * second + second**2)
        sign = np.sign(mean + first + second)
        load = amplitude + 0.3 * sign * mean * (mean + first - second / 2) / total
        equivalent, residual_std = amplitude + 0.3 * sign * total, 0.3 * 30 * first / 400
    if model == "weibull":
        return np.log(2) / 0.5 * (max(equivalent, 0) / (600 * hardening)) ** M
    spread = 0.05 + (0.15 - 0.05) * (over_depth("fwhm", depth) - 2.6) / 0.7
    variance = (40 * hardening) ** 2 + (600**2 + 40**2) * (spread**2 - 0.05**2) / 2.6**2
    variance += residual_std**2 + (load / notch * 0.3 * fading) ** 2
    return -norm.logcdf((600 * hardening - equivalent) / np.sqrt(variance)) / 0.5


@pytest.mark.parametrize("shape", ["hexahedron", "tetra10", "wedge15"])
@pytest.mark.parametrize("criterion", ["dang-van", "von-mises"])
@pytest.mark.parametrize("model", ["normal", "weibull"])
def test_a_layer_a_thousand_times_thinner_than_the_elements(tmp_path, shape, criterion, model):
    layer = {"profile": profile(tmp_path, **PEENED), "direction": [1, 0, 0], "residual_std": 30}
    layer |= {"fwhm_std": 0.15, "fwhm_core_std": 0.05}
    layer["micro_notch"] = {"factor": 2.2, "std": 0.3, "half_depth": "2 um"}
    material = {"normal": NORMAL, "weibull_volume": WEIBULL}
    setup = job(
        results(box(shape, (1, 1, 1), (1, 1, 2))), 250, 0.1, material, layer, SLAB, criterion=criterion
    )
    found = fepost.run(setup, {"assessment.model": model}).summary()

    def risk(factor):
        points = [1e-4, 5e-4, 0.002, 0.006, 0.02, *PEENED["depth"][1:]]
        return quad(lambda x: slab_density(criterion, model, factor, x), 0, 2, points=points, limit=200)[0]

    exact = brentq(lambda factor: np.log(risk(factor) / np.log(2)), 0.5, 2, xtol=1e-6)
    assert found["load_factors"]["0.5"] == approx(exact, rel=1e-3)
    assert found["risk"] == approx(risk(1), rel=0.01)


def test_hardness_raises_the_strength_with_hv_plus_120(tmp_path):
    layer = {"profile": profile(tmp_path, depth=[0, 0.5, 0.6], hardness=[700, 700, 290])}
    steep = results(box("hexahedron20", (1, 1, 2), (1, 1, 2)), lambda x, y, z: tensor(x, xx=z / 2))
    found = summary(steep, material={"fatigue_limit": 500}, layer=layer, model=SLAB)
    (spot,) = found["hot_spots"]
    assert (spot["depth"], spot["utilisation"]) == approx((0.6, 0.7 * 400 / 500))
    assert found["safety_factor"] == approx(500 / 280)
    assert (found["survival"], found["load_factors"], spot["risk_share"]) == (None, {}, None)


def test_peening_moves_the_hot_spot_beneath_the_surface(tmp_path):
    bending = results(box("tetra10", (2, 2, 2), (1, 1, 2)), lambda x, y, z: tensor(x, xx=z / 2))
    layer = {"profile": profile(tmp_path, **PEENED), "direction": [1, 0, 0]}
    (spot,) = summary(bending, layer=layer, model=SLAB)["hot_spots"]
    assert (spot["depth"], spot["equivalent_stress"], spot["risk_share"]) == approx((0.2, 360, 1))
    assert 0.2 < spot["risk_depth"] < 0.3


def test_two_hot_spots_share_the_risk_by_their_heights():
    def two_peaks(x, y, z):
        return tensor(x, xx=np.where(x < 5, 1, 0.95) * np.sin(np.pi * x / 5) ** 2)

    bar = results(box("hexahedron20", (20, 1, 1), (10, 1, 1)), two_peaks)
    first, second = summary(bar, tolerance=1e-4)["hot_spots"]
    assert (first["position"][0], second["position"][0]) == approx((2.5, 7.5))
    assert second["utilisation"] == approx(0.95 * 400 / 600)
    assert (first["risk_share"], second["risk_share"]) == approx(
        np.array([1, 0.95**M]) / (1 + 0.95**M), rel=3e-3
    )


@pytest.mark.parametrize("criterion", CRITERIA)
def test_loads_add_as_tensors_and_a_fixed_one_is_not_scaled(criterion):
    frames = results(box("hexahedron"), lambda x, y, z: tensor(x, xx=1), lambda x, y, z: tensor(x, xy=1))
    setup = job(frames, material={"fatigue_limit": 500}, criterion=criterion)
    setup["load"] += [
        {"frame": "case 2", "amplitude": 100, "mean": 50},
        {"frame": 1, "mean": 300, "fixed": True},
    ]
    factor = fepost.run(setup).summary()["safety_factor"]
    amplitude, mean = factor * np.array([400, 0, 0, 100, 0, 0]), np.array([300, 0, 0, 50 * factor, 0, 0])
    assert getattr(fepost.criteria, criterion.replace("-", "_"))(amplitude, mean) == approx(500, rel=1e-5)


def test_static_stress_that_alone_exceeds_the_target_gives_zero_and_a_warning():
    setup = job(results(box("hexahedron")), criterion="von-mises", survival=[0.999, 0.5])
    setup["load"].append({"mean": 1700, "fixed": True})
    found = fepost.run(setup).summary()
    assert found["load_factors"] == approx({"0.999": 0, "0.5": (weibull_limit(1) - 510) / 400})
    assert any("without load" in warning for warning in found["warnings"])


def test_a_load_that_never_breaks_the_part_has_no_factor():
    found = summary(results(box("hexahedron")), ratio=1.2)  # far in compression
    assert (found["survival"], found["safety_factor"], found["load_factors"]["0.5"]) == (1, None, None)
    assert found["hot_spots"] == []
    assert any("No load factor" in warning for warning in found["warnings"])


def test_the_first_crossing_counts_where_risk_falls_again():
    """Von Mises' mean term changes sign at a load factor of 1, where the load's mean cancels the preload."""
    frames = results(box("hexahedron"), lambda x, y, z: tensor(x, xx=1), lambda x, y, z: tensor(x, xy=1))
    setup = job(frames, material={"fatigue_limit": 500}, criterion="von-mises")
    setup["load"] = [{"frame": 1, "amplitude": 400, "mean": -10}]
    setup["load"] += [{"frame": 1, "mean": 10, "fixed": True}, {"frame": 2, "mean": 400, "fixed": True}]
    assert fepost.run(setup).summary()["safety_factor"] == approx((500 - 0.3 * 400 * 3**0.5) / 400, rel=1e-4)


def test_a_peak_beneath_a_corner_of_one_element(tmp_path):
    """The risk lies where the layers of three faces end. It is all but a product of three line integrals."""
    layer = {"profile": profile(tmp_path, depth=[0, 0.02, 0.021], hardness=[900, 900, 240])}
    found = summary(
        results(box("hexahedron", (1, 1, 1)), lambda x, y, z: tensor(x, xx=x * y * z)), layer=layer
    )
    along = quad(
        lambda x: (x / np.interp(1 - x, [0.02, 0.021], [17 / 6, 1])) ** M, 0.5, 1, points=[0.979, 0.98]
    )[0]
    error = abs(400 * found["load_factors"]["0.5"] / weibull_limit(along**3) - 1)
    assert error <= found["integration_error"] < 2e-3


def test_a_layer_that_ends_within_an_element():
    """Two areas, each evenly stressed. The figures are those of docs/accuracy.md."""
    bar = results(
        box("hexahedron20", cells=(1, 4, 1), size=(1, 4, 1)), lambda x, y, z: np.outer(x**0, np.eye(6)[1])
    )
    errors, estimates = [], []
    for end in np.linspace(1.03, 2.97, 24):
        zone = {"box": {"min": [-1, -1, -1], "max": [2, end, 2]}}
        layer = [{"micro_notch": {"factor": 1.2, "half_depth": 0.005}, "on": zone}]
        found = summary(bar, material={"weibull_surface": SURFACE}, layer=layer, survival=[0.5])
        rough = 4 * end + 1
        exact = 650 / 400 * (4 / (rough * 1.2**18 + 18 - rough)) ** (1 / 18)
        errors.append(abs(found["load_factors"]["0.5"] / exact - 1))
        estimates.append(found["integration_error"])
    assert max(errors) < 0.0012
    assert np.less_equal(errors, estimates).mean() >= 0.75
