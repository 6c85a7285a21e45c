"""The table of log(1 + exp(-x)) with which sum-product corrects a minimum, in fixed point."""

import math
from typing import NamedTuple

_ENTRIES = 16  # what one shuffle of bytes can look up
_SPACING = 0.25  # the LLR between int16's entries, roughly: the table then ends where f is 0.02
_LARGEST_INDEX_SHIFT = 5  # with more units between entries, the first might not fit in a byte
_LARGEST_UNIT_SHIFT = 6


class Correction(NamedTuple):
    """Entry i is the correction for operands near i * 2 ** index_shift."""

    table: bytes
    index_shift: int
    unit_shift: int  # an operand's unit is 2 ** unit_shift steps


def correction_for(precision: str, step: float) -> Correction:
    """docs/reference/fixed-point.md specifies it.

    >>> list(correction_for("int8", 0.25).table)
    [5, 4, 4, 3, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0]
    """
    index_shift, unit_shift = 1, -1
    if precision == "int16":
        shift = max(round(math.log2(_SPACING / step)), 0)
        index_shift = min(shift, _LARGEST_INDEX_SHIFT)
        unit_shift = min(shift - index_shift, _LARGEST_UNIT_SHIFT)
    unit = step * 2.0**unit_shift
    f = [math.log1p(math.exp(-i * unit * 2**index_shift)) for i in range(_ENTRIES)]
    # Only differences of f count, so the table may end in 0.
    return Correction(bytes(round((x - f[-1]) / unit) for x in f), index_shift, unit_shift)
