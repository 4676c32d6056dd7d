"""A mesh with data arrays as VTK or meshio hands it over, before any of it is understood."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from fepost.core.arrays import Field, Index, Mask

NODE_LABEL, ELEMENT_LABEL, MATERIAL = "node_label", "element_label", "material"
SAME_NODE = "same_node"  # of each point, the first of the points that stand for its node
KNOWN = "_known"  # ends the name of the array that marks where a stress field has values


@dataclass(frozen=True, eq=False)
class Cells:
    """Cells of one type."""

    type: str  # meshio's name
    dimension: int
    rows: Index  # among all cells of the grid
    nodes: Index | None = None  # None where the cells differ in size


@dataclass(frozen=True, eq=False)
class Array:
    name: str
    on_cells: bool
    values: NDArray[Any]  # one row for each point or cell
    components: tuple[str, ...] = ()  # where the file names them
    present: Mask | None = None  # where only some rows have values
    points: int = 1  # rows for each cell, where it has several integration points


@dataclass(frozen=True, eq=False)
class State:
    """One time of a series, or the only one."""

    name: str  # empty outside a series
    arrays: Callable[[], list[Array]]


def time_names(times: Sequence[float]) -> list[str]:
    """With as many digits as tell them apart, since a scalar finds the frame of its stress by name."""
    for digits in range(6, 18):
        if len(set(names := [f"time {time:.{digits}g}" for time in times])) == len(set(times)):
            break
    seen: Counter[str] = Counter()
    for i, name in enumerate(names):
        seen[name] += 1
        names[i] += f" ({seen[name]})" * (seen[name] > 1)
    return names


@dataclass(frozen=True, eq=False)
class Grid:
    points: Field
    cells: list[Cells]
    states: list[State]
    vtk_order: bool  # whether six unnamed components are by convention xx, yy, zz, xy, yz, xz
    files: tuple[Path, ...] = ()
    in_pieces: bool = False  # joined from pieces that each have their own copy of shared points
    point_sets: dict[str, Index] = field(default_factory=dict)
    cell_sets: dict[str, Index] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
