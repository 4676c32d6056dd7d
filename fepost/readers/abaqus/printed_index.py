"""Where the increments, stress tables and label maps of an Abaqus .dat are."""

import re
from dataclasses import dataclass, field

from fepost.readers.abaqus.rows import COMPONENTS
from fepost.readers.abaqus.text import WRITE_AGAIN, Piece, pieces
from fepost.readers.results import BUCKLING, COMPLEX, MODE, Location
from fepost.readers.source import SOLVE_AGAIN, Source, quoted

_STEP = re.compile(r"S T E P (\d{1,9})\b(.*)")
_INCREMENT = re.compile(r"INCREMENT (\d{1,9}) SUMMARY|INCREMENT NUMBER (\d{1,9}) AT FREQUENCY.*")
_MODE = re.compile(r"E I G E N V A L U E N U M B E R (\d{1,9})")
_CASE = re.compile(r"(?:.* FOR )?LOAD ?CASE:? (\S+)")
_TIME = re.compile(r"STEP TIME COMPLETED (\d+\.?\d*(?:E[-+]\d+)?) ?,")
_COUNT = re.compile(r"NUMBER OF (ELEMENTS|NODES) (?:IS|DEFINED BY THE USER) (\d{1,10})")
_TYPE = re.compile(r"\bTYPE (\w+)")
_SET = re.compile(r"\bELEMENT SET (\S+)")
_BANNER = re.compile(r"ABAQUS\b.*\bDATE\b")
_AFTER_TABLE = re.compile(
    r"(MAXIMUM|MINIMUM|TOTAL|THE ANALYSIS|ANALYSIS COMPLETE|\*\*\*|[A-Z]{2}:|(?:[A-Z] ){4})"
)
_PAGE_HEADER = 4  # lines from the banner on


@dataclass
class Table:
    start: int
    type: str
    set: str
    location: Location
    leading: list[str]
    names: list[str]
    runs: list[Piece] = field(default_factory=list)
    zero: bool = False


@dataclass
class Increment:
    name: str
    warnings: tuple[str, ...]
    tables: list[Table] = field(default_factory=list)


@dataclass
class Listing:
    increments: list[Increment] = field(default_factory=list)  # those with stress
    maps: dict[str, list[Piece]] = field(default_factory=dict)  # of NODE and ELEMENT numbers to labels
    nodes: int = 0
    elements: int = 0
    completed: bool = False


def scan(source: Source, every: bool = False) -> Listing:
    """With ``every``, the tables without stress too."""
    scanner = _Scanner(source, every)
    for piece in pieces(source):
        scanner.take(piece)
    return scanner.finish()


