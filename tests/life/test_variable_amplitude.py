"""The criteria for a variable load, against sums over every cycle and a count on every plane."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from fepost import InputError
from fepost.assessment.cycles import bound, evaluate
from fepost.core.tensors import to_matrix
from fepost.criteria.registry import by_name
from fepost.job.keys.life import LifeSpec
from fepost.job.service import variable_load
from fepost.life.finite_life import ConstantAmplitude, VariableAmplitude
from fepost.life.miner import Miner
from fepost.life.rainflow import rainflow
from fepost.loading.cycle import Cycle
from fepost.loading.loads import Load, Wave, combine

RULES = ("original", "elementary", "haibach")
PRELOAD = Load(0, 1.5, fixed=True)


def criterion(name="dang-van"):
    return by_name(name, shear_ratio=0.65, mean_stress_sensitivity=0.3)


def noise(seed, steps=3000, memory=0.6):
    return lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=steps))


def history(signal):
    return Load(1, 0, wave=Wave.even(signal.tolist()))


def posed(loads, inner, miner, cycles=1e8, spectrum=None, jumps=False):
    """The criterion for that life, and the loading that it is to be shown."""
    context = SimpleNamespace(
        job=SimpleNamespace(life=LifeSpec(spectrum=spectrum)),
        remember=lambda _, make: make(),
        file=lambda _: spectrum,
        warnings=[],
    )
    variable = variable_load(combine(loads, 72), context)
    return VariableAmplitude(inner, miner, cycles, variable.service(miner, jumps)), variable.envelope


def tensors(seed, points, loads):
    return 100 * np.random.default_rng(seed).normal(size=(points, loads, 6))


def classes_over_every_cycle(name, rule, signal, points, sign=1):
    """The needed strengths' ratio, at points with a random load and residual stress."""
    miner, inner = Miner(6, 1e6, rule), criterion(name)
    load = Load(sign, 0, wave=Wave.even((sign * signal).tolist()))
    wrapped, loading = posed([load], inner, miner, jumps=name == "von-mises")
    units, residual = tensors(1, points, 1), tensors(2, points, 1)[:, 0]
    counts, every = rainflow(signal, repeating=True), []
    for unit, static in zip(units[:, 0], residual, strict=True):
        amplitude = np.outer(counts.amplitude, unit)
        stress = inner.evaluate(amplitude, np.outer(counts.mean, unit) + static).stress
        every.append(np.minimum(stress, 2 * inner.evaluate(amplitude, 0 * amplitude).stress))
    exact = miner.strength(np.array(every), counts.number[None], 1e8 / len(counts.number))[0]
    return evaluate(wrapped, Cycle(loading, units), 1, residual=residual).stress / exact


@pytest.mark.parametrize(("rule", "within"), [("original", 0.01), ("elementary", 0.003), ("haibach", 0.003)])
@pytest.mark.parametrize(("name", "sign"), [("von-mises", 1), ("dang-van", -1)])
def test_classes_need_the_strength_that_all_cycles_need(rule, within, name, sign):
    assert classes_over_every_cycle(name, rule, noise(0, 20_000, 0.9) + 1, 5, sign) == approx(1, rel=within)


def worst_plane(units, signals, miner, passes):
    """Counts the normal stress on 1,500 planes."""
    height, turn = (np.arange(1500) + 0.5) / 1500, np.arange(1500) * np.pi * (3 - np.sqrt(5))
    normals = np.column_stack([*(np.sqrt(1 - height**2) * [np.cos(turn), np.sin(turn)]), height])
    weights = np.einsum("pi,cij,pj->pc", normals, to_matrix(units), normals)
    damage = max((rainflow(signals @ w, True).amplitude ** miner.slope).sum() for w in weights)
    return (damage * passes / miner.knee) ** (1 / miner.slope)


def chosen_over_worst_plane(channels, steps, points):
    """The needed strengths' ratio, for signals that differ in their frequencies."""
    signals = np.column_stack([noise(i, steps, (0.95, 0, 0.6)[i % 3]) for i in range(channels)])
    signals /= signals.std(axis=0)
    miner, inner = Miner(5, 1e6, "elementary"), by_name("max-principal", mean_stress_sensitivity=0)
    wrapped, loading = posed([history(signal) for signal in signals.T], inner, miner)
    units = tensors(channels, points, channels)
    exact = [worst_plane(own, signals, miner, 1e8 / wrapped.per_pass) for own in units]
    return evaluate(wrapped, Cycle(loading, units), 1).stress / exact


@pytest.mark.parametrize("channels", [2, 3, 5])
def test_several_signals_are_counted_on_the_most_damaged_plane(channels):
    # The criterion finds each class its own plane, near the counted one. That errs on the safe side.
    ratio = chosen_over_worst_plane(channels, 600, 3)
    assert (ratio > 0.998).all() and (ratio < 1.03).all()


