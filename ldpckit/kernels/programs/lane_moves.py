"""The cheapest way to bring values from any cells into the lanes of a vector.

A frame's state is one array of cells. Lanes that lie side by side there take one unaligned load.
The vector in which a rotation wraps around takes a merge of two, and scattered lanes are fetched
one by one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.code.algebra.circuit import Indices
from ldpckit.kernels.programs.bundles import ranks

Int32s = NDArray[np.int32]

# In cycles, roughly.
_MERGE, _GATHERED_LANE, _COPY = 3.0, 0.8, 1.4
_NONE = np.empty(0, np.intp)


class Steps(NamedTuple):
    """A step makes its moves, and then visits some bundles or works out some sums."""

    first: Int32s  # for each step and one more: its first merge, gather, copy, bundle and sum
    merges: Int32s  # target, source of the low lanes, source of the high ones, first high lane
    gathers: Int32s  # target, and each lane's source
    copies: Int32s  # target and source of one value
    source: Int32s  # where each operand of the bundles is loaded from

    @property
    def cycles(self) -> float:
        """What the moves cost."""
        moved = _GATHERED_LANE * self.gathers[:, 1:].size + _COPY * len(self.copies)
        return _MERGE * len(self.merges) + moved


class LaneMoves:
    """Collects the moves of some steps. A vector's lanes that nobody asks for may get anything."""

    def __init__(self, lanes: int, spare: int) -> None:
        self._lanes = lanes
        self._spare = self.end = spare  # the cells from here on may hold a step's operands
        self._moves: list[tuple[Indices, Indices, Indices]] = [(_NONE, _NONE, _NONE)]

    def move(self, step: Indices | int, target: Indices, source: Indices) -> "LaneMoves":
        """Have these cells copied, each at the start of its step."""
        self._moves.append((np.broadcast_to(step, target.shape), target, source))
        return self

    def read(self, step: Indices, slot: Indices, source: Indices) -> Int32s:
        """Where to load each operand from, in its `step`, for each `slot` to hold its `source`."""
        operand, lane = np.divmod(slot, self._lanes)
        cell = np.empty(len(step), np.intp)
        cell[operand] = source - lane
        is_scattered = np.zeros(len(step), np.bool_)
        is_scattered[operand[cell[operand] != source - lane]] = True
        cell[is_scattered] = self._spare + self._lanes * ranks(step[is_scattered])
        self.end = max(self.end, int(cell[is_scattered].max(initial=0)) + self._lanes)
        moved = is_scattered[operand]
        self.move(step[operand[moved]], cell[operand[moved]] + lane[moved], source[moved])
        return cell.astype(np.int32)

    def steps(
        self, bundle_step: Indices = _NONE, sum_step: Indices = _NONE, source: Indices = _NONE
    ) -> Steps:
        """All the steps, given that of each bundle and of each sum."""
        step, target, origin = map(np.concatenate, zip(*self._moves, strict=True))
        order = np.argsort(step * (int(target.max(initial=0)) + 1) + target)
        tables, places = _cheapest(step[order], target[order], origin[order], self._lanes)
        numbers = np.arange(max(bundle_step.max(initial=0), sum_step.max(initial=0)) + 2)
        first = [np.searchsorted(its, numbers) for its in (*places, bundle_step, sum_step)]
        arrays = np.column_stack(first), *tables, source
        return Steps(*(np.ascontiguousarray(array, np.int32) for array in arrays))


def _cheapest(
    step: Indices, target: Indices, source: Indices, lanes: int
) -> tuple[list[Indices], list[Indices]]:
    """Sorted moves of single cells as merges, gathers and copies, and the step of each of those."""
    lane = target % lanes
    home, load = target - lane, source - lane
    opens_vector = (np.diff(home, prepend=-1) != 0) | (np.diff(step, prepend=-1) != 0)
    opens_piece = opens_vector | (np.diff(load, prepend=-1) != 0)
    vector = np.cumsum(opens_vector) - 1
    pieces, values = np.bincount(vector[opens_piece]), np.bincount(vector)
    costs = _MERGE * np.maximum(pieces - 1, 1), _GATHERED_LANE * lanes, _COPY * values
    way = np.argmin(np.broadcast_arrays(*costs), axis=0)[vector]

    # Each piece is merged with what is there already; the second one, with the first.
    piece = np.flatnonzero(opens_piece & (way == 0))
    low = np.where(np.roll(opens_vector[piece], 1), np.roll(load[piece], 1), home[piece])
    merges = np.column_stack([home[piece], low, load[piece], lane[piece]])
    merges[opens_vector[piece], 1] = load[piece][opens_vector[piece]]
    needed = ~opens_vector[piece] | (pieces[vector[piece]] == 1)

    gathered = way == 1
    leaders = gathered & opens_vector
    gathers = np.zeros((np.count_nonzero(leaders), 1 + lanes), np.int32)
    gathers[:, 0] = home[leaders]
    gathers[np.cumsum(leaders)[gathered] - 1, 1 + lane[gathered]] = source[gathered]

    copies = np.column_stack([target[way == 2], source[way == 2]])
    return [merges[needed], gathers, copies], [step[piece][needed], step[leaders], step[way == 2]]
