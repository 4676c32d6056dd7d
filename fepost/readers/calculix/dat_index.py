"""The stress tables of a ``.dat``, and which of them make one frame."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from fepost.readers.calculix.dat_kernels import next_text
from fepost.readers.deck.cards import normal_name
from fepost.readers.deck.steps import Step
from fepost.readers.results import BUCKLING, COMPLEX, MODE
from fepost.readers.source import SOLVE_AGAIN, Buffer, Source, as_bytes, line_at, quoted

_TITLE = re.compile(r"(.*?) ?for set ?(.*?) *and time *(\S+)")
_STRESS = "stresses (elem, integ.pnt.,sxx,syy,szz,sxy,sxz,syz)"
_BANNER = re.compile(
    r"(STEP|INCREMENT|EIGENVALUENUMBER|PARTICIPATIONFACTORSFORFREQUENCY|BUCKLINGFACTOROUTPUT|EIGENVALUEOUTPUT)"
    r"([-+.,E0-9]*)(?:\(.*)?"
)


@dataclass(frozen=True)
class Table:
    """The stress of one set at one time."""

    set: str
    time: str
    start: int  # of its title
    rows: int


@dataclass
class State:
    """The tables of one increment or mode."""

    name: str
    warnings: tuple[str, ...]
    tables: list[Table] = field(default_factory=list)

    @property
    def sets(self) -> tuple[str, ...]:
        return tuple(table.set for table in self.tables)


Entry = Table | tuple[str, str]  # a stress table, or a banner and its number


def scan(source: Source, quantity: str = _STRESS) -> list[Entry]:
    """``quantity`` is how the titles of the wanted tables begin."""
    buffer = source.open()
    entries: list[Entry] = []
    for start, rows in _text_lines(buffer):
        line = line_at(buffer, start).strip().lstrip("\ufeff ")
        title = _TITLE.fullmatch(line)
        if title and title[1].startswith(quantity):
            entries.append(Table(normal_name(title[2]), _time(title[3]), start, rows))
        elif line.startswith(quantity[:14]):
            raise source.error(
                f"the title {quoted(line)} is cut off or of an unknown form", SOLVE_AGAIN, start
            )
        elif banner := _BANNER.fullmatch(normal_name(line)):
            entries.append((banner[1], banner[2]))
    # Without a final line end, only a row as long as the one before it is known to be whole.
    *before, last = (b"\n" + buffer[-1000:] + b"|").splitlines()
    if last[:-1].strip(b" \t\x1a") and len(last) - 1 != len(before[-1]):
        raise source.error("the file is cut off within a line", SOLVE_AGAIN, len(buffer))
    return entries


def _text_lines(buffer: Buffer) -> Iterator[tuple[int, int]]:
    data, start = as_bytes(buffer), 0
    while start < len(data):
        following, rows = next_text(data, start)
        yield start, rows
        start = following


def _time(text: str) -> str:
    try:
        return f"{float(text.replace(',', '.')):.7g}"
    except ValueError:
        return text


def states(entries: list[Entry], steps: tuple[Step, ...]) -> list[State]:
    """Older versions print no banner between steps, so what the deck asks to have printed helps."""
    requests = {step.printed for step in steps}
    modes_printed = not any(requests) or any(step.modal and step.printed for step in steps)
    parts = 2 if any(step.complex and step.printed for step in steps) else 1
    found: list[State] = []
    place: dict[str, str] = {}
    announced: list[tuple[str, tuple[str, ...]]] = []  # name and warnings of the coming frames
    buckling = joins = False
    for entry in entries:
        if isinstance(entry, Table):
            if not (joins and _continues(found[-1], entry, requests)):
                ordinary = ", ".join(filter(None, [place.get("INCREMENT"), f"time {entry.time}"]))
                name, warnings = announced.pop(0) if announced else (ordinary, ())
                found.append(State(", ".join(filter(None, [place.get("STEP"), name])), warnings))
            found[-1].tables.append(entry)
            joins = True
            continue
        (banner, number), joins = entry, False
        if banner == "STEP":
            place, announced = {banner: f"step {number}"}, []
        elif banner == "INCREMENT":
            place[banner] = f"increment {number}"
        elif banner == "EIGENVALUENUMBER" and modes_printed:
            name = f"buckling mode {number}" if buckling else f"mode {number}"
            caution = BUCKLING if buckling else MODE
            announced = _pair(name, (caution,)) if parts == 2 and not buckling else [(name, (caution,))]
        elif banner == "PARTICIPATIONFACTORSFORFREQUENCY":
            announced = _pair(f"frequency {_time(number)}", ())
        elif banner.endswith("OUTPUT"):
            buckling = banner.startswith("BUCKLING")
    return found


def _pair(name: str, warnings: tuple[str, ...]) -> list[tuple[str, tuple[str, ...]]]:
    return [(f"{name}, {part} part", (*warnings, COMPLEX)) for part in ("real", "imaginary")]


def _continues(state: State, table: Table, requests: set[tuple[str, ...]]) -> bool:
    if table.time != state.tables[0].time:
        return False
    longer = (*state.sets, table.set)
    if any(request[: len(longer)] == longer for request in requests):
        return True
    requested = any(request[:1] == (table.set,) for request in requests)
    return table.set not in state.sets and not (state.sets in requests and requested)


def missing_sets(found: list[State], steps: tuple[Step, ...]) -> tuple[str, ...]:
    """The sets that the deck asks for after the last table, in every step that the file can have reached."""
    *earlier, last = found
    requests = [step.printed for step in steps]
    for state in earlier:
        if state.sets in requests:
            requests = requests[requests.index(state.sets) :]
    count = len(last.sets)
    return min((sets[count:] for sets in requests if sets[:count] == last.sets), key=len, default=())
