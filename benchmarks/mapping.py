"""Mapped fields: speed against VTK's probe filter, convergence, and the peened bar from a field.

python -m benchmarks.mapping [speed] [convergence] [bar]
"""

import sys

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator
from vtkmodules.vtkFiltersCore import vtkProbeFilter

import fepost
from benchmarks.timing import best_times, verdict
from fepost.mesh.mesh import Mesh
from fepost.mesh.samples import Samples
from tests.builders import box
from tests.job.mapped_cases import bar_mesh, mapped, peened_field, peened_jobs, scattered, wavy
from tests.readers.solver_files import linear

POINTS = 1_000_000


def by_vtk(grid: pv.UnstructuredGrid, points: pv.PolyData, static: bool) -> pv.DataSet:
    probe = vtkProbeFilter()
    probe.SetInputData(points)
    probe.SetSourceData(grid.copy())  # a copy has no locator yet
    if static:
        probe.SetCellLocator(vtkStaticCellLocator())
    probe.Update()
    return pv.wrap(probe.GetOutput())


def compare(name: str, mesh: Mesh, samples: Samples) -> None:
    (block,), values, exact = mesh.blocks, linear(mesh.points), linear(samples.position)
    grid = pv.UnstructuredGrid({block.shape.vtk_type: block.nodes}, mesh.points)
    grid.point_data["stress"], points = values, pv.PolyData(samples.position)
    position, depth, *probes = best_times(
        lambda: mapped(mesh, values, samples, False),
        lambda: mapped(mesh, values, samples, True),
        lambda: by_vtk(grid, points, True),
        lambda: by_vtk(grid, points, False),
        repeats=1,
    )
    probed = by_vtk(grid, points, True)
    found = probed["vtkValidPointMask"] > 0
    print(f"{mesh.element_count} {name}, {len(samples)} points")
    print(f"  fepost {position:.2f} s by position, {depth:.2f} s by depth")
    print(f"  vtkProbeFilter {probes[0]:.2f} s with a static cell locator, {probes[1]:.2f} s as it comes")
    ours, theirs = np.abs(mapped(mesh, values, samples, False) - exact), np.abs(probed["stress"] - exact)
    print(f"  error in a linear field: fepost {ours.max():.0e}, VTK {theirs[found].max():.0e}")
    print(f"  points that VTK did not find: {(~found).sum()}")
    print(" ", verdict("by position, against the faster probe", min(probes) / position, 1))
    print(" ", verdict("by depth, against the faster probe", min(probes) / depth, 1), flush=True)


def speed() -> None:
    samples = scattered(bar_mesh("C3D10", 0.3, 1.5), POINTS)
    compare("quadratic tetrahedra", bar_mesh("C3D10", 0.1, 0.35), samples)
    compare("linear tetrahedra", bar_mesh("C3D4", 0.07, 0.25), samples)
    block = box(
        "hexahedron", (50, 50, 40), (10, 10, 10), lambda x, y, z: (x + 0.02 * x * (10 - x) * np.sin(y), y, z)
    )
    compare("warped hexahedra", block, scattered(box("tetra", (9, 9, 9), (10, 10, 10)), POINTS))


def convergence() -> None:
    samples = scattered(bar_mesh("C3D10", 0.33, 1.7), 20_000)
    for element in ("C3D4", "C3D10"):
        for size in (0.4, 0.2, 0.1):
            mesh, errors = bar_mesh(element, size, 4 * size), []
            for field, by_depth in ((linear, False), (linear, True), (wavy, True)):
                error = mapped(mesh, field(mesh.points), samples, by_depth) - field(samples.position)
                errors.append(np.sqrt(np.mean(error**2) / np.mean(field(samples.position) ** 2)))
            print(
                f"{element} of {size} mm ({mesh.element_count}): relative error, linear by position "
                "{:.1e}, linear by depth {:.1e}, wavy by depth {:.1e}".format(*errors)
            )


def bar() -> None:
    for element, size in (("CAX6", 0.04), ("CAX6", 0.02), ("CAX3", 0.01)):
        field = peened_field(bar_mesh(element, size, 0.25))
        for name in ("peened.2d-dat", "peened.3d-dat", "peened-weibull.2d-dat", "peened-polished.3d-dat"):
            profile, mapped = (fepost.run(job).load_factor(0.5) for job in peened_jobs(name, field))
            print(
                f"{name} from {field.mesh.element_count} {element} of {size} mm: profile {profile:.4f}, "
                f"field {mapped:.4f}, {mapped / profile - 1:+.2%}",
                flush=True,
            )


if __name__ == "__main__":
    for part in (speed, convergence, bar):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
