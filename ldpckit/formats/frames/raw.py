"""Raw little-endian numbers, as GNU Radio's file sink writes them, and packed bits."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats.binary import whole_values
from ldpckit.formats.frames.batches import FrameArray, Framer

TYPES: dict[str, np.dtype[Any]] = {
    "raw": np.dtype("<f4"),
    "complex64": np.dtype("<c8"),
    "int8": np.dtype("i1"),
    "int16": np.dtype("<i2"),
    "uint8": np.dtype("u1"),
    "packed": np.dtype("u1"),
}
# Those that say what a file holds, as .bin and .raw don't.
EXTENSIONS = {
    ".f32": "raw",
    ".cf32": "complex64",
    ".fc32": "complex64",
    ".cfile": "complex64",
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
    pieces: Iterable[bytes], format: str, framer: Framer, *, vouched_for: bool
) -> Iterator[FrameArray]:
    """The frames, as they arrive. Unless `vouched_for`, the first floats must look like floats."""
    values = _values(pieces, TYPES[format], framer.of_symbols, vouched_for or format != "raw")
    if format != "packed":
        return framer.regrouped(values)
    packed = framer.resized(-(-framer.width // 8), f"bytes, for {framer.width} bits")
    return (_unpacked(batch, framer) for batch in packed.regrouped(values))


def as_bytes(batch: FrameArray, format: str) -> bytes:
    """The frames, one after another. In `raw` a symbol is its two parts."""
    if format == "packed":
        return np.packbits(batch, axis=1).tobytes()
    return batch.astype(TYPES["complex64" if batch.dtype.kind == "c" else format]).tobytes()


def _values(
    pieces: Iterable[bytes], dtype: np.dtype[Any], of_symbols: bool, vouched_for: bool
) -> Iterator[NDArray[Any]]:
    rest = b""
    for piece in pieces:
        values, rest = whole_values(rest + piece, dtype)
        if not vouched_for and len(values):
            _check_plausible(values, of_symbols)
            vouched_for = len(values) >= _ENOUGH_TO_JUDGE
        yield values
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
        raise LdpcError(
            "it is neither text, .npy nor .mat, and its values look wrong as raw float32. Say what "
            "it holds with --input-format int8, int16, uint8, packed or complex64, or with "
            "--input-format raw if it is float32 after all. Save float64 as .npy."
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
