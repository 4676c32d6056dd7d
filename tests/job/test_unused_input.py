"""What a job gives is used, or the job says that it is not."""

import numpy as np
import pytest
from pytest import approx

import fepost
from fepost.job.overrides import override
from fepost.job.toml_file import read_toml
from tests.builders import SURFACE, box, job, results

CUBE = results(box("hexahedron20", cells=(1, 1, 1), element_sets={"ALL": np.arange(1)}))
CARD = {"card": "50CrMo4"}


def run(changes):
    return fepost.run(job(CUBE) | {"material": CARD}, changes).summary()


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"material.fatigue_limit": 300}, "does not follow the job's `fatigue_limit`"),
        ({"material.weibull_volume.median": 300}, "does not follow the job's `weibull_volume`"),
        ({"model.stress": "S"}, "no use for these keys of [model]: stress"),
        ({"material.estimate": "steel"}, "does not follow the job's `estimate`"),
        ({"material": {"shear_ratio": 0.7, "sets": {"ALL": CARD}}}, "are not used: shear_ratio"),
        ({"assessment.integration": "solver-points", "layer.0.roughness.Rz": 6}, "survival_surface reads 1"),
        ({"layer.0.roughness.Rz": 0.1}, "Rz is taken as 0.1 µm"),
        ({"layer.0.roughness": {"method": "peterson", "Rv": 3, "valley_radius": 0.8}}, '"0.8 mm"'),
    ],
)
def test_it_is_warned_of(changes, warning):
    (found,) = run(changes)["warnings"]
    assert warning in found


def test_a_strength_that_the_model_takes_is_not_warned_of():
    assert not run({"material.weibull_volume.median": 300, "assessment.model": "weibull"})["warnings"]


def test_one_own_strength_does_not_hide_that_another_is_borrowed():
    assessment = {"criterion": "crossland", "model": "weibull"}
    summary = run({"material.weibull_surface": SURFACE, "assessment": assessment})
    assert summary["calibrated_for"] == "von-mises"
    assert "no strengths for crossland" in summary["warnings"][0]


def test_removing_what_is_not_there_adds_nothing_and_a_typo_is_refused():
    given = {"layer": [{"fade": 1}]}
    absent = ("relaxation.cycles", "layer.1.fade", "layer.0.on", "material.sets.HUB.card")
    assert override(given, dict.fromkeys(absent)) == given
    with pytest.raises(fepost.InputError, match="Did you mean 'micro_notch'"):
        override(given, {"layer.0.micronotch": None})


def test_a_misplaced_key_is_shown_all_its_places():
    with pytest.raises(fepost.InputError, match=r"\[relaxation\] or \[life\]"):
        run({"assessment.cycles": 1e6})


def test_a_prepared_part_sees_that_its_field_was_written_anew(tmp_path):
    def write(stress):
        rows = (f"{x / 2},{y / 2},{z / 2},{stress},0,0,0,0,0\n" for x, y, z in np.ndindex(3, 3, 3))
        (tmp_path / "field.csv").write_text("x,y,z,sxx,syy,szz,sxy,syz,sxz\n" + "".join(rows))

    given = job(CUBE, material={"fatigue_limit": 500}, layer=[{"field": str(tmp_path / "field.csv")}])
    write(-100)
    part = fepost.prepare(given)
    before = part.assess().summary()["safety_factor"]
    write(300)
    after = part.assess().summary()["safety_factor"]
    assert before > after == approx(fepost.run(given).summary()["safety_factor"])


def test_windows_paths_of_a_spectrum_and_a_field(tmp_path):
    (tmp_path / "job.toml").write_text('spectrum = "a\\levels.csv"\nfield = "a\\new.frd"')
    assert read_toml(tmp_path / "job.toml") == {"spectrum": "a\\levels.csv", "field": "a\\new.frd"}


def test_a_variant_of_a_variant_takes_its_own_changes_last():
    """As `compare` needs it."""
    first = fepost.prepare(job(CUBE)).assess({"assessment.criterion": "sines", "assessment": {}})
    settings = first._variant({"assessment.criterion": "sines"}).summary()["inputs"]["settings"]
    assert settings["assessment"]["criterion"] == "sines"
