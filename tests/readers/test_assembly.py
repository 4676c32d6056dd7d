"""Decks as Abaqus/CAE writes them."""

import csv
import re
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fepost.core.errors import InputError
from fepost.readers import read
from fepost.readers.deck import assembly, read_deck
from fepost.readers.deck.element_types import element_type
from tests.readers.shell_models import write

TET = (
    "*Node\n1, 0., 0., 0.\n2, 1., 0., 0.\n3, 0., 1., 0.\n4, 0., 0., 1.\n*Element, type=C3D4H\n1, 1, 2, 3, 4\n"
)
ASSEMBLY = f"""*Heading
*Part, name=Tet
{TET}*Nset, nset=Tip
 4,
*Elset, elset="All, of it", internal, generate
 1, 1, 1
*Surface, type=ELEMENT, name=Base
"All, of it", S1
*Orientation, name=Ori
 0., 1., 0., 0., 0., 1.
1, 0.
*Solid Section, elset="All, of it", orientation=Ori, material=Steel
,
*End Part
*Part, name=Unused
{TET}*End Part
*Part, name=Empty
*End Part
*Assembly, name=Assembly
*Instance, name=A-1, part=Tet
*End Instance
*Instance, name="B 1", part=Tet
 10., 0., 0.
 10., 1., 0., 10., 1., 1., 90.
*End Instance
*Instance, name=Sheet, part=Empty
 0., 0., 5.
*System
 0., 0., 0., 0., 1., 0.
 0., 0., 1.
*Node
1, 0., 0.
2, 2., 0.
3, 2., 2.
4, 0., 2.
*Element, type=S4R, elset=All
1, 1, 2, 3, 4
*Shell Section, elset=All, material=Brass, offset=SPOS
0.2, 5
*End Instance
*Instance, name=Punch, part=Empty
*Node
1, 0., 0., 9.
*Surface, type=REVOLUTION, name=Face
START, 0., 0.
 LINE, 1., 0.
*End Instance
*Node
1, 7., 7., 7.
*Element, type=MASS, elset=Masses
1, "B 1".2
2, 1
*Nset, nset=Tip
1,
*Nset, nset="7", internal, instance="B 1"
1, 2
*Nset, nset="7", instance=A-1, generate
3, 2000000000
*Nset, nset=Mixed
A-1.Tip, "B 1".3, Assembly.Sheet.1
*Nset, nset=OfSheet, elset=Sheet.All
*Elset, elset=Both, instance="B 1"
"All, of it",
*Elset, elset=Both, instance=Sheet
1,
*Surface, type=ELEMENT, name=Rim
Sheet.1, E2
*Surface, name=Joined, combine=UNION
Rim, A-1.Base
*End Assembly
*Boundary
"7", XSYMM
A-1.1, YASYMM
*Step, name=Load
*Boundary
Tip, ENCASTRE
*Cload
A-1.Tip, 1, 2.
"B 1".3, 2, -4.
Sheet.2, 3, 1.
*End Step
"""
CENTRE = np.array([[0.25, 0.25, 0.25]])


@pytest.fixture
def deck(tmp_path):
    return read_deck(write(tmp_path, ASSEMBLY))


def named(mesh, rows):
    return sorted({f"{mesh.instance_names[mesh.node_instance[n]]}.{mesh.node_labels[n]}" for n in rows})


def test_instances_are_placed_and_keep_their_labels(deck):
    mesh = deck.mesh()
    tets, shell = mesh.blocks
    assert mesh.element_names(np.arange(3)) == ["A-1.1", "B 1.1", "SHEET.1"]
    assert mesh.instance_names == ("A-1", "B 1", "SHEET", "PUNCH", "")
    assert (mesh.file_nodes, mesh.skipped) == (14, {"MASS": 2, "analytical rigid surface": 1})
    assert_allclose(mesh.points[tets.nodes[1]], [[11, 1, 0], [11, 2, 0], [10, 1, 0], [11, 1, 1]], atol=1e-14)
    top = np.array([[0, 0, 5], [0, 2, 5], [0, 2, 7], [0, 0, 7]])
    assert_allclose(mesh.points[shell.nodes[0]], [*(top - [0.2, 0, 0]), *top], atol=1e-14)
    assert mesh.node_labels[shell.nodes[0]].tolist() == [1, 2, 3, 4] * 2
    assert [mesh.material_names[index] for index in mesh.material] == ["STEEL", "STEEL", "BRASS"]
    assert deck.warnings == ()


