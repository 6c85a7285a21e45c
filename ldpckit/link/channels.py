"""Channels: bits in, LLRs out. A positive LLR means 0."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit.code.checking import as_bits
from ldpckit.errors import LdpcError, real_number
from ldpckit.kernels.link.noise import bpsk_in_noise, complex_noise
from ldpckit.link.modulation import Modulation, bits_by_name, frame_symbols, noise_variance_at

# Results files hold this. Raise it whenever a seed comes to give other noise.
NOISE_VERSION = 1

Seed = int | np.random.SeedSequence | np.random.Generator | None
Llr = NDArray[np.float32]

BPSK = Modulation("bpsk")

# A power of exactly 0 is drawn now and then.
_DEEPEST_FADE = 1e-12


class Level(NamedTuple):
    """The parameters of a built-in channel."""

    family: str
    parameter: str
    value: float
    modulation: str = BPSK.name

    def __str__(self) -> str:
        """How the channel is written. Seeds come from this, so it must never change."""
        rest = "" if self.modulation == BPSK.name else f", modulation={self.modulation!r}"
        return f"{self.family}({self.parameter}={self.value!r}{rest})"

    def ebn0_db(self, rate: float) -> float | None:
        """Eb/N0 at this code rate, or None for a channel that has none."""
        return self._in_db("ebn0_db", rate, -1)

    def esn0_db(self, rate: float) -> float | None:
        """Es/N0 at this code rate, or None for a channel that has none."""
        return self._in_db("esn0_db", rate, 1)

    def _in_db(self, wanted: str, rate: float, sign: int) -> float | None:
        if self.parameter == wanted:
            return self.value
        bits = bits_by_name(self.modulation)
        if self.parameter == "p" or bits is None or not rate > 0:
            return None
        return self.value + sign * 10 * math.log10(bits * rate)


@dataclass(frozen=True, init=False, repr=False)
class _Gaussian:
    ebn0_db: float | None
    esn0_db: float | None = field(default=None, kw_only=True)
    modulation: Modulation = field(default=BPSK, kw_only=True)

    def __init__(
        self,
        ebn0_db: float | None = None,
        *,
        esn0_db: float | None = None,
        modulation: str | ArrayLike | Modulation = "bpsk",
    ) -> None:
        vars(self).update(ebn0_db=ebn0_db, esn0_db=esn0_db, modulation=modulation)
        self.__post_init__()

    def __post_init__(self) -> None:
        if (self.ebn0_db is None) == (self.esn0_db is None):
            raise LdpcError(f"{type(self).__name__} takes exactly one of ebn0_db and esn0_db.")
        name = self._parameter
        vars(self)[name] = real_number(name, getattr(self, name), -200, 200) + 0.0
        if not isinstance(self.modulation, Modulation):
            vars(self)["modulation"] = Modulation(self.modulation)

    def __repr__(self) -> str:
        return str(self._level)

    @property
    def _level(self) -> Level:
        name = self._parameter
        return Level(type(self).__qualname__, name, getattr(self, name), self.modulation.name)

    def transmit(self, bits: ArrayLike, *, rate: float, rng: Seed) -> Llr:
        """The LLRs of `bits`, sent at this code rate. `rng` is a seed or a NumPy generator."""
        bits = as_bits("bits", bits)
        llr = np.empty(bits.shape, np.float32)
        self._fill(np.atleast_1d(llr), np.atleast_1d(bits), rate, _generator(rng))
        return llr

    @property
    def _parameter(self) -> str:
        return "ebn0_db" if self.esn0_db is None else "esn0_db"

    def _esn0(self, rate: float) -> float:
        """Es/N0 as a ratio."""
        ratio = float(10 ** (getattr(self, self._parameter) / 10))
        if self.esn0_db is not None:
            return ratio
        if real_number("rate", rate, 0, math.inf) in (0, math.inf):
            raise LdpcError(f"Eb/N0 means nothing at a rate of {rate}: the code must have k > 0.")
        return float(self.modulation.bits_per_symbol * rate * ratio)

    def _fill(
        self, out: Llr, bits: NDArray[np.uint8], rate: float, rng: np.random.Generator
    ) -> None:
        esn0 = self._esn0(rate)
        if self.modulation == BPSK:
            self._bpsk(out, bits, 4 * esn0, rng)
            return
        symbols = frame_symbols(self.modulation, bits)
        variance = noise_variance_at(self.modulation, esn0)
        precision = self._disturb(symbols, variance, rng)
        demap = self.modulation._constellation.demap
        if bits.shape[-1] % self.modulation.bits_per_symbol:
            out[...] = demap(symbols, precision)[..., : bits.shape[-1]]
        else:
            demap(symbols, precision, out=out)

    def _bpsk(
        self, out: Llr, bits: NDArray[np.uint8], mean: float, rng: np.random.Generator
    ) -> None:
        """Draw BPSK's LLRs directly. Each is Gaussian, with a variance of twice its mean."""
        raise NotImplementedError

    def _disturb(
        self, symbols: NDArray[np.complex64], variance: float, rng: np.random.Generator
    ) -> float | NDArray[np.floating]:
        """Turn symbols into what an equaliser puts out, and give 1 / the variance of its noise."""
        raise NotImplementedError


