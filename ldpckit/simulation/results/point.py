"""One point of an error-rate curve: its counts, and the rates and intervals that follow."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ldpckit.link.channel_names import channel_name

_TAIL = 0.025


class Setup(NamedTuple):
    """All that decides a point's counts, apart from its channel."""

    digest: str  # Stands for the whole. The other fields are for people to read.
    code: str
    matrix: str
    n: int
    k: int
    seed: int
    settings: str

    @property
    def rate(self) -> float:
        """k / n."""
        return _ratio(self.k, self.n)


class Rate(Protocol):
    """What a counted point and an estimate have in common."""

    @property
    def algo(self) -> str: ...
    @property
    def channel(self) -> object: ...
    @property
    def _setup(self) -> Setup: ...


class Counts(NamedTuple):
    """What is added up over frames."""

    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    undetected_errors: int = 0
    ml_errors: int = 0
    iterations: int = 0
    squared_bit_errors: int = 0


@dataclass(frozen=True, repr=False)
class Point:
    """What one decoder did on one channel. Errors are counted on the message bits.

    `undetected_errors` are wrong frames on which the decoder converged. `ml_errors` are wrong
    frames decoded to a codeword more likely than the one sent, which a maximum-likelihood decoder
    would lose too. `seconds` is the time spent in the decoder, summed over the workers; points
    that differ only in that are equal.
    """

    algo: str
    channel: object
    frames: int
    frame_errors: int
    bit_errors: int
    undetected_errors: int
    ml_errors: int
    seconds: float = field(compare=False)
    _iterations: int
    _squared_bit_errors: int
    _setup: Setup = field(compare=False)

    def __repr__(self) -> str:
        fer, ber = (rate_text(rate, 3) if self.frames else "?" for rate in (self.fer, self.ber))
        return (
            f"<Point: {self.algo} on {channel_name(self.channel)}, FER {fer} "
            f"({self.frame_errors:,} of {self.frames:,} frames), BER {ber}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_setup": tuple(self._setup)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _setup=Setup(*state["_setup"]))

    @property
    def fer(self) -> float:
        """The frame error rate."""
        return _ratio(self.frame_errors, self.frames)

    @property
    def ber(self) -> float:
        """The bit error rate."""
        return _ratio(self.bit_errors, self.frames * self._setup.k)

    @property
    def mean_iterations(self) -> float:
        """Iterations a frame, over right and wrong frames alike."""
        return _ratio(self._iterations, self.frames)

    @property
    def fer_interval(self) -> tuple[float, float]:
        """The 95% Clopper-Pearson interval. With no error it runs from 0 to about 3.7/frames."""
        return clopper_pearson(self.frame_errors, self.frames)

    @property
    def ber_interval(self) -> tuple[float, float]:
        """An approximate 95% interval that allows for bit errors coming in bursts.

        It is the Clopper-Pearson interval for as many independent bits as would give the variance
        seen from frame to frame. With no error it is `fer_interval`, as nothing is known of the
        size of a burst.
        """
        from scipy.special import ndtri, stdtrit

        bits = self.frames * self._setup.k
        if self.bit_errors == 0:
            return self.fer_interval
        spread = self.frames * self._squared_bit_errors - self.bit_errors**2
        independent = float(self.frames)
        if spread > 0:
            variance = spread / ((self.frames - 1) * bits**2)
            independent = min(bits, self.ber * (1 - self.ber) / variance)
        # A few wrong frames tend to miss the largest bursts, so the upper end is widened as
        # Student's t widens a normal interval.
        fewer = independent * float(ndtri(_TAIL) / stdtrit(self.frame_errors + 1, _TAIL)) ** 2
        low = clopper_pearson(self.ber * independent, independent)[0]
        return low, min(clopper_pearson(self.ber * fewer, fewer)[1], self.fer_interval[1])


def make_point(algo: str, channel: object, setup: Setup, counts: Counts, seconds: float) -> Point:
    """The point with these counts."""
    return Point(algo, channel, *counts[:5], seconds, *counts[5:], setup)


def counts_of(point: Point) -> Counts:
    """All that was counted for `point`."""
    return Counts(
        point.frames,
        point.frame_errors,
        point.bit_errors,
        point.undetected_errors,
        point.ml_errors,
        point._iterations,
        point._squared_bit_errors,
    )


def setup_of(point: Rate) -> Setup:
    """The code, seed and decoder settings behind `point`."""
    return point._setup


def bits_per_second(point: Point) -> float:
    """Message bits that the decoder gets through in a second, on one core."""
    return _ratio(point.frames * point._setup.k, point.seconds)


def rate_text(rate: float, digits: int = 2) -> str:
    """A rate in few characters.

    >>> rate_text(0.00317), rate_text(0.0), rate_text(1.0, digits=3)
    ('3.2e-3', '0', '1')
    """
    mantissa, exponent = f"{rate:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}" if int(exponent) else f"{float(mantissa):g}"


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.nan


def clopper_pearson(errors: float, trials: float) -> tuple[float, float]:
    """The 95% interval of a counted rate."""
    from scipy.special import betaincinv

    right = trials - errors
    low = float(betaincinv(errors, right + 1, _TAIL)) if errors > 0 else 0.0
    high = float(betaincinv(errors + 1, right, 1 - _TAIL)) if right > 0 else 1.0
    return low, high
