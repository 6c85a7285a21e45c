"""Holding what a decoder made of some frames against what was sent."""

import numpy as np
from numpy.typing import NDArray

from ldpckit.code.code import Code
from ldpckit.code.concatenated import AnyCode
from ldpckit.decoding.result import DecodeResult
from ldpckit.simulation.frames import SimulatedFrames
from ldpckit.simulation.results.point import Counts


class ErrorCounter:
    """Counts errors on one code. A frame that came out right costs one comparison."""

    def __init__(self, code: AnyCode) -> None:
        self._code = code
        self._message_places = _message_places(code) if isinstance(code, Code) else None

    def count(self, frames: SimulatedFrames, result: DecodeResult) -> NDArray[np.int64]:
        """One row of `Counts` for each frame."""
        if self._message_places is None:
            wrong, bit_errors = count_errors(result.message, frames.messages)
        else:
            wrong, bit_errors = count_errors(result.bits, frames.sent, self._message_places)

        table = np.zeros((len(frames.sent), len(Counts._fields)), dtype=np.int64)
        column = dict(zip(Counts._fields, table.T, strict=True))
        column["frames"][:] = 1
        column["iterations"][:] = result.iterations
        if wrong.size:
            column["frame_errors"][wrong] = 1
            column["bit_errors"][wrong] = bit_errors
            column["squared_bit_errors"][wrong] = bit_errors**2
            column["undetected_errors"][wrong] = result.converged[wrong]
            # Not `converged`: ordered statistics finds codewords where message passing failed.
            words, places = result.bits[wrong], self._message_places
            messages = result.message[wrong] if places is None else words.take(places, axis=1)
            codewords = wrong[(self._code.encode(messages) == words).all(axis=1)]
            column["ml_errors"][codewords] = _more_likely(
                result.bits[codewords], frames.sent[codewords], frames.llr[codewords]
            )
        return table


def _message_places(code: Code) -> NDArray[np.int64] | None:
    """Where among the bits sent the message lies, or None if some of it is punctured."""
    place_sent = np.full(code.H.shape[1], -1)
    place_sent[code.sent] = np.arange(code.n)
    places = place_sent[code.message_positions]
    return places if (places >= 0).all() else None


def count_errors(
    decided: NDArray[np.uint8], sent: NDArray[np.uint8], places: NDArray[np.int64] | None = None
) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    """The numbers of the wrong frames, and the wrong bits of each, at `places` or anywhere."""
    rows = rows_that_differ(decided, sent)
    differs = decided[rows] != sent[rows]
    errors = (differs if places is None else differs.take(places, axis=1)).sum(1, dtype=np.int64)
    return rows[errors > 0], errors[errors > 0]


def rows_that_differ(a: NDArray[np.uint8], b: NDArray[np.uint8]) -> NDArray[np.intp]:
    """The numbers of the rows in which two arrays of bits differ."""
    n = a.shape[1]
    if n < 8 or a.size % 8:
        return np.flatnonzero((a != b).any(axis=1))
    # Eight bytes at a time, of which the first and the last may lie in different rows.
    starts = 8 * np.flatnonzero(a.ravel().view(np.uint64) != b.ravel().view(np.uint64))
    touched = np.zeros(len(a), np.bool_)
    touched[starts // n] = touched[(starts + 7) // n] = True
    rows = np.flatnonzero(touched)
    return rows.compress((a[rows] != b[rows]).any(axis=1))


def _more_likely(
    words: NDArray[np.uint8], sent: NDArray[np.uint8], llr: NDArray[np.float32]
) -> NDArray[np.bool_]:
    # Only the bits that differ are summed, so a known bit on which both agree adds no infinity.
    support = np.where(words == sent, 0, np.where(words == 0, llr, -llr))
    with np.errstate(invalid="ignore"):
        return np.asarray(support.sum(axis=1, dtype=np.float64) > 0)
