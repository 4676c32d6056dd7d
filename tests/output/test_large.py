"""What large models do otherwise: raw VTU files, work in threads, and interpolated depth."""

from pathlib import Path

import meshio
import numba
import numpy as np
import pytest
import pyvista

import fepost
from fepost.assessment import hot_spots, integral
from fepost.core.threads import each
from fepost.mesh import mesh_body, node_depths
from fepost.output import grids, point_fields
from tests.builders import box, job, results

JOB = Path(__file__).parents[1] / "cases/notched-bar/peened.3d-dat.toml"


@pytest.fixture(scope="module")
def result():
    return fepost.run(JOB)


def test_raw_files_hold_what_the_small_ones_do(result, tmp_path, monkeypatch):
    result.write(tmp_path / "small", report=False)
    monkeypatch.setattr(grids, "_LARGE", 0)
    monkeypatch.setattr(mesh_body, "_BLOCK", 1000)
    monkeypatch.setattr(point_fields, "_BLOCK", 700)
    del result._grids
    result.write(tmp_path / "large", report=False)
    del result._grids
    for name in grids.NAMES:
        small, large = (pyvista.read(tmp_path / size / f"{name}.vtu") for size in ("small", "large"))
        assert np.array_equal(small.cells, large.cells)
        assert np.array_equal(small.celltypes, large.celltypes)
        assert np.array_equal(small.points, large.points)
        assert sorted(small.array_names) == sorted(large.array_names)
        for key in small.array_names:
            np.testing.assert_allclose(large[key], small[key], rtol=2e-7, err_msg=key)
    assert b'encoding="raw"' in (tmp_path / "large/fields.vtu").read_bytes()[:9999]
    assert len(meshio.read(tmp_path / "large/points.vtu").points) == 4 * 2401


def test_threads_change_no_number(monkeypatch):
    monkeypatch.setattr(integral, "_BLOCK", 4000)
    monkeypatch.setattr(integral, "_WORTH_THREADS", 0)
    most, summaries = numba.get_num_threads(), []
    for count in (1, most):
        numba.set_num_threads(count)
        summaries.append(fepost.run(JOB).summary())
    assert summaries[0] == summaries[1]


def test_a_fault_in_a_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        each(lambda x: 1 / x, range(-20, 20))


def test_interpolated_depth_is_that_of_a_search(result, monkeypatch):
    body = result._setup.problem.body
    smooth = np.flatnonzero(body._nodes.smooth)
    assert len(smooth) > 100
    natural = np.random.default_rng(0).dirichlet(np.ones(4), len(smooth))[:, :3]
    found = body.gauge.nearest(body.elements.position(smooth, natural)).depth
    assert body._nodes.depth_at(smooth, natural) == pytest.approx(found, rel=1 - node_depths._AGREE)
    assert body._nodes.depth == pytest.approx(
        body.gauge.nearest(body.elements.points).depth, rel=1 - node_depths._AGREE, abs=1e-5
    )
    monkeypatch.setattr(node_depths, "_LEAST_COSINE", node_depths._LEAST_COSINE + 1)
    assert result.load_factor() == pytest.approx(fepost.run(JOB).load_factor(), rel=1e-4)


def test_the_depth_of_the_risk_needs_no_sorting(result, monkeypatch):
    monkeypatch.setattr(hot_spots, "_MOST_SORTED", 0)
    classed, exact = (one.summary()["hot_spots"][0]["risk_depth"] for one in (fepost.run(JOB), result))
    assert classed == pytest.approx(exact, rel=2**-11)


def test_single_precision_puts_no_peak_beneath_an_even_surface(monkeypatch):
    monkeypatch.setattr(grids, "_LARGE", 0)
    even = fepost.run(job(results(box("hexahedron20", (3, 3, 3))), amplitude=500))
    assert not even.to_pyvista("surface")["worst_depth"].any()
