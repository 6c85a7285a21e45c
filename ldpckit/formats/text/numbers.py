"""Text, however it was typed, to numbers that remember their lines."""

import io
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats.limits import check_values
from ldpckit.formats.text.encoding import has_control_characters
from ldpckit.formats.text.lines import Lines
from ldpckit.formats.text.titles import TOKEN, check_title, is_title

_PIECE = 1 << 20
_LONGEST_LINE = 1 << 26
_EXACT_DIGITS = 15
_TITLES_CHECKED, _ROWS_COMPARED = 10, 20

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\x1a", "")
    # Round brackets stay, to be refused: a spreadsheet may mean (3) for -3.
    | dict.fromkeys("[]{}", " ")
    | {chr(0xFEE0 + ord(narrow)): narrow for narrow in "0123456789+-.,;"}
    | dict.fromkeys("'“”„‘’", '"')
    | {"∞": "inf", "|": ";"}
)

_PLAIN = b"0123456789+-.eE \t\n"
_LINE_END = re.compile("\r\n|[\r\x0b\x0c\x85\u2028\u2029]")
# A spreadsheet's error values stand for lost data, and must not pass for comments.
HASH_COMMENT = r"#(?!N/A|DIV/0!|VALUE!|NUM!|REF!|NULL!|SPILL!|CALC!|NAME\?)"
_COMMENT = re.compile(HASH_COMMENT + r"|^[\s\",;]*%|\s%|//|^```")
_QUOTED_COMMA = re.compile(r'"([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)"')
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?")
_BLANK_BETWEEN = re.compile(r"[^\s,;]\s+[^\s,;]")
_EMPTY_CELL = re.compile(r",\s*,|;\s*;")
_TRUTH = re.compile(r"\b(?:(true)|false)\b", re.I)
_SUM = re.compile(r"(?<=\d)(?:\s*&\s*|\+)(?=\d)")
_SIGN_ALONE_OR_SUM = re.compile(r"-(?!\S)|\+(?<=\d\+)")
_STRAY_SUM = re.compile(r"(?<![0-9])&|&(?![0-9])")
_DASH = re.compile(r"(?<!\S)-(?!\S)")


