"""The cycles of a lifted protograph that are small trapping sets, though not the shortest.

A cycle of a bits that b more edges leave is an (a, b) trapping set; b is its ACE (Tian, Jones,
Villasenor and Wesel, 2004). Bits of degree 2 add nothing to b, so their long cycles can be bad.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Edges = NDArray[np.int32]
Walk = tuple[int, ...]

# A cycle counts by how far a + 2b stays below the first, if b is at most the second. Both are a
# rule of thumb. Without them one seed in four of the Wi-Fi protograph had an error floor from a
# (5, 2) set, and lost 0.19 dB at a frame error rate of 1e-3. To fit them again, with the weight
# that shifts.py gives them: python -m tests.benchmarks.graphs trapping
_HARMLESS_SIZE, _MOST_ACE = 13, 2
# These only bound the effort.
_MOST_WALKS = 20_000
_WORK_OF_AN_ENTRY, _WORK_OF_A_CALL = 10, 50_000


class TrappingCycles:
    """A protograph's closed walks that lift to such cycles if their shifts sum to 0."""

    def __init__(self, rows: Edges, columns: Edges, z: int) -> None:
        found = list(_closed_walks(rows.tolist(), columns.tolist()))
        self.work = 0  # in the units of LiftedGraph.work
        self._z = z
        self._penalty = np.array([penalty for _, penalty in found], np.float64)
        self._crossings = np.zeros((len(found), len(rows)), np.int8)  # to bits, less from them
        for crossings, (walk, _) in zip(self._crossings, found, strict=True):
            np.add.at(crossings, list(walk), [1, -1] * (len(walk) // 2))
        self._once = [np.flatnonzero(np.abs(each) == 1) for each in self._crossings.T]

    def penalty(self, shifts: Edges) -> float:
        """Summed over the walks that these shifts close."""
        return float(self._penalty[self._crossings @ shifts % self._z == 0].sum())

    def penalty_by_shift(self, shifts: Edges, edge: int) -> NDArray[np.float64]:
        """The same for each shift of one edge, over the walks that cross it once."""
        crossings = self._crossings[self._once[edge]]
        self.work += _WORK_OF_AN_ENTRY * crossings.size + _WORK_OF_A_CALL
        closing = (shifts[edge] - crossings[:, edge] * (crossings @ shifts)) % self._z
        return np.bincount(closing, self._penalty[self._once[edge]], self._z).astype(np.float64)


def _closed_walks(rows: list[int], columns: list[int]) -> Iterator[tuple[Walk, int]]:
    """Each as its edges, from the lowest, with its penalty. Short ones come first."""
    degrees = np.bincount(columns).tolist()
    if 2 not in degrees:
        return
    light = [edge for edge, bit in enumerate(columns) if degrees[bit] - 2 <= _MOST_ACE]
    passages: dict[int, list[tuple[int, int]]] = {row: [] for row in rows}
    for to in light:
        passages[rows[to]] += [(to, on) for on in light if on != to and columns[on] == columns[to]]

    walks: list[tuple[Walk, int]] = [
        (passage, degrees[columns[passage[0]]] - 2)
        for each in passages.values()
        for passage in each
        if passage[0] < passage[1]
    ]
    while walks:
        longer: list[tuple[Walk, int]] = []
        for walk, ace in walks:
            if (penalty := _HARMLESS_SIZE - len(walk) // 2 - 2 * ace) <= 0:
                continue
            if rows[walk[-1]] == rows[walk[0]] and walk[-1] != walk[0]:
                yield walk, penalty
            if len(longer) > _MOST_WALKS:
                continue
            for to, on in passages[rows[walk[-1]]]:
                total = ace + degrees[columns[to]] - 2
                if to != walk[-1] and min(to, on) >= walk[0] and total <= _MOST_ACE:
                    longer.append(((*walk, to, on), total))
        walks = longer if len(longer) <= _MOST_WALKS else []
