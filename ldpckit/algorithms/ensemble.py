"""Layered BP, and for the frames that it fails, the best of many tries under other weights."""

from typing import Any

import numpy as np

from ldpckit import Code, Decoder, DecodeResult, OrderedStatistics, real_number, whole_number
from ldpckit.algorithms.candidates import BestWords, Bits, Floats, Indices, Llrs, cost_of

# A frame's retries come this many at a time. The first round that finds a codeword is its last.
_ROUND = 4
# The uniform weights under which OSD's first searches rank the bits. Later ones take a retry's.
_FIRST_RANKINGS = (1.0, 0.8)
_RANKING_ITERATIONS = 10
# Failed frames are retried in pieces of about this many values, which bounds the memory.
_PIECE = 1 << 20


class Ensemble:
    """Layered BP. Frames that fail are retried under random weights; the likeliest codeword wins.

    Each of up to `retries` retries runs `retry_iter` iterations, with every weight drawn from
    1 - spread to 1 + spread. With osd=2, up to `searches` ordered-statistics searches follow, which
    gains far more on short codes. More retries and searches give fewer errors, for more time.
    """

    ldpckit_revision = 1  # Raise it when the same options come to give other results.

    def __init__(
        self,
        code: Code,
        *,
        retries: int = 32,
        retry_iter: int = 30,
        spread: float = 0.5,
        osd: int | None = None,
        searches: int = 4,
        seed: int = 0,
        max_iter: int = 60,
        check_rule: str = "sum-product",
        scale: float = 1.0,
        offset: float = 0.0,
        precision: str = "float32",
        step: float | None = None,
        soft_output: bool = True,
        threads: int | None = None,
    ) -> None:
        retries = whole_number("retries", retries, 0, 4096) if max_iter else 0
        searches = whole_number("searches", searches, 1, 4096)
        order = None if osd is None else whole_number("osd", osd, 0, 3)
        self._osd = None if order is None else OrderedStatistics(code, order, threads=threads)
        columns = Code(code.H)  # A plugin's frames lie over the columns of H.

        def layered(iterations: int, **options: Any) -> Decoder:
            rule = {"check_rule": check_rule, "scale": scale, "offset": offset}
            options |= rule | {"precision": precision, "step": step, "threads": threads}
            return Decoder(columns, "bp", schedule="layered", max_iter=iterations, **options)

        self._first = layered(max_iter, soft_output=soft_output)
        self._retry = layered(whole_number("retry_iter", retry_iter, 1), soft_output=soft_output)
        self._ranker = None
        if max_iter and order is not None:
            iterations = min(_RANKING_ITERATIONS, max_iter)
            self._ranker = layered(iterations, early_stop=False, soft_output="summed")

        rng = np.random.default_rng(whole_number("seed", seed, 0))
        drawn = self.draw(code, max(retries, searches), real_number("spread", spread, 0, 1), rng)
        uniform = [np.full(drawn.shape[1], weight) for weight in _FIRST_RANKINGS]
        self._rounds = [drawn[:retries][r : r + _ROUND] for r in range(0, retries, _ROUND)]
        self._rankings = [*uniform, *drawn][:searches]

    def draw(self, code: Code, count: int, spread: float, rng: np.random.Generator) -> Floats:
        """A row of weights for each retry. Blind draws beat those that follow the cycle counts."""
        return rng.uniform(1 - spread, 1 + spread, (count, len(code.check_degrees)))

    def decode(self, llr: Llrs, syndrome: Bits | None = None) -> DecodeResult:
        best = BestWords(llr, syndrome, self._first.decode(llr, syndrome=syndrome))
        for frames in best.failed(max(16, _PIECE // llr.shape[1])):
            for weights in self._rounds:
                if len(unsolved := frames[best.times_found[frames] == 0]):
                    self._retry_round(best, unsolved, weights)
            if self._osd is not None:
                self._search(best, frames, self._osd)
        return best.outcome

    def _retry_round(self, best: BestWords, frames: Indices, weights: Floats) -> None:
        llr, syndrome = best.inputs(frames)
        retried = self._retry.decode(llr, syndrome=syndrome, weights=weights[:, None])
        best.outcome.iterations[frames] += retried.iterations.sum(axis=0)
        for attempt, met in enumerate(retried.converged):
            solved, words = frames[met], retried.bits[attempt, met]
            best.outcome.converged[solved] = True
            won = best.offer(solved, words, cost_of(words, llr[met]))
            if best.outcome.llr is not None and retried.llr is not None:
                best.outcome.llr[solved[won]] = retried.llr[attempt, met][won]

    def _search(self, best: BestWords, frames: Indices, osd: OrderedStatistics) -> None:
        for weights in self._rankings:
            # A wrong word is seldom found twice, so a second finding settles a frame.
            if len(frames := frames[best.times_found[frames] < 2]):
                ranking = best.ranking(frames, self._ranker, weights).llr if self._ranker else None
                best.search(frames, osd, ranking)
