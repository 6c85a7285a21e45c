"""5G NR's code blocks and transport blocks. Clause numbers are those of 3GPP TS 38.212."""

import warnings
from fractions import Fraction
from itertools import count, groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.catalogue.standards.lifting import blocks
from ldpckit.catalogue.standards.nr_names import Name, parse
from ldpckit.catalogue.standards.tables import tables
from ldpckit.code.code import Code, Transmission
from ldpckit.code.concatenated import Run
from ldpckit.code.crc import CRC16
from ldpckit.code.transport import TransportBlock, segmentation
from ldpckit.design.permutations import Integers, circulants, lift
from ldpckit.errors import LdpcError, whole_number
from ldpckit.formats.limits import MAX_COLUMNS
from ldpckit.link.modulation import Modulation


class _Graph(NamedTuple):
    message_blocks: int
    start_blocks: tuple[int, ...]  # k0 / Z by redundancy version: table 5.4.2.1-2, full buffer


_GRAPHS = {1: _Graph(22, (0, 17, 33, 56)), 2: _Graph(10, (0, 13, 25, 43))}
_CORE_BLOCKS = 4
_MAX_LIFTING = 384
# Table 5.3.2-1: the set of shifts for each lifting size.
_SET_OF = {
    base << doubling: index
    for index, base in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for doubling in range(8)
    if base << doubling <= _MAX_LIFTING
}
_SHARED = {"rv": range(4), "qm": [1, 2, 4, 6, 8, 10], "nref": None}
_BLOCK_OPTIONS = {"bg": [1, 2], "z": sorted(_SET_OF), **_SHARED}
_SCRAMBLING = {"rnti": range(1 << 16), "nid": range(1024), "codeword": range(2)}
_TRANSPORT_OPTIONS = {"rate": None, "layers": range(1, 5), **_SHARED, **_SCRAMBLING}
# A/G lies this near the target rate: the sizes of TS 38.214 table 5.1.3.2-1 are up to 5.6% apart.
_RATE_MARGIN = Fraction(106, 100)


def nr(key: str) -> Code:
    usage = "a 5G code is named nr:K:N, as in nr:500:1000 or nr:500:1000:rv=2,qm=4."
    name = parse(key, _BLOCK_OPTIONS, usage, "N")
    k = name.k
    if not 1 <= k <= (largest := 22 * _MAX_LIFTING):
        raise LdpcError(
            f"K, the bits of one code block, must be from 1 to {largest}, not {k}. "
            "For a longer payload, use nr-tb:A:G."
        )
    if sum(name.lengths) < k and not any(name.versions):
        raise LdpcError(
            f"{sum(name.lengths)} bits sent can't carry a message of {k}. K comes first: nr:K:N."
        )
    _require_multiples("N", name.lengths, "qm", name.options.get("qm", 1))
    code = _code_block(name)
    _warn_if_stuck(f"nr:{key}", [code], name.versions)
    return code


