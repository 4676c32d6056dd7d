import re

import numpy as np
import pytest

from fepost.core.errors import InputError
from fepost.readers import read
from fepost.readers.deck.cards import MAX_DEPTH

NODES = "1, 0, 0, 0\n2, 1, 0, 0\n3, 0, 1, 0\n4, 0, 0, 1\n7, 1, 1, 1.5\n"
ELEMENTS = "10, 1, 2, 3, 4\n20, 2, 3, 4, 7\n"
MESH = f"*NODE, NSET=NALL\n{NODES}*ELEMENT, TYPE=C3D4, ELSET=EALL\n{ELEMENTS}"
PLANE = "*NODE\n1\n2, 1\n3, 0, 1\n4, 1, 1\n*ELEMENT, TYPE=CPS3, ELSET=A\n1, 1, 2, 3\n"


@pytest.fixture
def load(tmp_path):
    def write_and_read(text, others=()):
        for name, content in {"job.inp": text, **dict(others)}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(tmp_path / "job.inp")

    return write_and_read


def assert_is_the_mesh(results):
    mesh = results.mesh
    assert mesh.node_labels.tolist() == [1, 2, 3, 4, 7]
    assert mesh.points.tolist() == [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1.5]]
    (block,) = mesh.blocks
    assert (block.type, block.labels.tolist()) == ("C3D4", [10, 20])
    assert block.nodes.tolist() == [[0, 1, 2, 3], [1, 2, 3, 4]]
    assert (len(mesh.node_sets["NALL"]), len(mesh.element_sets["EALL"])) == (5, 2)
    assert (mesh.kind, results.frames) == ("solid", ())


