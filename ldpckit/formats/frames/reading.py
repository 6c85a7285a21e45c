"""Frames from a file or a pipe, a batch at a time, in bounded memory."""

import math
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats.arrays import npy
from ldpckit.formats.binary import PeekableStream, reading
from ldpckit.formats.frames import arrays, raw, sigmf, text
from ldpckit.formats.frames.batches import FrameArray, Framer
from ldpckit.formats.frames.source import STANDARD_STREAM, FrameFile, recognise

BITS_NOT_LLRS = (
    "these are bits, not LLRs. To decode hard bits, give the chance that one is wrong, as in "
    "--crossover 0.02."
)
_NAN = "NaN. If nothing is known of a bit, its LLR is 0."


class Frames:
    """An open file of frames. Iterating gives arrays of shape (frames, width), once.

    `what` names a frame in messages. With `bits` the values must be 0 or 1, and come as uint8;
    otherwise they keep the file's type, and NaN is refused. Only `symbols` may be complex. Where
    a format has no complex numbers, a symbol is two values: I, then Q.
    """

    def __init__(
        self,
        file: IO[bytes],
        source: FrameFile,
        width: int,
        what: str,
        bits: bool,
        symbols: bool,
        stack: ExitStack,
        samples: raw.Samples | None,
    ) -> None:
        self.name = source.name
        self.count = 0
        """The frames given out so far."""
        self.leading: tuple[int, ...] | None = None
        """The axes of a stored array, but for the one along the frames."""
        self.in_columns = source.frames_in == "columns"
        self._file, self._source, self._bits = file, source, bits
        self._framer = Framer(width, what, stack, symbols, "symbols" if symbols else "")
        self._size = _size_on_disk(file)
        self._estimate = 0.0
        self._close = stack.close
        self._stream = PeekableStream(file)
        self.format = "sigmf" if samples else source.format or recognise(self._stream, source, what)
        self.samples = samples or raw.TYPES.get(self.format)
        """The numbers of a raw file. I/Q comes with its middle taken off, but not scaled."""
        self._batches = self._open(self.format)

    def __iter__(self) -> Iterator[FrameArray]:
        with reading(self.name):
            batches = self._checked(self._batches)
            for batch in batches if self._size is None else _one_ahead(batches):
                self.count += len(batch)
                yield batch
        # The output may be about to take this file's place, which Windows refuses while it is open.
        self._close()

    @property
    def total(self) -> float | None:
        """How many frames there are, exactly or by estimate, if that can be known."""
        if self.leading is not None:
            return math.prod(self.leading)
        return max(self.count, self._estimate) if self._size else None

    def _open(self, format: str) -> Iterator[FrameArray]:
        if self._source.variable is not None and format not in ("mat", "npz"):
            raise LdpcError(
                f"{self._source.variable_option} is for a .mat or .npz, and this is neither."
            )
        source, framer = self._source, self._framer
        pieces = iter(lambda: self._stream.read1(framer.piece), b"")
        if format == "text" or self.samples:
            return self._from_stream(pieces, format)
        if format == "npy":
            array = npy.open_array(self._stream, allow_complex=True)
        else:
            file = framer.spooled(pieces) if self._size is None else self._file
            array = arrays.choose(file, format, source, framer)
        self._refuse_complex(array.dtype.kind == "c")
        batches, self.leading, self.in_columns = arrays.read(
            array, source, framer, matlab=format == "mat"
        )
        return batches

    def _from_stream(self, pieces: Iterable[bytes], format: str) -> Iterator[FrameArray]:
        source, framer = self._source, self._framer
        samples = self.samples
        in_parts = framer.of_symbols and (samples is None or samples.are_pairs is None)
        if in_parts:
            framer = framer.resized(2 * framer.width, f"I and Q of {framer.width} symbols")
        if samples is None:
            batches = text.read(pieces, source, framer, self._bits)
        elif self.in_columns:
            raise LdpcError("a raw file has no columns: its frames follow one another.")
        elif format == "packed" and not self._bits:
            raise LdpcError(BITS_NOT_LLRS)
        else:
            self._refuse_complex(bool(samples.are_pairs))
            vouched_for = source.format is not None
            batches = raw.read(pieces, format, samples, framer, vouched_for=vouched_for)
        return map(raw.as_symbols, batches) if in_parts else batches

    def _refuse_complex(self, is_complex: bool) -> None:
        if is_complex and not self._framer.of_symbols:
            advice = (
                "To decode symbols, add --modulation and --esn0, as in --modulation qpsk --esn0 5. "
                "--estimate finds the level for you, and a DVB-S2 frame needs no --modulation."
            )
            raise LdpcError(
                "it holds complex numbers, not real numbers."
                + (f" {advice}" if self._framer.what == "frame" else "")
            )

    def _checked(self, batches: Iterable[FrameArray]) -> Iterator[FrameArray]:
        before = 0
        for batch in batches:
            if self._bits:
                wrong, complaint = (batch != 0) & (batch != 1), "{}, not 0 or 1."
            elif self._framer.of_symbols:
                wrong, complaint = ~np.isfinite(batch), "NaN or infinite, which no symbol is."
            else:
                wrong, complaint = batch != batch, _NAN
            if wrong.any():
                frame, position = divmod(int(wrong.argmax()), self._framer.width)
                raise LdpcError(
                    f"{self._framer.what} {before + frame}, position {position} (counting from 0) "
                    f"is {complaint.format(batch[frame, position]) if self._bits else complaint}"
                )
            before += len(batch)
            if self._size:
                self._estimate = before * self._size / max(self._file.tell(), 1)
            yield batch.astype(np.uint8) if self._bits else batch


