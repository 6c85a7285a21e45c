"""What the decoders share that search a frame many times: the likeliest word found wins."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ldpckit import Decoder, DecodeResult, OrderedStatistics

Llrs = NDArray[np.float32]
Floats = NDArray[np.float64]
Bits = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

# A known bit outweighs all others, yet sums of costs stay exact enough in float64.
KNOWN_BIT = 1e9


def cost_of(words: Bits, llr: Llrs) -> Floats:
    """Each word's sum of |L| where it differs from the channel's decision. Less is likelier."""
    differing = np.flatnonzero(words != (llr < 0))
    sizes = np.minimum(abs(llr.take(differing % llr.size)), KNOWN_BIT)
    return np.bincount(differing // words.shape[1], sizes, len(words)).astype(np.float64)


class BestWords:
    """Keeps in `outcome` the likeliest word found so far for each frame, and its `cost`.

    `times_found` counts how often that word came up, and with `ties` any that is just as likely.
    With a syndrome, a single row of `llr` may stand for all frames.
    """

    def __init__(
        self, llr: Llrs, syndrome: Bits | None, outcome: DecodeResult, *, ties: bool = False
    ) -> None:
        self.outcome = outcome
        self.cost = np.full(len(outcome.bits), np.inf)
        self.times_found = np.zeros(len(outcome.bits), np.intp)
        self._llr, self._syndrome, self._ties = llr, syndrome, ties

    def failed(self, most: int) -> Iterator[Indices]:
        """The frames that haven't converged, `most` at a time."""
        frames = np.flatnonzero(~self.outcome.converged)
        return (frames[start : start + most] for start in range(0, len(frames), most))

    def inputs(self, frames: Indices) -> tuple[Llrs, Bits | None]:
        llr = self._llr[frames] if len(self._llr) > 1 else self._llr
        return llr, None if self._syndrome is None else self._syndrome[frames]

    def cost_held(self, frames: Indices) -> Floats:
        """`cost`, once that of the words on which the first run converged has been filled in."""
        met = frames[self.outcome.converged[frames]]
        self.cost[met] = cost_of(self.outcome.bits[met], self.inputs(met)[0])
        return self.cost[frames]

    def offer(self, frames: Indices, words: Bits, cost: Floats, *, counts: bool = True) -> Flags:
        """Offer a word for each of these frames. Says which are the new best."""
        is_better = cost < self.cost[frames]
        if counts and self._ties:
            self.times_found[frames] += cost == self.cost[frames]
        elif counts:
            self.times_found[frames] += (words == self.outcome.bits[frames]).all(axis=1)
        won = frames[is_better]
        self.outcome.bits[won], self.cost[won] = words[is_better], cost[is_better]
        self.times_found[won] = 1
        return is_better

    def ranking(
        self,
        frames: Indices,
        summing: Decoder,
        weights: Floats | None = None,
        factors: Llrs | None = None,
    ) -> DecodeResult:
        """A run whose `.llr` ranks the bits for OSD, on the LLRs times `factors`.

        The beliefs of a failing frame swing, so `summing` gives their sum over its iterations.
        """
        llr, syndrome = self.inputs(frames)
        with np.errstate(over="ignore"):
            given = llr if factors is None else llr * factors
        ranked = summing.decode(given, syndrome=syndrome, weights=weights)
        assert ranked.llr is not None
        if (known := np.isinf(llr)).any():
            np.copyto(ranked.llr, llr, where=known)
        return ranked

    def search(self, frames: Indices, osd: OrderedStatistics, ranking: Llrs | None) -> None:
        """Offer the words that `osd` finds."""
        llr, syndrome = self.inputs(frames)
        words = osd.search(llr, ranking, syndrome=syndrome)
        solved = is_solution(words, syndrome)
        self.offer(frames[solved], words[solved], cost_of(words, llr)[solved])


def is_solution(words: Bits, syndrome: Bits | None) -> Flags:
    """For the words of `OrderedStatistics`, which answers an impossible syndrome with zeros."""
    return np.asarray(words.any(axis=1) | (syndrome is None or ~syndrome.any(axis=1)))
