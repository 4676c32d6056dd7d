from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from fepost.core.errors import InputError
from fepost.mesh.mesh import Mesh
from fepost.mesh.shells import SOLID_OF, expand
from fepost.readers import read
from tests.builders import box, results, summary
from tests.readers.shell_models import cards, cylinder, section, sheet, write

SQUARE = "*NODE\n1, 0, 0\n2, 1, 0\n3, 1, 1\n4, 0, 1\n5, 2, 0\n6, 2, 1\n7, 1, 0, 1\n8, 1, 1, 1\n"
LEFT = SQUARE + "*ELEMENT, TYPE=S4, ELSET=A\n1, 1, 2, 3, 4\n"


def measured(mesh):
    found = summary(results(mesh))
    return found["volume"], found["area"]


def mesh_of(folder, text):
    return read(write(folder, text)).mesh


@pytest.mark.parametrize("shape", SOLID_OF)
def test_a_plate_from_plain_arrays(shape):
    flat = box(shape, (3, 2), (6, 4))
    count = flat.element_count
    solids = expand(flat.points, flat.blocks, np.full((count, 8), 0.5), np.full(count, 0.25))
    labels, joined = flat.node_labels[solids.parent], solids.joined_faces
    mesh = Mesh(
        solids.points, labels, solids.blocks, "solid", joined_faces=joined, file_nodes=len(flat.points)
    )
    (block,) = mesh.blocks
    natural = block.shape.nodes
    expected = flat.blocks[0].shape.functions(natural) @ flat.points[flat.blocks[0].nodes]
    expected[..., 2] = 0.25 * natural[:, 2] - 0.125
    np.testing.assert_allclose(mesh.points[block.nodes], expected, atol=1e-12)
    assert (flat.points[mesh.node_labels - 1, :2] == mesh.points[:, :2]).all()
    assert block.shell and not len(mesh.joined_faces)
    assert measured(mesh) == approx((12, 58))


@pytest.mark.parametrize("name", ["S3R", "S4R", "STRI65", "S8R5"])
def test_a_closed_tube_with_any_winding(name, tmp_path):
    flat = sheet(name, (48, 2), (2 * np.pi, 4), cylinder(10))
    flip = np.flatnonzero(np.random.default_rng(0).random(flat.element_count) < 0.5)
    mesh, even = (mesh_of(tmp_path, cards(flat, name, rows) + section(0.5)) for rows in (flip, ()))
    assert mesh.joined_faces is None and len(mesh.points) == len(even.points)
    assert measured(mesh) == approx((2 * np.pi * 10 * 0.5 * 4, 2 * np.pi * 10 * 9), rel=1e-3)


@pytest.mark.parametrize(
    ("others", "sections", "joined", "nodes"),
    [
        ("2, 2, 7, 8, 3", section(0.1, elset="B"), [[0, 3], [1, 5]], 16),
        ("2, 2, 5, 6, 3\n3, 2, 7, 8, 3", section(0.1, elset="B"), [[2, 5]], 20),
        ("2, 2, 5, 6, 3", section(0.2, elset="B"), [[0, 3], [1, 5]], 16),
        ("2, 2, 5, 6, 3", section(0.1, ", OFFSET=0.5", "B"), [[0, 3], [1, 5]], 16),
        ("2, 2, 5, 6, 6\n3, 2, 6, 3, 3", section(0.1, elset="B"), [], 12),
        ("2, 1, 2, 3, 4", section(0.1, ", OFFSET=1", "B"), [], 16),
    ],
    ids=["kink", "T-junction", "thickness step", "offset step", "collapsed quadrilaterals", "stacked"],
)
def test_joints(others, sections, joined, nodes, tmp_path):
    text = f"{LEFT}*ELEMENT, TYPE=S4, ELSET=B\n{others}\n{section(0.1, elset='A')}{sections}"
    mesh = mesh_of(tmp_path, text)
    assert ([] if mesh.joined_faces is None else mesh.joined_faces.tolist()) == joined
    assert len(np.unique(mesh.blocks[0].nodes)) == nodes