def test_sets_surfaces_and_supports_of_an_assembly(deck):
    mesh = deck.mesh()
    assert {name: named(mesh, rows) for name, rows in mesh.node_sets.items()} == {
        "A-1.TIP": ["A-1.4"],
        "B 1.TIP": ["B 1.4"],
        "TIP": [".1"],
        "7": ["A-1.3", "A-1.4", "B 1.1", "B 1.2"],
        "MIXED": ["A-1.4", "B 1.3", "SHEET.1"],
        "OFSHEET": ["SHEET.1", "SHEET.2", "SHEET.3", "SHEET.4"],
    }
    assert set(mesh.blocks[1].nodes[0]) <= set(mesh.node_sets["OFSHEET"])
    assert [mesh.element_sets[name].tolist() for name in ("BOTH", "B 1.ALL, OF IT")] == [[1, 2], [1]]
    assert mesh.surfaces["B 1.BASE"].tolist() == [[1, 0]]
    assert mesh.surfaces["JOINED"].tolist() == [[0, 0], [2, 3]]
    assert named(mesh, mesh.held[0]) == [".1", "A-1.1", "A-1.3", "A-1.4", "B 1.1", "B 1.2"]
    assert (named(mesh, mesh.held[1]), named(mesh, mesh.held[2])) == ([".1"], [".1", "A-1.1"])
    (forces,) = mesh.forces
    sizes = {size: named(mesh, forces.nodes[forces.size == size]) for size in forces.size}
    assert sizes == {0.5: ["A-1.4"], 1: ["B 1.3"], 0.25: ["SHEET.2"]}


def axes_of(folder, text, block, element=0):
    deck = read_deck(write(folder, text))
    axes = deck.local_axes(deck.mesh(), block, np.array([element]), CENTRE)
    return None if axes is None else axes[0, 0].T.round(12).tolist()


def test_local_axes_of_solids_turn_with_their_instance(tmp_path):
    assert axes_of(tmp_path, ASSEMBLY, 0) == [[0, 1, 0], [0, 0, 1], [1, 0, 0]]
    assert axes_of(tmp_path, ASSEMBLY, 0, 1) == [[-1, 0, 0], [0, 0, 1], [0, 1, 0]]
    assert axes_of(tmp_path, ASSEMBLY.replace("orientation=Ori, ", ""), 0, 1) is None
    rectangular = "\n 0., 1., 0., 0., 0., 1.\n1, 0."
    shifted = ASSEMBLY.replace(rectangular, "\n1, 2, 1, 1, 1, 2, 1, 1, 1\n3, 90")
    assert axes_of(tmp_path, shifted, 0) == [[0, 0, 1], [0, -1, 0], [1, 0, 0]]
    round_z = ASSEMBLY.replace(rectangular, ", system=CYLINDRICAL\n-1, .25, 0, -1, .25, 1")
    assert axes_of(tmp_path, round_z, 0, 1) == [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]
    for unknown in ("\nDistribution-1\n3, 0.", ", system=USER", ", system=C\n.25, .25, 0, .25, .25, 1"):
        with pytest.raises(InputError, match=r"job\.inp, line \d+: .* local axes \(ORI\)"):
            axes_of(tmp_path, ASSEMBLY.replace(rectangular, unknown), 0)


def test_local_axes_of_shells_are_projected(tmp_path):
    assert axes_of(tmp_path, ASSEMBLY, 1) == [[0, 0, 1], [0, -1, 0], [1, 0, 0]]  # x is the normal
    tilted = ASSEMBLY.replace(" 0., 0., 0., 0., 1., 0.", "0, 0, 0, -3, 4, 0")
    assert axes_of(tmp_path, tilted, 1) == [[0.6, -0.8, 0], [0, 0, -1], [0.8, 0.6, 0]]
    oriented = "*Orientation, name=O\n1, 0, 0, 0, 1, 0\n{}\n*Shell Section, orientation=O,"
    text = ASSEMBLY.replace("*Shell Section,", oriented)
    assert axes_of(tmp_path, text.format("1, 0"), 1) == [[0, 1, 0], [0, 0, 1], [1, 0, 0]]
    assert axes_of(tmp_path, text.format("1, 90"), 1) == [[0, 0, 1], [0, -1, 0], [1, 0, 0]]
    with pytest.raises(InputError, match="no direction"):
        axes_of(tmp_path, text.format("3, 0"), 1)


@pytest.mark.parametrize(
    ("system", "second"), [("1, 2, 3", [2, 2, 3]), ("1, 2, 3, 1, 5, 9", [1, 3, 3]), ("9\n*System", [1, 0, 0])]
)
def test_short_forms_of_system(system, second, tmp_path):
    assert_allclose(read(write(tmp_path, f"*System\n{system}\n{TET}")).mesh.points[1], second)


