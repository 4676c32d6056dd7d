import csv
import re
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from pyvista import examples

from fepost.core.errors import InputError
from fepost.core.tensors import to_matrix
from fepost.mesh.shapes import SHAPES
from fepost.readers import read
from fepost.readers.grids import read_grid
from fepost.readers.results import Results

BAR = Path(__file__).parents[1] / "cases" / "notched-bar"
NAMES = ["xx", "yy", "zz", "xy", "yz", "xz"]
TENSOR = np.array([11.0, 22, 33, 12, 23, 13])
ABAQUS, VOIGT, TENSOR6 = [0, 1, 2, 3, 5, 4], [0, 1, 2, 4, 5, 3], [0, 3, 5, 1, 4, 2]


def cell(shape="hexahedron", **fields):
    """One reference element, with the same values at all its nodes."""
    nodes = SHAPES[shape].nodes
    grid = pv.UnstructuredGrid([len(nodes), *range(len(nodes))], [SHAPES[shape].vtk_type], nodes.copy())
    for name, values in fields.items():
        grid.point_data[name] = np.tile(np.ravel(values), (len(nodes), 1)).astype(float)
    return grid


def name_components(grid, field, names):
    for index, name in enumerate(names):
        grid.GetPointData().GetArray(field).SetComponentName(index, name)
    return grid


def first(results, frame=None):
    return results.frame(frame).stress().values[0]


@pytest.fixture
def through(tmp_path):
    def through(grid, suffix=".vtu", **options):
        path = tmp_path / f"grid{suffix}"
        (grid.write if isinstance(grid, meshio.Mesh) else grid.save)(path)
        return read(path, **options)

    return through


@pytest.fixture(scope="module")
def bar():
    return read(BAR / "bar-3d.frd")


def reordered(results, columns):
    mesh = results.to_meshio()
    return meshio.Mesh(mesh.points, mesh.cells, {"stress": mesh.point_data["stress"][:, columns].copy()})


@pytest.mark.parametrize("suffix", [".vtu", ".vtk"])
@pytest.mark.parametrize(
    "fields",
    [
        {"Stress": TENSOR, "strain": TENSOR / 9, "stress_deviator": TENSOR - 1},
        {"cauchyStress": to_matrix(TENSOR), "E": TENSOR},
        {f"stress_{name}": value for name, value in zip(NAMES, TENSOR, strict=True)},
        {f"{kind}{value:.0f}": value for kind in ("S", "LE") for value in sorted(TENSOR)},
        {"SZX": 13, "SX": 11, "SY": 22, "SZ": 33, "SXY": 12, "SYZ": 23, "UX": 0, "UY": 0, "UZ": 0},
    ],
)
def test_six_distinct_components_land_in_their_places(through, suffix, fields):
    results = through(cell(**fields), suffix)
    assert_array_equal(first(results), TENSOR)
    assert results.frame().location == "nodes" and not results.frame().warnings + results.warnings


@pytest.mark.parametrize("suffix", [".vtu", ".vtk"])
def test_names_of_components_decide_their_order(through, suffix):
    grid = name_components(cell(S=TENSOR[ABAQUS]), "S", ["S11", "S22", "S33", "S12", "S13", "S23"])
    assert_array_equal(first(through(grid, suffix)), TENSOR)
    with pytest.raises(InputError, match="contradicts"):
        through(grid, suffix, components=NAMES)