SPELLINGS = {
    "lower case": MESH.lower(),
    "blanks": MESH.replace("*ELEMENT, TYPE=C3D4", "  * Ele ment ,\ttype = c3d4 ").replace(", 1", " ,\t1"),
    "comments": MESH.replace("\n", "\n** a, *NODE,\n\n  \n"),
    "trailing commas": MESH.replace("\n", ",\n"),
    "continued keyword": MESH.replace("C3D4, ", "C3D4,\n "),
    "continued element": MESH.replace("10, 1, 2, ", "10, 1,\n** why not\n2,\n"),
    "Fortran numbers": MESH.replace("1, 1, 1.5", "1.d0, +.1E1, 15.-1"),
    "omitted coordinates": MESH.replace("1, 0, 0, 0", "1").replace("4, 0, 0, 1", "4,,,1"),
    "normals after the coordinates": MESH.replace("1.5", "1.5, 0, 0, 1"),
    "several blocks": MESH.replace("3, 0, 1", "*NODE,NSET=nall\n3, 0, 1").replace(
        "20,", "*ELEMENT,ELSET=Eall,TYPE=C3D4\n20,"
    ),
    "a node defined anew": "*NODE\n7, 5, 5, 5\n" + MESH,
    "a star in the heading": "*HEADING\nF = 2 * G\n" + MESH.rstrip(),
    "axes reset": "*SYSTEM\n" + MESH,
    "UTF-8 mark": MESH.encode("utf-8-sig"),
    "UTF-16": MESH.replace("\n", "\r\n").encode("utf-16"),
    "code page": ("** Maß in µm\n" + MESH).replace("\n", "\r").encode("cp1252"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_of_one_mesh(spelling, load):
    assert_is_the_mesh(load(SPELLINGS[spelling]))


def test_includes(load):
    deck = '*NODE, NSET=NALL, INPUT="my mesh\\Nodes, first.INP"\n'
    deck += "*Include, input=my mesh/rest.inp\n20, 2, 3, 4, 7\n"
    files = {
        "my mesh/nodes, first.inp": NODES[:22].rstrip(),
        "my mesh/rest.inp": NODES[22:] + "*INCLUDE, INPUT=my mesh/a.inp\n*INCLUDE, INPUT=b.inp",
        "my mesh/a.inp": "*ELEMENT, TYPE=C3D4, ELSET=EALL".encode("utf-16"),
        "my mesh/b.inp": "10, 1, 2, 3, 4",
    }
    results = load(deck, files)
    assert_is_the_mesh(results)
    assert [file.name for file in results.files] == ["job.inp", *(name[8:] for name in files)]
    assert results.warnings == ()


def test_an_include_from_another_machine_is_taken_from_beside_the_deck_with_a_warning(load):
    results = load("*INCLUDE, INPUT=C:\\Users\\me\\all.msh\n", {"all.msh": MESH})
    assert_is_the_mesh(results)
    assert "all.msh" in results.warnings[0]


def test_includes_end(load):
    with pytest.raises(InputError, match=r"b\.inp, line 2: job\.inp includes itself"):
        load("*INCLUDE, INPUT=b.inp", {"b.inp": "\n*INCLUDE, INPUT=./job.inp"})
    chain = {f"{n}.inp": f"*INCLUDE, INPUT={n + 1}.inp\n" for n in range(MAX_DEPTH)} | {
        f"{MAX_DEPTH}.inp": MESH
    }
    assert_is_the_mesh(load("*INCLUDE, INPUT=1.inp", chain))
    with pytest.raises(InputError, match=f"more than {MAX_DEPTH} deep"):
        load("*INCLUDE, INPUT=0.inp")


def test_sets_and_surfaces(load):
    mesh = load(
        MESH
        + """*NSET, NSET=Range, GENERATE\n1, 2\n4, 2000000000, 3
*NSET, NSET=one\n3,\n*NSET, NSET="Both"\nrange, 3, 3\n*NSET, NSET=ONE\n1, 99\n*NSET, NSET=NONE
*ELEMENT, TYPE=MASS, ELSET=EALL\n5, 1\n*ELSET, ELSET=last, generate\n11, 20, 9
*SURFACE, NAME=skin\nlast, s2\n10, S4\n*SURFACE, NAME=SKIN, TYPE=ELEMENT\n10, S1\n20, S2
*SURFACE, NAME=tips, TYPE=NODE\n7\none\n*SURFACE, NAME=one, TYPE=NODE\n2\n"""
    ).mesh
    assert {name: mesh.node_labels[rows].tolist() for name, rows in mesh.node_sets.items()} == {
        "NALL": [1, 2, 3, 4, 7],
        "RANGE": [1, 2, 4, 7],
        "ONE": [1, 3],
        "BOTH": [1, 2, 3, 4, 7],
        "NONE": [],
        "TIPS": [1, 3, 7],
        "ONE (SURFACE)": [2],
    }
    assert {name: rows.tolist() for name, rows in mesh.element_sets.items()} == {"EALL": [0, 1], "LAST": [1]}
    assert mesh.surfaces["SKIN"].tolist() == [[0, 0], [0, 3], [1, 1]]


def test_nodal_forces_are_kept_by_load_case(load):
    def forces(*steps):
        found = load(MESH + "*NSET, NSET=A\n1, 2\n" + "".join(f"*STEP\n*CLOAD\n{step}\n" for step in steps))
        labels = found.mesh.node_labels
        return [dict(zip(labels[c.nodes], c.size, strict=True)) for c in found.mesh.forces] or found.warnings

    assert forces("7, 1, 3.\n7, 2, -4\n3, 3, 1\n4, 1, 0\n99, 1, 9\n1, 11, 9") == [{3: 0.2, 7: 1}]
    assert forces("a, 1, 1\n*CLOAD\n2, 1, 3\n7, 6, 50") == [{1: 0.25, 2: 1}, {7: 1}]
    assert forces("7, 1, 1", "7, 1, -2", "A, 2, <f>") == [{7: 1}, {1: 1, 2: 1}]
    assert "'B', which is not defined" in forces("B, 1, 1")[0]


def test_held_nodes_are_at_rest_in_global_axes_in_every_step(load):
    def held(cards):
        mesh = load(MESH + "*NSET, NSET=A\n1, 2\n*NSET, NSET=B\n2\n" + cards).mesh
        return {axis: mesh.node_labels[rows].tolist() for axis, rows in mesh.held.items()}

    assert held("*BOUNDARY\na, 1\n3, 2, 6, 0.d0\n4, 1, 1, 0.1\n7, 11, 11\n") == {0: [1, 2], 1: [3], 2: [3]}
    assert held("*TRANSFORM, NSET=B, TYPE=C\n0, 0, 0, 0, 0, 1\n*BOUNDARY\nA, 2,, 0\n") == {1: [1]}
    assert held("*BOUNDARY\nA, 3\n*STEP\n*END STEP\n*STEP\n*BOUNDARY\nB, 3, 3, 1.\n7, 1\n") == {2: [1]}
    assert held("*BOUNDARY\nA, 3\n*STEP\n*BOUNDARY, OP=NEW\nB, 1\n*BOUNDARY, OP=NEW\n7, 1\n") == {0: [2, 7]}
    assert held("*STEP\n*BOUNDARY, SUBMODEL, STEP=1\nA, 1, 3\n") == {}


def test_other_elements_are_counted(load):
    many = ", ".join(["1"] * 15) + ",\n" + ", ".join(["2"] * 5)
    others = f"""*ELEMENT, TYPE=CPS3\n1, 1, 2, 3\n*ELEMENT, TYPE=B32R\n2, 1, 2, 3,\n3, 2, 3, 4
*ELEMENT, TYPE=F3D20\n4, {many}\n*ELEMENT, TYPE=U1\n5, {many}\n*ELEMENT, TYPE=D\n6, 0, 1, 2\n"""
    results = load(others + MESH)
    assert_is_the_mesh(results)
    assert results.mesh.skipped == {"CPS3": 1, "B32R": 2, "F3D20": 1, "U1": 1, "D": 1}
    mesh = load(PLANE.replace("CPS3", "S3")).mesh
    assert (mesh.blocks, mesh.kind, mesh.skipped, len(mesh.points)) == ((), None, {"S3": 1}, 4)


def test_of_mixed_plane_kinds_the_commonest_is_kept(load):
    mesh = load(PLANE + "*ELEMENT, TYPE=CAX3\n2, 2, 4, 3\n*ELEMENT, TYPE=CAX4R\n3, 1, 2, 4, 3\n").mesh
    assert (mesh.kind, mesh.element_labels.tolist(), mesh.skipped) == ("axisymmetric", [2, 3], {"CPS3": 1})


def test_sections_give_material_and_thickness(load):
    deck = PLANE + "*ELEMENT, TYPE=CPS3, ELSET=B\n2, 2, 4, 3\n*SOLID SECTION, ELSET=b, MATERIAL=Steel\n,\n"
    deck += "*SOLID SECTION, MATERIAL=brass, ELSET=A\n2.5\n"
    mesh = load(deck).mesh
    assert [mesh.material_names[index] for index in mesh.material] == ["BRASS", "STEEL"]
    np.testing.assert_equal(mesh.thickness, [2.5, 1])
    varying = load(deck + "*NODAL THICKNESS\n1, 3.\n")
    assert varying.mesh.thickness is None
    assert "*NODAL THICKNESS" in varying.warnings[0]
    assert load(PLANE).mesh.thickness is None


@pytest.mark.parametrize(
    ("deck", "message"),
    [
        (MESH.replace("1.5", "nan"), "line 6: 'nan' under *NODE is not a finite number"),
        (MESH.replace("1.5", "1e999"), "line 6: '1e999'"),
        (MESH.replace("2, 1, 0, 0", "2 1 0 0"), "line 3: '2 1 0 0'"),
        (MESH.replace("7, 1,", "7.5, 1,"), "7.5 under *NODE is not a label"),
        (MESH.replace("7, 1,", "7000000000, 1,"), "7000000000 under *NODE is not a label"),
        (MESH.replace("4, 7", "4, 8"), "element 20 uses node 8"),
        (MESH.replace("4, 7", "4"), "line 9: element 20 does not have the 4 nodes of C3D4"),
        (MESH.replace("3, 4\n", "3\n"), "line 8: element 10 does not have"),
        (MESH.replace("20,", "10,"), "defined twice: 10"),
        (MESH.replace("TYPE=C3D4, ", ""), "line 7: *ELEMENT lacks TYPE="),
        (MESH + "*NSET, NSET=A\nNAL\n", "'NAL', which is not defined. Did you mean 'NALL'?"),
        (MESH + "*SURFACE, NAME=A\n10, S5\n", "element 10 has no face S5"),
        (MESH + "*INCLUDE, INPUT=lost.inp\n", "line 10: the included file 'lost.inp' is not there"),
        ("*Part, name=A\n" + MESH, "line 1: *PART is never closed"),
        ("*SYSTEM\n1, 0, 0, 1, 0, 0\n" + MESH, "the points under *SYSTEM define no axes"),
        (MESH + "*NCOPY, OLD SET=NALL\n", "*NCOPY changes the mesh"),
        (MESH + "*STEP\n*Refine mesh, LIMIT=50\nS\n", "*REFINE MESH changes the mesh"),
        (MESH.replace("NSET=NALL", "SYSTEM=C"), "SYSTEM=C is not applied"),
        ("Dear reader", "defines no nodes"),
    ],
    ids=lambda text: text[-24:],
)
def test_faults_are_named(deck, message, load):
    with pytest.raises(InputError, match=f"job.inp.*{re.escape(message)}"):
        load(deck)
