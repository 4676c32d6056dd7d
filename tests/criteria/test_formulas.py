"""What sets each criterion apart, against its definition."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from fepost.core.tensors import dyad, mises, to_matrix
from fepost.criteria import (
    Crossland,
    LiuZenner,
    MaxPrincipal,
    Papadopoulos,
    SignedVonMises,
    from_history,
)
from tests.criteria.cycles import draw, rotations

TENSION, SHEAR = np.eye(6)[[0, 3]]
HISTORIES = 100 * np.random.default_rng(0).normal(size=(6, 19, 6))


@pytest.mark.parametrize(("ratio", "pulsating", "twisted"), [(1 / 1.5, 1.6, 1.2), (3**-0.5, 1.5, 1.05)])
def test_liu_zenner_meets_its_four_calibration_cases(ratio, pulsating, twisted):
    criterion = LiuZenner(ratio, 2 / pulsating - 1, 2 * ratio / twisted - 1)
    top = 400 * np.array([TENSION, ratio * SHEAR, pulsating * TENSION, twisted * SHEAR])
    history = np.stack([top, top * [[-1], [-1], [0], [0]]], axis=1)
    assert_allclose(criterion.evaluate_history(history).stress, 400, rtol=1e-12)
    assert_allclose(criterion.at_strength(history, 400), 400, rtol=1e-12)


def test_liu_zenner_is_the_strength_at_which_the_usual_form_is_just_met():
    criterion, history = LiuZenner(0.65), HISTORIES + 2 * HISTORIES[::-1, :1]
    stress = criterion.evaluate_history(history).stress
    assert_allclose([criterion.at_strength(*pair)[0] for pair in zip(history, stress, strict=True)], stress)


def test_liu_zenner_without_mean_terms_is_von_mises():
    amplitude, mean = draw("large mean", 50, seed=1)
    assert_allclose(LiuZenner(3**-0.5, 0).evaluate(amplitude, mean).stress, mises(amplitude))


def test_liu_zenner_caps_the_benefit_of_pressure_without_a_jump_and_says_so():
    criterion, mean = LiuZenner(), -np.linspace(0, 3, 3001)[:, None] * [1, 1, 1, 0, 0, 0]
    stress = criterion.evaluate(TENSION, mean).stress
    assert stress[-1] == approx(3**-0.5)
    assert np.all((np.diff(stress) <= 0) & (np.diff(stress) > -0.03))
    assert "capped" in criterion.warnings_at(TENSION, mean[-1])[0]
    assert criterion.warnings_at(TENSION, mean[100]) == []
    assert criterion.at_strength([mean[-1] + TENSION, mean[-1] - TENSION], 1.0) == 0


def test_papadopoulos_is_the_mean_over_random_slip_systems():
    axes = rotations(np.random.default_rng(1), 40_000)
    resolved = np.einsum("ki,ntij,kj->nkt", axes[:, 0], to_matrix(HISTORIES), axes[:, 1], optimize=True)
    expected = np.sqrt(5 * np.mean((np.ptp(resolved, axis=2) / 2) ** 2, axis=1))
    assert_allclose(
        from_history("papadopoulos", HISTORIES, shear_ratio=3**-0.5) / 3**0.5, expected, rtol=4e-3
    )


def test_max_principal_is_the_largest_over_all_planes():
    normals = rotations(np.random.default_rng(2), 40_000)[:, 0]
    stress = HISTORIES @ (dyad(normals) * [1, 1, 1, 2, 2, 2]).T
    scanned = (0.65 * stress.max(axis=1) - 0.35 * stress.min(axis=1)).max(axis=1)
    assert np.all(from_history("max-principal", HISTORIES) >= scanned)
    assert_allclose(from_history("max-principal", HISTORIES), scanned, rtol=1e-3)


def test_signed_von_mises_is_that_of_the_finely_sampled_signal():
    history = HISTORIES[:, :3] + np.array([0, 0, 50, -50, 300, -300])[:, None, None] * [1, 1, 1, 0, 0, 0]
    share = np.linspace(0, 1, 20_000)[:, None, None, None]
    fine = share * history + (1 - share) * np.roll(history, 1, axis=1)
    signal = np.sign(fine[..., :3].sum(axis=3)) * mises(fine)
    expected = 0.65 * signal.max(axis=(0, 2)) - 0.35 * signal.min(axis=(0, 2))
    assert_allclose(from_history("signed-von-mises", history), expected, rtol=2e-4)


@pytest.mark.parametrize("name", ["sines", "max-principal", "signed-von-mises", "von-mises"])
@pytest.mark.parametrize("mean", [-300, -50, 50, 300])
def test_a_uniaxial_mean_counts_by_its_sensitivity(name, mean):
    history = np.outer([mean + 100, mean - 100], TENSION)
    assert from_history(name, history, mean_stress_sensitivity=0.2) == approx(100 + 0.2 * mean)


def test_dang_van_without_credit_ignores_pressure_but_not_tension():
    history = np.array([-50, 0, 50])[:, None, None] * [1, 1, 1, 0, 0, 0] + np.outer([60, -60], SHEAR)
    assert from_history("dang-van", history) == approx([75, 100, 125])
    assert from_history("dang-van-no-credit", history) == approx([100, 100, 125])


def test_use_outside_the_range_gives_a_warning():
    assert "above 0.577" in Crossland(0.55).warnings()[0]
    assert "above 0.577" in Papadopoulos(0.55).warnings()[0]
    assert "brittle" in Papadopoulos(0.9).warnings()[0]
    assert all("0.577 to 0.866" in LiuZenner(ratio).warnings()[0] for ratio in (0.55, 0.9))
    assert "compression harms" in LiuZenner(0.6, 0.05, 0.3).warnings()[0]
    assert LiuZenner(0.577, 0).warnings() == []
    assert "uniaxial" in SignedVonMises().warnings()[0]
    assert "brittle" in MaxPrincipal().warnings_at(SHEAR, 0 * SHEAR)[0]
    assert MaxPrincipal().warnings_at(TENSION, SHEAR) == []


@pytest.mark.parametrize("steps", [1, 17, 150])
@pytest.mark.parametrize("sensitivity", [0, 0.3, 1])
def test_max_principal_skips_no_pair_of_steps_that_matters(steps, sensitivity):
    random = np.random.default_rng(steps)
    turn = np.linspace(0, 2 * np.pi, steps, endpoint=False)
    waves = np.column_stack([np.cos(turn), np.sin(turn), np.sin(3 * turn), 1 + 0 * turn])
    history = np.concatenate([waves @ random.normal(size=(4, 4, 6)), random.normal(size=(2, steps, 6))])
    pairs = (sensitivity + 1) / 2 * history[:, None] + (sensitivity - 1) / 2 * history[:, :, None]
    found = from_history("max-principal", history, mean_stress_sensitivity=sensitivity)
    assert found == approx(np.linalg.eigvalsh(to_matrix(pairs)).max(axis=(1, 2, 3)), rel=1e-10)
