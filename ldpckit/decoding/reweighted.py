"""The decoder behind every reweighting rule."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit.code.code import Code
from ldpckit.decoding.config import DecoderConfig
from ldpckit.decoding.inputs import as_weights, in_llr_units
from ldpckit.decoding.osd import Reprocessing
from ldpckit.decoding.reweighting import minimal_tables
from ldpckit.kernels._columns import ColumnRuns
from ldpckit.kernels.engine import Engine, Outcome, Weights
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.settings import SETTING_NAMES, Settings
from ldpckit.kernels.threads import thread_count

# Failed frames go to OSD in pieces of about this many values, which bounds its memory.
_PIECE = 1 << 22
# The beliefs of a failing frame swing, so their sum over the first iterations ranks the bits far
# better than their last values do.
_RANKING_ITERATIONS = 10


class Reweighted:
    """Message passing under a reweighting, and then OSD for the frames that fail, if asked for."""

    def __init__(self, code: Code, config: DecoderConfig, sent: ColumnRuns | None) -> None:
        settings = Settings(**{name: config.options[name] for name in SETTING_NAMES})
        threads, order = thread_count(config.threads), config.options["osd"]
        self.dtype, self.step = settings.dtype, settings.step or 1.0
        self._engine = Engine(Graph.of_code(code), settings, threads)
        self._weights = Weights.of(settings, *minimal_tables(config.tables[0]))
        self._soft = bool(config.soft_output)
        # With no iteration to sum, the beliefs are the channel's.
        self._summing = config.soft_output == "summed" and settings.max_iter > 0
        self._osd = None if order is None else Reprocessing(code, order, threads)
        # Whether `decode` takes the bits sent, with any leading axes. OSD needs rows of columns.
        self.maps_columns = order is None
        self._sent = sent if self.maps_columns else None

    def factors(self, weights: ArrayLike) -> NDArray[np.float32]:
        """The weights of one call, checked, as the loops multiply by them."""
        settings, checks = self._engine.settings, self._engine.graph.checks
        return settings.factors(as_weights(weights, checks, settings, "weights", by_frame=True))

    def decode(
        self,
        llr: NDArray[Any],
        syndrome: NDArray[np.uint8] | None,
        factors: NDArray[np.float32] | None = None,
    ) -> Outcome:
        weights = self._weights if factors is None else self._weights.by_frame(factors)
        outcome = self._engine.decode(llr, weights, syndrome, self._soft, self._summing, self._sent)
        if self._osd is None or outcome.all_converged:
            return outcome
        failed = np.flatnonzero(~outcome.converged)
        piece = max(64, _PIECE // llr.shape[1])
        for start in range(0, len(failed), piece):
            frames = failed[start : start + piece]
            # A single row stands for all frames.
            channel = llr[frames if len(llr) > 1 else np.zeros_like(frames)]
            ranking = channel = in_llr_units(channel, self.step)
            targets = None if syndrome is None else syndrome[frames]
            if self._engine.settings.max_iter:
                run = self._ranker.decode(channel, weights.of_frames(frames), targets, summing=True)
                assert run.soft is not None
                ranking = np.where(np.isinf(channel), channel, run.soft)
            words, found = self._osd.search(channel, ranking, targets)
            outcome.bits[frames[found]] = words[found]
        return Outcome(outcome.bits, outcome.iterations, outcome.converged, outcome.soft)

    @cached_property
    def _ranker(self) -> Engine:
        # It has tables as long as the graph's, and most decoders never rank.
        engine = self._engine
        iterations = min(_RANKING_ITERATIONS, engine.settings.max_iter)
        settings = replace(engine.settings, max_iter=iterations, early_stop=False)
        return Engine(engine.graph, settings, engine.threads)
