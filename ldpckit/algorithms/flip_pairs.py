"""The likeliest word within two flips of the channel's decision, by looking up syndromes."""

import numpy as np
import scipy.sparse as sp

from ldpckit import Code
from ldpckit.algorithms.candidates import KNOWN_BIT, BestWords, Bits, Indices

# The low bits of a hash index a table that rules out most absent hashes without a binary search.
_FILTER = (1 << 18) - 1


class FlipPairs:
    """One of the flips lies in the first unmet check, and the rest of the syndrome names the other.

    A syndrome or a column is known by its hash, the XOR of 63 random bits for each of its checks.
    Equal columns form one class, and class 0, the empty column, stands for no second flip.
    """

    def __init__(self, code: Code) -> None:
        self._code, ones = code, code.H.tocoo()
        self._most_unmet = 2 * int(code.variable_degrees.max())
        self._of_check = np.random.default_rng(0).integers(2**63, size=ones.shape[0])
        of_column = np.zeros(ones.shape[1] + 1, np.int64)
        np.bitwise_xor.at(of_column, ones.col, self._of_check[ones.row])
        self._hashes, classes = np.unique(of_column, return_inverse=True)
        self._class_of = classes[:-1]
        self._by_class = np.argsort(classes)
        self._first_of_class = np.searchsorted(classes, np.unique(classes), sorter=self._by_class)
        self._may_exist = np.zeros(_FILTER + 1, np.bool_)
        self._may_exist[self._hashes & _FILTER] = True
        self._in_check = sp.csr_array(
            (ones.data.astype(np.bool_), (ones.row, classes[ones.col])),
            (ones.shape[0], len(self._hashes)),
        )

    def offer(self, best: BestWords, frames: Indices) -> None:
        """Offer each frame its likeliest such word, if it has one."""
        llr, syndrome = best.inputs(frames)
        unmet = self._code.syndrome(llr < 0)
        row, pair = self._pairs(unmet if syndrome is None else unmet ^ syndrome)
        if len(row) == 0:
            return
        sizes = np.pad(np.minimum(abs(llr), KNOWN_BIT), ((0, 0), (0, 1)))
        least = np.minimum.reduceat(sizes[:, self._by_class], self._first_of_class, axis=1)
        cost = least[row % len(llr), pair].sum(axis=0, dtype=np.float64)
        order = np.lexsort((cost, row))
        cheapest = order[np.unique(row[order], return_index=True)[1]]
        held = best.cost_held(frames[row[cheapest]])
        cheapest = cheapest[cost[cheapest] < np.minimum(held, KNOWN_BIT)]

        own = row[cheapest] % len(llr)
        words = llr[own] < 0
        for flip in pair[:, cheapest]:
            column = np.where(self._class_of == flip[:, None], sizes[own, :-1], np.inf).argmin(
                axis=1
            )
            words[np.arange(len(own)), column] ^= flip > 0
        best.offer(frames[row[cheapest]], words.view(np.uint8), cost[cheapest])

    def _pairs(self, unmet: Bits) -> tuple[Indices, Indices]:
        """Each pair of classes that has one of these syndromes: its row, and the two classes."""
        weights = unmet.sum(axis=1, dtype=np.int32)
        light = np.flatnonzero((weights > 0) & (weights <= self._most_unmet))
        checks = np.flatnonzero(unmet[light].view(np.bool_)) % unmet.shape[1]
        starts = np.cumsum(weights[light]) - weights[light]
        hashes = np.bitwise_xor.reduceat(self._of_check[checks], starts)
        first = self._in_check[checks[starts]]
        rest = hashes.repeat(np.diff(first.indptr)) ^ self._hashes[first.indices]
        tried = np.flatnonzero(self._may_exist[rest & _FILTER])
        second = np.searchsorted(self._hashes, rest[tried]) % len(self._hashes)
        found = self._hashes[second] == rest[tried]
        tried = tried[found]
        row = light[np.searchsorted(first.indptr, tried, "right") - 1]
        return row, np.stack([first.indices[tried], second[found]])
