"""What fitted weights gain over other decoders, on frames that they weren't fitted to."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ldpckit.decoding.decoder import Decoder
from ldpckit.tuning.comparison import Purpose, Ratio, batches, compare, paired_ratio
from ldpckit.tuning.fitting import OBJECTIVES

_ENOUGH_ERRORS = 2000
_MOST_BITS = 2e8


class Comparison(NamedTuple):
    """One decoder's error rates over all code bits, and the first decoder's errors over its."""

    algo: str
    frames: int
    frame_errors: int
    bit_errors: int
    fer: float
    ber: float
    ratio: Ratio


def comparisons(
    decoders: Mapping[str, Decoder], channel: Any, objective: str, seed: int
) -> list[Comparison]:
    """Run the decoders, all of one code, on the same frames."""
    compared = list(decoders.values())
    code, counted = compared[0].code, OBJECTIVES[objective]
    frames = batches(code, channel, seed, Purpose.REPORTING)
    errors = compare(compared, frames, _ENOUGH_ERRORS, _MOST_BITS)
    return [
        Comparison(
            algo,
            len(wrong),
            int((wrong > 0).sum()),
            int(wrong.sum()),
            float((wrong > 0).mean()),
            float(wrong.mean() / code.n),
            paired_ratio(counted(errors[0]), counted(wrong)),
        )
        for algo, wrong in zip(decoders, errors, strict=True)
    ]
