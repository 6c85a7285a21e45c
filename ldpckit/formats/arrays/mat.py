"""MATLAB's .mat, level 5 (what `save` writes by default): arrays of numbers, dense and sparse.

SciPy's reader believes the sizes and type codes in a file, so a damaged one can crash it or take
all memory, and it can't stream. The few elements that we need are therefore read here.
"""

import io
import math
import struct
import zlib
from dataclasses import replace
from typing import IO, Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats import stored
from ldpckit.formats.arrays import mat4, mat73
from ldpckit.formats.arrays.container import Container, FileSlice, MatlabContainer
from ldpckit.formats.binary import PIECE, StoredArray, complex_array, read_exactly, read_up_to
from ldpckit.formats.limits import check_entries
from ldpckit.formats.stored import Matrix, StoredMatrix

HEADER_BYTES = 128

_INT8, _INT32, _UINT32, _MATRIX, _COMPRESSED = 1, 5, 6, 14, 15
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_SPARSE, _UINT8, _OPAQUE = 5, 9, 17
_OTHER_CLASSES = {1: "cell", 2: "struct", 4: "char"}
_CLASSES = dict(enumerate(["f8", "f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"], 5))
_LOGICAL, _COMPLEX = 0x200, 0x800
_LONGEST_LABEL = 128
_LEVEL_5, _HDF5 = (b"\0\1IM", b"\1\0MI"), (b"\0\2IM", b"\2\0MI")


def resembles(start: bytes) -> bool:
    """Whether a file that starts so is a .mat, of any version."""
    return start[124:128] in _LEVEL_5 + _HDF5 or mat4.resembles(start)


def open_workspace(file: IO[bytes], *, allow_complex: bool = False) -> Container:
    """The variables of a .mat file, of any version."""
    file.seek(0)
    start = file.read(2 * HEADER_BYTES)
    if mat4.resembles(start):
        return mat4.Mat4File(file, allow_complex=allow_complex)
    if start[124:128] in _HDF5:
        return mat73.Mat73File(file, allow_complex=allow_complex)
    return Mat5File(file, allow_complex=allow_complex)


def _damaged(how: str) -> LdpcError:
    return LdpcError(f"the .mat file is damaged: {how}.")


