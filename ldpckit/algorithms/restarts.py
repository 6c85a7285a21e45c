"""For the syndromes of quantum circuits: many short searches, each under other LLRs."""

from typing import Any

import numpy as np

from ldpckit import (
    Code,
    Decoder,
    DecodeResult,
    LdpcError,
    OrderedStatistics,
    real_number,
    whole_number,
)
from ldpckit.algorithms.candidates import BestWords, Bits, Indices, Llrs
from ldpckit.algorithms.flip_pairs import FlipPairs

# These were chosen on circuits of bivariate bicycle and surface codes.
_FIRST_SCALE, _RANKING_SCALE = 0.9, 0.8
_RANKING_ITERATIONS = 8
_WINDOW_PER_CHECK = 1.5
_PASSES = 16
# Failed frames are taken up in pieces of about this many values, which bounds the memory.
_PIECE = 1 << 22


class Restarts:
    """Layered min-sum, and then searches under perturbed LLRs. For quantum circuits' syndromes.

    A frame that hasn't converged after `max_iter` iterations is searched up to `searches` times,
    until the best word, or one as likely, has been found `agree` times. Each search but the first
    multiplies every LLR by a number from 1 - spread to 1 + spread, ranks the bits by a short run
    on those, and descends by ordered statistics of order 1 under the true LLRs. With `pairs`, no
    answer is less likely than a word of one or two faults.
    """

    ldpckit_revision = 1  # Raise it when the same options come to give other results.

    def __init__(
        self,
        code: Code,
        *,
        searches: int = 32,
        agree: int = 2,
        spread: float = 0.3,
        pairs: bool = False,
        seed: int = 0,
        max_iter: int = 8,
        soft_output: bool = True,
        threads: int | None = None,
    ) -> None:
        self._searches = whole_number("searches", searches, 1, 4096)
        self._agree = whole_number("agree", agree, 1, 4096)
        self._spread = real_number("spread", spread, 0, 0.99)
        self._seed = whole_number("seed", seed, 0)
        window = round(_WINDOW_PER_CHECK * code.H.shape[0])
        self._osd = OrderedStatistics(code, 1, window=window, passes=_PASSES, threads=threads)
        columns = Code(code.H)  # A plugin's frames lie over the columns of H.
        if not isinstance(pairs, bool | np.bool_):
            raise LdpcError(f"pairs must be true or false, not {pairs!r}.")
        self._pairs = FlipPairs(columns) if pairs else None

        def layered(**options: Any) -> Decoder:
            options |= {"check_rule": "min-sum", "precision": "int16", "threads": threads}
            return Decoder(columns, "bp", schedule="layered", **options)

        self._first = layered(max_iter=max_iter, scale=_FIRST_SCALE, soft_output=soft_output)
        self._ranker = layered(
            max_iter=_RANKING_ITERATIONS, scale=_RANKING_SCALE, soft_output="summed"
        )

    def decode(self, llr: Llrs, syndrome: Bits | None = None) -> DecodeResult:
        if syndrome is not None and (llr == llr[0]).all():
            llr = llr[:1]
        best = BestWords(llr, syndrome, self._first.decode(llr, syndrome=syndrome), ties=True)
        size, count = max(64, _PIECE // llr.shape[1]), len(best.cost)
        for frames in best.failed(size):
            self._settle(best, frames)
        if self._pairs is not None:
            for start in range(0, count, size):
                self._pairs.offer(best, np.arange(start, min(start + size, count)))
        return best.outcome

    def _settle(self, best: BestWords, frames: Indices) -> None:
        # All frames get the same draws, so that an answer doesn't depend on its batch.
        rng, columns = np.random.default_rng(self._seed), int(best.outcome.bits.shape[1])
        for search in range(self._searches):
            if len(frames := frames[best.times_found[frames] < self._agree]) == 0:
                return
            spread = self._spread if search else 0
            factors = rng.uniform(1 - spread, 1 + spread, columns).astype(np.float32)
            ranked = best.ranking(frames, self._ranker, factors=factors)
            best.outcome.iterations[frames] += ranked.iterations
            best.search(frames, self._osd, ranked.llr)
