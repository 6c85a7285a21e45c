"""Layered BP, and for the frames that it fails, the best of many tries under other weights."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldpckit import Code, Decoder, DecodeResult, OrderedStatistics, real_number, whole_number
from ldpckit.algorithms.candidates import Bits, Contest, Floats

Weights = NDArray[np.float64]

# A frame's retries come this many at a time. The first round that finds a codeword is its last.
_ROUND = 4
# The uniform weights under which OSD's first searches rank the bits. Later ones take a retry's.
_FIRST_RANKINGS = (1.0, 0.8)
# The beliefs of a failing frame swing, so OSD ranks the bits by their sum over these iterations.
_RANKING_ITERATIONS = 10
# Failed frames are retried in pieces of about this many values, which bounds the memory.
_PIECE = 1 << 20


class Ensemble:
    """Layered BP. Frames that fail are retried under random weights; the likeliest codeword wins.

    Each of up to `retries` retries runs `retry_iter` iterations, with every weight drawn from
    1 - spread to 1 + spread. With osd=2, up to `searches` ordered-statistics searches follow, which
    gains far more on short codes. More retries and searches give fewer errors, for more time.
    """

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

    def draw(
        self, code: Code, count: int, spread: float, rng: np.random.Generator
    ) -> NDArray[np.float64]:
        """A row of weights for each retry. Blind draws beat those that follow the cycle counts."""
        return rng.uniform(1 - spread, 1 + spread, (count, len(code.check_degrees)))

    def decode(self, llr: Floats, syndrome: Bits | None = None) -> DecodeResult:
        outcome = self._first.decode(llr, syndrome=syndrome)
        failed = np.flatnonzero(~outcome.converged)
        piece = max(16, _PIECE // llr.shape[1])
        for start in range(0, len(failed), piece):
            contest = Contest(llr, syndrome, outcome, failed[start : start + piece])
            for weights in self._rounds:
                self._retry_round(contest, weights)
            if self._osd is not None:
                for weights in self._rankings:
                    self._search(contest, self._osd, weights)
        return outcome

    def _retry_round(self, contest: Contest, weights: Weights) -> None:
        frames = contest.found_less_than(1)
        if len(frames) == 0:
            return
        llr, syndrome = contest.problems(frames)
        retried = self._retry.decode(llr, syndrome=syndrome, weights=weights[:, None])
        contest.outcome.iterations[frames] += retried.iterations.sum(axis=0)
        for attempt, met in enumerate(retried.converged):
            solved = frames[met]
            contest.outcome.converged[solved] = True
            won = contest.enter(solved, retried.bits[attempt, met])
            if contest.outcome.llr is not None and retried.llr is not None:
                contest.outcome.llr[solved[won]] = retried.llr[attempt, met][won]

    def _search(self, contest: Contest, osd: OrderedStatistics, weights: Weights) -> None:
        # A wrong word is seldom found twice, so a second finding settles a frame.
        frames = contest.found_less_than(2)
        if len(frames) == 0:
            return
        llr, syndrome = contest.problems(frames)
        ranking = llr
        if self._ranker is not None:
            summed = self._ranker.decode(llr, syndrome=syndrome, weights=weights).llr
            assert summed is not None
            ranking = np.where(np.isinf(llr), llr, summed)
        contest.enter_searched(frames, osd.search(llr, ranking, syndrome=syndrome))
