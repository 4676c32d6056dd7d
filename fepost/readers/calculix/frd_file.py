"""The blocks of a ``.frd``: the mesh as stored, and where each result lies."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.errors import InputError
from fepost.core.threads import both
from fepost.readers.calculix.frd_kernels import (
    MOST_NODES,
    NODE_COUNTS,
    binary_elements,
    text_elements,
    text_rows,
)
from fepost.readers.source import SOLVE_AGAIN, WORTH_THREADS, Buffer, Bytes, Source, as_bytes, line_at, quoted

_LINE = re.compile(rb"([^\r\n]{0,1000})(\r*\n|\r|\Z)")
_BLOCK_END = re.compile(rb"[\r\n] -3")
_CONTINUED = re.compile(rb"[\r\n]+ -2")  # a row of more than six numbers goes on in such lines
_NOT_FINITE = re.compile(r"nan|inf|#|\*\*\*|E\+[1-9]\d\d", re.IGNORECASE)
_DIVERGED = "The solution has probably failed: check the solver's messages"
_SHORT, _LONG, _SINGLE, _DOUBLE = range(4)


@dataclass(frozen=True)
class Rows:
    """Where the rows of a label and some numbers lie."""

    what: str
    start: int
    stop: int
    count: int | None  # old writers leave it out
    columns: int
    form: int

    def read(self, source: Source, buffer: Buffer) -> tuple[Index, Field]:
        if self.form >= _SINGLE:
            record = np.dtype([("label", "<i4"), ("values", f"<f{_size(self.form)}", (self.columns,))])
            table = np.frombuffer(buffer, record, self.count or 0, self.start)
            with np.errstate(invalid="ignore"):
                labels, values = table["label"].astype(np.int64), table["values"].astype(float)
            if not np.abs(values).max(initial=0) < 1e150:
                row = int(np.argmin((np.abs(values) < 1e150).all(axis=1)))
                cause = f"NaN or infinity in the {self.what} of node {labels[row]}"
                raise source.error(cause, _DIVERGED, self.start + row * record.itemsize, binary=True)
            return labels, values
        if self.columns > 6 and _CONTINUED.search(buffer, self.start, self.stop):
            # With line ends blanked, the rows stay where they are for the messages.
            rows = _CONTINUED.sub(lambda found: b" " * len(found[0]), buffer[self.start : self.stop])
            buffer = buffer[: self.start] + rows + buffer[self.stop : self.stop + 10]
        room = (self.stop - self.start) // (9 + self.columns) + 1
        room = room if self.count is None else min(room, self.count + 1)
        labels, values = np.empty(room, np.int64), np.empty((room, self.columns))
        count, at = self._parse(buffer, labels, values)
        if at != self.stop and count < room:
            line = line_at(buffer, at)
            if _NOT_FINITE.search(line):
                node = line[3 : 3 + _label_width(self.form)].strip()
                raise source.error(f"NaN or infinity in the {self.what} of node {node}", _DIVERGED, at)
            cause = f"{quoted(line)} is not a node with {self.columns} numbers"
            raise source.error(cause, SOLVE_AGAIN, at)
        if self.count not in (None, count):
            found = "more" if count > (self.count or 0) else count
            cause = f"the header announces the {self.what} of {self.count} nodes, but {found} follow"
            raise source.error(cause, SOLVE_AGAIN, self.start)
        return labels[:count], values[:count]

    def _parse(self, buffer: Buffer, labels: Index, values: Field) -> tuple[int, int]:
        """Many rows of one length are read in two halves at once."""
        parse: Callable[..., tuple[int, int]] = partial(text_rows, as_bytes(buffer))
        half, width = (self.count or 0) // 2, _label_width(self.form)
        if self.count and half > WORTH_THREADS and self.count < len(labels):
            middle = self.start + (self.stop - self.start) // self.count * half
            first, second = both(
                partial(parse, self.start, width, labels[:half], values[:half]),
                partial(parse, middle, width, labels[half:], values[half:]),
            )
            if first == (half, middle):
                return half + second[0], second[1]
        return parse(self.start, width, labels, values)


@dataclass(frozen=True)
class Result:
    name: str  # STRESS
    components: tuple[str, ...]
    value: str  # time, frequency or buckling factor
    analysis: str  # 0 static, 1 dynamic, 2 frequency, 3 other, 4 buckling
    parameters: dict[str, list[str]]  # the 1P lines before it
    rows: Rows


@dataclass
class FrdFile:
    heading: str = ""
    materials: dict[int, str] = field(default_factory=dict)
    node_labels: Index = field(default_factory=lambda: np.empty(0, np.int64))
    points: Field = field(default_factory=lambda: np.empty((0, 3)))
    heads: Index = field(default_factory=lambda: np.empty((0, 3), np.int32))  # label, type code, material
    nodes: Index = field(default_factory=lambda: np.empty(0, np.int32))  # labels, of all elements end to end
    results: list[Result] = field(default_factory=list)


class Scanner:
    """Walks the whole file once, so that a cut anywhere is found before anything is used."""

    def __init__(self, source: Source) -> None:
        self.source, self.buffer = source, source.open()
        self.at = self.line_start = 3 if self.buffer[:3] == b"\xef\xbb\xbf" else 0
        self.binary = False

    def scan(self) -> FrdFile:
        if not re.match(rb"\s*[123]C", self.buffer[self.at : self.at + 100]):
            cause = "this is not a CalculiX .frd" if len(self.buffer) else "the file is empty"
            raise self.source.error(cause, "Check that the solver ran, and that this is its result")
        file = FrdFile()
        parameters: dict[str, list[str]] = {}
        while (line := self._line()).strip() != "9999":
            key = line[:6].strip()
            if key == "1U":
                file.heading += line[6:] + "\n"
                if material := re.match(r"MAT([ 0-9]{4}[0-9])(.*)", line[6:]):
                    file.materials[int(material[1].split()[-1])] = material[2].strip().upper()
            elif key == "1P":
                name, *values = line[6:].split() or [""]
                parameters[name] = values
            elif (key == "2C" and len(file.points)) or (key == "3C" and len(file.heads)):
                raise self._error("the file holds a second mesh", "Keep the results of each mesh in one file")
            elif key == "2C":
                rows = self._rows("coordinates", *self._mesh_header(line), 3)
                file.node_labels, file.points = rows.read(self.source, self.buffer)
            elif key == "3C":
                file.heads, file.nodes = self._elements(*self._mesh_header(line))
            elif key == "100C":
                file.results.append(self._result(line, parameters))
                parameters = {}
            elif line.strip() and key != "1C":
                if self.at >= len(self.buffer):
                    raise self._cut_off()
                raise self._error(f"{quoted(line)} is not the start of a block", SOLVE_AGAIN)
        if self.buffer[self.at : self.at + 1000].strip(b" \t\r\n\0\x1a").removesuffix(b"9999").strip():
            raise self._error("data follow the closing line 9999", "Keep each run in its own file")
        return file

    def _error(self, cause: str, remedy: str, at: int | None = None) -> InputError:
        return self.source.error(cause, remedy, self.line_start if at is None else at, self.binary)

    def _cut_off(self, what: str = "before its closing line 9999") -> InputError:
        return self._error(f"the file is cut off {what}", SOLVE_AGAIN, len(self.buffer))

    def _line(self) -> str:
        if self.at >= len(self.buffer):
            raise self._cut_off()
        self.line_start = self.at
        found = _LINE.match(self.buffer, self.at)
        if not found:
            raise self._error("this is not a line of a .frd", SOLVE_AGAIN)
        self.at = found.end()
        return found[1].decode("latin-1")

    def _numbers(self, count: str, form: str) -> tuple[int | None, int]:
        if self.at >= len(self.buffer):
            raise self._cut_off()
        count, form = count.strip(), form.strip() or "0"
        if form not in ("0", "1", "2", "3") or not (count.isdecimal() or (not count and form < "2")):
            raise self._error("this header gives no valid count and format", SOLVE_AGAIN)
        self.binary |= int(form) >= _SINGLE
        if count and 8 * int(count) > len(self.buffer) - self.at:
            cause = f"the header announces {count} rows, more than the file holds: it is cut off or damaged"
            raise self._error(cause, SOLVE_AGAIN)
        return int(count) if count else None, int(form)

    def _mesh_header(self, line: str) -> tuple[int | None, int]:
        words = line[6:].split()
        return self._numbers(*(words if len(words) == 2 else (line[6:36], line[36:])))

    def _rows(self, what: str, count: int | None, form: int, columns: int) -> Rows:
        start = self.at
        if form >= _SINGLE:
            stop = self.at = start + (count or 0) * (4 + columns * _size(form))
            if stop > len(self.buffer):
                raise self._cut_off(f"within the {what}")
            return Rows(what, start, stop, count, columns, form)
        # Rows are nearly always equally long, which finds the end without reading them.
        first = _LINE.match(self.buffer, start)
        guess = start + (count or 0) * (first.end() - start if first else 0)
        end = _BLOCK_END.match(self.buffer, guess - 1) or _BLOCK_END.search(self.buffer, start - 1)
        if not end:
            raise self._cut_off(f"within the {what}")
        self.at = stop = end.start() + 1
        self._line()
        return Rows(what, start, stop, count, columns, form)

    def _elements(self, announced: int | None, form: int) -> tuple[Index, Index]:
        # The layers of composite shells come on top of the announced number.
        data, room, count = as_bytes(self.buffer), 0, 0
        while count == room:
            room = 4 * room or (announced or 1000) + 1
            heads, nodes = np.empty((room, 3), np.int32), np.empty(room * MOST_NODES, np.int32)
            if form >= _SINGLE:
                count, at = binary_elements(data, self.at, heads, nodes)
            else:
                count, at = _text_elements(data, self.at, _label_width(form), heads, nodes)
        self.at = at
        if form < _SINGLE and not (line := self._line()).startswith(" -3"):
            if not _BLOCK_END.search(self.buffer, at):
                raise self._cut_off("within the elements")
            raise self._error(f"{quoted(line)} starts no complete element of a known type", SOLVE_AGAIN)
        if count < (announced or 0):
            cause = (
                f"the file is cut off or damaged: {count} of the {announced} elements in its header follow"
            )
            raise self._error(cause, SOLVE_AGAIN, at)
        return heads[:count], nodes[: NODE_COUNTS[heads[:count, 1]].sum()]

    def _result(self, header: str, parameters: dict[str, list[str]]) -> Result:
        shift = max(len(header.rstrip()) - 75, 0)  # a long exponent pushes the later columns along
        value, rest = header[12 : 24 + shift], header[24 + shift :]
        count, form = self._numbers(rest[:12], rest[49:])
        line = self._line()
        name, total = line[3:13].strip(), line[13:18].strip()
        if not line.startswith(" -4") or not total.isdecimal():
            raise self._error(
                f"{quoted(line)} does not name a result: the file is cut off or damaged", SOLVE_AGAIN
            )
        components = []
        for _ in range(int(total)):
            line = self._line()
            if not line.startswith(" -5"):
                raise self._error(
                    f"a component of {name} is missing: the file is cut off or damaged", SOLVE_AGAIN
                )
            if line[33:38].strip() != "1":  # 1 marks one that the viewer computes
                components.append(line[3:13].strip().upper())
        rows = self._rows("stress" if name == "STRESS" else f"block {name}", count, form, len(components))
        return Result(name, tuple(components), value.strip(), rest[32:34].strip(), parameters, rows)


def _text_elements(data: Bytes, at: int, width: int, heads: Index, nodes: Index) -> tuple[int, int]:
    """Many elements are read in two halves at once, if the first half is all of one type."""
    half = len(heads) // 2
    parse: Callable[..., tuple[int, int]] = partial(text_elements, data)
    if half > WORTH_THREADS and (one := parse(at, width, heads[:1], nodes))[0]:
        middle, code = at + (one[1] - at) * half, heads[0, 1]
        if middle < len(data):
            # Where the guess is wrong the halves' nodes may overlap, but all is read again then.
            first, second = both(
                partial(parse, at, width, heads[:half], nodes),
                partial(parse, middle, width, heads[half:], nodes[NODE_COUNTS[code] * half :]),
            )
            if first == (half, middle) and (heads[:half, 1] == code).all():
                return half + second[0], second[1]
    return parse(at, width, heads, nodes)


def _size(form: int) -> int:
    return 8 if form == _DOUBLE else 4


def _label_width(form: int) -> int:
    return 5 if form == _SHORT else 10
