"""Dense text and CSV: a line of 0s and 1s for each row."""

from typing import BinaryIO

import numpy as np

from ldpckit.formats.limits import check_dense_size
from ldpckit.formats.stored import NOT_A_BIT, Matrix, from_dense
from ldpckit.formats.text.lines import Lines, format_bits
from ldpckit.formats.text.table import TextTable

_ENTRIES_AT_ONCE = 1 << 22


def _rows(table: TextTable) -> Lines:
    """The rows alone, without a line of sizes and the numbers of rows and columns."""
    lines, body = table.lines, table.lines[1:]
    if rows := table.without_index():
        return rows
    if not body:
        return lines
    width = int(body.lengths[0])
    if table.header is not None and lines.starts_with_numbering() and lines.lengths[0] == width:
        return body
    first = sorted(lines[:1].values[:3])
    return body if first == sorted([len(body), width]) and first[1] > 1 else lines


def _without_row_numbers(rows: Lines) -> Lines:
    """With no header to show it, a first column is an index only if it counts well past 1."""
    if len(rows) > 2 and rows.values[0] in (0, 1) and rows.is_numbered():
        rest = rows.without_first_column()
        return rest if rest.are_bits() and rest.lengths[0] > 2 else rows
    return rows


def is_bits(table: TextTable) -> bool:
    """Whether the rows are of one length, and hold nothing but 0s and 1s."""
    return _rows(table).are_bits()


def resembles(table: TextTable) -> bool:
    """Whether most values are 0s and 1s, as they are in a dense matrix with a few bad entries."""
    values = table.lines.values
    return bool(np.mean((values == 0) | (values == 1)) > 0.5)


def read(table: TextTable) -> Matrix:
    """The matrix with a row for each line."""
    rows = _without_row_numbers(_rows(table))
    width = int(rows.lengths[0])
    rows.require_length(width, f"but line {rows.numbers[0]} has {width}.")
    rows.refuse(((rows.values != 0) & (rows.values != 1)) | rows.joined, NOT_A_BIT)
    return from_dense(rows.values.reshape(-1, width))


def write(file: BinaryIO, H: Matrix, separator: str = " ") -> None:
    """Write every entry."""
    check_dense_size(*H.shape)
    step = max(1, _ENTRIES_AT_ONCE // H.shape[1])
    for at in range(0, H.shape[0], step):
        file.write(format_bits(H[at : at + step].toarray(), separator))
