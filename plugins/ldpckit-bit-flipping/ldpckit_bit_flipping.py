"""A whole decoder for ldpckit."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import ldpckit


class BitFlipping:
    """Gradient-descent bit flipping: flips one bit an iteration, the one that fits worst.

    Simple enough for hardware and for a lecture, and some dB worse than bp.
    """

    def __init__(self, code: ldpckit.Code, *, max_iter: int = 100) -> None:
        if not isinstance(max_iter, int) or max_iter < 0:
            raise ldpckit.LdpcError(f"max_iter must be a whole number from 0, not {max_iter!r}.")
        self.H = code.H.astype(np.int32)
        self.max_iter = max_iter

    def decode(
        self, llr: NDArray[np.float32], syndrome: NDArray[np.uint8] | None = None
    ) -> ldpckit.DecodeResult:
        bits = (llr < 0).astype(np.uint8)
        parities = np.asarray(self.H @ bits.T).T % 2
        unmet = parities if syndrome is None else parities ^ syndrome
        # In units of the frame's mean size, so that a bit weighs about as much as a check.
        typical = np.where(np.isinf(llr), 0, abs(llr)).mean(axis=1, keepdims=True, dtype=float)
        support = abs(llr) / np.where(typical > 0, typical, 1)
        iterations = np.zeros(len(llr), np.int32)
        for _ in range(self.max_iter):
            frames = np.flatnonzero(unmet.any(axis=1) & np.isfinite(support).any(axis=1))
            if len(frames) == 0:
                break
            fit = support[frames] + (1 - 2 * unmet[frames]) @ self.H
            worst = fit.argmin(axis=1)
            bits[frames, worst] ^= 1
            support[frames, worst] *= -1
            unmet[frames] ^= self.H[:, worst].T.toarray()
            iterations[frames] += 1
        # A bit that was erased is only a guess.
        converged = ~unmet.any(axis=1) & llr.all(axis=1)
        return ldpckit.DecodeResult(bits=bits, iterations=iterations, converged=converged)


@ldpckit.hookimpl
def ldpckit_decoders() -> dict[str, Callable[..., object]]:
    return {"bit-flipping": BitFlipping}
