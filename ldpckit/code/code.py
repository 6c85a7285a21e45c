"""A binary linear code, given by its parity checks."""

import hashlib
import os
import threading
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from ldpckit.code import checking
from ldpckit.code.algebra.basis import parity_columns
from ldpckit.code.encoder import Encoder
from ldpckit.code.structure import Structure, find_structure
from ldpckit.errors import LdpcError


class Transmission(NamedTuple):
    """What a standard's name says of how the bits sent go on air. No fingerprint covers it."""

    modulation: Any = None  # a `Modulation`, whose package lies above this one
    lengths: tuple[int, ...] = ()  # of each transmission
    is_implied: bool = False  # whether the commands use the modulation without being told


class Code:
    """The words x with Hx = 0 over GF(2), and the way that they are sent.

    `H` is any dense or SciPy sparse matrix of 0s and 1s. Redundant rows are kept. `sent` lists
    the column behind each bit sent, in order: a punctured column is left out and a repeated one
    stands twice. `shortened` lists columns that are known to be 0. By default every column that
    isn't shortened is sent once.

    A code is immutable, picklable and safe to share between threads. Its rank and encoder are
    worked out on first use, and decoding needs neither.

    >>> hamming = Code([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    >>> hamming.n, hamming.k
    (7, 4)
    >>> hamming.encode([1, 0, 1, 1])
    array([1, 0, 1, 1, 0, 1, 0], dtype=uint8)
    """

    _transmission = Transmission()

    def __init__(
        self, H: Any, *, sent: ArrayLike | None = None, shortened: ArrayLike | None = None
    ) -> None:
        matrix = checking.binary_matrix(H)
        columns = matrix.shape[1]
        zeros = checking.column_list("shortened", () if shortened is None else shortened, columns)
        uses = np.bincount(zeros, minlength=columns)
        if uses.max() > 1:
            raise LdpcError(f"shortened lists column {uses.argmax()} more than once.")
        if sent is None:
            order = np.flatnonzero(uses == 0)
        else:
            order = checking.column_list("sent", sent, columns)
        if order.size == 0:
            cause = "every column is shortened" if sent is None else "sent is empty"
            raise LdpcError(f"a code must send at least one bit, but {cause}.")

        self._shape = (int(matrix.shape[0]), int(columns))
        self._ones = checking.frozen(matrix.data)
        self._indices = checking.frozen(matrix.indices)
        self._indptr = checking.frozen(matrix.indptr)
        self._sent = checking.frozen(order)
        self._shortened = checking.frozen(np.sort(zeros))
        self._lock = threading.RLock()
        self._message_positions: NDArray[np.intp] | None = None
        self._encoder: Encoder | None = None

    @property
    def H(self) -> "sp.csr_array[np.uint8]":
        """The parity-check matrix, read-only. `H.copy()` can be changed."""
        matrix = sp.csr_array(
            (self._ones.view(), self._indices.view(), self._indptr.view()), shape=self._shape
        )
        matrix.has_canonical_format = True
        return matrix

    @property
    def sent(self) -> NDArray[np.intp]:
        """The column of H behind each bit sent."""
        return self._sent.view()

    @property
    def shortened(self) -> NDArray[np.intp]:
        """The columns of H that are known to be 0, in ascending order."""
        return self._shortened.view()

    @property
    def n(self) -> int:
        """The number of bits sent for each message."""
        return len(self._sent)

    @property
    def k(self) -> int:
        """The number of bits in a message: the code's true dimension."""
        return len(self.message_positions)

    @property
    def rate(self) -> float:
        """k / n."""
        return self.k / self.n

    @property
    def modulation(self) -> Any:
        """For a 5G code the `Modulation` of its `qm`, and otherwise None."""
        return self._transmission.modulation

    @property
    def rank(self) -> int:
        """The rank over GF(2) of H without its shortened columns."""
        return self._shape[1] - len(self._shortened) - self.k

    @property
    def check_degrees(self) -> NDArray[np.intp]:
        """The number of ones in each row of H."""
        return np.diff(self._indptr).astype(np.intp)

    @property
    def variable_degrees(self) -> NDArray[np.intp]:
        """The number of ones in each column of H."""
        return np.bincount(self._indices, minlength=self._shape[1])

    @property
    def lifting(self) -> int:
        """The largest Z for which H is an array of Z × Z circulants, or of sums of them, or 1.

        A 5G code has its Z even where it leaves out checks whose parity bit isn't sent.
        """
        structure = self._structure
        return structure.z if structure and structure.is_lifting else 1

    @property
    def message_positions(self) -> NDArray[np.intp]:
        """The k columns of H that hold the message, in ascending order.

        A column holds a message bit if it is a sum of columns to its right, shortened ones
        aside. So the message is the first k bits whenever H allows it.
        """
        with self._lock:
            if self._message_positions is None:
                free = np.delete(np.arange(self._shape[1]), self._shortened)
                parity = parity_columns(self.H[:, free] if len(self._shortened) else self.H)
                self._message_positions = checking.frozen(np.delete(free, parity))
            return self._message_positions.view()

    @property
    def fingerprint(self) -> str:
        """A SHA-256 of the shape and ones of H, `sent` and `shortened`, in hexadecimal."""
        return self._fingerprint

    def encode(self, messages: ArrayLike) -> NDArray[np.uint8]:
        """The n bits to send for each message of k bits. Leading axes are kept."""
        bits = checking.frames("messages", messages, self.k, "k")
        with self._lock:
            if self._encoder is None:
                self._encoder = Encoder(self.H, self.message_positions, self._shortened, self._sent)
        return self._encoder.encode(bits)

    def syndrome(self, words: ArrayLike) -> NDArray[np.uint8]:
        """Hx for each word x over the columns of H. Leading axes are kept."""
        rows, columns = self._shape
        bits = checking.frames("words", words, columns, "one for each column of H")
        checking.check_bits("words", bits)
        # The sums wrap at 256, which keeps their parity.
        sums = self.H @ (bits != 0).view(np.uint8).reshape(-1, columns).T
        return np.ascontiguousarray(sums.T & 1, np.uint8).reshape(*bits.shape[:-1], rows)

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write the code to a file, in the format that its extension or `format` names."""
        from ldpckit.formats.matrices.files import format_to_write, write_matrix
        from ldpckit.formats.stored import StoredMatrix

        lifting = self.lifting if format_to_write(path, format) == "qc" else 1
        write_matrix(path, StoredMatrix(self.H, self.sent, self.shortened, lifting), format)

    @cached_property
    def _structure(self) -> Structure | None:
        return find_structure(self.H)

    @cached_property
    def _fingerprint(self) -> str:
        # Results files hold this value, so the recipe can never change.
        digest = hashlib.sha256()
        for part in (self._shape, self._indptr, self._indices, self._sent, self._shortened):
            digest.update(len(part).to_bytes(8, "little"))
            digest.update(np.asarray(part, "<i8").tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Code):
            return NotImplemented
        return self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return int(self.fingerprint[:15], 16)

    def __repr__(self) -> str:
        rows, columns = self._shape
        shortened = f", {len(self._shortened)} shortened" if len(self._shortened) else ""
        return f"<Code: n={self.n}, H {rows} x {columns} with {len(self._indices)} ones{shortened}>"

    def __getstate__(self) -> dict[str, Any]:
        return {
            "shape": self._shape,
            "indptr": self._indptr,
            "indices": self._indices,
            "sent": self._sent,
            "shortened": self._shortened,
            "transmission": tuple(self._transmission),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        ones = np.ones(len(state["indices"]), np.uint8)
        H = sp.csr_array((ones, state["indices"], state["indptr"]), shape=state["shape"])
        Code.__init__(self, H, sent=state["sent"], shortened=state["shortened"])
        self._transmission = Transmission(*state.get("transmission", ()))
