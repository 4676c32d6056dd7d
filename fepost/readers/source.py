"""A large result file, mapped into memory only while a part of it is parsed."""

import codecs
import mmap
import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fepost.core.errors import InputError
from fepost.core.text import read_text

Buffer = bytes | mmap.mmap
Bytes = NDArray[np.uint8]

WORTH_THREADS = 50_000  # rows
SOLVE_AGAIN = "Let the solver finish, or copy the file again"


class Source:
    """Frames are read long after the file was opened, so this notices when it has been replaced."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._absolute = path.absolute()
        self._stamp: tuple[int, int] | None = None

    def open(self) -> Buffer:
        try:
            with self._absolute.open("rb") as file:
                status = os.fstat(file.fileno())
                stamp = (status.st_size, status.st_mtime_ns)
                if self._stamp not in (None, stamp):
                    raise self.error("the file has changed since it was opened", "Read it again")
                self._stamp = stamp
                if file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
                    return read_text(self._absolute).encode()
                return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if status.st_size else b""
        except OSError as error:
            raise self.error(f"the file cannot be read ({error.strerror})", "Check the path") from None

    def error(self, cause: str, remedy: str, offset: int | None = None, binary: bool = False) -> InputError:
        """A fault at a byte of the file. Lines are counted only now."""
        if offset is None:
            return InputError(cause, remedy, self.path)
        place = f"byte {offset}" if binary else f"line {line_number(self.open(), offset)}"
        return InputError(cause, remedy, self.path, place)


def as_bytes(buffer: Buffer) -> Bytes:
    return np.frombuffer(buffer, np.uint8)


def line_number(buffer: Buffer, offset: int) -> int:
    end = b"\n" if buffer.find(b"\n") >= 0 else b"\r"
    step = 1 << 24
    return 1 + sum(buffer[at : min(at + step, offset)].count(end) for at in range(0, offset, step))


def line_at(buffer: Buffer, offset: int) -> str:
    """The text from here to the end of the line, or its first few hundred characters."""
    line = (buffer[offset : offset + 300].splitlines() or [b""])[0]
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")


def quoted(text: str) -> str:
    """A piece of a file, fit for a message."""
    return ascii(text.strip()[:100])
