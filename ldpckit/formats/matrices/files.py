"""Matrix files: which format a file has, and which module reads or writes it."""

import gzip
import io
import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from scipy import sparse

from ldpckit.errors import LdpcError, unknown, whole_number
from ldpckit.formats.arrays import mat, npy, npz
from ldpckit.formats.atomic import replacing
from ldpckit.formats.binary import PIECE, damage_reported, read_up_to, reading, refuse_foreign
from ldpckit.formats.limits import MAX_FILE_BYTES, check_entries, check_size
from ldpckit.formats.matrices import alist, dense, mtx, pchk, qc, texts
from ldpckit.formats.stored import StoredMatrix, matrix_shape
from ldpckit.formats.text import spreadsheet
from ldpckit.formats.text.encoding import decode_text, has_control_characters
from ldpckit.formats.text.lines import Lines
from ldpckit.formats.text.table import TextTable

_GZIP = b"\x1f\x8b\x08"
_START_BYTES = 4096
_BINARY_FORMATS = ("npz", "npy", "mat", "xlsx", "pchk")
READ_FORMATS = (*texts.FORMATS, *_BINARY_FORMATS)
# These say what the numbers mean, in whichever kind of file they stand.
_MEANINGS = (None, "transposed", *qc.FORMATS)
_CONFIRM_ORIENTATION = (
    *("alist", "alist-rows", "mtx", "dense", "csv", "coordinates", "coordinates-0"),
    *_BINARY_FORMATS,
)
_MAY_BE_LIFTED = (None, *qc.FORMATS, "csv", "npy", "npz", "mat", "xlsx")

_WRITERS: dict[str, Callable[[BinaryIO, StoredMatrix], None]] = {
    "alist": lambda file, stored: alist.write(file, stored.H),
    "mtx": lambda file, stored: mtx.write(file, stored.H),
    "dense": lambda file, stored: dense.write(file, stored.H),
    "csv": lambda file, stored: dense.write(file, stored.H, ","),
    "qc": qc.write,
    "npz": npz.write,
    "mat": mat.write,
}
WRITE_FORMATS = tuple(_WRITERS)
_HOLD_PUNCTURING = ("npz", "mat", "qc")
_EXTENSIONS = {f".{name}": name for name in _WRITERS} | {".txt": "dense", "": "alist"}


def read_matrix(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    lifting: int | None = None,
    variable: str | None = None,
    rank: texts.Rank | None = None,
) -> StoredMatrix:
    """The matrix in a file, whose format is found from its content unless `format` gives it.

    `rank` tells whether an alist with more rows than columns leaves any codeword. Without it, the
    orientation of such a file has to be given.
    """
    if format is not None:
        format = _known(format, READ_FORMATS)
    if lifting is not None:
        lifting = whole_number("lifting", lifting, 1)
    with reading(path), open(os.path.expanduser(path), "rb") as file:
        if os.fstat(file.fileno()).st_size > MAX_FILE_BYTES:
            raise _too_long()
        start = read_up_to(file, _START_BYTES)
        is_packed = start.startswith(_GZIP)
        kind = None if is_packed else _kind(start, format)
        data = start + read_up_to(file, MAX_FILE_BYTES)
        if len(data) > MAX_FILE_BYTES:
            raise _too_long()
        if is_packed:
            data = _unpacked(data)
            kind = _kind(data[:_START_BYTES], format)
        stored = _parse(data, kind, format, lifting, variable, rank)
    if format == "transposed":
        stored = StoredMatrix(sparse.csr_array(stored.H.T))
    m, n = stored.H.shape
    if m > n and not stored.is_ours and format not in _CONFIRM_ORIENTATION:
        advice = _turning_advice("qc" if lifting else format or stored.format or "dense")
        message = f"this matrix has more checks than bits: {m:,} rows and {n:,} columns. {advice}"
        warnings.warn(message, stacklevel=3)
    return stored


def _turning_advice(format: str) -> str:
    if format in ("rows", "rows-0"):
        return (
            "If each line lists the rows of one column, use format='columns' (--format columns), "
            "or 'columns-0' for rows counted from 0."
        )
    if format in ("dense", "coordinates"):
        return (
            "If it was saved transposed, use format='transposed' (--format transposed). If it is "
            "right, name its format, such as 'dense' or 'npy'."
        )
    return f"It was read as {format!r}. Are its rows and columns swapped?"


