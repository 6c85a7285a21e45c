"""The frames of a simulation: numbered blocks of random messages, encoded and sent."""

import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.code.concatenated import AnyCode
from ldpckit.link.channel_names import seed_name
from ldpckit.link.channels import transmit_into

# Part of every result's identity. Raise it if the same seed would give other frames or blocks.
FRAMES_VERSION = 1

_BLOCK_BITS = 2**18
_FEWEST_FRAMES, _MOST_FRAMES = 8, 1024


class SimulatedFrames(NamedTuple):
    """Frames in rows, at each stage of their way to the decoder."""

    messages: NDArray[np.uint8]
    sent: NDArray[np.uint8]
    llr: NDArray[np.float32]

    def rows(self, start: int, stop: int) -> "SimulatedFrames":
        """A view of some of the frames."""
        return SimulatedFrames(
            self.messages[start:stop], self.sent[start:stop], self.llr[start:stop]
        )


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


def make_blocks(
    code: AnyCode,
    channel: Any,
    seed: str,
    numbers: Sequence[int],
    room: NDArray[np.float32] | None = None,
) -> SimulatedFrames:
    """These blocks of the frames that `channel` carries under its `channel_seed`, in order.

    The LLRs go to the first rows of `room`, if it is given.
    """
    size = block_size(code.n)
    streams = [_stream(seed, number) for number in numbers]
    words = np.array([stream.random_raw(-(-size * code.k // 64)) for stream in streams], "<u8")
    bits = np.unpackbits(words.view(np.uint8), axis=1, count=size * code.k)
    messages = bits.reshape(len(streams) * size, code.k)
    sent = code.encode(messages)
    # A channel that worked in place would change what the errors are counted against.
    sent.flags.writeable = False
    llr = np.empty(sent.shape, np.float32) if room is None else room[: len(sent)]
    rate = code.rate
    for place, stream in enumerate(streams):
        rows = slice(place * size, (place + 1) * size)
        transmit_into(llr[rows], channel, sent[rows], rate, np.random.Generator(stream))
    # Each decoder is owed the same frames.
    llr.flags.writeable = False
    return SimulatedFrames(messages, sent, llr)


def _stream(seed: str, number: int) -> np.random.PCG64:
    key = f"{seed}|{number}".encode(errors="backslashreplace")
    # NumPy promises PCG64's raw stream for a given seed, but not what a Generator makes of it.
    return np.random.PCG64(int.from_bytes(hashlib.sha256(key).digest()[:16], "little"))
