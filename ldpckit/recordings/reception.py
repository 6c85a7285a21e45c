"""From what a receiver recorded to LLRs."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ldpckit.formats.frames import raw
from ldpckit.formats.frames.batches import FrameArray
from ldpckit.link.modulation import Modulation, symbol_count

_UNSIGNED_IQ = raw.TYPES["cu8"]


@dataclass(frozen=True)
class Reception:
    """What received values are: LLRs, symbols with noise `sigma`, or bits with `crossover`.

    Symbols are real BPSK, or complex ones of `modulation`, with `sigma` on each of their parts.
    Before all else the middle of the range is taken off `unsigned` values, and `scale` applies.
    With `estimate`, `sigma` and `scale` are still to be found from the symbols.

    >>> Reception(sigma=0.5, flip_sign=True).llr(np.array([[-1.0, 0.25]]), 2)
    array([[ 8., -2.]])
    """

    sigma: float | None = None
    crossover: float | None = None
    flip_sign: bool = False
    modulation: Modulation | None = None
    unsigned: bool = False
    scale: float | None = None
    estimate: bool = False

    def of_samples(self, samples: raw.Samples | None) -> "Reception":
        """For a file of these numbers. Integer I/Q has a scale unless one is given."""
        if samples and samples.unit:
            unsigned = self.unsigned and not samples.middle
            return replace(self, unsigned=unsigned, scale=self.scale or 1 / samples.unit)
        if self.unsigned and self.modulation and samples and samples.dtype == np.uint8:
            return replace(self.of_samples(_UNSIGNED_IQ), unsigned=True)
        return self

    def estimated(self, values: FrameArray) -> "Reception":
        """With the scale and the noise that these symbols most likely have."""
        modulation = self.modulation or Modulation("bpsk")
        gain, variance = modulation.estimate(_centred(values) if self.unsigned else values)
        return replace(self, estimate=False, scale=1 / gain, sigma=math.sqrt(variance / 2) / gain)

    def width(self, n: int) -> int:
        """The values that a frame of `n` bits takes."""
        return n if self.modulation is None else symbol_count(self.modulation, n)

    def llr(self, values: FrameArray, n: int) -> FrameArray:
        """The LLRs. Integer LLRs keep their size, as an integer kernel takes them as they are."""
        if self.unsigned:
            values = _centred(values)
        with np.errstate(over="ignore"):
            if self.scale is not None:
                values = values * (
                    self.scale if values.dtype.kind == "c" else np.float64(self.scale)
                )
            if self.crossover is not None:
                p = self.crossover
                size = np.float32(math.log1p(-p) - math.log(p) if p else math.inf)
                values = np.where(values, -size, size)
            elif self.sigma is not None and self.modulation is not None:
                values = self.modulation.demodulate(values, 2 * self.sigma**2)[:, :n]
            elif self.sigma is not None:
                values = values.astype(np.float64) * (2 / self.sigma**2)
            elif values.dtype.kind == "u":
                values = values.astype(np.float32)
        return negated(values) if self.flip_sign else values


def sigma_at(esn0_db: float) -> float:
    """The noise's standard deviation on each part of a symbol of unit energy."""
    return float((2 * 10 ** (esn0_db / 10)) ** -0.5)


def _centred(values: FrameArray) -> FrameArray:
    if values.dtype.kind == "c":
        return values - _UNSIGNED_IQ.middle * (1 + 1j)
    soft = values if values.dtype == np.uint16 else values.astype(np.uint8, copy=False)
    # The difference wraps round to just the bytes that the signed type has for it.
    return (soft - (1 << 8 * soft.itemsize - 1)).view(f"i{soft.itemsize}")


def negated(llr: FrameArray) -> FrameArray:
    """The LLRs with the opposite sign."""
    if llr.dtype.kind == "i":  # The lowest integer has no opposite.
        return np.negative(np.maximum(llr, -np.iinfo(llr.dtype).max))
    return np.negative(llr if llr.dtype.kind == "f" else llr.astype(np.float32))
