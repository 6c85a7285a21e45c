"""The table of log(1 + exp(-x)) with which sum-product corrects a minimum, in fixed point."""

import math
from typing import NamedTuple

_ENTRIES = 16  # what one shuffle of bytes can look up
_SPACING = 0.25  # the LLR between int16's entries, roughly: the table then ends where f is 0.02
_LARGEST_INDEX_SHIFT = 11  # the table's span must fit in int16


class Correction(NamedTuple):
    """Entry i, times 2 ** entry_shift, is the correction for sizes near i * 2 ** index_shift."""

    table: bytes
    index_shift: int
    entry_shift: int


def correction_for(precision: str, step: float) -> Correction:
    """docs/reference/fixed-point.md specifies it. int8 works in half units within a check.

    >>> list(correction_for("int8", 0.25).table)
    [5, 4, 4, 3, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0]
    """
    if precision == "int8":
        unit, index_shift, entry_shift = step / 2, 1, 0
    else:
        unit = step
        index_shift = min(max(round(math.log2(_SPACING / step)), 0), _LARGEST_INDEX_SHIFT)
        entry_shift = max(index_shift - 5, 0)  # so that an entry fits in a byte
    f = [math.log1p(math.exp(-i * unit * 2**index_shift)) for i in range(_ENTRIES)]
    # Only differences of f count, so the table may end in 0.
    table = bytes(round((x - f[-1]) / (unit * 2**entry_shift)) for x in f)
    return Correction(table, index_shift, entry_shift)
