"""A matrix's text as rows of numbers, together with what its brackets and labels say of them."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ldpckit.errors import LdpcError
from ldpckit.formats.stored import NAME_OF_H
from ldpckit.formats.text.brackets import BracketedRows, rows_in_brackets
from ldpckit.formats.text.displays import as_plain_rows
from ldpckit.formats.text.lines import Lines
from ldpckit.formats.text.numbers import Tokeniser, with_plain_line_ends
from ldpckit.formats.text.titles import TOKEN

_LABELLED = re.compile(
    r'^[ \t,;"]*(?:(?P<name>[^\W\d][^=:<\n#%]{0,60})(?P<sign>:=|=|:|<-)|H(?=[ \t]+[01]{2}))'
    r'(?=(?P<values>[ \t,;"]*[-\d∞][-\d∞ \t,;.&+"]*)(?:$|#|%|//))',
    re.M,
)
_ROW = re.compile(r'^[ \t,;"]*[-\d∞][-\d∞ \t,;.&+"]*(?=$|#|%|//)', re.M)
_ROW_LABEL = re.compile(
    r'^[ \t,;"]*+(?P<stem>[^\W\d]{1,20}(?:[ \xa0](?=\d+"? *[,;:\t]))?)(?P<number>\d{1,7})"?'
    r'(?: *[:=]"?[,;\t]?| *[,;\t]| )(?=[ \t"]*[-−\d∞])',
    re.M,
)
_R_LABEL = re.compile(r"\[(?:,(\d+)|(\d+),)\]")


@dataclass(frozen=True)
class TextTable:
    """Rows of numbers."""

    lines: Lines
    header: str | None = None
    """The last title line. None where brackets or an array give the rows, so none is a header."""
    is_delimited: bool = False
    """Whether commas, semicolons or tabs part the values, as when a spreadsheet wrote them."""
    source: str | BracketedRows | None = None

    def with_runs(self) -> Self:
        """The same, but that a row written as one run of bits is that many values."""
        if self.source is None or not (self.lines.lengths[1:] == 1).all():
            return self
        return replace(self, lines=_tokenise(self.source, shortest_run=2)[0])

    def without_index(self) -> Lines | None:
        """The rows, if a header that leaves out the first column shows that it only counts them."""
        lines, body = self.lines, self.lines[1:]
        counts = lines.starts_with_numbering(shortest=1 if self.header == "," else 2)
        if counts and body and (body.lengths == lines.lengths[0] + 1).all() and _is_index(body):
            return body.without_first_column()
        if self.header is None:
            return None
        labels, width = TOKEN.findall(self.header), lines.lengths[0] - 1
        numbered = [label for label in labels if label[-1].isdigit()]
        has_corner = re.match(r'(?:""|)[,;\t]', self.header) is not None
        is_header = (len(labels) == width and has_corner) or (
            len(numbered) == width > 1 and numbered in (labels, labels[1:])
        )
        return lines.without_first_column() if is_header and _is_index(lines) else None

    def by_place(self) -> Lines | None:
        """The lines with row and column first, if a header names those two among its few."""
        header = re.sub(r"[ _]?(?:index|idx)|(?<=col)umn", "", (self.header or "").lower())
        labels = TOKEN.findall(header)
        if len(labels) > 3 or not {"row", "col"} <= set(labels) or "z" in labels:
            return None
        if (self.lines.lengths == 1).all() and "," in header:
            self.lines.require_length(len(labels), "but its header names a row and a column.")
        if (self.lines.lengths != len(labels)).any():
            return None
        order = np.argsort([{"row": 0, "col": 1}.get(label, 2) for label in labels])
        return replace(
            self.lines, values=self.lines.values.reshape(-1, len(order))[:, order].ravel()
        )


def _is_index(lines: Lines) -> bool:
    return lines.values[0] in (0, 1) and lines.is_numbered()


def read_table(text: str, variable: str | None) -> TextTable:
    """The one matrix in a text, or the one that `variable` names."""
    text = as_plain_rows(with_plain_line_ends(text))
    if "[,1]" in text:  # R's print numbers the rows and columns in brackets.
        text = _R_LABEL.sub(lambda label: label[2] or f"V{label[1]}", text)
    if rows := rows_in_brackets(text, variable):
        return TextTable(_tokenise(rows)[0], source=rows)
    if variable is not None:
        raise LdpcError("variable picks one of a file's named arrays, and this file has none.")
    text = _without_name(_without_row_labels(text))
    lines, header = _tokenise(text)
    first = text.split("\n", lines.numbers[0])[lines.numbers[0] - 1]
    if re.search(r'^[ \t"]*[,;]', text, re.M):
        _check_margins(text, lines)
        header = "," if first.startswith(",") else header
    return TextTable(lines, header, re.search(r'\d"?[,;\t]"?\d', first) is not None, text)


def _tokenise(source: str | BracketedRows, shortest_run: int | None = None) -> tuple[Lines, str]:
    text, numbers = (source, None) if isinstance(source, str) else source
    tokeniser = Tokeniser(circulants=True, shortest_run=shortest_run, line_numbers=numbers)
    return tokeniser.read(text), tokeniser.last_title


def _without_row_labels(text: str) -> str:
    """The text without labels such as `c1`, if they count every row from the first that has one."""
    labels = list(_ROW_LABEL.finditer(text))
    if len(labels) < 2 or _ROW.search(text, labels[0].end() + 1):
        return text
    stem, first = labels[0]["stem"], int(labels[0]["number"])
    counts = all(
        (it["stem"], int(it["number"])) == (stem, at) for at, it in enumerate(labels, first)
    )
    return _ROW_LABEL.sub("", text) if counts and first <= 1 else text


def _without_name(text: str) -> str:
    """The text without the name before a row, as in `H = 1101100`, which would pass for a title."""
    has_signs = any(sign in text for sign in "=:<H")
    for count, label in enumerate(_LABELLED.finditer(text) if has_signs else ()):
        name, values = (label["name"] or "H").strip(' \t,;"'), TOKEN.findall(label["values"])
        other = _ROW.search(text, label.end() + 1) or _ROW.search(text)
        are_bits = not "".join(values).strip("01")
        fits = other is None or _form(TOKEN.findall(other[0])) == _form(values)
        fits = fits and (len(values) > 2 or (are_bits and len("".join(values)) > 1))
        is_matrix = NAME_OF_H.search(name) or re.search("^[A-JLO-Y]$|[Mm]atrix|[Bb]ase", name)
        if (name == "H" and label["sign"] == "=") or (fits and is_matrix):
            return text[: label.start()] + text[label.end() :]
        if count > 100:
            break
    return text


def _form(cells: list[str]) -> tuple[int, int]:
    return len(cells), len(cells[0]) if len(cells) == 1 else 0


def _check_margins(text: str, lines: Lines) -> None:
    """Refuse empty cells at the start of some rows, which would move their values left."""
    rows = text.split("\n")
    numbers = lines.numbers[int(lines.starts_with_numbering(shortest=1)) :]
    starts = (re.split(r'[^ \t",;]', rows[number - 1], maxsplit=1)[0] for number in numbers)
    margins = np.array([start.count(",") + start.count(";") for start in starts])
    if len(set(margins)) > 1:
        raise LdpcError(
            f"line {numbers[margins.argmax()]} starts with an empty cell, and line "
            f"{numbers[margins.argmin()]} doesn't. Fill each cell of the matrix with its value."
        )
