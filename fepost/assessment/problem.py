"""Everything that one assessment needs, as objects."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.criteria.criterion import Criterion
from fepost.layer.layers import Layers
from fepost.layer.relaxation import Relaxation
from fepost.layer.zones import Zone
from fepost.life.walker import Measure
from fepost.loading.loads import Loading
from fepost.mesh.body import Body, SolverPoints, UnitField
from fepost.mesh.mesh_body import MeshBody
from fepost.mesh.samples import Grading, Samples
from fepost.survival.model import Domain, SurvivalModel, WeakestLink

_SAME_BREAK = 0.02  # breaks closer than this share of their depth are one


@dataclass(frozen=True)
class Material:
    criterion: Criterion
    model: SurvivalModel
    relaxation: Relaxation | None = None


class HighlyStressed(Protocol):
    """The surface in a zone on which a damage parameter reaches a level."""

    measure: Measure
    zone: Zone | None

    @property
    def level(self) -> float: ...


@dataclass(frozen=True, eq=False)
class Problem:
    body: Body
    loading: Loading
    fields: Sequence[UnitField]  # one for each of its columns
    layers: Layers
    materials: Sequence[Material]  # all with one kind of criterion and of model
    material_of: Index | None = None  # of each element, where there are several
    tolerance: float = 0.005  # on the risk
    # Where stress is not in proportion to the load: the problem at a load factor, coarsely sampled if asked.
    at_load: Callable[[float, bool], "Problem"] | None = None
    further: Sequence[Sequence[Material]] = ()  # the materials again, for each further way to fail
    shared_grading: Grading | None = None  # of the problem that this is one way of
    highly_stressed: HighlyStressed | None = None

    @property
    def ways(self) -> list["Problem"]:
        """A problem for each way to fail. They share their samples."""
        return self._ways if self.further else [self]

    @cached_property
    def _ways(self) -> list["Problem"]:
        return [
            replace(self, materials=way, further=(), shared_grading=self.grading)
            for way in (self.materials, *self.further)
        ]

    @property
    def models(self) -> list[SurvivalModel]:
        """Of every material, for every way to fail."""
        return [material.model for way in (self.materials, *self.further) for material in way]

    def with_materials(self, change: Callable[[int, Material], Material]) -> "Problem":
        """``change`` takes a material's index, and the material for one way to fail."""
        first, *further = (
            [change(*pair) for pair in enumerate(way)] for way in (self.materials, *self.further)
        )
        return replace(self, materials=first, further=further)

    @property
    def model(self) -> SurvivalModel:
        return self.materials[0].model

    @property
    def mesh_body(self) -> MeshBody:
        """For the steps that need elements."""
        assert isinstance(self.body, MeshBody)
        return self.body

    @cached_property
    def domains(self) -> set[Domain]:
        """Where risk arises."""
        return {d for model in self.models if isinstance(model, WeakestLink) for d in model.domains}

    @cached_property
    def grading(self) -> Grading:
        if self.shared_grading:
            return self.shared_grading
        breaks = list({depth for model in self.models for depth in model.breaks})
        for depth in sorted(set(self.layers.breaks()), reverse=True):
            if all(abs(depth - other) > _SAME_BREAK * depth for other in breaks):
                breaks.append(depth)
        return Grading(tuple(sorted(breaks)), max([self.layers.reach, *breaks]), self.layers.needs_faces)

    def by_material(self, element: Index) -> Iterator[tuple[Material, Index | slice]]:
        """Each material among these elements, with the places in ``element`` that have it."""
        if self.material_of is None:
            yield self.materials[0], slice(None)
            return
        which = self.material_of[element]
        for index in np.unique(which):
            yield self.materials[index], np.flatnonzero(which == index)

    def solver_points(self) -> Iterator[SolverPoints]:
        return (block.make() for block in self.body.solver_blocks(self.fields, self.grading))

    def unit_stresses(self, samples: Samples) -> list[Field]:
        return samples.remember(
            "stress", tuple(self.fields), lambda: [field.at(samples) for field in self.fields]
        )
