"""Turns what a caller passes into clean arrays, or says what is wrong with it."""

from typing import Any, TypeVar

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats.limits import MAX_COLUMNS, MAX_ONES, MAX_ROWS

Scalar = TypeVar("Scalar", bound=np.generic)


def frozen(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """A copy of a 1-D array that nobody can make writeable again."""
    return np.frombuffer(array.tobytes(), dtype=array.dtype)


def binary_matrix(H: Any) -> "sp.csr_array[np.uint8]":
    """A new CSR matrix with the ones of `H`, in order."""
    if not sp.issparse(H):
        H = as_numbers("H", H)
    if H.ndim != 2:
        raise LdpcError(
            f"H must have two axes, a row for each check and a column for each bit, "
            f"but its shape is {H.shape}."
        )
    if H.shape[1] == 0:
        raise LdpcError(f"H needs at least one column, but its shape is {H.shape}.")
    _check_size("rows", H.shape[0], MAX_ROWS)
    _check_size("columns", H.shape[1], MAX_COLUMNS)
    if sp.issparse(H):
        rows, columns = _sparse_ones(H)
    else:
        _check_size("entries other than 0", int(np.count_nonzero(H)), MAX_ONES)
        rows, columns = np.nonzero(H)
        _check_entries(rows, columns, H[rows, columns])
    indptr = np.searchsorted(rows, np.arange(H.shape[0] + 1)).astype(np.int32)
    ones = np.ones(len(columns), np.uint8)
    return sp.csr_array((ones, columns.astype(np.int32), indptr), shape=H.shape)


def column_list(
    name: str, columns: Any, count: int, what: str = "columns of H"
) -> NDArray[np.intp]:
    """`columns` as a new array of numbers of the `count` columns of a matrix."""
    array = as_numbers(name, list(columns) if isinstance(columns, set | frozenset) else columns)
    if array.ndim != 1:
        raise LdpcError(f"{name} must be a flat list of columns, but its shape is {array.shape}.")
    if array.dtype.kind == "b" and array.size:
        raise LdpcError(
            f"{name} must list column numbers, not True and False. "
            "For a mask, pass numpy.flatnonzero(mask)."
        )
    valid = (array.real >= 0) & (array.real < count) & (array == np.floor(array.real))
    if not valid.all():
        place = int(np.argmin(valid))
        raise LdpcError(
            f"{name}[{place}] is {array[place]}, but the {what} are numbered from 0 to {count - 1}."
        )
    return array.real.astype(np.intp)


def frames(name: str, bits: ArrayLike, length: int, meaning: str) -> NDArray[Any]:
    """`bits` as an array whose last axis has `length` entries. The values aren't looked at."""
    array = as_numbers(name, bits)
    if array.ndim == 0 or array.shape[-1] != length:
        advice = " Transpose it." if array.ndim == 2 and array.shape[0] == length else ""
        raise LdpcError(
            f"{name} must have {length} bits ({meaning}) on the last axis, "
            f"but the shape is {array.shape}.{advice}"
        )
    return array


def check_bits(name: str, array: NDArray[Any]) -> None:
    """Refuse the first entry that is neither 0 nor 1."""
    if array.dtype != np.uint8 or array.max(initial=0) > 1:
        refuse_first(name, array, (array != 0) & (array != 1), "a bit must be 0 or 1")


def refuse_first(name: str, array: NDArray[Any], wrong: NDArray[np.bool_], rule: str) -> None:
    """Name the first entry that is `wrong`, and the rule that it breaks."""
    if wrong.any():
        place = np.unravel_index(np.argmax(wrong), array.shape)
        index = f"[{', '.join(map(str, place))}]" if place else ""
        raise LdpcError(f"{name}{index} is {array[place]}, but {rule}.")


def as_bits(name: str, bits: ArrayLike) -> NDArray[np.uint8]:
    """0s and 1s of any shape and type as uint8, which may be the caller's own array."""
    array = as_numbers(name, bits)
    check_bits(name, array)
    return array if array.dtype == np.uint8 else np.asarray(array != 0).view(np.uint8)


def as_numbers(name: str, value: Any) -> NDArray[Any]:
    """`value` as an array of numbers of any type."""
    try:
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
        if array.dtype.kind == "O" and array.ndim:
            array = np.array(array.tolist())
    except ValueError:
        raise LdpcError(f"the rows of {name} differ in length; they must be alike.") from None
    if array.dtype.kind not in "biufc":
        found = "text" if array.dtype.kind in "SU" else f"a {type(value).__name__} of other things"
        if array.ndim == 0 and array.dtype.kind == "O":
            found = f"of type {type(value).__name__}"
        advice = " For a name or a file, use load_code." if name == "H" and not array.ndim else ""
        raise LdpcError(f"{name} must be an array of numbers, but it is {found}.{advice}")
    return array


def _check_size(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise LdpcError(f"H has {count:,} {what}, and the limit is {limit:,}.")


def _sparse_ones(H: Any) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    entries = H.tocoo(copy=True)
    stored = entries.data != 0
    _check_size("entries other than 0", int(np.count_nonzero(stored)), MAX_ONES)
    rows, columns = entries.row[stored].astype(np.int64), entries.col[stored].astype(np.int64)
    places = rows * H.shape[1] + columns
    order = np.argsort(places, kind="stable")
    rows, columns = rows[order], columns[order]
    _check_entries(rows, columns, entries.data[stored][order])
    # SciPy would add these up, to 2 or True; over GF(2) they would cancel.
    if (twice := np.flatnonzero(np.diff(places[order]) == 0)).size:
        raise LdpcError(
            f"H[{rows[twice[0]]}, {columns[twice[0]]}] is stored more than once, and could "
            "mean 0 or 1. Store each one of H once."
        )
    return rows, columns


def _check_entries(rows: NDArray[np.intp], columns: NDArray[np.intp], values: NDArray[Any]) -> None:
    if (wrong := np.flatnonzero(values != 1)).size:
        first = wrong[0]
        raise LdpcError(
            f"H[{rows[first]}, {columns[first]}] is {values[first]}, but every entry of H "
            "must be 0 or 1. Only binary codes are supported."
        )
