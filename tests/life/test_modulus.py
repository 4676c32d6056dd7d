"""The deformation modulus, from loops whose modulus and friction are known."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from fepost.life.disc_spring import DiscSpring

EXAMPLES = Path(__file__).parents[2] / "docs/examples"


def loop(young, friction, end=1.3):
    spring, travel = DiscSpring(50, 18.4, 2.5, 1.6, young), np.linspace(0, end, 120)
    branches = ((travel, friction), (travel[::-1], -friction))
    return np.array([(s, spring.force(s, rubbing)) for branch, rubbing in branches for s in branch])


def save(name, rows, header="deflection,force"):
    np.savetxt(name, rows, delimiter=",", header=header, comments="")


def test_known_values_come_back_from_a_noisy_loop_with_an_offset(command):
    test = loop(197_500, 0.12, 1.2) + np.random.default_rng(0).normal(0, [3e-4, 5], (240, 2))
    save("test.csv", [4.37, 0] - test * [1, 1e-3], "Höhe [mm],Kraft [kN]")
    save("model.csv", loop(206_000, 0.175))
    found = json.loads(command("modulus", "test.csv", "model.csv", "--friction", 0.175, "--json").out)
    assert found["deformation_modulus"] == approx(197_500, rel=0.003)
    assert found["modulus_ratio"] == approx(206 / 197.5, rel=0.003)
    assert found["friction"] == approx(0.12, rel=0.02) and not found["warnings"]


def test_two_loops_from_calculix(command):
    files = (EXAMPLES / f"disc_spring_{name}.csv" for name in ("tested", "model"))
    found = json.loads(command("modulus", *files, "--friction", 0.175, "--json").out)
    assert found["deformation_modulus"] == approx(197_500, rel=0.003)
    assert found["friction"] == approx(0.14, rel=0.03)


def test_a_loop_without_area_gives_no_friction(command):
    save("test.csv", loop(150_000, 0))
    save("model.csv", loop(206_000, 0.175))
    printed = command("modulus", "test.csv", "model.csv", "--friction", 0.175).out
    assert "no area" in printed and "Check the geometry" in printed


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (loop(2e5, 0.1)[:120], [], "no loop"),
        (np.vstack([loop(2e5, 0.1), loop(2e5, 0.1, 1.25)]), [], "several loops"),
        (loop(200, 0.1), [], "units"),
        (0 * loop(2e5, 0.1), [], "no loop"),
        (loop(2e5, 0.1), ["--contact-force", 1e5], "misses the contact force"),
        (loop(2e5, 0.1), ["--young", 0], "--young"),
        (loop(2e5, 0.1), ["--young", 206], "206 GPa as 206000"),
    ],
)
def test_faults(command, rows, options, message):
    save("test.csv", rows)
    save("model.csv", loop(206_000, 0.175))
    printed = command("modulus", "test.csv", "model.csv", "--friction", 0.175, *options, status=2)
    assert message in " ".join(printed.err.split())
