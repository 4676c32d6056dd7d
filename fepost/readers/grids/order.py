"""Which column of a stress field is which component."""

from collections.abc import Callable, Sequence

import numpy as np

from fepost.core.arrays import Field
from fepost.core.errors import InputError, listing
from fepost.readers.grids.fields import component_of
from fepost.readers.grids.grid import Array

Order = tuple[str, ...]


def _order(text: str) -> Order:
    return tuple(text.split())


VTK = _order("xx yy zz xy yz xz")
_MATRICES = {9: _order("xx xy xz xy yy yz xz yz zz"), 4: _order("xx xy xy yy")}
# The orders in use. Of six: VTK, Abaqus, Voigt, XDMF's upper triangle and the lower triangle.
_USUAL = {
    6: [
        VTK,
        _order("xx yy zz xy xz yz"),
        _order("xx yy zz yz xz xy"),
        _order("xx xy xz yy yz zz"),
        _order("xx xy yy xz yz zz"),
    ],
    4: [_order("xx yy zz xy"), _order("xx yy xy zz"), _order("xx zz yy xy"), _MATRICES[4]],
    3: [_order("xx yy xy"), _order("xx xy yy")],
}
_ASYMMETRY = 1e-4  # of the largest value; text files round to about six digits

Judge = Callable[[list[Order]], list[Order]]


def find_order(
    field: Array, given: Sequence[str] | None, vtk_order: bool, plane: bool, judge: Judge
) -> tuple[Order, list[str]]:
    """The component in each column, and warnings. ``judge`` keeps the orders that physics allows: a hint."""
    width = field.values[0].size
    named = tuple(component_of(name) or "" for name in field.components)
    stated = named if named and all(named) else None
    notes: list[str] = []
    if given is not None:
        order = _given(given, field, width)
        if stated and stated != order:
            cause = f"`components` contradicts the names in '{field.name}': {listing(field.components, 9)}"
            raise InputError(cause, "Remove `components` from [model]")
    elif stated:
        order = stated
    elif any(name and not name[-1].isdigit() for name in field.components) or any(named):
        raise _ask(field, f"the components of '{field.name}' are called {listing(field.components, 9)}")
    elif width == 9 or field.values.shape[1:] == (2, 2):
        order = _MATRICES[width]
    else:
        order, notes = _unnamed(field, width, vtk_order, judge)
    if missing := [name for name in (("xx", "yy", "xy") if plane else VTK) if name not in order]:
        raise InputError(f"'{field.name}' lacks the components {listing(missing)}", "Give all of them")
    return order, notes + about_zz(field.name, order)


def about_zz(name: str, components: Sequence[str]) -> list[str]:
    lacking = "zz" not in map(component_of, components)
    return [f"'{name}' has no zz component. It is taken as zero: right for plane stress only."] * lacking


def _given(given: Sequence[str], field: Array, width: int) -> Order:
    order = tuple(component_of(str(name)) or "" for name in given)
    if isinstance(given, str) or not all(order) or len({str(name).lower() for name in given}) < len(order):
        raise InputError("`components` must name each once, from xx, yy, zz, xy, yz and xz", _example(VTK))
    if len(order) != width:
        raise _ask(field, f"`components` has {len(order)} names, but '{field.name}' has {width} components")
    return order


def _unnamed(field: Array, width: int, vtk_order: bool, judge: Judge) -> tuple[Order, list[str]]:
    values = field.values.reshape(-1, width)
    usual = [order for order in _USUAL.get(width, []) if _is_symmetric(values, order)]
    fitting = judge(usual)
    if width == 6 and vtk_order:
        if not fitting or VTK in fitting:
            return VTK, []
        others = " or ".join(" ".join(order) for order in fitting)
        note = f"'{field.name}' was read in VTK's order, {' '.join(VTK)}, but its values fit only {others}."
        return VTK, [f"{note} {_example(fitting[0])} if that is their order."]
    if usual and all(np.array_equal(values @ placement(o), values @ placement(usual[0])) for o in usual[1:]):
        return usual[0], []
    cause = f"the file does not say in which order '{field.name}' holds its {width} components"
    if len(fitting) != 1:
        raise _ask(field, cause)
    evidence = f"Of the usual orders only {' '.join(fitting[0])} gives a possible stress"
    raise InputError(cause, f"{evidence}. {_example(fitting[0])} if that is the order your solver writes")


def _example(order: Order) -> str:
    names = ", ".join(f'"{name}"' for name in order)
    return f"Set components = [{names}] under [model]"


def _ask(field: Array, cause: str) -> InputError:
    width = field.values[0].size
    usual = _USUAL[6][1] if width not in (3, 4) else _USUAL[width][0]
    return InputError(cause, f"{_example(usual)}, in the order that your solver writes")


def _is_symmetric(values: Field, order: Order) -> bool:
    pairs = [(order.index(name), column) for column, name in enumerate(order) if order.index(name) < column]
    limit = _ASYMMETRY * np.abs(values[np.isfinite(values)]).max(initial=0) if pairs else 0
    return all(not (np.abs(values[..., a] - values[..., b]) > limit).any() for a, b in pairs)


def placement(order: Order) -> Field:
    """``(columns, 6)`` weights that take columns in this order to tensors."""
    return np.array([[(name == component) / order.count(name) for component in VTK] for name in order])


def arrange(values: Field, order: Order, name: str) -> Field:
    """``(rows, 6)`` tensors from the columns of the field with this name."""
    if not _is_symmetric(values, order):
        remedy = "Export the Cauchy stress; a first Piola-Kirchhoff stress or a gradient will not do"
        raise InputError(f"the tensor '{name}' is not symmetric", remedy)
    return values @ placement(order)
