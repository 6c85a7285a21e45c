"""Error rates to compare with: the best that a code's size allows, and no code at all."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ldpckit.analysis.capacity import Floats, awgn_equivocation
from ldpckit.errors import LdpcError, whole_number


def normal_approximation(n: int, k: int, ebn0_db: ArrayLike) -> Any:
    """About the lowest frame error rate of any code of k bits in n, with BPSK on AWGN.

    It is Q((nC - k + log2(n) / 2) / sqrt(nV)), where C and V are the mean and the variance of the
    information that a bit sent carries. It is an estimate, not a bound, and a rough one below n of
    about 100. One Eb/N0, in dB, gives a float, and an array of them an array.

    >>> round(normal_approximation(1000, 500, 0.89), 3)
    0.01
    """
    from scipy.special import ndtr

    n = whole_number("n", n, 1, 10**18)
    k = whole_number("k", k, 1, n)
    levels = _decibels(ebn0_db)
    rates = np.empty(levels.shape)
    for place, level in np.ndenumerate(levels):
        equivocation, variance = awgn_equivocation(k / n * 10 ** (level / 10))
        margin = n * (1 - equivocation) - k + math.log2(n) / 2
        rates[place] = ndtr(-margin / max(math.sqrt(n * variance), 1e-150))
    return rates if rates.ndim else float(rates)


def uncoded_ber(ebn0_db: Floats, bits_per_symbol: int, *, fading: bool) -> Floats:
    """The exact bit error rate of BPSK or Gray-labelled square QAM, on AWGN or in Rayleigh fading.

    >>> uncoded_ber(np.array([0.0]), 1, fading=False).round(4)
    array([0.0786])
    """
    from scipy.special import erfc

    # Each axis is amplitude modulation of its own, and BPSK is one axis of QPSK.
    bits = max(1, bits_per_symbol // 2)
    levels = 1 << bits
    half_gap_squared = 3 * bits / (levels**2 - 1) * 10 ** (ebn0_db / 10)  # Over N0.
    labels = [level ^ (level >> 1) for level in range(levels)]
    wrong_bits = np.zeros_like(half_gap_squared)
    for sent in range(levels):
        # By symmetry, twice the boundaries above. Crossing one makes a bit wrong, or right again.
        for above in range(sent + 1, levels):
            before, after = ((labels[sent] ^ labels[it]).bit_count() for it in (above - 1, above))
            snr = (2 * (above - sent) - 1) ** 2 * half_gap_squared
            twice_crossed = 1 - np.sqrt(snr / (1 + snr)) if fading else erfc(np.sqrt(snr))
            wrong_bits += (after - before) * twice_crossed
    return wrong_bits / (levels * bits)


def _decibels(ebn0_db: ArrayLike) -> Floats:
    refusal = f"ebn0_db must be numbers from -200 to 200, not {ebn0_db!r:.60}."
    try:
        levels = np.asarray(ebn0_db)
    except ValueError:
        raise LdpcError(refusal) from None
    if levels.dtype.kind not in "iuf" or not ((levels >= -200) & (levels <= 200)).all():
        raise LdpcError(refusal)
    return levels.astype(np.float64)
