"""The largest stress that loads and equilibrium cause in each element, shared within groups of them."""

from typing import NamedTuple

import numpy as np

from fepost.assessment import cycles
from fepost.assessment.gather import row_maxima
from fepost.assessment.local import plasticity
from fepost.assessment.problem import Problem
from fepost.assessment.yielding import peak_mises
from fepost.core.arrays import Field, Index
from fepost.core.tensors import mises
from fepost.core.threads import each
from fepost.loading.cycle import Cycle
from fepost.mesh.elements import SHAPE_LIST

# Between its nodes a quadratic field can exceed them by this share of their range.
_OVERSHOOT = np.array([0.5 * shape.quadratic for shape in SHAPE_LIST])
# Of the highest stress, within which elements share a bound.
_STEPS = {"scaled": 256, "fixed": 16, "equilibrium": 16}


class LoadBounds(NamedTuple):
    """``stress`` has the equivalent stress of the ``scaled`` and ``fixed`` loads and of ``equilibrium``.

    It has the size of a load's part in it as ``fixed load``; and where the material yields, ``fixed mises``.
    """

    group: Index  # of each element
    member: Index  # an element of each group
    stress: dict[str, Field]  # of each group; what is left out is zero

    def of(self, name: str, group: Index) -> Field:
        return self.stress[name][group] if name in self.stress else np.zeros(len(group))


def load_bounds(problem: Problem) -> LoadBounds:
    laws = [(material.criterion, bool(plasticity(material))) for material in problem.materials]
    key = (*problem.fields, problem.loading.key, problem.layers.equilibrium, *laws)
    return problem.mesh_body.site_samples.remember("bounds", key, lambda: _load_bounds(problem))


def numbered(key: Index) -> tuple[Index, Index]:
    """Each key's place among the distinct ones, and those. Keys are small, so this needs no sorting."""
    present = np.bincount(key) > 0
    return (np.cumsum(present) - 1)[key], np.flatnonzero(present)


def _load_bounds(problem: Problem) -> LoadBounds:
    body, at_sites = problem.mesh_body, _at_sites(problem)

    def of_elements(values: Field) -> Field:
        highest, lowest = row_maxima(values, body.sites.rows), -row_maxima(-values, body.sites.rows)
        return np.asarray((highest + _OVERSHOOT[body.elements.shape] * (highest - lowest)) * body.assessed)

    bounds = dict(zip(at_sites, each(of_elements, list(at_sites.values())), strict=True))

    key = (
        np.zeros(len(body.elements), int) if problem.material_of is None else problem.material_of.astype(int)
    )
    for name, steps in _STEPS.items():
        if (bound := bounds.get(name)) is not None:
            key = key * (steps + 1) + np.rint(bound * (steps / (bound.max() or 1))).astype(int)
    group, present = numbered(key)
    member, stress = np.empty(len(present), int), {name: np.zeros(len(present)) for name in bounds}
    member[group] = np.arange(len(group))
    for name, bound in bounds.items():
        np.maximum.at(stress[name], group, bound)
    return LoadBounds(group, member, stress)


def _at_sites(problem: Problem) -> dict[str, Field]:
    body, equilibrium = problem.mesh_body, problem.layers.equilibrium
    cycle = Cycle.of(problem.loading, [field.values for field in problem.fields])
    kinds = {"scaled": (1, 0)} | ({} if problem.loading.fixed is None else {"fixed": (0, 1)})
    at_sites: dict[str, Field] = {}
    for material, rows in problem.by_material(body.site_samples.element):
        criterion, loads, own = material.criterion, cycle[rows], {}
        for name, (scale, fixed) in kinds.items():
            own[name] = np.maximum(cycles.bound(criterion, loads, scale, fixed), 0)
            own[f"{name} load"] = np.maximum(own[name], cycles.bound(criterion, loads, -scale, -fixed))
            if plasticity(material):
                own[f"{name} mises"] = peak_mises(loads, scale, fixed)
        if equilibrium:
            own["equilibrium"] = np.maximum(criterion.bound_residual(equilibrium.values[rows]), 0)
            own |= {"equilibrium mises": mises(equilibrium.values[rows])} if plasticity(material) else {}
        for name, values in own.items():
            at_sites.setdefault(name, np.zeros(len(body.sites.node)))[rows] = values
    return at_sites
