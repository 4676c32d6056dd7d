"""Named values beside the stress, or in its place, from every format that carries them."""

from dataclasses import replace

import h5py
import meshio
import numpy as np
import pytest
import pyvista as pv
from pytest import approx

from fepost.core.errors import InputError
from fepost.mesh.elements import Elements
from fepost.mesh.field import Sites, StressField
from fepost.mesh.solver_points import solver_points
from fepost.readers import Results, read
from meshes.deck import mesh_lines
from tests.builders import box
from tests.readers.abaqus import writers
from tests.readers.abaqus.mock_odb import export
from tests.readers.abaqus.models import block
from tests.readers.solver_files import exodus, linear, med, vmap, within

HEX = box("hexahedron", (2, 1, 1))


def hardness(points):
    return 400 + points @ [10, 20, 30]


def at_nodes(results, name, frame=None):
    """Extrapolated and averaged, as a mapped field does."""
    elements = Elements.of(results.mesh, "solid")
    stored = results.scalar(name, frame).values()
    return StressField(results.mesh, elements, Sites.of(elements), stored, 1).values[elements.used_nodes, 0]


def assert_hardness(results, name, frame=None, factor=1):
    points = results.mesh.points[Elements.of(results.mesh, "solid").used_nodes]
    assert at_nodes(results, name, frame) == approx(factor * hardness(points), rel=1e-4)


@pytest.mark.parametrize("suffix", ["vtu", "xdmf"])
def test_a_grid_needs_no_stress(tmp_path, suffix):
    values, cells = hardness(HEX.points), [("hexahedron", HEX.blocks[0].nodes)]
    points = {"HV": values, "SDV": np.column_stack([0 * values, values])}
    meshio.write(
        tmp_path / f"a.{suffix}", meshio.Mesh(HEX.points, cells, points, {"HV": [[1, 2]], "PEEQ": [[3, 3]]})
    )
    results = read(tmp_path / f"a.{suffix}")
    assert not results.frames
    assert_hardness(results, "hv")
    assert_hardness(results, "SDV.2")
    assert at_nodes(results, "PEEQ") == approx(3)
    with pytest.raises(InputError, match=r"a\..*there is no 'PEQ'. Did you mean 'PEEQ'"):
        results.scalar("PEQ")


def test_integration_points_in_cell_data_and_a_tensor_that_is_no_stress():
    grid = pv.UnstructuredGrid({12: HEX.blocks[0].nodes}, HEX.points)
    grid.cell_data["SDV1_IntegrationPoints"] = hardness(within(HEX, solver_points(HEX.blocks[0].shape)))
    grid.point_data["texture"] = np.ones((len(HEX.points), 6))
    assert_hardness(Results.from_pyvista(grid, stress=""), "SDV1_IntegrationPoints")


def test_a_series_gives_the_state_of_the_stress_and_otherwise_the_last(tmp_path):
    results = read(exodus(tmp_path / "a.e", HEX, linear(HEX.points), True))
    first = linear(HEX.points)[:, 1]
    assert at_nodes(results, "stress_yy", 1) == approx(first)
    assert at_nodes(results, "stress_yy") == approx(2 * first)
    assert at_nodes(read(tmp_path / "a.e", stress=""), "stress_yy", "time 1") == approx(first)


@pytest.mark.parametrize("stressed", [True, False])
def test_med_and_vmap(tmp_path, stressed):
    natural = solver_points(HEX.blocks[0].shape)
    places = within(HEX, natural)
    values = np.repeat(hardness(places)[..., None], 6, axis=2)
    with h5py.File(med(tmp_path / "a.med", HEX, values, "ELGA", natural, times=(1, 2)), "a") as file:
        (file.copy if stressed else file.move)("CHA/RESU____SIEF_ELGA", "CHA/VARI")
        file["CHA/VARI"].attrs.update(NCO=1, NOM=np.bytes_("V1"))
        for step in "01":
            data = file[f"CHA/VARI/{step}/MAI.HE8/MED_NO_PROFILE_INTERNAL"]
            data["CO"] = data.pop("CO")[:16]
    assert_hardness(read(tmp_path / "a.med"), "VARI", 1)
    assert_hardness(read(tmp_path / "a.med"), "VARI", factor=2)
    with h5py.File(tmp_path / "a.med", "a") as file:  # two load cases at one time
        for field in file["CHA"].values():
            field["1"].attrs["PDT"] = 1
    assert_hardness(read(tmp_path / "a.med"), "VARI", factor=2)

    with h5py.File(vmap(tmp_path / "a.vmap", [HEX], [values], 4, natural), "a") as file:
        part = file["VMAP/VARIABLES/STATE-1/1"]
        (part.copy if stressed else part.move)("STRESS_CAUCHY", "HARDNESS")
        part["HARDNESS"].attrs["MYDIMENSION"] = 1
        part["HARDNESS/MYVALUES"] = part["HARDNESS"].pop("MYVALUES")[:, :1]
    assert_hardness(read(tmp_path / "a.vmap"), "hardness", 1)


