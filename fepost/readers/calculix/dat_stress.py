"""From the rows of a ``.dat`` to global stress at the points of each element."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.errors import InputError, listing
from fepost.core.tensors import mises, rotate
from fepost.core.threads import both
from fepost.mesh.mesh import Mesh
from fepost.mesh.solver_points import solver_points
from fepost.mesh.stress import ElementStress, PointValues
from fepost.readers.calculix.dat_index import Table
from fepost.readers.calculix.dat_kernels import name_code, stress_rows
from fepost.readers.calculix.expansion import collapse, layer_positions, printed_points
from fepost.readers.calculix.shell_axes import shell_axes, shell_codes
from fepost.readers.deck import Deck
from fepost.readers.deck.topology import Elements
from fepost.readers.source import SOLVE_AGAIN, WORTH_THREADS, Bytes, Source, as_bytes, line_at, quoted

_NOT_FINITE = re.compile(r"nan|inf|#|\d\+[1-9]\d\d|E\+[1-9]\d\d", re.IGNORECASE)
_SAME_RUN = "Name the deck that was solved, or solve this one again"
_GLOBAL = "Solve with GLOBAL=YES on *EL PRINT"


@dataclass(frozen=True, eq=False)
class Printed:
    """The tables of one file, read against its deck."""

    source: Source
    deck: Deck
    mesh: Mesh

    @cached_property
    def _row_counts(self) -> Index:
        """For each element of the deck; 0 where its type does not settle it."""
        topology = self.deck.topology
        counts = [np.prod(printed_points(group.type)) for group in topology.groups]
        # A shell that is not assessed may have layers.
        settled = ~np.array([group.type.is_shell for group in topology.groups], bool)[topology.group_of]
        return np.array(counts, np.int64)[topology.group_of] * (settled | self.deck.selection.assessed)

    @cached_property
    def _sets(self) -> dict[str, Index]:
        """CalculiX drops blanks even within quotes."""
        return {name.replace(" ", ""): rows for name, rows in self.deck.regions.elements.all().items()}

    def check(self, table: Table) -> None:
        """Finds a cut or another deck by the number of rows, and parses them only if that is in doubt."""
        if table.set not in self._sets:
            raise self._mismatch(f"it has no element set {table.set}", table)
        counts = self._row_counts[self._sets[table.set]]
        if counts.sum() != table.rows or not counts.all():
            self._elements(table, self._rows([table])[0])

    def stress(self, tables: list[Table]) -> ElementStress:
        keys, values = self._rows(tables)
        topology = self.deck.topology
        first_row = np.full(len(topology.elements), -1)
        offset = 0
        for table in tables:
            elements, starts = self._elements(table, keys[offset : offset + table.rows])
            first_row[elements] = offset + starts
            offset += table.rows
        first_row[~self.deck.selection.assessed] = -1
        blocks = {block.type: index for index, block in enumerate(self.mesh.blocks)}
        groups, kept = [], 0
        for group, start in zip(topology.groups, topology.offsets, strict=False):
            starts = first_row[start : start + len(group.labels)]
            elements = np.flatnonzero(starts >= 0)
            if not group.type.body or not len(elements):
                continue
            points, layers = printed_points(group.type)
            natural, starts = solver_points(group.type.body, points), starts[elements]
            if np.array_equal(starts, np.arange(0, len(values), points * layers)):
                own = values  # the usual case needs no copy
            else:
                own = values[starts[:, None] + np.arange(points * layers)]
            own = own.reshape(len(elements), layers, points, 6)
            if (axes := keys[starts, 2]).any():
                own = self._to_global(own, axes, group, elements, start + elements, natural)
            rows = self.deck.selection.rows(group.type.name, start + elements)[1]
            groups.append(PointValues(blocks[group.type.name], rows, natural, collapse(group.type, own)))
            kept += len(elements) * points
        return ElementStress(tuple(groups), None if kept == len(values) else float(mises(values).max()))

    def _mismatch(self, cause: str, table: Table) -> InputError:
        cause = f"the deck {self.deck.files[0]} does not match these results: {cause}"
        return self.source.error(cause, _SAME_RUN, table.start)

    def _rows(self, tables: list[Table]) -> tuple[Index, Field]:
        buffer = self.source.open()
        total, offset = sum(table.rows for table in tables), 0
        keys, values = np.empty((total, 3), np.int64), np.empty((total, 6))
        for table in tables:
            part = slice(offset, offset := offset + table.rows)
            sound, fault = _parse(as_bytes(buffer), table.start, keys[part], values[part])
            if not sound:
                line = line_at(buffer, fault)
                if _NOT_FINITE.search(line):
                    cause = f"NaN or infinity in the stress of element {line.split()[0]}"
                    raise self.source.error(
                        cause, "The solution has probably failed: check the solver's messages", fault
                    )
                cause = f"{quoted(line)} is not an element, a point and six numbers"
                raise self.source.error(cause, SOLVE_AGAIN, fault)
        return keys, values

    def _elements(self, table: Table, keys: Index) -> tuple[Index, Index]:
        """The deck's index and the first row of each element in a table, which must be whole."""
        labels, points, axes = keys.T
        begins = points == 1
        follows = (labels[1:] == labels[:-1]) & (points[1:] == points[:-1] + 1)
        if (broken := ~(begins | np.concatenate([[False], follows])[: len(keys)])).any():
            cause = f"rows of element {labels[broken][0]} are missing or out of order"
            raise self.source.error(cause, SOLVE_AGAIN, table.start)
        starts = np.flatnonzero(begins)
        counts = np.diff(starts, append=len(keys))
        topology = self.deck.topology
        elements = topology.elements.rows(labels[starts])
        if (elements < 0).any():
            raise self._mismatch(f"it lacks elements {listing(labels[starts][elements < 0])}", table)
        expected = self._row_counts[elements]
        if len(wrong := np.flatnonzero((expected > 0) & (counts != expected))):
            at = wrong[0]
            name = topology.groups[topology.group_of[elements[at]]].type.name
            cause = (
                f"element {labels[starts[at]]} has {counts[at]} rows, but a {name} has {expected[at]} points"
            )
            if at == len(starts) - 1 and at > 0 and counts[at] < expected[at]:
                raise self.source.error(f"the table is cut off: {cause}", SOLVE_AGAIN, table.start)
            raise self._mismatch(cause, table)
        if axes.any() and len(
            mixed := labels[(axes != np.repeat(axes[starts], counts)) & np.repeat(expected > 0, counts)]
        ):
            raise self.source.error(
                f"the rows of element {mixed[0]} are in different axes", SOLVE_AGAIN, table.start
            )
        members = self._sets[table.set]
        absent = np.zeros(len(topology.elements), bool)
        absent[members] = True
        if len(strangers := elements[~absent[elements]]):
            listed = listing(topology.elements.labels[strangers])
            raise self._mismatch(f"its set {table.set} lacks elements {listed}", table)
        absent[elements] = False
        if len(lost := topology.elements.labels[absent & (self._row_counts > 0) & ~self.deck.removed]):
            cause = (
                f"set {table.set} has no stress for elements {listing(lost)}: "
                f"the file is cut off, or {self.deck.files[0].name} does not match it"
            )
            raise self.source.error(cause, "Solve the deck again, or copy the file again", table.start)
        return elements, starts

    def _to_global(
        self, values: Field, axes: Index, group: Elements, rows: Index, elements: Index, natural: Field
    ) -> Field:
        """``rows`` count in the group and ``elements`` in the deck; ``axes`` is 0 where stress is global."""
        shape = group.type.outline
        assert shape
        sections, values = self.deck.sections, values.copy()
        of = np.where(axes != 0, sections.of[elements], -1)
        for index in np.unique(of[of >= 0]):
            section, chosen = sections.table[index], np.flatnonzero(of == index)
            name, shell = section.orientation_name.replace(" ", ""), group.type.is_shell
            other = axes[chosen] != (
                shell_codes(name, group.labels[rows[chosen]]) if shell else name_code(name)
            )
            stored = f"the stress of element {group.labels[rows[chosen[other.argmax()]]]} is in local axes"
            if other.any():
                raise self.source.error(f"{stored} that its section in the deck does not name", _GLOBAL)
            if section.orientation is None and (name or not shell):
                raise self.source.error(
                    f"{stored} ({section.orientation_name}) that cannot be rotated", _GLOBAL
                )
            coordinates = self.deck.topology.points[group.nodes[rows[chosen]]]
            if shell:
                rotation = shell_axes(shape, coordinates, section.orientation)[:, None, None]
            else:
                assert section.orientation
                positions = shape.functions(natural) @ coordinates
                thickness = np.nan_to_num(sections.thickness(elements[chosen]))
                rotation = section.orientation.axes(layer_positions(group.type, positions, thickness))
            if shell and np.isnan(rotation).any():
                flat = group.labels[rows[chosen[np.isnan(rotation).reshape(len(chosen), -1).any(axis=1)]]]
                raise self.source.error(f"the local axes of shell {flat[0]} have no direction", _GLOBAL)
            if np.isnan(rotation).any():
                cause = f"stress is in the cylindrical axes {name}, at a point on their axis"
                raise self.source.error(cause, _GLOBAL)
            values[chosen] = rotate(values[chosen], rotation)
        return values


def _parse(data: Bytes, at: int, keys: Index, values: Field) -> tuple[bool, int]:
    """Many rows of one length are read in two halves at once."""
    parse: Callable[..., tuple[bool, int]] = partial(stress_rows, data)
    if (half := len(keys) // 2) > WORTH_THREADS:
        one, two = (parse(at, keys[:count], values[:count])[1] for count in (1, 2))
        middle = min(one + (half - 1) * (two - one), len(data))
        first, second = both(
            partial(parse, at, keys[:half], values[:half]), partial(parse, middle, keys[half:], values[half:])
        )
        if first == (True, middle):
            return second
    return parse(at, keys, values)
