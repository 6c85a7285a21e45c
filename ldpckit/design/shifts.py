"""Searches for the shifts that leave a lifted protograph few short cycles."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ldpckit import progress
from ldpckit.design._shifts import LiftedGraph
from ldpckit.design.trapping_cycles import Edges, TrappingCycles

# The search ends once the girth is above twice this.
_MOST_DEPTHS = 16

# The effort is counted and not timed, since a seed must give one matrix everywhere.
_MOST_WORK = 10_000_000_000
_MOST_SWEEPS = 5_000
_LEAST_SWEEPS = 4
_WORK_BETWEEN_REPORTS = 10_000_000

# Trapping sets get a further search. A unit of their penalty weighs this share of the shortest
# cycles, and the search is undone if it leaves more of those than the allowance.
_ALL_EFFORT = 1.25
_TRAPPING_WEIGHT = 0.002
_ALLOWANCE = 1.03

# A sweep walks the whole lifted graph for each edge, and a narrow block costs as much as this one.
_NARROWEST = 32
_LARGEST_SWEEP = 300_000_000


class _Score(NamedTuple):
    """Larger is better."""

    half_girth: int
    minus_shortest: float  # in sets of z cycles


def is_searchable(edges: int, z: int) -> bool:
    """Whether `ShiftSearch` ends within about a minute."""
    return edges**2 * max(z, _NARROWEST) <= _LARGEST_SWEEP


class ShiftSearch:
    """From random shifts, gives one edge after another the best shift that the others leave it."""

    def __init__(self, rows: Edges, columns: Edges, z: int, seed: int) -> None:
        # Python promises that a seed gives the same `random()` in every version.
        self._random = random.Random(seed).random
        self._z = z
        self._shifts = np.array([self._below(z) for _ in rows], np.int32)
        self._graph = LiftedGraph(rows, columns, self._shifts, z, _MOST_DEPTHS + 1)
        self._trapping = TrappingCycles(rows, columns, z)
        self._trapping_weight = 0.0
        self._no_penalty = np.zeros(z)
        self._sweeps = 0.0
        self._reported = 0

    def run(self) -> Edges:
        """A shift for each edge, for the largest girth and then the fewest shortest cycles."""
        best = self._descend(self._score(1), until=1)
        if best.half_girth <= _MOST_DEPTHS:
            # Some protographs force their shortest cycles, and then the next length matters.
            with self._undone_below(best):
                self._sweep(best.half_girth + 1)
        if best.half_girth <= _MOST_DEPTHS and self._trapping.penalty(self._shifts):
            with self._undone_below(_Score(best.half_girth, best.minus_shortest * _ALLOWANCE)):
                self._trapping_weight = -best.minus_shortest * _TRAPPING_WEIGHT
                self._descend(self._score(best.half_girth), until=_ALL_EFFORT)
                self._trapping_weight = 0
        progress.report("Choosing shifts", 1, 1)
        return self._shifts

    def _descend(self, score: _Score, until: float) -> _Score:
        """Sweep until that much effort is spent, and keep the best shifts seen."""
        best, kept = score, self._shifts.copy()
        while best.half_girth <= _MOST_DEPTHS:
            self._sweep(score.half_girth)
            before, score = score, self._score(score.half_girth)
            if score > best:
                best, kept = score, self._shifts.copy()
            if self._spent() >= until:
                break
            if score <= before:  # No single change helps, so one is made that may hurt.
                self._improve(self._below(len(kept)), score.half_girth, must_move=True)
        self._shifts[:] = kept
        return best

    @contextmanager
    def _undone_below(self, least: _Score) -> Iterator[None]:
        kept = self._shifts.copy()
        yield
        if self._score(least.half_girth) < least:
            self._shifts[:] = kept

    def _sweep(self, depths: int) -> None:
        for edge in self._edges():
            self._improve(edge, depths, must_move=False)
            self._sweeps += 1 / len(self._shifts)

    def _improve(self, edge: int, depths: int, must_move: bool) -> None:
        penalty = self._no_penalty
        if self._trapping_weight:
            penalty = self._trapping_weight * self._trapping.penalty_by_shift(self._shifts, edge)
        self._graph.improve(edge, depths, self._below(self._z), penalty, must_move)

    def _score(self, first_guess: int) -> _Score:
        for depths in range(first_guess, _MOST_DEPTHS + 2):
            totals = np.zeros(depths)
            for edge in self._edges():
                self._graph.add_cycles(edge, totals)
            if totals.any():
                depth = int(np.flatnonzero(totals)[0])
                weight = self._trapping_weight
                penalty = weight and weight * self._trapping.penalty(self._shifts)
                # Each edge of a cycle has counted it.
                return _Score(depth + 1, -totals[depth] / (2 * depth + 2) - penalty)
        return _Score(_MOST_DEPTHS + 2, 0)

    def _edges(self) -> Iterator[int]:
        for edge in range(len(self._shifts)):
            if self._graph.work > self._reported + _WORK_BETWEEN_REPORTS:
                self._reported = self._graph.work
                progress.report("Choosing shifts", min(self._spent() / _ALL_EFFORT, 0.99), 1)
            yield edge

    def _spent(self) -> float:
        work = self._graph.work * max(1, _NARROWEST / self._z) + self._trapping.work
        effort = max(work / _MOST_WORK, self._sweeps / _MOST_SWEEPS)
        return min(effort, self._sweeps / _LEAST_SWEEPS)

    def _below(self, count: int) -> int:
        return int(self._random() * count)
