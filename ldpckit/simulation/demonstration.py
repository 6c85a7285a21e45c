"""What `decode` does with no file: random messages, a noisy channel, and the errors left."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ldpckit import progress
from ldpckit.decoding.decoder import Decoder
from ldpckit.errors import LdpcError, whole_number
from ldpckit.link.channels import AWGN, BPSK, BSC
from ldpckit.link.modulation import Modulation
from ldpckit.simulation.counting import count_errors

# High enough for the paper's weights to correct nearly every frame of the default code.
DEFAULT_EBN0_DB = 4.0
DEFAULT_FRAMES = 100

_BITS_AT_ONCE = 1 << 21


@dataclass
class ErrorCounts:
    """Wrong bits among those sent, and frames with any."""

    bit_errors: int = 0
    frame_errors: int = 0

    def add(self, decided: NDArray[np.uint8], sent: NDArray[np.uint8]) -> None:
        wrong, bit_errors = count_errors(decided, sent)
        self.bit_errors += int(bit_errors.sum())
        self.frame_errors += len(wrong)


@dataclass(frozen=True)
class Demonstration:
    """The errors before and after decoding."""

    frames: int
    bits: int
    before: ErrorCounts
    after: ErrorCounts
    converged: int
    mean_iterations: float


def demonstration_channel(
    ebn0_db: float | None,
    esn0_db: float | None,
    crossover: float | None,
    modulation: Modulation | None,
) -> AWGN | BSC:
    """The channel at whichever level is given, or at the default one."""
    if crossover is not None:
        return BSC(crossover)
    if ebn0_db is None and esn0_db is None:
        ebn0_db = DEFAULT_EBN0_DB
    return AWGN(ebn0_db, esn0_db=esn0_db, modulation=modulation or BPSK)


def demonstrate(decoder: Decoder, channel: AWGN | BSC, frames: int, seed: int) -> Demonstration:
    """Send `frames` random codewords over `channel`, and decode them."""
    code = decoder.code
    frames = whole_number("frames", frames, 1)
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    if code.k == 0:
        raise LdpcError("this code has no message bits to send: its only codeword is all zeros.")
    before, after = ErrorCounts(), ErrorCounts()
    converged = iterations = 0
    step = max(1, _BITS_AT_ONCE // code.n)
    for done in range(0, frames, step):
        progress.report("Decoding", done, frames)
        sent = code.encode(rng.integers(0, 2, (min(step, frames - done), code.k), np.uint8))
        llr = channel.transmit(sent, rate=code.rate, rng=rng)
        result = decoder.decode(llr)
        before.add((llr < 0).view(np.uint8), sent)
        after.add(result.bits, sent)
        converged += int(np.sum(result.converged))
        iterations += int(np.sum(result.iterations))
    return Demonstration(frames, frames * code.n, before, after, converged, iterations / frames)
