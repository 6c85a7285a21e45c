"""What a matrix file holds, and the checks that every reader makes on the way there."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ldpckit.errors import LdpcError
from ldpckit.formats.limits import MAX_ONES, check_dense_size, check_size

Matrix: TypeAlias = "sparse.csr_array[np.uint8] | sparse.csr_matrix[np.uint8]"
Indices: TypeAlias = NDArray[np.integer[Any]]

# Our .npz and .mat files hold these beside H.
VERSION_KEY, VERSION = "ldpckit_format", 1

NOT_A_BIT = "is neither 0 nor 1, and a parity-check matrix holds nothing else."

# What people call a parity-check matrix, and a generator matrix.
NAME_OF_H = re.compile(r"^h[bxz]?(?![a-z])|^h_?(?:mat|sp|base)|pcm|parity|check", re.I)
_NAME_OF_G = re.compile(r"^g(?![a-z])|^g_?mat|^gen", re.I)


class StoredMatrix(NamedTuple):
    """A parity-check matrix, and its sent and shortened columns where the file gives them."""

    H: Matrix
    sent: Indices | None = None
    shortened: Indices | None = None
    lifting: int = 1
    """The size of H's circulants, for a writer that needs it."""
    format: str | None = None
    """Which format a text turned out to have, where it could have had several."""
    is_ours: bool = False
    """Whether ldpckit marked the file as its own, so that H is surely the right way round."""

    @property
    def is_punctured(self) -> bool:
        """Whether the bits sent are anything but H's columns, in order."""
        if self.shortened is not None and len(self.shortened):
            return True
        return self.sent is not None and not np.array_equal(self.sent, np.arange(self.H.shape[1]))

    def puncturing(self) -> dict[str, Indices]:
        """`sent` and `shortened`, spelled out."""
        shortened = np.asarray([] if self.shortened is None else self.shortened, np.int64)
        rest = np.setdiff1d(np.arange(self.H.shape[1]), shortened)
        return {"sent": rest if self.sent is None else self.sent, "shortened": shortened}


def from_positions(
    shape: tuple[int, int],
    rows: Indices,
    columns: Indices,
    line_of: Callable[[int], int] | None = None,
) -> Matrix:
    """The matrix with ones at these positions, counted from 0. `line_of` finds one in its file."""

    def refusal(index: int, complaint: str) -> LdpcError:
        where = f"line {line_of(index)}: " if line_of else ""
        return LdpcError(
            f"{where}the one in row {int(rows[index]) + 1}, column {int(columns[index]) + 1} "
            f"(counting from 1) {complaint}."
        )

    check_size(*shape, len(rows))
    outside = (rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])
    if outside.any():
        size = f"{shape[0]} rows and {shape[1]} columns"
        raise refusal(int(outside.argmax()), f"lies outside the matrix, which has {size}")
    places = rows.astype(np.int64) * shape[1] + columns.astype(np.int64)
    ordered = np.sort(places)
    if (repeated := ordered[1:] == ordered[:-1]).any():
        raise refusal(np.flatnonzero(places == ordered[repeated.argmax()])[1], "is listed twice")
    starts = np.searchsorted(ordered, np.arange(shape[0] + 1) * shape[1]).astype(np.int32)
    indices = (ordered % shape[1]).astype(np.int32)
    return sparse.csr_array((np.ones(len(indices), np.uint8), indices, starts), shape=shape)


def from_entries(
    shape: tuple[int, int], rows: Indices, columns: Indices, values: NDArray[Any]
) -> Matrix:
    """The matrix with these entries, each of which must be 0 or 1."""
    if not len(rows) == len(columns) == len(values):
        raise LdpcError("the sparse matrix is damaged: its indices and values differ in number.")
    ones = values == 1
    if (wrong := ~ones & (values != 0)).any():
        at = wrong.argmax()
        raise LdpcError(
            f"the entry in row {int(rows[at]) + 1}, column {int(columns[at]) + 1} (counting from "
            f"1) is {values[at]}, but a parity-check matrix holds only 0 and 1. If this is a "
            "quasi-cyclic base matrix, give Z with lifting= (--lifting)."
        )
    return from_positions(shape, rows[ones], columns[ones])