def test_the_job_names_field_and_order(through):
    grid = cell(stress=TENSOR, result=TENSOR[VOIGT])
    assert_array_equal(first(through(grid, stress="result", components=[NAMES[i] for i in VOIGT])), TENSOR)


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        (cell(result=TENSOR), {}, r'\[model\], as in stress = "result"'),
        (cell(stress_a=TENSOR, stress_b=2 * TENSOR), {}, "several fields.*'stress_a', 'stress_b'"),
        (cell(back_stress=TENSOR), {}, "no field is plainly the stress"),
        (cell(stress=TENSOR), {"stress": "stres"}, "Did you mean 'stress'"),
        (cell(strain=TENSOR), {"stress": "strain"}, "is a strain"),
        (cell(stress=range(9)), {}, "not symmetric"),
        (cell(stress=[1, 2, 3]), {}, "not a whole stress tensor"),
        (cell(S11=1, S22=2, S33=3, S12=4, S13=5), {}, "not a whole stress tensor"),
        (cell(stress=TENSOR * [1, 1, 1, np.nan, 1, 1]), {}, "node 1: 'stress' is NaN"),
        (cell(stress=TENSOR), {"components": NAMES[:4]}, "has 4 names"),
        (
            cell(stress=TENSOR),
            {"components": ["xx", "yy", "zz", "xy", "xz", "zx"]},
            "lacks the components yz",
        ),
        (cell("quad", stress=[1, 2, 3, 4]), {}, r'components = \["xx", "yy", "zz", "xy"\]'),
        (name_components(cell(S=TENSOR), "S", ["rr", "tt", "zz", "rt", "tz", "rz"]), {}, "are called rr"),
    ],
)
def test_what_the_file_leaves_open_is_asked(through, grid, options, message):
    with pytest.raises(InputError, match=rf"grid\.vtu.*{message}"):
        through(grid, **options)


def test_strain_is_never_taken_for_stress(through):
    results = through(cell(strain=TENSOR, LE=TENSOR, von_mises_stress=1))
    assert results.frames == () and "'strain'" in results.warnings[0]


def test_stress_in_material_axes_is_refused(through):
    grid = cell(S=TENSOR)
    grid.cell_data["Material_Orientation"] = [[0.0, 1, 0]]
    with pytest.raises(InputError, match="local material axes"):
        through(grid)


def test_plane_stress_without_zz_says_so(through):
    results = through(cell("quad8", stress=[11, 22, 12]), components=["xx", "yy", "xy"])
    assert_array_equal(first(results), [11, 22, 0, 12, 0, 0])
    assert results.mesh.kind is None and "plane stress only" in results.frame().warnings[0]


@pytest.mark.parametrize("suffix", [".xdmf", ".med"])
def test_six_unnamed_columns_outside_vtk_need_their_order(through, suffix):
    mesh = pv.to_meshio(cell("tetra", stress=TENSOR[TENSOR6]))
    with pytest.raises(
        InputError, match=r'components = \["xx", "yy", "zz", "xy", "xz", "yz"\] under \[model\]'
    ):
        through(mesh, suffix)
    assert_array_equal(first(through(mesh, suffix, components=[NAMES[i] for i in TENSOR6])), TENSOR)


@pytest.mark.parametrize("columns", [list(range(6)), ABAQUS, VOIGT, TENSOR6])
@pytest.mark.parametrize("suffix", [".xdmf", ".med"])
def test_equilibrium_suggests_the_order_of_a_solved_field(through, bar, columns, suffix):
    with pytest.raises(InputError, match=f"does not say.*only {' '.join(NAMES[i] for i in columns)} gives"):
        through(reordered(bar, columns), suffix)


