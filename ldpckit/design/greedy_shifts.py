"""One pass over the edges of a protograph that is too large for the search of shifts.py."""

import random

import numpy as np

from ldpckit import progress
from ldpckit.design.permutations import Integers
from ldpckit.design.trapping_cycles import Edges
from ldpckit.errors import LdpcError

# Effort is counted in walks, so that a seed gives one matrix everywhere. The edges share the first
# number equally, beyond the walks for 4-cycles, which each gets and which the second limits.
_WALKS, _MOST_WALKS = 300_000_000, 2_000_000_000
_MOST_WALKS_AN_EDGE = 100_000
_WALKS_A_STEP = 2_500  # what the calls of a step cost, however few its walks
_LONGEST_CYCLE = 32


class _Side:
    """The checks or the bits, with those of their edges that have a shift so far."""

    def __init__(self, node: Edges) -> None:
        self.node, self.degree = node, np.bincount(node)
        self.edges = np.argsort(node, kind="stable")
        self.start = np.cumsum(self.degree) - self.degree
        self.placed = np.zeros_like(self.degree)

    def onward(self, last: Integers) -> tuple[Integers, Integers]:
        """Each way on from these edges but back: the place in `last`, and the next edge."""
        nodes = self.node[last]
        counts = self.placed[nodes]
        origin = np.repeat(np.arange(len(last)), counts)
        offsets = self.start[nodes] - (np.cumsum(counts) - counts)
        following = self.edges[offsets[origin] + np.arange(len(origin))]
        is_onward = following != last[origin]
        return origin[is_onward], following[is_onward]


def greedy_shifts(rows: Edges, columns: Edges, z: int, seed: int) -> Edges:
    """Give each edge the shift that closes the fewest short cycles with the edges before it."""
    checks, bits = _Side(rows), _Side(columns)
    needed = (checks.degree[rows] * bits.degree[columns].astype(float) ** 2).sum() / 3
    if needed + 3 * _WALKS_A_STEP * len(rows) > _MOST_WALKS:
        raise LdpcError(
            f"{len(rows):,} edges, with up to {bits.degree.max():,} at a bit, are too many to "
            "search. Use a smaller or sparser protograph, or give shifts of your own to "
            "quasi_cyclic."
        )
    # Python promises that a seed gives the same `random()` in every version.
    draw = random.Random(seed).random
    shifts = np.zeros(len(rows), np.int32)
    for edge in range(len(rows)):
        progress.report("Choosing shifts", edge, len(rows))
        best = _best_shifts(checks, bits, shifts, edge, z)
        shifts[edge] = best[int(draw() * len(best))]
        checks.placed[rows[edge]] += 1
        bits.placed[columns[edge]] += 1
    progress.report("Choosing shifts", 1, 1)
    return shifts


def _best_shifts(checks: _Side, bits: _Side, shifts: Edges, edge: int, z: int) -> Integers:
    """Follows ever longer walks from the edge's bit. One that meets its check closes a cycle."""
    best, effort = np.arange(z), min(_WALKS // len(shifts), _MOST_WALKS_AN_EDGE)
    last, sums = np.array([edge]), np.zeros(1, np.int64)
    closing: list[Integers] = []  # for the lengths 2, 4, …: the shift that closes each walk
    for step in range(_LONGEST_CYCLE - 1):
        side = checks if step % 2 else bits
        effort -= int(side.placed[side.node[last]].sum()) + _WALKS_A_STEP
        if len(last) == 0 or len(best) == 1 or (effort < 0 and step > 2):
            break
        origin, last = side.onward(last)
        sums = sums[origin] + (-shifts[last] if step % 2 else shifts[last])
        if side is bits:
            # Two shorter walks make a cycle that crosses the edge twice.
            twice = [
                np.add.outer(a, b).ravel() for a, b in zip(closing, closing[::-1], strict=True)
            ]
            closing.append(sums[checks.node[last] == checks.node[edge]] % z)
            cycles = 2 * np.bincount(closing[-1], minlength=z)[best]
            if twice:
                cycles += np.bincount(np.concatenate(twice) % z, minlength=z)[2 * best % z]
            best = best[cycles == cycles.min()]
    return best
