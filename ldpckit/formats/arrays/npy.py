"""NumPy's .npy. Pickled objects are never loaded."""

import io
import math
import struct
import warnings
from typing import Any, Literal

import numpy as np
from numpy.lib import format as numpy_format

from ldpckit.errors import LdpcError
from ldpckit.formats.binary import StoredArray, Stream, read_exactly, read_up_to
from ldpckit.formats.limits import check_array_bytes, check_dense_size, check_size
from ldpckit.formats.stored import Matrix, from_entries, matrix_shape

MAGIC = b"\x93NUMPY"
HEADER_BYTES = 1024

_LONGEST_HEADER = 10_000
_MOST_AXES = 32


def open_any_array(stream: Stream) -> StoredArray:
    """The array that `stream` starts with, whatever its type."""
    if read_up_to(stream, len(MAGIC)) != MAGIC:
        raise LdpcError("this is no .npy file: it lacks the mark that starts one.")
    major = read_exactly(stream, 2)[0]
    length = int.from_bytes(read_exactly(stream, 2 if major == 1 else 4), "little")
    damaged = LdpcError("the .npy header is damaged.")
    if major not in (1, 2, 3) or length > _LONGEST_HEADER:
        raise damaged
    text = struct.pack("<I", length) + read_exactly(stream, length)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            shape, column_major, dtype = numpy_format.read_array_header_2_0(io.BytesIO(text))
    except Exception:  # The header is Python source, and parsing that can raise nearly anything.
        raise damaged from None
    if len(shape) > _MOST_AXES or any(type(size) is not int or size < 0 for size in shape):
        raise damaged
    if math.prod(filter(None, shape)) >= 1 << 56:
        raise LdpcError(f"the .npy header claims the shape {shape}, which is too large.")
    native = dtype.newbyteorder("=") if dtype.kind in "biufc" else dtype
    return StoredArray(stream, shape, dtype, native, column_major)


def obstacle(dtype: np.dtype[Any], allow_complex: bool) -> str | None:
    """Why an array of this type can't be read, in words that follow its name."""
    if dtype.hasobject:
        return (
            "holds pickled Python objects, which are never loaded. Save plain numbers, "
            "or a sparse matrix with scipy.sparse.save_npz"
        )
    if dtype.kind in ("biufc" if allow_complex else "biuf") and dtype.names is None:
        return None
    return f"holds {dtype}, not real numbers"


def open_array(stream: Stream, *, allow_complex: bool = False) -> StoredArray:
    """The array of numbers that `stream` starts with."""
    array = open_any_array(stream)
    if reason := obstacle(array.dtype, allow_complex):
        raise LdpcError(f"the array {reason}.")
    return array


def matrix_of(array: StoredArray) -> Matrix:
    """The parity-check matrix that a dense array holds. Its zeros are never all in memory."""
    m, n = matrix_shape(array.shape)
    check_dense_size(m, n)
    check_array_bytes(array.size * max(array.dtype.itemsize, array.stored_as.itemsize))
    places, values, start, ones = [], [], 0, 0
    for piece in array.pieces():
        found = np.flatnonzero(piece != 0)
        check_size(m, n, ones := ones + len(found))
        places.append(start + found)
        values.append(piece[found])
        start += len(piece)
    order: Literal["F", "C"] = "F" if array.column_major else "C"
    rows, columns = np.unravel_index(np.concatenate(places), (m, n), order)
    return from_entries((m, n), rows, columns, np.concatenate(values))


def header(shape: tuple[int, ...], dtype: np.dtype[Any]) -> bytes:
    """A header of fixed length, so that it can be filled in once the frames are counted."""
    fields = repr({"descr": dtype.str, "fortran_order": False, "shape": shape})
    length = HEADER_BYTES - len(MAGIC) - 4
    return MAGIC + struct.pack("<BBH", 1, 0, length) + fields.ljust(length - 1).encode() + b"\n"
