"""Lists of ones: a line for each check, perhaps under the sizes, or a line for each bit."""

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats.stored import Indices, Matrix, from_positions
from ldpckit.formats.text.lines import Lines

_CHOICES = (
    "format='rows' (--format rows) for columns counted from 1, or 'rows-0' for columns from 0"
)


def read(
    lines: Lines, first: int, columns: int | None = None, *, by_column: bool = False
) -> Matrix:
    """The matrix whose lists count from `first`. From 1, zeros are padding."""
    values, listed = lines.integers(), "row" if by_column else "column"
    lines.refuse(values < 0, f"is negative, so it is no {listed}.")
    if first == 1:
        name = "columns-0" if by_column else "sized-rows-0" if columns else "rows-0"
        lines.refuse(
            _inner_zeros(lines),
            f"stands before a {listed}, so it is no padding. If {listed}s are counted from 0, "
            f"use format='{name}' (--format {name}).",
        )
    used = np.flatnonzero(values >= first)
    m, n = len(lines), columns or int(values.max()) + 1 - first
    places = (lines.owners()[used], values[used] - first)
    rows, across = places[::-1] if by_column else places
    shape = (n, m) if by_column else (m, n)
    return from_positions(shape, rows, across, lambda at: lines.line_of(used[at]))


def _inner_zeros(lines: Lines) -> NDArray[np.bool_]:
    zero = lines.values == 0
    inner = zero & ~np.roll(zero, -1)
    inner[np.cumsum(lines.lengths) - 1] = False
    return np.asarray(inner)


def unused(H: Matrix) -> Indices:
    """The columns that hold no one."""
    return np.flatnonzero(np.bincount(H.indices, minlength=H.shape[1]) == 0)


def read_if_certain(lines: Lines) -> Matrix:
    """The matrix, unless the lines could well mean something else: any numbers pass for lists."""
    zeros = np.bincount(lines.owners()[lines.values == 0], minlength=1)
    from_zero = _inner_zeros(lines).any()
    H = read(lines, 0 if from_zero else 1)
    if len(empty := unused(H)):
        raise LdpcError(
            f"as lists of columns per row, these lines never use column "
            f"{empty[0] + (not from_zero)}. If that is right, use {_CHOICES}. For a quasi-cyclic "
            "base matrix, give Z with lifting= (--lifting)."
        )
    if not from_zero and zeros.max() == 1:
        line = lines.numbers[zeros.argmax()]
        raise LdpcError(f"line {line}: its 0 could be padding or the first column. Use {_CHOICES}.")
    return H


def _ascend(lines: Lines) -> bool:
    """Whether each line is in ascending order, padding aside."""
    falls = (np.diff(lines.values) <= 0) & (np.diff(lines.owners()) == 0) & (lines.values[1:] > 0)
    return not falls.any()


def _starts_with_sizes(lines: Lines) -> bool:
    """Whether the first line is out of order as a list, and alone in that, as `7 3` would be."""
    head, body = lines[:1], lines[1:]
    if not body or head.lengths[0] not in (2, 3) or body.lengths.max() < 2:
        return False
    return head.values[0] >= max(2, body.values.max()) and not _ascend(head) and _ascend(body)


def doubt(lines: Lines, H: Matrix) -> LdpcError | None:
    """The refusal of lines that pass for lists and give H, if they are more like another format."""
    are_places = (lines.lengths[1:] == 2).all() and H.shape[0] > H.shape[1]
    if not (_starts_with_sizes(lines) or (are_places and not _ascend(lines[1:]))):
        return None
    return LdpcError(
        f"line {lines.numbers[0]} and the rest fit no format for certain. If each line lists the "
        f"columns of one check, use {_CHOICES}."
    )


def _sizes(lines: Lines) -> tuple[int, Lines] | None:
    """The number of columns and the lists, if the first numbers are sizes that fit them."""
    for count in (1, 2):
        sizes, body = lines[:count].values.tolist(), lines[count:]
        if not body or len(sizes) not in (2, 3) or len(body) not in sizes[:2]:
            continue
        if count == 2 and len(sizes) == 3:
            continue
        # A third number may be the largest degree or the number of ones.
        nonzero = np.count_nonzero(body.values)
        if sizes[2:] and sizes[2] not in (body.lengths.max(), len(body.values), nonzero):
            continue
        columns = sizes[0] + sizes[1] - len(body)
        if columns >= max(1, body.values.max()) and columns % 1 == 0:
            return int(columns), body
    return None


def fit_sizes(lines: Lines) -> bool:
    """Whether the lines are ascending lists under sizes that fit them."""
    return (found := _sizes(lines)) is not None and _ascend(found[1])


def has_sizes(lines: Lines) -> bool:
    """Whether the first numbers are the sizes of the lists below, or seem meant to be."""
    return _sizes(lines) is not None or (_starts_with_sizes(lines) and lines.lengths.max() > 2)


def read_sized(lines: Lines, first_column: int | None) -> Matrix:
    """The matrix of lists under its sizes, in either order. None finds the first column."""
    if not (found := _sizes(lines)):
        raise LdpcError(
            f"line {lines.numbers[0]} gives no sizes that fit the {len(lines) - 1} lists below it. "
            f"Is the file truncated? If that line is a check too, use {_CHOICES}."
        )
    columns, body = found
    if first_column is None:
        if body.values.max() < columns and not _inner_zeros(body).any():
            raise LdpcError(
                f"no list has the column {columns}, so they could count from 1 or from 0. Use "
                "format='sized-rows' (--format sized-rows) for the first, or 'sized-rows-0'."
            )
        first_column = int(body.values.max() == columns)
    return read(body, first_column, columns)
