"""Quasi-cyclic tables: a shift s stands for the block whose row i has its one in column i + s."""

import warnings
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from ldpckit.errors import LdpcError
from ldpckit.formats.limits import check_dense_size, check_size
from ldpckit.formats.stored import Indices, Matrix, StoredMatrix, from_positions
from ldpckit.formats.text.lines import Lines
from ldpckit.formats.text.table import TextTable

FORMATS = ("qc", "qc-1", "shifts")
# Ends the tables that we write, since a small one may pass for another format too.
MARK = "# A quasi-cyclic table, under its block columns, block rows and Z."
NOT_SPARSE = "lifting is for a base matrix with all its entries, and this is sparse."

_NR_GRAPHS = ((46, 68), (42, 52))
_TWO_MARKS = (
    "could be a negative shift or, like {}, an empty block. Use shifts from 0 to Z - 1, and one "
    "mark, such as -1, for an empty block."
)


def _cells(lines: Lines) -> Indices:
    """How many blocks each line has. A sum of circulants is one block."""
    return np.bincount(lines.owners()[~lines.joined], minlength=len(lines))


def has_header(lines: Lines) -> bool:
    """Whether the first line can be the two sizes and Z, and one of the sizes fits the table."""
    first = lines[:1]
    if len(lines) < 2 or len(first.values) != 3 or first.joined.any() or first.values.min() < 1:
        return False
    return _cells(lines[1:2])[0] in first.values[:2]


def read(given: TextTable, format: str | None, lifting: int | None) -> StoredMatrix:
    """Expand a table that has a header or, by `lifting`, a bare one or a list of shifts."""
    if (infinite := np.isinf(given.lines.values)).any():
        given.lines.refuse((given.lines.values < 0) & ~infinite, _TWO_MARKS.format("∞"))
        marked = replace(given.lines, values=np.where(infinite, -1, given.lines.values))
        given = replace(given, lines=marked)
    lines = given.lines
    values = lines.integers(sums=True)
    named = given.by_place()
    if has_header(lines) and format != "shifts" and not named:
        # In a bare table of three columns the first line holds shifts. Only from 1 may one be Z.
        ends_with_z = values[2] == lifting and (format != "qc-1" or len(lines) > 2)
        if lifting is None or lines.lengths[1] != 3 or ends_with_z:
            return _read_with_header(lines, format, lifting)
    if lifting is None:
        raise LdpcError(
            "this looks like a quasi-cyclic base matrix, but no header `columns rows Z` fits it. "
            "If it has none, give Z with lifting= (--lifting)."
        )
    if format == "shifts" or (format is None and (named or _lists_shifts(lines))):
        return StoredMatrix(_expand_list(named or lines, lifting))
    table = _without_labels(given, format, lifting)
    return _expand(table, int(_cells(table)[0]), lifting, format)


def _without_labels(given: TextTable, format: str | None, z: int) -> Lines:
    """The table, without the numbers of its rows and columns."""
    lines, body = given.lines, given.lines[1:]
    if table := given.without_index():
        return table
    if given.header is None or not body or not lines.starts_with_numbering():
        return lines
    if format == "csv" or lines[:1].values[-1] >= z + (format == "qc-1"):
        return body
    if format == "qc" or (not given.is_delimited and lines.lengths[0] < 6):
        return lines
    # A block row that is full and counts up is usual only where all of them are full.
    if (body.values < 0).any() or (format == "qc-1" and (body.values == 0).any()):
        return body
    doubt = (
        f"line {lines.numbers[0]} could be a block row, or a header that numbers the columns. "
        "Use format='qc' (--format qc) for the first, or 'csv' for the second."
    )
    if given.is_delimited:
        raise LdpcError(doubt)
    warnings.warn(f"{doubt} It is read as a block row.", stacklevel=2)
    return lines


def _lists_shifts(lines: Lines) -> bool:
    """Whether the lines are `row column shift`, rather than a table of three columns."""
    if (lines.lengths != 3).any() or lines.joined.any():
        return False
    triples = lines.values.reshape(-1, 3)
    places = triples[:, :2]
    if places.min() not in (0, 1) or len(np.unique(triples, axis=0)) < len(triples):
        return False
    is_gapless = all(len(np.unique(each)) == each.max() + 1 - places.min() for each in places.T)
    if is_gapless and len(lines) > 3:
        return True  # As a table, it would have more checks than bits.
    doubt = (
        "these lines could be a base matrix of 3 columns, or `row column shift` for each block. "
        "Use format='qc' (--format qc) for the first, or 'shifts' for the second."
    )
    if len(lines) > 3 or (is_gapless and len(lines) == 3):
        raise LdpcError(doubt)
    if is_gapless:
        warnings.warn(f"{doubt} They are read as the first.", stacklevel=2)
    return False


def _expand_list(lines: Lines, z: int) -> Matrix:
    lines.require_length(3, "but should give a block's row, column and shift.")
    table = lines.integers().reshape(-1, 3)
    lines.refuse(((table < 0) & [True, True, False]).ravel(), "is no row or column.")
    places = table[:, :2] - min(1, table[:, :2].min())
    rows, columns = (places.max(axis=0) + 1).tolist()
    shifts = np.arange(2, table.size, 3)
    return _lift(lines, shifts, places[:, 0], places[:, 1], (rows, columns), z)


