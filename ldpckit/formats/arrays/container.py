"""What all files of named arrays have in common: .npz, and .mat in its three versions."""

from abc import ABC, abstractmethod
from typing import IO, Any

from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats import stored
from ldpckit.formats.arrays import npy
from ldpckit.formats.binary import StoredArray
from ldpckit.formats.limits import check_entries
from ldpckit.formats.stored import Indices, Matrix, StoredMatrix


class Container(ABC):
    """Named arrays. Only their headers are read until one is opened."""

    def __init__(self, allow_complex: bool) -> None:
        self._allow_complex = allow_complex
        self.shapes: dict[str, tuple[int, ...]] = {}
        """The arrays that can be read."""
        self.unreadable: dict[str, str] = {}
        """Why each of the others can't, in words that follow its name."""

    @abstractmethod
    def open(self, name: str) -> StoredArray:
        """The dense array of that name."""

    @abstractmethod
    def read(self, variable: str | None) -> StoredMatrix:
        """The parity-check matrix, with its puncturing if we wrote it."""

    def is_ours(self) -> bool:
        """Whether ldpckit wrote the file. One of a later release is refused."""
        if ours := stored.VERSION_KEY in self.shapes:
            stored.check_version(self.entries(stored.VERSION_KEY))
        return ours

    def choose(self, variable: str | None) -> str:
        """The name of the array that is meant for the matrix."""
        self.is_ours()
        return stored.choose_matrix(self.shapes, variable, self.unreadable)

    def entries(self, name: str) -> NDArray[Any]:
        """A dense array with at most an entry for each one of H."""
        array = self.open(name)
        check_entries(name, array.size)
        return array.load()

    def indices(self, name: str) -> Indices:
        """An array of rows or columns."""
        return stored.as_indices(name, self.entries(name))


class MatlabContainer(Container):
    """The variables of a .mat file, each dense or sparse."""

    @abstractmethod
    def _is_sparse(self, name: str) -> bool: ...

    @abstractmethod
    def _open_dense(self, name: str) -> StoredArray: ...

    @abstractmethod
    def _read_sparse(self, name: str) -> Matrix: ...

    def _add_numbers(self, name: str, shape: tuple[int, ...], *, is_complex: bool) -> None:
        if is_complex and not self._allow_complex:
            self._add_other(name, "complex")
        else:
            self.unreadable.pop(name, None)
            self.shapes[name] = shape

    def _add_other(self, name: str, kind: str) -> None:
        self.shapes.pop(name, None)
        self.unreadable[name] = (
            f"is of the kind {kind!r}, not a plain array of real numbers. "
            "Save the numbers as a variable of their own"
        )

    def open(self, name: str) -> StoredArray:
        if name not in self.shapes:
            raise LdpcError(f"the variable {name!r} is missing.")
        if self._is_sparse(name):
            raise LdpcError(f"{name!r} is sparse. Save full({name}) instead.")
        return self._open_dense(name)

    def read(self, variable: str | None) -> StoredMatrix:
        name = self.choose(variable)
        H = self._read_sparse(name) if self._is_sparse(name) else npy.matrix_of(self.open(name))
        if name != "H" or not self.is_ours():
            return StoredMatrix(H)
        return StoredMatrix(
            H, self.indices("sent") - 1, self.indices("shortened") - 1, is_ours=True
        )


class FileSlice:
    """A stretch of a file. Several may be read side by side."""

    def __init__(self, file: IO[bytes], start: int, size: int) -> None:
        self._file, self._position, self._end = file, start, start + size

    def read1(self, size: int, /) -> bytes:
        self._file.seek(self._position)
        data = self._file.read(min(size, self._end - self._position))
        self._position += len(data)
        return data
