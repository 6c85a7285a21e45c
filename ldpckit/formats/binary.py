"""Reading bytes and stored arrays without trusting the sizes that a file claims."""

import importlib
import io
import math
import os
import select
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats.limits import check_array_bytes

PIECE = 1 << 22

# A busy pipe is refilled within the pause, and a quiet one gets its answer after it.
_PAUSE_SECONDS = 0.002
_GATHER_SECONDS = 0.05

_FOREIGN = {
    b"\x1f\x8b\x08": "compressed with gzip. Unpack it first",
    b"\xfd7zXZ\0": "compressed with xz. Unpack it first",
    b"\x89HDF\r\n": "an HDF5 file. Save it as .npy, or as .mat with -v7",
    b"\xd0\xcf\x11\xe0\xa1": "a spreadsheet or a document. Save it as CSV",
}


class Stream(Protocol):
    """Gives what it has, up to `size` bytes, and nothing only at its end."""

    def read1(self, size: int, /) -> bytes: ...


@contextmanager
def reading(name: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name into whatever goes wrong with it."""
    try:
        yield
    except LdpcError as error:
        raise LdpcError(f"{os.fspath(name)}: {error}") from None
    except OSError as error:
        raise LdpcError(f"cannot read {os.fspath(name)}: {error.strerror or error}.") from error


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Around a library that reads a user's file, and may raise nearly anything for a bad one."""
    try:
        yield
    except LdpcError:
        raise
    except Exception as error:
        raise LdpcError(f"the {kind} is damaged or truncated ({str(error)[:200]}).") from error


def optional_library(name: str, needed_for: str, other_way: str) -> Any:
    """A library that only one format needs, and that may not be installed."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise LdpcError(
            f"reading {needed_for} needs {name}. Run `pip install {name}`, or {other_way}."
        ) from None


def refuse_foreign(start: bytes) -> None:
    """Refuse the kinds of file that people have, but that have to be saved another way first."""
    for magic, advice in _FOREIGN.items():
        if start.startswith(magic):
            raise LdpcError(f"this is {advice}.")


def read_up_to(stream: Stream, size: int) -> bytes:
    """`size` bytes, or all that are left. Memory is taken only as they arrive."""
    parts = []
    while size > 0 and (part := stream.read1(min(size, PIECE))):
        parts.append(part)
        size -= len(part)
    return b"".join(parts)


def read_exactly(stream: Stream, size: int) -> bytes:
    """`size` bytes, which must be there."""
    data = read_up_to(stream, size)
    if len(data) < size:
        raise _truncated(size - len(data))
    return data


def _truncated(missing: int) -> LdpcError:
    return LdpcError(f"the file is truncated: at least {missing:,} bytes are missing.")


class Pieces:
    """A stream of the bytes of arrays, which are asked for only as they are needed."""

    def __init__(self, arrays: Iterator[NDArray[Any]]) -> None:
        self._arrays = arrays
        self._current = io.BytesIO()

    def read1(self, size: int, /) -> bytes:
        while not (data := self._current.read(size)):
            if (array := next(self._arrays, None)) is None:
                break
            self._current = io.BytesIO(array.tobytes())
        return data


class PeekableStream:
    """A file or a pipe, read in large pieces, but never by waiting for more to come."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._ahead = b""

    def peek(self, size: int) -> bytes:
        """What has arrived, after waiting for `size` bytes or the end. It stays to be read."""
        while len(self._ahead) < size and (more := self._gather(1 << 16)):
            self._ahead += more
        return self._ahead

    def read1(self, size: int, /) -> bytes:
        data, self._ahead = self._ahead[:size], self._ahead[size:]
        if len(data) < size and (not data or self._has_more()):
            data += self._gather(size - len(data))
        return data

    def _gather(self, size: int) -> bytes:
        parts: list[bytes] = [self._file.read1(size)]
        deadline = time.monotonic() + _GATHER_SECONDS
        while (size := size - len(parts[-1])) and parts[-1] and time.monotonic() < deadline:
            if not self._has_more():
                break
            parts.append(self._file.read1(size))
        return b"".join(parts)

    def _has_more(self) -> bool:
        try:
            # A terminal reports its end only once, so that must not be read ahead.
            return not self._file.isatty() and bool(
                select.select([self._file], [], [], _PAUSE_SECONDS)[0]
            )
        except (OSError, ValueError):  # Windows selects only on sockets.
            return bool(self._file.seekable())


@dataclass(frozen=True)
class StoredArray:
    """An array whose header has been read, and whose values come next in `stream`."""

    stream: Stream
    shape: tuple[int, ...]
    stored_as: np.dtype[Any]
    dtype: np.dtype[Any]
    column_major: bool
    padding: int | None = 0
    """How many bytes may follow the values. None where other data does."""

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def pieces(self, piece: int = PIECE) -> Iterator[NDArray[Any]]:
        """The values in their stored order, as they arrive."""
        left = self.size * self.stored_as.itemsize
        rest = b""
        while left:
            data = self.stream.read1(min(left, piece))
            if not data:
                raise _truncated(left)
            left -= len(data)
            values, rest = whole_values(rest + data, self.stored_as)
            with np.errstate(all="ignore"):
                values = values.astype(self.dtype, copy=False)
            yield values
        # Reading to the end also makes a compressed stream test its checksum.
        if self.padding is not None and read_up_to(self.stream, self.padding + 1)[self.padding :]:
            raise LdpcError(f"there is more data after the array of shape {self.shape}.")

    def load(self) -> NDArray[Any]:
        """The whole array."""
        check_array_bytes(self.size * max(self.dtype.itemsize, self.stored_as.itemsize))
        flat = np.concatenate([np.empty(0, self.dtype), *self.pieces()])
        return flat.reshape(self.shape, order="F" if self.column_major else "C")


def complex_array(real: StoredArray, imaginary: StoredArray) -> StoredArray:
    """The array whose two parts are stored one after the other, as MATLAB stores them."""
    dtype = np.dtype(np.complex64 if real.dtype == np.float32 else np.complex128)
    others = Pieces(imaginary.pieces())

    def values() -> Iterator[NDArray[Any]]:
        for piece in real.pieces():
            both = piece.astype(dtype)
            data = read_exactly(others, len(piece) * imaginary.dtype.itemsize)
            both.imag = np.frombuffer(data, imaginary.dtype)
            yield both
        others.read1(1)  # Tests the checksum.

    return StoredArray(Pieces(values()), real.shape, dtype, dtype, real.column_major)


def whole_values(data: bytes, dtype: np.dtype[Any]) -> tuple[NDArray[Any], bytes]:
    """The values in `data`, and the bytes of an unfinished last one."""
    count = len(data) // dtype.itemsize
    return np.frombuffer(data, dtype, count), data[count * dtype.itemsize :]