def test_an_order_that_makes_no_difference_is_not_asked(through):
    results = through(pv.to_meshio(cell("tetra", stress=[5, 0, 0, 0, 0, 0])), ".xdmf")
    assert_array_equal(first(results), [5, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(("columns", "order"), [([0, 1, 2, 3], "xx yy zz xy"), ([0, 1, 3, 2], "xx yy xy zz")])
def test_equilibrium_suggests_the_order_in_a_plane(through, columns, order):
    grid = pv.ImageData(dimensions=(12, 12, 1)).cast_to_unstructured_grid()
    x, y, _ = grid.points.T
    beam = np.column_stack([2 * x * y, 0 * x, 0.6 * x * y, 121 - y**2, 0 * x, 0 * x])
    grid.point_data["stress"] = beam[:, columns]
    with pytest.raises(InputError, match=f"only {order} gives"):
        through(grid)
    assert_array_equal(through(grid, components=order.split()).frame().stress().values, beam)


@pytest.mark.parametrize("field", ["uniform", "torsion", "random"])
def test_a_field_that_fits_several_orders_or_none_is_no_evidence(through, bar, field):
    mesh = reordered(bar, list(range(6)))
    x, y, _ = mesh.points.T
    mesh.point_data["stress"] = {
        "uniform": np.tile(TENSOR, (len(x), 1)),
        "torsion": np.column_stack([0 * x, 0 * x, 0 * x, 0 * x, x, -y]),
        "random": np.random.default_rng(0).normal(size=(len(x), 6)),
    }[field]
    with pytest.raises(InputError, match=r"does not say in which order.*components\. Set"):
        through(mesh, ".xdmf")
    assert not through(mesh).frame().warnings


def test_a_vtk_file_that_breaks_the_convention_is_reported(through, bar):
    assert not through(reordered(bar, list(range(6)))).frame().warnings
    (warning,) = through(reordered(bar, ABAQUS)).frame().warnings
    assert '["xx", "yy", "zz", "xy", "xz", "yz"]' in warning


def test_an_xdmf_series_gives_a_frame_for_each_time_with_stress(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # meshio puts the HDF5 file there
    with meshio.xdmf.TimeSeriesWriter("series.xdmf") as writer:
        writer.write_points_cells(SHAPES["tetra"].nodes, [("tetra", [[0, 1, 2, 3]])])
        writer.write_data(0, point_data={"u": np.zeros((4, 3))})
        for time in (0.5, 2):
            writer.write_data(time, point_data={"sigma": np.tile(time * to_matrix(TENSOR), (4, 1, 1))})
    results = read_grid("series.xdmf", stress="sigma")
    assert [frame.name for frame in results.frames] == ["time 0.5", "time 2"]
    assert_array_equal([first(results, 2), first(results, 1)], [2 * TENSOR, TENSOR / 2])
    assert [file.name for file in results.files] == ["series.xdmf", "series.h5"]


def test_a_paraview_series(tmp_path):
    for time in (1, 2):
        cell(stress=time * TENSOR).save(tmp_path / f"{time}.vtu")
    sets = "".join(f'<DataSet timestep="{time}" part="0" file="{time}.vtu"/>' for time in (1, 2))
    (tmp_path / "a.pvd").write_text(f'<VTKFile type="Collection"><Collection>{sets}</Collection></VTKFile>')
    results = read_grid(tmp_path / "a.pvd")
    assert_array_equal([first(results, 1), first(results, "time 2")], [TENSOR, 2 * TENSOR])
    assert [file.name for file in results.files] == ["a.pvd", "1.vtu", "2.vtu"]
    assert results.frame(np.int64(2)).name == "time 2"


def test_close_times_stay_apart(tmp_path):
    times = {1: 3600.001, 2: 3600.002}
    for factor in times:
        cell(stress=factor * TENSOR).save(tmp_path / f"{factor}.vtu")
    sets = "".join(f'<DataSet timestep="{time}" file="{name}.vtu"/>' for name, time in times.items())
    (tmp_path / "a.pvd").write_text(f'<VTKFile type="Collection"><Collection>{sets}</Collection></VTKFile>')
    assert read(tmp_path / "a.pvd").scalar("stress.1").values().values[0, 0] == 2 * TENSOR[0]


def test_cell_data_labels_and_skipped_cells(through):
    points = np.vstack([SHAPES["hexahedron"].nodes, [[0, 0, 3]]])
    cells = [("triangle", [[0, 1, 2]]), ("pyramid", [[4, 5, 6, 7, 8]]), ("hexahedron", [list(range(8))])]
    data = {"stress": [[TENSOR * np.nan], [TENSOR * 0], [TENSOR]], "ElementID": [[7], [8], [9]]}
    results = through(meshio.Mesh(points, cells, {"node_id": np.arange(9) * 10}, data))
    assert results.mesh.skipped == {"triangle": 1, "pyramid": 1}
    assert results.mesh.element_labels.tolist() == [9] and results.mesh.node_labels[-1] == 80
    (group,) = results.frame().stress().groups
    assert_array_equal(group.values, [[TENSOR]])
    assert_array_equal(group.natural, [[0, 0, 0]])
    assert results.frame().location == "centroids" and "misses the peak" in results.frame().warnings[0]


def test_flat_cells_off_the_plane_are_shells(through):
    mesh = through(cell("quad", stress=TENSOR).rotate_x(30, transform_all_input_vectors=False)).mesh
    assert mesh.blocks == () and mesh.skipped == {"quad": 1}


@pytest.mark.parametrize(("dimensions", "shape"), [((2, 2, 2), "hexahedron"), ((2, 2, 1), "quad")])
def test_voxels_and_pixels(through, dimensions, shape):
    grid = pv.ImageData(dimensions=dimensions, spacing=(2, 2, 2), origin=SHAPES[shape].nodes[0])
    mesh = through(grid, ".vti").mesh
    assert_array_equal(mesh.points[mesh.blocks[0].nodes[0]], SHAPES[shape].nodes)


@pytest.mark.parametrize(
    ("name", "shape"), [("TriQuadraticHexahedron", "hexahedron20"), ("BiQuadraticQuadrilateral", "quad8")]
)
def test_full_quadratic_cells_lose_their_inner_nodes(through, name, shape):
    mesh = through(getattr(examples.cells, name)()).mesh
    (block,) = mesh.blocks
    places, linear = mesh.points[block.nodes[0]], SHAPES[block.shape.family.name]
    assert block.shape.name == shape
    assert_allclose(places, linear.functions(block.shape.nodes) @ places[: len(linear.nodes)])


@pytest.mark.parametrize("mirror", [1, -1])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_block_of_either_winding_comes_out_the_right_way(through, shape, mirror):
    grid = cell(shape)
    grid.points[:, 0] *= mirror
    mesh = through(grid).mesh
    size = SHAPES[shape].dimension
    natural = np.column_stack([SHAPES[shape].nodes[:, :size], np.ones(grid.n_points)])
    places = mesh.points[mesh.blocks[0].nodes[0], :size]
    mapping = np.linalg.lstsq(natural, places)[0]
    assert_allclose(natural @ mapping, places, atol=1e-12)
    assert np.linalg.det(mapping[:size]) == pytest.approx(1)


def test_a_single_inverted_element_stays_inverted():
    points, nodes = [*SHAPES["tetra"].nodes, [0, 0, -1]], [[0, 1, 2, 4], [0, 1, 2, 3]]
    assert Results.from_meshio(meshio.Mesh(points, [("tetra", nodes)])).mesh.blocks[0].nodes.tolist() == nodes


def test_pieces_are_joined_and_keep_their_own_stress(through):
    parts = [cell(stress=TENSOR), cell(stress=2 * TENSOR).translate((2, 0, 0))]
    for results in (through(pv.MultiBlock(parts), ".vtm"), through(pv.merge(parts, merge_points=False))):
        assert len(np.unique(results.mesh.blocks[0].nodes)) == 12 and "joined" in results.warnings[0]
        assert results.frame().location == "element-nodes"
        assert_array_equal(np.sort(results.frame().stress().groups[0].values[:, :, 0].mean(axis=1)), [11, 22])


def test_touching_parts_stay_apart_with_a_warning():
    part = pv.ImageData(dimensions=(3, 2, 2)).cast_to_unstructured_grid()
    results = Results.from_pyvista(pv.merge([part, part.translate((2, 0, 0))], merge_points=False))
    assert len(np.unique(results.mesh.blocks[0].nodes)) == 24 and "4 nodes lie on" in results.warnings[0]


@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        (".vtu", {}),
        (".vtk", {"binary": True}),
        (".vtk", {"binary": False}),
        (".xdmf", {"data_format": "XML"}),
        (".msh", {"file_format": "gmsh22"}),
    ],
)
def test_a_cut_off_file_never_gives_stress_in_silence(tmp_path, capfd, suffix, options):
    path, mesh = tmp_path / f"cut{suffix}", pv.to_meshio(cell("tetra", stress=to_matrix(TENSOR)))
    mesh.write(path, **options)
    assert_array_equal(first(read_grid(path)), TENSOR)
    whole = path.read_bytes().rstrip()
    capfd.readouterr()
    for size in np.linspace(0, len(whole) - 1, 60, dtype=int):
        path.write_bytes(whole[:size])
        try:
            results = read_grid(path)
        except InputError as error:
            assert path.name in str(error)
        else:
            assert results.warnings or np.array_equal(results.frame().stress().values, [TENSOR] * 4)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("suffix", [".tec", ".mdpa"])
def test_readers_that_would_wait_at_the_end_of_a_file_are_stopped(through, tmp_path, suffix):
    assert through(pv.to_meshio(cell("tetra")), suffix).mesh.element_count == 1
    path = tmp_path / f"grid{suffix}"
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:-2]))
    with pytest.raises(InputError, match="meshio cannot read"):
        read_grid(path)