@pytest.mark.parametrize("rule", RULES)
def test_signals_that_stress_one_direction_act_as_their_sum(rule):
    slow, fast, miner = noise(1, memory=0.98) / 4, noise(2, memory=0), Miner(6, 1e6, rule)
    units = np.array([[[100.0, 0, 0, 0, 0, 0], [-70.0, 0, 0, 0, 0, 0]]])
    both, loading = posed([history(slow), history(fast)], criterion(), miner)
    summed, alone = posed([history(slow - 0.7 * fast)], criterion(), miner, 1e8 / both.per_pass)
    summed = VariableAmplitude(criterion(), miner, summed.cycles * summed.per_pass, summed.service)
    expected = evaluate(summed, Cycle(alone, units[:, :1]), 1).stress
    assert evaluate(both, Cycle(loading, units), 1).stress == approx(expected, rel=0.01)


def cases(folder):
    (folder / "levels.csv").write_text("amplitude,cycles\n1,10\n0.6,1e4\n0.1,1e8\n")
    (folder / "blocks.csv").write_text("amplitude,mean,cycles\n1,0,10\n0.5,1.5,1e4\n0.1,-2,1e8\n")
    yield [history(noise(0) + 2), PRELOAD], None
    yield [history(noise(0)), history(noise(1, memory=0)), PRELOAD], None
    yield [history(noise(i, 300)) for i in range(3)], None
    yield [Load(1, 2), Load(1, -1)], folder / "levels.csv"
    yield [Load(1, 2), PRELOAD], folder / "levels.csv"
    yield [Load(1, 0.5), Load(1, 0, phase=90), PRELOAD], folder / "levels.csv"
    yield [Load(1, 0), PRELOAD], folder / "blocks.csv"


@pytest.mark.parametrize("name", ["dang-van", "von-mises", "critical-plane"])
@pytest.mark.parametrize("rule", RULES)
def test_the_bounds_of_load_preload_and_residual_stress_add_up_to_a_bound(name, rule, tmp_path):
    for (loads, spectrum), cycles in zip(
        cases(tmp_path), [1e5, 1e9, np.inf, 1e9, 1e7, 1e9, 1e11], strict=True
    ):
        wrapped, loading = posed(loads, criterion(name), Miner(5, 1e6, rule), cycles, spectrum)
        units = tensors(0, 60, len(loads)) * 10 ** np.random.default_rng(0).uniform(
            -2, 1, (60, len(loads), 1)
        )
        cycle, residual = Cycle(loading, units), tensors(1, 60, 1)[:, 0] * np.geomspace(1e-3, 10, 60)[:, None]
        found = evaluate(wrapped, cycle, 1, residual=residual).stress
        loaded = bound(wrapped, cycle, 1, 0) + bound(wrapped, cycle, 0, 1)
        assert (found <= loaded + wrapped.bound_residual(residual)).all()
        assert (found <= loaded + wrapped.bound(0 * residual, residual)).all()


def test_scaling_turning_and_the_loads_part(tmp_path):
    turn = Rotation.from_rotvec([0.3, -1, 0.5]).as_matrix()

    def turned(tensor):
        return (turn @ to_matrix(tensor) @ turn.T)[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]

    for loads, spectrum in cases(tmp_path):
        wrapped, loading = posed(loads, criterion(), Miner(5, 1e6, "haibach"), spectrum=spectrum)
        units, residual = tensors(0, 20, len(loads)), tensors(1, 20, 1)[:, 0]

        def at(units, residual, wrapped=wrapped, loading=loading):
            return evaluate(wrapped, Cycle(loading, units), 1, residual=residual)

        found = at(units, residual)
        assert at(3 * units, 3 * residual).stress == approx(3 * found.stress)
        assert at(turned(units), turned(residual)).stress == approx(found.stress)
        rate = (at(units * (1 + 1e-4), residual).stress - found.stress) / 1e-4
        assert found.load_part == approx(rate, rel=1e-3)


def test_the_criterions_own_bound_for_residual_stress_is_passed_on():
    inner = SimpleNamespace(bound_residual=lambda tensor: tensor[:, 0])
    assert ConstantAmplitude(inner, Miner(5, 32e4), 1e4).bound_residual(np.full((1, 6), 100.0)) == approx(50)


def test_one_period_with_one_rise_and_fall_is_one_cycle():
    context = SimpleNamespace(job=SimpleNamespace(life=LifeSpec()), remember=lambda _, make: make())
    assert not variable_load(combine([Load(1, 0), Load(2, 1, phase=90)], 72), context)
    assert not variable_load(combine([history(np.array([0, 1, 3, 2.0]))], 72), context)
    assert variable_load(combine([Load(1, 0), Load(1, 0, frequency=10)], 72), context).cycles.per_pass == 10
    pulses = [history(np.array(pulse, float)) for pulse in ([0, 1, 0, 0], [0, 0, 0, 1])]
    assert variable_load(combine(pulses, 72), context)  # each has one cycle, but their sum has two


def test_many_signals_have_a_limit_on_their_length():
    with pytest.raises(InputError, match="4 independent signals can be counted over 20,000 steps"):
        posed([history(noise(i, 20_010)) for i in range(4)], criterion(), Miner(5, 1e6))