def test_a_t_section_has_no_surface_at_its_root(tmp_path):
    mesh = mesh_of(tmp_path, LEFT + "2, 2, 5, 6, 3\n3, 2, 7, 8, 3\n" + section(0.1, elset="A"))
    assert measured(mesh) == approx((0.3, 6 + 9 * 0.1))
    assert measured(replace(mesh, joined_faces=None))[1] == approx(7)


def test_opposite_offsets_of_opposite_windings_are_one_sheet(tmp_path):
    text = LEFT + "*ELEMENT, TYPE=S3, ELSET=B\n2, 2, 3, 5\n"
    mesh = mesh_of(tmp_path, text + section(0.1, ", OFFSET=SPOS", "A") + section(0.1, ", OFFSET=SNEG", "B"))
    assert (mesh.joined_faces, len(mesh.points) - mesh.file_nodes) == (None, 10)
    assert set(mesh.points[mesh.file_nodes :, 2]) == {-0.1, 0}


def test_nodal_thickness(tmp_path):
    text = LEFT + "2, 2, 5, 6, 3\n*NSET, NSET=MID\n2, 3\n" + section(9, ", NODAL THICKNESS", "A")
    text += "*NODAL THICKNESS\n1, .1\n4, .1\nMID, .3\n5, .2\n"
    with pytest.raises(InputError, match="shell 2 has no positive thickness"):
        mesh_of(tmp_path, text)
    mesh = mesh_of(tmp_path, text + "6, .2\n")
    assert (mesh.joined_faces, measured(mesh)[0]) == (None, approx(0.45))


def test_shells_on_a_solid_are_a_skin_and_shells_from_it_are_joined(tmp_path):
    text = LEFT + "2, 2, 5, 6, 3\n*ELEMENT, TYPE=M3D4\n3, 2, 7, 8, 3\n"
    text += "*ELEMENT, TYPE=C3D6\n4, 2, 7, 5, 3, 8, 6\n" + section(0.1, elset="A")
    found = read(write(tmp_path, text))
    assert (found.mesh.element_labels.tolist(), found.mesh.skipped) == ([1, 4], {"S4": 1, "M3D4": 1})
    assert found.mesh.joined_faces.tolist() == [[0, 3]]
    assert "1 shells lie as a skin" in found.warnings[0]


def test_surfaces_of_shells(tmp_path):
    text = LEFT + section(0.1, elset="A") + "*SHELL TO SOLID COUPLING\nE2, OTHER\n"
    text += "".join(
        f"*SURFACE, NAME={side or 'BOTH'}\nA, {side}\n" for side in ("SNEG", "SPOS", "E2", "EDGE", "")
    )
    mesh = mesh_of(tmp_path, text)
    sides = {name: faces[:, 1].tolist() for name, faces in mesh.surfaces.items()}
    assert sides == {"SNEG": [0], "SPOS": [1], "E2": [3], "EDGE": [2, 3, 4, 5], "BOTH": [0, 1]}
    (block,) = mesh.blocks
    top, edge = (mesh.points[block.nodes[0, list(block.shape.faces[side])]] for side in (1, 3))
    assert (set(top[:, 2]), set(edge[:, 0]), mesh.joined_faces.tolist()) == ({0.05}, {1}, [[0, 3]])


def test_continuum_shells_keep_their_nodes(tmp_path):
    text = SQUARE + "*ELEMENT, TYPE=SC6R, ELSET=EALL\n4, 2, 7, 5, 3, 8, 6\n"
    mesh = mesh_of(tmp_path, text + section(1))
    assert (mesh.blocks[0].shell, len(mesh.points), measured(mesh)[0]) == (True, 8, approx(0.5))
    assert mesh_of(tmp_path, text + section(1, ", STACK DIRECTION=1")).skipped == {"SC6R": 1}
