"""Between the bits that are sent and the columns of H."""

from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldpckit.code.code import Code
from ldpckit.errors import LdpcError

Runs = list[tuple[Any, Any]]


class ColumnMap:
    """Undoes a code's puncturing, repetition and shortening, and does them again."""

    def __init__(self, code: Code) -> None:
        self._sent = code.sent
        self._shortened = code.shortened
        self._columns = code.H.shape[1]
        self.is_identity = len(self._shortened) == 0 and np.array_equal(
            self._sent, np.arange(self._columns)
        )

    @cached_property
    def _rounds(self) -> list[Runs]:
        """Round r takes the bits that are the r-th copy of their column to that column."""
        order = np.argsort(self._sent, kind="stable")
        copy = np.arange(len(order)) - np.searchsorted(self._sent[order], self._sent[order])
        rounds = np.split(order[np.argsort(copy, kind="stable")], np.cumsum(np.bincount(copy))[:-1])
        return [_runs(bits, self._sent[bits]) for bits in rounds]

    def to_columns(self, llr: NDArray[np.float32]) -> NDArray[np.float32]:
        """0 for a punctured column, the sum for a repeated one, and +inf for a shortened one."""
        full = np.zeros((len(llr), self._columns), np.float32)
        first, *repeats = self._rounds
        for source, target in first:
            full[:, target] = llr[:, source]
        with np.errstate(over="ignore", invalid="ignore"):
            for source, target in chain(*repeats):
                full[:, target] += llr[:, source]
        full[:, self._shortened] = np.inf
        if repeats and np.isnan(full).any():
            frame, column = np.argwhere(np.isnan(full))[0]
            raise LdpcError(
                f"frame {frame} has both +inf and -inf for column {column}, which is sent twice."
            )
        return full

    def to_sent(self, rows: NDArray[Any]) -> NDArray[Any]:
        """The entries of the columns that are sent, in order."""
        return rows if self.is_identity else take_columns(rows, self._sent)


def take_columns(rows: NDArray[Any], columns: NDArray[np.intp]) -> NDArray[Any]:
    """A C-contiguous copy of `rows[..., columns]`."""
    taken = np.empty((*rows.shape[:-1], len(columns)), rows.dtype)
    for source, target in _runs(columns, np.arange(len(columns))):
        taken[..., target] = rows[..., source]
    return taken


def _runs(source: NDArray[np.intp], target: NDArray[np.intp]) -> Runs:
    """Two index arrays as a few pairs of slices if they allow it, which copy ten times faster."""
    breaks = np.flatnonzero((np.diff(source) != 1) | (np.diff(target) != 1)) + 1
    if len(breaks) >= len(source) // 32:
        return [(source, target)]
    return [
        (slice(source[a], source[b - 1] + 1), slice(target[a], target[b - 1] + 1))
        for a, b in zip([0, *breaks], [*breaks, len(source)], strict=True)
    ]
