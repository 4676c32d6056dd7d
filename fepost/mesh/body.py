"""What the assessment asks of a part, be it a mesh or a table of points."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from fepost.core.arrays import Field, Index, Mask
from fepost.mesh.samples import Grading, Samples


class UnitField(Protocol):
    """The stress of one frame in a body, in MPa."""

    @property
    def values(self) -> Field:
        """At the places that carry it."""

    def at(self, samples: Samples) -> Field: ...


class SolverPoints(NamedTuple):
    samples: Samples
    stresses: list[Field]  # of each field, as stored
    per_element: int


class SolverBlock(NamedTuple):
    size: int  # points
    make: Callable[[], SolverPoints]


class Body(ABC):
    assessed: Mask  # of the elements

    @property
    @abstractmethod
    def volume(self) -> float | None:
        """Of what is assessed, mirror images included."""

    @property
    @abstractmethod
    def area(self) -> float | None: ...

    @property
    @abstractmethod
    def face_element(self) -> Index:
        """The element of each free face."""

    @property
    @abstractmethod
    def links(self) -> Index:
        """``(elements, k)``: elements that share an entry are neighbours."""

    @abstractmethod
    def solver_blocks(self, fields: Sequence[Any], grading: Grading) -> list[SolverBlock]:
        """The points at which these fields of the body are given. Blocks may be made side by side."""

    @abstractmethod
    def face_points(self, order: int) -> Samples:
        """Samples on all assessed faces."""
