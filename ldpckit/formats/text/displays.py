"""Matrices as a console or a paper displays them, made into plain lines that keep their numbers."""

import re
from typing import NamedTuple

from ldpckit.errors import LdpcError

_COLUMNS = re.compile(r"^[ \t]*Columns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?[ \t]*$", re.M)

_LATEX = re.compile(
    r"\\begin\{(?:[bpBvV]?matrix|smallmatrix|array\}\{[^{}]*)\}(?P<rows>.*)"
    r"\\end\{(?:[bpBvV]?matrix|smallmatrix|array)\}",
    re.S,
)
# What may stand around a LaTeX matrix. Anything else, such as ^T, may change it.
_LATEX_FRAME = re.compile(
    r"(?:[\s$.,()\[\]]|\\[][(),]|\\(?:left|right)\b|\\(?:begin|end|label)\{[\w*:-]{1,99}\})*+"
)

_ENTRY = re.compile(r"^[ \t]*\( *(\d+),( *)(\d+)\)[ \t]+(-> *)?([-.\d]+|True)[ \t]*$", re.M)
_SHAPE = re.compile(r"(?:shape \(|rows = |^\s*)(\d{1,9})(?:, |, cols = |[×x])(\d{1,9})\b", re.M)
_COUNT = re.compile(r"(?:with |nnz = |matrix \()(\d{1,9})\b")
_LONGEST_HEADING = 600

# The row of another matrix, which may be the one that is meant.
_OTHER_MATRIX = re.compile(r"^[ \t]*-?\d++(?![×x])|[\[{][ \t]*-?\d+[ ,;]", re.M)


class Entries(NamedTuple):
    """A sparse matrix as it was displayed."""

    text: str
    """A line `row column value` for each entry."""
    first: int
    shape: tuple[int, int] | None


def as_plain_rows(text: str) -> str:
    """The text with a line for each row, if it is LaTeX or comes in groups of columns."""
    if "\\begin{" in text and (found := _LATEX.match(text, _latex_start(text))):
        return _from_latex(text, found)
    if "Column" in text and len(groups := _COLUMNS.split(text)) > 4:
        return _side_by_side(groups[0], groups[1:])
    return text


def _latex_start(text: str) -> int:
    found = re.search(r"\\begin\{(?:\w{0,5}matrix|array)\}", text)
    return found.start() if found else 0


def _from_latex(text: str, found: re.Match[str]) -> str:
    before, after = text[: found.start()].rpartition("=")[2], text[found.end() :]
    is_bare = all(_LATEX_FRAME.fullmatch(side) for side in (before, after))
    if not is_bare or "\\begin" in found["rows"] or _OTHER_MATRIX.search(text, 0, found.start()):
        raise LdpcError("this LaTeX holds more than one plain matrix. Save the matrix alone.")
    rows = [" ".join(row.replace("\\hline", "").split()) for row in found["rows"].split("\\\\")]
    if any(row.startswith("&") or row.endswith("&") for row in rows):
        raise LdpcError("this LaTeX matrix has an empty cell. Fill each cell with its value.")
    above = "\n" * (text.count("\n", 0, found.start()) + found["rows"].startswith("\n"))
    return above + "\n".join(rows).replace("&", ",").replace("\\infty", "∞")


def _side_by_side(title: str, groups: list[str]) -> str:
    """MATLAB and Octave fold a wide matrix. A group is its first column, its last, and its rows."""
    tables: list[list[str]] = []
    columns = 0
    for first, last, lines in zip(groups[::3], groups[1::3], groups[2::3], strict=True):
        rows = [row for row in lines.split("\n") if row.strip(" \t>")]
        width = int(last or first) - columns
        is_whole = {len(row.split()) for row in rows} == {width}
        if int(first) != columns + 1 or not is_whole or len(rows) != len((tables or [rows])[0]):
            raise LdpcError(
                f"the columns from {first} don't continue those before them. Copy the whole "
                "display of one matrix, or save the matrix as .mat."
            )
        tables.append(rows)
        columns += width
    return title + "\n\n" + "\n".join(map(" ".join, zip(*tables, strict=True)))


def sparse_entries(text: str) -> Entries | None:
    """The lines `(row, column) value` that SciPy, MATLAB and Octave show for a sparse matrix."""
    if "(" not in text or not (entry := _ENTRY.search(text, 0, _LONGEST_HEADING)):
        return None
    heading = text[: entry.start()]
    if _OTHER_MATRIX.search(heading):
        raise LdpcError("the text holds more than one matrix. Save the matrix alone.")
    body, count = _ENTRY.subn(r"\1 \3 \5", text[entry.start() :])
    announced = _COUNT.search(heading)
    if re.search(r"^[ \t]*:", body, re.M) or (announced and int(announced[1]) != count):
        raise LdpcError(
            "this display of a sparse matrix leaves entries out. Save the matrix itself, as "
            "scipy.sparse.save_npz does, or as .mat."
        )
    sizes = _SHAPE.search(heading)
    is_scipys = bool(entry[2]) and not entry[4]  # MATLAB has no blank, and Octave an arrow.
    if is_scipys and not (sizes or "\t" in entry[0] or re.search(r"^(?:\d+ )?0 ", body, re.M)):
        raise LdpcError(
            "these places could count from 0 or from 1. Write them as lines of `row column`, and "
            "use format='coordinates' (--format coordinates) for 1, or 'coordinates-0' for 0."
        )
    return Entries(
        "\n" * heading.count("\n") + body,
        0 if is_scipys else 1,
        (int(sizes[1]), int(sizes[2])) if sizes else None,
    )
