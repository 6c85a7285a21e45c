"""The noise of the two channels, in the forms that splitting and importance sampling need.

A level is a bit's amplitude over the noise's standard deviation, √(2 Es/N0). The BSC is that
channel's hard decision, so its level is the one at which p = Q(level).
"""

import math
from statistics import NormalDist
from typing import Any, Protocol, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ldpckit.kernels.link.noise import bpsk_in_noise

Rng = np.random.Generator
Noise = NDArray[Any]  # A frame in each row. A positive value works against the bit that was sent.
Values = NDArray[np.float64]
Rows: TypeAlias = (
    "sp.csr_array[np.float64]"  # A sparse row over the bits sent, for each of some sets.
)

# A biased draw spreads this much wider along its set, so that a poor bias still meets failures.
_SPREAD = 1.15
_FLIP_CHANCES = 0.01, 0.9
_DEVIATIONS = 3.5  # By chance, one bit in 4,000 stands out so far.


class NoiseModel(Protocol):
    """Draws and changes the noise of frames of one length."""

    first_bias: float  # About what brings a set halfway to being wrong.

    def draw(self, frames: int, level: float, rng: Rng) -> Noise:
        """The channel's own noise."""

    def llr(self, noise: Noise, level: float) -> NDArray[np.float32]:
        """What the receiver makes of zeros in this noise, as a new array."""

    def carry(self, noise: Noise, level: float, to: float, rng: Rng) -> Noise:
        """Much the same noise at another level. Carrying it back is the same step reversed."""

    def perturb(self, noise: Noise, level: float, step: float, rng: Rng) -> Noise:
        """Renew the share `step` of the noise, by a move that is reversible under its law."""

    def bias(self, noise: Noise, biases: Rows, level: float, rng: Rng) -> None:
        """Turn each frame of the channel's own noise into a draw under its row of `biases`."""

    def log_ratio(self, biases: Rows, level: float) -> tuple[Rows, list[Values]]:
        """Rows r, and log(biased density / true one) as a polynomial in r · noise."""

    def unit(self, level: float) -> float:
        """The mean noise of a bit whose bias is 1."""

    def stands_out(self, biases: Values, frames: float, level: float) -> NDArray[np.bool_]:
        """Which of the biases that so many frames show are too large to be chance."""


class GaussianNoise:
    """Standard normal values. A bias of 1 moves a bit's mean to the decision threshold."""

    first_bias = 1.1

    def __init__(self, n: int) -> None:
        self._n = n

    def draw(self, frames: int, level: float, rng: Rng) -> Noise:
        return self._normal(frames, 1, rng)

    def llr(self, noise: Noise, level: float) -> NDArray[np.float32]:
        llr: NDArray[np.float32] = np.float32(level) - noise
        llr *= np.float32(2 * level)
        return llr

    def carry(self, noise: Noise, level: float, to: float, rng: Rng) -> Noise:
        return noise

    def perturb(self, noise: Noise, level: float, step: float, rng: Rng) -> Noise:
        moved = self._normal(len(noise), math.sqrt(step * (2 - step)), rng)
        moved += np.float32(1 - step) * noise
        return moved

    def bias(self, noise: Noise, biases: Rows, level: float, rng: Rng) -> None:
        frames = _row_numbers(biases)
        along = _row_sums(biases, biases.data * noise[frames, biases.indices])
        along /= _row_sums(biases, biases.data**2)
        noise[frames, biases.indices] += biases.data * (level + (_SPREAD - 1) * along)[frames]

    def log_ratio(self, biases: Rows, level: float) -> tuple[Rows, list[Values]]:
        # biases · noise is normal: under the bias its mean is level · norm, and it spreads wider.
        norm = _row_sums(biases, biases.data**2)
        mean, variance = level * norm, norm * _SPREAD**2
        constant = -(mean**2) / (2 * variance) - math.log(_SPREAD)
        return biases, [1 / (2 * norm) - 1 / (2 * variance), mean / variance, constant]

    def unit(self, level: float) -> float:
        return level

    def stands_out(self, biases: Values, frames: float, level: float) -> NDArray[np.bool_]:
        return biases * level > max(0.25, _DEVIATIONS / math.sqrt(frames))

    def _normal(self, frames: int, deviation: float, rng: Rng) -> Noise:
        return bpsk_in_noise(np.zeros((frames, self._n), np.uint8), 0, deviation, rng)