def test_variants_map_to_their_shape():
    shapes = {
        "tetra10": "C3D10M C3D10HS C3D10MHT",
        "hexahedron": "C3D8RT C3D8IH SC8R S4R5 S4RSW S4RT",
        "hexahedron20": "C3D20RH S8R5 S8RT",
        "wedge": "SC6R S3R STRI3 S3RS",
        "wedge15": "C3D15H STRI65 S6",
        "quad": "CPE4H CPEG4R CGAX4 CPS4T",
        "quad8": "CAX8RT CPEG8RH",
        "triangle6": "CAX6MH",
        None: "R3D4 SFM3D4R M3D4 S9R5 C3D27 CAXA8R1 DC3D8 COH3D8 SAX1 CIN3D8 C3D15V",
    }
    for shape, names in shapes.items():
        assert {getattr(element_type(name).body, "name", None) for name in names.split()} == {shape}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("A-1, part=Tet", "A-1, part=Tett", "part 'TETT' is not defined. Did you mean 'TET'?"),
        ("A-1, part=Tet", "A-1, library=old, instance=A-1", "imported from another analysis"),
        ("name=Punch", "name=a-1", "'A-1' is defined twice"),
        ("instance=Sheet", "instance=Shet", "instance 'SHET' is not defined"),
        ("*End Assembly", "", "*ASSEMBLY is never closed"),
        ("*End Part\n*Assembly", "*Assembly", "*ASSEMBLY stands within *PART"),
        ("1., 1., 90.", "1., 0., 90.", "has no length"),
        (" 10., 0., 0.", "10, 0, 0, 1", "position of instance B 1 is not understood"),
        ("1, 1, 2, 3, 4\n*Shell", "1, 1, 2, 3, 5\n*Shell", "element SHEET.1 uses node SHEET.5"),
        ("A-1.Tip,", "A-1.Top,", "'A-1.TOP', which is not defined"),
        ("0.2, 5", "<thickness>, 5", "*PARAMETER is not applied"),
        ("offset=SPOS", "shell thickness=Spread", "shell SHEET.1 has no positive thickness"),
    ],
)
def test_faults_are_named(old, new, message, tmp_path):
    with pytest.raises(InputError, match=rf"job\.inp, line \d+: .*{re.escape(message)}"):
        read(write(tmp_path, ASSEMBLY.replace(old, new)))


def test_what_is_not_applied_is_named(tmp_path):
    text = ASSEMBLY.replace("combine=UNION", "crop").replace("Tip, ENCASTRE", "Tip, 2, 2, <lift>")
    results = read(write(tmp_path, "*Parameter\nlift = 2 * 3\n" + text))
    assert ["JOINED" in results.warnings[0], "*PARAMETER" in results.warnings[1]] == [True, True]
    assert "JOINED" not in results.mesh.surfaces and 1 not in results.mesh.held


def instances(part, count):
    placed = "".join(f"*Instance, name=I{n}, part=P\n*End Instance\n" for n in range(count))
    return f"*Part, name=P\n{part}*End Part\n*Assembly\n{placed}*End Assembly\n"


NODES = "".join(f"{n}, 0, 0, 0\n" for n in range(1, 30_000))
BOMBS = {
    "repeat more than 50000000 lines": {"job": instances("*Node\n" + NODES, 2000)},
    "1000000 keywords": {"job": instances("*Node\n" * 1000, 2000)},
    "more than 500 MB": {"job": "*Node\n" + "*Include, input=a.inp\n" * 2000, "a": NODES},
    "100000 keywords": {"job": "*Include, input=a.inp\n" * 2000, "a": "** \n" * 20_000},
    "sets have more than": {"job": f"*Node\n{NODES}*Nset, nset=A, generate\n" + "1, 2000000000\n" * 2000},
}


@pytest.mark.parametrize("message", BOMBS)
def test_absurd_sizes_are_refused_within_little_memory(message, tmp_path):
    read(write(tmp_path, TET))  # loads the compiled parser
    for name, text in BOMBS[message].items():
        write(tmp_path, text, name)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read(tmp_path / "job.inp")
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_the_number_of_instances_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(assembly, "MAX_INSTANCES", 200)
    assert read(write(tmp_path, instances(TET, 200))).mesh.element_names(np.array([199])) == ["I199.1"]
    with pytest.raises(InputError, match="more than 200 instances"):
        read(write(tmp_path, instances(TET, 201)))


def test_samples_give_their_checked_counts(samples):
    with (samples / "SOURCES.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["file"].endswith(".inp")]
    assert rows
    for row in rows:
        results = read(samples / row["file"])
        counts = {name: int(count) for name, count in re.findall(r"'(\w+)': (\d+)", row["checked"])}
        assert (results.mesh.element_types(), results.warnings) == (counts, ())
        assert row["checked"].startswith(f"{len(results.mesh.points)} node lines")
