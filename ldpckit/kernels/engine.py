"""Message passing on one graph: picks the path and the threads for each batch, and runs it."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit.kernels import _driver, isa
from ldpckit.kernels.bundles import Bundles, bundle
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.settings import Settings
from ldpckit.kernels.threads import run_together

# What it costs to move one edge's values between a frame and its bundles, in vector edges.
_MOVING_COST = {"sum-product": 0.28, "min-sum": 0.4}
# A thread pays for its start with about this many vector edges an iteration.
_WORK_PER_THREAD = 20_000


class NanInInput(Exception):
    """The loops met a NaN. The caller knows the input's shape, and says where."""


class Weights(NamedTuple):
    """The ρ as the loops take them: one row for all frames, or one for each."""

    rows: NDArray[np.float32]
    differ_from_one: bool


class Outcome(NamedTuple):
    """One row or entry for each frame, over the columns of H."""

    bits: NDArray[np.uint8]
    iterations: NDArray[np.int32]
    converged: NDArray[np.bool_]
    soft: NDArray[np.float32] | None


class Engine:
    """Decodes batches under fixed settings. Several threads may call it at once."""

    def __init__(self, graph: Graph, settings: Settings, threads: int = 1) -> None:
        self.graph = graph
        self.settings = settings
        self.threads = threads
        self._loops = isa.load(isa.in_use(), settings.variant)
        self.lanes = _driver.lanes_of(self._loops)
        self._frames_in_lanes = _driver.Plan(self._loops, graph, None, settings)
        self._workspaces: list[NDArray[np.uint8]] = []

    def prepare(self, weights: ArrayLike) -> Weights:
        """Weights, (checks,) or (frames, checks), ready for `decode`."""
        rows = np.ascontiguousarray(np.atleast_2d(self.settings.factors(weights)))
        return Weights(rows, bool((rows != self.settings.factors(1.0)).any()))

    def decode(
        self,
        llr: NDArray[Any],
        weights: Weights,
        syndrome: NDArray[np.uint8] | None = None,
        *,
        soft: bool = False,
        summing: bool = False,
    ) -> Outcome:
        """Decode the rows of `llr`, which is C-contiguous float32 or of the settings' type.

        One row may serve all the rows of `syndrome`. With `summing`, the soft output is the sum of
        the beliefs over the iterations.
        """
        frames = len(llr if syndrome is None else syndrome)
        shape = (frames, self.graph.columns)
        outcome = Outcome(
            np.empty(shape, np.uint8),
            np.empty(frames, np.int32),
            np.empty(frames, np.bool_),
            np.empty(shape, np.float32) if soft or summing else None,
        )
        if frames == 0:
            return outcome
        if self.goes_frame_by_frame(frames):
            plan, at_once, vector_edges = self._checks_in_lanes, 1, self._frame_cost
        else:
            plan, at_once, vector_edges = self._frames_in_lanes, self.lanes, self.graph.edges
        batch = _driver.Batch(
            plan,
            llr.view(np.uint8),
            llr.dtype.kind == "i",
            *weights,
            syndrome,
            outcome.bits,
            outcome.iterations,
            outcome.converged.view(np.uint8),
            outcome.soft,
            summing,
        )
        fills = frames // at_once
        threads = min(self.threads, fills, int(fills * vector_edges / _WORK_PER_THREAD))
        run_together(lambda: self._work(batch), threads, batch.stop)
        if batch.saw_nan:
            raise NanInInput
        return outcome

    def goes_frame_by_frame(self, frames: int) -> bool:
        """Whether checks, rather than frames, fill the lanes for a batch of this size."""
        if frames >= self.lanes:
            return False
        # A vector of frames runs until its slowest frame ends.
        waiting = 1 + math.log(frames) / 3 if self.settings.early_stop else 1
        return frames * self._frame_cost < waiting * self.graph.edges

    @cached_property
    def _bundles(self) -> Bundles:
        return bundle(self.graph, self.lanes, self.settings.schedule == "layered")

    @cached_property
    def _checks_in_lanes(self) -> _driver.Plan:
        return _driver.Plan(self._loops, self.graph, self._bundles, self.settings)

    @cached_property
    def _frame_cost(self) -> float:
        """What an iteration of one frame on its own costs, in vector edges."""
        moving = self.graph.edges * _MOVING_COST[self.settings.check_rule]
        return len(self._bundles.column) + moving

    def _work(self, batch: _driver.Batch) -> None:
        size = batch.workspace_size
        try:
            workspace = self._workspaces.pop()
        except IndexError:
            workspace = np.zeros(size, np.uint8)
        if len(workspace) < size:
            workspace = np.zeros(size, np.uint8)
        batch.work(workspace)
        self._workspaces.append(workspace)