def test_a_table_gives_its_other_columns(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes("x;y;z;Probe;Härte [HV1];PEEQ\n0;0;0;A;450,5;0\n1;0;0;B;600;0,1\n".encode("cp1252"))
    with pytest.raises(InputError, match="there is no column sxx"):
        read(path)
    results = read(path, needs_stress=False)
    assert results.scalar("härte").values().values[:, 0].tolist() == [450.5, 600]
    assert results.scalar("härte").unit == "HV1"
    with pytest.raises(InputError, match="line 2, column 'Probe'"):
        results.scalar("Probe").values()


def test_calculix_plastic_strain_of_a_pulled_bar(tmp_path, ccx):
    """With linear hardening it is (E strain - yield) / (E + H)."""
    lines = [line.replace("hexahedron", "C3D8") for line in mesh_lines(HEX)]
    lines += ["*MATERIAL, NAME=M", "*ELASTIC", "2e5, 0.3", "*PLASTIC", "400, 0", "20400, 1"]
    lines += ["*SOLID SECTION, ELSET=EALL, MATERIAL=M", "*BOUNDARY"]
    lines += [f"{n + 1}, {k + 1}, {k + 1}" for n, k in np.argwhere(HEX.points == 0)]
    for strain in (0.004, 0.006):
        lines += ["*STEP", "*STATIC", "*BOUNDARY"]
        lines += [f"{n + 1}, 1, 1, {strain}" for n in np.flatnonzero(HEX.points[:, 0] == 1)]
        lines += ["*EL FILE", "S, PEEQ, SDV", "*EL PRINT, ELSET=EALL", "S, PEEQ, SDV", "*END STEP"]
    (tmp_path / "a.inp").write_text("\n".join(lines) + "\n")
    for suffix in (".frd", ".dat"):
        results = read(ccx(tmp_path / "a.inp").with_suffix(suffix))
        assert at_nodes(results, "PEEQ", 1) == approx(400 / 22e4, rel=0.02)
        assert at_nodes(results, "PEEQ") == approx(800 / 22e4, rel=0.02)
        assert at_nodes(results, "SDV1") == approx(at_nodes(results, "PEEQ"), rel=1e-4)  # its first variable


def with_hardness(model, names):
    """Its writers put out hardness under the last of these names, and stress under the others."""
    frames = [
        [row._replace(values=[*row.values[: len(names) - 1], i * hardness(row.position)]) for row in rows]
        for i, rows in enumerate(model.frames, 1)
    ]
    own = type("Hardened", (type(model),), {"names": names})
    return own(**vars(model) | {"frames": frames})


@pytest.mark.parametrize("location", ["integration-points", "nodes"])
@pytest.mark.parametrize(
    ("name", "stressed"), [("job.rpt", 1), ("job.rpt", 0), ("job.dat", 1), ("job.dat", 0), ("job.csv", 1)]
)
def test_abaqus_tables(tmp_path, name, stressed, location):
    model = block("C3D10", ("A", "B"), turned=location != "nodes").solved(location, (1, 2))
    content = writers.WRITERS[name](with_hardness(model, [*model.names * stressed, "SDV1"]))
    content = content.replace(b"S.SDV1", b"  SDV1").replace(b"S-SDV1", b"SDV1")
    results = read(writers.write(tmp_path, name, model, content), needs_stress=False)
    assert len(results.frames) == 2 * stressed
    assert_hardness(results, "SDV1", 1)
    assert_hardness(results, "SDV1", factor=2)


def test_a_frame_named_by_a_number_keeps_its_own_scalars(tmp_path):
    mesh = box("hexahedron")
    mesh = replace(mesh, blocks=(replace(mesh.blocks[0], type="C3D8"),))
    (tmp_path / "a.inp").write_text("\n".join(mesh_lines(mesh)))
    rows = [f"{frame},{label},1,0,0,0,0,0,{frame}" for frame in range(3) for label in mesh.element_labels]
    (tmp_path / "a.csv").write_text("\n".join(["Frame,Element,S11,S22,S33,S12,S13,S23,PEEQ", *rows]))
    results = read(tmp_path / "a.csv")
    assert [results.scalar("PEEQ", frame.number).frame for frame in results.frames] == ["0", "1", "2"]


def test_abaqus_prints_plastic_strain_beside_a_word(tmp_path):
    model = block("CAX8").solved()
    content = writers.dat(with_hardness(model, ["PEEQ"])).replace(b"PEEQ", b"PEEQ  AC YIELD")
    content = content.replace(b"  1.0000E+00\n", b"  YES  1.0000E+00\n")
    assert_hardness(read(writers.write(tmp_path, "job.dat", model, content), needs_stress=False), "PEEQ")


@pytest.mark.parametrize("encode", [writers.text_fil, writers.binary_fil])
def test_abaqus_results_file(tmp_path, encode):
    model, records = block("C3D8", turned=True).solved(), []
    for record in writers.fil_records(model):
        records.append(record)
        if record[0] == 8:
            value = float(hardness(np.array(record[1:])))
            records += [[5, 7.0, value], [22, *[0.5] * 6, value, "YES", 0.5]]
    results = read(writers.write(tmp_path, "job.fil", model, encode(records)))
    assert_hardness(results, "SDV2", 1)
    assert_hardness(results, "PEEQ", 1)


def test_the_export_script_takes_the_scalars_it_is_given(tmp_path):
    model = block("C3D20", ("A", "B")).solved(factors=(1, 2))
    results = read(export(model, tmp_path / "job.npz", ("--frames", "all", "--scalar", "SDV1")))
    points = results.mesh.points
    assert at_nodes(results, "SDV1", 2) == approx(2 * model.stress(points)[:, 0], rel=1e-5)
    with pytest.raises(SystemExit, match="No chosen frame has PEEQ"):
        export(model, tmp_path / "job.npz", ("--scalar", "PEEQ"))
    with pytest.raises(InputError, match="--scalar"):
        read(export(model, tmp_path / "job.npz")).scalar("SDV1")


def test_real_files(samples):
    assert at_nodes(read(samples / "exodus" / "moose_tube_2d.e"), "temperature").max() == approx(100)
    # Abaqus's own element volumes, of cubes of 10 mm.
    assert at_nodes(read(samples / "vmap" / "beam_3d_hex_quad.vmap"), "EVOL") == approx(1000, rel=1e-3)
