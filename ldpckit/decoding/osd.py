"""Ordered-statistics decoding (Fossorier and Lin, 1995), for frames that message passing fails."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit.code import checking
from ldpckit.code.code import Code
from ldpckit.code.concatenated import Bits, require_code
from ldpckit.decoding import inputs
from ldpckit.decoding.box_and_match import BoxAndMatch, Llrs
from ldpckit.errors import LdpcError, whole_number
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.osd import _osd
from ldpckit.kernels.threads import run_together, thread_count

# Some ten seconds a frame, and so hours for a curve.
_MOST_STEPS = 2e10
_STEPS_PER_THREAD = 1e6
# Frames are searched in pieces of about this many values, which bounds the memory.
_PIECE = 1 << 19
# A known bit outweighs all others, yet sums of costs stay exact enough in float64.
LARGEST_COST = 1e9


def checked_order(code: Code, order: object, window: int | None = None) -> int | None:
    """The option `osd`, refused if it is no order or would take too long on this code."""
    if order is None:
        return None
    order = whole_number("osd", order, 0, 3)
    if (steps := _steps(code, order, window)) > _MOST_STEPS:
        lower = [o for o in range(order) if _steps(code, o, window) <= _MOST_STEPS]
        advice = (
            f"Use osd={lower[-1]} or a lower order." if lower else "This code is too long for OSD."
        )
        raise LdpcError(
            f"OSD of order {order} takes about {steps:.0e} steps for each frame on this code, "
            f"so a run would take hours. {advice}"
        )
    return order


def _steps(code: Code, order: int, window: int | None) -> float:
    rows, columns = code.H.shape
    if window is not None:
        columns = min(columns, max(window, rows))
    elimination = rows * min(rows, columns) * columns / 128
    if elimination > _MOST_STEPS:
        return elimination
    candidates = sum(math.comb(min(code.k, columns), flips) for flips in range(order + 1))
    return elimination + candidates * (1 + code.rank / 8)


class OrderedStatistics:
    """Finds the most likely word within `order` flips of the most reliable independent bits.

    `order` is 0 to 3, and a frame takes an elimination and about k^order / order! tries. In its
    place give a `budget`, up to 65,536: that many likely patterns of flips are matched in pairs,
    which reaches order 4 and beyond in the time of a few tries for each.
    Several threads may call one object, and a frame's word is the same in any batch.

    Two options suit matrices with many more columns than rows. `window` leaves all but that many
    of the least reliable bits as guessed, unless more are needed to meet the checks. `passes`
    repeats the search from the best word so far, while that gains: at order 1 this finds most of
    what order 2 would, in a fraction of its time.

    >>> hamming = Code([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    >>> OrderedStatistics(hamming, 1).search([-4.0, -0.5, -3.0, -5.0, 3.0, -4.0, 2.0])
    array([1, 0, 1, 1, 0, 1, 0], dtype=uint8)
    """

    def __init__(
        self,
        code: Code,
        order: int | None = None,
        *,
        budget: int | None = None,
        window: int | None = None,
        passes: int = 1,
        threads: int | None = None,
    ) -> None:
        require_code(code, "OrderedStatistics")
        if (order is None) == (budget is None):
            raise LdpcError("OrderedStatistics needs an order or a budget, and not both.")
        order = 0 if order is None else whole_number("order", order, 0, 3)
        window = None if window is None else whole_number("window", window, 0)
        passes = whole_number("passes", passes, 1, 4096)
        if budget is not None and (window is not None or passes > 1):
            raise LdpcError("window and passes need a search with an order, in place of a budget.")
        checked_order(code, order, window)
        self._shape, threads = code.H.shape, thread_count(threads)
        self._searcher = (
            Reprocessing(code, order, threads, window, passes)
            if budget is None
            else BoxAndMatch(code, budget, threads)
        )

    def search(
        self,
        llr: ArrayLike,
        ranking: ArrayLike | None = None,
        *,
        syndrome: ArrayLike | None = None,
        runner_up: bool = False,
    ) -> Bits:
        """The likeliest word found for each frame. All arrays lie over the columns of H.

        `ranking` holds the beliefs that order the bits and give the first guess; by default `llr`.
        The leading axes of the three broadcast. A syndrome that no word meets gets all zeros.
        With `runner_up`, which needs a budget, a new first axis holds the best word and the second.
        """
        searcher = self._searcher
        if runner_up and not isinstance(searcher, BoxAndMatch):
            raise LdpcError("runner_up needs a search with a budget, in place of an order.")
        checks, columns = self._shape
        channel = _over_columns("llr", llr, columns)
        rows, targets, beliefs, leading = inputs.as_rows(
            channel,
            None if syndrome is None else inputs.as_syndrome(syndrome, checks),
            channel if ranking is None else _over_columns("ranking", ranking, columns),
            "a ranking",
        )
        assert beliefs is not None
        shape = (math.prod(leading), columns)
        rows, beliefs = np.broadcast_to(rows, shape), np.broadcast_to(beliefs, shape)
        words = np.empty((2 if runner_up else 1, *shape), np.uint8)
        size = max(64, _PIECE // columns)
        for start in range(0, shape[0], size):
            piece = slice(start, start + size)
            own = None if targets is None else targets[piece]
            if isinstance(searcher, BoxAndMatch):
                costs = rows[piece].clip(-LARGEST_COST, LARGEST_COST)
                words[:, piece] = searcher.best_two(costs, beliefs[piece], own)[: len(words)]
            else:
                words[0, piece] = searcher.search(rows[piece], beliefs[piece], own)[0]
        return words.reshape((2, *leading, columns) if runner_up else (*leading, columns))


def _over_columns(name: str, values: ArrayLike, columns: int) -> Llrs:
    array = checking.frames(name, values, columns, "one for each column of H")
    array = inputs.as_llr(array, columns, np.dtype(np.float32), name)
    inputs.refuse_nan(array, name)
    return array


class Reprocessing:
    """The search of `OrderedStatistics` with an order, on rows that have been checked."""

    def __init__(
        self, code: Code, order: int, threads: int, window: int | None = None, passes: int = 1
    ) -> None:
        columns = code.H.shape[1]
        self._search = order, columns if window is None else min(window, columns), passes
        self._threads = threads
        self._steps = _steps(code, order, window)
        self._open = np.delete(np.arange(columns), code.shortened)
        self._transposed = Graph.of(code.H[:, self._open].T.tocsr())

    def search(
        self, llr: Llrs, ranking: Llrs, syndrome: Bits | None
    ) -> tuple[Bits, NDArray[np.bool_]]:
        """A word for each frame, and whether there is one: no word meets an impossible syndrome."""
        frames, columns = ranking.shape
        if shortened := len(self._open) < columns:
            llr, ranking = llr.take(self._open, axis=1), ranking.take(self._open, axis=1)
        if syndrome is None:
            syndrome = np.zeros((frames, self._transposed.columns), np.uint8)
        batch = _osd.OsdBatch(
            self._transposed,
            *self._search,
            np.clip(llr, -LARGEST_COST, LARGEST_COST, order="C"),
            np.ascontiguousarray(ranking),
            syndrome,
        )
        threads = min(self._threads, frames, int(frames * self._steps / _STEPS_PER_THREAD))
        run_together(batch.work, threads, batch.stop)
        words = batch.words
        words[~batch.found] = 0
        if shortened:
            words = np.zeros((frames, columns), np.uint8)
            words[:, self._open] = batch.words
        return words, batch.found
