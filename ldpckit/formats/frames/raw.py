"""Raw little-endian numbers, as GNU Radio's file sink writes them, and packed bits."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats.binary import whole_values
from ldpckit.formats.frames.batches import FrameArray, Framer


class Samples(NamedTuple):
    """A raw file's numbers, and whether they are pairs of I and Q, if the format says."""

    dtype: np.dtype[Any]
    are_pairs: bool | None = None

    @property
    def unit(self) -> float | None:
        """What integer I/Q has for an amplitude of 1: half its range, leaving room for noise."""
        is_integer_iq = self.are_pairs and self.dtype.kind in "iu"
        return 2.0 ** (8 * self.dtype.itemsize - 2) if is_integer_iq else None

    @property
    def middle(self) -> float:
        """What stands for 0. Unsigned I/Q has it between two values, as an RTL-SDR does."""
        return np.iinfo(self.dtype).max / 2 if self.are_pairs and self.dtype.kind == "u" else 0.0


TYPES = {
    "raw": Samples(np.dtype("<f4")),
    "complex64": Samples(np.dtype("<f4"), are_pairs=True),
    "int8": Samples(np.dtype("i1")),
    "int16": Samples(np.dtype("<i2")),
    "uint8": Samples(np.dtype("u1")),
    "packed": Samples(np.dtype("u1")),
    "cs8": Samples(np.dtype("i1"), are_pairs=True),
    "cu8": Samples(np.dtype("u1"), are_pairs=True),
    "cs16": Samples(np.dtype("<i2"), are_pairs=True),
}
INTEGER_IQ = tuple(name for name, samples in TYPES.items() if samples.unit)
# Those that say what a file holds, as .bin and .raw don't.
EXTENSIONS = {
    ".f32": "raw",
    ".cf32": "complex64",
    ".fc32": "complex64",
    ".cfile": "complex64",
    ".cs8": "cs8",
    ".cu8": "cu8",
    ".cs16": "cs16",
    ".sc16": "cs16",
    ".i8": "int8",
    ".s8": "int8",
    ".i16": "int16",
    ".s16": "int16",
    ".u8": "uint8",
    ".packed": "packed",
}

# Bytes of another type make about a quarter of their floats tinier than any measurement.
_TINY = 1e-15
_MOST_TINY_SHARE = 0.02
_ENOUGH_TO_JUDGE = 64


def read(
    pieces: Iterable[bytes], format: str, samples: Samples, framer: Framer, *, vouched_for: bool
) -> Iterator[FrameArray]:
    """The frames, as they arrive. Unless `vouched_for`, the first floats must look like floats."""
    values = _values(pieces, samples.dtype, framer.of_symbols, vouched_for or format != "raw")
    if samples.are_pairs:
        values = _symbols(values, samples)
    if format != "packed":
        return framer.regrouped(values)
    packed = framer.resized(-(-framer.width // 8), f"bytes, for {framer.width} bits")
    return (_unpacked(batch, framer) for batch in packed.regrouped(values))


def as_bytes(batch: FrameArray, format: str) -> bytes:
    """The frames, one after another. In `raw` a symbol is its two parts."""
    if format == "packed":
        return np.packbits(batch, axis=1).tobytes()
    samples = TYPES[format]
    if batch.dtype.kind == "c":
        batch = np.ascontiguousarray(batch).view(batch.real.dtype)
    if samples.unit:
        batch = np.rint(batch * samples.unit + samples.middle)
    return batch.astype(samples.dtype).tobytes()


def as_symbols(parts: NDArray[Any]) -> NDArray[Any]:
    """I and Q in turn, on the last axis, as complex numbers."""
    floats = np.ascontiguousarray(parts, np.result_type(parts, np.float32))
    return floats.view(np.result_type(floats, np.complex64))


def _symbols(pieces: Iterable[NDArray[Any]], samples: Samples) -> Iterator[NDArray[Any]]:
    odd = np.empty(0, samples.dtype)
    for piece in pieces:
        parts = np.concatenate([odd, piece]) if len(odd) else piece
        parts, odd = np.split(parts, [len(parts) & ~1])
        symbols = as_symbols(parts)
        yield symbols - samples.middle * (1 + 1j) if samples.middle else symbols
    if len(odd):
        raise LdpcError("it ends in an I without its Q. Is it cut short, or of another type?")


def _values(
    pieces: Iterable[bytes], dtype: np.dtype[Any], of_symbols: bool, vouched_for: bool
) -> Iterator[NDArray[Any]]:
    rest = b""
    for piece in pieces:
        values, rest = whole_values(rest + piece, dtype)
        if not vouched_for and len(values):
            _check_plausible(values, of_symbols)
            vouched_for = len(values) >= _ENOUGH_TO_JUDGE
        yield values.astype(dtype.newbyteorder("="), copy=False)
    if rest:
        raise LdpcError(
            f"its length is no multiple of {dtype.itemsize} bytes, as that of raw {dtype.name} is. "
            "Is it cut short? If it holds something else, name that with --input-format."
        )


def _check_plausible(values: NDArray[Any], of_symbols: bool) -> None:
    with np.errstate(invalid="ignore"):
        tiny = np.mean((values != 0) & (np.abs(values) < _TINY)) > _MOST_TINY_SHARE
        half_zero = values[::2].any() != values[1::2].any() and np.mean(values != 0) > 0.4
    if tiny or (half_zero and len(values) >= _ENOUGH_TO_JUDGE and not of_symbols):
        formats = (
            "cu8 (as from an RTL-SDR), cs8 or cs16"
            if of_symbols
            else "int8, int16, uint8, packed or complex64"
        )
        raise LdpcError(
            "it is neither text, .npy nor .mat, and its values look wrong as raw float32. Say what "
            f"it holds with --input-format {formats}, or with --input-format raw if it is float32 "
            "after all. Save float64 as .npy."
        )


def _unpacked(batch: FrameArray, framer: Framer) -> FrameArray:
    bits = np.unpackbits(batch, axis=1)
    if bits[:, framer.width :].any():
        raise LdpcError(
            f"a packed {framer.what} has {framer.width} bits, highest first, and zeros fill its "
            "last byte, but here they don't. Start each on a new byte, as "
            "numpy.packbits(bits, axis=-1) does."
        )
    return bits[:, : framer.width]