def test_faulty_meshes_and_unknown_files(tmp_path):
    nodes = SHAPES["tetra"].nodes
    with pytest.raises(InputError, match="beyond the 4"):
        Results.from_meshio(meshio.Mesh(nodes, [("tetra", [[1, 2, 3, 4]])]))
    with pytest.raises(InputError, match=r"point 1 .* NaN"):
        Results.from_meshio(meshio.Mesh(nodes * np.nan, [("tetra", [[0, 1, 2, 3]])]))
    for name, message in (("a.docx", "not a known kind"), ("a.msh", "meshio cannot read")):
        (tmp_path / name).write_text("words\n")
        with pytest.raises(InputError, match=message):
            read_grid(tmp_path / name)


def test_to_meshio_and_back_keeps_labels_sets_and_stress(bar, through):
    back = Results.from_meshio(bar.to_meshio())
    for sets in ("node_sets", "element_sets"):
        wanted, got = getattr(bar.mesh, sets), getattr(back.mesh, sets)
        assert wanted and {k: set(v) for k, v in wanted.items()} == {k: set(v) for k, v in got.items()}
    assert (back.mesh.kind, back.frame().name) == (bar.mesh.kind, bar.frame().name)
    for results in (back, through(bar.to_meshio())):
        assert_array_equal(results.mesh.node_labels, bar.mesh.node_labels)
        assert_array_equal(results.mesh.element_labels, bar.mesh.element_labels)
        assert_array_equal(results.mesh.blocks[0].nodes, bar.mesh.blocks[0].nodes)
        assert_array_equal(results.frame().stress().values, bar.frame().stress().values)


