"""Compiled parsers for a ``.dat``."""

from numba import njit

from fepost.core.arrays import Field, Index
from fepost.readers.scanning import (
    BLANK,
    COMMA_TOO,
    byte,
    ends_line,
    integer,
    next_line,
    real,
    skip_blanks,
    usual_real,
)
from fepost.readers.source import Bytes

_FIRST_LETTER = ord("A")
_BASE, _MODULUS = 257, 2**31 - 1
NAME_LENGTH = 20  # a row ends in this much of the name of its local axes


def name_code(name: str) -> int:
    """The number that `stress_rows` gives for a row in these axes; 0 stands for global ones."""
    code = 0
    for character in name.encode()[:NAME_LENGTH]:
        code = (code * _BASE + character) % _MODULUS
    return code


@njit(cache=True)
def next_text(data: Bytes, at: int) -> tuple[int, int]:
    """After the line at this offset: the next line that starts with a letter, and the rows before it."""
    rows = 0
    while True:
        at = skip_blanks(data, next_line(data, at))
        if at >= data.size or byte(data, at) >= _FIRST_LETTER:
            return min(at, data.size), rows
        if not ends_line(byte(data, at)):
            rows += 1


@njit(cache=True, nogil=True)
def stress_rows(data: Bytes, at: int, keys: Index, values: Field) -> tuple[bool, int]:
    """Fills element, point and axes, and the stress, from the rows after the line at this offset.

    Returns whether all are sound, and where the last one ends or the faulty one starts.
    """
    for row in range(len(keys)):
        start = at = skip_blanks(data, next_line(data, at))
        while at < data.size and ends_line(byte(data, at)):
            start = at = skip_blanks(data, next_line(data, at))
        keys[row, 0], at = integer(data, at, data.size)
        keys[row, 1], at = integer(data, at, data.size)
        sound = keys[row, 0] >= 0 and keys[row, 1] > 0
        for column in range(6):
            value = usual_real(data, at)
            if value == value:
                at += 14
            else:
                value, at = real(data, skip_blanks(data, at), COMMA_TOO)
            values[row, column + (column == 4) - (column == 5)] = value  # xz comes before yz
            sound &= value == value and byte(data, at) <= BLANK
        if not sound:
            return False, start
        code = 0
        while not ends_line(byte(data, at)):
            if byte(data, at) > BLANK:
                code = (code * _BASE + byte(data, at)) % _MODULUS
            at += 1
        keys[row, 2] = code
    return True, at
