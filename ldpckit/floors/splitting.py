"""Splitting: a population of failing noise is taken from one level to the next."""

import math
from typing import NamedTuple

import numpy as np

from ldpckit.floors.black_box import BlackBox
from ldpckit.floors.noise import Noise, Values

# Random walks in many dimensions travel furthest when about this share of their moves is kept.
_KEPT_MOVES = 0.3
_SMALLEST_STEP, _LARGEST_STEP = 0.002, 0.9
_LONGEST_EXCURSION = 400


class Population(NamedTuple):
    """Noise that fails at one level. Each frame stands for the probability in `weights`."""

    level: float
    noise: Noise
    weights: Values

    @property
    def rate(self) -> float:
        """The frame error rate that it stands for."""
        return float(self.weights.sum())

    def joined(self, other: "Population") -> "Population":
        noise = np.concatenate([self.noise, other.noise])
        return Population(self.level, noise, np.concatenate([self.weights, other.weights]))


class Count(NamedTuple):
    """Plain counting, with the first of the failures."""

    frames: int
    errors: int
    population: Population


def count(box: BlackBox, level: float, frames: int, keep: int, enough: float = math.inf) -> Count:
    """Send `frames` frames, or stop soon after `enough` errors. Keep the noise of `keep`."""
    sent = errors = 0
    kept: list[Noise] = []
    while sent < frames and errors < enough:
        size = min(box.batch, frames - sent, max(64, sent) if enough < math.inf else frames)
        noise = box.model.draw(size, level, box.rng)
        failing = noise[box.fails(noise, level)]
        if not kept or (len(failing) and errors < keep):
            kept.append(failing[: keep - errors])
        sent, errors = sent + size, errors + len(failing)
    noise = np.concatenate(kept)
    weights = np.full(len(noise), errors / sent / max(len(noise), 1))
    return Count(sent, errors, Population(level, noise, weights))


class Splitting:
    """The steps of splitting, for a population of `size` frames. None of them adds a bias."""

    def __init__(self, box: BlackBox, size: int) -> None:
        self._box, self._size = box, size
        self._step = 0.05

    def resampled(self, population: Population) -> Population:
        """Frames of equal weight, by systematic resampling."""
        if not population.rate:
            return population
        marks = (np.arange(self._size) + self._box.rng.random()) / self._size
        bounds = np.cumsum(population.weights)
        chosen = np.searchsorted(bounds[:-1], marks * bounds[-1], "right")
        weights = np.full(self._size, population.rate / self._size)
        return Population(population.level, population.noise[chosen], weights)

    def mixed(self, population: Population, moves: int) -> Population:
        """Resample, and let the copies part ways: a move is kept if the frame still fails."""
        level, noise, weights = population = self.resampled(population)
        if not population.rate:
            return population
        # Where failure hangs on ties or on a decoder's own chance, even no move is sure to be kept.
        wanted = _KEPT_MOVES * max(self._box.fails(noise[::8], level).mean(), 0.05)
        for _ in range(moves):
            moved = self._moved(noise, level)
            kept = self._box.fails(moved, level)
            noise[kept] = moved[kept]
            step = self._step * math.exp(0.6 * min(kept.mean() / wanted - 1, 2))
            self._step = min(max(step, _SMALLEST_STEP), _LARGEST_STEP)
        return Population(level, noise, weights)

    def survivors(self, population: Population, level: float) -> Population:
        """The part of the population that fails at a higher level too."""
        noise = self._box.model.carry(population.noise, population.level, level, self._box.rng)
        failed = self._box.fails(noise, level)
        return Population(level, noise[failed], population.weights[failed])

    def completed(self, survivors: Population, old_level: float) -> Population:
        """Add the noise that fails at the survivors' level although it didn't at the old one.

        Each survivor walks until it fails at both levels again. By Kac's lemma, the frames on its
        way stand for exactly what is missing, each with the survivor's weight. One factor for
        all would favour the sets whose failures are the steadiest.
        """
        box = self._box
        level, noise, weights = population = self.resampled(survivors)
        if not population.rate:
            return population
        visited, stays = [noise], [np.ones(len(noise))]
        at = np.full(len(noise), -1)  # Where among the frames visited, once it has left.
        total = np.zeros(0)
        for _ in range(_LONGEST_EXCURSION):
            moved = self._moved(noise, level, 0.5)
            went = np.flatnonzero(box.fails(moved, level))
            back = box.fails(box.model.carry(moved[went], level, old_level, box.rng), old_level)
            at[went[back]] = -1
            at[went[~back]] = len(total) + np.arange(np.count_nonzero(~back))
            visited.append(moved[went[~back]])
            total = np.concatenate([total, np.zeros(len(visited[-1]))])
            away = at >= 0
            total[at[away]] += 1
            noise = noise[away]
            noise[np.isin(np.flatnonzero(away), went)] = visited[-1]
            at = at[away]
            if not len(at):
                break
        return Population(level, np.concatenate(visited), weights[0] * np.append(stays, total))

    def _moved(self, noise: Noise, level: float, scale: float = 1) -> Noise:
        # Steps of several sizes suit sets of several kinds.
        step = min(scale * self._step * 2 ** self._box.rng.uniform(-1, 1), _LARGEST_STEP)
        return self._box.model.perturb(noise, level, step, self._box.rng)