def test_integration_points_become_the_solvers_nodal_stress(bar):
    nodal = bar.frame().stress().values
    exported = read(BAR / "bar-3d.dat").to_meshio().point_data["stress"]
    assert_allclose(exported, nodal, atol=1e-3 * np.abs(nodal).max())


@pytest.mark.parametrize("shape", ["wedge", "wedge15"])
def test_wedges_frames_and_partial_fields_survive_meshio_files(through, shape):
    grid = cell(shape, stress_frame_1=TENSOR, stress_frame_2=2 * TENSOR)
    grid.point_data["stress_frame_2_known"] = (np.arange(grid.n_points) < 3).astype(int)
    results = Results.from_pyvista(grid)
    assert set(results.to_meshio(1).point_data) == {"node_label", "stress"}
    back = through(results.to_meshio())
    assert back.mesh.blocks[0].nodes.tolist() == [list(range(grid.n_points))]
    assert_array_equal([first(back, 1), first(back, 2)], [TENSOR, 2 * TENSOR])
    assert back.frame(1).stress().known.all() and back.frame(2).stress().known.sum() == 3


def test_meshio_reads_frd_once_registered_without_heavy_imports(bar):
    script = f"""
import sys, meshio
from fepost.readers.meshio_plugin import register
register(); register()
assert not {{"numba", "scipy", "vtkmodules"}} & set(sys.modules)
print(meshio.read({str(BAR / "bar-3d.frd")!r}).point_data["stress"].max())
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout) == bar.frame().stress().values.max()


@pytest.mark.parametrize("folder", ["vtk_other", "abaqus_vtu"])
def test_other_peoples_files(samples, folder):
    with (samples / "SOURCES.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["file"].startswith(folder)]
    assert rows
    for row in rows:
        results = read_grid(samples / row["file"])
        nodes, peak = re.search(r"(\d+) nodes.*?max Mises ([\d.e+]+)", row["checked"]).groups()
        assert len(results.mesh.points) == int(nodes)
        assert results.frame().stress().max_von_mises() == pytest.approx(float(peak), rel=1e-5)


def test_exodus_gives_all_times(samples):
    results = read_grid(samples / "exodus" / "moose_tube_2d.e")
    assert (len(results.mesh.points), len(results.frames)) == (220, 13)
    tensors = results.frame(6).stress().groups[0].values[:, 0]
    assert not tensors[:, 4:].any() and np.abs(tensors[:, :4]).max(axis=0).min() > 0
