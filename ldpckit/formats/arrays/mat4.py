"""MATLAB's .mat, version 4: each variable is five int32s, its name, and its values by column."""

import io
import re
import struct
from typing import IO, Any, NamedTuple

import numpy as np

from ldpckit.errors import LdpcError
from ldpckit.formats import stored
from ldpckit.formats.arrays.container import FileSlice, MatlabContainer
from ldpckit.formats.binary import StoredArray, complex_array
from ldpckit.formats.limits import check_entries
from ldpckit.formats.stored import Matrix

_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_TEXT, _SPARSE = 1, 2
_FIXED_BYTES, _LONGEST_NAME = 20, 128


class _Variable(NamedTuple):
    name: str
    shape: tuple[int, int]
    dtype: np.dtype[Any]
    form: int
    is_complex: bool
    start: int

    @property
    def part_bytes(self) -> int:
        return self.shape[0] * self.shape[1] * self.dtype.itemsize


def _variable(header: bytes, position: int) -> _Variable | None:
    if len(header) < _FIXED_BYTES:
        return None
    for machine, order in enumerate("<>"):
        code, rows, columns, imaginary, length = struct.unpack_from(f"{order}5I", header)
        # The decimal digits of the code are the byte order, 0, the type and the form.
        precision, form = divmod(code - 1000 * machine, 10)
        name = header[_FIXED_BYTES : _FIXED_BYTES + length]
        fits = 0 <= precision < len(_TYPES) and form <= _SPARSE and imaginary <= 1
        if fits and len(name) == length and re.fullmatch(rb"[A-Za-z_][ -~]*\0+", name):
            dtype, start = np.dtype(order + _TYPES[precision]), position + _FIXED_BYTES + length
            label = name.rstrip(b"\0").decode()
            return _Variable(label, (rows, columns), dtype, form, bool(imaginary), start)
    return None


def resembles(start: bytes) -> bool:
    """Whether a variable starts here. The format has no mark of its own."""
    return _variable(start[: _FIXED_BYTES + _LONGEST_NAME], 0) is not None


class Mat4File(MatlabContainer):
    """The arrays of a .mat file of version 4."""

    def __init__(self, file: IO[bytes], *, allow_complex: bool = False) -> None:
        super().__init__(allow_complex)
        self._file = file
        self._variables: dict[str, _Variable] = {}
        position, end = 0, file.seek(0, io.SEEK_END)
        while position < end:
            file.seek(position)
            if not (variable := _variable(file.read(_FIXED_BYTES + _LONGEST_NAME), position)):
                raise LdpcError(f"the .mat file is damaged: no variable starts at byte {position}.")
            name, shape, _, form, is_complex, start = variable
            position = start + variable.part_bytes * (1 + is_complex)
            if position > end:
                raise LdpcError("the .mat file is truncated: its last variable is cut short.")
            self._variables[name] = variable
            if form == _TEXT:
                self._add_other(name, "char")
            elif form != _SPARSE:
                self._add_numbers(name, shape, is_complex=is_complex)
            elif shape[0] and shape[1] == 3:
                self._add_numbers(name, self._sparse_shape(variable), is_complex=False)
            else:
                self._add_other(name, "complex")

    def _sparse_shape(self, variable: _Variable) -> tuple[int, ...]:
        """A sparse matrix is rows of `row column value`, the last of which has the sizes."""
        step, width = variable.part_bytes // 3, variable.dtype.itemsize
        places = (variable.start + count * step - width for count in (1, 2))
        data = b"".join(FileSlice(self._file, place, width).read1(width) for place in places)
        return tuple(stored.as_indices(variable.name, np.frombuffer(data, variable.dtype)).tolist())

    def _part(self, name: str, index: int) -> StoredArray:
        it = self._variables[name]
        values = FileSlice(self._file, it.start + index * it.part_bytes, it.part_bytes)
        return StoredArray(values, it.shape, it.dtype, it.dtype.newbyteorder("="), True)

    def _is_sparse(self, name: str) -> bool:
        return self._variables[name].form == _SPARSE

    def _open_dense(self, name: str) -> StoredArray:
        real = self._part(name, 0)
        return (
            complex_array(real, self._part(name, 1)) if self._variables[name].is_complex else real
        )

    def _read_sparse(self, name: str) -> Matrix:
        shape = stored.matrix_shape(self.shapes[name])
        check_entries(name, self._variables[name].shape[0] - 1)
        rows, columns, values = self._part(name, 0).load()[:-1].T
        return stored.from_entries(
            shape, stored.as_indices(name, rows) - 1, stored.as_indices(name, columns) - 1, values
        )
