"""What decoders share that try a failed frame many times: the likeliest word wins."""

import numpy as np
from numpy.typing import NDArray

from ldpckit import DecodeResult

Floats = NDArray[np.float32]
Bits = NDArray[np.uint8]
Frames = NDArray[np.intp]

# A known bit outweighs all others, yet sums of costs stay exact enough in float64.
_LARGEST_COST = 1e9


class Contest:
    """Keeps, in `outcome`, the most likely word found so far for each of some failed frames.

    It counts how often that word was found, and with `ties` any word that is just as likely.
    With a syndrome, a single row of `llr` may stand for all frames.
    """

    def __init__(
        self,
        llr: Floats,
        syndrome: Bits | None,
        outcome: DecodeResult,
        frames: Frames,
        *,
        ties: bool = False,
    ) -> None:
        self.outcome = outcome
        self._llr, self._syndrome, self._frames, self._ties = llr, syndrome, frames, ties
        self._findings = np.zeros(len(frames), np.int64)

    def found_less_than(self, times: int) -> Frames:
        return self._frames[self._findings < times]

    def problems(self, frames: Frames) -> tuple[Floats, Bits | None]:
        llr = self._llr[frames] if len(self._llr) > 1 else self._llr
        return llr, None if self._syndrome is None else self._syndrome[frames]

    def enter(self, frames: Frames, words: Bits) -> NDArray[np.bool_]:
        """Offer a word for each of these frames. Says which are the new best."""
        places = np.searchsorted(self._frames, frames)
        row, bit = np.divmod(np.flatnonzero(words != self.outcome.bits[frames]), words.shape[1])
        llr = self._llr[frames[row] % len(self._llr), bit].clip(-_LARGEST_COST, _LARGEST_COST)
        dearer_by = np.bincount(row, np.where(words[row, bit], llr, -llr), len(frames))
        won = (self._findings[places] == 0) | (dearer_by < 0)
        again = (dearer_by if self._ties else np.bincount(row, minlength=len(frames))) == 0
        self._findings[places] = np.where(won, 1, self._findings[places] + again)
        self.outcome.bits[frames[won]] = words[won]
        return np.asarray(won)

    def enter_searched(self, frames: Frames, words: Bits) -> None:
        """Offer the words of `OrderedStatistics`, but for its zeros for an impossible syndrome."""
        if self._syndrome is not None:
            possible = words.any(axis=1) | ~self._syndrome[frames].any(axis=1)
            frames, words = frames[possible], words[possible]
        self.enter(frames, words)
