"""DVB-S2's baseband frames. Clause and table numbers are those of EN 302 307-1."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from ldpckit.catalogue.standards import fixed
from ldpckit.code.bch import Bch, Field
from ldpckit.code.code import Code, Transmission
from ldpckit.code.concatenated import Bits, ConcatenatedCode, Layout, OuterResult, Run
from ldpckit.code.scrambling import dvb_sequence
from ldpckit.errors import LdpcError
from ldpckit.link.modulation import Modulation

_LONG, _SHORT = "64800", "16200"
# Table 12.
_RATES = {
    "qpsk": ("1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10"),
    "8psk": ("3/5", "2/3", "3/4", "5/6", "8/9", "9/10"),
    "16apsk": ("2/3", "3/4", "4/5", "5/6", "8/9", "9/10"),
    "32apsk": ("3/4", "4/5", "5/6", "8/9", "9/10"),
}
# g₁ of tables 6a and 6b. The others are the minimal polynomials of α³, α⁵ and so on.
_PRIMITIVE = {_LONG: 0x1002D, _SHORT: 0x402B}
# Tables 5a and 5b.
_USUAL_T, _T_OF_LONG = 12, {"2/3": 10, "5/6": 10, "8/9": 8, "9/10": 8}

KEYS = [
    f"{size}:{rate}:{modulation}"
    for size in (_LONG, _SHORT)
    for modulation, rates in _RATES.items()
    for rate in rates
    if (size, rate) != (_SHORT, "9/10")
]


class BasebandFrame(ConcatenatedCode):
    """A frame's scrambler, BCH code, LDPC code and bit interleaver: clauses 5.2.2 to 5.3.3."""

    def __init__(self, key: str) -> None:
        if key not in KEYS:
            raise LdpcError(_why_not(key))
        self._key = key
        size, rate, name = key.split(":")
        n, H = int(size), fixed.dvbs2(int(size), rate).H
        modulation = Modulation(f"{name}:{rate}" if "apsk" in name else f"dvbs2-{name}")
        # 5.3.3: written into columns and read by rows, which in one case run backwards.
        columns = np.arange(n).reshape(1 if name == "qpsk" else modulation.bits_per_symbol, -1)
        sent = (columns[::-1] if (name, rate) == ("8psk", "3/5") else columns).T.ravel()
        t = _T_OF_LONG.get(rate, _USUAL_T) if size == _LONG else _USUAL_T
        super().__init__(
            _ScrambledBch(_bch(size, t), n - H.shape[0]),
            Layout([Run(f"dvbs2:{size}:{rate}", Code(H, sent=sent), 1, (n,))]),
            Transmission(modulation, is_implied=True),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        from ldpckit.catalogue.loading import load_code

        return load_code, (f"dvbs2-bb:{self._key}",)


class _ScrambledBch:
    """The outer code, of length n."""

    family = "dvbs2-bb"

    def __init__(self, bch: Bch, n: int) -> None:
        self._bch, self.k = bch, n - bch.parity_bits
        self._sequence = dvb_sequence(self.k)
        self.guarded, self.tolerance = np.array([n]), bch.t
        self.facts = {"bch_bits": bch.parity_bits, "bch_t": bch.t}
        self.description = ("BCH", f"{bch.parity_bits} bits, which correct {bch.t} errors")

    def encode(self, payloads: Bits) -> Bits:
        scrambled = payloads ^ self._sequence
        return np.concatenate([scrambled, self._bch.parity(scrambled)], axis=1)[:, None]

    def decode(self, messages: Sequence[Bits]) -> OuterResult:
        words = messages[0][:, 0]
        errors = self._bch.correct(words)
        return OuterResult(
            errors[:, None] < 0,
            errors < 0,
            lambda: words[:, : self.k] ^ self._sequence,
            np.maximum(errors, 0),
        )


@cache
def _bch(size: str, t: int) -> Bch:
    return Bch(Field(_PRIMITIVE[size]), t)


def _why_not(key: str) -> str:
    size, _, name = (*key.split(":", 2), "", "")[:3]
    if size not in (_LONG, _SHORT) or name not in _RATES:
        return (
            "write dvbs2-bb:N:RATE:MODULATION, as in dvbs2-bb:64800:3/4:8psk, with N one of "
            f"{_LONG}, {_SHORT}, and the modulation one of {', '.join(_RATES)}."
        )
    rates = [rate for rate in _RATES[name] if f"{size}:{rate}:{name}" in KEYS]
    return f"with N = {size} and {name}, the standard has only the rates {', '.join(rates)}."
