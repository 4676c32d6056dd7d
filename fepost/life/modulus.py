"""The deformation modulus and the friction of a spring, from a tested and a modelled loop of force.

Geilen 2022, eqs. 5.2 to 5.19. Eq. 5.11 prints the reciprocal of the factor used here, and would diverge.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost.core.arrays import Field
from fepost.core.errors import InputError

_POINTS = 1001
_FEWEST = 3  # on a branch


@dataclass(frozen=True, eq=False)
class Loop:
    """The master curve between loading and unloading, and the gap from one to the other."""

    travel: Field  # rising with the force; its zero is arbitrary
    master: Field
    gap: Field

    @classmethod
    def of(cls, position: Field, force: Field) -> "Loop":
        """From one loading and unloading, in order. The position may be a height, and either sign will do."""
        force = force * np.sign(force[np.abs(force).argmax()])
        travel = position * np.sign((position - position.mean()) @ force)
        top = np.flatnonzero(travel == travel.max())
        loading, unloading = slice(None, top[0] + 1), slice(None, top[-1] - 1 if top[-1] else None, -1)
        if min(len(travel[loading]), len(travel[unloading])) < _FEWEST:
            remedy = f"Give one loading and its unloading, in order, with {_FEWEST} rows or more each"
            raise InputError("the table holds no loop", remedy)
        branches = []
        for rows in (loading, unloading):
            reached = np.maximum.accumulate(travel[rows])
            if (reached - travel[rows]).max() > 0.1 * np.ptp(travel):
                raise InputError("the table holds several loops", "Keep one loading and its unloading")
            order = np.argsort(travel[rows], kind="stable")
            branches.append((travel[rows][order], force[rows][order]))
        grid = np.linspace(max(x[0] for x, _ in branches), travel.max(), _POINTS)
        up, down = (np.interp(grid, *branch) for branch in branches)
        return cls(grid, (up + down) / 2, up - down)

    def reaches(self, force: float) -> float:
        """The travel at which the master curve first has this force."""
        if not self.master[0] <= force < self.master.max():
            cause = f"a loop that runs from {self.master[0]:.4g} to {self.master.max():.4g} N"
            raise InputError(f"{cause} misses the contact force", "Choose one that both loops pass through")
        after = int((self.master > force).argmax())
        return float(np.interp(force, self.master[after - 1 : after + 1], self.travel[after - 1 : after + 1]))


class Corrections(NamedTuple):
    stiffness: float  # the factor on the model's modulus
    friction: float | None  # that on its coefficient of friction; None if a loop has no area
    misfit: float  # root mean square between the master curves, over the largest force


def calibrate(test: Loop, model: Loop, contact_force: float) -> Corrections:
    """The loops are aligned where they reach the contact force, and compared from there on."""
    start, stiffness = test.reaches(contact_force), 1.0
    for _ in range(500):
        shift = model.reaches(contact_force / stiffness) - start
        grid = np.linspace(start, min(test.travel[-1], model.travel[-1] - shift), _POINTS)
        tested = np.interp(grid, test.travel, test.master)
        modelled = stiffness * np.interp(grid + shift, model.travel, model.master)
        if min(tested.min(), modelled.min()) <= 0:
            raise InputError("the force falls to zero after the contact force", "Choose a higher one")
        change = float((tested / modelled).mean())
        if abs(change - 1) < 1e-9:
            break
        stiffness *= change
    else:
        raise InputError("the two loops do not settle on one modulus", "Choose a lower contact force")
    gaps = (
        np.interp(grid, test.travel, test.gap).mean(),
        stiffness * np.interp(grid + shift, model.travel, model.gap).mean(),
    )
    friction = float(gaps[0] / gaps[1]) if min(gaps) > 1e-4 * tested.mean() else None
    return Corrections(stiffness, friction, float(np.sqrt(np.mean((tested - modelled) ** 2)) / tested.max()))
