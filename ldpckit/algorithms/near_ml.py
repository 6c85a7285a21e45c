"""Message passing, a test of its word against the channel, and searches for a likelier word.

A likelier word is of one of two kinds. A distant one is about as probable as in a random code, for
which there is a random-coding bound, and searches under new rankings look for it. A neighbour
differs by a low-weight codeword, and a search around the word itself finds it.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ldpckit import Code, Decoder, DecodeResult, OrderedStatistics
from ldpckit.algorithms import candidates
from ldpckit.algorithms.candidates import KNOWN_BIT, Bits, Flags, Floats, Indices, Llrs, cost_of

# The constants down to _DENSE were set by trial on simulated frames, and derive from no theory.
# Those trials weren't recorded. To fit one again, compare the errors and the time at other values
# of it, as tests/benchmarks/ensemble.py describes.
# The budget of each round's search for a distant word. That for a neighbour has a quarter of it.
_BUDGETS = (128, 512, 1024, 2048, 4096, 8192, 8192, *[16384] * 4, *[32768] * 5)
# Up to this many bits, a search is cheaper than more than these iterations.
_SHORT, _ITERATIONS = 300, 12
# What a longer code may spend on a frame: edges visited by retries, and words of H eliminated.
_MOST_EDGES, _MOST_WORDS = 3e7, 2e8
# A word that message passing finds quickly is accepted with no search below this bound. A very
# short code never gets there, and takes a share of the least bound that it can have.
_ACCEPT, _ACCEPT_SHARE = -11.0, 0.33
# Distant words are ruled out below this bound. Each finding of the word raises it by the step over
# the size of the code, since a search covers less of a larger one.
_STOP, _STOP_STEP = -9.0, 190.0
# From this size on, a sparse code has distant more low-cost words than a random one. A wrong one is
# seldom found twice.
_LARGE = 100
# `converged` needs a word this many times as likely as the next one found, and a lower bound than
# the best word in pure noise has.
_ODDS, _BOUND_IN_NOISE = 7, 1.0
# The denser the code, the more its messages count the same evidence twice. So the rankings weigh
# a check by this over the mean column weight, which is taken as at least the second. Above the
# third, every other round ranks by the channel alone.
_RHO_TIMES_DEGREE, _SPARSE, _DENSE = 3.6, 4, 5
# Chernoff's parameter. Any value gives a bound, so the LLRs needn't be true to scale.
_FACTORS = np.array([1 / 16, 1 / 4, 1 / 2, 1, 2, 4, 16], np.float32)
# Frames are decoded in pieces of about this many values, which bounds the memory.
_PIECE = 1 << 20


class _Round(NamedTuple):
    distant: OrderedStatistics
    near: OrderedStatistics
    weights: Floats | None  # of the message passing that ranks the bits; None for the channel's


class NearML:
    """As close to maximum likelihood as a fixed budget allows, on any short code.

    A word from layered BP stands only if the channel makes a better one very unlikely. Otherwise up
    to 16 rounds of ordered statistics follow. `converged` marks the words that it is confident of.
    A code of thousands of bits gets fewer rounds, or only the retries of `ensemble`.
    """

    ldpckit_revision = 1  # Raise it when the same options come to give other results.

    def __init__(self, code: Code, *, threads: int | None = None) -> None:
        plain = Code(code.H)  # A plugin's frames lie over the columns of H.
        layered: dict[str, Any] = {"schedule": "layered", "max_iter": _ITERATIONS}
        if code.H.shape[1] - len(code.shortened) <= _SHORT:
            algo, options = "bp", layered
        else:
            edges_of_a_retry = max(1, 30 * code.H.nnz)
            algo, options = "ensemble", {"retries": min(32, int(_MOST_EDGES / edges_of_a_retry))}
        self._first = Decoder(plain, algo, soft_output=False, threads=threads, **options)
        self._rounds = _rounds(code, threads)
        if self._rounds:
            self._ranker = Decoder(plain, "bp", soft_output="summed", threads=threads, **layered)
            self._log_syndromes = code.rank * math.log(2)
            self._accept = max(_ACCEPT, -_ACCEPT_SHARE * self._log_syndromes)
            size = max(1, min(code.k, code.rank, code.n - code.k))
            self._stop_step, self._least_found = _STOP_STEP / size, 1 if size < _LARGE else 2

    def decode(self, llr: Llrs, syndrome: Bits | None = None) -> DecodeResult:
        result = self._first.decode(llr, syndrome=syndrome)
        if not self._rounds:
            return result
        size = max(16, _PIECE // llr.shape[1])
        for start in range(0, len(llr), size):
            piece = slice(start, start + size)
            rows = llr[piece].clip(-KNOWN_BIT, KNOWN_BIT)
            cost = np.where(result.converged[piece], cost_of(result.bits[piece], rows), np.inf)
            # A word that took long is suspect too, where searches are cheap enough to ask.
            slow = (result.iterations[piece] > _ITERATIONS) & (len(self._rounds) == len(_BUDGETS))
            # Most words pass with the LLRs as they are, which saves trying the other factors.
            bound = cost + _log_sum(rows, 1.0) - self._log_syndromes
            if len(own := np.flatnonzero(slow | (bound >= self._accept))):
                frames = start + own
                targets = None if syndrome is None else syndrome[frames]
                best = _TwoBest(
                    rows[own], targets, result.bits[frames], cost[own], self._log_syndromes
                )
                self._settle(best, np.flatnonzero(slow[own] | (best.bound() >= self._accept)))
                result.bits[frames] = best.outcome.bits
                result.converged[frames] = best.is_confident()
                result.iterations[frames] += best.outcome.iterations
        return result

    def _settle(self, best: "_TwoBest", frames: Indices) -> None:
        """Search until no likelier word is to be expected, or the rounds are over."""
        for distant, near, weights in self._rounds:
            if len(frames) == 0:
                return
            if len(open_ := frames[self._may_miss_distant(best, frames)]):
                ranking = None
                if weights is not None:
                    ranked = best.ranking(open_, self._ranker, weights)
                    best.outcome.iterations[open_] += ranked.iterations
                    ranking = ranked.llr
                best.search_two(open_, distant, ranking, counts=True)
            frames = frames[best.has_solution[frames]]
            going = self._may_miss_distant(best, frames)
            if len(rest := frames[~going]):
                going[~going] = best.search_two(rest, near, best.around(rest), counts=False)
            frames = frames[going]
        best.outcome.converged[frames] = False

    def _may_miss_distant(self, best: "_TwoBest", frames: Indices) -> Flags:
        found = best.times_found[frames]
        return (best.bound(frames) >= _STOP + self._stop_step * found) | (found < self._least_found)


def _rounds(code: Code, threads: int | None) -> list[_Round]:
    """As many rounds as the code can afford, which may be none."""
    checks, columns = code.H.shape[0], code.H.shape[1] - len(code.shortened)
    words_of_a_round = max(1, 2 * checks * min(checks, columns) * columns / 128)
    count = int(_MOST_WORDS / words_of_a_round)
    if count == 0:
        return []
    # A shorter list would save little beside the elimination, and a longer one find nothing new.
    least, most = 1 << (columns**2 // 256).bit_length(), 256 << min(code.k, code.rank) // 4
    budgets = [min(max(budget, least), most, _BUDGETS[-1]) for budget in _BUDGETS[:count]]
    search = cache(lambda budget: OrderedStatistics(code, budget=budget, threads=threads))
    degree = code.H.nnz / code.H.shape[1]
    rho = _RHO_TIMES_DEGREE / max(_SPARSE, degree)
    drawn = rho * np.random.default_rng(0).uniform(0.5, 1.5, (len(budgets), checks))
    drawn[0] = rho
    return [
        _Round(search(it), search(it // 4), None if degree > _DENSE and i % 2 == 0 else drawn[i])
        for i, it in enumerate(budgets)
    ]


def _log_sum(llr: Llrs, factor: float) -> Floats:
    """The log of the sum of exp(-factor * cost) over all strings of bits."""
    terms = abs(llr)
    terms *= -factor
    np.exp(terms.clip(-20, 0, terms), terms)
    terms += 1
    return np.asarray(np.log(terms, terms).sum(axis=-1), np.float64)


class _TwoBest(candidates.BestWords):
    """Keeps the cost of the runner-up too. `outcome.converged` says that a search has ended."""

    def __init__(
        self, llr: Llrs, syndrome: Bits | None, words: Bits, cost: Floats, log_syndromes: float
    ) -> None:
        self.has_solution, ended = np.ones((2, len(llr)), np.bool_)
        outcome = DecodeResult(bits=words, iterations=np.zeros(len(llr), np.int32), converged=ended)
        with_known = np.where(abs(llr) < KNOWN_BIT, llr, np.copysign(np.inf, llr))
        super().__init__(with_known, syndrome, outcome, ties=True)
        self.cost, self.times_found = cost, np.isfinite(cost).astype(np.intp)
        self._second_cost = np.full(len(llr), np.inf)
        self._log_sums = np.stack([_log_sum(llr, it) for it in _FACTORS], axis=1) - log_syndromes

    def bound(self, frames: Indices | slice = slice(None)) -> Floats:
        """The log of how many words of a random code would cost no more, by Chernoff's bound."""
        return np.asarray((self.cost[frames, None] * _FACTORS + self._log_sums[frames]).min(axis=1))

    def is_confident(self) -> Flags:
        stands_alone = self._second_cost >= self.cost + math.log(_ODDS)
        has_ended = self.has_solution & self.outcome.converged
        return np.asarray(has_ended & stands_alone & (self.bound() < _BOUND_IN_NOISE))

    def around(self, frames: Indices) -> Llrs:
        """A ranking that guesses the word itself, and trusts least what the channel disputes.

        The errors that the word shares with a neighbour then need no flips.
        """
        signs = 1 - 2 * self.outcome.bits[frames].astype(np.float32)
        support = signs * self._llr[frames].clip(-KNOWN_BIT, KNOWN_BIT)
        support -= support.min(axis=1, keepdims=True)
        return np.asarray(signs * (support + np.float32(1e-3)))

    def search_two(
        self, frames: Indices, osd: OrderedStatistics, ranking: Llrs | None, *, counts: bool
    ) -> Flags:
        """Offer the best two words that `osd` finds. Says which frames got a better word."""
        llr, syndrome = self.inputs(frames)
        two_best = osd.search(llr, ranking, syndrome=syndrome, runner_up=True)
        costs, before = np.stack([cost_of(words, llr) for words in two_best]), self.cost[frames]
        # No word may meet the syndrome, or keep the known bits.
        solved = candidates.is_solution(two_best[0], syndrome) & (costs[0] < KNOWN_BIT)
        self.has_solution[frames] = solved
        costs[:, ~solved] = np.inf
        for words, cost, is_counted in zip(two_best, costs, (counts, False), strict=True):
            is_other = (words != self.outcome.bits[frames]).any(axis=1)
            loser = np.where(is_other, np.maximum(cost, self.cost[frames]), np.inf)
            self._second_cost[frames] = np.minimum(self._second_cost[frames], loser)
            self.offer(frames, words, cost, counts=is_counted)
        return np.asarray(self.cost[frames] < before)
