"""Which format a text has. Each reader says whether it accounts for all of it, and one must."""

from collections.abc import Callable
from contextlib import suppress

from scipy import sparse

from ldpckit.errors import LdpcError
from ldpckit.formats.limits import TooLargeError
from ldpckit.formats.matrices import alist, coordinates, dense, mtx, octave, qc, rows, sparse_json
from ldpckit.formats.stored import Matrix, StoredMatrix
from ldpckit.formats.text.displays import sparse_entries
from ldpckit.formats.text.lines import Lines
from ldpckit.formats.text.numbers import Tokeniser, with_plain_line_ends
from ldpckit.formats.text.table import TextTable, read_table

Rank = Callable[[Matrix], int]

_READERS: dict[str, Callable[[TextTable], Matrix]] = {
    "alist": lambda table: alist.read(table.lines),
    "alist-rows": lambda table: alist.read(table.lines, rows_first=True),
    "mtx": lambda table: mtx.read(table.lines, None),
    "dense": lambda table: dense.read(table.with_runs()),
    "csv": lambda table: dense.read(table.with_runs()),
    "rows": lambda table: rows.read(table.lines, 1),
    "rows-0": lambda table: rows.read(table.lines, 0),
    "columns": lambda table: rows.read(table.lines, 1, by_column=True),
    "columns-0": lambda table: rows.read(table.lines, 0, by_column=True),
    "sized-rows": lambda table: rows.read_sized(table.lines, 1),
    "sized-rows-0": lambda table: rows.read_sized(table.lines, 0),
    "coordinates": lambda table: coordinates.read(table.by_place() or table.lines, 1),
    "coordinates-0": lambda table: coordinates.read(table.by_place() or table.lines, 0),
}
FORMATS = (*_READERS, *qc.FORMATS, "transposed")

_MEANINGS = {
    "qc": "a quasi-cyclic table",
    "rows": "lists of columns per row",
    "sized-rows": "sizes and then lists of columns",
    "coordinates": "the row and column of each one",
    "dense": "a dense matrix with numbered rows",
}


def read(
    text: str, format: str | None, lifting: int | None, variable: str | None, rank: Rank | None
) -> StoredMatrix:
    """The matrix in a text, as it stands."""
    if (banner := mtx.banner(text)) is not None and format in (None, "mtx", "transposed"):
        if lifting is not None or variable is not None:
            raise LdpcError("this is Matrix Market, which takes neither lifting nor variable.")
        return StoredMatrix(mtx.read(Tokeniser(circulants=True).read(text), banner))
    if not isinstance(table := _content(text, variable), TextTable):
        if lifting is not None:
            raise LdpcError(qc.NOT_SPARSE)
        if format in ("columns", "columns-0"):
            raise LdpcError(f"this text names its rows and columns, so it can't be {format}.")
        return StoredMatrix(table)
    if format is None and qc.MARK in text[-4096:]:
        return qc.read(table, "qc", lifting)._replace(is_ours=True)
    if lifting is not None or format in qc.FORMATS:
        return qc.read(table, format, lifting)
    if format in _READERS:
        return StoredMatrix(_READERS[format](table))
    if named := table.by_place():
        return StoredMatrix(coordinates.read_if_certain(named))
    table = table.with_runs()
    if format == "transposed" or dense.is_bits(table):
        return StoredMatrix(dense.read(table))
    return _recognise(table, alist.COLUMNS_FIRST in text[-4096:], rank)


def _content(text: str, variable: str | None) -> "TextTable | Matrix":
    """The rows of a text, or its matrix if it says that it is sparse."""
    if octave.resembles(text):
        found = octave.read(text, variable)
        return TextTable(found) if isinstance(found, Lines) else found
    if (described := sparse_json.find(text, variable)) is not None:
        return sparse_json.read(described)
    if variable is None and (entries := sparse_entries(with_plain_line_ends(text))):
        lines = Tokeniser().read(entries.text)
        lines.require_length(3, "but an entry has a row, a column and a value.")
        return coordinates.matrix(lines, entries.first, entries.shape)
    return read_table(text, variable)


