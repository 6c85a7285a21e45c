"""Frames written as text: a frame a line, a frame a column, or a value or symbol a line."""

import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats.frames.batches import FrameArray, Framer
from ldpckit.formats.frames.source import FrameFile
from ldpckit.formats.text.encoding import decode_pieces
from ldpckit.formats.text.lines import Lines
from ldpckit.formats.text.numbers import Tokeniser

# No LLR is written with so many digits, all 0 or 1.
_DIGITS_THAT_ARE_BITS = 9
# Below this width, 1 2 3 ... is as likely a frame typed by hand as a header.
_WIDTH_THAT_IS_NO_TOY = 16
_Q_BEFORE_I = re.compile(r"(?<![a-z])(q|im|imag|imaginary)[^\w\r\n]+(i|re|real)\W*[\r\n]", re.I)
_SIZE = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|nan|inf)"
# As NumPy and Python write it, with the separator that follows. Old NumPy wrote 1+-2j.
_COMPLEX = re.compile(
    rf'(?<![^\s,;"\[])"?[(（]?(?:([-+]?{_SIZE})(?:\+(?=-)|(?=[-+])))?([-+]?{_SIZE})j[)）]?"?'
    r"(?![^\s,;\]])[ \t]*[,;]?",
    re.I,
)
_LONGEST_TAIL = 1 << 20


def read(
    pieces: Iterable[bytes], source: FrameFile, framer: Framer, bits: bool
) -> Iterator[FrameArray]:
    """The frames of a text, as its lines arrive."""
    width, in_columns = framer.width, source.frames_in == "columns"
    tokeniser = Tokeniser(
        shortest_run=2 if bits else min(max(width, 4), _DIGITS_THAT_ARE_BITS),
        lone_comma=width != 2 and not in_columns and not framer.of_symbols,
    )
    texts = decode_pieces(pieces)
    start = next(texts)
    if not framer.of_symbols and re.search(r"\dj\)", start[:4096]) and not bits:
        raise LdpcError(
            "it holds complex numbers. To decode symbols, add --modulation, and --esn0 or "
            "--estimate."
        )
    if framer.of_symbols and _Q_BEFORE_I.search(start, 0, 4096):
        raise LdpcError("its header puts Q before I, but a symbol is I and then Q. Swap the two.")
    texts = chain([start], texts)
    texts = _in_parts(texts) if framer.of_symbols else texts
    parts = _data_lines(tokeniser.stream(texts), source, framer, bits)
    first = next(parts, None)
    if first is None:
        raise LdpcError(f"it holds no line of numbers alone, so no {framer.what}.")
    length = int(first.lengths[0])
    if in_columns or length == (2 if framer.of_symbols else 1):
        reason = f"but line {first.numbers[0]} has {length}."
    else:
        length, reason = width, f"but a {framer.what} has the length {framer.length}."
        if first.lengths[0] != width:
            reason += f" Is it for {framer.other}? If each column is one, add --frames-in columns."

    def values() -> Iterator[NDArray[np.float64]]:
        for lines in chain([first], parts):
            lines.require_length(length, reason)
            yield lines.values

    if in_columns and length > 1:
        yield from framer.transposed(values(), np.dtype(np.float64), length)
    else:
        yield from framer.regrouped(values())


def _in_parts(texts: Iterable[str]) -> Iterator[str]:
    """The text with I and Q in place of each complex number."""
    tail = ""
    for text in chain(texts, ["\n"]):
        text = tail + text
        # A piece may end within a number.
        end = 1 + max(map(text.rfind, "\n\r,;"))
        if len(text) - end > _LONGEST_TAIL:
            end = 1 + max(map(text.rfind, " \t")) or len(text)
        text, tail = text[:end], text[end:]
        is_complex = "j" in text or "J" in text
        yield _COMPLEX.sub(lambda z: f"{z[1] or 0} {z[2]} ", text) if is_complex else text


def _data_lines(
    parts: Iterator[Lines], source: FrameFile, framer: Framer, bits: bool
) -> Iterator[Lines]:
    """The lines without the header and index that pandas adds, and with bits checked."""
    header, indexed = 0, None
    for number, lines in enumerate(parts):
        plausible = bits or framer.width >= _WIDTH_THAT_IS_NO_TOY or lines.values[0] == 0
        if number == 0 and plausible and lines.starts_with_numbering():
            warnings.warn(
                f"{source.name}: line {lines.numbers[0]} only counts the columns, and is "
                "skipped as a header.",
                stacklevel=2,
            )
            header, lines = int(lines.lengths[0]), lines[1:]
        if not lines:
            continue
        if indexed is None:
            indexed = header > 0 and lines.lengths[0] == header + 1 and lines.is_numbered()
        lines = lines.without_first_column() if indexed else lines
        if bits:
            wrong = (lines.values != 0) & (lines.values != 1)
            lines.refuse(wrong, f"is no bit, and a {framer.what} holds only 0 and 1.")
        yield lines
