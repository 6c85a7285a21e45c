"""NumPy's .npz: dense arrays, or one sparse matrix as `scipy.sparse.save_npz` lays it out."""

import zipfile
from typing import IO, Any, BinaryIO

import numpy as np

from ldpckit.errors import LdpcError
from ldpckit.formats import stored
from ldpckit.formats.arrays import npy
from ldpckit.formats.arrays.container import Container
from ldpckit.formats.binary import StoredArray, Stream, damage_reported
from ldpckit.formats.stored import Matrix, StoredMatrix

MAGIC = b"PK\x03\x04"


def open_zip(file: IO[bytes]) -> zipfile.ZipFile:
    """The zip file's table of contents."""
    with damage_reported("zip file"):
        return zipfile.ZipFile(file)


class Member:
    """The bytes of one file in a zip, expanded only as far as they are read."""

    def __init__(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
        # zipfile expands the other methods without bound, and NumPy doesn't write them.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise LdpcError(f"{member.filename!r} is compressed in an unusual way. Save it again.")
        with damage_reported("zip file"):
            self._file = archive.open(member)

    def read1(self, size: int, /) -> bytes:
        with damage_reported("zip file"):
            return self._file.read(size)


class Archive(Container):
    """The arrays of an .npz. Only their headers are read until one is opened."""

    def __init__(self, file: IO[bytes], *, allow_complex: bool = False) -> None:
        super().__init__(allow_complex)
        self._archive = open_zip(file)
        self._members = {
            member.filename.removesuffix(".npy"): member
            for member in self._archive.infolist()
            if member.filename.endswith(".npy")
        }
        if not self._members:
            raise LdpcError(
                "this zip file holds no NumPy arrays. If it is a spreadsheet, save it as CSV."
            )
        for name in self._members:
            array = npy.open_any_array(self._stream(name))
            if reason := npy.obstacle(array.dtype, allow_complex):
                self.unreadable[name] = reason
            else:
                self.shapes[name] = array.shape

    def _stream(self, name: str) -> Stream:
        if name not in self._members:
            raise LdpcError(f"the array {name!r} is missing.")
        return Member(self._archive, self._members[name])

    def open(self, name: str) -> StoredArray:
        return npy.open_array(self._stream(name), allow_complex=self._allow_complex)

    def read(self, variable: str | None) -> StoredMatrix:
        layout = self.sparse_layout()
        if layout is None or variable not in (None, "H"):
            return StoredMatrix(npy.matrix_of(self.open(self.choose(variable))))
        ours = self.is_ours()
        H = _sparse(self, layout)
        if not ours:
            return StoredMatrix(H)
        return StoredMatrix(H, self.indices("sent"), self.indices("shortened"), is_ours=True)

    def sparse_layout(self) -> str | None:
        """How SciPy stored its sparse matrix here, if it did."""
        if not {"format", "shape", "data"} <= self._members.keys():
            return None
        array = npy.open_any_array(self._stream("format"))
        if array.dtype.str[1:] not in ("S3", "U3") or array.shape:
            return None
        return bytes(array.load().tobytes()).replace(b"\0", b"").decode("latin-1")


def _sparse(archive: Archive, layout: str) -> Matrix:
    m, n = shape = stored.matrix_shape(tuple(archive.indices("shape")[:3].tolist()))
    data = archive.entries("data")
    if layout == "csr" and data.ndim == 1:
        rows, columns = stored.spread(archive.indices("indptr"), m), archive.indices("indices")
    elif layout == "csc" and data.ndim == 1:
        rows, columns = archive.indices("indices"), stored.spread(archive.indices("indptr"), n)
    elif layout == "coo" and data.ndim == 1 and "coords" in archive.shapes:
        rows, columns = np.array_split(archive.indices("coords"), 2)
    elif layout == "coo" and data.ndim == 1:
        rows, columns = archive.indices("row"), archive.indices("col")
    elif layout == "bsr" and archive.shapes.get("indices") == data.shape[:-2] and data.ndim == 3:
        height, width = stored.matrix_shape(data.shape[1:])
        block_rows = stored.spread(archive.indices("indptr"), m // height)
        if len(block_rows) != len(data):
            raise LdpcError("the sparse matrix is damaged: its blocks and pointers don't agree.")
        block, down, across = np.nonzero(data)
        rows = block_rows[block].astype(np.int64) * height + down
        columns = archive.indices("indices")[block] * width + across
        data = data[block, down, across]
    elif layout == "dia" and archive.shapes.get("offsets") == data.shape[:-1] and data.ndim == 2:
        diagonal, across = np.nonzero(data)
        down = across - stored.as_whole("offsets", archive.entries("offsets"))[diagonal]
        inside = (down >= 0) & (down < m) & (across < n)
        rows, columns, data = down[inside], across[inside], data[diagonal, across][inside]
    else:
        raise LdpcError(f"the sparse matrix is damaged: its arrays don't fit the form {layout!r}.")
    return stored.from_entries(shape, rows, columns, data)


def write(file: BinaryIO, matrix: StoredMatrix) -> None:
    """Write a file that `scipy.sparse.load_npz` opens too."""
    H = matrix.H
    arrays: dict[str, Any] = {
        "format": b"csr",
        "shape": H.shape,
        "data": H.data,
        "indices": H.indices,
        "indptr": H.indptr,
        stored.VERSION_KEY: stored.VERSION,
        **matrix.puncturing(),
    }
    np.savez_compressed(file, **arrays)
