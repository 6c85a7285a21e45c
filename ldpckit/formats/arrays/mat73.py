"""MATLAB's .mat, version 7.3: HDF5, through h5py. Nothing outside the file is ever followed."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats import stored
from ldpckit.formats.arrays import hdf5
from ldpckit.formats.arrays.container import MatlabContainer
from ldpckit.formats.binary import Pieces, StoredArray, damage_reported, optional_library
from ldpckit.formats.limits import check_entries
from ldpckit.formats.stored import Matrix

_NUMBERS = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def _guarded() -> AbstractContextManager[None]:
    return damage_reported("MATLAB v7.3 file")


class Mat73File(MatlabContainer):
    """The arrays of a .mat file of version 7.3. HDF5 has their axes in reverse order."""

    def __init__(self, file: IO[bytes], *, allow_complex: bool = False) -> None:
        super().__init__(allow_complex)
        self._h5py = optional_library("h5py", "a MATLAB v7.3 file", "save it with -v7")
        with _guarded():
            self._root = self._h5py.File(file, "r")
            for name in self._root:
                if not name.startswith("#"):
                    self._add(name)

    def _member(self, group: Any, name: str) -> Any:
        """What `name` stands for, unless it is missing or a link, which may lead anywhere."""
        is_here = isinstance(group.get(name, getlink=True), self._h5py.HardLink)
        return group[name] if is_here else None

    def _add(self, name: str) -> None:
        if (item := self._member(self._root, name)) is None:
            return self._add_other(name, "link")
        is_dense = isinstance(item, self._h5py.Dataset)
        kind = item.attrs.get("MATLAB_class", "double" if is_dense else "struct")
        kind = kind.decode("latin-1") if isinstance(kind, bytes) else str(kind)
        if "MATLAB_sparse" in item.attrs:
            shape = (int(item.attrs["MATLAB_sparse"]), self._dataset(item, "jc").size - 1)
            is_complex = (
                "data" in list(item) and _value_type(self._dataset(item, "data")).kind == "c"
            )
            self._add_numbers(name, shape, is_complex=is_complex)
        elif not is_dense or kind not in _NUMBERS:
            self._add_other(name, kind[:40])
        elif _lies_outside(item):
            self._add_other(name, "external")
        else:
            shape = (0, 0) if item.attrs.get("MATLAB_empty") else item.shape[::-1]
            self._add_numbers(name, shape, is_complex=_value_type(item).kind == "c")

    def _dataset(self, group: Any, name: str) -> Any:
        item = self._member(group, name)
        if not isinstance(item, self._h5py.Dataset) or _lies_outside(item):
            raise LdpcError(f"the array {name!r} is missing, or stored outside the file.")
        return item

    def _is_sparse(self, name: str) -> bool:
        with _guarded():
            return "MATLAB_sparse" in self._root[name].attrs

    def _open_dense(self, name: str) -> StoredArray:
        with _guarded():
            return _opened(self._dataset(self._root, name), self.shapes[name])

    def _read_sparse(self, name: str) -> Matrix:
        shape = stored.matrix_shape(self.shapes[name])
        starts, rows, values = (self._field(name, field) for field in ("jc", "ir", "data"))
        if "c" in (starts.dtype.kind, rows.dtype.kind):
            raise LdpcError(f"the indices of {name!r} are complex numbers.")
        columns = stored.spread(stored.as_indices(name, starts), shape[1])
        count = len(columns)
        rows = stored.as_indices(name, rows)
        return stored.from_entries(shape, rows[:count], columns, values[:count])

    def _field(self, name: str, field: str) -> NDArray[Any]:
        with _guarded():
            if field not in list(self._root[name]):  # As in a matrix of zeros.
                return np.empty(0)
            dataset = self._dataset(self._root[name], field)
            check_entries(name, dataset.size)
            return _opened(dataset, (dataset.size,)).load()


def _lies_outside(dataset: Any) -> bool:
    return bool(dataset.is_virtual or dataset.external)


def _value_type(dataset: Any) -> np.dtype[Any]:
    dtype: np.dtype[Any] = dataset.dtype
    if dtype.names == ("real", "imag") and dtype[0].kind in "iuf" and dtype[1] == dtype[0]:
        return np.result_type(dtype[0], np.complex64)
    if dtype.kind not in "biufc":
        raise LdpcError(f"{dataset.name[1:]!r} holds {dtype}, not numbers.")
    return dtype.newbyteorder("=")


def _opened(dataset: Any, shape: tuple[int, ...]) -> StoredArray:
    dtype = _value_type(dataset)
    return StoredArray(Pieces(_slabs(dataset, dtype, shape)), shape, dtype, dtype, True)


def _slabs(dataset: Any, dtype: np.dtype[Any], shape: tuple[int, ...]) -> Iterator[NDArray[Any]]:
    with _guarded():
        for slab in () if 0 in shape else hdf5.slabs(dataset):
            if parts := slab.dtype.names:
                yield slab.astype([(part, np.finfo(dtype).dtype) for part in parts], "C").view(
                    dtype
                )
            else:
                yield slab.astype(dtype, "C", copy=False)
