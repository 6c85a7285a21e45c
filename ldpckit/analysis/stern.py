"""Stern's search for a code's low-weight codewords, which keeps those that it meets."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ldpckit.analysis._information_set import InformationSet
from ldpckit.analysis.capacity import Floats
from ldpckit.code.algebra.circuit import Indices
from ldpckit.code.code import Code
from ldpckit.errors import LdpcError

MAX_ENTRIES = 500_000_000
MOST_WORDS = 10_000
_MOST_BYTES = 64 << 20
_MESSAGES_TRIED = 64


class LowWeightSearch:
    """Its columns are the punctured ones, and then one for each bit sent that isn't a known 0."""

    def __init__(self, code: Code, poll: Callable[[], None]) -> None:
        self._length = code.H.shape[1]
        sent = code.sent[~np.isin(code.sent, code.shortened)]
        punctured = np.setdiff1d(np.arange(self._length), np.append(sent, code.shortened))
        self._source, self._punctured = np.append(punctured, sent), len(punctured)
        H = _with_copies(code.H, self._source)
        if H.shape[0] * H.shape[1] > MAX_ENTRIES:
            raise LdpcError(
                f"the search for light words takes an H of up to {MAX_ENTRIES:,} entries, and this "
                f"one is {H.shape[0]:,} by {H.shape[1]:,}. Try a shorter code of the same family."
            )
        if code.k == 0:
            raise LdpcError(
                "this code has no word but 0, as its k is 0, and so it has no distance."
            )
        self.size = H.shape[1]
        self.degrees = code.variable_degrees[self._source]
        self.z = _symmetry(code)
        self.orbits: Indices = self._source // self.z if self.z > 1 else np.arange(self.size)
        self._found: set[bytes] = set()
        self._room = max(1, min(MOST_WORDS, _MOST_BYTES // self._length))
        # A long code that is easy to encode has far lighter words at hand than a search meets.
        words = _single_bits_encoded(code)
        weights = words[:, sent].sum(axis=1)
        self.weight = int(weights.min())
        self._keep(words[weights == self.weight])
        self.set = InformationSet(H, self._punctured, self.weight, poll)

    def choose(self, keys: Floats) -> Indices:
        """Make the columns with the highest keys the free ones, as far as H allows."""
        punctured = np.arange(self._punctured)
        order = self._punctured + np.argsort(keys[self._punctured :], kind="stable")
        return self.set.choose(np.append(punctured, order))

    def collect(self) -> bool:
        """Keep the words that were met, and their cyclic shifts. Says whether any is new."""
        taken = self.set.take()
        if len(taken) and self.set.best < self.weight:
            self.weight, self._found = self.set.best, set()
        words = np.zeros((len(taken), self._length), np.uint8)
        words[:, self._source] = taken
        return self._keep(words)

    def words(self) -> NDArray[np.uint8]:
        """Those of the least weight so far, over the columns of the code's own H."""
        joined = b"".join(sorted(self._found, reverse=True))
        return np.frombuffer(joined, np.uint8).reshape(-1, self._length).copy()

    def _keep(self, words: NDArray[np.uint8]) -> bool:
        before = len(self._found)
        for word in words:
            if len(self._found) < self._room and word.tobytes() not in self._found:
                for shift in range(min(self.z, self._room - len(self._found))):
                    self._found.add(np.roll(word.reshape(-1, self.z), shift, axis=1).tobytes())
        return len(self._found) > before


def _single_bits_encoded(code: Code) -> NDArray[np.uint8]:
    """The words, over H's columns, of some messages with a single one."""
    ones = np.unique(np.linspace(0, code.k - 1, _MESSAGES_TRIED).astype(int))
    whole = Code(code.H, sent=np.arange(code.H.shape[1]), shortened=code.shortened)
    return whole.encode(ones[:, None] == np.arange(code.k))


def _with_copies(H: "sp.csr_array[np.uint8]", source: Indices) -> "sp.csr_array[np.uint8]":
    """The columns `source` of H. One that stands again is a new bit, checked to equal the first."""
    _, first, which = np.unique(source, return_index=True, return_inverse=True)
    original = first[which]
    copies = np.flatnonzero(original != np.arange(len(source)))
    ones = H[:, source[first]].tocoo()
    added = H.shape[0] + np.arange(len(copies))
    rows = np.concatenate([ones.row, added, added])
    columns = np.concatenate([first[ones.col], original[copies], copies])
    shape = H.shape[0] + len(copies), len(source)
    return sp.csr_array((np.ones(len(rows), np.uint8), (rows, columns)), shape)


def _symmetry(code: Code) -> int:
    """The size of the blocks whose joint cyclic shift keeps every word's weight."""
    (rows, columns), z = code.H.shape, code.lifting
    if rows % z or columns % z:
        return 1
    uses = np.bincount(code.sent, minlength=columns)
    uses[code.shortened] = -1
    if uses.max() > 1 or np.ptp(uses.reshape(-1, z), axis=1).any():
        return 1
    # 5G's lifting holds even where checks are missing, and its symmetry doesn't.
    next_row, next_column = (np.roll(np.arange(n).reshape(-1, z), 1, 1) for n in (rows, columns))
    shifted = code.H[next_row.ravel()][:, next_column.ravel()]
    return 1 if (shifted - code.H).count_nonzero() else z
