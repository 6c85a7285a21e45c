"""The pseudo-random sequences that 5G and DVB-S2 add to their bits."""

from collections.abc import Sequence

import numpy as np

from ldpckit.code.concatenated import Bits

_GOLD_SKIPPED = 1600


def gold_sequence(c_init: int, length: int) -> Bits:
    """c(n) of 3GPP TS 38.211, clause 5.2.1."""
    first = _recurrence([1] + [0] * 30, (28, 31), _GOLD_SKIPPED + length)
    second = _recurrence([c_init >> i & 1 for i in range(31)], (28, 29, 30, 31), len(first))
    return (first ^ second)[_GOLD_SKIPPED:]


def dvb_sequence(length: int) -> Bits:
    """The baseband scrambler's 1 + X¹⁴ + X¹⁵: EN 302 307-1, clause 5.2.2."""
    register = [int(bit) for bit in "100101010000000"]
    return _recurrence(register[::-1], (14, 15), len(register) + length)[len(register) :]


def _recurrence(start: Sequence[int], delays: Sequence[int], length: int) -> Bits:
    """`start`, continued by x(n) = Σ x(n - delay) over GF(2)."""
    x = np.zeros(length, np.uint8)
    done = len(start)
    x[:done] = start
    while done < length:
        # Squaring the polynomial doubles every delay, and with them the bits that one step makes.
        spread = 1 << (done // max(delays)).bit_length() - 1
        new = x[done : done + spread * min(delays)]
        for delay in delays:
            new ^= x[done - spread * delay :][: len(new)]
        done += len(new)
    return x
