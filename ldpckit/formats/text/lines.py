"""Lines of numbers, as the text formats take and write them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError


@dataclass(frozen=True)
class Lines:
    """The numbers of a text. Lines without any are left out."""

    values: NDArray[np.float64]
    lengths: NDArray[np.int64]
    """How many of the values each line holds."""
    numbers: NDArray[np.int64]
    """Where each line is in the file, counting from 1."""
    joined: NDArray[np.bool_]
    """Which values are added to the one before, as the second of `329&215` is."""

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, lines: slice) -> Self:
        first, last, _ = lines.indices(len(self))
        span = slice(self.lengths[:first].sum(), self.lengths[:last].sum())
        return type(self)(
            self.values[span], self.lengths[lines], self.numbers[lines], self.joined[span]
        )

    @classmethod
    def concatenate(cls, parts: list[Self]) -> Self:
        """The lines of all parts."""
        names = (field.name for field in fields(cls))
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    @classmethod
    def of_array(cls, array: NDArray[Any]) -> Self:
        """A line for each row."""
        m, n = array.shape
        values = array.astype(np.float64).ravel()
        return cls(values, np.full(m, n), np.arange(1, m + 1), np.zeros(m * n, bool))

    def owners(self) -> NDArray[np.int32]:
        """For each value, the index of its line."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.lengths)

    def line_of(self, index: int | np.integer) -> int:
        """The number of the line that holds the value at `index`."""
        return int(self.numbers[np.searchsorted(np.cumsum(self.lengths), index, side="right")])

    def refuse(self, wrong: NDArray[np.bool_], complaint: str) -> None:
        """Raise for the first value that is `wrong`. The complaint follows the value."""
        if wrong.any():
            index = wrong.argmax()
            raise LdpcError(f"line {self.line_of(index)}: {self.values[index]:.12g} {complaint}")

    def require_length(self, length: int, reason: str) -> None:
        """Raise for the first line that doesn't hold `length` values."""
        if (wrong := self.lengths != length).any():
            line = wrong.argmax()
            raise LdpcError(f"line {self.numbers[line]} has {self.lengths[line]} values, {reason}")

    def integers(self, *, sums: bool = False) -> NDArray[np.int64]:
        """The values, which must be whole numbers."""
        self.refuse(self.values != np.rint(self.values), "is not a whole number.")
        self.refuse(np.abs(self.values) > 2.0**53, "is too large.")
        if not sums:
            self.refuse(self.joined, "is part of a sum, which only a quasi-cyclic table may hold.")
        return self.values.astype(np.int64)

    def are_bits(self) -> bool:
        """Whether the lines are of one length, and hold nothing but 0s and 1s."""
        return bool(np.ptp(self.lengths) == 0 and ((self.values == 0) | (self.values == 1)).all())

    def starts_with_numbering(self, shortest: int = 3) -> bool:
        """Whether the first line only counts the columns, as the header that pandas writes does."""
        first = self[:1].values
        counted = first - np.arange(len(first))
        return len(first) >= shortest and bool((counted == 0).all() or (counted == 1).all())

    def is_numbered(self) -> bool:
        """Whether the first values only count the lines, as the index that pandas writes does."""
        with np.errstate(invalid="ignore"):
            return bool(
                (np.diff(self.values[np.cumsum(self.lengths) - self.lengths]) == 1).all()
            ) and bool((self.lengths > 1).all())

    def without_first_column(self) -> Self:
        """The lines without their first values."""
        firsts = np.cumsum(self.lengths) - self.lengths
        values, joined = np.delete(self.values, firsts), np.delete(self.joined, firsts)
        return type(self)(values, self.lengths - 1, self.numbers, joined)


def format_lines(values: NDArray[np.integer], lengths: Iterable[int]) -> Iterator[bytes]:
    """Lines of whole numbers, with `lengths` of the values on each."""
    start = 0
    for length in lengths:
        yield (b"%d " * (length - 1) + b"%d\n") % tuple(values[start : start + length].tolist())
        start += length


def format_bits(bits: NDArray[np.integer], separator: str = "") -> bytes:
    """A line of 0s and 1s for each row of `bits`.

    >>> format_bits(np.array([[1, 0], [0, 1]]), ",")
    b'1,0\\n0,1\\n'
    """
    step = 1 + len(separator)
    width = bits.shape[1] * step
    text = np.full((len(bits), width + (not separator)), ord(separator or " "), np.uint8)
    text[:, :width:step] = bits + ord("0")
    text[:, -1:] = ord("\n")
    return text.tobytes()
