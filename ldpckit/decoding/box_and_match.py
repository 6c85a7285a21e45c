"""Ordered statistics on a budget: the likeliest patterns of flips, whatever their order."""

import heapq
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.code.code import Code
from ldpckit.code.concatenated import Bits
from ldpckit.errors import whole_number
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.osd import _box_and_match
from ldpckit.kernels.threads import run_together

Llrs = NDArray[np.float32]

_LARGEST_BUDGET = 1 << 16
_STEPS_PER_THREAD = 1e5


class Patterns(NamedTuple):
    """Pattern i is pattern `parent[i]` with one more flip, at `place[i]`. Pattern 0 is empty."""

    parent: NDArray[np.int32]
    place: NDArray[np.int32]


@lru_cache(32)
def likeliest_patterns(count: int, places: int, first_rank: int) -> Patterns:
    """The `count` patterns with the least sum of ranks, where place p has rank `first_rank` + p.

    A bit's reliability grows about in step with its rank (Duffy, 2021), so one list serves every
    frame, and the scale of the beliefs doesn't matter.
    """
    listed = [(0, 0)]
    waiting = [(first_rank, 0, 0)] if places else []
    while waiting and len(listed) < count:
        total, parent, place = heapq.heappop(waiting)
        if place + 1 < places:
            # The last flip moves on, or one more follows it. That reaches each pattern once.
            heapq.heappush(waiting, (total + 1, parent, place + 1))
            heapq.heappush(waiting, (total + first_rank + place + 1, len(listed), place + 1))
        listed.append((parent, place))
    return Patterns(*np.array(listed, np.int32).T.copy())


class BoxAndMatch:
    """The search of `OrderedStatistics` with a budget, on rows that have been checked."""

    def __init__(self, code: Code, budget: object, threads: int) -> None:
        self._budget = whole_number("budget", budget, 1, _LARGEST_BUDGET)
        self._threads = threads
        self._open = np.delete(np.arange(code.H.shape[1]), code.shortened)
        self._graph = Graph.of(code.H[:, self._open].tocsr())
        # With as many keys as patterns, a pattern meets about one other.
        self._window = min(self._budget.bit_length() - 1, code.rank)
        self._places = code.k + self._window
        self._first_rank = code.rank - self._window + 1

    def best_two(self, llr: Llrs, ranking: Llrs, syndrome: Bits | None) -> Bits:
        """(2, frames, columns). `llr` must be finite."""
        if syndrome is None:
            syndrome = np.zeros((len(llr), self._graph.checks), np.uint8)
        batch = _box_and_match.MatchingBatch(
            self._graph,
            likeliest_patterns(self._budget, self._places, self._first_rank),
            self._window,
            llr.take(self._open, axis=1),
            ranking.take(self._open, axis=1),
            syndrome,
        )
        steps = len(llr) * (self._budget + self._graph.checks * self._graph.columns)
        threads = min(self._threads, len(llr), int(steps / _STEPS_PER_THREAD))
        run_together(batch.work, threads, batch.stop)
        if len(self._open) == llr.shape[1]:
            return batch.words
        words = np.zeros((2, *llr.shape), np.uint8)
        words[..., self._open] = batch.words
        return words