class Tokeniser:
    """Reads the numbers of one text, skipping its title, header row and comments.

    A line that is one run of at least `shortest_run` 0s and 1s counts as that many values.
    `lone_comma` makes a line such as `1,5` one number, where otherwise it is two. `circulants`
    admits what quasi-cyclic tables hold: `3&7` for a sum, and a dash for -1. `line_numbers`
    is for rows taken out of a larger text: it says where each stood, and none is a title.
    """

    def __init__(
        self,
        *,
        shortest_run: int | None = None,
        lone_comma: bool = False,
        circulants: bool = False,
        line_numbers: Sequence[int] | None = None,
    ) -> None:
        self._run = shortest_run and re.compile(f"(?m)^[ \t]*[01]{{{shortest_run},}}[ \t]*$")
        self._lone_comma = lone_comma
        self._circulants = circulants
        self._line_numbers = line_numbers
        self._in_data = line_numbers is not None
        self.last_title = ""
        self._titles: deque[tuple[str, int]] = deque(maxlen=_TITLES_CHECKED)
        self._next_line = 1
        self._unfinished = io.StringIO()
        self._after_return = False

    def stream(self, pieces: Iterable[str]) -> Iterator[Lines]:
        """The lines that each piece completes."""
        for piece in chain(pieces, ["\n"]):
            parts = [self._feed(piece[at : at + _PIECE]) for at in range(0, len(piece), _PIECE)]
            if found := [part for part in parts if part]:
                yield Lines.concatenate(found)

    def read(self, text: str) -> Lines:
        """All lines of `text`."""
        parts, count = [], 0
        for lines in self.stream(text[at : at + _PIECE] for at in range(0, len(text), _PIECE)):
            count += len(lines.values)
            check_values(count)
            parts.append(lines)
        if not parts:
            raise LdpcError("the file holds no numbers, outside titles and comments.")
        return Lines.concatenate(parts)

    def _feed(self, piece: str) -> Lines | None:
        text = piece.removeprefix("\n") if self._after_return else piece
        self._after_return = piece.endswith("\r")
        whole, end, rest = with_plain_line_ends(text).rpartition("\n")
        if not end:
            self._unfinished.write(rest)
            if self._unfinished.tell() > _LONGEST_LINE:
                raise LdpcError(
                    f"line {self._next_line} is over {_LONGEST_LINE:,} characters long."
                )
            return None
        start, self._unfinished = self._unfinished.getvalue(), io.StringIO()
        self._unfinished.write(rest)
        return self._parse(start + whole + end)

    def _parse(self, text: str) -> Lines:
        first = self._next_line
        self._next_line += text.count("\n")
        numbers = np.arange(first, self._next_line)
        if self._line_numbers is not None:
            numbers[:] = self._line_numbers[first - 1 : self._next_line - 1]
        if not (self._in_data and self._is_plain(text)):
            text = "\n".join([*map(self._clean, text.split("\n"), numbers.tolist()), ""])
        if self._run:
            text = self._run.sub(lambda run: " ".join(run[0]), text)
        data = text.encode()
        characters = np.frombuffer(b"\n" + data, np.uint8)
        blank = characters <= ord(" ")
        starts = np.flatnonzero(blank[:-1] & ~blank[1:]) + 1
        lengths = np.diff(np.searchsorted(starts, np.flatnonzero(characters == ord("\n"))))
        joined = characters[starts] == ord("&")
        used = np.flatnonzero(lengths)
        longest = np.diff(starts, append=len(characters)).max(initial=0)
        if 0 < longest <= _EXACT_DIGITS and not data.translate(None, b"0123456789 \t\n"):
            # Large matrices are all digits, which NumPy reads several times as fast.
            values = np.fromstring(data, np.int64, sep=" ").astype(np.float64)
        else:
            values = _numbers(data.replace(b" &", b" ") if self._circulants else data, numbers)
        lines = Lines(values, lengths[used], numbers[used], joined)
        while lines and self._titles:
            check_title(*self._titles.popleft(), lines[:_ROWS_COMPARED])
        return lines

    def _is_plain(self, text: str) -> bool:
        if self._circulants and ("-" in text or "+" in text) and _SIGN_ALONE_OR_SUM.search(text):
            return False
        return text.isascii() and not text.encode().translate(None, _PLAIN)

    def _clean(self, line: str, number: int) -> str:
        """The line's values, with blanks between them."""
        if self._in_data and self._is_plain(line):
            return line
        if has_control_characters(line):
            raise LdpcError(f"line {number} holds binary data, not text.")
        line = line.translate(_TYPOGRAPHY)
        if comment := _COMMENT.search(line):
            line = line[: comment.start()]
        if not self._in_data:
            if is_title(line, number):
                if TOKEN.search(line):
                    self.last_title = line
                    self._titles.append((line, number))
                return ""
            self._in_data = True
        line = " ".join(_QUOTED_COMMA.sub(r"\1.\2", line).replace('"', " ").split()).strip(" ,;")
        if self._circulants:
            line = _SUM.sub("&", line)
            if _STRAY_SUM.search(line):
                raise LdpcError(f"line {number} has an & that doesn't stand between two shifts.")
        if "," in line or ";" in line:
            line = self._without_separators(line, number)
        if self._circulants:
            line = _DASH.sub("-1", _SUM.sub(" &", line))
        if "u" in line or "U" in line or "l" in line or "L" in line:
            line = _TRUTH.sub(lambda truth: "1" if truth[1] else "0", line)
        return line

    def _without_separators(self, line: str, number: int) -> str:
        if _EMPTY_CELL.search(line):
            raise LdpcError(f"line {number} has an empty cell between two values.")
        blanks = " " in line and _BLANK_BETWEEN.search(line)
        if ";" in line and blanks:
            raise LdpcError(
                f"line {number} has both blanks and semicolons between its values. "
                "Keep to one of them, and give each row a line of its own."
            )
        if "," in line and (";" in line or blanks):
            if "." in line or ", " in line or " ," in line:
                raise LdpcError(
                    f"line {number}: its commas could separate values, decimals or thousands. "
                    "Keep to one separator and one decimal mark."
                )
            # The lines of one value in this file have decimal commas too.
            self._lone_comma = True
            return line.replace(",", ".").replace(";", " ")
        if self._lone_comma and _DECIMAL_COMMA.fullmatch(line):
            return line.replace(",", ".")
        return line.replace(",", " ").replace(";", " ")


def with_plain_line_ends(text: str) -> str:
    """The text with a line feed for each line end, of whichever kind."""
    if not text.isascii() or any(end in text for end in "\r\x0b\x0c"):
        return _LINE_END.sub("\n", text)
    return text


def _numbers(data: bytes, numbers: NDArray[np.int64]) -> NDArray[np.float64]:
    tokens = data.split()
    with suppress(ValueError):
        if b"_" not in data:  # Python alone reads 1_0 as ten.
            return np.fromiter(map(float, tokens), np.float64, len(tokens))
    line, token = next(
        (number, token)
        for number, line in zip(numbers, data.split(b"\n"), strict=False)
        for token in line.split()
        if not _is_number(token)
    )
    raise LdpcError(
        f"line {line}: {token.decode()[:40]!r} is not a number. "
        "Correct it, or start a comment with #."
    )


def _is_number(token: bytes) -> bool:
    try:
        float(token)
    except ValueError:
        return False
    return b"_" not in token
