"""Fuchs's prediction on a depth line. The expected limits are regression values: see data/SOURCE.txt."""

import csv
from pathlib import Path

import pytest
from pytest import approx

import fepost
from fepost.readers.depth_line import is_depth_line, read_depth_line

DATA = Path(__file__).with_name("data")
ROWS = list(csv.reader((DATA / "synthetic_expected.csv").read_text().splitlines()))[1:]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("line") / "line.csv"
    path.write_text((DATA / "synthetic_profile.csv").read_text().replace("sigma_ES", "residual"))
    return path


def line_job(table, frame, defect, sensitivity=0.43):
    return {
        "model": {"results": read_depth_line(table)},
        "load": {"frame": frame, "amplitude": 500, "ratio": 0},
        "material": {"hardness": 550, "mean_stress_sensitivity": sensitivity, "defects": defect},
        "layer": {"profile": table},
    }


@pytest.mark.parametrize("row", ROWS, ids="-".join)
def test_the_limit_and_the_critical_depth_of_a_given_defect(table, row):
    size, cycles, factor, sensitivity, least, _, limit, depth = map(float, row[1:])
    defect = {"kind": "oxide" if factor > 1 else "sulfide", "size": f"{size} um", "growth": 1 + 5e-8 * cycles}
    defect = (defect if cycles else {"grain_number": 5}) | {"min_depth": least}
    found = fepost.run(line_job(table, f"g_{row[0]}", defect, sensitivity)).summary()
    assert 1000 * found["safety_factor"] == approx(limit, abs=0.05)
    assert found["defects"][0]["critical_depth"] == approx(depth)
    assert found["defects"][0]["boundary"] == ("shallowest" if 0 < least == depth else None)
    assert ("least depth searched" in " ".join(found["warnings"])) == (0 < least == depth)
    assert "not used" not in " ".join(found["warnings"])


def test_a_population_on_the_line_needs_its_area_and_is_plotted(table, tmp_path):
    job = line_job(table, "g_flat", {"location": "20 um", "scale": "6 um", "volume": 10})
    unit, whole = fepost.run(job).summary(), fepost.run(job, {"model.copies": 300})
    assert "1 mm² of surface" in " ".join(unit["warnings"]) and unit["volume"] == approx(0.47)
    assert whole.summary()["risk"] == approx(300 * unit["risk"])
    whole.write(tmp_path)
    assert "Stress and strength over depth at hot spot 1" in (tmp_path / "report.html").read_text()


def test_what_the_line_leaves_out_is_said(table):
    found = fepost.run(line_job(table, "g_flat", {"size": "30 um"}), {"layer": None}).summary()
    assert "hardness and residual stress are not used" in " ".join(found["warnings"])


def test_a_column_that_is_no_load_stress_is_named(tmp_path):
    (tmp_path / "line.csv").write_text("depth,stress,shear\n0,1,1\n1,0,1\n")
    assert "from the columns shear" in read_depth_line(tmp_path / "line.csv").warnings[0]


def test_a_line_is_told_from_points_and_read_as_users_save_it(tmp_path):
    (points := tmp_path / "points.csv").write_text("x,y,depth,sxx,syy,sxy\n0,0,0,1,0,0\n")
    (line := tmp_path / "line.csv").write_text("Tiefe [µm];Spannung in GPa\n0;0,9\n500;0,4\n", "cp1252")
    assert is_depth_line(line) and not is_depth_line(points)
    read = read_depth_line(line)
    assert read.frame().stress().values[[0, -1], 0] == approx([900, 400]) and read.mesh.cloud.end == 0.5
    line.write_text("depth,stress\n0,1\n0.3,0.5\n0.2,0.4\n")
    with pytest.raises(fepost.InputError, match=r"line 4.*out of order"):
        read_depth_line(line)
