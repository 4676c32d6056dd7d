"""Named numbers beside the stress: hardness, plastic strain, state variables, temperature."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fepost.core.arrays import Field
from fepost.core.errors import InputError, listing, suggest
from fepost.mesh.stress import Stress

_NONE = (
    "Request it from the solver, or export it as a VTU or a table of points. fepost reads no such values "
    "from an Ansys .rst or a deck, and from an .odb those given to the export script with --scalar"
)


@dataclass(frozen=True, eq=False)
class Scalar:
    """One quantity in one solved state. Its values are read when `values` is called, and not kept.

    They come as that multiple of the unit tensor, which is the same in all axes. So they take the way of
    stress: through each format's labels and layers, and from integration points to nodes.
    """

    name: str  # NAME.COMPONENT for one column of several
    frame: str  # as the frame with the same state's stress is named; empty where the file has one state
    values: Callable[[], Stress]
    unit: str = ""  # only where the file states it


def isotropic(values: Field) -> Field:
    """``(..., 6)`` from ``(...)``."""
    tensors = np.zeros((*np.shape(values), 6))
    tensors[..., :3] = np.asarray(values)[..., None]
    return tensors


def column_names(name: str, width: int, components: Sequence[str] = ()) -> list[str]:
    """Columns without distinct names are counted from 1."""
    if width == 1:
        return [name]
    named = len(set(components) - {""}) == len(components) == width
    return [f"{name}.{part}" for part in (components if named else range(1, width + 1))]


def choose(scalars: Sequence[Scalar], name: str, frame: int | str | None) -> Scalar:
    """The scalar of this name in this state, by default the last. A component may stand for its full name."""
    if not scalars:
        raise InputError(f"there is no '{name}', nor any other value beside the stress", _NONE)
    named: list[Scalar] = []
    for spelling in (str, str.casefold, lambda full: full.rpartition(".")[2].casefold()):
        wanted = name if spelling is str else name.casefold()
        named = named or [scalar for scalar in scalars if spelling(scalar.name) == wanted]
    if not named:
        raise InputError(f"there is no '{name}'", suggest(name, (scalar.name for scalar in scalars)))
    if len(names := dict.fromkeys(scalar.name for scalar in named)) > 1:
        raise InputError(f"'{name}' may be any of {listing(names)}", "Give the full name")
    # Of several forms in one state, a reader lists the best first.
    states = {scalar.frame: scalar for scalar in reversed(named)}
    ordered = [states[state] for state in dict.fromkeys(scalar.frame for scalar in named)]
    if frame is None or list(states) == [""]:
        return ordered[-1]
    by_name = [
        scalar for scalar in ordered if isinstance(frame, str) and scalar.frame.casefold() == frame.casefold()
    ]
    if found := by_name or [scalar for number, scalar in enumerate(ordered, 1) if str(number) == str(frame)]:
        return found[0]
    choice = listing((f"'{scalar.frame}'" for scalar in ordered), 10)
    raise InputError(f"there is no '{name}' in the frame '{frame}'", f"The file has it in {choice}")
