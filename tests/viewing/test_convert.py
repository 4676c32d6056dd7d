"""``fepost convert``."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pyvista
from pytest import approx

import fepost
from fepost.mesh.stress import ElementStress, PointValues
from fepost.readers.results import Frame, Results
from fepost.viewing.convert import convert
from tests.builders import box, job, results, tension, tensor

CASES = Path(__file__).parents[1] / "cases/notched-bar"


def test_the_stress_is_the_one_that_a_job_assesses(command):
    assert "frame 1 of 1" in command("convert", CASES / "bar-2d.dat", "-o", "bar.vtu").out
    grid = pyvista.read("bar.vtu")
    fields = fepost.run(CASES / "smooth-von-mises.2d-dat.toml", {"load.0.amplitude": 1}).to_pyvista()
    assert np.array_equal(grid["node_label"], fields["node_label"])
    assert np.array_equal(grid["element_label"], fields["element_label"])
    assert np.allclose(grid["stress"], fields["stress_amplitude"], atol=1e-6)
    assert grid.GetPointData().GetArray("stress").GetComponentName(5) == "XZ"


def test_frames_are_chosen_by_number_or_name(command):
    results(box("wedge15"), tension, lambda x, y, z: tensor(x, yz=2)).to_meshio().write("two.vtu")
    for frame in ("2", "stress_frame_2"):
        done = json.loads(command("convert", "two.vtu", "-o", "one.vtu", "--frame", frame, "--json").out)
        assert (done["frame"], len(done["frames"])) == (2, 2)
        assert pyvista.read("one.vtu")["von_mises"] == approx(2 * 3**0.5)
    assert "no frame 0" in command("convert", "two.vtu", "-o", "one.vtu", "--frame", 0, status=2).err


def test_stated_units_become_mm_and_mpa(tmp_path):
    convert(replace(results(box("tetra")), length_unit="m", stress_unit="GPa"), None, tmp_path / "a.vtu")
    grid = pyvista.read(tmp_path / "a.vtu")
    assert (grid.points.max(), grid["von_mises"].max()) == approx((1000, 1000))


def test_an_element_without_stress_does_not_look_unloaded(tmp_path):
    stress = ElementStress((PointValues(0, np.array([0]), np.zeros((1, 3)), np.eye(6)[None, :1]),))
    source = Results(box("hexahedron", (2, 1, 1)), (Frame(1, "part", "centroids", lambda: stress),))
    convert(source, None, tmp_path / "a.vtu")
    grid = pyvista.read(tmp_path / "a.vtu")
    first, second = grid["von_mises"][grid.cell_connectivity.reshape(2, 8)]
    assert first == approx(1)
    assert np.isnan(second).all()


def test_two_materials_stay_one_body_when_the_file_is_assessed(tmp_path):
    mesh = box("hexahedron", (2, 1, 1), material=np.array([0, 1]), material_names=("A", "B"))
    convert(results(mesh), None, tmp_path / "a.vtu")
    assert fepost.run(job(tmp_path / "a.vtu")).summary()["area"] == approx(6)


def test_points_and_bare_meshes_convert(command):
    convert(Results.from_arrays(np.eye(3), np.eye(6)[:3], volume=[1, 2, 3]), None, Path("points.vtu"))
    assert pyvista.read("points.vtu")["volume"].tolist() == [1, 2, 3]
    assert "No frame holds stress" in command("convert", CASES / "bar-2d.inp", "-o", "mesh.vtu").out
    assert list(pyvista.read("mesh.vtu").point_data) == ["node_label"]


def test_a_large_grid_is_written_raw_with_the_same_content(command, folders, monkeypatch):
    for arguments in ([CASES / "bar-2d.dat"], [folders / "tetra10/fields.vtu", "--whole"]):
        command("convert", *arguments, "-o", "small.vtu")
        with monkeypatch.context() as patch:
            patch.setattr("fepost.viewing.convert._LARGE", 0)
            command("convert", *arguments, "-o", "large.vtu")
        assert b'encoding="raw"' in Path("large.vtu").read_bytes()
        small, large = pyvista.read("small.vtu"), pyvista.read("large.vtu")
        assert large.active_scalars_name == small.active_scalars_name
        for part in ("points", "cells", "celltypes", "point_data", "cell_data", "field_data"):
            ours, theirs = (getattr(grid, part) for grid in (large, small))
            np.testing.assert_equal(*((dict(a) if "data" in part else a) for a in (ours, theirs)))


def test_a_result_converts_to_the_whole_part(command, folders):
    command("convert", folders / "tetra10/fields.vtu", "--whole", "-o", "whole.vtu")
    assert pyvista.read("whole.vtu").bounds == approx((-3, 3, 0, 2, 0, 1))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.vtu", "-o", "a.vtu"], "would replace this input"),
        (["fields.vtu", "--whole", "-o", "fields.vtu"], "would replace this input"),
        (["a.vtu", "-o", "b.frd"], "end in .vtu"),
        (["a.vtu", "--whole", "-o", "b.vtu"], "no result of `fepost run`"),
        (["fields.vtu", "--whole", "--frame", "1", "-o", "b.vtu"], "no other option"),
    ],
)
def test_a_fault_writes_nothing(command, folders, arguments, message):
    results(box("tetra")).to_meshio().write("a.vtu")
    shutil.copy(folders / "tetra/fields.vtu", ".")
    before = {file: file.read_bytes() for file in Path().iterdir()}
    assert message in command("convert", *arguments, status=2).err
    assert {file: file.read_bytes() for file in Path().iterdir()} == before
