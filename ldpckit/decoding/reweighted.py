"""The decoder behind every reweighting rule."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldpckit.code.code import Code
from ldpckit.decoding.osd import OrderedStatistics, Ranking, float_rows
from ldpckit.decoding.recipe import Recipe
from ldpckit.kernels.engine import Engine, Outcome
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.settings import SETTING_NAMES, Settings
from ldpckit.kernels.threads import thread_count

# Failed frames go to OSD in pieces of about this many values, which bounds its memory.
_PIECE = 1 << 22


class Reweighted:
    """Message passing under fixed weights, and then OSD for the frames that fail, if asked for."""

    def __init__(self, code: Code, recipe: Recipe) -> None:
        assert recipe.weights is not None
        settings = Settings(**{name: recipe.options[name] for name in SETTING_NAMES})
        threads, order = thread_count(recipe.threads), recipe.options["osd"]
        self.dtype = settings.dtype
        self._engine = Engine(Graph.of(code.H), settings, threads)
        self._weights = self._engine.prepare(recipe.weights)
        self._soft = recipe.soft_output
        self._osd = None if order is None else OrderedStatistics(code, order, threads)
        self._ranking = Ranking(self._engine)

    def decode(self, llr: NDArray[Any], syndrome: NDArray[np.uint8] | None) -> Outcome:
        outcome = self._engine.decode(llr, self._weights, syndrome, soft=self._soft)
        if self._osd is not None:
            failed = np.flatnonzero(~outcome.converged)
            piece = max(64, _PIECE // llr.shape[1])
            for start in range(0, len(failed), piece):
                frames = failed[start : start + piece]
                channel = float_rows(llr, frames, self._engine.settings)
                targets = None if syndrome is None else syndrome[frames]
                ranking = self._ranking.of(channel, self._weights, targets)
                words, found = self._osd.search(channel, ranking, targets)
                outcome.bits[frames[found]] = words[found]
        return outcome