def _unpacked(data: bytes) -> bytes:
    """Measured first, so that a small file that expands too far takes no memory."""
    with damage_reported("gzip file"), gzip.open(io.BytesIO(data)) as file:
        while file.read(PIECE):
            if file.tell() > MAX_FILE_BYTES:
                raise _too_long()
        file.seek(0)
        return file.read()


def _known(format: object, formats: tuple[str, ...]) -> str:
    name = str(format).lower().removeprefix(".")
    if name not in formats:
        raise unknown("matrix format", format, formats)
    return name


def _too_long() -> LdpcError:
    return LdpcError(f"the file is too large: the limit is {MAX_FILE_BYTES:,} bytes.")


def _kind(start: bytes, format: str | None) -> str | None:
    """Which binary format a file has. None for text."""
    if format in _BINARY_FORMATS:
        return format
    for name, magic in (("npy", npy.MAGIC), ("npz", npz.MAGIC), ("pchk", pchk.MAGIC)):
        if start.startswith(magic):
            return name
    if mat.resembles(start):
        return "mat"
    refuse_foreign(start)
    if has_control_characters(decode_text(start)):
        raise LdpcError("this is neither text nor a whole .npy, .npz, .mat, .xlsx or .pchk.")
    return None


def _parse(
    data: bytes,
    kind: str | None,
    format: str | None,
    lifting: int | None,
    variable: str | None,
    rank: texts.Rank | None,
) -> StoredMatrix:
    if kind == "npz" and spreadsheet.resembles(data):
        kind = "xlsx"
    if lifting is not None and format not in _MAY_BE_LIFTED:
        raise LdpcError(f"lifting is for a quasi-cyclic base matrix, not for {format}.")
    if kind is None:
        return texts.read(decode_text(data), format, lifting, variable, rank)
    if kind == "xlsx":
        text = spreadsheet.as_text(data, variable)
        return texts.read(text, None if format == kind else format, lifting, None, rank)
    if format not in (kind, *_MEANINGS):
        raise LdpcError(f"this is a .{kind} file, and {format} is a format of text.")
    if variable is not None and kind not in ("npz", "mat"):
        raise LdpcError(f"variable picks one of a file's named arrays, and a .{kind} has none.")
    if kind == "pchk":
        if lifting is not None:
            raise LdpcError("lifting is for a quasi-cyclic base matrix, not for pchk.")
        return StoredMatrix(pchk.read(data))
    return _parse_arrays(io.BytesIO(data), kind, format, lifting, variable)


def _parse_arrays(
    file: io.BytesIO, kind: str, format: str | None, lifting: int | None, variable: str | None
) -> StoredMatrix:
    is_base = lifting is not None or format in qc.FORMATS
    if kind == "npy":
        array = npy.open_array(file)
    else:
        arrays = npz.Archive(file) if kind == "npz" else mat.open_workspace(file)
        if not is_base:
            return arrays.read(variable)
        if isinstance(arrays, npz.Archive) and arrays.sparse_layout():
            raise LdpcError(qc.NOT_SPARSE)
        array = arrays.open(arrays.choose(variable))
    if not is_base:
        return StoredMatrix(npy.matrix_of(array))
    matrix_shape(array.shape)
    check_entries("the base matrix", array.size)
    table = TextTable(Lines.of_array(array.load()))
    return qc.read(table, format if format in qc.FORMATS else None, lifting)


def write_matrix(
    path: str | os.PathLike[str], stored: StoredMatrix, format: str | None = None
) -> None:
    """Write a matrix file in `format`, or in the one that the extension stands for."""
    format = format_to_write(path, format)
    H = sparse.csr_array(stored.H)
    check_size(*H.shape, H.nnz)
    with replacing(path) as file:
        _WRITERS[format](file, stored._replace(H=H))
    if stored.is_punctured and format not in _HOLD_PUNCTURING:
        warnings.warn(
            f"{os.fspath(path)} holds H alone: the {format} format can't hold the puncturing, "
            "shortening or repetition. Save as .npz or .mat to keep it.",
            stacklevel=3,
        )


def format_to_write(path: str | os.PathLike[str], format: str | None) -> str:
    """`format`, checked, or the one that the extension stands for."""
    if format is not None:
        return _known(format, WRITE_FORMATS)
    if (format := _EXTENSIONS.get(Path(path).suffix.lower())) is None:
        raise LdpcError(
            f"cannot tell what to write from the extension of {os.fspath(path)}. Use .alist, "
            f".mtx, .qc, .npz, .mat, .txt or .csv, or name a format: {', '.join(WRITE_FORMATS)}."
        )
    return format
