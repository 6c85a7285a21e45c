"""The part of a Tanner graph that matters for its cycles."""

import numpy as np
from numpy.typing import NDArray

from ldpckit.code.code import Code
from ldpckit.cycles._walks import chain_leaders, two_core


class CoreGraph:
    """A Tanner graph without the trees that hang from it. The checks are numbered first.

    The neighbours of node i are `neighbours[start[i]:start[i + 1]]`. Along a chain of nodes of
    degree 2 all lie on the same cycles, so the lowest, their `leader`, is counted for them all.
    In a quasi-cyclic code the `z` nodes of a block are alike too, and the first stands for them.
    """

    def __init__(self, code: Code) -> None:
        by_row = code.H
        by_column = by_row.tocsc()
        self._rows = by_row.shape[0]
        start = np.concatenate((by_row.indptr, by_column.indptr[1:] + by_row.nnz), dtype=np.int32)
        neighbours = np.concatenate(
            (by_row.indices + self._rows, by_column.indices), dtype=np.int32
        )

        self._kept = two_core(start, neighbours)
        if not self._kept.all():
            inner = np.repeat(self._kept, np.diff(start)) & self._kept[neighbours]
            bounds = np.append(start[:-1][self._kept], start[-1])
            start = np.insert(np.cumsum(inner, dtype=np.int32), 0, 0)[bounds]
            neighbours = np.cumsum(self._kept, dtype=np.int32)[neighbours[inner]] - 1

        self.start: NDArray[np.int32] = start
        self.neighbours: NDArray[np.int32] = neighbours
        self.degrees = np.diff(start).astype(np.uint64)
        self.nodes = np.arange(len(start) - 1, dtype=np.int32)
        self.checks = int(self._kept[: self._rows].sum())
        # A block is kept or cut off whole, so blocks still start at multiples of z.
        self.z = whole_lifting(code)
        self.leader = chain_leaders(start, neighbours) // self.z * self.z
        # Each check is followed by its columns, whose surroundings are then already in the cache.
        beside = np.where(self.nodes < self.checks, self.nodes, neighbours[start[:-1]])
        order = np.argsort(beside, kind="stable").astype(np.int32)
        self.leaders = order[self.leader[order] == order]

    def fill_blocks(self, by_edge: NDArray[np.uint64]) -> NDArray[np.uint64]:
        """Values for all edges, from those of the edges that leave each block's first node."""
        if self.z == 1:
            return by_edge
        source = np.repeat(self.nodes.astype(np.int64), np.diff(self.start))
        lane = source % self.z
        turned_back = self.neighbours // self.z * self.z + (self.neighbours - lane) % self.z
        size = len(self.nodes)
        ascending = source * size + self.neighbours
        return by_edge[np.searchsorted(ascending, (source - lane) * size + turned_back)]

    def sum_over_blocks(self, by_node: NDArray[np.uint64]) -> NDArray[np.uint64]:
        """For each node, the sum over its block."""
        return np.repeat(by_node.reshape(-1, self.z).sum(axis=1), self.z)

    def sum_over_edges(self, by_edge: NDArray[np.uint64]) -> NDArray[np.uint64]:
        """For each node, the sum over the edges that leave it."""
        return np.add.reduceat(by_edge, self.start[:-1])

    def sum_over_neighbours(self, by_node: NDArray[np.uint64]) -> NDArray[np.uint64]:
        """The product of the adjacency matrix and a vector."""
        return self.sum_over_edges(by_node[self.neighbours])

    def spread(self, by_node: NDArray[np.uint64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The values by row and by column of H, with 0 for the nodes that were cut off."""
        values = np.zeros(len(self._kept), np.int64)
        values[self._kept] = by_node
        return values[: self._rows], values[self._rows :]


def whole_lifting(code: Code) -> int:
    """The size of H's circulants if none is cut short, and else 1.

    One check left out breaks the symmetry: the nodes near it lose cycles that the others keep.
    """
    structure = code._structure
    if structure is None or not structure.is_lifting:
        return 1
    rows = len(structure.check_place)
    is_whole = rows % structure.z == 0 and structure.check_place[-1] == rows - 1
    return structure.z if is_whole else 1
