"""Density evolution: the whole distribution of BP's messages, from one iteration to the next.

An LLR's density is fixed by that of its size, which is held on a grid. Each size x has its
probability times sech(x/2), so the sum is the Bhattacharyya parameter B, and the probability that
is missing is that of an infinite LLR. A size between two of the grid is shared between them so
that B stays as it is. That keeps the stability condition exact, and the error is of second order.
"""

import math
from functools import cache

import numpy as np
import scipy.sparse as sp
from numpy.polynomial.polynomial import polyval

from ldpckit.analysis.capacity import Floats, bhattacharyya
from ldpckit.analysis.ensembles import Degrees

_STEP, _POINTS = 0.125, 129
_PERIOD = 4 * (_POINTS - 1)
_FEW_INPUTS = 200  # Beyond that, squaring a matrix is faster than applying it again and again.
_SIZES = _STEP * np.arange(_POINTS)
_SECH = 1 / np.cosh(_SIZES / 2)


class DensityEvolution:
    """A state is the density of the messages from the bits."""

    def __init__(self, degrees: Degrees, channel: str) -> None:
        self.degrees, self.channel = degrees, channel
        self.start = np.eye(1, _POINTS)[0]
        self.slope = float(degrees.checks[1:] @ np.arange(len(degrees.checks) - 1))  # ρ'(1)
        self.cost = 1 + len(degrees.checks) / 20

    def set_noise(self, noise: float) -> bool | None:
        """Go on at this noise. Says whether BP succeeds, where that is plain at once."""
        uses, bits, checks = self.degrees
        # On a BEC of erasure probability B, BP does no better. So it succeeds from any B below the
        # first fixed point there, and if those come down to 0, then 0 is unstable here too.
        least = 1e-7 / self.slope
        erased = np.concatenate([np.geomspace(least, 0.01, 1000), np.linspace(0.01, 1, 2000)])
        by_degree = bhattacharyya(self.channel, noise) ** uses @ bits
        stuck = polyval(1 - polyval(1 - erased, checks[1:]), by_degree[1:]) >= erased
        stuck[0] |= by_degree[1] > 0
        if self.channel == "bec" or stuck[0] or not stuck.any():
            return not stuck.any()
        # Close to the limit of stability that point is very low, and the way there very slow.
        self.goal = max(erased[stuck.argmax() - 1], 1e-3 / self.slope)
        spectrum = _spectrum(_channel_density(self.channel, noise))
        sent = np.isfinite(uses)
        self.bit_terms = bits[sent, 1:].T @ spectrum ** uses[sent, None].astype(int)
        return None

    def step(self, density: Floats) -> Floats:
        """The state after one more iteration."""
        return self._from_bits(self._from_checks(density))

    def remaining(self, density: Floats) -> float:
        """Once this is below `goal`, decoding succeeds."""
        return float(density.sum())

    def _from_checks(self, density: Floats) -> Floats:
        chances = density / _SECH
        chances = np.append(chances, 1 - chances.sum())
        one_more_input = np.reshape(np.asarray(_check_rule() @ chances), (len(chances), -1))
        total, output, inputs = np.zeros(len(chances)), np.eye(len(chances))[-1], 0
        for degree in map(int, np.flatnonzero(self.degrees.checks)):
            more = degree - 1 - inputs
            if more > _FEW_INPUTS:
                output = np.linalg.matrix_power(one_more_input, more) @ output
            else:
                for _ in range(more):
                    output = one_more_input @ output
            total, inputs = total + self.degrees.checks[degree] * output, degree - 1
        return total[:-1] * _SECH

    def _from_bits(self, density: Floats) -> Floats:
        spectrum = polyval(_spectrum(density), self.bit_terms, tensor=False)
        both_signs = np.fft.irfft(spectrum)
        sums = np.append(both_signs[0], 2 * both_signs[1:_POINTS])
        sums[-1] += spectrum[0] - sums.sum()
        return np.maximum(sums, 0)


def _spectrum(density: Floats) -> Floats:
    """Weighted by exp(-L/2), a density is even, and sums of LLRs are still its convolutions.

    The weight makes it fall so fast that no degree calls for a longer transform.
    """
    return np.fft.rfft(density, _PERIOD).real


def _on_grid(sech: Floats) -> tuple[Floats, Floats]:
    """For sizes with these values of sech(x/2): the next lower point, and the upper one's share."""
    place = np.interp(-sech, -np.append(_SECH, 0), np.arange(_POINTS + 1))
    lower = np.minimum(np.floor(place), _POINTS - 1)
    return lower, place - lower


@cache
def _check_rule() -> "sp.csr_array[np.float64]":
    """Entry (output, first input), second input: the chance of that output of the tanh rule."""
    size = _POINTS + 1
    squares = np.append(_SECH, 0) ** 2
    first, second = np.divmod(np.arange(size * size), size)
    # tanh² = 1 - sech²
    a, b = squares[first], squares[second]
    lower, share = _on_grid(np.sqrt(a + b - a * b))
    rows = np.concatenate([lower, lower + 1]).astype(np.intp) * size + np.tile(first, 2)
    entries = np.concatenate([1 - share, share]), (rows, np.tile(second, 2))
    return sp.csr_array(entries, (size * size, size))


def _channel_density(channel: str, noise: float) -> Floats:
    if channel == "bsc":
        sizes, chances = np.array([math.log((1 - noise) / noise)]), np.ones(1)
    else:
        normal = np.linspace(-15, 15, 20001)
        sizes = np.abs(4 / noise + math.sqrt(8 / noise) * normal)
        chances = np.exp(-(normal**2) / 2)
        chances /= chances.sum()
    lower, share = _on_grid(1 / np.cosh(np.minimum(sizes / 2, 700)))
    points = np.concatenate([lower, lower + 1]).astype(np.intp)
    shared = np.bincount(points, np.append(chances * (1 - share), chances * share), _POINTS + 1)
    return shared[:-1] * _SECH