def _size_on_disk(file: IO[bytes]) -> int | None:
    try:
        status = os.fstat(file.fileno())
    except OSError:
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None


def _one_ahead(batches: Iterator[FrameArray]) -> Iterator[FrameArray]:
    """Reading ahead finds a fault at the end of a small file before any of it is answered."""
    held = next(batches, None)
    while held is not None:
        following = next(batches, None)
        yield held
        held = following


@contextmanager
def open_frames(
    source: FrameFile, width: int, *, what: str = "frame", bits: bool = False, symbols: bool = False
) -> Iterator[Frames]:
    """The frames of `width` values in a file, or in standard input if the path is `-`."""
    path, metadata = sigmf.find(source.path)
    samples = sigmf.read_samples(metadata) if metadata and not source.format else None
    source = replace(source, path=path) if metadata else source
    with ExitStack() as stack:
        with reading(source.name):
            if source.path == STANDARD_STREAM:
                file = sys.stdin.buffer
            else:
                file = stack.enter_context(open(os.path.expanduser(source.path), "rb"))
            frames = Frames(file, source, width, what, bits, symbols, stack, samples)
        yield frames


def holds_integer_iq(source: FrameFile) -> bool:
    """Whether the format, or the extension of a file that isn't text, says so."""
    format, path = source.format, os.path.expanduser(source.path)
    if not format and raw.EXTENSIONS.get(source.suffix) in raw.INTEGER_IQ and os.path.isfile(path):
        with reading(source.name), open(path, "rb") as file:
            format = recognise(PeekableStream(file), source, "frame")
    return format in raw.INTEGER_IQ


def read_vector(path: str | os.PathLike[str], length: int, what: str) -> NDArray[Any]:
    """The one vector of `length` numbers in a file."""
    with open_frames(FrameFile(path), length, what=what) as frames:
        vector = None
        for batch in frames:
            vector = batch[0]
            if frames.count > 1:
                break
    if vector is None or frames.count > 1:
        raise LdpcError(f"{frames.name} must hold one {what} of {length} numbers, and no more.")
    return np.asarray(vector)
