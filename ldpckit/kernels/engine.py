"""Message passing on one graph: picks the path and the threads for each batch, and runs it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.kernels import _driver, isa
from ldpckit.kernels._columns import ColumnRuns
from ldpckit.kernels._driver import NanInInput as NanInInput
from ldpckit.kernels._driver import Outcome as Outcome
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.paths import Paths, Route
from ldpckit.kernels.settings import Settings
from ldpckit.kernels.tables import Weights as Weights

# A thread pays for its start with about this many cycles of work.
_CYCLES_PER_THREAD = 1e6


class _Choice(NamedTuple):
    frames: int
    weights: Weights | None
    plan: _driver.Plan
    threads: int


class Engine:
    """Decodes batches under fixed settings. Several threads may call it at once."""

    def __init__(self, graph: Graph, settings: Settings, threads: int = 1) -> None:
        self.graph = graph
        self.settings = settings
        self.threads = threads
        self._loops = isa.load(isa.in_use(), settings.variant)
        self.lanes = _driver.lanes_of(self._loops)
        self._paths = Paths(graph, settings, self.lanes)
        self._plans: dict[Route, _driver.Plan] = {}
        # Most calls are like the one before, or the last one on their route.
        self._latest: _Choice | None = None
        self._latest_on: dict[Route, _Choice] = {}

    def decode(
        self,
        llr: NDArray[Any],
        weights: Weights,
        syndrome: NDArray[np.uint8] | None = None,
        soft: bool = False,
        summing: bool = False,
        sent: ColumnRuns | None = None,
    ) -> Outcome:
        """Decode the frames of `llr`, which is C-contiguous float32 or of the settings' type.

        One row may serve all the rows of `syndrome`. With `summing`, the soft output is the sum of
        the beliefs over the iterations. With `sent`, frames have the bits sent, not H's columns.
        """
        frames = llr.size // llr.shape[-1] if syndrome is None else len(syndrome)
        choice = self._latest
        if choice is None or choice.frames != frames or choice.weights is not weights:
            choice = self._latest = self._choose(frames, weights)
        return choice.plan.decode(llr, syndrome, sent, soft, summing, choice.threads)

    def _choose(self, frames: int, weights: Weights) -> _Choice:
        route = self._paths.route(max(frames, 1))
        known = self._latest_on.get(route)
        plan = known.plan if known and known.weights is weights else self._plan(route, weights)
        threads = 1
        if (shares := frames // self.lanes if route.in_lanes else frames) > 1 and self.threads > 1:
            worth = int(self._paths.cycles(route.path, frames) / _CYCLES_PER_THREAD)
            threads = min(self.threads, shares, worth)
        self._latest_on[route] = choice = _Choice(frames, weights, plan, threads)
        return choice

    def _plan(self, route: Route, weights: Weights) -> _driver.Plan:
        settings, program = self.settings, self._paths.program(route.last_path)
        if route not in self._plans:
            self._plans[route] = _driver.Plan(
                self._loops, self.graph, settings, route.in_lanes, program, route.handover
            )
        return self._plans[route].under(
            weights.laid_out(settings, self.lanes, None) if route.in_lanes else None,
            weights.laid_out(settings, self.lanes, program) if program else None,
        )
