"""ISO 6336 and Fuchs's factors against his tables."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from fepost import InputError
from fepost.defects import gear_strength as iso
from fepost.defects.gear import RootSection, SpurGear


def table(name):
    with (Path(__file__).parent / "data/gears" / name).open() as file:
        return [{key.split()[0]: cell for key, cell in row.items()} for row in csv.DictReader(file)]


def numbers(row, keys):
    return [float(row[key]) for key in keys.split()]


ROWS = {row["gear"]: row for row in table("gears_T3-4_A2.csv")}


def gear(name):
    module, teeth, *rest = numbers(ROWS[name], "m_n z b d_a x_shift h_aP0/m_n rho_aP0/m_n protuberance")
    return SpurGear(module, int(teeth), *rest)


@pytest.mark.parametrize("row", table("pulsator_T3-9_T3-10_A32.csv"), ids=lambda row: row["gear"])
def test_the_pulsator_tables(row):
    section = RootSection(*numbers(row, "m_n b s_Fn rho_F h_Fn alpha_Fn"))
    found = section.form_factor, section.stress_correction_factor, section.stress(1)
    assert found == approx(numbers(row, "Y_F Y_S x"), rel=0.002)
    rz, one_percent = numbers(row, "Rz f_1pct")
    limit = iso.RootStrength(section, rz).limit(1, to_one_percent=one_percent)
    found = iso.notch_sensitivity_factor(section.notch_parameter), iso.surface_factor(rz), 2 * limit, limit
    assert found == approx(numbers(row, "Y_deltarelT Y_RrelT x2 x3"), abs=0.001)


@pytest.mark.parametrize("name", ROWS)
def test_the_geometry_table(name):
    row, cut = ROWS[name], gear(name)
    assert cut.base_diameter == approx(float(row["d_b"]), abs=0.05)
    assert cut.span(int(row["k"])) == approx(float(row["W_k"]), abs=0.08 if name == "m5_b20" else 0.011)
    section = cut.section(cut.tip_diameter)
    assert section.chord / cut.module == approx(float(row["s_Fn/m_n"]), rel=0.01)
    assert section.fillet_radius / cut.module == approx(float(row["rho_F/m_n"]), rel=0.03)


def test_the_pair_and_the_clamped_gear():
    tip, base = np.array([(cut.tip_diameter, cut.base_diameter) for cut in map(gear, ("pinion", "wheel"))]).T
    path = np.sqrt(tip**2 - base**2).sum() / 2 - np.sqrt(91.5**2 - base.mean() ** 2)  # of contact
    assert path / (np.pi * base[0] / gear("pinion").teeth) == approx(1.24, abs=0.005)
    cut = gear("m5_b30")
    section = cut.section(cut.clamped_diameter(4))
    assert section.load_angle == approx(3 * 180 / 24)  # half the angle between the outer teeth
    assert (section.chord, section.fillet_radius, section.lever) == approx((11.156, 2.342, 5.188), abs=1e-3)


def test_the_extended_factors():
    assert [iso.residual_stress_factor(-p) for p in (200, 620, 900, 1300)] == approx([0.745, 1, 1.17, 1.17])
    assert [iso.life_factor(1e3, factor) for factor in (1.1, 1.25)] == approx([2.27, 2], abs=0.005)
    assert iso.life_factor(3e6, 1.17, 2) == 1
    losses = [1 - iso.life_factor(n) / iso.life_factor(1e7) for n in (5e7, 1e8)]
    assert losses == approx([0.032, 0.045], abs=0.0005)
    assert iso.life_factor(1e8, category=1) / iso.life_factor(1e8) == approx(0.96)
    assert [iso.pulsator_factor(*case) for case in ((False,), (True,), (True, 0.5))] == approx(
        [0.9, 0.8, 0.85]
    )


def test_peening_raises_the_endurance_but_not_the_static_strength():
    section = gear("m5_b30").section(125)
    cleaned, peened = (iso.RootStrength(section, 3.5, residual_factor=factor) for factor in (1, 1.17))
    assert peened.permissible(500) == approx(1.17 * cleaned.permissible(500))
    assert peened.permissible(500, 1e3) == approx(cleaned.permissible(500, 1e3))


def test_values_outside_the_range_warn_or_are_refused():
    with pytest.warns(UserWarning, match="-1349"):
        iso.residual_stress_factor(-1349)
    with pytest.warns(UserWarning, match="cycles"):
        assert iso.life_factor(1e10) == approx(0.85)
    for call, message in (
        (lambda: iso.residual_stress_factor(900), "tension"),
        (lambda: SpurGear(5, 24, 30, 150), "end in a point"),
        (lambda: SpurGear(5, 24, 30, 130, rack_tip_radius=0.8), "fit"),
        (lambda: gear("m5_b30").section(140), "flank"),
    ):
        with pytest.raises(InputError, match=message):
            call()
