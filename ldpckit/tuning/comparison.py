"""Decoders side by side on the same frames, which no simulation and no other purpose shares."""

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit import progress
from ldpckit.code.code import Code
from ldpckit.decoding.decoder import Decoder
from ldpckit.simulation.counting import count_errors
from ldpckit.simulation.frames import SimulatedFrames, channel_seed, make_blocks

WrongBits = NDArray[np.int64]

_BLOCKS_A_BATCH = 16
_Z_95 = 1.96


class Purpose(IntEnum):
    FITTING = 1
    CHECKING = 2
    REPORTING = 3


class Ratio(NamedTuple):
    """One decoder's errors over another's, and its 95% interval. NaN where they don't tell."""

    value: float
    low: float
    high: float


def batches(code: Code, channel: Any, seed: int, purpose: Purpose) -> Iterator[SimulatedFrames]:
    """Frames without end. A simulation numbers its blocks up from 0, so these go down."""
    key, numbers = channel_seed(seed, channel), count(-purpose, -len(Purpose))
    while True:
        yield make_blocks(code, channel, key, list(islice(numbers, _BLOCKS_A_BATCH)))


def wrong_bits(decoder: Decoder, frames: SimulatedFrames) -> WrongBits:
    """The number of wrong code bits in each frame."""
    wrong, bit_errors = count_errors(decoder.decode(frames.llr).bits, frames.sent)
    errors = np.zeros(len(frames.sent), np.int64)
    errors[wrong] = bit_errors
    return errors


def compare(
    decoders: Sequence[Decoder],
    frames: Iterator[SimulatedFrames],
    min_errors: int,
    most_bits: float,
) -> list[WrongBits]:
    """Each decoder's `wrong_bits`, until all have `min_errors` wrong frames or the bits run out."""
    parts: list[WrongBits] = []
    bits, failures = 0, np.zeros(len(decoders), np.int64)
    while bits < most_bits and failures.min() < min_errors:
        batch = next(frames)
        parts.append(np.stack([wrong_bits(decoder, batch) for decoder in decoders]))
        bits += batch.sent.size
        failures += np.count_nonzero(parts[-1], axis=1)
        done = max(bits / most_bits, failures.min() / min_errors)
        progress.report("Comparing on fresh frames", done, 1)
    return list(np.concatenate(parts, axis=1))


def paired_ratio(errors: NDArray[Any], others: NDArray[Any]) -> Ratio:
    """By the delta method on the logarithm, frame by frame: a frame's bits fail together."""
    if not (errors.any() and others.any()):
        return Ratio(0.0 if others.any() else math.nan, math.nan, math.nan)
    spread = math.exp(_Z_95 * float(np.linalg.norm(errors / errors.sum() - others / others.sum())))
    value = float(errors.sum() / others.sum())
    return Ratio(value, value / spread, value * spread)
