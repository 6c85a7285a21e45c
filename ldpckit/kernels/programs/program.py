"""Joins bundles, memory layout and lane moves into all that the loops need for one frame."""

from functools import cached_property

import numpy as np

from ldpckit.code.algebra.circuit import Indices
from ldpckit.code.structure import Structure
from ldpckit.kernels import _driver
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.programs.bundles import Bundles, bundle, numbered
from ldpckit.kernels.programs.lane_moves import Int32s, LaneMoves, Steps
from ldpckit.kernels.programs.memory_layout import (
    CellAllocator,
    MemoryLayout,
    flooding_layout,
    layered_layout,
)

# What is moved for one step stays in the nearest cache, and a failed test ends soon.
_OPERANDS_A_STEP = 256
_OPERANDS_A_TEST = 24


class Program:
    """One frame's decoding, with a check in each lane.

    The checks of a stage are visited at once. With a `structure` a stage is a block row, and
    beliefs reach their lanes by rotation. Without one a check comes a stage after each earlier
    check with which it shares a column, which gives the result of visiting all in row order.
    Flooding has one stage.
    """

    def __init__(
        self, graph: Graph, lanes: int, layered: bool, structure: Structure | None
    ) -> None:
        self.lanes, degree = lanes, np.diff(graph.start)
        block, place = np.zeros(graph.checks, np.int32), None
        if structure is not None:
            block, place = np.divmod(structure.check_place, structure.z)
        elif layered:
            _driver.assign_stages(graph.start, graph.column, graph.columns, block)
        checks = bundle(block, degree, place, lanes)
        check = np.repeat(np.arange(graph.checks), degree)
        slot = checks.edge_slot(check, np.arange(graph.edges) - graph.start[check])

        cells = CellAllocator(lanes)
        self.row = cells.take(graph.columns + 1)  # a value for each column, in H's order
        if layered:
            layout = layered_layout(graph, checks, slot, block, structure, cells)
        else:
            layout = flooding_layout(graph, checks, slot, structure, cells)
        sums = layout.sums
        self.messages = layout.messages
        self.saved = cells.take(sums.bundles.start[-1] * lanes * layered)  # each term's old Λ
        self.start, self.target = _int32s(checks.start), _int32s(layout.target)
        self.sum_start, self.sum_target = _int32s(sums.bundles.start), _int32s(sums.target)
        self.belief_cell, self.message_cell = _int32s(layout.home), _int32s(layout.message)
        self.check_slot = _int32s(checks.slot)
        self.used_lanes = np.zeros(len(checks.leader), np.uint64)
        bits = np.uint64(1) << (checks.slot % lanes).astype(np.uint64)
        np.bitwise_or.at(self.used_lanes, checks.slot // lanes, bits)
        self._edge_slot, self._term_slot, self._term_check = slot, sums.slot, check[sums.edge]

        row = self.row + np.arange(graph.columns)
        enter, iterate, test, leave = all_moves = [LaneMoves(lanes, cells.end) for _ in range(4)]
        if not layered:
            enter.move(0, sums.source, row)
        self.enter = enter.move(0, layout.home, row).steps()
        stage = block[checks.leader] * layered
        self.iterate = self._iteration(iterate, checks, stage, layout, layered)
        step = numbered(0 * stage, checks.start[:-1] // _OPERANDS_A_TEST)
        source = test.read(step[checks.of_operands], slot, layout.home[graph.column])
        self.test = test.steps(step, source=source)
        self.leave = leave.move(0, row, layout.home).steps()
        self.cells = max(moves.end for moves in all_moves) + lanes

    def _iteration(
        self, moves: LaneMoves, checks: Bundles, stage: Indices, layout: MemoryLayout, layered: bool
    ) -> Steps:
        sums, lanes = layout.sums, self.lanes
        # Within a stage, the sums follow the visits.
        step = numbered(
            np.concatenate([2 * stage, 2 * sums.stage + 1]),
            np.concatenate([_parts(checks, stage), _parts(sums.bundles, sums.stage)]),
        )
        visit_step, sum_step = np.split(step, [len(stage)])
        source = moves.read(visit_step[checks.of_operands], self._edge_slot, layout.source)
        term_step, message = sum_step[sums.bundles.of_operands], layout.message[sums.edge]
        if layered:
            opening = visit_step[np.searchsorted(stage, sums.stage)][sums.bundles.of_operands]
            moves.move(opening[sums.slot // lanes], self.saved + sums.slot, message)
        operands = moves.read(
            np.concatenate([sum_step, term_step]),
            np.concatenate([sums.bundles.slot, len(sum_step) * lanes + sums.slot]),
            np.concatenate([sums.source, message]),
        )
        self.sum_source, self.term_source = np.split(operands, [len(sum_step)])
        return moves.steps(visit_step, sum_step, source)

    @cached_property
    def checks_in_slots(self) -> Indices:
        """The check in each slot of the bundles."""
        return self._filled(len(self.used_lanes), self.check_slot, np.arange(len(self.check_slot)))

    @cached_property
    def edges_in_slots(self) -> Indices:
        """The edge in each slot of their operands."""
        return self._filled(len(self.target), self._edge_slot, np.arange(len(self._edge_slot)))

    @cached_property
    def checks_in_terms(self) -> Indices:
        """The check in each slot of the sums' terms."""
        return self._filled(len(self.term_source), self._term_slot, self._term_check)

    def _filled(self, vectors: int, slot: Indices, content: Indices) -> Indices:
        filled = np.zeros(vectors * self.lanes, np.intp)
        filled[slot] = content
        return filled


def _parts(bundles: Bundles, stage: Indices) -> Indices:
    """Which of its stage's steps each bundle is in."""
    start = bundles.start[:-1]
    return np.asarray((start - start[np.searchsorted(stage, stage)]) // _OPERANDS_A_STEP)


def _int32s(values: Indices) -> Int32s:
    return np.ascontiguousarray(values, np.int32)
