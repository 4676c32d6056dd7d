"""Points at which a part is assessed. They hold geometry alone, so one set serves every load and material."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from threading import Lock
from typing import NamedTuple, TypeVar

import numpy as np

from fepost.core.arrays import Field, Index, Mask

Value = TypeVar("Value")
_ADDING = Lock()


class Grouping(NamedTuple):
    cells: Index  # the distinct ones
    member: Index  # each sample's place among them
    sizes: Index  # the number of each cell's samples


@dataclass(frozen=True, eq=False)
class Samples:
    cell: Index  # the element or the free face that the sample was asked for
    element: Index
    natural: Field
    position: Field
    weight: Field  # volume or area in the whole part, mirror images included
    depth: Field
    normal: Field  # outward, of the nearest free surface
    face: Index  # that surface's face; -1 beyond the layers' reach

    def __len__(self) -> int:
        return len(self.cell)

    def __getitem__(self, rows: Index | Mask | slice) -> "Samples":
        if isinstance(rows, slice) and rows == slice(None):
            return self
        return Samples(*(getattr(self, column.name)[rows] for column in fields(self)))

    @cached_property
    def grouping(self) -> Grouping:
        starts = np.flatnonzero(np.diff(self.cell, prepend=-2))  # a cell's samples mostly follow each other
        cells, of_run = np.unique(self.cell[starts], return_inverse=True)
        member = np.repeat(of_run.astype(np.int32), np.diff(starts, append=len(self)))
        return Grouping(cells, member, np.bincount(member, minlength=len(cells)))

    def remember(self, name: str, key: object, make: Callable[[], Value]) -> Value:
        """What ``make`` gave when this name was last asked for with this key: a variant often repeats it."""
        memory = vars(self).setdefault("_memory", {})
        entry = memory.get(name)  # read once, since another thread's variant may replace it
        if entry is None or entry[0] != key:
            entry = memory[name] = key, make()
        return entry[1]

    @staticmethod
    def join(parts: Sequence["Samples"]) -> "Samples":
        if len(parts) == 1:
            return parts[0]
        return Samples(
            *(np.concatenate([getattr(p, column.name) for p in parts]) for column in fields(Samples))
        )


@dataclass(frozen=True)
class Grading:
    """Where the integrand changes quickly with depth."""

    breaks: tuple[float, ...] = ()  # rising
    reach: float = 0.0  # below it neither depth nor direction matters; at least the last break
    faces: bool = False  # whether it matters which face is the nearest, as it does for a layer on a set


class SampleStore:
    """Keeps the samples of each cell for one rule, in one piece alone."""

    def __init__(self, cell_count: int, make: Callable[[Index], Samples]) -> None:
        self._make = make
        self._piece = np.full(cell_count, -1, np.int32)
        self._pieces: list[Samples] = []

    def __call__(self, cells: Index) -> list[Samples]:
        """The pieces that hold these cells, with whatever other cells they were made with."""
        if len(new := cells[self._piece[cells] < 0]):
            piece = self._make(new)
            with _ADDING:
                if not (first := self._piece[new] < 0).all():  # another thread's variant has made some too
                    piece, new = piece[self._piece[piece.cell] < 0], new[first]
                self._pieces.append(piece)
                self._piece[new] = len(self._pieces) - 1
        return [self._pieces[i] for i in np.unique(self._piece[cells])]


def only(pieces: Sequence[Samples], cells: Index) -> Samples:
    """The samples of these cells alone. A variant that asks for the same gets the same object."""

    def cut() -> Samples:
        wanted = [(piece, np.isin(piece.grouping.cells, cells)) for piece in pieces]
        return Samples.join([p if w.all() else p[w[p.grouping.member]] for p, w in wanted])

    whole = len(pieces) == 1 and len(pieces[0].grouping.cells) == len(cells)
    return pieces[0] if whole else pieces[0].remember("only", cells.tobytes(), cut)
