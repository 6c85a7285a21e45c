"""Importance sampling: noise that is biased onto one of many sets, weighed by the whole mixture."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ldpckit.code.code import Code
from ldpckit.floors.black_box import BlackBox
from ldpckit.floors.noise import Noise, NoiseModel, Rows, Values
from ldpckit.floors.splitting import Population
from ldpckit.trapping.sets import CyclicShifts

# The frames that splitting brings to a level are trusted like this many independent ones.
_WORTH_OF_SPLITTING = 50
_ENTRIES_AT_ONCE = 2**18  # So that the ratios stay in the cache.
_LARGEST_LOG = 60  # Sums of such odds still fit in float32.


class Aim(NamedTuple):
    """For each set, its bits' biases as a row over the columns of H, and its share of the draws."""

    biases: Rows
    shares: Values


class Mixture:
    """`draws` frames at one level, each biased onto a random shift of a random set.

    Sampling and splitting both estimate every failure, and divide it by the balance heuristic
    (Veach and Guibas, 1995): at odds of `draws` · biased density against the true density ·
    _WORTH_OF_SPLITTING / `rate`. A poor guess of `rate` costs precision, but adds no bias.
    """

    def __init__(
        self, code: Code, model: NoiseModel, aim: Aim, level: float, rate: float, draws: int
    ) -> None:
        self._model, self._level, self._draws = model, level, draws
        self._weight = rate / _WORTH_OF_SPLITTING
        self._biases, self._sets, self._shifts = _all_shifts(code, aim.biases)
        self._chances = aim.shares[self._sets] / aim.shares[self._sets].sum()
        rows, terms = model.log_ratio(self._biases, level)
        terms[-1] += np.log(self._chances) + math.log(draws * self._weight)
        self._rows = rows.astype(np.float32)
        self._terms = [term.astype(np.float32)[:, None] for term in terms]

    def failures(self, box: BlackBox) -> Population:
        """The draws that fail, before `discounted` has weighed them."""
        failing = [self._model.draw(0, self._level, box.rng)]
        for done in range(0, self._draws if len(self._sets) else 0, box.batch):
            size = min(box.batch, self._draws - done)
            rows = box.rng.choice(len(self._sets), size, p=self._chances)
            noise = self._model.draw(size, self._level, box.rng)
            self._model.bias(noise, self._biases[rows], self._level, box.rng)
            failing.append(noise[box.fails(noise, self._level)])
        noise = np.concatenate(failing)
        return Population(self._level, noise, np.full(len(noise), self._weight))

    def discounted(self, population: Population) -> Population:
        """The part of its weight that each frame keeps, whichever method brought it."""
        odds = [odds.sum(axis=0) for odds in self._odds(population.noise)]
        return population._replace(weights=population.weights / (1 + np.concatenate([[], *odds])))

    def likeliest(self, noise: Noise) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """For each frame, the set and the shift that would most likely have drawn it."""
        rows = np.concatenate([odds.argmax(axis=0) for odds in self._odds(noise)])
        return self._sets[rows], self._shifts[rows]

    def _odds(self, noise: Noise) -> Iterator[NDArray[np.float32]]:
        """For some frames at a time, in columns, the odds of each shift of each set."""
        frames = max(32, _ENTRIES_AT_ONCE // max(len(self._sets), 1))
        for start in range(0, len(noise), frames):
            sums = self._rows @ np.ascontiguousarray(noise[start : start + frames].T, np.float32)
            logs = sums * self._terms[0]
            for term in self._terms[1:-1]:
                logs += term
                logs *= sums
            logs += self._terms[-1]
            np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG, out=logs)
            yield np.exp(logs, out=logs)


def _all_shifts(code: Code, biases: Rows) -> tuple[Rows, NDArray[np.intp], NDArray[np.intp]]:
    """A row over the bits sent for each shift of each row, and the set and shift that it has."""
    shifts, (sets, columns) = CyclicShifts(code), biases.shape
    # Column -1, which H leaves out, becomes one more that is never sent.
    shifted = shifts.shifted(biases.indices).ravel() % (columns + 1)
    starts = np.append(0, np.tile(np.diff(biases.indptr), shifts.z).cumsum())
    parts = np.tile(biases.data, shifts.z), shifted, starts
    matrix = sp.csr_array(parts, shape=(shifts.z * sets, columns + 1))[:, code.sent]
    rows = np.flatnonzero(np.diff(matrix.indptr))
    return sp.csr_array(matrix[rows]), rows % max(sets, 1), rows // max(sets, 1)
