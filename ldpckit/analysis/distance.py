"""The minimum distance of a code."""

from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic

import numpy as np
from numpy.typing import NDArray

from ldpckit import progress
from ldpckit.analysis.brouwer_zimmermann import LowerBound
from ldpckit.analysis.stern import LowWeightSearch
from ldpckit.code.code import Code
from ldpckit.code.concatenated import require_code
from ldpckit.code.subcode import Subcode
from ldpckit.errors import real_number, whole_number

_TASK = "Searching for light words"
_LEAST_TRIALS = 50
_MOST_PAIRED = 10_000


@dataclass(frozen=True, eq=False)
class Distance:
    """`words` are those of weight `distance` that were found, over the columns of H.

    Unless `exact` says that it is proved, `distance` is only an upper bound.
    """

    distance: int
    exact: bool
    words: NDArray[np.uint8] = field(repr=False)


class _OutOfTime(Exception):
    pass


@progress.shown()
def minimum_distance(code: Code, *, seconds: float = 10, seed: int = 0) -> Distance:
    """The fewest ones among the bits sent, for any message but 0, or an upper bound on it.

    It searches random information sets (Stern, 1989) for `seconds`, and ends sooner if it can prove
    the result, which takes a small k or n - k. It always completes one set, however long that
    takes. The distance is 0 if puncturing makes two messages look alike.

    >>> from ldpckit import load_code
    >>> minimum_distance(load_code("bch:31:16"))
    Distance(distance=7, exact=True)
    """
    require_code(code, "minimum_distance")
    seconds = real_number("seconds", seconds, 0, 1e9)
    seed = whole_number("seed", seed, 0)
    start, may_stop = monotonic(), False

    def left() -> float:
        return start + seconds - monotonic()

    def poll() -> None:
        progress.report(_TASK, seconds - max(0, left()), seconds)
        if may_stop and left() <= 0:
            raise _OutOfTime

    search = LowWeightSearch(code._encoded if isinstance(code, Subcode) else code, poll)
    rng, bound_rng = np.random.default_rng(seed).spawn(2)
    bound = LowerBound(search, bound_rng)
    trials = last_new_word = 0
    planned_for = None
    with suppress(_OutOfTime):
        while True:
            _draw_set(search, rng, trials)
            search.set.try_all(1)
            trials, may_stop = trials + 1, True
            if search.set.k <= _MOST_PAIRED:
                search.set.try_all(2)
            search.set.collide()
            if search.collect():
                last_new_word = trials
            # The lighter the best word, the cheaper the proof, so the search goes first.
            settled = trials >= _LEAST_TRIALS + 2 * last_new_word
            if planned_for != search.weight and (settled or left() < 0.9 * seconds):
                planned_for = search.weight
                bound.try_within(left())
            if settled and bound.is_proved():
                break
            poll()
    search.collect()
    progress.report(_TASK, seconds, seconds)
    return Distance(search.weight, bound.is_proved(), search.words())


def _draw_set(search: LowWeightSearch, rng: np.random.Generator, trial: int) -> None:
    # Light words keep mostly to bits of low degree, so three sets in four make those the pivots.
    bias = (2, 1, 4, 0)[trial % 4]
    search.choose(rng.exponential(size=search.size) * search.degrees.astype(float) ** bias)
