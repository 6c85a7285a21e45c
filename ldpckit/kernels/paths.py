"""The three ways through a batch, and what each costs. All give the same bits."""

import math
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ldpckit.code.structure import Structure
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.programs.program import Program
from ldpckit.kernels.settings import Settings

Path = Literal["frames-in-lanes", "checks-in-lanes", "rotation"]


class Route(NamedTuple):
    """A batch takes `path`, but its last `handover` frames are finished on `last_path`."""

    path: Path
    last_path: Path
    handover: int = 0

    @property
    def in_lanes(self) -> bool:
        """Whether it starts with a frame in each lane."""
        return self.path == "frames-in-lanes"


class _Cycles(NamedTuple):
    """Rough costs. A wrong one can only pick a path that is a little slower."""

    edge: float  # a visit, for each of its vectors
    step: float  # the wait for the results of the step before


_FLOAT_SUM_PRODUCT, _BOX_PLUS, _MIN_SUM = _Cycles(17, 100), _Cycles(9, 60), _Cycles(4.5, 40)
_TERM = 1.5  # a vector of messages in a sum
_COLUMN = 1.0  # taking one value into a lane and out again
_UNCACHED_EDGE = 4.0  # more for a vector that is beyond the core's own cache
_CACHE = 1 << 20
_USUAL_ITERATIONS = 6
_MOST_CELLS = 2**31 - 1
# In a batch that fills the lanes more often, the last frames don't repay the making of a program.
_MOST_FILLS_WITH_HANDOVER = 64


class Paths:
    """The paths of one graph under fixed settings. A program is made when it is first weighed."""

    def __init__(self, graph: Graph, settings: Settings, lanes: int) -> None:
        self._graph, self._settings, self._lanes = graph, settings, lanes
        self._cycles = _MIN_SUM
        if settings.check_rule == "sum-product":
            self._cycles = _FLOAT_SUM_PRODUCT if settings.step is None else _BOX_PLUS
        self._iterations = max(1, min(settings.max_iter, _USUAL_ITERATIONS))
        if not settings.early_stop:
            self._iterations = max(1, settings.max_iter)

    @cached_property
    def possible(self) -> list[Path]:
        """Those that follow the schedule on this graph."""
        graph, schedule = self._graph, self._settings.schedule
        # At worst every edge has several vectors to itself.
        is_huge = 8 * self._lanes * (graph.edges + graph.columns) > _MOST_CELLS
        if is_huge and schedule != "block-layered":
            return ["frames-in-lanes"]
        structure = graph.structure()
        if structure and (schedule == "flooding" or _has_row_order(graph, structure)):
            return ["rotation", "frames-in-lanes", "checks-in-lanes"]
        return (
            ["rotation"] if schedule == "block-layered" else ["frames-in-lanes", "checks-in-lanes"]
        )

    def program(self, path: Path) -> Program | None:
        """The program of a path that takes one frame at a time."""
        if path == "frames-in-lanes":
            return None
        graph, key = self._graph, (self._lanes, self._settings.layered)
        if (path, key) not in graph.memo:
            structure = graph.structure() if path == "rotation" else None
            graph.memo[path, key] = Program(graph, *key, structure)
        program: Program = graph.memo[path, key]
        return program

    def route(self, frames: int) -> Route:
        """The best way through a batch of this size."""
        path = self.cheapest(frames)
        if path == "frames-in-lanes" and self._leaves_lanes_idle(frames):
            last_path = self.cheapest(1)
            if handover := self._handover(last_path):
                return Route(path, last_path, handover)
        return Route(path, path)

    def cheapest(self, frames: int) -> Path:
        """The best path for a batch of this size."""
        best, *others = self.possible
        for path in others:
            so_far = self.cycles(best, frames)
            if self._at_least(path, frames) < so_far and self.cycles(path, frames) < so_far:
                best = path
        return best

    def cycles(self, path: Path, frames: int) -> float:
        """What a batch costs."""
        if (program := self.program(path)) is None:
            sweeps = self._fills(frames) * self._iterations
            return sweeps * self._sweep + frames * self._graph.columns * _COLUMN
        once = program.enter.cycles + program.test.cycles + program.leave.cycles
        return frames * (self._iterations * self._iteration(program) + once)

    @cached_property
    def _sweep(self) -> float:
        """An iteration with a frame in each lane."""
        graph, vector_size = self._graph, self._lanes * self._settings.dtype.itemsize
        state = vector_size * (graph.edges + graph.columns * (3 - 2 * self._settings.layered))
        return graph.edges * (self._cycles.edge + _UNCACHED_EDGE * min(1, state / _CACHE))

    def _iteration(self, program: Program) -> float:
        """An iteration of one frame."""
        return (
            len(program.target) * self._cycles.edge
            + len(program.term_source) * _TERM
            + (len(program.iterate.first) - 1) * self._cycles.step
            + program.iterate.cycles
        )

    def _fills(self, frames: int) -> float:
        """How many frames' time each lane is taken for."""
        if not self._settings.early_stop:
            return math.ceil(frames / self._lanes)
        # The last frames run until the slowest of them ends.
        return max(frames / self._lanes, 1) + math.log(min(frames, self._lanes)) / 3

    def _leaves_lanes_idle(self, frames: int) -> bool:
        """Whether lanes may wait for the last frames, for a part of the time that matters."""
        is_uneven = self._settings.early_stop or frames % self._lanes > 0
        return is_uneven and frames <= _MOST_FILLS_WITH_HANDOVER * self._lanes

    def _handover(self, path: Path) -> int:
        """The most frames that take less time one by one on this path than a sweep does."""
        if (program := self.program(path)) is None:
            return 0
        moving = (self._graph.edges + self._graph.columns) * _COLUMN / self._iterations
        return int(self._sweep / max(self._iteration(program) + moving, 1))

    def _at_least(self, path: Path, frames: int) -> float:
        """Spares the making of a program that can't win."""
        if path != "checks-in-lanes":
            return 0
        if frames >= self._lanes:
            return math.inf
        return (
            frames * self._iterations * self._graph.edges * (self._cycles.edge / self._lanes + 0.8)
        )


def _has_row_order(graph: Graph, structure: Structure) -> bool:
    """Whether block row after block row meets each column's checks one at a time, in row order."""
    block_row = np.repeat(structure.check_place // structure.z, np.diff(graph.start))
    order = np.argsort(graph.column, kind="stable")
    return bool(((np.diff(block_row[order]) > 0) | (np.diff(graph.column[order]) > 0)).all())
