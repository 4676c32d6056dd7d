import tomllib
from dataclasses import replace
from pathlib import Path

import h5py
import meshio
import netCDF4
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import fepost
from fepost.core.errors import InputError
from fepost.core.tensors import rotate
from fepost.mesh.shapes import SHAPES
from fepost.mesh.solver_points import extrapolation, solver_points
from fepost.mesh.stress import ElementStress, NodeStress, PointValues
from fepost.output.contents import contents
from fepost.readers import read
from fepost.readers.results import Frame, Results
from tests.builders import SOLIDS, box, summary
from tests.readers.recorded import assert_as_recorded
from tests.readers.solver_files import NAMES, TENSOR, exodus, linear, med, vmap, within

BAR = Path(__file__).parents[1] / "cases" / "notched-bar"
HEX = box("hexahedron20", (2, 1, 1))


def assert_linear(results, frame=None, scale=1):
    stress = results.frame(frame).stress()
    if isinstance(stress, NodeStress):
        assert_allclose(stress.values, scale * linear(results.mesh.points))
        return
    assert stress.groups
    for group in stress.groups:
        block = results.mesh.blocks[group.block]
        places = block.shape.functions(group.natural) @ results.mesh.points[block.nodes[group.elements]]
        assert_allclose(group.values, scale * linear(places))


def test_other_peoples_files(samples):
    assert_as_recorded(samples, "vmap")


def test_the_vmap_beam_is_abaqus_own_table(samples):
    results = read(samples / "vmap/beam_3d_hex_quad.vmap")
    table = np.loadtxt(samples / "abaqus_csv/pylife_stress_element_nodal.csv", delimiter=",", skiprows=1)
    (group,), (block,) = results.frame(2).stress().groups, results.mesh.blocks
    assert_array_equal(results.mesh.node_labels[block.nodes].ravel(), table[:, 0])
    assert_allclose(group.values.reshape(-1, 6), table[:, [2, 3, 4, 5, 7, 6]], atol=1e-6)
    assert results.length_unit is None and "states SI" in results.warnings[0]


def test_a_vmap_surface_is_where_its_nodes_are(samples):
    mesh = read(samples / "vmap/rotsym_quad_lin.vmap").mesh
    (block,) = mesh.blocks
    nodes = [block.nodes[e, list(block.shape.faces[f])] for e, f in mesh.surfaces["LOADSURFACE"]]
    assert_array_equal(np.unique(nodes), mesh.node_sets["LOAD"])
    assert mesh.kind == "axisymmetric"


@pytest.mark.parametrize("shape", SHAPES)
def test_six_components_at_every_location(tmp_path, shape):
    mesh, own = box(shape, (2, 1, 1)), SHAPES[shape]
    gauss, middle = solver_points(own)[::-1], solver_points(own, 1)
    nodal, (at_gauss, at_nodes, at_middle) = (
        linear(mesh.points),
        (linear(within(mesh, n)) for n in (gauss, own.nodes, middle)),
    )
    for code, values in ((2, nodal), (3, at_middle), (4, at_gauss), (6, at_nodes)):
        assert_linear(read(vmap(tmp_path / "a.vmap", [mesh], [values], code, gauss)))
    for form, values in (("NOEU", nodal), ("ELNO", at_nodes), ("ELGA", at_gauss)):
        results = read(med(tmp_path / "a.rmed", mesh, values, form, gauss, times=(1, 3)))
        assert results.frames[1].name == f"RESU____SIEF_{form} time 3"
        assert_linear(results, 2, 3)
    assert_linear(read(exodus(tmp_path / "a.e", mesh, nodal, True)), 2, 2)
    assert_linear(read(exodus(tmp_path / "b.e", mesh, at_middle[:, 0], False, "NETCDF4")), "time 1")