class _Element:
    """The bytes of one variable, expanded only as far as they are read."""

    def __init__(self, file: IO[bytes], start: int, size: int, compressed: bool) -> None:
        self._stored = FileSlice(file, start, size).read1
        self._inflater = zlib.decompressobj() if compressed else None

    def read1(self, size: int, /) -> bytes:
        if self._inflater is None:
            return self._stored(size)
        while not self._inflater.eof:
            source = self._inflater.unconsumed_tail or self._stored(max(size // 4, 512))
            try:
                if data := self._inflater.decompress(source, size):
                    return data
            except zlib.error as error:
                raise _damaged(f"a variable can't be expanded ({error})") from None
            if not source:  # Some writers leave out the end mark. Missing values are noticed.
                break
        return b""


class _Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    flags: int
    rest: _Element


class Mat5File(MatlabContainer):
    """The arrays of a .mat file of level 5."""

    def __init__(self, file: IO[bytes], *, allow_complex: bool = False) -> None:
        super().__init__(allow_complex)
        self._file = file
        end = file.seek(0, io.SEEK_END)
        file.seek(0)
        start = file.read(HEADER_BYTES)
        if start[124:128] not in _LEVEL_5:
            raise LdpcError("this is no .mat file of level 5. In MATLAB or Octave, save with -v7.")
        self._order = "<" if start.endswith(b"IM") else ">"
        self._places: dict[str, tuple[int, int, bool]] = {}
        position = HEADER_BYTES
        while position < end:
            kind, size = self._words(read_exactly(_Element(file, position, 8, False), 8))
            if kind not in (_MATRIX, _COMPRESSED):
                raise _damaged(f"no variable starts at byte {position}")
            if position + 8 + size > end:
                raise LdpcError("the .mat file is truncated: its last variable is cut short.")
            place = (position + 8, size, kind == _COMPRESSED)
            if size and (variable := self._variable(place)):
                name, shape, flags, _ = variable
                self._places[name] = place
                if flags & 0xFF in _CLASSES:
                    self._add_numbers(name, shape, is_complex=bool(flags & _COMPLEX))
                else:
                    self._add_other(name, _OTHER_CLASSES.get(flags & 0xFF, "object"))
            position += 8 + size

    def _words(self, data: bytes) -> tuple[int, ...]:
        return struct.unpack_from(f"{self._order}{len(data) // 4}I", data)

    def _tag(self, stream: _Element) -> tuple[int, int, int]:
        """The next field's type, its bytes and the padding after them."""
        (first,) = self._words(read_exactly(stream, 4))
        if size := first >> 16:  # Up to four bytes share the tag's eight.
            if size > 4:
                raise _damaged("a short field claims more than four bytes")
            return first & 0xFFFF, size, 4 - size
        (size,) = self._words(read_exactly(stream, 4))
        return first, size, -size % 8

    def _label(self, stream: _Element) -> bytes:
        _, size, padding = self._tag(stream)
        if size > _LONGEST_LABEL:
            raise _damaged("a variable's name or shape is too long")
        return read_exactly(stream, size + padding)[:size]

    def _variable(self, place: tuple[int, int, bool]) -> _Variable | None:
        stream = _Element(self._file, *place)
        if place[2] and not self._words(read_exactly(stream, 8))[1]:
            return None
        flags = (*self._words(self._label(stream)), 0)[0]
        shape = (1, 1) if flags & 0xFF == _OPAQUE else self._words(self._label(stream))
        if len(shape) < 2 or math.prod(filter(None, shape)) >= 1 << 56:
            raise _damaged(f"a variable claims the shape {shape}")
        name = self._label(stream).decode("latin-1")
        return _Variable(name, shape, flags, stream) if name else None

    def _reopen(self, name: str) -> _Variable:
        if not (variable := self._variable(self._places[name])):
            raise LdpcError(f"the variable {name!r} is missing.")
        return variable

    def _stored_type(self, kind: int) -> np.dtype[Any]:
        if kind not in _TYPES:
            raise _damaged(f"numbers are stored as the unknown type {kind}")
        return np.dtype(self._order + _TYPES[kind])

    def _is_sparse(self, name: str) -> bool:
        _, _, flags, stream = self._reopen(name)
        # Octave flags a logical sparse matrix as dense uint8. Its row indices give it away.
        if flags & _LOGICAL and flags & 0xFF == _UINT8:
            return self._tag(stream)[0] == _INT32
        return flags & 0xFF == _SPARSE

    def _open_dense(self, name: str) -> StoredArray:
        variable = self._reopen(name)
        real = self._part(variable)
        if not variable.flags & _COMPLEX:
            return real
        again = self._reopen(name)
        _, size, padding = self._tag(again.rest)
        left = size + padding
        while left and (skipped := again.rest.read1(min(left, PIECE))):
            left -= len(skipped)
        return complex_array(replace(real, padding=None), self._part(again))

    def _part(self, variable: _Variable) -> StoredArray:
        name, shape, flags, stream = variable
        kind, size, padding = self._tag(stream)
        # MATLAB may store whole doubles in a smaller type; the class says what they are.
        stored_as, dtype = self._stored_type(kind), np.dtype(_CLASSES[flags & 0xFF])
        if size != math.prod(shape) * stored_as.itemsize:
            raise _damaged(f"{name!r} claims the shape {shape}, but has {size:,} bytes")
        return StoredArray(stream, shape, stored_as, dtype, column_major=True, padding=padding)

    def _read_sparse(self, name: str) -> Matrix:
        _, claimed, flags, stream = self._reopen(name)
        shape = stored.matrix_shape(claimed)
        rows = stored.as_indices(name, self._field(name, stream))
        columns = stored.spread(stored.as_indices(name, self._field(name, stream)), shape[1])
        count = len(columns)
        values = self._field(name, stream, len(rows) if flags & _LOGICAL else 0)
        if read_up_to(stream, 1):
            raise _damaged(f"there is more data after {name!r}")
        return stored.from_entries(shape, rows[:count], columns, values[:count])

    def _field(self, name: str, stream: _Element, truth_values: int = 0) -> NDArray[Any]:
        kind, size, padding = self._tag(stream)
        # MATLAB tags the values of a logical sparse matrix as doubles, but writes a byte for each.
        dtype = np.dtype("u1") if size <= truth_values else self._stored_type(kind)
        check_entries(name, size // dtype.itemsize)
        data = read_exactly(stream, size)
        read_up_to(stream, padding)
        return np.frombuffer(data, dtype, size // dtype.itemsize)


def write(file: BinaryIO, matrix: StoredMatrix) -> None:
    """Write a sparse H, and its sent and shortened columns counted from 1, as MATLAB counts."""
    from scipy.io import savemat

    columns = {name: indices + 1.0 for name, indices in matrix.puncturing().items()}
    variables = {"H": matrix.H.astype(np.float64), **columns, stored.VERSION_KEY: stored.VERSION}
    whole = io.BytesIO()  # SciPy seeks, and `file` may be a pipe.
    savemat(whole, variables, do_compression=True)  # type: ignore[arg-type]
    file.write(whole.getbuffer())


def header(name: str, shape: tuple[int, int], dtype: np.dtype[Any]) -> bytes:
    """All that precedes the values, in a file of one array. Its length hangs on the name alone.

    Complex values follow as the real parts, `imaginary_header`, and the imaginary parts. Either
    kind of file ends with zeros that fill its last part up to a multiple of 8 bytes.
    """
    if math.prod(shape) * dtype.itemsize > (1 << 31) - 256:
        raise LdpcError("a .mat variable can't hold more than 2 GiB. Write a .npy file instead.")
    code, kind, size = _part_to_write(shape, dtype)
    flags = max(number for number, known in _CLASSES.items() if known == code)
    fields = (
        struct.pack("=4I", _UINT32, 8, flags | _COMPLEX * (dtype.kind == "c"), 0)
        + struct.pack("=4I", _INT32, 8, *shape)
        + struct.pack("=2I", _INT8, len(name))
        + name.encode()
        + bytes(-len(name) % 8)
        + struct.pack("=2I", kind, size)
    )
    size += -size % 8
    length = len(fields) + (2 * size + 8 if dtype.kind == "c" else size)
    title = b"MATLAB 5.0 MAT-file, written by ldpckit".ljust(124)
    mark = int.from_bytes(b"MI", "big")
    return title + struct.pack("=2H2I", 0x100, mark, _MATRIX, length) + fields


def imaginary_header(shape: tuple[int, int], dtype: np.dtype[Any]) -> bytes:
    """What stands between the last real part of a complex array and its first imaginary one."""
    _, kind, size = _part_to_write(shape, dtype)
    return bytes(-size % 8) + struct.pack("=2I", kind, size)


def _part_to_write(shape: tuple[int, int], dtype: np.dtype[Any]) -> tuple[str, int, int]:
    """The real part's type, as NumPy and as MATLAB name it, and its bytes."""
    part = np.empty(0, dtype).real.dtype
    kind = next(number for number, known in _TYPES.items() if known == part.str[1:])
    return part.str[1:], kind, math.prod(shape) * part.itemsize
