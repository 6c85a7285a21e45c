"""The codes of the standards, by name."""

from collections.abc import Callable
from typing import NamedTuple

from ldpckit.catalogue.standards import dvbs2_frames, fixed
from ldpckit.catalogue.standards.bch import bch
from ldpckit.catalogue.standards.nr import nr, nr_transport
from ldpckit.code.code import Code
from ldpckit.code.concatenated import AnyCode
from ldpckit.errors import LdpcError


class Family(NamedTuple):
    pattern: str
    example: str
    description: str
    source: str


FAMILIES = {
    "wifi": Family(
        "wifi:N:RATE",
        "wifi:648:1/2",
        "Wi-Fi: N = 648, 1296, 1944; rates 1/2, 2/3, 3/4, 5/6",
        "IEEE 802.11n",
    ),
    "wimax": Family(
        "wimax:N:RATE",
        "wimax:576:2/3A",
        "WiMAX: N = 576 to 2304 in steps of 96; rates 1/2, 2/3A, 2/3B, 3/4A, 3/4B, 5/6",
        "IEEE 802.16e",
    ),
    "ccsds": Family(
        "ccsds:N:RATE",
        "ccsds:128:1/2",
        "Telecommand: N = 128, 256, 512 at rate 1/2. Near-earth: N = 8176, 8160 at rate 7/8",
        "CCSDS 231.1-O-1 and 131.1-O-2",
    ),
    "ar4ja": Family(
        "ar4ja:K:RATE",
        "ar4ja:1024:1/2",
        "Deep space, punctured: K = 1024, 4096, 16384; rates 1/2, 2/3, 4/5",
        "CCSDS 131.1-O-2",
    ),
    "dvbs2": Family(
        "dvbs2:N:RATE",
        "dvbs2:64800:1/2",
        "DVB-S2: N = 64800, 16200; nominal rates 1/4 to 9/10 (to 8/9 for 16200)",
        "ETSI EN 302 307",
    ),
    "dvbs2-bb": Family(
        "dvbs2-bb:N:RATE:MODULATION",
        "dvbs2-bb:64800:3/4:8psk",
        "A whole DVB-S2 frame, with scrambler, BCH and interleaver: qpsk, 8psk, 16apsk, 32apsk",
        "ETSI EN 302 307-1",
    ),
    "nr": Family(
        "nr:K:N[:OPTIONS]",
        "nr:500:1000",
        "One 5G code block, rate-matched: K up to 8448; options bg, z, rv, qm, nref",
        "3GPP TS 38.212",
    ),
    "nr-tb": Family(
        "nr-tb:A:G[:OPTIONS]",
        "nr-tb:12040:24000",
        "A 5G transport block with its CRCs: options rate, qm, layers, rv, nref, rnti, nid, "
        "codeword; rv=0+2 joins two transmissions",
        "3GPP TS 38.212",
    ),
    "bch": Family(
        "bch:N:K",
        "bch:63:45",
        "Dense cyclic checks: N = 7, 15, 31, ..., 4095",
        "Primitive narrow-sense BCH",
    ),
}

_FIXED = {
    "wifi": fixed.wifi,
    "wimax": fixed.wimax,
    "ccsds": fixed.ccsds,
    "ar4ja": fixed.ar4ja,
    "dvbs2": fixed.dvbs2,
}
_PARSED: dict[str, Callable[[str], AnyCode]] = {
    "dvbs2-bb": dvbs2_frames.BasebandFrame,
    "nr": nr,
    "nr-tb": nr_transport,
    "bch": bch,
}


def standard_names() -> list[str]:
    """Every name of the families that have a fixed list of codes."""
    return [f"{family}:{key}" for family in _FIXED for key in fixed.keys(family)]


def standard_code(name: str) -> AnyCode | None:
    """The code of this name, in either case, or None if it starts with no family's name.

    >>> standard_code("wifi:648:5/6").k
    540
    """
    family, _, key = "".join(name.split()).lower().partition(":")
    if family not in FAMILIES:
        return None
    try:
        return _PARSED[family](key) if family in _PARSED else _fixed_code(family, key)
    except LdpcError as error:
        raise LdpcError(f"there is no code {name!r}: {error}") from None


def _fixed_code(family: str, key: str) -> Code:
    rates: dict[str, list[str]] = {}
    for known in fixed.keys(family):
        size, rate = known.split(":")
        rates.setdefault(size, []).append(rate)
    size, _, rate = key.upper().partition(":")
    if size not in rates:
        pattern, example, *_ = FAMILIES[family]
        raise LdpcError(
            f"write {pattern}, as in {example}, with {pattern.split(':')[1]} one of "
            f"{', '.join(rates)}."
        )
    if rate not in rates[size]:
        raise LdpcError(f"{family}:{size} must be followed by a rate: {', '.join(rates[size])}.")
    return _FIXED[family](int(size), rate)