def test_vmap_parts_axes_and_units(tmp_path):
    parts, axes = [HEX, replace(HEX, points=HEX.points + 5)], Rotation.from_rotvec([1, 2, 3]).as_matrix()
    results = read(
        vmap(tmp_path / "a.vmap", parts, [rotate(linear(p.points), axes) for p in parts], 2, axes=axes)
    )
    assert_linear(results)
    assert results.mesh.element_names([0, 2]) == ["PART1.101", "PART2.101"]
    assert (results.length_unit, results.stress_unit) == ("mm", "MPa")
    with pytest.raises(InputError, match="not right-handed"):
        read(vmap(tmp_path / "b.vmap", [HEX], [linear(HEX.points)], 2, axes=-axes))


def test_vmap_without_zz_says_so(tmp_path):
    mesh = box("quad")
    path = vmap(tmp_path / "a.vmap", [mesh], [linear(mesh.points)], 2)
    with h5py.File(path, "a") as file:
        variable = file["VMAP/VARIABLES/STATE-1/1/STRESS_CAUCHY"]
        variable["MYVALUES"], variable.attrs["MYDIMENSION"] = variable.pop("MYVALUES")[:, :3], 3
    assert "no zz component" in " ".join(read(path, components=["xx", "yy", "xy"]).warnings)


def test_pylife_keeps_no_order_so_the_job_gives_it(tmp_path):
    path = vmap(tmp_path / "a.vmap", [HEX], [linear(HEX.points)[:, [0, 1, 2, 3, 5, 4]]], 2)
    with h5py.File(path, "a") as file:
        file["VMAP/SYSTEM/METADATA"] = [["ExporterName", "pyLife"]]
    with pytest.raises(InputError, match="does not say in which order"):
        read(path)
    assert_linear(read(path, components=["xx", "yy", "zz", "xy", "xz", "yz"]))


def test_med_profiles_groups_and_five_points_in_a_tetrahedron(tmp_path):
    mesh = box("tetra10", (1, 1, 1))
    gauss = np.vstack([np.full(3, 1 / 4), np.full(3, 1 / 6), 1 / 6 + np.eye(3) / 3])
    results = read(med(tmp_path / "a.med", mesh, linear(within(mesh, gauss)), "ELGA", gauss, rows=[4, 1]))
    assert_linear(results)
    assert results.frame().stress().groups[0].elements.tolist() == [4, 1]
    assert results.mesh.element_names(results.mesh.element_sets["FIRST"]) == ["101"]


def test_med_from_meshio(tmp_path):
    values, names = linear(within(HEX, SHAPES["hexahedron20"].nodes)), {"med:nom": [NAMES]}
    cells = [("hexahedron20", HEX.blocks[0].nodes)]
    meshio.Mesh(HEX.points, cells, cell_data={"stress": [values]}, field_data=names).write(tmp_path / "a.med")
    assert_linear(read(tmp_path / "a.med"))


