"""What every reader returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from numpy.typing import ArrayLike

from fepost.core.errors import InputError, listing, suggest
from fepost.mesh.mesh import Mesh
from fepost.mesh.stress import Stress
from fepost.readers.scalars import Scalar, choose

if TYPE_CHECKING:
    import meshio
    import pyvista

Location = Literal["nodes", "integration-points", "element-nodes", "centroids"]
BEST_FIRST: tuple[Location, ...] = ("integration-points", "element-nodes", "nodes", "centroids")

# Warnings of frames
MODE = "This frame is a mode shape: its stress has an arbitrary scale and sign."
BUCKLING = "This frame comes from a buckling step: the stress of a buckling mode has an arbitrary scale."
COMPLEX = (
    "This frame is only the real or the imaginary part of a complex solution: "
    "its scale is not that of the stress amplitude."
)


@dataclass(frozen=True, eq=False)
class Frame:
    """One solved state that has stress. Its values are read when `stress` is called, and not kept."""

    number: int  # from 1, among the frames with stress
    name: str
    location: Location
    stress: Callable[[], Stress]
    warnings: tuple[str, ...] = ()  # what to distrust if a job uses this frame


@dataclass(frozen=True, eq=False)
class Results:
    """A mesh and its frames, in the file's own units."""

    mesh: Mesh
    frames: tuple[Frame, ...]
    files: tuple[Path, ...] = ()  # all that were read, the results first
    warnings: tuple[str, ...] = ()
    length_unit: str | None = None  # only where the file states them
    stress_unit: str | None = None
    scalars: Callable[[], Sequence[Scalar]] = tuple  # lists what else the file holds; only this call looks

    def frame(self, which: int | str | None = None) -> Frame:
        """The frame with this number or name; without either, the only one."""
        file = self.files[0] if self.files else None
        choice = listing((f"{frame.number} ({frame.name})" for frame in self.frames), 10)
        if not self.frames:
            remedy = "Request stress from the solver (in CalculiX, S under *EL FILE or *EL PRINT)"
            raise InputError("no frame holds stress", remedy, file)
        if which is None:
            if len(self.frames) > 1:
                raise InputError("several frames hold stress", f"Set `frame` to one of {choice}", file)
            return self.frames[0]
        if isinstance(which, str) and which.isdecimal() and all(frame.name != which for frame in self.frames):
            which = int(which[:18])
        if not isinstance(which, str):
            if not 1 <= which <= len(self.frames):
                raise InputError(f"there is no frame {which} with stress", f"Choose from {choice}", file)
            return self.frames[which - 1]
        named = [frame for frame in self.frames if frame.name.lower() == which.lower()]
        if len(named) > 1:
            raise InputError(f"several frames are named '{which}'", f"Give its number: {choice}", file)
        if not named:
            remedy = suggest(which, (frame.name for frame in self.frames))
            raise InputError(f"no frame with stress is named '{which}'", remedy, file)
        return named[0]

    def scalar(self, name: str, frame: int | str | None = None) -> Scalar:
        """A named value such as hardness or PEEQ, in one of `frames` or by default in its last state.

        In a file without stress, a number counts the states that have this value.
        """
        if frame is not None and self.frames:
            frame = self.frame(frame).name
        try:
            return choose(self.scalars(), name, frame)
        except InputError as fault:
            raise fault.at(self.files[0] if self.files else None) from None

    def to_meshio(self, frame: int | str | None = None) -> "meshio.Mesh":
        """The mesh with its labels and sets, and the stress of one frame or of all.

        One frame gives the field ``stress``; several give ``stress_frame_1`` and so on. Columns are xx, yy,
        zz, xy, yz, xz. Stress within elements is extrapolated to the nodes and averaged there, as in an
        assessment; where materials meet, a node has a point for each, and ``same_node`` ties them.
        Where a frame covers only part of the mesh, ``stress_known`` marks that part.
        """
        from fepost.readers.grids.export import to_meshio

        return to_meshio(self, frame)

    @staticmethod
    def from_arrays(
        points: ArrayLike,
        stress: ArrayLike | None,
        volume: ArrayLike | None = None,
        area: ArrayLike | None = None,
        depth: ArrayLike | None = None,
        normal: ArrayLike | None = None,
        scalars: Mapping[str, ArrayLike] | None = None,
    ) -> "Results":
        """``(n, 3)`` points, with ``(n, 6)`` or ``(frames, n, 6)`` stress as xx, yy, zz, xy, yz, xz.

        Survival needs the volume or area that each stands for, and a layer its depth and normal.
        ``scalars`` are further values by name, for a mapped field; with them the stress may be None.
        """
        from fepost.readers.points import from_arrays

        return from_arrays(points, stress, volume, area, depth, normal, scalars or {})

    @staticmethod
    def from_meshio(
        mesh: "meshio.Mesh", stress: str | None = None, components: Sequence[str] | None = None
    ) -> "Results":
        """Results from point or cell data. Six columns are xx, yy, zz, xy, yz, xz unless named here."""
        from fepost.readers.grids.export import from_meshio

        return from_meshio(mesh, stress, components)

    @staticmethod
    def from_pyvista(
        grid: "pyvista.DataSet | pyvista.MultiBlock",
        stress: str | None = None,
        components: Sequence[str] | None = None,
    ) -> "Results":
        """Results from point or cell data, by the rules for VTK files."""
        from fepost.readers.grids.frames import to_results
        from fepost.readers.grids.vtk_source import from_pyvista

        return to_results(from_pyvista(grid), stress, components)
