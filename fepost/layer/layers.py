"""The state that all surface layers together give each point."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from fepost.core.arrays import Field, Index, Mask
from fepost.core.tensors import normal_stress
from fepost.layer.directions import plane_stress, surface_axes, unit_tensors
from fepost.layer.layer import Layer, feet
from fepost.layer.values import LayerValues
from fepost.mesh.body import UnitField
from fepost.mesh.samples import Samples

CORE = 1e9  # mm; a depth beneath every layer


@dataclass(frozen=True, eq=False)
class LayerState:
    """The layers at some points. Directions are worked out only if they are asked for."""

    values: LayerValues
    layers: Sequence[Layer]
    owner: Index | None  # each point's layer, where there is a choice
    foot: Callable[[Index], Field]  # the nearest surface point of some of the points
    normal: Field

    @cached_property
    def stressed(self) -> Index:
        """The points with residual stress or its scatter. The methods below return these alone."""
        (first, second), (first_std, second_std) = self.values.residual, self.values.residual_std
        any_ = (first != 0) | (second != 0) | (first_std != 0) | (second_std != 0)
        return np.flatnonzero(any_ if self.values.tensor is None else any_ | self.values.tensor.any(axis=1))

    @cached_property
    def _axes(self) -> tuple[Field, Field, Mask]:
        rows = self.stressed
        if self.owner is None:
            rule = self.layers[0].directions if self.layers else None
            return surface_axes(rule, self.foot(rows), self.normal.take(rows, axis=0))
        first, second, settled = np.zeros((len(rows), 3)), np.zeros((len(rows), 3)), np.zeros(len(rows), bool)
        for i, layer in enumerate(self.layers):
            own = self.owner[rows] == i
            first[own], second[own], settled[own] = surface_axes(
                layer.directions, self.foot(rows[own]), self.normal[rows[own]]
            )
        return first, second, settled

    def _along_axes(self, pair: Field) -> Field:
        pair = pair.take(self.stressed, axis=1)
        return np.where(self._axes[2], pair, (pair[0] + pair[1]) / 2)

    def residual_tensor(self) -> Field:
        first, second, _ = self._axes
        tensor = plane_stress(first, second, *map(np.copy, self._along_axes(self.values.residual)))
        return tensor if self.values.tensor is None else tensor + self.values.tensor[self.stressed]

    def residual_trace(self) -> Field:
        """At all points. It needs no directions."""
        trace = self.values.residual[0] + self.values.residual[1]
        return trace if self.values.tensor is None else trace + self.values.tensor[:, :3].sum(axis=1)

    def residual_std(self, amplitude: Field) -> tuple[Field, Field]:
        """The deviations along the direction that carries more of this amplitude, and across it."""
        first, second, _ = self._axes
        std = self._along_axes(self.values.residual_std)
        swap = np.abs(normal_stress(amplitude, second)) > np.abs(normal_stress(amplitude, first))
        return np.where(swap, std[1], std[0]), np.where(swap, std[0], std[1])


@dataclass(frozen=True, eq=False)
class Layers:
    """A point belongs to the last layer that covers its nearest surface point.

    Where that layer fades, the rest of the point belongs to what lies beneath, by the same rule.
    """

    layers: Sequence[Layer] = ()
    equilibrium: UnitField | None = None  # the stress that restores it; `at` adds it, `between` does not

    @property
    def reach(self) -> float:
        return max((layer.reach for layer in self.layers), default=0.0)

    @property
    def needs_faces(self) -> bool:
        """Whether anything varies along the surface."""
        return any(layer.zone or layer.varying or layer.field for layer in self.layers)

    @property
    def finest_depth(self) -> float:
        """The shortest depth over which a layer changes."""
        depths = [layer.micro_notch.half_depth for layer in self.layers if layer.micro_notch]
        parts = (
            part for layer in self.layers for part in (layer.profile, layer.varying, layer.field) if part
        )
        return min([*depths, *(min(part.breaks(), default=np.inf) for part in parts)], default=np.inf)

    def breaks(self) -> list[float]:
        return [depth for layer in self.layers for part in layer.parts for depth in part.breaks()]

    def at(self, samples: Samples) -> LayerState:
        """A point with face -1 lies beyond the reach of every layer."""
        position, depth, normal = samples.position, samples.depth, samples.normal

        def foot(rows: Index) -> Field:
            return position.take(rows, axis=0) + depth[rows, None] * normal.take(rows, axis=0)

        if not self.layers:
            values, owner = Layer().at(samples), None
        elif len(self.layers) == 1 and not self.layers[0].zone and self._holds_anywhere:
            values, owner = self.layers[0].at(samples), None
        else:
            values, owner = self._stacked(samples)
        if self.equilibrium:
            tensor = self.equilibrium.at(samples)
            values = replace(values, tensor=tensor if values.tensor is None else tensor + values.tensor)
        return LayerState(values, self.layers, owner, foot, normal)

    def shares(self, samples: Samples) -> list[tuple[Index, Field]]:
        """For each layer, the points that show some of it, and its share over what lies beneath."""
        open_, shares = np.flatnonzero((samples.face >= 0) & (samples.depth <= self.reach)), []
        if not any(layer.zone for layer in self.layers):
            return [(open_[:0], np.ones(0))] * (len(self.layers) - 1) + [(open_, np.ones(len(open_)))]
        foot = feet(samples)[open_]
        for layer in reversed(self.layers):
            share = layer.share(foot, samples.face[open_])
            shares.append((open_[share > 0], share[share > 0]))
            open_, foot = open_[share < 1], foot[share < 1]
        return shares[::-1]

    def between(self, edges: Sequence[float]) -> list[LayerValues]:
        """For each span between two depths, values that include the extremes of every layer in it.

        What fades is a weighted mean of these, and so lies within them.
        """
        bare = [] if any(layer.zone is None for layer in self.layers) else [LayerValues.untreated(1)]
        spans = [
            LayerValues.stack([*(layer.between(top, bottom) for layer in self.layers), *bare])
            for top, bottom in pairwise(edges)
        ]
        if any(layer.fade for layer in self.layers) and np.isfinite(core := self._core_hardness):
            spans = [
                LayerValues.stack([s, replace(s, hardness=np.nan_to_num(s.hardness, nan=core))])
                for s in spans
            ]
        return spans

    @cached_property
    def _holds_anywhere(self) -> bool:
        """Whether the first layer may be asked about points beyond its reach, which have no face."""
        return bool(np.isfinite(self.reach)) and not self.layers[0].varying

    @cached_property
    def _core_hardness(self) -> float:
        """What a hardness fades to where the other side tells none."""
        for top in (CORE, 0.0):
            hardness = np.concatenate([layer.between(top, CORE).hardness for layer in self.layers])
            if not np.isnan(hardness).all():
                return float(np.nanmin(hardness))
        return np.nan

    def _stacked(self, samples: Samples) -> tuple[LayerValues, Index]:
        turned = len({layer.directions for layer in self.layers}) > 1
        tensor = any(layer.field or layer.skin or (layer.fade and turned) for layer in self.layers)
        values, owner = LayerValues.untreated(len(samples), tensor), np.full(len(samples), -1, np.int16)
        for i, (layer, (rows, share)) in enumerate(zip(self.layers, self.shares(samples), strict=True)):
            own, (faded,) = layer.at(samples[rows]), np.nonzero(share < 1)
            if len(faded):
                some = rows[faded]
                beneath = self._beneath(layer, values.take(some), owner[some], samples[some])
            values.put(rows, own)
            if len(faded):
                values.put(some, beneath.towards(own.take(faded), share[faded], self._core_hardness))
            owner[rows] = i
        return values, owner

    def _beneath(self, layer: Layer, values: LayerValues, owner: Index, samples: Samples) -> LayerValues:
        """Moves residual stress that has other directions than this layer's from the pair to the tensor."""
        for i in np.unique(owner[owner >= 0]):
            if (rule := self.layers[i].directions) != layer.directions:
                assert values.tensor is not None
                (rows,) = np.nonzero(owner == i)
                unit = unit_tensors(rule, feet(samples)[rows], samples.normal[rows])
                values.tensor[rows] += (values.residual[:, rows, None] * unit).sum(axis=0)
                values.residual[:, rows] = 0
                values.residual_std[:, rows] = values.residual_std[:, rows].max(axis=0)
        return values
