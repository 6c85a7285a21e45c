"""An estimate of one error rate, from its repeats."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ldpckit.code.code import Code
from ldpckit.floors.candidates import by_set
from ldpckit.floors.repeat import MOST_SETS, Reading
from ldpckit.simulation.results.point import Setup, clopper_pearson
from ldpckit.trapping.sets import CyclicShifts, TrappingSet, unmet_checks

COUNTED, ESTIMATED, BOUNDED = "counted", "estimated", "bounded"

# Repeats share a survey, and all miss what it missed, so their spread isn't the whole error.
# These factors cover what was left on the five cases of the docs that chose the constants.
_UNSEEN_BELOW, _UNSEEN_ABOVE = 1.25, 1.5
_AGREEING_METHODS = 1.5
_WIDEST = 1000  # Either way.


@dataclass(frozen=True)
class Estimate:
    """The frame error rate of one decoder on one channel, with its 95% interval.

    `sets` are the sets of wrong bits on which the failures end, the costliest first. A rate too
    low to follow is given as 0, and its interval then runs up to a bound.
    """

    algo: str
    channel: object
    fer: float
    fer_interval: tuple[float, float]
    sets: list[TrappingSet] = field(repr=False, hash=False)
    _method: str = field(repr=False)
    _repeats: int = field(repr=False)
    _setup: Setup = field(repr=False, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_setup": tuple(self._setup)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _setup=Setup(*state["_setup"]))


def combine(
    code: Code, algo: str, channel: object, setup: Setup, readings: Sequence[Reading]
) -> Estimate:
    """The estimate from two or more repeats."""
    repeats = len(readings)
    # A survey that ended early says nothing of this level. Zeros for it would pull the mean down.
    if len(reached := [it for it in readings if not it.is_bound]) > 1:
        readings = reached
    rates = np.array([0 if it.is_bound else it.rate for it in readings], np.float64)
    fer, method = float(rates.mean()), ESTIMATED
    if all(it.frames for it in readings):
        frames = sum(it.frames for it in readings)
        errors = sum(round(it.rate * it.frames) for it in readings)
        fer, interval, method = errors / frames, clopper_pearson(errors, frames), COUNTED
    elif not fer:
        bound = max(max(it.rate, it.splitting_rate) for it in readings)
        interval, method = (0.0, min(_UNSEEN_ABOVE * bound, 1) or 1.0), BOUNDED
    else:
        interval = _interval(rates, _disagreement(readings, fer))
    sets = _costliest(code, readings, float(rates.sum()))
    return Estimate(algo, channel, fer, interval, sets, method, repeats, setup)


def _interval(rates: np.ndarray[Any, Any], disagreement: float) -> tuple[float, float]:
    """Student's interval for the mean, taken on a log scale since the rates are skewed."""
    from scipy.special import stdtrit

    mean, repeats = float(rates.mean()), len(rates)
    error = float((rates / mean).std(ddof=1)) / math.sqrt(repeats)
    spread = min(float(stdtrit(repeats - 1, 0.975)) * error, math.log(_WIDEST))
    low = mean / math.exp(math.hypot(spread, math.log(_UNSEEN_BELOW)))
    high = mean * math.exp(math.hypot(spread, math.log(_UNSEEN_ABOVE))) * disagreement
    return low, min(high, 1.0)


def _disagreement(readings: Sequence[Reading], fer: float) -> float:
    """A factor on the upper end, where splitting alone came out far from the estimate.

    The part of the estimate that rests on splitting may then be off in the same way.
    """
    # One survey may have counted a level that another followed.
    alone = float(np.mean([it.splitting_rate for it in readings if not it.frames]))
    if not alone:
        return 1
    gap = min(max(alone / fer, fer / alone) / _AGREEING_METHODS, _WIDEST)
    on_splitting = 1 - float(np.mean([it.sampled_rate for it in readings])) / fer
    return float(max(gap, 1) ** (on_splitting / 2))


def _costliest(code: Code, readings: Sequence[Reading], total: float) -> list[TrappingSet]:
    sets = [it for reading in readings for it in reading.sets]
    sums = by_set(CyclicShifts(code), (it[0] for it in sets), (it[1] for it in sets)).values()
    return [
        TrappingSet(columns, unmet_checks(code, columns), rate / max(total, rate, 1e-300))
        for columns, rate in sorted(sums, key=lambda it: -it[1])[:MOST_SETS]
    ]


def costliest_kinds(estimate: Estimate) -> list[tuple[tuple[int, int], float]]:
    """Each (a, b) among the estimate's sets with their summed share, the costliest first."""
    shares: dict[tuple[int, int], float] = {}
    for it in estimate.sets:
        shares[it.a, it.b] = shares.get((it.a, it.b), 0) + (it.share or 0)
    return sorted(shares.items(), key=lambda it: -it[1])
