"""The forces and moments that ``*CLOAD`` puts on nodes."""

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.errors import InputError
from fepost.mesh.mesh import NodalForces
from fepost.readers.deck.cards import Card
from fepost.readers.deck.numbers import as_labels, as_real, read_numbers
from fepost.readers.deck.sets import Sets
from fepost.readers.labels import Labels


def read_forces(cards: list[Card], sets: Sets, nodes: Labels, warnings: list[str]) -> tuple[NodalForces, ...]:
    """Those that each step or load case states, forces apart from moments; each pattern once."""
    cases: list[list[Card]] = [[]]
    for card in cards:
        if card.keyword in ("STEP", "LOADCASE"):
            cases.append([])
        elif card.keyword == "CLOAD":
            cases[-1].append(card)
    patterns = {}
    for case in filter(None, cases):
        try:
            rows, freedom, value = map(
                np.concatenate, zip(*(_entries(card, sets, nodes) for card in case), strict=True)
            )
        except InputError as fault:  # they serve a warning alone, which is no reason to refuse the deck
            warnings.append(f"Point loads are known from the stress alone, since {fault.cause}.")
            return ()
        for axis in (freedom - 1, freedom - 4):
            own = (rows >= 0) & np.isin(axis, range(3)) & (value != 0)
            loaded, which = np.unique(rows[own], return_inverse=True)
            vectors = np.bincount(3 * which + axis[own].astype(int), value[own], 3 * len(loaded))
            if (size := np.linalg.norm(vectors.reshape(-1, 3), axis=1)).any():
                size /= size.max()
                patterns[loaded.tobytes(), size.round(3).tobytes()] = NodalForces(loaded, size)
    return tuple(patterns.values())


def _entries(card: Card, sets: Sets, nodes: Labels) -> tuple[Index, Field, Field]:
    """The row of a node or -1, a freedom and a value."""
    try:
        label, freedom, value = read_numbers(card).columns(3).T
        return nodes.rows(card.scope.keys(as_labels(label, card))), freedom, value
    except InputError:  # names among the labels
        lines = [[*row, "", ""][:3] for row in card.rows()]
    rows, line = sets.each([target for target, *_ in lines], card)
    # <name> is a parameter
    numbers = [[1 if text.startswith("<") else as_real(text, card) for text in rest] for _, *rest in lines]
    freedom, value = np.reshape(numbers, (-1, 2))[line].T
    return rows, freedom, value
