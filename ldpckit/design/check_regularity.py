"""Moves edges from full checks to emptier ones, until their degrees differ by at most 1."""

import random

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ldpckit import progress

Checks = NDArray[np.intp]

# How often a surplus edge is passed on to another check, in search of a way to keep the girth.
_DETOURS = 200


class CheckBalancer:
    """Changes the rows of H's ones in place. The columns keep their weights."""

    def __init__(self, H: "sparse.csc_array[np.uint8]", seed: int) -> None:
        # Python promises that a seed gives the same `random()` in every version.
        self._random = random.Random(seed).random
        self._rows, self._start = H.indices, H.indptr
        self._degrees = np.bincount(self._rows, minlength=H.shape[0])
        self._weights = np.diff(self._start)
        self._column_of = np.repeat(np.arange(H.shape[1]), self._weights)
        # The edges of each check, and then -1s.
        self._edges = np.full((len(self._degrees), self._degrees.max()), -1, np.int32)
        is_used = np.arange(self._edges.shape[1]) < self._degrees[:, None]
        self._edges[is_used] = np.argsort(self._rows, kind="stable")

    def run(self, girth: int) -> None:
        """Close no cycle shorter than `girth` if there is a way, and else the longest possible."""
        degrees = self._degrees
        low = len(self._rows) // len(degrees)

        def surplus() -> int:
            above, below = np.maximum(degrees - low - 1, 0), np.maximum(low - degrees, 0)
            return int(max(above.sum(), below.sum()))

        total, detours = surplus(), 0
        while left := surplus():
            progress.report("Making the checks regular", total - left, total)
            full = self._any(np.flatnonzero(degrees == degrees.max()))
            if self._move(full, degrees < degrees[full] - 1, girth):
                detours = 0
            elif detours < _DETOURS:
                self._move(full, degrees == degrees[full] - 1, girth)
                detours += 1
            else:
                girth, detours = girth - 2, 0
        progress.report("Making the checks regular", 1, 1)

    def _move(self, full: int, is_open: NDArray[np.bool_], girth: int) -> bool:
        """Give one of a check's edges to the farthest open check, unless that is too near."""
        for edge in self._candidates(full):
            targets, cycle = self._farthest(edge, is_open)
            if cycle >= girth and len(targets):
                emptiest = targets[self._degrees[targets] == self._degrees[targets].min()]
                self._rejoin(edge, self._any(emptiest))
                return True
        return False

    def _candidates(self, check: int) -> list[int]:
        """A check's edges, those of heavy columns first: light ones need their long cycles most."""
        edges = self._edges[check, : self._degrees[check]]
        weights = self._weights[self._column_of[edges]]
        order = np.lexsort((np.array([self._random() for _ in edges]), -weights))
        return [int(edge) for edge in edges[order]]

    def _farthest(self, edge: int, is_open: NDArray[np.bool_]) -> tuple[Checks, float]:
        """The open checks that are farthest from the edge's column without it, and their cycle."""
        column = self._column_of[edge]
        own = np.arange(self._start[column], self._start[column + 1])
        level = self._rows[own[own != edge]]
        is_far, is_seen = is_open.copy(), np.zeros(len(is_open), np.bool_)
        is_far[level], is_seen[level] = False, True
        targets, cycle = np.flatnonzero(is_far), 4
        while len(level):
            checks = self._beyond(level, column)
            level = np.unique(checks[~is_seen[checks]])
            is_seen[level] = True
            if is_seen[targets].all():
                return targets, cycle
            targets, cycle = targets[~is_seen[targets]], cycle + 2
        return targets, np.inf

    def _beyond(self, checks: Checks, avoided: int) -> Checks:
        """The checks that share a column with these, other than the avoided one."""
        edges = self._edges[checks]
        columns = self._column_of[edges[edges >= 0]]
        columns = columns[columns != avoided]
        weights = self._weights[columns]
        offsets = self._start[columns] - (np.cumsum(weights) - weights)
        return np.asarray(self._rows[np.repeat(offsets, weights) + np.arange(weights.sum())])

    def _rejoin(self, edge: int, target: int) -> None:
        source = self._rows[edge]
        self._degrees[source] -= 1
        edges, last = self._edges[source], self._degrees[source]
        edges[np.argmax(edges == edge)] = edges[last]
        edges[last] = -1
        self._edges[target, self._degrees[target]] = edge
        self._degrees[target] += 1
        self._rows[edge] = target

    def _any(self, checks: Checks) -> int:
        return int(checks[int(self._random() * len(checks))])
