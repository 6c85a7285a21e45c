"""Reading bytes and stored arrays without trusting the sizes that a file claims."""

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


class Inlet:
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
    padding: int = 0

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
        if len(read_up_to(self.stream, self.padding + 1)) > self.padding:
            raise LdpcError(f"there is more data after the array of shape {self.shape}.")

    def load(self) -> NDArray[Any]:
        """The whole array."""
        check_array_bytes(self.size * max(self.dtype.itemsize, self.stored_as.itemsize))
        flat = np.concatenate([np.empty(0, self.dtype), *self.pieces()])
        return flat.reshape(self.shape, order="F" if self.column_major else "C")


def whole_values(data: bytes, dtype: np.dtype[Any]) -> tuple[NDArray[Any], bytes]:
    """The values in `data`, and the bytes of an unfinished last one."""
    count = len(data) // dtype.itemsize
    return np.frombuffer(data, dtype, count), data[count * dtype.itemsize :]
