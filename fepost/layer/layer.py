"""One surface layer: its parts, and what they give the points beneath it. Lepper 2016, chapter 6."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.layer.directions import Axis, Direction
from fepost.layer.micro_notch import MicroNotch
from fepost.layer.profile import Profile
from fepost.layer.roughness import Roughness
from fepost.layer.values import LayerField, LayerValues
from fepost.layer.zones import Fade, Zone
from fepost.mesh.samples import Samples


@dataclass(frozen=True, eq=False)
class Layer:
    profile: Profile | None = None
    micro_notch: MicroNotch | None = None
    directions: Direction | Axis | None = None
    zone: Zone | None = None  # None: the whole free surface
    roughness: Roughness | None = None
    field: LayerField | None = None
    varying: LayerField | None = None  # gives all that a profile does, but changes along the surface
    fade: Fade | None = None
    skin: LayerField | None = None  # the part of the equilibrium stress that is thinner than the elements

    @property
    def parts(self) -> list[Profile | MicroNotch | Roughness | LayerField]:
        parts = self.profile, self.micro_notch, self.roughness, self.field, self.varying, self.skin
        return [part for part in parts if part]

    @property
    def reach(self) -> float:
        return max((part.reach for part in self.parts), default=0.0)

    def share(self, foot: Field, face: Index) -> Field:
        """How much of the layer these points of the surface get: 1 in its zone, less where it fades."""
        share = self.zone.covers(foot, face).astype(float) if self.zone else np.ones(len(face))
        if self.fade:
            share[share > 0] = self.fade.share(foot[share > 0])
        return share

    def at(self, samples: Samples) -> LayerValues:
        values, field = self.over_depth(samples.depth), self.field or self.skin
        if self.varying:
            values = _finished(self.varying.at(samples), values)
        return _joined(values, field.at(samples)) if field else values

    def between(self, top: float, bottom: float) -> LayerValues:
        rows = self.profile.depth if self.profile and not self.varying else np.empty(0)
        values = self.over_depth(np.concatenate([[top, bottom], rows[(rows > top) & (rows < bottom)]]))
        if self.varying:
            values = _finished(*_every_pair(self.varying.between(top, bottom), values))
        field = self.field or self.skin
        return _joined(*_every_pair(values, field.between(top, bottom))) if field else values

    def over_depth(self, depth: Field) -> LayerValues:
        one, zero = np.broadcast_to(1.0, len(depth)), np.broadcast_to(0.0, (2, len(depth)))
        notch, notch_std = self.micro_notch.at(depth) if self.micro_notch else (one, zero[0])
        residual, residual_std, hardening, hardening_std = (
            self.profile.at(depth) if self.profile else (zero, zero, one, zero[0])
        )
        roughness = self.roughness.at(depth) if self.roughness else one
        hardness = _hardness(self.profile, depth)
        return LayerValues(
            notch, notch_std, hardening, hardening_std, residual, residual_std, roughness, hardness
        )


def feet(samples: Samples) -> Field:
    """The nearest surface point of each sample."""
    return samples.position + np.nan_to_num(samples.depth, posinf=0)[:, None] * samples.normal


def _hardness(profile: Profile | None, depth: Field) -> Field:
    if profile is None or profile.hardness is None:
        return np.broadcast_to(np.nan, len(depth))
    return np.interp(depth, profile.depth, profile.hardness)


def _every_pair(first: LayerValues, second: LayerValues) -> tuple[LayerValues, LayerValues]:
    rows = np.indices((len(first.notch), len(second.notch))).reshape(2, -1)
    return first.take(rows[0]), second.take(rows[1])


def _finished(values: LayerValues, finish: LayerValues) -> LayerValues:
    return replace(values, notch=finish.notch, notch_std=finish.notch_std, roughness=finish.roughness)


def _joined(values: LayerValues, field: LayerValues) -> LayerValues:
    """Residual stresses add, and hardenings multiply."""
    hardness = np.where(np.isnan(values.hardness), field.hardness, values.hardness)
    return replace(
        values, hardening=values.hardening * field.hardening, hardness=hardness, tensor=field.tensor
    )