def _read_with_header(lines: Lines, format: str | None, lifting: int | None) -> StoredMatrix:
    columns, rows, z = map(int, lines.values[:3])
    if lifting not in (None, z):
        raise LdpcError(f"line {lines.numbers[0]} gives Z = {z}, but lifting is {lifting}.")
    table = lines[1:]
    if _cells(table)[0] != columns:
        columns, rows = rows, columns
    check_size(rows * z, columns * z)
    if len(table) not in (rows, rows + 1):
        raise LdpcError(
            f"line {lines.numbers[0]} announces {rows} block rows, but {len(table)} follow, "
            f"up to line {lines.numbers[-1]}."
        )
    stored = _expand(table[:rows], columns, z, format)
    if pattern := table[rows:]:
        pattern.require_length(columns, f"but a puncturing line has one for each of {columns}.")
        flags = pattern.integers()
        pattern.refuse(
            (flags != 0) & (flags != 1),
            f"follows the {rows} block rows, where only a puncturing line of 0s and 1s may stand.",
        )
        return stored._replace(sent=np.flatnonzero(np.repeat(flags, z)))
    return stored


def _expand(table: Lines, columns: int, z: int, format: str | None) -> StoredMatrix:
    cells = _cells(table)
    if (wrong := cells != columns).any():
        line = wrong.argmax()
        raise LdpcError(f"line {table.numbers[line]} has {cells[line]} blocks, not {columns}.")
    if format == "qc-1":
        table.refuse(table.values < 0, "is negative, but here an empty block is 0.")
        table.refuse(table.values > z, f"is no shift for Z = {z}, counted from 1.")
        table = replace(table, values=table.values - 1)
    rows, across = np.divmod(np.cumsum(~table.joined) - 1, columns)
    if format in (None, "csv") and _may_count_from_one(table, rows, across):
        advice = (
            "If 0 is an empty block, and shifts count from 1, use format='qc-1' (--format qc-1)."
        )
        table.refuse(
            (table.values == z) & (table.values.max() == z), f"is no shift for Z = {z}. {advice}"
        )
        warnings.warn(
            "this base matrix has many zeros and no empty block. Each 0 is read as an identity "
            f"block, which format='qc' confirms. {advice}",
            stacklevel=2,
        )
    H = _lift(table, np.arange(len(rows)), rows, across, (len(table), columns), z)
    return StoredMatrix(H)


def _may_count_from_one(table: Lines, rows: Indices, columns: Indices) -> bool:
    zero = table.values == 0
    # Full tables are often normalised to have only zeros in their first row and column.
    usual = [edge for edge in (rows == 0, columns == 0) if zero[edge].all()]
    others = zero[~np.any([np.zeros_like(zero), *usual], axis=0)]
    return bool(table.values.min() == 0 and others.sum() >= max(2, len(others) / 6))


def _lift(
    lines: Lines, at: Indices, rows: Indices, columns: Indices, blocks: tuple[int, int], z: int
) -> Matrix:
    """H, with the shifts that stand `at` these places of the lines in these blocks."""
    values = lines.integers(sums=True)
    is_shift = np.zeros(len(values), bool)
    is_shift[at] = True
    used = values[at] >= 0
    shape = (blocks[0] * z, blocks[1] * z)
    check_size(*shape, int(used.sum()) * z)
    if blocks not in _NR_GRAPHS:
        lines.refuse(
            is_shift & (values >= z),
            f"is no shift for Z = {z}. Standards differ in how they reduce a shift (5G takes it "
            "modulo Z, WiMAX scales it), so reduce the table first, or correct Z.",
        )
    empty = values[np.argmax(values < 0)]
    lines.refuse((values < 0) & (values != empty), _TWO_MARKS.format(empty))
    at, steps = at[used], np.arange(z)
    return from_positions(
        shape,
        (rows[used, None] * z + steps).ravel(),
        (columns[used, None] * z + (steps + values[at, None]) % z).ravel(),
        lambda one: lines.line_of(at[one // z]),
    )


def write(file: BinaryIO, stored: StoredMatrix) -> None:
    """Write the table under its header and, if whole block columns aren't sent, say which."""
    z, (m, n) = stored.lifting, stored.H.shape
    if z == 1:
        raise _no_table("H is no array of circulants")
    rows, columns = (each.astype(np.int64) for each in stored.H.nonzero())
    blocks = rows // z * (n // z) + columns // z
    circulants, ones = np.unique(blocks * z + (columns - rows) % z, return_counts=True)
    if m % z or n % z or (ones != z).any():
        raise _no_table(f"some of its {z} by {z} blocks are cut short, or aren't circulants")
    check_dense_size(m // z, n // z)
    sent, shortened = stored.puncturing().values()
    flags = np.isin(np.arange(0, n, z), sent)
    if len(shortened):
        raise _no_table("it has shortened columns")
    if not np.array_equal(sent, np.flatnonzero(np.repeat(flags, z))):
        raise _no_table("the bits sent aren't whole block columns, in order")
    cells = ["-1"] * (m // z * (n // z))
    for block, shift in zip(*(each.tolist() for each in np.divmod(circulants, z)), strict=True):
        cells[block] = str(shift) if cells[block] == "-1" else f"{cells[block]}&{shift}"
    if not flags.all():
        cells += map(str, flags.astype(int))
    width = len(str(z - 1)) if z > 10 else 2
    file.write(f"{n // z} {m // z} {z}\n".encode())
    for at in range(0, len(cells), n // z):
        file.write(f"{' '.join(cell.rjust(width) for cell in cells[at : at + n // z])}\n".encode())
    file.write(f"{MARK}\n".encode())


def _no_table(reason: str) -> LdpcError:
    return LdpcError(f"a .qc table can't hold this code: {reason}. Save it as .npz or .mat.")
