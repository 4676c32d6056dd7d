"""Profiles balanced on the part, against beam theory and CalculiX. The profiles are made up."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import fepost
from fepost.core.errors import InputError
from fepost.core.tensors import rotate
from fepost.layer.equilibrium import elastic, solving
from fepost.mesh.mesh import Block
from fepost.mesh.shapes import SHAPES
from tests.builders import PLANES, SOLIDS, box, job, profile, results, tensor, tube
from tests.job import grooved_tube as grooved
from tests.job.grooved_tube import problem_of, residual_at, section, setup_of

PEENED = {"depth": [0, 0.05, 0.1], "residual": [-600, -600, 0]}
FORCE, MOMENT = -45, -1.75  # its integrals over depth, and times depth
TOP = {"box": {"min": [-9, 1, -9], "max": [9, 9, 9]}}
SIDES = ["x=0", "x=1", "z=0", "z=1"]


def layer(folder, equilibrate=True, table=PEENED, **keys):
    return {"profile": profile(folder, **table), "equilibrate": equilibrate, **keys}


def plate(y):
    """What balances the layer on top of a free wall of 1 mm."""
    return -FORCE - 12 * (FORCE / 2 - MOMENT) * (np.asarray(y) - 0.5)


def along_y(problem, heights, x=0.4, z=0.4):
    return residual_at(problem, [(x, y, z * (problem.body.elements.dimension == 3)) for y in heights])[0]


@pytest.mark.parametrize("shape", [*SOLIDS, *PLANES])
def test_a_wall_that_is_peened_on_one_side_stretches_and_bends(tmp_path, shape):
    quadratic, solid = SHAPES[shape].quadratic, shape in SOLIDS
    cells = (1, 2, 1) if quadratic else (1, 12, 1)
    mesh = box(shape, cells) if solid else section(shape, cells)
    on, cuts = TOP, SIDES[: 4 if solid else 2]
    if not quadratic:  # these cannot bend, so both sides are peened
        on = {"box": {"min": [-9, -9, -9], "max": [9, 9, 9]}}
    settings = job(results(mesh), layer=layer(tmp_path, on=on), model={"cuts": cuts})
    y = np.array([0.2, 0.5, 0.8, 1])
    expected = (plate(y) if quadratic else -2 * FORCE) - 600 * (y == 1)
    assert along_y(problem_of(settings), y) == approx(tensor(y, xx=expected, zz=expected), abs=0.5)


def test_plane_stress_is_balanced_in_its_plane(tmp_path):
    source, y = results(box("quad8", (1, 2), kind="plane-stress")), np.array([0.0, 0.7])
    problem = problem_of(
        job(source, layer=layer(tmp_path, on=TOP), model={"cuts": SIDES[:2], "thickness": 3})
    )
    assert along_y(problem, y) == approx(tensor(y, xx=plate(y)), abs=0.5)


def test_multigrid_solves_a_mixed_mesh_that_lies_askew(tmp_path, monkeypatch):
    monkeypatch.setitem(solving.MOST_DIRECT, 3, 0)
    turn, y = Rotation.random(random_state=3).as_matrix(), np.array([0.1, 0.6])
    wedges, bricks = box("wedge15", (4, 4, 3)), box("hexahedron20", (4, 4, 3))
    row = {tuple(point): i for i, point in enumerate(wedges.points.round(9))}
    brick_nodes = np.array([row[tuple(p)] for p in bricks.points.round(9)])[bricks.blocks[0].nodes[:24]]
    blocks = (
        Block(bricks.blocks[0].shape, "C3D20", brick_nodes, np.arange(24) + 1),
        Block(wedges.blocks[0].shape, "C3D15", wedges.blocks[0].nodes[48:], np.arange(48) + 25),
    )
    sets = {"TOP": np.flatnonzero(wedges.points[:, 1] == 1), "END": np.flatnonzero(wedges.points[:, 0] == 1)}
    mesh = replace(wedges, points=wedges.points @ turn.T, blocks=blocks, node_sets=sets)
    x, z = turn[:, 0].tolist(), turn[:, 2].tolist()
    model = {"symmetry": [{"normal": x}, {"normal": z}], "cuts": ["END", {"point": z, "normal": z}]}
    problem = problem_of(job(results(mesh), layer=layer(tmp_path, on="TOP"), model=model))
    found = residual_at(problem, np.array([(0.7, height, 0.4) for height in y]) @ turn.T)[0]
    assert rotate(found, turn.T) == approx(tensor(y, xx=plate(y), zz=plate(y)), abs=0.5)


def test_two_materials_share_the_tension_by_their_stiffness(tmp_path):
    mesh = section("quad8", (1, 2), element_sets={"CORE": np.array([0])})
    mesh = replace(mesh, material=np.array([0, 1]), material_names=("SOFT", "STEEL"))
    keys, model = {"sets": {"soft": {"young": "70 GPa"}}}, {"symmetry": ["y=0"], "cuts": SIDES[:2]}
    problem = problem_of(job(results(mesh), layer=layer(tmp_path, keys), model=model))
    assert along_y(problem, [0.2, 0.7])[:, [0, 2]] == approx(
        -FORCE * np.array([[0.5] * 2, [1.5] * 2]), abs=0.1
    )


@pytest.mark.parametrize("sector", [False, True])
def test_a_bar_carries_radial_stress_beneath_its_layer_but_none_at_the_surface(tmp_path, sector):
    """With no axial eigenstress and no contraction, the core pulls outwards by the hoop force over R."""
    table = {"depth": [0, 0.01, 0.02], "residual_1": [0, 0, 0], "residual_2": [-600, -600, 0]}
    keys = layer(tmp_path, {"poisson": 0}, table, axis=[0, 0, 1] if sector else [0, 1, 0])
    if sector:  # of a tube, whose bore is small
        turn = np.pi / 6
        mesh = tube("hexahedron20", 0.01, 1, 1, (4, 2, 1), turn)
        keys["on"] = "OUTSIDE"
        mesh.node_sets["OUTSIDE"] = np.flatnonzero(np.hypot(*mesh.points.T[:2]) > 0.999)
        model = {"cuts": ["y=0", {"normal": [-np.sin(turn), np.cos(turn), 0]}, "z=0", "z=1"], "copies": 12}
    else:
        mesh, model = box("quad8", (4, 1), kind="axisymmetric"), {"symmetry": ["y=0"], "cuts": ["y=1"]}
    problem = problem_of(job(results(mesh), layer=keys, model=model))
    radial = residual_at(problem, [(r, 0, 0.5 * sector) for r in (0.5, 0.97, 0.99, 1)])[0][:, 0]
    assert radial[[0, 3]] == approx([9, 0], abs=0.02)
    assert radial[1:3] == approx([9, 6], abs=1)  # within the outer element, which is 12 layers thick


def test_the_measuring_point_agrees_and_the_core_takes_up_more(tmp_path):
    mesh, model = section("quad8", (1, 2)), {"symmetry": ["y=0"], "cuts": SIDES[:2]}
    setup = setup_of(job(results(mesh), layer=layer(tmp_path, {"at": [0.4, -1, 0]}), model=model))
    core = -FORCE / (1 - 0.075)
    assert along_y(setup.problem, [1, 0.95, 0.5])[:, 0] == approx([-600, -600, core], abs=0.2)
    facts = setup.facts["equilibrium"]
    assert facts["mismatch"] < 0.12
    assert (facts["largest_correction"], facts["places"][0]["largest_change"]) == approx(
        (core, core), abs=0.2
    )


def test_each_of_several_places_agrees(tmp_path):
    weak = profile(tmp_path, "weak.csv", depth=[0, 0.08], residual=[-200, 0])
    measured = [{"at": [1, 1, 0], "profile": profile(tmp_path, **PEENED)}, {"at": [3, 0, 0], "profile": weak}]
    keys = {"measured": measured, "equilibrate": True, "direction": [1, 0, 0]}
    problem = problem_of(job(results(section("quad8", (8, 3), (4, 1))), layer=keys))
    found = residual_at(problem, [(1, 1, 0), (1, 0.95, 0), (3, 0, 0)])[0]
    assert found[:, [0, 2]] == approx(np.repeat([[-600], [-600], [-200]], 2, axis=1), abs=0.2)


def test_against_thermal_strain_in_calculix(tmp_path, ccx):
    """A coarser reference than that of the docs. The bound is 2 % of the peak."""
    reference = grooved.Reference.read(ccx(grooved.deck(tmp_path, (30, 20), isotropic=False)))
    for table, keys in (grooved.EIGENSTRESS, {}), (reference.measured(), {"at": [3, 0, 0]}):
        change, _, depth = reference.differences(tmp_path, "quad8", (8, 20), table, keys)
        assert np.sqrt(np.mean(np.abs(change).max(axis=1) ** 2)) < 12
        assert np.abs(change[depth > 0.3]).max() < 12
    change = reference.differences(tmp_path, "quad8", (8, 20), equilibrate=False)[0]
    assert np.sqrt(np.mean(np.abs(change).max(axis=1) ** 2)) > 30


@pytest.mark.parametrize("criterion", ["dang-van", "critical-plane"])
def test_screening_misses_nothing_and_variants_solve_nothing_again(tmp_path, monkeypatch, criterion):
    """The load is even, so that the balance alone decides where the risk is."""
    source = results(grooved.mesh("quad8", (4, 10)), lambda x, y, z: tensor(x, yy=1))
    keys = layer(tmp_path, {"at": [3, 0, 0]}, on="OUTSIDE", axis=[0, 1, 0])
    model = {"symmetry": ["y=0"], "cuts": ["y=3"]}
    part = fepost.prepare(job(source, ratio=0, layer=keys, model=model, criterion=criterion))
    result = part.assess()
    monkeypatch.setattr(elastic.ElasticPart, "stress", None)
    converged = part.assess({"assessment.tolerance": 1e-6})
    assert result.load_factor(0.5) == approx(converged.load_factor(0.5), rel=1e-3)
    grid = result.to_pyvista()
    assert grid["residual_stress"][grid.find_closest_point((3, 0, 0))][:3] == approx([0, -600, -600], abs=0.2)
    assert result.summary()["safety_factor"] <= 1.0001 * np.nanmin(grid["safety_factor"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"equilibrate": {"at": [0.5, 0.7, 0]}}, r"at: \[0.5, 0.7, 0.0\] lies 0.3 mm from the free surface"),
        ({"equilibrate": {"at": [0.5, 0, 0]}, "on": TOP}, "outside the layer's zone"),
        ({"equilibrate": {"poisson": 0.5}}, "poisson"),
        ({"equilibrate": {"sets": {"HUB": {}}}}, "no element set 'HUB'"),
        ({"stress_scale": 0}, "no residual stress"),
    ],
)
def test_faults(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        fepost.run(job(results(section("quad8")), layer=layer(tmp_path) | keys))


def test_a_mesh_past_the_limit_and_a_missing_extra_are_refused(tmp_path, monkeypatch):
    settings = job(results(box("tetra")), layer=layer(tmp_path))
    monkeypatch.setattr("fepost.job.equilibrium.MOST_UNKNOWNS", 80)
    with pytest.raises(InputError, match="81 unknowns"):
        fepost.run(settings)
    monkeypatch.setitem(sys.modules, "pyamg", None)
    for name in ("fepost.job.equilibrium", "fepost.job.supports", elastic.__name__, solving.__name__):
        monkeypatch.delitem(sys.modules, name)
    with pytest.raises(InputError, match=r"fepost\[fem\]"):
        fepost.run(settings)


def test_a_strip_bends_by_as_much_of_the_layer_as_shows(tmp_path):
    zone = {"box": {"min": [2, 1, -1], "max": [14, 2, 1]}}
    plain = {"micro_notch": {"factor": 1.2, "half_depth": 0.002}, "fade": 6}
    plain["on"] = {"box": {"min": [8, 1, -1], "max": [16, 2, 1]}}
    layers = [layer(tmp_path, on=zone, fade=4), plain]
    problem = problem_of(job(results(section("quad8", (32, 2), (16, 1))), layer=layers))
    y = np.array([0.1, 0.6])
    for x, share in (4, 0.5), (7, 1), (9, 5 / 6):
        assert along_y(problem, y, x)[:, 0] == approx(share * plate(y), abs=1.5)


def test_a_curved_cut_and_loose_pieces_are_warned_of(tmp_path):
    ring = tube("hexahedron20", 1, 2, 1, (1, 12, 1))
    ring.node_sets["BORE"] = np.flatnonzero(np.hypot(*ring.points.T[:2]) < 1.01)
    setup = setup_of(job(results(ring), layer=layer(tmp_path), model={"cuts": ["BORE"]}))
    assert "BORE is not flat" in " ".join(setup.warnings)
    one = section("quad8", (1, 2))
    (block,), count = one.blocks, len(one.points)
    two = replace(
        one,
        points=np.vstack([one.points, one.points + np.array([3, 0, 0])]),
        node_labels=np.arange(2 * count),
        blocks=(block, replace(block, nodes=block.nodes + count, labels=block.labels + 2)),
        thickness=np.ones(4),
    )
    keys, model = layer(tmp_path, on=TOP), {"cuts": ["x=0", "x=1", "x=3", "x=4"]}
    setup = setup_of(job(results(two), layer=keys, model=model))
    assert along_y(setup.problem, [0.2], 3.5)[0, 0] == approx(plate(0.2), abs=0.5)
    assert "2 pieces" in " ".join(setup.warnings)
