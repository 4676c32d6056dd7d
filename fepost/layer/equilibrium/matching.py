"""Takes profiles as eigenstress, adds the stress that balances it, and corrects them until they agree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

from fepost.core import progress
from fepost.core.arrays import Field
from fepost.layer.blend import Blend, profiles_of, with_profiles
from fepost.layer.directions import unit_tensors
from fepost.layer.equilibrium.elastic import ElasticPart
from fepost.layer.equilibrium.fields import Feet, NodalStress, Skin, force_beneath
from fepost.layer.equilibrium.gauges import Gauge
from fepost.layer.equilibrium.strain import nodal_forces
from fepost.layer.layer import Layer, feet
from fepost.layer.layers import Layers
from fepost.layer.profile import Profile
from fepost.mesh.samples import Grading, Samples

_TOLERANCE = 2e-4  # of the peak of the profiles
_MOST_ITERATIONS = 40
_BLOCK, _MOST_SAMPLES = 500, 40_000  # elements and samples at once


class Equilibrium(NamedTuple):
    stress: NodalStress
    skins: dict[int, Skin]  # by layer
    changes: list[Field]  # of each gauge's profile, (2, rows)
    iterations: int


@dataclass(frozen=True, eq=False)
class Eigenstress:
    layers: Layers  # the residual stress of the chosen ones alone; the others just cover them
    chosen: Sequence[int]

    @classmethod
    def of(cls, layers: Sequence[Layer], chosen: Sequence[int]) -> "Eigenstress":
        bare = [Layer(directions=layer.directions, zone=layer.zone, fade=layer.fade) for layer in layers]
        for i in chosen:
            profiles = [
                Profile(p.depth, p.residual, 0 * p.residual, np.ones(len(p.depth)), 0 * p.depth)
                for p in profiles_of(layers[i])
            ]
            bare[i] = with_profiles(replace(bare[i], varying=layers[i].varying), profiles)
        return cls(Layers(bare), chosen)

    def weight(self, gauge: Gauge, samples: Samples) -> Field:
        """How much of the gauge's profile each sample gets."""
        weight, foot, layer = np.zeros(len(samples)), feet(samples), self.layers.layers[gauge.layer]
        (rows, share), *later = self.layers.shares(samples)[gauge.layer :]
        if isinstance(layer.varying, Blend):
            share = share * layer.varying.weights.at(foot[rows], samples.face[rows])[gauge.place]
        weight[rows] = share
        for rows, share in later:
            weight[rows] *= 1 - share
        return weight

    def loads(self, part: ElasticPart, gauges: Sequence[Gauge]) -> sparse.csr_matrix:
        """A row for the profiles as they are, then one for each MPa that a gauge may change them by."""
        body = replace(part.body, keep_samples=False) if part.body.keep_samples else part.body
        breaks = np.unique(self.layers.breaks())
        breaks = breaks[np.diff(breaks, append=np.inf) > 0.02 * breaks]
        grading = Grading(tuple(breaks), self.layers.reach)
        (near,) = np.nonzero(body.depth_range[0] <= grading.reach)
        parts, order = [], 2 if body.elements.dimension == 3 else 3
        for block in np.array_split(near, len(near) // _BLOCK + 1):
            progress.report(
                f"Summing the layer's forces: {len(near) - np.searchsorted(near, block[0])} elements left"
            )
            (samples,) = body.volume_samples(block, order, grading)
            samples = samples[(samples.face >= 0) & (samples.depth <= grading.reach)]
            for first in range(0, len(samples), _MOST_SAMPLES):
                parts.append(self._loads(part, gauges, samples[first : first + _MOST_SAMPLES]))
        while len(parts) > 1:
            parts = [*parts[2:], parts[0] + parts[1]]
        return parts[0]

    def _loads(self, part: ElasticPart, gauges: Sequence[Gauge], samples: Samples) -> sparse.csr_matrix:
        volume, state = samples.weight / part.body.copies, self.layers.at(samples)
        stress = np.zeros((len(samples), 6))
        stress[state.stressed] = state.residual_tensor()
        loads = [(stress, sparse.csr_matrix(volume[:, None]))]
        for gauge in gauges:
            volumes = sparse.csr_matrix(
                gauge.spread(samples.depth) * (volume * self.weight(gauge, samples))[:, None]
            )
            rule = self.layers.layers[gauge.layer].directions
            loads += [(unit, volumes) for unit in unit_tensors(rule, feet(samples), samples.normal)]
        return nodal_forces(part.body.elements, part.number, samples, loads)


def equilibrate(part: ElasticPart, eigenstress: Eigenstress, gauges: Sequence[Gauge]) -> Equilibrium:
    """The problem is linear, so GMRES makes the most of each round of solving and correcting."""
    loads, at_feet, layers = (
        eigenstress.loads(part, gauges).T.tocsr(),
        Feet(part.body),
        eigenstress.layers.layers,
    )
    courses = {i: force_beneath(profiles_of(layers[i])) for i in eigenstress.chosen}
    cases: list[Field] = []
    stresses: list[Field] = []

    def stress_of(case: Field) -> Field:
        """A sum of earlier cases, as the final one is, needs no solution of its own."""
        if cases:
            shares = np.linalg.lstsq(np.transpose(cases), case)[0]
            if np.linalg.norm(shares @ np.array(cases) - case) <= 1e-12 * np.linalg.norm(case):
                return np.tensordot(shares, stresses, 1)
        progress.report(f"Balancing the residual stress, round {len(cases) + 1}")
        cases.append(case)
        stresses.append(part.stress(loads @ case))
        return stresses[-1]

    def respond(given: float, changes: Field) -> tuple[NodalStress, dict[int, Skin]]:
        values = stress_of(np.concatenate([[given], changes]))
        at_foot = at_feet(values)
        return NodalStress(part.body, values), {
            i: Skin(at_foot, part.poisson, *c) for i, c in courses.items()
        }

    def readings(stress: NodalStress, skins: dict[int, Skin]) -> Field:
        found = [g.read(stress.at(g.samples) + skins[g.layer].at(g.samples).tensor) for g in gauges]
        return np.concatenate(found, axis=None)

    changes = np.zeros(size := loads.shape[1] - 1)
    result = respond(1, changes)
    if size:
        peak = max(np.abs(p.residual).max() for i in eigenstress.chosen for p in profiles_of(layers[i]))
        effect = LinearOperator((size, size), lambda x: x + readings(*respond(0, x)), dtype=float)
        changes, _ = gmres(
            effect, -readings(*result), rtol=0, atol=_TOLERANCE * peak, restart=_MOST_ITERATIONS, maxiter=1
        )
        result = respond(1, changes)
    each = np.split(changes, np.cumsum([2 * len(gauge.samples) for gauge in gauges])[:-1]) if gauges else []
    at_rows = [
        change.reshape(2, -1) @ gauge.spread(profiles_of(layers[gauge.layer])[gauge.place].depth).T
        for gauge, change in zip(gauges, each, strict=True)
    ]
    return Equilibrium(*result, at_rows, len(cases))