@pytest.mark.parametrize(("code", "shape"), [(4, "tetra10"), (5, "hexahedron20"), (6, "wedge15")])
def test_med_from_the_med_library(tmp_path, code, shape):
    gmsh = pytest.importorskip("gmsh")
    mesh, path = box(SHAPES[shape].family.name, (2, 1, 1)), tmp_path / "a.med"
    gmsh.initialize(interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", 1)
        gmsh.model.add("part")
        gmsh.model.addDiscreteEntity(3, 1)
        gmsh.model.mesh.addNodes(3, 1, mesh.node_labels, mesh.points.ravel())
        gmsh.model.mesh.addElementsByType(1, code, [], mesh.blocks[0].nodes.ravel() + 1)
        gmsh.model.addPhysicalGroup(3, [1], name="body")
        gmsh.model.mesh.setOrder(2)
        tags, points, _ = gmsh.model.mesh.getNodes()
        view, values = gmsh.view.add("stress"), linear(points.reshape(-1, 3))[:, [0, 3, 5, 3, 1, 4, 5, 4, 2]]
        gmsh.view.addHomogeneousModelData(view, 0, "part", "NodeData", tags, values.ravel(), numComponents=9)
        gmsh.view.write(view, str(path))
    finally:
        gmsh.finalize()
    results = read(path)
    assert_linear(results)
    assert results.mesh.blocks[0].shape.name == shape
    assert len(results.mesh.element_sets["BODY"]) == mesh.element_count
    assert summary(results, amplitude=10)["volume"] == pytest.approx(1)


def test_exodus_against_its_raw_variables(samples):
    path = samples / "exodus/moose_tube_2d.e"
    results = read(path)
    with netCDF4.Dataset(path) as file:
        names = netCDF4.chartostring(file["name_elem_var"][:]).tolist()
        raw = np.stack([file[f"vals_elem_var{names.index(f'stress_{n}') + 1}eb1"][:] for n in NAMES], axis=2)
    assert_array_equal([frame.stress().groups[0].values[:, 0] for frame in results.frames], raw)
    mesh, (block,) = results.mesh, results.mesh.blocks
    nodes = [block.nodes[e, list(block.shape.faces[f])] for e, f in mesh.surfaces["PRESSURE"]]
    assert_allclose(np.linalg.norm(mesh.points[np.ravel(nodes)], axis=1), 9)


@pytest.mark.parametrize("shape", SOLIDS)
def test_exodus_blocks_sides_and_partial_stress(tmp_path, shape):
    mesh = box(shape, (2, 1, 1))
    results = read(
        exodus(tmp_path / "a.e", mesh, np.tile(TENSOR, (mesh.element_count, 1)), False, stressed=[2])
    )
    assert results.mesh.material_names == ("LEFT", "BLOCK_20")
    assert [group.block for group in results.frame(1).stress().groups] == [1]
    assert_array_equal(results.mesh.element_labels, mesh.element_labels)
    faces = sorted(face for surface in results.mesh.surfaces.values() for _, face in surface)
    assert faces == list(range(len(SHAPES[shape].faces)))


def test_odb2vtk_integration_points(tmp_path):
    mesh = box("hexahedron", (2, 1, 1))
    values = linear(within(mesh, solver_points(SHAPES["hexahedron"])))
    middle = values.mean(axis=1)
    values[1], values[1, 0] = 0, middle[1]  # a reduced element among full ones
    grid = pv.UnstructuredGrid({12: mesh.blocks[0].nodes}, mesh.points)
    for name, field in (("S_Centroid", middle), ("S_IntegrationPoints", values)):
        grid.cell_data[name] = field[..., [0, 1, 2, 3, 5, 4]].reshape(2, -1)
        for index, label in enumerate(["S11", "S22", "S33", "S12", "S13", "S23"] * (field.size // 12)):
            grid.GetCellData().GetArray(name).SetComponentName(index, label)
    grid.save(tmp_path / "a.vtu")
    results = read(tmp_path / "a.vtu")
    assert_linear(results)
    assert [len(group.natural) for group in results.frame().stress().groups] == [1, 8]


def test_the_notched_bar_gives_one_limit_by_every_route(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    job = BAR / "smooth-von-mises.3d-dat.toml"
    source, model = read(BAR / "bar-3d.dat"), tomllib.loads(job.read_text())["model"]
    del model["mesh"]
    mesh, (group,), flat = source.mesh, source.frame().stress().groups, source.to_meshio()
    nodal = flat.point_data["stress"]
    plain = meshio.Mesh(flat.points, flat.cells, {"stress": nodal})
    for name in ("a.vtu", "a.vtk"):
        plain.write(name)
    with meshio.xdmf.TimeSeriesWriter("a.xdmf") as writer:
        writer.write_points_cells(plain.points, plain.cells)
        writer.write_data(1, point_data=plain.point_data)
    with pytest.raises(InputError, match="only xx yy zz xy yz xz gives"):
        read("a.xdmf")
    routes = [
        flat,
        pv.read("a.vtu"),
        read("a.xdmf", components=NAMES),
        *(str(tmp_path / name) for name in ("a.vtu", "a.vtk")),
        str(exodus(tmp_path / "a.e", mesh, nodal, True)),
        str(med(tmp_path / "a.med", mesh, group.values, "ELGA", group.natural)),
        str(vmap(tmp_path / "a.vmap", [mesh], [group.values], 4, group.natural)),
    ]
    coarse = {
        "assessment.tolerance": 0.05
    }  # equal stress gives equal limits, however finely it is integrated
    limits = [fepost.run(job, coarse | {"model": model | {"results": r}}).load_factor() for r in routes]
    assert_allclose(limits, fepost.run(job, coarse).load_factor(), rtol=1e-6)


def test_to_meshio_keeps_the_jump_between_materials(tmp_path):
    mesh = box("hexahedron", (4, 2, 2), material=np.arange(16) // 8, material_names=("A", "B"))
    gauss = solver_points(SHAPES["hexahedron"])
    values = linear(within(mesh, gauss)) * (3 - 2 * mesh.material)[:, None, None]
    stress = ElementStress((PointValues(0, np.arange(16), gauss, values),))
    source = Results(mesh, (Frame(1, "", "integration-points", lambda: stress),))
    meshio.Mesh(
        **{k: getattr(source.to_meshio(), k) for k in ("points", "cells", "point_data", "cell_data")}
    ).write(tmp_path / "a.vtu")
    back = read(tmp_path / "a.vtu")
    assert_allclose(
        back.frame().stress().groups[0].values, extrapolation(gauss, SHAPES["hexahedron"].nodes) @ values
    )
    assert back.warnings == ()
    for key in ("area", "load_factors"):
        assert summary(back, amplitude=5)[key] == pytest.approx(summary(source, amplitude=5)[key])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda g: g.create_dataset("MYVALUES", (10**12, 6), "f8", chunks=(9, 6)), "does not hold"),
        (lambda g: g.update(MYVALUES=h5py.ExternalLink("other.h5", "/a")), "is a link"),
        (lambda g: g.create_dataset("MYVALUES", (32, 6), "f8", external="other.bin"), "in another file"),
        (lambda g: g.update(MYVALUES=np.ones((5, 6))), "5 tensors for 32"),
        (lambda g: g.update(MYVALUES=np.full((32, 6), np.nan)), "NaN"),
    ],
)
def test_absurd_datasets(tmp_path, damage, message):
    path = vmap(tmp_path / "a.vmap", [HEX], [linear(HEX.points)], 2)
    with h5py.File(path, "a") as file:
        del file["VMAP/VARIABLES/STATE-1/1/STRESS_CAUCHY/MYVALUES"]
        damage(file["VMAP/VARIABLES/STATE-1/1/STRESS_CAUCHY"])
    with pytest.raises(InputError, match=rf"a\.vmap.*{message}"):
        read(path)


@pytest.mark.parametrize("suffix", [".vmap", ".med", ".e"])
def test_damaged_files_give_a_result_or_a_message(tmp_path, suffix):
    path, gauss = tmp_path / f"a{suffix}", solver_points(SHAPES["hexahedron"])
    values, random = linear(within(HEX, gauss)), np.random.default_rng(0)
    if suffix == ".e":
        exodus(path, HEX, values[:, 0], False)
    else:
        vmap(path, [HEX], [values], 4, gauss) if suffix == ".vmap" else med(path, HEX, values, "ELGA", gauss)
    whole = np.fromfile(path, np.uint8)
    for size in np.linspace(0, len(whole) - 9, 15, dtype=int):
        whole[:size].tofile(path)
        with pytest.raises(InputError, match=path.name):
            contents(read(path))
    for _ in range(40):
        damaged = whole.copy()
        damaged[random.choice(np.flatnonzero(whole), 2)] = random.integers(256, size=2)
        damaged.tofile(path)
        try:
            stresses = [frame.stress() for frame in read(path).frames]
        except InputError as error:
            assert path.name in str(error)
        else:
            assert all(np.isfinite(group.values).all() for stress in stresses for group in stress.groups)


def test_a_heap_on_which_hdf5_would_hang(tmp_path):
    path = vmap(tmp_path / "a.vmap", [HEX], [linear(HEX.points)], 2)
    data = bytearray(path.read_bytes())
    first = data.index(b"GCOL") + 16
    data[first : first + 16] = bytes(16)
    path.write_bytes(data)
    with pytest.raises(InputError, match="broken heap"):
        read(path)
