"""The capacity of each binary-input channel, and the most noise that a rate allows.

A channel's noise is its p, or for AWGN it is N0/Es.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def awgn_equivocation(esn0: float) -> tuple[float, float]:
    """The mean and the variance of what a BPSK symbol falls short of carrying one whole bit."""
    # Equal steps converge fast on a smooth integrand, and reach the tail that rules at high SNR.
    noise = np.linspace(-30, 30, 3001)
    density = np.exp(-(noise**2) / 2)
    density /= density.sum()
    loss = np.logaddexp(0, -4 * esn0 - math.sqrt(8 * esn0) * noise) / math.log(2)
    mean = density @ loss
    return float(mean), float(density @ (loss - mean) ** 2)


@cache
def awgn_equivocation_table() -> tuple[Floats, Floats]:
    """Values of Es/N0, and -ln of the equivocation at each. One is nearly linear in the other."""
    esn0 = np.geomspace(1e-5, 40, 400)
    return np.append(0, esn0), np.append(0, -np.log([awgn_equivocation(it)[0] for it in esn0]))


def bhattacharyya(channel: str, noise: float) -> float:
    """The mean of exp(-L/2): the erasure probability of a BEC that is no better for decoding."""
    if channel == "awgn":
        return math.exp(-1 / noise)
    return noise if channel == "bec" else 2 * math.sqrt(noise * (1 - noise))


def noise_at_capacity(channel: str, rate: float) -> float:
    """The noise at which the channel carries just `rate`.

    >>> round(noise_at_capacity("bsc", 0.5), 4)
    0.11
    """
    from scipy.optimize import brentq

    if channel == "bec":
        return 1 - rate
    if channel == "bsc":
        return brentq(lambda p: _entropy(p) - (1 - rate), 1e-18, 0.5, xtol=1e-18)
    return 1 / brentq(lambda esn0: awgn_equivocation(esn0)[0] - (1 - rate), 0, 100, xtol=1e-18)


def _entropy(p: float) -> float:
    return -p * math.log2(p) - (1 - p) * math.log2(1 - p)