def nr_transport(key: str) -> TransportBlock:
    usage = (
        "a 5G transport block is named nr-tb:A:G, "
        "as in nr-tb:12040:24000 or nr-tb:12040:24000:qm=6,rv=0+2."
    )
    name = parse(key, _TRANSPORT_OPTIONS, usage, "G")
    payload = whole_number("A, the bits of the payload,", name.k, 1, MAX_COLUMNS)
    options = {"qm": 2, **name.options}
    c_init = _c_init({key: options.pop(key) for key in _SCRAMBLING if key in options})
    unit = options["qm"] * options.pop("layers", 1)
    _require_multiples("G", name.lengths, "qm times layers", unit)

    def split(size: int) -> tuple[int, int, int] | None:
        bg = _transport_graph(size, name.rate or Fraction(size, name.lengths[0]))
        sizes = segmentation(size, _GRAPHS[bg].message_blocks * _MAX_LIFTING)
        return sizes and (bg, *sizes)

    if not (found := split(payload)):
        below, above = (next(filter(split, count(payload, step))) for step in (-1, 1))
        raise LdpcError(
            f"a payload of {payload} bits can't be split into equal code blocks. "
            f"The nearest sizes that can are A = {below} and A = {above}."
        )
    options["bg"], total, k = found
    # 5.4.2.1: the later blocks take the symbols that are left over.
    lengths = [
        tuple(unit * ((length // unit + block) // total) for length in name.lengths)
        for block in range(total)
    ]
    if min(lengths[0]) == 0 or (sum(lengths[0]) < k and not any(name.versions)):
        raise LdpcError(
            f"{'+'.join(map(str, name.lengths))} bits sent are too few for a payload of {payload}, "
            f"which is {total * k} bits with its CRCs. A comes first: nr-tb:A:G."
        )
    runs = []
    for sizes, alike in groupby(lengths):
        block = Name(k, sizes, name.versions, options)
        runs.append(Run(f"nr:{block}", _code_block(block), len(list(alike)), sizes))
    _warn_if_stuck(f"nr-tb:{key}", [run.code for run in runs], name.versions)
    if name.rate is None:
        _warn_if_near_a_border(f"nr-tb:{key}", payload, Fraction(payload, name.lengths[0]))
    return TransportBlock(payload, runs, runs[0].code.modulation, c_init)


def _c_init(options: dict[str, int]) -> int | None:
    """What starts the scrambling, if there is any: TS 38.211, 6.3.1.1 and 7.3.1.1."""
    if not options:
        return None
    if not {"rnti", "nid"} <= options.keys():
        raise LdpcError("the scrambling needs both rnti and nid, as in rnti=17921,nid=1.")
    return (options["rnti"] << 15) + (options.get("codeword", 0) << 14) + options["nid"]


def _code_block(name: Name) -> Code:
    k, options = name.k, name.options
    bg = options.get("bg") or _base_graph(k, name.lengths[0])
    graph, z = _GRAPHS[bg], options.get("z") or _lifting_size(k, bg)
    systematic = graph.message_blocks * z
    if k > systematic:
        raise LdpcError(
            f"base graph {bg} with z = {z} holds at most K = {systematic} bits, not {k}. "
            "Choose another bg or z, or leave them out."
        )

    rows, columns, shifts = blocks(tables("nr")[str(bg)], values=8)
    H = lift(rows, columns, circulants(shifts[:, [_SET_OF[z]]], z)).tocsr()
    full = np.arange(2 * z, H.shape[1])
    buffer = full[: options.get("nref")]
    is_filler = (k <= buffer) & (buffer < systematic)
    if is_filler.all():
        raise LdpcError(f"a buffer of nref = {len(buffer)} bits holds only filler. Raise nref.")
    starts = [graph.start_blocks[rv] * len(buffer) // len(full) * z for rv in name.versions]
    places = [
        rate_matching(is_filler, start, n, options.get("qm", 1))
        for start, n in zip(starts, name.lengths, strict=True)
    ]
    sent = buffer[np.concatenate(places)]

    # Each check past the core has a parity bit to itself, and says nothing unless that is sent.
    kept = np.union1d(np.arange(systematic + _CORE_BLOCKS * z), sent)
    H = H[kept[systematic:] - systematic][:, kept]
    code = Code(H, sent=np.searchsorted(kept, sent), shortened=np.arange(k, systematic))
    qm = options.get("qm", 1)
    modulation = Modulation("bpsk" if qm == 1 else f"{2**qm}qam")
    code._transmission = Transmission(modulation, name.lengths)
    return code


def rate_matching(is_filler: NDArray[np.bool_], start: int, n: int, qm: int) -> Integers:
    """The place in the circular buffer of each bit sent: 5.4.2.1 and 5.4.2.2."""
    circle = np.roll(np.arange(len(is_filler)), -start)
    selected = np.resize(circle[~is_filler[circle]], n)
    return selected.reshape(qm, -1).T.ravel()


def _base_graph(k: int, n: int) -> int:
    """7.2.2. Its limits are on the payload, and K includes the CRC."""
    payload = k - CRC16.length
    # At rates up to 1/4 a larger payload is split, so no single block of that size has graph 2.
    return 2 if payload <= 292 or (payload <= 3824 and 100 * k <= 67 * n) else 1


def _transport_graph(payload: int, rate: Fraction) -> int:
    """7.2.2."""
    return 2 if payload <= 292 or (payload <= 3824 and 100 * rate <= 67) or 4 * rate <= 1 else 1


def _lifting_size(k: int, bg: int) -> int:
    """5.2.2."""
    used = 22 if bg == 1 else 10 if k > 640 else 9 if k > 560 else 8 if k > 192 else 6
    return min((z for z in _SET_OF if used * z >= k), default=_MAX_LIFTING)


def _require_multiples(letter: str, lengths: tuple[int, ...], what: str, unit: int) -> None:
    for length in lengths:
        if length % unit:
            raise LdpcError(f"{letter} must be a multiple of {what} = {unit}, and {length} is not.")


def _warn_if_near_a_border(name: str, payload: int, rate: Fraction) -> None:
    lower, higher = rate / _RATE_MARGIN, rate * _RATE_MARGIN
    if _transport_graph(payload, lower) != _transport_graph(payload, higher):
        warnings.warn(
            f"{name} gets base graph {_transport_graph(payload, rate)} from A/G = "
            f"{float(rate):.3f}. That is so near a border that the target rate, by which 5G "
            "chooses, may give the other. State it, as in rate=679/1024.",
            stacklevel=6,  # the caller of load_code
        )


def _warn_if_stuck(name: str, codes: list[Code], versions: tuple[int, ...]) -> None:
    if not any(map(_is_stuck, codes)):
        return
    if 0 in versions:
        advice = "Send more bits, or raise nref if it is set."
    else:
        joined = "+".join(map(str, (0, *versions)))
        advice = (
            f"It serves to encode a retransmission. To decode, join it to the first: rv={joined}."
        )
    warnings.warn(
        f"belief propagation can't decode {name}, even without noise: "
        f"the bits sent are too few to recover the punctured ones. {advice}",
        stacklevel=6,  # the caller of load_code
    )


def _is_stuck(code: Code) -> bool:
    """Whether peeling leaves punctured bits unknown: a check with just one of them solves it."""
    H = code.H
    punctured = np.ones(H.shape[1], np.bool_)
    punctured[code.sent] = punctured[code.shortened] = False
    checks = H[:, np.flatnonzero(punctured)]
    bits = checks.T
    unknown = np.ones(checks.shape[1], np.bool_)
    # No degree reaches 256, so sums of uint8 hold.
    while (solved := unknown & (bits @ (checks @ unknown == 1) > 0)).any():
        unknown &= ~solved
    return bool(unknown.any())
