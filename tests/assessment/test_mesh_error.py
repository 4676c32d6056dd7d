"""The mesh error and its warnings, on small models that CalculiX solves."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import fepost
from fepost.mesh.mesh import Block, Mesh
from fepost.output.terminal import render_summary
from meshes import deck
from meshes.loads import end_forces, nodes_on
from tests.builders import box, job, results, tensor

SHAPES = {
    **{"CPE8": "quad8", "CPE6": "triangle6", "CPE4": "quad"},
    **{"C3D20R": "hexahedron20", "C3D10": "tetra10", "C3D8": "hexahedron"},
}
DEMO = Path(__file__).parents[2] / "meshes/demo/peened.toml"


def block(element, cells, size, warp=None, keep=None):
    mesh = box(SHAPES[element], cells, size, warp)
    (own,) = mesh.blocks
    nodes = own.nodes[keep(*mesh.points[own.nodes].mean(axis=1).T)] if keep else own.nodes
    used, nodes = np.unique(nodes, return_inverse=True)
    nodes = nodes.reshape(-1, own.nodes.shape[1])
    made = Block(own.shape, element, nodes, np.arange(len(nodes)) + 1)
    return Mesh(mesh.points[used].round(9), np.arange(len(used)) + 1, (made,))


def mirrors(mesh, axes="xy"):
    return deck.mirror_planes(mesh, axes + "z" * (mesh.dimension == 3))


def force(mesh, at, vector):
    forces = np.zeros_like(mesh.points)
    forces[np.linalg.norm(mesh.points - at, axis=1).argmin()] = vector
    return deck.nodal_forces(forces)


@pytest.fixture
def solved(ccx, tmp_path):
    """The summaries from the .dat with its deck, and from the .frd alone."""

    def solve(mesh, supports, load, symmetry="", **model):
        plane = mesh.dimension == 2
        file = ccx(deck.write_deck(tmp_path / "m.inp", "", mesh, supports, {"": load}, 1 if plane else None))
        (tmp_path / "alone").mkdir(exist_ok=True)
        alone = shutil.copy(file.with_suffix(".frd"), tmp_path / "alone")
        model["symmetry"] = [f"{axis}=0" for axis in symmetry + "z" * (not plane and bool(symmetry))]
        kind = {"kind": "plane-strain", "thickness": 1} if plane else {}
        return [summary(str(file.with_suffix(".dat")), model), summary(alone, model | kind)]

    return solve


def summary(source, model=None, **changes):
    data = job(source, 100, material={"fatigue_limit": 600}, model=model, criterion="von-mises")
    data["assessment"]["model"] = "deterministic"
    return fepost.run(data | changes).summary()


def findings(found):
    words = ("too coarse", "at a support", "at a point", "sharp re-entrant")
    return [word for word in words if any(word in warning for warning in found["warnings"])]


@pytest.mark.parametrize("element", ["CPE8", "C3D10", "C3D8"])
def test_a_step_without_a_fillet_is_a_sharp_corner(solved, element):
    mesh = block(element, (8, 8, 1), (4, 8, 0.5), keep=lambda x, y, z: (x < 2) | (y < 3))
    for found in solved(mesh, mirrors(mesh), deck.pull(mesh, 8, 1), "xy"):
        assert findings(found) == ["sharp re-entrant"] and "real radius" in " ".join(found["warnings"])
        assert found["hot_spots"][0]["singularity"] == "sharp corner"


@pytest.mark.parametrize("element", ["CPE6", "CPE4", "C3D20R"])
def test_a_notch_is_sharp_where_its_flank_meets_the_mirror_plane(solved, element):
    def notched(x, y, z):
        return x * (1 + 0.3 * np.minimum(y, 2)), y, z

    mesh = block(element, (6, 12, 1), (3, 6, 0.5), notched)
    for found in solved(mesh, mirrors(mesh), deck.pull(mesh, 6, 1), "xy"):
        assert findings(found) == ["sharp re-entrant"]


@pytest.mark.parametrize("cuts", [[], ["y=0"]])
@pytest.mark.parametrize("element", ["CPE6", "C3D20R", "C3D8"])
def test_the_edge_of_a_clamp_is_a_support(solved, element, cuts):
    mesh = block(element, (6, 8, 2), (2, 4, 0.7))
    clamp = deck.Support("CLAMP", nodes_on(mesh, 1), range(mesh.dimension))
    forces = np.zeros_like(mesh.points)
    forces[nodes_on(mesh, 1, 4), 0] = 0.01
    for found in solved(mesh, [clamp], deck.nodal_forces(forces), cuts=cuts):
        assert "at a support" in findings(found) and found["hot_spots"][0]["singularity"] == "support"


@pytest.mark.parametrize(
    "element, at, vector",
    [
        ("CPE8", (2, 3, 1), (0, -1, 0)),
        ("CPE4", (2, 3, 1), (1, 0, 0)),
        ("CPE6", (4, 3, 2), (0, 1, 0)),
        ("C3D10", (2, 3, 1), (0, -1, 0)),
        ("C3D8", (4, 3, 2), (0, 1, 0)),
    ],
)
def test_a_force_on_one_node_is_a_point_load(solved, element, at, vector):
    mesh = block(element, (8, 5, 4), (4, 3, 2))
    clamp = deck.Support("BASE", nodes_on(mesh, 1), range(mesh.dimension))
    for found in solved(mesh, [clamp], force(mesh, at, vector)):
        assert "at a point" in findings(found) and found["hot_spots"][0]["singularity"] == "point load"


@pytest.mark.parametrize("element", ["CPE8", "CPE6", "C3D20R"])
def test_a_point_load_shows_on_top_of_bending(solved, element):
    mesh = block(element, (24, 8, 1), (6, 2, 0.25))
    end = deck.Support("END", nodes_on(mesh, 0, 6), [1])
    for found in solved(mesh, [*mirrors(mesh, "x"), end], force(mesh, (0, 2, 0), (0, -1, 0)), "x"):
        assert findings(found) == ["at a point"]


@pytest.mark.parametrize("element", ["CPE8", "C3D10"])
def test_the_deck_shows_a_point_load_that_is_too_slight_for_the_traction(solved, element):
    mesh = block(element, (4, 4, 1), (4, 4, 1))
    load = [*deck.pull(mesh, 4, 1), *force(mesh, (4, 2, 1), (0, 0.05, 0))]
    with_deck, alone = solved(mesh, mirrors(mesh), load, "xy")
    assert findings(with_deck) == ["at a point"] and "at a point" not in findings(alone)


@pytest.mark.parametrize("element", ["C3D20R", "C3D10", "C3D8"])
def test_consistent_forces_on_a_face_are_no_point_load(solved, element):
    mesh = block(element, (4, 3, 4), (4, 3, 4))
    x, y, z = mesh.points.T
    pad = replace(mesh, points=mesh.points - np.outer((np.maximum(x, z) > 1.01) & (y > 2.99), [0, 1, 0]))
    forces = end_forces(pad, 3, (0, -1, 0), (0.5, 0, -0.5))
    with_deck, alone = solved(mesh, mirrors(mesh), deck.nodal_forces(forces), "xy")
    assert (findings(with_deck), findings(alone)) == (["too coarse"], ["at a point"])


@pytest.mark.parametrize("element", ["CPE8", "C3D8"])
def test_a_clamp_that_ends_on_a_flat_side_is_a_support(solved, element):
    mesh = block(element, (12, 6, 1), (6, 3, 0.5))
    base = nodes_on(mesh, 1)
    clamp = deck.Support("CLAMP", base[mesh.points[base, 0] < 3.01], range(mesh.dimension))
    with_deck, alone = solved(mesh, [clamp], deck.pull(mesh, 3, 1))
    assert findings(with_deck) == ["at a support"] and findings(alone) in (["at a support"], ["at a point"])


def test_a_clamp_far_from_the_hot_spot_gives_no_warning(solved):
    mesh = block("CPE8", (4, 40), (1, 10), lambda x, y, z: (x * (2 + 0.7 * np.cos(np.pi * y / 5)), y, z))
    clamp = [deck.Support("CLAMP", nodes_on(mesh, 1), [0, 1]), *mirrors(mesh, "x")]
    for found in solved(mesh, clamp, deck.pull(mesh, 10, 1), "x"):
        assert findings(found) == []


@pytest.mark.parametrize("symmetry", ["xy", ""])
@pytest.mark.parametrize("element", ["CPE4", "C3D10"])
def test_mirror_planes_and_an_evenly_loaded_end_leave_no_error(solved, element, symmetry):
    mesh = block(element, (2, 3, 2), (2, 4, 1))
    for found in solved(mesh, mirrors(mesh), deck.pull(mesh, 4, 1), symmetry):
        assert findings(found) == [] and all(spot["mesh_error"] < 1e-4 for spot in found["hot_spots"])


def pressed_tube(element, cells):
    """A quarter of a thick tube with radii 1 and 3, under 1 MPa from within."""
    mesh = block(
        element,
        (*cells, 1),
        (2, np.pi / 2, 0.2),
        lambda r, a, z: ((1 + r) * np.cos(a), (1 + r) * np.sin(a), z),
    )
    (own,), inside = mesh.blocks, np.hypot(*mesh.points.T[:2]) < 1 + 1e-6
    load = [
        f"{label}, P{number}, 1"
        for number, face in enumerate(own.shape.faces, 1)
        for label in own.labels[inside[own.nodes[:, face]].all(axis=1)]
    ]
    return mesh, mirrors(mesh), ["*DLOAD", *load]


@pytest.mark.parametrize("symmetry", ["xy", ""])
@pytest.mark.parametrize("element", ["CPE8", "CPE4", "C3D10", "C3D8"])
def test_pressure_and_facets_in_a_coarse_bore_are_not_singular(solved, element, symmetry):
    for found in solved(*pressed_tube(element, (2, 3)), symmetry):
        assert findings(found) == ["too coarse"] and "Solve again" in " ".join(found["warnings"])


def test_the_estimate_follows_the_true_error_against_lame(solved):
    hoop, radial = 10 / 8, -1
    exact = np.sqrt(0.5 * np.square(np.diff([hoop, radial, deck.POISSON * (hoop + radial), hoop])).sum())
    for cells, warned in ((2, True), (4, None), (12, False)):
        for found in solved(*pressed_tube("CPE6", (cells, 2 * cells)), "xy"):
            spot = found["hot_spots"][0]
            assert 1 / 3 < abs(spot["equivalent_stress"] / 100 / exact - 1) / spot["mesh_error"] < 3
            assert warned is None or bool(findings(found)) == warned


@pytest.mark.parametrize("shape", ["hexahedron20", "tetra10", "hexahedron"])
def test_pure_bending_is_exact_however_coarse(shape):
    found = summary(results(box(shape, (2, 1, 1)), lambda x, y, z: tensor(x, xx=1 - 2 * y)))
    assert findings(found) == [] and found["hot_spots"][0]["mesh_error"] < 1e-9


def bump(x, y, z):
    return tensor(x, xx=1 / (1 + 8 * y + 3 * (x - 0.5) ** 2))


def test_the_estimate_knows_no_units_and_no_size_of_the_load():
    mesh = box("hexahedron20", (2, 3, 2))
    error = summary(results(mesh, bump))["hot_spots"][0]["mesh_error"]
    in_metres = results(replace(mesh, points=mesh.points / 1e3), lambda *p: 1e6 * bump(*np.multiply(p, 1e3)))
    turning = [{"frame": 1, "amplitude": 70, "phase": phase, "ratio": -1} for phase in (0, 90)]
    for other in (
        summary(in_metres, {"length_unit": "m", "stress_unit": "Pa"}),
        summary(results(mesh, bump), load=turning),
    ):
        assert other["hot_spots"][0]["mesh_error"] == approx(error, rel=1e-6) and error > 0.04


def test_a_coarse_spot_of_no_weight_gives_no_warning():
    def two_hills(x, y, z):
        return tensor(x, xx=np.maximum(1 - (x / 4) ** 2, 0) + 0.55 * np.exp(-8 * (x - 8) ** 2))

    found = summary(results(box("hexahedron20", (20, 1, 1), (10, 1, 1)), two_hills))
    assert [spot["mesh_error"] > 0.04 for spot in found["hot_spots"]] == [False, True]
    assert findings(found) == []


def test_points_have_no_mesh_error(tmp_path):
    (tmp_path / "p.csv").write_text("x,y,z,sxx,syy,szz,sxy,syz,sxz\n0,0,0,1,0,0,0,0,0\n1,0,0,2,0,0,0,0,0\n")
    spots = summary(str(tmp_path / "p.csv"))["hot_spots"]
    assert spots and all(spot["mesh_error"] is None and spot["singularity"] is None for spot in spots)


def test_the_outputs_show_it(tmp_path):
    def printed(result):
        return " ".join(map(str, render_summary(result.summary())))

    demo, coarse = fepost.run(DEMO), fepost.run(job(results(box("hexahedron20", (2, 3, 2)), bump)))
    assert 0 < demo.summary()["hot_spots"][0]["mesh_error"] < 0.01 and "Mesh error" not in printed(demo)
    error = coarse.summary()["hot_spots"][0]["mesh_error"]
    assert f"by hot spot: about {100 * error:.1f} %" in printed(coarse)
    coarse.write(tmp_path)
    assert f"<td>about {100 * error:.1f} %</td>" in (tmp_path / "report.html").read_text()
    assert coarse.to_pyvista("hot_spots")["mesh_error"][0] == error


def test_the_safety_factors_error_covers_a_peak_between_the_samples():
    def hill(x, y, z):
        return tensor(x, xx=1 - (x - 0.41) ** 2 - (y - 0.27) ** 2 - (z - 0.58) ** 2)

    found = summary(results(box("hexahedron20", (1, 1, 1)), hill))
    true = found["safety_factor"] / 6 - 1
    assert 1e-3 < true <= found["integration_error"] < 1.2 * true
