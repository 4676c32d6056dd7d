"""The parts of Geilen's model. data/geilen/SOURCE.txt says which values are his."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from scipy.spatial.transform import Rotation

from fepost import InputError
from fepost.core.tensors import rotate
from fepost.criteria import MaxPrincipal
from fepost.life.disc_spring import DiscSpring
from fepost.life.sn_line import SNLine, fit_line
from fepost.life.stressed_area import AccumulatedArea, SizeEffect
from fepost.life.walker import Measure, SurfaceCycle

SPRING = DiscSpring(50, 18.4, 2.5, 1.6)
OPTIONS = ("uniaxial", "mises-difference", "manson-mcknight")


def rows(name):
    with (Path(__file__).parent / "data/geilen" / f"{name}.csv").open() as file:
        return list(csv.reader(file))[1:]


def plane(xx=0, yy=0, xy=0):
    return np.array([[xx, yy, 0, xy, 0, 0]], float)


def cycle(low, high, residual=None, seed=0):
    """In a random orientation."""
    turn = Rotation.random(random_state=seed).as_matrix()
    tensors = (high - low) / 2, (high + low) / 2, plane() if residual is None else residual
    return SurfaceCycle.of(*(rotate(tensor, turn) for tensor in tensors), turn[None, :, 2])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("row", rows("derived_local_measures"))
def test_the_local_measures(row, seed):
    del row[11:-3]  # the factor as printed, which fepost does not use
    low_1, high_1, low_2, high_2, hoop, radial, gamma, *expected = map(float, row)
    states = [plane(low_1, low_2), plane(high_1, high_2)][:: (-1) ** seed]
    local = cycle(*states, plane(hoop, radial), seed)
    kinds = [("walker", "uniaxial", False), ("walker", "uniaxial", True)]
    kinds += [("walker", o, False) for o in OPTIONS[1:]] + [("reference-stress", o, False) for o in OPTIONS]
    found = [Measure(kind, gamma, option, "both", clip)(local).parameter[0] for kind, option, clip in kinds]
    # The table leaves the reference stress of a cycle in compression unmasked.
    assert found == approx(expected if high_1 + hoop > 0 else [0] * 7, rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("option", OPTIONS)
def test_components_of_the_residual_stress_and_the_modulus(option):
    low, high = plane(400, 50), plane(1600, 450)
    for name, kept in {"none": (0, 0), "along": (-600, 0), "across": (0, -300)}.items():
        chosen = Measure("walker", 0.7, option, name, modulus_ratio=1.1)(cycle(low, high, plane(-600, -300)))
        plain = Measure("walker", 0.7, option, "both")(cycle(1.1 * low, 1.1 * high, plane(*kept)))
        assert chosen.parameter == approx(plain.parameter)


def test_shear_compression_and_equal_ranges():
    shear = cycle(plane(xy=-100), plane(xy=100))
    assert Measure()(shear).parameter == approx(100)
    assert Measure(multiaxiality="manson-mcknight")(shear).parameter == approx(100 * 3**0.5)
    noisy = cycle(plane(-100, 2), plane(-1000, -1))
    assert Measure(gamma=1, multiaxiality="mises-difference")(noisy).parameter == 0
    equal = cycle(plane(), plane(800, 800), plane(-400, 100))
    assert Measure(gamma=0.5)(equal).parameter == approx((900 * 400) ** 0.5)


def test_the_reference_stress_is_a_straight_mean_stress_line():
    random = np.random.default_rng(1)
    high = np.vstack([plane(*random.uniform(100, 500, 2), random.uniform(-300, 300)) for _ in range(50)])
    local = SurfaceCycle.of(0.4 * high, 0.6 * high, 0 * high, np.zeros((50, 3)))
    expected = 1.5 * MaxPrincipal(0.5 / 1.5).evaluate(0.4 * high, 0.6 * high).stress
    assert Measure("reference-stress", 0.5)(local).parameter == approx(expected, rel=1e-5)


@pytest.mark.parametrize("row", rows("derived_size_effect_annulus"))
def test_the_annulus(row):
    inner, outer, first, last, quantile, threshold, exponent, *expected = map(float, row)
    edges = np.linspace(inner, outer, 300_001)
    parameter = np.interp((edges[1:] + edges[:-1]) / 2, [inner, outer], [first, last])
    area = np.pi * np.diff(edges**2)
    rating = SizeEffect(threshold, exponent, 500, quantile)(AccumulatedArea(parameter, area), area.sum())
    assert (rating.p_max, rating.critical_area, rating.p_global) == approx(expected, rel=2e-5)


def test_his_support_factors():
    for _, area, exponent, printed, recomputed in rows("source_support_factors")[:2]:
        found = SizeEffect(exponent=float(exponent)).support_factor(float(area))
        assert round(found, 2) == float(printed) and found == approx(float(recomputed))


@pytest.mark.parametrize("row", rows("derived_disc_spring"))
def test_almen_and_laszlo(row):
    values = list(map(float, row))
    spring, deflection = DiscSpring(*values[:6]), values[9]
    found = [*spring.constants, deflection, spring.force(deflection), *spring.stresses(deflection)]
    assert found == approx(values[6:], rel=2e-6)


def test_his_disc_spring_example():
    def reference_stresses(spring):
        """At the edges II and III, from 4 to 16 kN; eq. 2.34."""
        low, high = (np.array(spring.stresses(spring.deflection(force))) for force in (4000, 16_000))
        return (high - 0.5 * low)[1:3]

    with pytest.warns(UserWarning, match="past flat"):
        found = reference_stresses(SPRING)
        preset = reference_stresses(DiscSpring(50, 18.4, 2.5, 1.6, 197_500))
    assert found == approx([float(row[9]) for row in rows("source_disc_spring_example")], abs=1)
    assert preset * 206 / 197.5 == approx([3770.62, 1747.12], abs=0.01)


def test_the_stress_field_snap_through_and_friction():
    assert SPRING.hoop_stress(1.2, 9.2, -1.25) / SPRING.stresses(1.2).bottom_inner == approx(1.0165, abs=1e-4)
    high = DiscSpring(50, 25.4, 1.25, 2.45)
    assert (high.peak_deflection, high.force(high.peak_deflection)) == approx((1.47063, 3138.22), rel=1e-5)
    assert high.deflection(2889.723) == approx(1, rel=1e-5)
    with pytest.raises(InputError, match="snaps"):
        high.deflection(3200)
    edge = 2 * 0.175 * (0.4 + 2.5) / 31.6
    assert SPRING.force(1.2, 0.175) == approx(9315.09 / (1 - edge))


def test_the_synthetic_lines():
    stress, cycles, runout = np.array(rows("synthetic_sn_data"), float).T
    lines = fit_line(stress[runout == 0], cycles[runout == 0]), fit_line(stress, cycles, runout == 1)
    for line, row in zip(lines, rows("synthetic_sn_fit"), strict=True):
        found = line.log_cycles, line.slope, line.deviation, line.scatter_range
        assert found == approx(list(map(float, row[1:])), rel=1e-5)
        assert line.cycles(900, 0.1) / line.cycles(900, 0.9) == approx(line.scatter_range)
        assert line.survival(900, line.cycles(900, 0.9)) == approx(0.9)


@pytest.mark.parametrize("seed", range(4))
def test_no_optimiser_finds_a_likelier_line(seed):
    random, truth = np.random.default_rng(seed), SNLine.through(1000, 5e4, 6, 3)
    stress = random.uniform(600, 1100, 20)
    lives = np.array([truth.cycles(s, random.uniform()) for s in stress])
    runout, cycles = lives > 2e5, np.minimum(lives, 2e5)

    def misfit(at):
        z = (np.log10(cycles) - at[0] + at[1] * np.log10(stress / 1000)) / abs(at[2])
        return -np.where(runout, stats.norm.logsf(z), -(z**2) / 2 - np.log(abs(at[2]))).sum()

    line = fit_line(stress, cycles, runout)
    assert (
        misfit([line.log_cycles, line.slope, line.deviation])
        < optimize.minimize(misfit, [5, 5, 0.2]).fun + 1e-8
    )


@pytest.mark.parametrize(
    ("stress", "message"),
    [([900, 900, 900], "two levels"), ([900, 800], "three"), ([9, 8, 0], "no damaging")],
)
def test_lines_that_the_tests_cannot_carry(stress, message):
    with pytest.raises(InputError, match=message):
        fit_line(np.array(stress, float), 1e4 * (1 + np.arange(len(stress))))
