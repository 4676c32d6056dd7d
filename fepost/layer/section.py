"""Residual stress in the section of a plate or a round bar: layer removal, and the balance of forces."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fepost.core.arrays import Field
from fepost.core.errors import InputError
from fepost.layer.measurements import Measurements

Shape = Literal["plate", "bar"]

_BALANCED = 0.005  # net over compressive force
_TAIL_ROWS = 32
_GAUSS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True)
class Specimen:
    """In a bar, direction 1 is the axis and 2 the hoop."""

    shape: Shape
    size: float  # thickness or diameter
    sides: int = 2  # of a plate, that carry the profile

    @property
    def end(self) -> float:
        """The depth over which the stress must balance."""
        return self.size if self.shape == "plate" and self.sides == 1 else self.size / 2

    def forces(self, table: Measurements) -> tuple[Field, Field]:
        """Net and compressive force in each direction, in N per mm of the surface."""
        pairs = [
            forces(table.depth, r, self.end, k) for r, k in zip(table.residual, self._tapers, strict=True)
        ]
        net, compressive = np.transpose(pairs)
        return net, compressive

    @property
    def _tapers(self) -> tuple[int, int]:
        """A bar's cross-section narrows with depth; the cut along its axis, for the hoop stress, does not."""
        return int(self.shape == "bar"), 0

    def without_removal(self, table: Measurements) -> Measurements:
        """The stress before the material above each row was taken away. Moore and Evans 1958.

        The integrals are exact for a measurement that is linear between its rows.
        """
        outer = self.size / 2 if self.shape == "bar" else self.size
        depth, measured = np.r_[0, table.depth], np.c_[table.residual[:, 0], table.residual]
        on_axis = self.shape == "bar" and depth[-1] == outer and not measured[:, -1].any()
        if depth[-1] >= outer and not on_axis:
            raise InputError(
                f"removing {depth[-1]:g} mm leaves nothing of a {self.shape} of {self.size:g} mm",
                "Check the size and the unit of depth, and give measured rows alone",
            )
        if depth[-1] > self.end * (1 + 1e-9):
            table = table.warned(
                f"the removal goes to {depth[-1]:g} mm, past the middle of a plate that is treated on both "
                f"sides. Rows below {self.end:g} mm belong to the far side, but a job takes the last for the "
                "core: leave them out, or check the size and the number of sides"
            )
        left, step = np.maximum(outer - depth, 1e-12 * outer), np.diff(depth)
        slope = -np.diff(measured) / np.where(step > 0, step, 1)  # over what is left
        offset, logarithm = measured[:, 1:] - slope * left[1:], np.log(left[:-1] / left[1:])
        first = np.cumsum(offset * logarithm + slope * step, axis=1)
        if self.shape == "bar":
            return table.with_residual(table.residual - [[2], [1]] * first)
        second = np.cumsum(offset * step / (left[:-1] * left[1:]) + slope * logarithm, axis=1)
        return table.with_residual(table.residual + 2 * first - 6 * left[1:] * second)

    def balanced(self, table: Measurements, core_depth: float | None = None) -> Measurements:
        """Continues the table without jump or kink, so that the section carries no force.

        A plate that is treated on one side carries no moment either.
        """
        last, end = float(table.depth[-1]), core_depth or self.end
        if max(last, end) > self.end * (1 + 1e-9):
            side = ", or set sides to 1 for a plate that is treated on one" * (self.end < self.size)
            raise InputError(
                f"{max(last, end):g} mm lies beyond the {self.end:g} mm in which this {self.shape} balances",
                "Check the size and the unit of depth" + side * (self.shape == "plate"),
            )
        if last >= end * (1 - 1e-6):
            net, compressive = self.forces(table)
            if (np.abs(net) <= _BALANCED * compressive).all():
                return table
            raise InputError(
                f"the table reaches {last:g} mm, which leaves no depth for the stress that balances it",
                "Give the measured rows alone, without one for the core",
            )
        # The rows are close where the measured stress dies away.
        start = np.geomspace(1, 1 + (end - last) / (0.1 * last or end), _TAIL_ROWS + 1) - 1
        share = (start / start[-1] + np.linspace(0, 1, _TAIL_ROWS + 1) ** 3)[1:] / 2
        tail = np.r_[[float(f"{x:.9g}") for x in last + (end - last) * share[:-1]], end]
        whole = table.at(np.r_[table.depth, np.unique(tail[tail > last])])
        if end < self.end:
            whole = whole.at(np.r_[whole.depth, self.end])
        residual = np.array(
            [
                self._continued(table.depth, r, whole.depth, end, k)
                for r, k in zip(table.residual, self._tapers, strict=True)
            ]
        )
        whole = whole.with_residual(residual)
        if (needed := np.abs(residual).max()) > np.abs(table.residual).max():
            return whole.warned(f"balance takes {needed:.0f} MPa, more than was measured; check the size")
        return whole

    def _continued(self, rows: Field, measured: Field, depth: Field, end: float, taper: int) -> Field:
        """A polynomial times a decay, as in Lepper 2016, 6.3.2, and a hump as high as balance needs.

        The hump is highest right beneath the layer, where cracks start. Without it there may be no solution.
        """
        length, value = end - rows[-1], measured[-1]
        slope = (value - measured[-2]) / (rows[-1] - rows[-2]) if len(rows) > 1 else 0.0
        reach = np.clip(abs(value / slope) if slope else np.inf, 0.1 * rows[-1], 0.5 * rows[-1])
        rate = max(length / reach, 4) if reach else 4
        u = np.minimum((depth[len(rows) :] - rows[-1]) / length, 1)
        start = np.r_[
            measured, (1 - u) ** 2 * (value + (slope * length + (2 + rate) * value) * u) * np.exp(-rate * u)
        ]
        ramp = 1 - (1 + rate * u) * np.exp(-rate * u)
        if self.end == self.size:  # the plate bends, which gives its core a straight line
            humps, tapers = [ramp, ramp * u], [0, 1]
        else:
            humps, tapers = [ramp * (1 - u) ** 2 * (1 + 2 * u)], [taper]
        shapes = np.array([np.r_[np.zeros(len(rows)), hump] for hump in humps])
        net = np.array(
            [[forces(depth, stress, self.end, k)[0] for stress in (start, *shapes)] for k in tapers]
        )
        return np.asarray(start - np.linalg.solve(net[:, 1:], net[:, 0]) @ shapes)


def forces(depth: Field, stress: Field, end: float, taper: float) -> tuple[float, float]:
    """Net and compressive force down to ``end``, in a section that narrows as ``(1 - depth / end)^taper``."""
    (crossed,) = np.nonzero(stress[:-1] * stress[1:] < 0)
    zeros = depth[crossed] - stress[crossed] * np.diff(depth)[crossed] / np.diff(stress)[crossed]
    edges = np.unique(np.r_[0, depth, zeros, end].clip(0, end))
    half = np.diff(edges)[:, None] / 2
    x = edges[:-1, None] + half * (1 + _GAUSS[0])
    parts = np.interp(x, depth, stress) * np.maximum(1 - x / end, 0) ** taper * half * _GAUSS[1]
    return float(parts.sum()), float(abs(parts[parts < 0].sum()))
