"""Fitting the checks' weights to a code, a channel and an iteration budget."""

import warnings
from collections.abc import Callable
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from ldpckit import progress
from ldpckit.analysis.capacity import Floats
from ldpckit.code.code import Code
from ldpckit.code.concatenated import require_code
from ldpckit.decoding.decoder import Decoder, config_for
from ldpckit.decoding.reweighting import Reweighting
from ldpckit.errors import LdpcError, true_or_false, unknown, whole_number
from ldpckit.link.channels import AWGN, Rayleigh
from ldpckit.link.modulation import warn_if_mismatched
from ldpckit.simulation.frames import SimulatedFrames
from ldpckit.tuning.comparison import (
    Purpose,
    WrongBits,
    batches,
    compare,
    paired_ratio,
    wrong_bits,
)
from ldpckit.tuning.searches import best_point, best_tables, features_of, weights_at

# What each objective makes of the wrong bits of each frame.
OBJECTIVES: dict[str, Callable[[WrongBits], NDArray[Any]]] = {
    "ber": lambda wrong: wrong,
    "fer": lambda wrong: wrong > 0,
}
_ENOUGH_ERRORS = 3000
_TOO_FEW_ERRORS = 20
_MOST_BITS_KEPT = 3e7
_MOST_BITS_CHECKED = 2e8


@overload
def tune(
    code: Code, channel: Any, *, by_iteration: Literal[False] = False, **options: Any
) -> Floats: ...
@overload
def tune(
    code: Code, channel: Any, *, by_iteration: Literal[True], **options: Any
) -> Reweighting: ...
@overload
def tune(
    code: Code, channel: Any, *, by_iteration: bool, **options: Any
) -> Floats | Reweighting: ...
@progress.shown()
def tune(
    code: Code,
    channel: Any,
    *,
    objective: str = "ber",
    seed: int = 0,
    by_iteration: bool = False,
    **options: Any,
) -> Floats | Reweighting:
    """Weights for `Decoder(code, weights=...)` that make the fewest errors on `channel`.

    `objective` is "ber" for wrong code bits or "fer" for wrong frames. `options` are `Decoder`'s,
    and the weights are fitted to them: to `max_iter` above all.

    The logarithm of a weight is linear in those of the check's degree and count of shortest cycles.
    The three parameters are fitted by Nelder and Mead's method, all trials on the same noise.
    Unless the result then beats BP on fresh frames, beyond sampling error, every weight is 1.

    `by_iteration` goes on to fit a level of the weights and a damping for each iteration, and
    returns a `Reweighting`. Unless that beats the fixed weights in the same way, it holds those.

    It takes from seconds to a minute, and five times that by iteration. Pick a channel on which BP
    loses one frame in 10 to 1,000.
    """
    require_code(code, "tune")
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    if "weights" in options:
        raise LdpcError("tune finds the weights itself: leave out the option weights.")
    if not callable(getattr(channel, "transmit", None)):
        raise LdpcError(f"tune needs one channel, such as ldpckit.AWGN(3.0), not {channel!r}.")
    if isinstance(channel, AWGN | Rayleigh):
        warn_if_mismatched(code, channel.modulation)
    seed, counted = whole_number("seed", seed, 0), OBJECTIVES[objective]
    options |= {"soft_output": False}
    plain = Decoder(code, **options)
    settings = config_for(code, "bp", options).options
    if true_or_false("by_iteration", by_iteration):
        if options.get("damping") is not None:
            raise LdpcError("by iteration, tune finds the damping itself: leave out that option.")
        if settings["precision"] != "float32":
            raise LdpcError(
                f"{settings['precision']} takes no tables by iteration: set precision to float32, "
                "or tune fixed weights."
            )
    ones = np.ones(len(code.check_degrees))
    frames, failures = _frames_to_fit(plain, channel, seed)
    if failures < _TOO_FEW_ERRORS:
        warnings.warn(
            f"BP loses only {failures} of {sum(len(f.sent) for f in frames):,} frames on "
            f"{channel!r}, too few to fit to, so every weight stays 1. Pick a noisier channel.",
            stacklevel=3,
        )
        return Reweighting(ones) if by_iteration else ones

    def errors(weights: Floats | Reweighting) -> int:
        decoder = Decoder(code, weights=weights, **options)
        return sum(int(counted(wrong_bits(decoder, batch)).sum()) for batch in frames)

    def beats(*pair: Floats | Reweighting) -> bool:
        decoders = [Decoder(code, weights=weights, **options) for weights in pair]
        fresh = batches(code, channel, seed, Purpose.CHECKING)
        wrong = compare(decoders, fresh, _ENOUGH_ERRORS, _MOST_BITS_CHECKED)
        ratio = paired_ratio(*map(counted, wrong))
        return ratio.high < 1 or ratio.value == 0

    features = features_of(code)
    point = best_point(errors, features)
    fitted = weights_at(point, features)
    weights = fitted if beats(fitted, ones) else ones
    if not by_iteration:
        return weights
    tables = best_tables(errors, features, point, settings["max_iter"])
    return tables if beats(tables, weights) else Reweighting(weights)


def _frames_to_fit(plain: Decoder, channel: Any, seed: int) -> tuple[list[SimulatedFrames], int]:
    frames, failures, bits = [], 0, 0
    for batch in batches(plain.code, channel, seed, Purpose.FITTING):
        frames.append(batch)
        failures += int(np.count_nonzero(wrong_bits(plain, batch)))
        bits += batch.sent.size
        if failures >= _ENOUGH_ERRORS or bits >= _MOST_BITS_KEPT:
            break
    return frames, failures