def from_dense(array: NDArray[Any]) -> Matrix:
    """The matrix of a two-dimensional array of 0s and 1s."""
    shape = matrix_shape(array.shape)
    check_dense_size(*shape)
    check_size(*shape, int(np.count_nonzero(array)))
    rows, columns = np.nonzero(array)
    return from_entries(shape, rows, columns, array[rows, columns])


def matrix_shape(shape: tuple[int, ...]) -> tuple[int, int]:
    """`shape`, if a matrix may have it."""
    if len(shape) != 2:
        raise LdpcError(f"a matrix has two axes, but this array has the shape {shape}.")
    check_size(shape[0], shape[1])
    return shape[0], shape[1]


def spread(starts: Indices, count: int) -> Indices:
    """For each entry of a compressed matrix of `count` rows or columns, the one that holds it."""
    starts = starts.astype(np.int64)
    in_range = (
        len(starts) == count + 1 and starts[0] == 0 <= starts.min() <= starts.max() <= MAX_ONES
    )
    if not in_range or (np.diff(starts) < 0).any():
        raise LdpcError(
            f"the sparse matrix is damaged: it needs {count + 1} pointers, rising from 0."
        )
    return np.repeat(np.arange(count, dtype=np.int32), np.diff(starts))


def as_whole(name: str, array: NDArray[Any]) -> Indices:
    """A stored list of whole numbers."""
    with np.errstate(all="ignore"):
        whole = array.ravel().astype(np.int64)
    if not ((whole == array.ravel()) & (whole > -(2**31)) & (whole < 2**31)).all():
        raise LdpcError(f"{name!r} must hold whole numbers, none of them too large for an index.")
    return whole


def as_indices(name: str, array: NDArray[Any]) -> Indices:
    """A stored list of rows, columns or sizes."""
    indices = as_whole(name, array)
    if (indices < 0).any():
        raise LdpcError(f"{name!r} holds a negative index.")
    return indices


def check_version(version: NDArray[Any]) -> None:
    """Refuse a file of ours that a later release wrote."""
    if version.size != 1 or version.item() != VERSION:
        raise LdpcError(
            f"this release reads {VERSION_KEY} {VERSION}, and the file has "
            f"{version.ravel()[:3].tolist()}. Upgrade ldpckit."
        )


def choose_array(
    shapes: Mapping[str, tuple[int, ...]], variable: str | None, likely: list[str], option: str
) -> str:
    """The array that `variable` names, or else the only one that is `likely`."""
    if variable is None and len(likely) == 1:
        return likely[0]
    if variable in shapes:
        return str(variable)
    if not shapes:
        raise LdpcError("the file holds no array of real numbers.")
    listing = ", ".join(
        f"{name!r} ({' by '.join(map(str, shape)) or 'a scalar'})"
        for name, shape in list(shapes.items())[:20]
    )
    problem = "it isn't clear which array is meant"
    if variable is not None:
        problem = f"there is no array of real numbers named {variable!r}"
    raise LdpcError(f"{problem}. Choose with {option} from: {listing}.")


def choose_matrix(
    shapes: Mapping[str, tuple[int, ...]], variable: str | None, unreadable: Mapping[str, str]
) -> str:
    """Which of a file's arrays is the parity-check matrix. `unreadable` says why others aren't."""
    likely = (
        [name for name in shapes if name == "H"]
        or [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
        or [name for name, shape in shapes.items() if math.prod(shape) > 1]
        or list(shapes)
    )
    # A matrix that is merely the last one left must not stand in for the one that was meant.
    others = [*unreadable, *(name for name in shapes if math.prod(shapes[name]) > 1)]
    if variable is not None:
        meant = [variable]
    elif likely == ["H"]:
        meant = []
    elif "H" in others:
        meant = ["H"]
    elif all(map(_NAME_OF_G.search, likely)):
        meant = [name for name in others if name not in likely]
    elif any(map(NAME_OF_H.search, likely)):
        meant = []
    else:
        meant = [name for name in unreadable if NAME_OF_H.search(name)]
    for name in meant:
        if name in unreadable:
            rest = ", ".join(map(repr, list(shapes)[:20]))
            advice = rest and f" If another is meant, choose with variable= (--variable): {rest}."
            raise LdpcError(f"{name!r} {unreadable[name]}.{advice}")
    return choose_array(shapes, variable, likely + meant, "variable= (--variable)")
