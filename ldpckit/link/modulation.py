"""`Modulation`: bits to complex symbols, and received symbols to LLRs."""

from __future__ import annotations

import hashlib
import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit.code.checking import as_bits, as_numbers, frozen, refuse_first
from ldpckit.code.concatenated import AnyCode, transmission_of
from ldpckit.errors import LdpcError, unknown
from ldpckit.kernels.link.constellation import LARGEST_POINT, Constellation
from ldpckit.link.constellations import BITS, known_name, named_points
from ldpckit.link.estimation import estimate

NAMES = tuple(BITS)

_METHODS = ("exact", "max-log")
_MOST_BITS = 16


class Modulation:
    """A constellation, by name or as 2^q complex points.

    The names are "bpsk" (+1 for 0), "qpsk", "16qam", "64qam", "256qam" and "1024qam", labelled as
    in TS 38.211 clause 5.1, Gray "8psk", and DVB-S2's "dvbs2-8psk", "16apsk:RATE" and
    "32apsk:RATE". All have unit mean energy. Points are taken as given, and point i carries the
    bits of i, highest first.

    >>> qpsk = Modulation("QPSK")
    >>> qpsk.demodulate(qpsk.modulate([0, 1, 1, 0]), noise_variance=0.5).round(3)
    array([ 4., -4., -4.,  4.], dtype=float32)
    """

    def __init__(self, constellation: str | ArrayLike | Modulation) -> None:
        self._name: str
        if isinstance(constellation, Modulation):
            self._name, points = constellation.name, constellation.points
        elif isinstance(constellation, str):
            self._name = known_name(constellation)
            points = named_points(self._name).astype(np.complex64)
        else:
            points = _own_points(constellation)
            digest = hashlib.sha256(points.astype("<c8").tobytes()).hexdigest()
            self._name = f"custom{len(points)}-{digest[:12]}"
        self._constellation = Constellation(frozen(points))

    @property
    def name(self) -> str:
        """Such as "16qam". Points that were given go by their number and their hash."""
        return self._name

    @property
    def points(self) -> NDArray[np.complex64]:
        """The points, in the order of their labels."""
        return self._constellation.points

    @property
    def bits_per_symbol(self) -> int:
        """q, for 2^q points."""
        return self._constellation.bits

    def modulate(self, bits: ArrayLike) -> NDArray[np.complex64]:
        """The s symbols of the q·s bits on the last axis."""
        bits = as_bits("bits", bits)
        if bits.ndim == 0 or bits.shape[-1] % self.bits_per_symbol:
            raise LdpcError(
                f"{self.name} takes {self.bits_per_symbol} bits a symbol, so the last axis of bits "
                f"must be a multiple of that, but the shape is {bits.shape}. Pad it with zeros."
            )
        return self._constellation.map(bits)

    def demodulate(
        self,
        symbols: ArrayLike,
        noise_variance: ArrayLike,
        *,
        gain: ArrayLike | None = None,
        method: str = "exact",
    ) -> NDArray[np.float32]:
        """The q·s LLRs of the s symbols on the last axis. A positive LLR means 0.

        A symbol is `gain` · point + noise, with E|noise|² = `noise_variance`. Both broadcast
        against `symbols`. The noise is complex, so for real BPSK with a deviation of σ pass 2σ².

        "exact" sums over all points, and "max-log" takes the nearest for each value of a bit. The
        time for a symbol grows with the number of points, or for square QAM with its root.
        """
        if method not in _METHODS:
            raise unknown("method", method, _METHODS)
        received = np.atleast_1d(_finite("symbols", symbols))
        variance = _variance(noise_variance)
        gains = np.ones(()) if gain is None else _finite("gain", gain).astype(np.complex128)
        try:
            shape = np.broadcast_shapes(received.shape, variance.shape, gains.shape)
        except ValueError:
            shape = ()
        if shape[-1:] != received.shape[-1:]:
            given = "" if gain is None else f" and gain of shape {gains.shape}"
            raise LdpcError(
                f"noise_variance of shape {variance.shape}{given} must broadcast against symbols "
                f"of shape {received.shape}. For one value a frame, add an axis: values[..., None]."
            )
        with np.errstate(all="ignore"):
            size = np.abs(gains)
            # 0 / 0 and inf / inf: with no gain, or infinite noise, a symbol says nothing.
            precision = np.nan_to_num(size / variance * size)
            if gain is not None:
                received = np.where(precision > 0, received / gains, 0)
                np.nan_to_num(received, copy=False)
            received = np.broadcast_to(received.astype(np.complex64, copy=False), shape)
        if precision.size != 1:
            precision = np.broadcast_to(precision, shape)
        return self._constellation.demap(received, precision, exact=method == "exact")

    def estimate(self, symbols: ArrayLike) -> tuple[float, float]:
        """`(gain, noise_variance)` of equalised symbols, as `demodulate` takes them.

        Both are the most likely ones if all points are sent equally often. The gain is real, and
        one for all the symbols, of which at most 65,536 are looked at. 10,000 are enough. Symbols
        that fit no level are refused.

        >>> gain, _ = Modulation("qpsk").estimate(np.tile([3 + 3j, 3 - 3j, -3 + 3j, -3 - 3j], 9))
        >>> round(gain**2)
        18
        """
        return estimate(
            _finite("symbols", symbols), self.points, self._constellation.levels, self.name
        )

    def __eq__(self, other: object) -> bool:
        return self.name == other.name if isinstance(other, Modulation) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Modulation, (self.name if self.name in NAMES else self.points,)

    def __repr__(self) -> str:
        return f"Modulation({self.name!r})" if self.name in NAMES else f"<Modulation: {self.name}>"