@dataclass(frozen=True)
class _Discrete:
    p: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", real_number("p", self.p, 0, 1) + 0.0)

    @property
    def _level(self) -> Level:
        return Level(type(self).__qualname__, "p", self.p)

    def _hits(self, shape: tuple[int, ...], rng: Seed) -> NDArray[np.bool_]:
        return _generator(rng).random(shape) < self.p


class AWGN(_Gaussian):
    """White Gaussian noise, at an Eb/N0 or an Es/N0 in dB. Es/N0 = bits a symbol · rate · Eb/N0.

    `modulation` is a `Modulation`, or its name or points. Demapping is exact. A frame that doesn't
    fill its last symbol is padded with zeros, and their LLRs are dropped.

    >>> AWGN(ebn0_db=20.0).transmit([0, 1, 1], rate=0.5, rng=1) < 0
    array([False,  True,  True])
    >>> AWGN(esn0_db=30, modulation="16-QAM")
    AWGN(esn0_db=30.0, modulation='16qam')
    """

    def _bpsk(
        self, out: Llr, bits: NDArray[np.uint8], mean: float, rng: np.random.Generator
    ) -> None:
        bpsk_in_noise(bits, mean, math.sqrt(2 * mean), rng, out)

    def _disturb(
        self, symbols: NDArray[np.complex64], variance: float, rng: np.random.Generator
    ) -> float:
        symbols += complex_noise(symbols.shape, variance, rng)
        return 1 / variance


class Rayleigh(_Gaussian):
    """As `AWGN`, but each symbol fades on its own, at unit mean power, as the receiver knows."""

    def _bpsk(
        self, out: Llr, bits: NDArray[np.uint8], mean: float, rng: np.random.Generator
    ) -> None:
        means = np.float32(mean) * rng.standard_exponential(bits.shape, np.float32)
        bpsk_in_noise(bits, 0, 1, rng, out)
        out *= np.sqrt(2 * means)
        out += np.where(bits, -means, means)

    def _disturb(
        self, symbols: NDArray[np.complex64], variance: float, rng: np.random.Generator
    ) -> NDArray[np.floating]:
        # Dividing by the gain leaves the noise circular, so its phase needn't be drawn.
        power = np.maximum(rng.standard_exponential(symbols.shape, np.float32), _DEEPEST_FADE)
        symbols += complex_noise(symbols.shape, variance, rng) * (1 / np.sqrt(power))
        return np.asarray(power * np.float32(1 / variance))


class BSC(_Discrete):
    """The binary symmetric channel, which flips each bit with probability `p`."""

    def transmit(self, bits: ArrayLike, *, rate: float, rng: Seed) -> Llr:
        """The LLRs of `bits`; `rate` plays no part. `rng` is a seed or a NumPy generator."""
        bits = as_bits("bits", bits)
        with np.errstate(divide="ignore"):
            size = np.float32(np.log(1 - self.p) - np.log(self.p))
        return np.where(bits ^ self._hits(bits.shape, rng), -size, size)


class BEC(_Discrete):
    """The binary erasure channel, which erases each bit with probability `p`."""

    def transmit(self, bits: ArrayLike, *, rate: float, rng: Seed) -> Llr:
        """0 for each erased bit and ±inf for the others; `rate` plays no part."""
        bits, known = as_bits("bits", bits), np.float32(np.inf)
        return np.where(self._hits(bits.shape, rng), np.float32(0), np.where(bits, -known, known))


def transmit_into(
    out: Llr, channel: Any, bits: NDArray[np.uint8], rate: float, rng: np.random.Generator
) -> None:
    """Fill `out` with what any channel, a user's own too, makes of an encoder's bits."""
    if type(channel) in (AWGN, Rayleigh):
        # Beside the fastest decoder, even a copy would show.
        channel._fill(out, bits, rate, rng)
        return
    llr = np.asarray(channel.transmit(bits, rate=rate, rng=rng))
    if llr.shape != bits.shape or llr.dtype.kind not in "fi":
        raise LdpcError(
            f"the channel {channel!r} turned bits of shape {bits.shape} into {llr.dtype} of shape "
            f"{llr.shape}. Its transmit must return one real LLR for each bit."
        )
    out[...] = llr


def _generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise LdpcError(
            f"rng must be a seed of 0 or more, or a NumPy generator, not {rng!r}."
        ) from error
