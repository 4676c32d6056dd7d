"""Every bit of material counts once, and at its true depth."""

from dataclasses import replace
from math import factorial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from fepost.mesh.elements import Elements
from fepost.mesh.faces import outer_faces
from fepost.mesh.field import Sites
from fepost.mesh.mesh_body import MeshBody
from fepost.mesh.quadrature import gauss
from fepost.mesh.samples import Grading, SampleStore
from fepost.mesh.shapes import SHAPES
from fepost.mesh.solver_points import extrapolation, point_counts, solver_points
from tests.builders import PLANES, SOLIDS, box, tube

LAYER = Grading((0.001, 0.004, 0.02, 0.06), np.inf)


def measured(mesh, kind="solid", thickness=1.0):
    elements = Elements.of(mesh, kind, thickness=thickness)
    volume, inverted = elements.measure()
    assert not len(inverted)
    return MeshBody(elements, Sites.of(elements), outer_faces(elements)[0], volume, volume > 0, 1)


def everywhere(body, order=3, grading=LAYER):
    return body.volume_samples(body.assessed_elements, order, grading)[0]


def distort(x, y, z):
    """Moves nodes within the unit cube, and keeps its faces flat."""
    return (
        x + 0.3 * x * (1 - x) * (y - z),
        y + 0.3 * y * (1 - y) * (x + z - 1),
        z + 0.3 * z * (1 - z) * (x - y),
    )


def test_the_tetrahedron_rule_is_exact_to_its_degree():
    points, weights = gauss(3, 3, 3)
    for powers in [(0, 0, 0), (5, 0, 0), (1, 2, 2), (0, 1, 4)]:
        exact = np.prod([factorial(p) for p in powers]) / factorial(sum(powers) + 3)
        assert np.prod(points**powers, axis=1) @ weights == approx(exact, rel=1e-12)


@pytest.mark.parametrize("name", SHAPES)
def test_extrapolation_from_solver_points_keeps_a_linear_field(name):
    shape = SHAPES[name]
    for count in (count for count in point_counts(shape) if count > 2):
        points, slope = solver_points(shape, count), np.array([1.0, -2, 3])
        assert extrapolation(points, shape.nodes) @ (points @ slope + 4) == approx(shape.nodes @ slope + 4)


@pytest.mark.parametrize("shape", SOLIDS)
@pytest.mark.parametrize("size", [(1, 1, 1), (2, 1, 0.03)], ids=["cube", "thin wall"])
@pytest.mark.parametrize("cells", [(1, 1, 1), (3, 2, 2)], ids=["one cell", "twelve"])
def test_weights_add_up_to_volume_and_area(shape, size, cells):
    body = measured(box(shape, cells, size))
    a, b, c = size
    assert everywhere(body, 1).weight.sum() == approx(a * b * c, rel=1e-12)
    assert body.face_points(2).weight.sum() == approx(2 * (a * b + b * c + a * c))


@pytest.mark.parametrize("shape", SOLIDS)
@pytest.mark.parametrize("size", [(1, 1, 1), (2, 1, 0.1)], ids=["cube", "thin wall"])
@pytest.mark.parametrize("cells", [(1, 1, 1), (3, 2, 2)], ids=["one cell", "twelve"])
def test_the_volume_above_each_depth_is_that_of_the_shell(shape, size, cells):
    samples = everywhere(measured(box(shape, cells, size)), 5)
    for depth in LAYER.breaks[:3]:
        shell = np.prod(size) - np.prod(np.subtract(size, 2 * depth))
        assert samples.weight[samples.depth < depth].sum() == approx(shell, rel=5e-3)


@pytest.mark.parametrize("shape", SOLIDS)
def test_distorted_elements_keep_volume_and_depth(shape):
    body = measured(box(shape, (3, 3, 3), warp=distort))
    samples = everywhere(body)
    assert body.volume == approx(1, rel=1e-12)
    assert samples.weight.sum() == approx(1, rel=1e-6)
    assert_allclose(samples.depth, np.minimum(samples.position, 1 - samples.position).min(axis=1), 0, 1e-7)


