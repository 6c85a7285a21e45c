"""Cutting a stream of values into batches of whole frames, in bounded memory."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats.binary import PIECE

FrameArray = NDArray[Any]

_LARGEST_PIECE = 1 << 24


class Framer:
    """Makes frames of `width` values. In messages `what` names a frame, and `unit` its values."""

    def __init__(
        self, width: int, what: str, stack: ExitStack, of_symbols: bool, unit: str = ""
    ) -> None:
        self.width, self.what, self._stack, self.of_symbols = width, what, stack, of_symbols
        self.length = f"{width} ({unit})" if unit else f"{width}"
        self.other = "another code or modulation" if of_symbols else "another code"
        # Long frames need larger pieces to fill the lanes of the kernel.
        self.piece = min(max(PIECE, 1024 * width), _LARGEST_PIECE)

    def resized(self, width: int, unit: str) -> "Framer":
        """For the same frames, stored as another number of values."""
        return Framer(width, self.what, self._stack, self.of_symbols, unit)

    def regrouped(self, pieces: Iterable[NDArray[Any]]) -> Iterator[FrameArray]:
        """Whole frames from values that follow one another."""
        waiting: list[NDArray[Any]] = []
        count = total = 0
        for piece in pieces:
            waiting.append(piece)
            count, total = count + len(piece), total + len(piece)
            if count >= self.width:
                values = np.concatenate(waiting) if len(waiting) > 1 else piece
                whole, count = count - count % self.width, count % self.width
                waiting = [values[whole:]] if count else []
                yield values[:whole].reshape(-1, self.width)
        if count:
            raise LdpcError(
                f"its {total} values are no whole number of {self.what}s of length "
                f"{self.length}: {count} are left over. Is it cut short, or for {self.other}?"
            )

    def transposed(
        self, pieces: Iterable[NDArray[Any]], dtype: np.dtype[Any], frames: int | None = None
    ) -> Iterator[FrameArray]:
        """Frames from the first values of all frames, then the second values, and so on."""
        spool = self.spooled(piece.tobytes() for piece in pieces)
        size = spool.tell() // dtype.itemsize
        frames = frames or size // self.width
        if size != frames * self.width:
            raise self.wrong_shape((size // frames, frames))
        step = max(1, _LARGEST_PIECE // (self.width * dtype.itemsize))
        for first in range(0, frames, step):
            block = np.empty((self.width, min(step, frames - first)), dtype)
            for position, row in enumerate(block):
                spool.seek((position * frames + first) * dtype.itemsize)
                row[:] = np.frombuffer(spool.read(row.nbytes), dtype)
            yield np.ascontiguousarray(block.T)

    def spooled(self, pieces: Iterable[bytes]) -> IO[bytes]:
        """The pieces in a temporary file, which is closed with the stack."""
        spool = self._stack.enter_context(tempfile.SpooledTemporaryFile(_LARGEST_PIECE))  # noqa: SIM115
        for piece in pieces:
            spool.write(piece)
        return spool

    def wrong_shape(self, shape: tuple[int, ...]) -> LdpcError:
        message = (
            f"the array has the shape {shape}, but a {self.what} has the length {self.length}."
        )
        if len(shape) == 2 and shape[0] == self.width:
            return LdpcError(f"{message} If each column is one, add --frames-in columns.")
        return LdpcError(f"{message} Is it for {self.other}?")
