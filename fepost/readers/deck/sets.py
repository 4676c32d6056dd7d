"""Node sets and element sets, as indices into the topology."""

from collections.abc import Iterable

import numpy as np

from fepost.core.arrays import Index
from fepost.core.errors import InputError, suggest
from fepost.readers.deck.cards import Card
from fepost.readers.deck.numbers import as_labels, read_numbers
from fepost.readers.deck.scope import Assembly, Scope
from fepost.readers.deck.topology import Topology, joined
from fepost.readers.labels import Labels, distinct

# All sets together may list each node or element this often, or else this many entries.
MAX_MEMBERSHIPS = 200
MAX_ENTRIES = 20_000_000


class Sets:
    """The named sets of nodes, or those of elements. Labels that nothing bears are left out."""

    def __init__(self, what: str, labels: Labels, assembly: Assembly) -> None:
        self._what, self._labels, self._assembly = what, labels, assembly
        self._parts: dict[str, list[Index]] = {}
        self._merged: set[str] = set()
        self._limit, self._entries = max(MAX_ENTRIES, MAX_MEMBERSHIPS * len(labels)), 0

    def __contains__(self, name: str) -> bool:
        return name in self._parts

    def __getitem__(self, name: str) -> Index:
        if name not in self._merged:
            self._parts[name] = [distinct(joined(self._parts[name]))]
            self._merged.add(name)
        return self._parts[name][0]

    def all(self) -> dict[str, Index]:
        return {name: self[name] for name in self._parts}

    def add(self, name: str, rows: Index) -> None:
        self._parts.setdefault(name, []).append(rows)
        self._merged.discard(name)

    def spend(self, entries: int, card: Card) -> None:
        """Counts entries before they are made, since a short deck can ask for any number of them."""
        self._entries += entries
        if self._entries > self._limit:
            cause = f"the {self._what} sets have more than {self._limit} entries in all"
            raise card.error(cause, "Remove sets that are not needed")

    def named(self, name: str, card: Card, scope: Scope | None = None) -> Index:
        name = self._assembly.resolve(name, scope or card.scope)
        if name not in self:
            cause = f"{card.title} names the {self._what} set '{name}', which is not defined"
            raise card.error(cause, suggest(name, self._parts))
        return self[name]

    def members(self, fields: Iterable[str], card: Card, scope: Scope | None = None) -> Index:
        """The rows meant by fields that hold labels or names of sets."""
        return distinct(self.each([field for field in dict.fromkeys(fields) if field], card, scope)[0])

    def each(self, fields: list[str], card: Card, scope: Scope | None = None) -> tuple[Index, Index]:
        """As `members`, with repeats and with -1 for an unknown label; and the field that means each."""
        keys = [self._assembly.key(field, scope or card.scope) for field in fields]
        single = np.flatnonzero([key is not None for key in keys])
        whole = {i: self.named(fields[i], card, scope) for i, key in enumerate(keys) if key is None}
        rows = self._labels.rows(np.array([keys[i] for i in single], np.int64))
        owners = [np.full(len(members), i) for i, members in whole.items()]
        return joined([rows, *whole.values()]), joined([single, *owners])

    def scope_of(self, card: Card) -> Scope:
        """Whose labels a set lists."""
        instances, name = self._assembly.instances, card.get("INSTANCE")
        if name and name not in instances:
            raise card.error(f"the instance '{name}' is not defined", suggest(name, instances))
        return instances.get(name, card.scope)

    def read(self, card: Card) -> None:
        name, scope = card.defines(card.keyword), self.scope_of(card)
        if "GENERATE" in card.parameters:
            self.add(name, self._generate(card, scope))
            return
        try:
            rows = self._labels.rows(scope.keys(as_labels(read_numbers(card).values, card)))
        except InputError:  # names among the labels
            rows = self.members((field for row in card.rows() for field in row), card, scope)
        self.spend(len(rows), card)
        self.add(name, rows)

    def _generate(self, card: Card, scope: Scope) -> Index:
        ranges = as_labels(read_numbers(card).columns(3), card).astype(np.int64)
        first, last, step = ranges[:, 0], ranges[:, 1], np.maximum(ranges[:, 2], 1)
        if len(empty := ranges[last < first]):
            cause = f"the range from {empty[0, 0]} to {empty[0, 1]} is empty"
            raise card.error(cause, "Give first, last and step")
        self.spend(int(np.minimum((last - first) // step + 1, len(self._labels)).sum()), card)
        limits = np.column_stack([scope.keys(first), scope.keys(last), step]).tolist()
        return joined([self._range(*each) for each in limits])

    def _range(self, first: int, last: int, step: int) -> Index:
        if (last - first) // step < len(self._labels):
            return self._labels.rows(np.arange(first, last + 1, step))
        labels = self._labels.labels
        return np.flatnonzero((labels >= first) & (labels <= last) & ((labels - first) % step == 0))


def read_sets(cards: list[Card], topology: Topology, defined: dict[Card, Index]) -> tuple[Sets, Sets]:
    """Those of nodes, and those of elements."""
    nodes = Sets("node", topology.nodes, topology.assembly)
    elements = Sets("element", topology.elements, topology.assembly)
    for card, labels in defined.items():
        if card.keyword == "NODE" and card.get("NSET"):
            nodes.add(card.defines("NSET"), topology.nodes.rows(labels))
        elif card.keyword == "ELEMENT" and card.get("ELSET"):
            elements.add(card.defines("ELSET"), topology.elements.rows(labels))
    for card in cards:
        if card.keyword == "NSET" and "ELSET" in card.parameters:
            members = elements.named(card.require("ELSET"), card, nodes.scope_of(card))
            nodes.spend(len(rows := _nodes_of(members, topology, card)), card)
            nodes.add(card.defines("NSET"), rows)
        elif card.keyword in ("NSET", "ELSET"):
            (nodes if card.keyword == "NSET" else elements).read(card)
    return nodes, elements


def _nodes_of(elements: Index, topology: Topology, card: Card) -> Index:
    nodes, owner = [], topology.group_of[elements]
    for index in np.unique(owner):
        group = topology.groups[index]
        if not group.type.outline:
            raise card.error(f"*NSET with ELSET= is not applied to {group.type.name}", "List the nodes")
        nodes.append(group.nodes[elements[owner == index] - topology.offsets[index]].ravel())
    return distinct(joined(nodes))
