"""The sets worth biasing the noise onto, and what a survey learns about each."""

from collections.abc import Iterable

import numpy as np
import scipy.sparse as sp

from ldpckit.floors.black_box import BlackBox
from ldpckit.floors.noise import NoiseModel, Values
from ldpckit.floors.sampling import Aim, Mixture
from ldpckit.floors.splitting import Population, Splitting
from ldpckit.trapping.search import smallest_sets
from ldpckit.trapping.sets import Columns, CyclicShifts

_LARGEST_SET = 48
_SEARCH_WORK = 2 * 10**8  # Under a second.
_NEIGHBOURS = 16
_MEMORY = 0.7  # How much of what was learned still counts a level later.
_PRIOR_FRAMES = 5


class _Candidate:
    """A set, with the mean noise of the failures that it explains: the cross-entropy method.

    That noise is uneven within the set, and reaches some bits beside it.
    """

    def __init__(self, columns: Columns, bias: float, share: float, is_listed: bool) -> None:
        self.share = share  # Of the rate, over the last few levels.
        self.is_listed = is_listed  # By the exhaustive search. It may matter later, so it stays.
        self.columns = self._watched = self._own = np.array(columns)
        self.biases = self._means = np.full(len(columns), bias)
        self._frames = 0.0

    def learn(self, means: Values, frames: float, model: NoiseModel, level: float) -> None:
        """Take in the biases that so many frames show, on all the columns."""
        earlier, size = _MEMORY * self._frames, len(self._own)
        self._frames = total = earlier + frames
        means = means * (frames / total)
        means[self._watched] += self._means * (earlier / total)
        own, means[self._own] = means[self._own], 0
        others = np.argsort(-means, kind="stable")[:_NEIGHBOURS]
        others = others[means[others] > 0]
        self._watched, self._means = np.append(self._own, others), np.append(own, means[others])
        # A few frames tell the set's mean, and it takes more to tell its bits apart.
        common = (total * own.mean() + model.first_bias) / (total + 1)
        own = (total * own + _PRIOR_FRAMES * common) / (total + _PRIOR_FRAMES)
        chosen = np.append(np.ones(size, bool), model.stands_out(means[others], total, level))
        self.columns = self._watched[chosen]
        self.biases = np.append(np.maximum(own, 0.01), means[others])[chosen]


class Candidates:
    """The smallest trapping sets of the graph, and the sets on which frames are seen to end."""

    def __init__(self, box: BlackBox) -> None:
        self._box, self._shifts = box, CyclicShifts(box.code)
        # Weighing a frame by this many sets costs about as much as decoding it a few times.
        self._room = max(min(max(8 * box.code.n, 2048), 2**15) // self._shifts.z, 16)
        known = set(box.code.shortened.tolist())
        self._sets = {
            self._shifts.key(it.columns): _Candidate(it.columns, box.model.first_bias, 0, True)
            for it in smallest_sets(box.code, self._room // 3, _SEARCH_WORK)
            if known.isdisjoint(it.columns)
        }

    def aim(self, evenly: float) -> Aim:
        """This share of the draws goes evenly to all, and the rest by their cost and its root."""
        sets = self._sets.values()
        costs = np.array([it.share for it in sets]) + 1e-12
        roots = np.sqrt(costs)
        by_cost = (2 * costs / costs.sum() + roots / roots.sum()) / 3
        parts = (
            np.concatenate([np.zeros(0), *(it.biases for it in sets)]),
            np.concatenate([np.zeros(0, np.intp), *(it.columns for it in sets)]),
            np.cumsum([0, *(len(it.columns) for it in sets)]),
        )
        biases = sp.csr_array(parts, shape=(len(sets), self._box.code.H.shape[1]))
        return Aim(biases, evenly / max(len(sets), 1) + (1 - evenly) * by_cost)

    def learn(self, population: Population, rate: float, draws: int) -> float:
        """Try the sets at the population's level, and give a better guess of its `rate`."""
        box = self._box
        self._add(population, population.rate, draws // 8)
        mixture = Mixture(box.code, box.model, self.aim(0.5), population.level, rate, 2 * draws)
        failures = mixture.discounted(mixture.failures(box))
        rate = max(rate, failures.rate)
        for it in self._sets.values():
            it.share *= _MEMORY
        if failures.rate:
            self._credit(mixture, failures, rate)
        # Noise that is biased onto one set often ends on a worse one nearby.
        self._add(failures, rate, draws // 8)
        return rate

    def _credit(self, mixture: Mixture, failures: Population, rate: float) -> None:
        code, model, candidates = self._box.code, self._box.model, list(self._sets.values())
        # Column -1, and those that aren't sent, get the place after the last bit.
        place_sent = np.full(code.H.shape[1] + 1, code.n)
        place_sent[code.sent] = np.arange(code.n)
        noise = np.pad(failures.noise, [(0, 0), (0, 1)])
        columns = np.arange(code.H.shape[1])
        sets, shifts = mixture.likeliest(failures.noise)
        for number in np.unique(sets):
            frames = np.flatnonzero(sets == number)
            places = place_sent[self._shifts.shifted(columns, shifts[frames])]
            total = failures.weights[frames].sum()
            weights = failures.weights[frames] / total
            means = (noise[frames[:, None], places] * weights[:, None]).sum(axis=0)
            means /= model.unit(failures.level)
            candidates[number].share += (1 - _MEMORY) * total / rate
            candidates[number].learn(means, 1 / (weights**2).sum(), model, failures.level)

    def _add(self, population: Population, rate: float, most: int) -> None:
        if not population.rate:
            return
        sample = Splitting(self._box, most).resampled(population)
        ends = self._box.wrong_columns(sample.noise, sample.level)
        small = (columns if len(columns) <= _LARGEST_SET else () for columns in ends)
        for key, (columns, weight) in by_set(self._shifts, small, sample.weights).items():
            if key not in self._sets:
                # Copies of one frame make a rare set look common, so it must yet prove itself.
                share = min(weight / rate, 1 / most) * min(4 / len(columns) ** 2, 0.25)
                self._sets[key] = _Candidate(columns, self._box.model.first_bias, share, False)
        ranked = sorted(self._sets.items(), key=lambda it: (not it[1].is_listed, -it[1].share))
        self._sets = dict(ranked[: self._room])


def by_set(
    shifts: CyclicShifts, ends: Iterable[Columns], weights: Iterable[float]
) -> dict[Columns, tuple[Columns, float]]:
    """By the key that its shifts share, the first of each set and the sum of their weights."""
    sums: dict[Columns, tuple[Columns, float]] = {}
    for columns, weight in zip(ends, weights, strict=True):
        if columns:
            key = shifts.key(columns)
            first, total = sums.get(key, (columns, 0.0))
            sums[key] = first, total + float(weight)
    return sums
