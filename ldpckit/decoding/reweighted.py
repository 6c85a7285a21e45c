"""The decoder behind every reweighting rule."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit.code.code import Code
from ldpckit.decoding.inputs import as_weights
from ldpckit.decoding.osd import Ranking, Reprocessing, float_rows
from ldpckit.decoding.recipe import Recipe
from ldpckit.decoding.reweighting import essence
from ldpckit.kernels._columns import ColumnRuns
from ldpckit.kernels.engine import Engine, Outcome, Weights
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.settings import SETTING_NAMES, Settings
from ldpckit.kernels.threads import thread_count

# Failed frames go to OSD in pieces of about this many values, which bounds its memory.
_PIECE = 1 << 22


class Reweighted:
    """Message passing under a reweighting, and then OSD for the frames that fail, if asked for."""

    def __init__(self, code: Code, recipe: Recipe, sent: ColumnRuns | None) -> None:
        settings = Settings(**{name: recipe.options[name] for name in SETTING_NAMES})
        threads, order = thread_count(recipe.threads), recipe.options["osd"]
        self.dtype, self.step = settings.dtype, settings.step or 1.0
        self._engine = Engine(Graph.of_code(code), settings, threads)
        self._weights = Weights.of(settings, *essence(recipe.tables[0]))
        self._soft = bool(recipe.soft_output)
        # With no iteration to sum, the beliefs are the channel's.
        self._summing = recipe.soft_output == "summed" and settings.max_iter > 0
        self._osd = None if order is None else Reprocessing(code, order, threads)
        self._ranking = Ranking(self._engine)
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
            channel = float_rows(llr, frames, self._engine.settings)
            targets = None if syndrome is None else syndrome[frames]
            ranking = self._ranking.of(channel, weights.of_frames(frames), targets)
            words, found = self._osd.search(channel, ranking, targets)
            outcome.bits[frames[found]] = words[found]
        return Outcome(outcome.bits, outcome.iterations, outcome.converged, outcome.soft)
