"""Where frames are stored, and in which format."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from ldpckit.errors import LdpcError, unknown
from ldpckit.formats.arrays import mat, mat4, npy, npz
from ldpckit.formats.binary import PeekableStream, refuse_foreign
from ldpckit.formats.frames import raw
from ldpckit.formats.text.encoding import decode_text, is_text

INPUT_FORMATS = ("text", "npy", "npz", "mat", *raw.TYPES)
STANDARD_STREAM = "-"

_LINES_OF_NUMBERS = re.compile(rb"[-+.,;e\d \t\r]+\n[-+.,;e\d\s]*")


@dataclass(frozen=True)
class FrameFile:
    """Where frames are, and what settles a doubt about how they are stored."""

    path: str | os.PathLike[str]
    format: str | None = None
    variable: str | None = None
    frames_in: str | None = None
    variable_option: str = "--input-variable"
    usual_variable: str | None = None
    """Taken where several arrays fit."""

    def __post_init__(self) -> None:
        if self.format not in (None, *INPUT_FORMATS):
            raise unknown("input format", self.format, INPUT_FORMATS)
        if self.frames_in not in (None, "rows", "columns"):
            raise unknown("place for frames", self.frames_in, ("rows", "columns"))

    @property
    def name(self) -> str:
        return "standard input" if self.path == STANDARD_STREAM else os.fspath(self.path)

    @property
    def suffix(self) -> str:
        return Path(self.path).suffix.lower()


def recognise(stream: PeekableStream, source: FrameFile, what: str) -> str:
    """The format, by the first bytes and else by the name."""
    start = stream.peek(1)
    while len(start) < 8 and b"\n" not in start and start != stream.peek(len(start) + 1):
        start = stream.peek(1)
    if start.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")):
        start = stream.peek(mat.HEADER_BYTES)
    if not start:
        raise LdpcError(f"it is empty, so it holds no {what}.")
    if start.startswith(npy.MAGIC):
        return "npy"
    if start.startswith(npz.MAGIC):
        return "npz"
    named = raw.EXTENSIONS.get(source.suffix)
    # Version 4 has no mark, and a few small integers may pass for its header.
    if mat.resembles(start) and not (named and mat4.resembles(start)):
        return "mat"
    if named and raw.TYPES[named].unit:
        # These names once stood for text.
        return "text" if _is_mostly_numerals(start) else named
    if named:
        # Small integers may spell anything, but hardly whole lines of numbers.
        misnamed = named not in ("raw", "packed") and _LINES_OF_NUMBERS.fullmatch(start)
        return "text" if misnamed else named
    refuse_foreign(start)
    if is_text(start):
        return "text"
    # Anything passes for raw numbers, so a file named as something else must not.
    by_name = {".npy": "npy", ".npz": "npz", ".mat": "mat", ".txt": "text", ".csv": "text"}
    return by_name.get(source.suffix, "raw")


def _is_mostly_numerals(start: bytes) -> bool:
    """Bytes of I/Q may pass for text in an 8-bit encoding, but half of them have the top bit."""
    if not is_text(start):
        return False
    text = decode_text(start)
    numerals = len(re.findall(r"[-+.,;()ej\d\s]", text, re.ASCII))
    return numerals > 0.6 * len(text) and bool(re.search(r"\d[,;\s]", text, re.ASCII))