def _recognise(table: TextTable, columns_first: bool, rank: Rank | None) -> StoredMatrix:
    """The matrix of a text that is neither Matrix Market nor plain bits."""
    lines = table.lines
    failures: dict[str, LdpcError] = {}
    if alist.resembles(lines):
        try:
            H = alist.read(lines)
        except LdpcError as error:
            failures["alist"] = error
        else:  # An alist states its own degrees, so nothing else passes for one.
            return StoredMatrix(
                H if columns_first else _oriented_alist(H, rank), is_ours=columns_first
            )
    readers: dict[str, tuple[bool, Callable[[], StoredMatrix]]] = {
        "qc": (qc.has_header(lines), lambda: qc.read(table, None, None)),
        "sized-rows": (rows.has_sizes(lines), lambda: StoredMatrix(rows.read_sized(lines, None))),
        "coordinates": (
            coordinates.resembles(lines),
            lambda: StoredMatrix(coordinates.read_if_certain(lines)),
        ),
        "dense": (dense.resembles(table), lambda: StoredMatrix(dense.read(table))),
        "rows": (True, lambda: StoredMatrix(rows.read_if_certain(lines))),
    }
    readings: dict[str, StoredMatrix] = {}
    for name, (is_candidate, reader) in readers.items():
        try:
            if is_candidate:
                readings[name] = reader()
        except LdpcError as error:
            failures[name] = error
    if "rows" in readings and (doubt := rows.doubt(lines, readings["rows"].H)):
        del readings["rows"]
        failures["rows"] = doubt
    if {"rows", "sized-rows"} <= readings.keys() and rows.unused(readings["sized-rows"].H).size:
        del readings["sized-rows"]  # Only as a check does the first line fill every column.
    names = list(readings)
    if names == ["rows"] and (lines.lengths == 2).all():
        names.append("coordinates")  # Which would leave a row or column empty, but may be meant.
    if len(names) > 1:
        raise LdpcError(
            f"this could be {', or '.join(_MEANINGS[name] for name in names)}. Say which with "
            f"format= (--format): {' or '.join(_option(name, lines) for name in names)}."
        )
    if readings:
        return readings[names[0]]._replace(format=names[0])
    raise _likeliest(failures, lines)


def _option(name: str, lines: Lines) -> str:
    from_zero = name not in ("qc", "dense") and (lines.values == 0).any()
    return f"'{name}' (or '{name}-0', to count from 0)" if from_zero else f"'{name}'"


def _likeliest(failures: dict[str, LdpcError], lines: Lines) -> LdpcError:
    """The complaint of the reader that the text is most probably meant for."""
    if not {"alist", "qc"} & failures.keys():
        lines.refuse(
            (lines.values < 0) | lines.joined,
            "has no place in H, which holds only 0 and 1. If this is a quasi-cyclic base matrix, "
            "give Z with lifting= (--lifting), or in a first line `columns rows Z`.",
        )
    is_even = (lines.lengths == lines.lengths[0]).all()
    order = [name for name in ("alist", "qc") if isinstance(failures.get(name), TooLargeError)]
    order += ["sized-rows"] if rows.fit_sizes(lines) else []
    order += ["dense", "coordinates"] if is_even and len(lines) > 2 else []
    order += ["alist"] if lines.lengths[1:2].tolist() in ([], [2]) else []
    order += ["dense"] if is_even else []
    order += ["sized-rows", "alist", "qc", "dense", "coordinates", "rows"]
    return next(failures[name] for name in order if name in failures)


def _oriented_alist(H: Matrix, rank: Rank | None) -> Matrix:
    """An alist read columns first, or its transpose if only that is a code."""
    m, n = H.shape
    if n >= m:
        return H
    with suppress(LdpcError):  # A matrix too large for its rank leaves the doubt open.
        if rank is not None and rank(H) == n:
            return sparse.csr_array(H.T)
    raise LdpcError(
        f"this alist could have {n} columns and {m} rows, or {n} rows and {m} columns. "
        "Use format='alist' (--format alist) for the first, or 'alist-rows' for the second."
    )