class FlipNoise:
    """True where a bit is flipped. A bias is a bit's chance of a flip."""

    first_bias = 0.5

    def __init__(self, n: int) -> None:
        self._n = n

    def draw(self, frames: int, level: float, rng: Rng) -> Noise:
        return _flips((frames, self._n), crossover_at(level), rng)

    def llr(self, noise: Noise, level: float) -> NDArray[np.float32]:
        p = crossover_at(level)
        size = np.float32(math.log1p(-p) - math.log(p))
        llr: NDArray[np.float32] = noise * (-2 * size)
        llr += size
        return llr

    def carry(self, noise: Noise, level: float, to: float, rng: Rng) -> Noise:
        p, q = crossover_at(level), crossover_at(to)
        return _changed(noise, max(1 - q / p, 0), max((q - p) / (1 - p), 0), rng)

    def perturb(self, noise: Noise, level: float, step: float, rng: Rng) -> Noise:
        p = crossover_at(level)
        return _changed(noise, step * (1 - p), step * p, rng)

    def bias(self, noise: Noise, biases: Rows, level: float, rng: Rng) -> None:
        flipped = rng.random(biases.nnz) < np.clip(biases.data, *_FLIP_CHANCES)
        noise[_row_numbers(biases), biases.indices] = flipped

    def log_ratio(self, biases: Rows, level: float) -> tuple[Rows, list[Values]]:
        p, chances = crossover_at(level), np.clip(biases.data, *_FLIP_CHANCES)
        unflipped, gains = np.log1p(-chances) - math.log1p(-p), biases.copy()
        gains.data = np.log(chances / p) - unflipped
        return gains, [np.ones(biases.shape[0]), _row_sums(biases, unflipped)]

    def unit(self, level: float) -> float:
        return 1

    def stands_out(self, biases: Values, frames: float, level: float) -> NDArray[np.bool_]:
        excess = np.sqrt(biases) - math.sqrt(crossover_at(level))
        return np.asarray(2 * excess > _DEVIATIONS / math.sqrt(frames))


def crossover_at(level: float) -> float:
    """Q(level), but never 0."""
    return max(math.erfc(level / math.sqrt(2)) / 2, 1e-300)


def level_of_crossover(p: float) -> float:
    """The level of a BSC. Its LLRs undo a p above 1/2."""
    return -NormalDist().inv_cdf(max(min(p, 1 - p), 1e-300))


def _flips(shape: tuple[int, ...], p: float, rng: Rng) -> NDArray[np.bool_]:
    # A Poisson number of hits at random places leaves each bit unhit with chance 1 - p, exactly.
    flips = np.zeros(math.prod(shape), np.bool_)
    flips[rng.integers(0, max(flips.size, 1), rng.poisson(-math.log1p(-p) * flips.size))] = True
    return flips.reshape(shape)


def _changed(noise: Noise, off: float, on: float, rng: Rng) -> Noise:
    """Each flip goes with chance `off`, and each other bit is flipped with chance `on`."""
    changed, flipped = _flips(noise.shape, on, rng), np.flatnonzero(noise)
    changed.reshape(-1)[flipped] = rng.random(len(flipped)) >= off
    return changed


def _row_numbers(rows: Rows) -> NDArray[np.intp]:
    return np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))


def _row_sums(rows: Rows, entries: Values) -> Values:
    return np.bincount(_row_numbers(rows), entries, rows.shape[0]).astype(np.float64)