@pytest.mark.parametrize("shape", ["hexahedron20", "tetra10", "wedge15"])
def test_depth_is_measured_to_the_curved_face(shape):
    """Flat facets would be off by 19 um here."""
    body = measured(tube(shape, 1, 2, 4, (2, 16, 2)))
    samples = everywhere(body)
    radius = np.hypot(*samples.position.T[:2])
    bore = (radius < 1.3) & (np.abs(samples.position[:, 2] - 2) < 1.5)
    assert_allclose(samples.depth[bore], radius[bore] - 1, rtol=0, atol=1e-4)
    assert_allclose(samples.normal[bore, :2], -samples.position[bore, :2] / radius[bore, None], 0, 5e-3)
    assert samples.weight.sum() == approx(body.volume, rel=1e-6)
    assert body.volume == approx(12 * np.pi, rel=2e-4)
    assert body.area == approx(30 * np.pi, rel=2e-4)


@pytest.mark.parametrize("shape", PLANES)
def test_plane_elements_stand_for_rings_and_plates(shape):
    mesh = box(shape, (3, 2), (1, 2), lambda x, y, z: (x + 1, y, z))
    ring, plate = measured(mesh, "axisymmetric"), measured(mesh, "plane-strain", 0.5)
    assert (everywhere(ring).weight.sum(), ring.area) == approx((6 * np.pi, 18 * np.pi))
    assert (everywhere(plate).weight.sum(), plate.area) == approx((1, 3))


def test_beneath_a_reentrant_edge_depth_is_the_distance_to_the_edge():
    mesh = box("hexahedron", (4, 4, 1), (2, 2, 10))
    (block,) = mesh.blocks
    kept = ~(mesh.points[block.nodes].mean(axis=1)[:, :2] > 1).all(axis=1)
    mesh = type(mesh)(
        mesh.points, mesh.node_labels, (type(block)(block.shape, "", block.nodes[kept], block.labels[kept]),)
    )
    found = measured(mesh).gauge.nearest(np.array([[0.97, 0.96, 5]]))
    assert (found.depth[0], *found.normal[0]) == approx((0.05, 0.6, 0.8, 0))


def test_depth_agrees_with_vtk_on_a_faceted_surface():
    import pyvista

    mesh = tube("tetra", 1, 2, 3, (2, 9, 3))
    samples = everywhere(measured(mesh), 1, Grading((), np.inf))
    surface = pyvista.UnstructuredGrid({10: mesh.blocks[0].nodes}, mesh.points).extract_surface(
        algorithm=None
    )
    nearest = surface.find_closest_cell(samples.position, return_closest_point=True)[1]
    assert samples.depth == approx(np.linalg.norm(nearest - samples.position, axis=1), abs=1e-9)


def test_hexahedra_collapsed_to_wedges_have_no_inner_surface():
    body = measured(tube("hexahedron20", 0, 1, 2, (2, 16, 2)))
    assert (everywhere(body).weight.sum(), body.area) == approx((2 * np.pi, 6 * np.pi), rel=2e-4)


@pytest.mark.parametrize("shape", ["hexahedron", "hexahedron20"])
def test_the_point_that_faces_collapse_to_has_a_normal(shape):
    """Without one, it would have no residual stress."""
    found = measured(tube(shape, 0, 1, 2, (2, 8, 2))).gauge.nearest(np.array([[0.0, 0, 0], [0, 0, 2]]))
    assert_allclose(found.normal, [[0, 0, -1], [0, 0, 1]], atol=1e-9)


def test_a_quadrilateral_against_two_triangles_is_noticed_in_any_numbering():
    cubes, tetrahedra = (box(shape, (2, 1, 1)) for shape in ("hexahedron", "tetra"))
    for seed in range(6):
        new = np.random.default_rng(seed).permutation(len(cubes.points))
        blocks = tuple(
            replace(block, nodes=new[block.nodes[rows]], labels=block.labels[rows])
            for block, rows in ((cubes.blocks[0], slice(1)), (tetrahedra.blocks[0], slice(6, None)))
        )
        body = measured(replace(cubes, points=cubes.points[np.argsort(new)], blocks=blocks))
        assert len(body.touching_faces()) == 3


def test_variants_in_two_threads_keep_no_cell_twice():
    body, asked = measured(box("hexahedron", (3, 1, 1))), []

    def make(cells):
        asked.append(cells)
        if len(asked) == 1:  # the other thread overtakes this one
            store(np.array([1, 2]))
        return body.volume_samples(cells, 2, Grading())[0]

    store = SampleStore(3, make)
    store(np.array([0, 1]))
    assert sum(piece.weight.sum() for piece in store(np.arange(3))) == approx(1)
