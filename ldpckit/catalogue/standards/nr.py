"""One code block of 5G NR. Clause numbers are those of 3GPP TS 38.212."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.catalogue.standards.lifting import Integers, blocks, circulants, lift
from ldpckit.catalogue.standards.tables import tables
from ldpckit.code.code import Code
from ldpckit.errors import LdpcError, unknown, whole_number
from ldpckit.formats.limits import MAX_COLUMNS


class _Graph(NamedTuple):
    message_blocks: int
    start_blocks: tuple[int, ...]  # k0 / Z by redundancy version: table 5.4.2.1-2, full buffer


_GRAPHS = {1: _Graph(22, (0, 17, 33, 56)), 2: _Graph(10, (0, 13, 25, 43))}
_CORE_BLOCKS = 4
_MAX_LIFTING = 384
_CRC_BITS = 16
# Table 5.3.2-1: the set of shifts for each lifting size.
_SET_OF = {
    base << doubling: index
    for index, base in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for doubling in range(8)
    if base << doubling <= _MAX_LIFTING
}
_CHOICES = {"bg": [1, 2], "z": sorted(_SET_OF), "rv": [0, 1, 2, 3], "qm": [1, 2, 4, 6, 8, 10]}


def nr(key: str) -> Code:
    if not (match := re.fullmatch(r"([0-9]{1,9}):([0-9]{1,9})(?::(.*))?", key)):
        raise LdpcError("a 5G code is named nr:K:N, as in nr:500:1000 or nr:500:1000:rv=2,qm=4.")
    k = whole_number("K, the bits of one code block,", int(match[1]), 1, 22 * _MAX_LIFTING)
    n = whole_number("N", int(match[2]), 1, MAX_COLUMNS)
    options = _options(match[3] or "")
    rv, qm = options.get("rv", 0), options.get("qm", 1)
    if n < k and rv == 0:
        raise LdpcError(f"{n} bits sent can't carry a message of {k}. K comes first: nr:K:N.")
    if n % qm:
        raise LdpcError(f"N must be a multiple of qm = {qm}, and {n} is not.")
    bg = options.get("bg") or _base_graph(k, n)
    graph, z = _GRAPHS[bg], options.get("z") or _lifting_size(k, bg)
    systematic = graph.message_blocks * z
    if k > systematic:
        raise LdpcError(
            f"base graph {bg} with z = {z} holds at most K = {systematic} bits, not {k}. "
            "Choose another bg or z, or leave them out."
        )

    rows, columns, shifts = blocks(tables("nr")[str(bg)], values=8)
    H = lift(rows, columns, circulants(shifts[:, [_SET_OF[z]]], z)).tocsr()
    buffer = np.arange(2 * z, H.shape[1])
    is_filler = (k <= buffer) & (buffer < systematic)
    sent = buffer[rate_matching(is_filler, graph.start_blocks[rv] * z, n, qm)]

    # Each check past the core has a parity bit to itself, and says nothing unless that is sent.
    kept = np.union1d(np.arange(systematic + _CORE_BLOCKS * z), sent)
    H = H[kept[systematic:] - systematic][:, kept]
    return Code(H, sent=np.searchsorted(kept, sent), shortened=np.arange(k, systematic))


def rate_matching(is_filler: NDArray[np.bool_], start: int, n: int, qm: int) -> Integers:
    """The place in the circular buffer of each bit sent: 5.4.2.1 and 5.4.2.2."""
    circle = np.roll(np.arange(len(is_filler)), -start)
    selected = np.resize(circle[~is_filler[circle]], n)
    return selected.reshape(qm, -1).T.ravel()


def _base_graph(k: int, n: int) -> int:
    """7.2.2. Its limits are on the payload, and K includes the CRC."""
    payload = k - _CRC_BITS
    # At rates up to 1/4 a larger payload is split, so no single block of that size has graph 2.
    return 2 if payload <= 292 or (payload <= 3824 and 100 * k <= 67 * n) else 1


def _lifting_size(k: int, bg: int) -> int:
    """5.2.2."""
    used = 22 if bg == 1 else 10 if k > 640 else 9 if k > 560 else 8 if k > 192 else 6
    return min((z for z in _SET_OF if used * z >= k), default=_MAX_LIFTING)


def _options(text: str) -> dict[str, int]:
    options: dict[str, int] = {}
    for option in filter(None, text.split(",")):
        name, _, value = option.partition("=")
        if name not in _CHOICES:
            raise unknown("option", name, _CHOICES)
        if name in options:
            raise LdpcError(f"{name} is given twice.")
        if value not in (choices := list(map(str, _CHOICES[name]))):
            raise LdpcError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
        options[name] = int(value)
    return options