def symbol_count(modulation: Modulation, n: int) -> int:
    """The symbols that a frame of `n` bits takes."""
    return -(-n // modulation.bits_per_symbol)


def frame_symbols(modulation: Modulation, frames: NDArray[np.uint8]) -> NDArray[np.complex64]:
    """The symbols of frames of bits. Zeros fill up the last symbol of each."""
    if missing := -frames.shape[-1] % modulation.bits_per_symbol:
        frames = np.concatenate([frames, np.zeros((*frames.shape[:-1], missing), np.uint8)], -1)
    return modulation._constellation.map(frames)


def noise_variance_at(modulation: Modulation, esn0: float) -> float:
    """N₀ for this Es/N0, which is a ratio and not in dB."""
    return float(np.mean(np.abs(modulation.points.astype(np.complex128)) ** 2)) / esn0


def bits_by_name(name: str) -> int | None:
    """The bits a symbol of the modulation whose `name` this is, if it is one's."""
    custom = re.fullmatch(r"custom([1-9]\d{0,4})-[0-9a-f]{12}", name)
    return max(int(custom[1]).bit_length() - 1, 1) if custom else BITS.get(name)


def implied_modulation(code: AnyCode) -> Modulation | None:
    """The modulation that is part of a code's name, as a DVB-S2 frame's is."""
    return code.modulation if transmission_of(code).is_implied else None


def warn_if_mismatched(code: AnyCode, modulation: Modulation | None) -> None:
    """Warn of a modulation other than BPSK for which the code's bits aren't interleaved."""
    own = code.modulation
    if own is None or modulation is None or modulation.name in ("bpsk", own.name):
        return
    bits, name = modulation.bits_per_symbol, modulation.name
    if implied_modulation(code):
        problem = f"this frame is sent with {own.name}, not with {name}. Use {own.name}"
    elif bits != own.bits_per_symbol:
        problem = (
            f"this code interleaves its bits for qm={own.bits_per_symbol}, but {name} has {bits} "
            "bits a symbol, which is not what 5G sends. "
        ) + ("Use a modulation of 5G" if bits % 2 else f"Put qm={bits} in the code's name")
    else:
        return
    warnings.warn(f"{problem}, unless that is meant.", stacklevel=2)


def _own_points(given: ArrayLike) -> NDArray[np.complex64]:
    points = _finite("points", given)
    if points.ndim != 1 or points.size not in [2**bits for bits in range(1, _MOST_BITS + 1)]:
        raise LdpcError(
            f"a modulation is a name such as '16qam', or a flat list of 2, 4, 8, ... up to "
            f"{2**_MOST_BITS:,} complex points, but this has the shape {points.shape}."
        )
    largest = np.abs(points.astype(np.complex128)).max()
    if not 1 / LARGEST_POINT <= largest <= LARGEST_POINT:
        raise LdpcError(
            f"the largest point has the size {largest:g}. Scale the points so that it is from "
            f"{1 / LARGEST_POINT:g} to {LARGEST_POINT:g}."
        )
    # Adding zero turns -0.0 into 0.0, so that equal points have equal names.
    return np.asarray(points.astype(np.complex64) + np.complex64(0))


def _finite(name: str, values: ArrayLike) -> NDArray[Any]:
    array = as_numbers(name, values)
    # NumPy looks at floats a vector at a time, but not at complex numbers.
    if not np.isfinite(array.ravel().view(array.real.dtype)).all():
        refuse_first(name, array, ~np.isfinite(array), "it must be finite")
    return array


def _variance(values: ArrayLike) -> NDArray[np.float64]:
    array = as_numbers("noise_variance", values)
    if array.dtype.kind == "c":
        raise LdpcError("noise_variance must be real: it is the mean of |noise|².")
    refuse_first(
        "noise_variance",
        array,
        ~(array >= 0),
        "a variance must be 0 or more. At an Es/N0 in dB it is 10 ** (-esn0_db / 10)",
    )
    return np.asarray(np.abs(array, dtype=np.float64))  # -0.0 would turn every sign.
