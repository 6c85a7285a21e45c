"""From what a receiver recorded to LLRs."""

import math
from dataclasses import dataclass

import numpy as np

from ldpckit.code.concatenated import AnyCode
from ldpckit.errors import LdpcError, real_number
from ldpckit.formats.frames.batches import FrameArray
from ldpckit.link.modulation import Modulation, symbol_count


@dataclass(frozen=True)
class Reception:
    """What received values are: LLRs, symbols with noise `sigma`, or bits with `crossover`.

    Symbols are real BPSK, or complex ones of `modulation`, with `sigma` on each of their parts.
    Before all else the middle of the range is taken off `unsigned` values, and `scale` applies.

    >>> Reception(sigma=0.5, flip_sign=True).llr(np.array([[-1.0, 0.25]]), 2)
    array([[ 8., -2.]])
    """

    sigma: float | None = None
    crossover: float | None = None
    flip_sign: bool = False
    modulation: Modulation | None = None
    unsigned: bool = False
    scale: float | None = None

    def __post_init__(self) -> None:
        if self.sigma is not None:
            real_number("--sigma", self.sigma, 1e-9, 1e9)
        if self.scale is not None:
            real_number("--input-scale", self.scale, 1e-30, 1e30)
        if self.crossover is not None:
            real_number("--crossover", self.crossover, 0, 0.5)

    def width(self, n: int) -> int:
        """The values that a frame of `n` bits takes."""
        return n if self.modulation is None else symbol_count(self.modulation, n)

    def llr(self, values: FrameArray, n: int) -> FrameArray:
        """The LLRs. Integer LLRs keep their size, as an integer kernel takes them as they are."""
        if self.unsigned:
            values = _centred(values)
        with np.errstate(over="ignore"):
            if self.scale is not None:
                values = values * np.float64(self.scale)
            if self.crossover is not None:
                p = self.crossover
                size = np.float32(math.log1p(-p) - math.log(p) if p else math.inf)
                values = np.where(values, -size, size)
            elif self.sigma is not None and self.modulation is not None:
                _require_complex(values, self.modulation)
                values = self.modulation.demodulate(values, 2 * self.sigma**2)[:, :n]
            elif self.sigma is not None:
                values = values.astype(np.float64) * (2 / self.sigma**2)
            elif values.dtype.kind == "u":
                values = values.astype(np.float32)
        return negated(values) if self.flip_sign else values


def sigma_of(
    code: AnyCode,
    modulation: Modulation | None,
    ebn0_db: float | None,
    esn0_db: float | None,
) -> float | None:
    """The noise's standard deviation on each part of a symbol, at whichever level is given."""
    if esn0_db is not None:
        bits, level = 1.0, real_number("--esn0", esn0_db, -100, 100)
    elif ebn0_db is None:
        return None
    elif code.rate <= 0:
        raise LdpcError("Eb/N0 means nothing for a code without message bits. Use --sigma.")
    else:
        bits = code.rate * (1 if modulation is None else modulation.bits_per_symbol)
        level = real_number("--ebn0", ebn0_db, -100, 100)
    return float((2 * bits * 10 ** (level / 10)) ** -0.5)


def as_soft_bits(values: FrameArray) -> FrameArray | None:
    """The values as uint16 if they came so, or else as uint8, or None if that would change them."""
    with np.errstate(invalid="ignore"):
        soft = values if values.dtype == np.uint16 else values.astype(np.uint8, copy=False)
    return soft if np.array_equal(soft, values) else None


def _centred(values: FrameArray) -> FrameArray:
    if (soft := as_soft_bits(values)) is None:
        raise LdpcError(
            "--unsigned takes whole numbers from 0 to 255, or uint16, and these aren't. For a raw "
            "file, add --input-format uint8."
        )
    # The difference wraps round to just the bytes that the signed type has for it.
    return (soft - (1 << 8 * soft.itemsize - 1)).view(f"i{soft.itemsize}")


def _require_complex(symbols: FrameArray, modulation: Modulation) -> None:
    if symbols.dtype.kind != "c" and modulation.points.imag.any():
        raise LdpcError(
            f"{modulation.name} has complex symbols, but these values are real. Save I + 1j * Q. "
            "If they are LLRs already, leave out --modulation and the noise level."
        )


def negated(llr: FrameArray) -> FrameArray:
    """The LLRs with the opposite sign."""
    if llr.dtype.kind == "i":  # The lowest integer has no opposite.
        return np.negative(np.maximum(llr, -np.iinfo(llr.dtype).max))
    return np.negative(llr if llr.dtype.kind == "f" else llr.astype(np.float32))
