"""The frames of a simulation: numbered blocks of random messages, encoded and sent."""

import hashlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.code.code import Code
from ldpckit.errors import LdpcError
from ldpckit.simulation.channel_names import seed_name

# Part of every result's identity. Raise it if the same seed would give other frames or blocks.
FRAMES_VERSION = 1

_BLOCK_BITS = 2**18  # A block's LLRs stay in a core's own cache.
_FEWEST_FRAMES, _MOST_FRAMES = 8, 1024


class Frames(NamedTuple):
    """Frames in rows, at each stage of their way to the decoder."""

    messages: NDArray[np.uint8]
    sent: NDArray[np.uint8]
    llr: NDArray[np.float32]

    def rows(self, start: int, stop: int) -> "Frames":
        """A view of some of the frames."""
        return Frames(self.messages[start:stop], self.sent[start:stop], self.llr[start:stop])


def block_size(n: int) -> int:
    """The frames in a block, for a code of length `n`.

    >>> block_size(63), block_size(1008), block_size(64800)
    (1024, 256, 8)
    """
    frames = min(max(_BLOCK_BITS // n, _FEWEST_FRAMES), _MOST_FRAMES)
    return 1 << (frames.bit_length() - 1)


def channel_seed(seed: int, channel: object) -> str:
    """What seeds a channel's blocks. Not for a worker to find: a repr may differ there."""
    return f"{seed}|{seed_name(channel)}"


def make_block(code: Code, channel: Any, seed: str, number: int) -> Frames:
    """Block `number` of the frames that `channel` carries under its `channel_seed`."""
    key = f"{seed}|{number}".encode(errors="backslashreplace")
    # NumPy promises PCG64's raw stream for a given seed, but not what a Generator makes of it.
    stream = np.random.PCG64(int.from_bytes(hashlib.sha256(key).digest()[:16], "little"))
    frames = block_size(code.n)
    bits = frames * code.k
    words = np.asarray(stream.random_raw(-(-bits // 64)), dtype="<u8")
    messages = np.unpackbits(words.view(np.uint8), count=bits).reshape(frames, code.k)
    sent = code.encode(messages)
    # A channel that worked in place would change what the errors are counted against.
    sent.flags.writeable = False
    llr = np.asarray(channel.transmit(sent, rate=code.rate, rng=np.random.Generator(stream)))
    if llr.shape != sent.shape or llr.dtype.kind not in "fi":
        raise LdpcError(
            f"the channel {channel!r} turned bits of shape {sent.shape} into {llr.dtype} of shape "
            f"{llr.shape}. Its transmit must return one real LLR for each bit."
        )
    return Frames(messages, sent, llr)
