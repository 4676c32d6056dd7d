"""What the lines above the values say: names and units of columns, spacing, the instrument's results."""

import re
import unicodedata

from fepost.core import units
from fepost.core.errors import InputError
from fepost.core.numbers import is_number
from fepost.core.tables.rows import SEPARATORS, text_rows
from fepost.topography.surface import MICRONS

_OTHER_UNITS = {"å": 1e-4, "angstrom": 1e-4, "angstroms": 1e-4, "μin": 0.0254, "uin": 0.0254, "pm": 1e-6}
_ROLES = {
    "x": r"x|lateral|position|pos|distance|length|abscissa|weg|länge|\w*strecke",
    "y": r"y",
    "z": r"z|h|height|raw|höhe|hoehe|profile?|roughness|rauheit",
}
_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_FILL = r"[\s\"':=,;]*"
_UNIT = r"[\[(]?([^\W\d_]+)[\])]?"
_STEP = r"(?:spacing|step(?: size)?|pitch|increment|calibration|pixel[ _]?size|resolution)"
# The last word of such a header is not its unit: "[0.1 um]", "in 1/1000 mm", "micro inch".
_SCALED = re.compile(
    r"(?:[\[(/]|\bin\s)[\sx\u00d7*·]*\d[^\])]*[^\W\d_]|(?:mi[ck]ro|nano|milli|[µμ])[ -]+(?:in|m)(?:ch|et|\b)",
    re.IGNORECASE,
)
_CURSORS = re.compile(r"Ra,([\d.]+) ?(\w+),[^,]*,([\d.]+) ?(\w+),[^,]*,([\d.]+) ?(\w+),*")


def unit_size(unit: str) -> float:
    """In µm."""
    other = _OTHER_UNITS.get(unicodedata.normalize("NFKC", unit).casefold())
    return other or MICRONS * units.factor(unit, "length")


def _known(unit: str) -> float | None:
    try:
        return unit_size(unit)
    except InputError:
        return None


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", unicodedata.normalize("NFKC", text))


def unit_in(header: str) -> float | None:
    """The unit that ends a header or stands in its brackets."""
    if _SCALED.search(header[:200]):
        return None
    for text in (*re.findall(r"[\[(]([^\])]*)", header)[::-1], header):
        # In "?m" or "Âµm" an encoding has spoilt the µ, and what is left is no metre.
        if (words := _words(text)) and not re.search(r"[?\ufffd]m", text) and (size := _known(words[-1])):
            return size
    return None


def role_of(header: str) -> str | None:
    words = [word.casefold() for word in _words(header)]
    if letters := [word for word in words if word in _ROLES]:
        return letters[0]
    return next((role for role in "zx" if any(re.fullmatch(_ROLES[role], word) for word in words)), None)


def headers(above: list[str], separator: str, width: int) -> list[str]:
    """Of each column: its name and unit, which may stand in two rows. Empty if there are none."""
    found: list[list[str]] = []
    for line in [line for line in above if _words(line)][:-3:-1]:
        splits = (row.cells for mark in (separator, *SEPARATORS) for row in text_rows([line], mark))
        cells = next((cells for cells in splits if len(cells) == width), None)
        if not cells or any(
            is_number(cell) or re.search(r"[:=]|(^|\s)\d+[.,]?\d*\s", cell) for cell in cells
        ):
            break
        only_units = [
            all(len(_words(c)) < 2 and unit_in(c) for c in row if _words(c)) for row in (cells, *found)
        ]
        if found and only_units[0] == only_units[1]:
            break
        found.insert(len(found) if only_units[0] else 0, cells)
    return [" ".join(parts) for parts in zip(*found, strict=True)]


def stated_unit(above: list[str], names: str) -> float | None:
    """From a line such as ``Z unit: nm``. ``names`` is a pattern for what the unit is of."""
    for line in above:
        for pattern in (rf"(?:{names})[ _-]?(?:units?|einheit){_FILL}{_UNIT}", rf"(?:{names}) in {_UNIT}"):
            if (match := re.fullmatch(rf"\W*{pattern}\W*", line, re.IGNORECASE)) and _known(match[1]):
                return _known(match[1])
    return None


def _stated_length(above: list[str], name: str) -> float | None:
    for line in above:
        for pattern, order in ((f"{_NUMBER}{_FILL}{_UNIT}", 1), (f"{_UNIT}{_FILL}{_NUMBER}", -1)):
            if match := re.match(rf"\W*(?:{name})\b{_FILL}{pattern}", line, re.IGNORECASE):
                number, unit = match.groups()[::order]
                if size := _known(unit):
                    return float(number.replace(",", ".")) * size
    return None


def stated_spacing(above: list[str], shape: tuple[int, ...]) -> tuple[float, ...]:
    """Along x and y; empty if the file does not tell."""
    x, y = (_stated_length(above, rf"d{a}|{a}[ _-]?{_STEP}|{_STEP}[ _-]?{a}") for a in "xy")
    x = x or _stated_length(above, rf"(?:(?:xy|lateral)[ _-]?{_STEP}|(?!resolution){_STEP})")
    width, height = (_stated_length(above, name) for name in ("width", "height"))
    if not x and width and height:
        x, y = width / shape[1], height / shape[0]
    return (x, y or x) if x else ()


def stated_result(above: list[str]) -> tuple[tuple[float, float] | None, dict[str, float]]:
    """The cursors of a Dektak's Ra, and that Ra."""
    for match in filter(None, (_CURSORS.fullmatch(line.strip()) for line in above)):
        pairs = list(zip(match.groups()[::2], match.groups()[1::2], strict=True))
        if all(is_number(number) and _known(unit) for number, unit in pairs):
            first, last, ra = (float(number) * unit_size(unit) for number, unit in pairs)
            return (min(first, last), max(first, last)), {"Ra": ra}
    return None, {}
