"""Where a frame's beliefs and messages lie, under each schedule.

Both keep strips: for one edge of each check of a kind, or for the columns of a kind, the vectors
end to end. What one block row wrote, the next reads at the difference of their shifts.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ldpckit.code.algebra.circuit import Indices
from ldpckit.code.structure import Structure
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.programs.bundles import Bundles, bundle, numbered, ranks

_NEVER_FREED = np.iinfo(np.intp).max


class CellAllocator:
    """Hands out cells in whole vectors. The first vector stays free, for loads that start early."""

    def __init__(self, lanes: int) -> None:
        self.lanes = self.end = lanes

    def take(self, count: int) -> int:
        first = self.end
        self.end += -(-count // self.lanes) * self.lanes
        return first

    def take_strips(self, vectors: Indices) -> Indices:
        """The first cell of each of some strips."""
        ends = np.cumsum(vectors, dtype=np.intp) * self.lanes
        return self.take(int(vectors.sum()) * self.lanes) + ends - vectors * self.lanes

    def share_strips(self, size: int, written: Indices, last_read: Indices) -> Indices:
        """The same for strips of one size, each of which is needed only between two stages."""
        first = np.empty(len(written), np.intp)
        free: list[int] = []
        free_after: defaultdict[int, list[int]] = defaultdict(list)
        now = 0
        for strip in np.argsort(written, kind="stable").tolist():
            while now < written[strip]:
                free += free_after.pop(now, [])
                now += 1
            is_kept = last_read[strip] == _NEVER_FREED
            first[strip] = cell = free.pop() if free and not is_kept else self.take(size)
            free_after[int(last_read[strip])].append(cell)
        return first


class Sums(NamedTuple):
    """Beliefs that are worked out by column, from the messages of several edges."""

    bundles: Bundles  # of columns, whose operands are the terms
    stage: Indices  # of each bundle
    target: Indices  # likewise: its first cell
    source: Indices  # for each column in them, the cell of the belief that it starts from
    edge: Indices  # each term's edge, and
    slot: Indices  # its slot among the operands


class MemoryLayout(NamedTuple):
    """Cells, for each edge or column of H unless it says otherwise."""

    source: Indices  # of the belief that an edge's visit reads
    target: Indices  # for each operand: where a visit puts a belief or, under flooding, its message
    message: Indices
    home: Indices  # of a column's belief between two iterations
    sums: Sums
    messages: int  # the first cell of the messages, if they lie in the order of their use


def flooding_layout(
    graph: Graph, checks: Bundles, slot: Indices, structure: Structure | None, cells: CellAllocator
) -> MemoryLayout:
    """Visits write only messages, and every belief is a sum that starts from L."""
    lanes, column = cells.lanes, np.arange(graph.columns)
    strip, chunk, vectors = _strips_of_operands(checks)
    target = cells.take_strips(vectors)[strip] + chunk * lanes
    degree = np.bincount(graph.column, minlength=graph.columns)
    columns = _bundle_columns(column, 0 * column, degree, structure, lanes)
    belief, channel = (
        cells.take_strips(_lengths(columns))[columns.kind] + columns.chunk * lanes for _ in range(2)
    )
    home = _cells_of(columns.slot, belief, lanes)
    sums = Sums(
        columns,
        0 * belief,
        belief,
        _cells_of(columns.slot, channel, lanes),
        np.arange(graph.edges),
        columns.edge_slot(graph.column, ranks(graph.column)),
    )
    return MemoryLayout(home[graph.column], target, _cells_of(slot, target, lanes), home, sums, 0)


def layered_layout(
    graph: Graph,
    checks: Bundles,
    slot: Indices,
    stage: Indices,
    structure: Structure | None,
    cells: CellAllocator,
) -> MemoryLayout:
    """A belief moves on with each stage that meets it. `stage` is that of each check.

    It lies where the visit put it or, if several checks of the stage have it, where their sum does.
    """
    lanes, edge_stage = cells.lanes, np.repeat(stage, np.diff(graph.start))
    meeting = numbered(graph.column, edge_stage)  # of a column and a stage, by column
    edges = np.bincount(meeting)
    edge = np.empty(len(edges), np.intp)
    edge[meeting] = np.arange(graph.edges)
    column, when = graph.column[edge], edge_stage[edge]
    is_first = np.diff(column, prepend=-1) != 0
    is_last = np.roll(is_first, -1)
    before = np.arange(len(edges)) - 1
    before[is_first] = np.flatnonzero(is_last)

    shared = np.flatnonzero(edges > 1)
    columns = _bundle_columns(column[shared], when[shared], edges[shared], structure, lanes)
    # The vectors that get beliefs: the visits' operands, and then the sums.
    strip, chunk, vectors = _strips_of_operands(checks)
    operands = len(strip)
    strip = np.concatenate([strip, len(vectors) + columns.kind])
    chunk = np.concatenate([chunk, columns.chunk])
    vectors = np.concatenate([vectors, _lengths(columns)])
    outlet = slot[edge]
    outlet[shared] = operands * lanes + columns.slot
    sum_stage = when[shared][columns.leader]
    if structure is None:
        first = cells.take_strips(vectors)
    else:
        written = np.empty(len(vectors), np.intp)
        written[strip] = np.concatenate([stage[checks.leader][checks.of_operands], sum_stage])
        last_read = written.copy()
        read = np.where(is_last, _NEVER_FREED, np.roll(when, -1))
        np.maximum.at(last_read, strip[outlet // lanes], read)
        first = cells.share_strips(structure.z, written, last_read)
    target = first[strip] + chunk * lanes
    cell = _cells_of(outlet, target, lanes)

    home = np.full(graph.columns, -1)
    home[column[is_last]] = cell[is_last]
    unchecked = np.flatnonzero(home < 0)
    home[unchecked] = cells.take(len(unchecked)) + np.arange(len(unchecked))
    terms = np.flatnonzero(edges[meeting] > 1)
    item = np.searchsorted(shared, meeting[terms])
    sums = Sums(
        columns,
        sum_stage,
        target[operands:],
        cell[before[shared]],
        terms,
        columns.edge_slot(item, ranks(item)),
    )
    messages = cells.take(operands * lanes)
    return MemoryLayout(
        cell[before[meeting]], target[:operands], messages + slot, home, sums, messages
    )


def _bundle_columns(
    column: Indices, stage: Indices, degree: Indices, structure: Structure | None, lanes: int
) -> Bundles:
    if structure is None:
        return bundle(stage, degree, None, lanes)
    block, place = np.divmod(structure.column_place[column], structure.z)
    return bundle(numbered(stage, block), degree, place, lanes)


def _lengths(bundles: Bundles) -> Indices:
    """The vectors in a strip of each kind."""
    is_last = np.diff(bundles.kind, append=-1) != 0
    return np.asarray(bundles.chunk[is_last] + 1)


def _strips_of_operands(bundles: Bundles) -> tuple[Indices, Indices, Indices]:
    """The strip and the chunk of each operand, and the vectors in each strip."""
    own = bundles.of_operands
    strip = numbered(bundles.kind[own], np.arange(len(own)) - bundles.start[own])
    vectors = np.empty(strip.max(initial=-1) + 1, np.intp)
    vectors[strip] = _lengths(bundles)[bundles.kind[own]]
    return strip, bundles.chunk[own], vectors


def _cells_of(slot: Indices, first_cell: Indices, lanes: int) -> Indices:
    return np.asarray(first_cell[slot // lanes] + slot % lanes)
