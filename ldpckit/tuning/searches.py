"""The searches for weights, and for tables by iteration, with the fewest errors on fixed frames."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ldpckit import progress
from ldpckit.analysis.capacity import Floats
from ldpckit.code.code import Code
from ldpckit.cycles.counting import count_cycles
from ldpckit.decoding.reweighting import Reweighting

CountErrors = Callable[[Floats | Reweighting], int]

_UNIFORM_WEIGHTS = (1.0, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1)
_EVALUATIONS_A_PARAMETER = 12
# A few thousand wrong frames can't settle more values than these, and few frames go further.
_MOST_KNOTS, _MOST_ROWS = 5, 20
_DAMPING_STEP, _MOST_DAMPING = 0.2, 0.9


class _Evaluations:
    """The errors at each point that a search has tried."""

    def __init__(self, task: str, budget: int, errors_at: Callable[[Floats], int]) -> None:
        self._task, self._budget, self._errors_at = task, budget, errors_at
        self._scores: dict[tuple[float, ...], int] = {}

    def score(self, point: Any) -> int:
        if (key := tuple(point)) not in self._scores:
            progress.report(self._task, len(self._scores), self._budget)
            self._scores[key] = self._errors_at(point)
        return self._scores[key]

    def best(self) -> Floats:
        return np.array(min(self._scores, key=self._scores.__getitem__))


def features_of(code: Code) -> Floats:
    """A row of ones, and a standardised row for each trait in which the checks differ."""
    cycles = count_cycles(code, lengths=1)
    traits = [code.check_degrees, *cycles.per_check.values()]
    varying = [np.log1p(trait) for trait in traits if len(np.unique(trait)) > 1]
    ones = np.ones(len(code.check_degrees))
    return np.array([ones, *((trait - trait.mean()) / trait.std() for trait in varying)])


def weights_at(point: Floats, features: Floats) -> Floats:
    """The weights whose logarithms are these multiples of the features."""
    return np.asarray(np.exp(point @ features).clip(0, 2).round(4))


def best_point(errors: CountErrors, features: Floats) -> Floats:
    """The best point for `weights_at`."""
    from scipy.optimize import minimize

    budget = _EVALUATIONS_A_PARAMETER * len(features)
    tried = _Evaluations(
        "Fitting weights",
        len(_UNIFORM_WEIGHTS) + budget,
        lambda point: errors(weights_at(point, features)),
    )
    # The score is a rough staircase, so a scan finds the valley before the simplex explores it.
    axes = np.eye(len(features))
    start = axes[0] * 0
    for weight in _UNIFORM_WEIGHTS:
        point = axes[0] * np.log(weight)
        start = min(start, point, key=tried.score)
        if tried.score(point) > 2 * tried.score(start):
            break
    simplex = np.vstack([start, start - _reach(start) * axes])
    options: Any = {"initial_simplex": simplex, "maxfev": budget}
    minimize(tried.score, start, method="Nelder-Mead", options=options)
    return tried.best()


def best_tables(errors: CountErrors, features: Floats, start: Floats, max_iter: int) -> Reweighting:
    """From the point `start` on, give each iteration its own level of weights, and its damping."""
    from scipy.optimize import minimize

    knots = _knots(min(max(max_iter, 1), _MOST_ROWS))
    iterations = np.arange(knots[-1] + 1)

    def tables_at(steps: Floats) -> Reweighting:
        damping, levels, slopes = np.split(steps, [len(knots), 2 * len(knots)])
        points = np.array([[level, *slopes] for level in np.interp(iterations, knots, levels)])
        damping = np.interp(iterations, knots, (_DAMPING_STEP * damping).clip(0, _MOST_DAMPING))
        weights = weights_at(start + _reach(start) * points, features)
        return Reweighting(weights, damping=damping.round(4))

    origin = np.zeros(2 * len(knots) + len(features) - 1)
    budget = _EVALUATIONS_A_PARAMETER * len(origin)
    tried = _Evaluations("Fitting by iteration", budget, lambda steps: errors(tables_at(steps)))
    # In a dozen dimensions Powell's linear models get further than a simplex in as many trials.
    minimize(tried.score, origin, method="COBYLA", options={"maxiter": budget})
    return tables_at(tried.best())


def _reach(point: Floats) -> float:
    """A first step: the further the weights are from BP's, the wider their valley."""
    return float(0.04 + abs(point[0]) / 5)


def _knots(rows: int) -> Floats:
    """The iterations whose values are fitted. They thin out, as the frames still running do.

    >>> _knots(3).tolist(), _knots(5).tolist(), _knots(20).tolist()
    ([0.0, 1.0, 2.0], [0.0, 1.0, 2.0, 3.0, 4.0], [0.0, 1.0, 3.0, 8.0, 19.0])
    """
    count = min(rows, _MOST_KNOTS)
    return np.maximum(np.arange(count), np.geomspace(1, rows, count).round() - 1)
