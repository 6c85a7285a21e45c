"""Sets of columns of H, and their cyclic shifts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit.code.code import Code

Columns = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class TrappingSet:
    """`a` `columns` of H that leave `b` checks unmet when they alone are wrong.

    With b = 0 it is a codeword. In an `Estimate`, `share` is the part of the frame errors that
    end on this set or on one of its cyclic shifts. Elsewhere it is None.
    """

    columns: Columns
    b: int
    share: float | None = None

    @property
    def a(self) -> int:
        """The number of bits."""
        return len(self.columns)


def unmet_checks(code: Code, columns: Sequence[int]) -> int:
    """The b of these columns."""
    word = np.zeros(code.H.shape[1], np.uint8)
    word[list(columns)] = 1
    return int(code.syndrome(word).sum())


class CyclicShifts:
    """Turns all blocks of z columns at once. Without circulants z is 1.

    Where H leaves out some of its blocks' rows and columns, as in 5G, the shifts of a set are
    only nearly alike, and a column that is shifted to one left out becomes -1.
    """

    def __init__(self, code: Code) -> None:
        structure, columns = code._structure, np.arange(code.H.shape[1])
        self.z = structure.z if structure else 1
        self._place = structure.column_place if structure else columns
        self._column = np.full((self._place.max() // self.z + 1) * self.z, -1)
        self._column[self._place] = columns

    def shifted(self, columns: ArrayLike, by: ArrayLike | None = None) -> NDArray[np.intp]:
        """A row of `columns` for each shift in `by`, or for all z of them."""
        block, lane = np.divmod(self._place[np.asarray(columns, np.intp)], self.z)
        shifts = np.arange(self.z) if by is None else np.asarray(by)
        return np.asarray(self._column[block * self.z + (lane + shifts[:, None]) % self.z])

    def key(self, columns: Columns) -> Columns:
        """The same for a set and all its shifts, and for no other."""
        z = self.z
        if z == 1 or not columns:
            return columns
        places = self._place[list(columns)].tolist()
        blocks: dict[int, list[int]] = {}
        for place in places:
            blocks.setdefault(place // z, []).append(place % z)
        # The least of the shifts that bring a bit of the set's sparsest block to lane 0.
        lanes = blocks[min(blocks, key=lambda block: (len(blocks[block]), block))]
        return min(tuple(sorted([p - p % z + (p - lane) % z for p in places])) for lane in lanes)