class _Scanner:
    def __init__(self, source: Source, every: bool) -> None:
        self.source, self.every, self.found = source, every, Listing()
        self.step, self.procedure = "", ""
        self.increment = Increment("", ())
        self.title: str | None = None  # of a table whose column titles are still to come
        self.table: Table | None = None
        self.stray: Piece | None = None  # words where the rows of the table may still go on
        self.map: str | None = None
        self.page_header = 0

    def take(self, piece: Piece) -> None:
        text = " ".join((piece.text or "").upper().split())
        if _BANNER.match(text):
            self.page_header = _PAGE_HEADER
        in_header = self.page_header and self._is_page_header(piece, text)
        self.page_header = self.page_header - 1 if in_header else 0
        if in_header or text == "1":
            return
        if piece.text is not None:
            self._words(piece, text)
        elif self.title is not None:  # a set whose name starts with a digit
            self.title += " " + self._text(piece)
        elif self.table and self.stray:
            cause = f"{quoted(self.stray.text or '')} is no row of the table"
            raise self.source.error(cause, WRITE_AGAIN, self.stray.start)
        elif self.table:
            self.table.runs.append(piece)
        elif self.map:
            self.found.maps.setdefault(self.map, []).append(piece)

    def finish(self) -> Listing:
        tail = self.source.open()[-400:].replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        ended = self.table and self.table.runs and not self.stray and re.search(rb"\n\s*\n\s*\Z", tail)
        if self.title is not None or (self.table and not ended):
            raise self.source.error(
                "the file is cut off within a table", SOLVE_AGAIN, len(self.source.open())
            )
        return self.found

    def _text(self, piece: Piece) -> str:
        return (
            self.source.open()[piece.start : min(piece.stop, piece.start + 400)]
            .decode(errors="replace")
            .upper()
        )

    def _is_page_header(self, piece: Piece, text: str) -> bool:
        """The heading and the step's title on each page are the user's words, and may start with a digit."""
        text = text or " ".join(self._text(piece).split())
        return bool(
            _BANNER.match(text)
            or re.search(r"^FOR USE |STEP \d+ INCREMENT \d+|TIME COMPLETED IN THIS STEP", text)
        )

    def _begin(self, name: str, caution: str = "") -> None:
        self.increment = Increment(", ".join(filter(None, (self.step, name))), (caution,) * bool(caution))
        self.table, self.map = None, None

    def _words(self, piece: Piece, text: str) -> None:
        if text.startswith("THE FOLLOWING TABLE IS PRINTED"):
            self._close()
            self.title, self.map = text, None
        elif " FOOT-" in text and text.startswith(("ELEMENT ", "NODE ")):
            self._columns(piece, text)
        elif self.title is not None:
            self.title = f"{self.title} {text}" if len(self.title) < 400 else None
        elif step := _STEP.match(text):
            self.step, self.procedure = f"step {step[1]}", step[2].replace(" ", "")
            self._begin("")
        elif increment := _INCREMENT.fullmatch(text):
            harmonic = increment[2] or re.search("STEADYSTATEDYN|RANDOM|SPECTRUM", self.procedure)
            self._begin(f"increment {increment[1] or increment[2]}", COMPLEX if harmonic else "")
        elif mode := _MODE.match(text):
            self._begin(f"mode {mode[1]}", BUCKLING if "BUCKL" in self.procedure else MODE)
        elif self.step and (case := _CASE.fullmatch(text)):
            self._begin(f"load case {case[1]}")
        elif time := _TIME.match(text):
            self.increment.name += f", time {float(time[1]):.7g}"
        elif count := _COUNT.fullmatch(text):
            setattr(self.found, count[1].lower(), int(count[2]))
        elif self.table and text.startswith("ALL VALUES IN THIS TABLE ARE ZERO"):
            self.table.zero, self.table = True, None
        elif _AFTER_TABLE.match(text):
            self.found.completed |= "HAS BEEN COMPLETED" in text or text.startswith("ANALYSIS COMPLETE")
            self._close()
            self.map = None
        elif "LOCAL TO GLOBAL" in text or "GLOBAL TO LOCAL" in text:
            self.map = "" if text.startswith("GLOBAL") else None
        elif self.map is not None:
            self.map = next((word for word in ("NODE", "ELEMENT") if word in text), self.map)
        elif not text.endswith("NOTE"):
            self.stray = self.stray or piece

    def _close(self) -> None:
        if self.table and not self.table.runs:
            raise self.source.error("a table of stress has no rows", WRITE_AGAIN, self.table.start)
        self.table = None

    def _columns(self, piece: Piece, text: str) -> None:
        text = text.replace(" AC YIELD", "")  # its rows hold a word, which is skipped like a footnote
        leading, _, names = (part.split() for part in text.partition("FOOT-"))
        title, self.title, self.stray = self.title, None, None
        if title is None and self.table and (leading, names) == (self.table.leading, self.table.names):
            return  # repeated on a new page
        self.table, title = None, " ".join((title or "").split())
        location = _location(title, [name for name in leading if name != "SEC"])
        if not (set(names) & set(COMPONENTS) or (self.every and location)) or "REBAR" in title.split():
            return
        if location is None or len(set(names)) < len(names) or len(set(leading)) < len(leading):
            raise self.source.error(
                f"the columns {quoted(text)} are not understood", WRITE_AGAIN, piece.start
            )
        kind, members = (found[1] if (found := pattern.search(title)) else "" for pattern in (_TYPE, _SET))
        self.table = Table(piece.start, kind, members, location, leading, names)
        if not self.increment.tables:
            self.increment.name = self.increment.name or "printed stress"
            self.found.increments.append(self.increment)
        self.increment.tables.append(self.table)


def _location(title: str, leading: list[str]) -> Location | None:
    if leading == ["NODE"]:
        return "nodes"
    if leading == ["ELEMENT"] or (leading == ["ELEMENT", "PT"] and "AT THE CENTROID" in title):
        return "centroids"
    if len(leading) != 2 or leading[0] != "ELEMENT":
        return None
    if leading[1] in ("ND", "NODE") or "AT THE NODE" in title:
        return "element-nodes"
    return "integration-points" if leading[1] == "PT" else None
