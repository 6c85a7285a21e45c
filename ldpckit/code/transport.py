"""A 5G transport block: a payload, its CRCs, and the code blocks that carry them.

Clause numbers are those of 3GPP TS 38.212.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ldpckit import old_pickles
from ldpckit.code.code import Transmission
from ldpckit.code.concatenated import Bits, ConcatenatedCode, Layout, OuterResult, Run
from ldpckit.code.crc import CRC16, CRC24A, CRC24B, Crc
from ldpckit.code.scrambling import gold_sequence


class TransportBlock(ConcatenatedCode):
    """k payload bits, with their CRCs, sent as n bits of one or more code blocks.

    `load_code("nr-tb:A:G")` makes one. `Decoder` and `simulate` take it as they take a `Code`.
    It is immutable, picklable and safe to share between threads.

    >>> import ldpckit
    >>> transport = ldpckit.load_code("nr-tb:12040:24000")
    >>> transport.k, transport.n, len(transport.blocks)
    (12040, 24000, 2)
    """

    def __init__(
        self,
        k: int,
        runs: Sequence[tuple[Any, ...]],
        modulation: Any = None,
        c_init: int | None = None,
    ) -> None:
        self._c_init = c_init
        blocks = [Run(*run) for run in runs]
        lengths = sum(run.size * np.array(run.lengths) for run in blocks)
        transmission = Transmission(modulation, tuple(np.asarray(lengths).tolist()))
        scrambling = None
        if c_init is not None:
            scrambling = np.concatenate([gold_sequence(c_init, n) for n in transmission.lengths])
        layout = Layout(blocks, scrambling)
        super().__init__(_Crcs(k, layout.count), layout, transmission)

    def __reduce__(self) -> tuple[Any, ...]:
        runs = tuple(map(tuple, self._layout.runs))
        return TransportBlock, (self.k, runs, self.modulation, self._c_init)


class _Crcs:
    """The outer code: a CRC on the payload, and on each of several blocks: 7.2.1 and 5.2.2."""

    family, tolerance = "nr-tb", 0

    def __init__(self, k: int, blocks: int) -> None:
        self.k, self._blocks, self._crc = k, blocks, payload_crc(k)
        # Each block takes this share of the payload and its CRC.
        self._share = (k + self._crc.length) // blocks
        self.guarded = np.clip(k - self._share * np.arange(blocks), 0, self._share)
        self.facts = {"crc_bits": self._crc.length}
        each = f", and {CRC24B.length} bits on each code block" if blocks > 1 else ""
        self.description = ("CRC", f"{self._crc.length} bits on the payload{each}")

    def encode(self, payloads: Bits) -> Bits:
        whole = np.empty((len(payloads), 1, self._blocks * self._share), np.uint8)
        whole[:, 0, : self.k] = payloads
        whole[:, 0, self.k :] = self._crc.parity(whole[:, :, : self.k])
        if self._blocks == 1:
            return whole
        shares = whole.reshape(-1, 1, self._share)
        messages = np.concatenate([shares[:, 0], CRC24B.parity(shares)], axis=1)
        return messages.reshape(-1, self._blocks, messages.shape[1])

    def decode(self, messages: Sequence[Bits]) -> OuterResult:
        shares = [run[..., : self._share] for run in messages]
        failed = self._crc.fails(*shares)

        def payloads() -> Bits:
            whole = np.concatenate(shares, axis=1).reshape(-1, self._blocks * self._share)
            return np.ascontiguousarray(whole[:, : self.k])

        if self._blocks == 1:
            return OuterResult(failed[:, None].copy(), failed, payloads)
        by_run = [
            CRC24B.fails(run.reshape(-1, 1, run.shape[2])).reshape(run.shape[:2])
            for run in messages
        ]
        return OuterResult(np.concatenate(by_run, axis=1), failed, payloads)


def payload_crc(k: int) -> Crc:
    """7.2.1."""
    return CRC24A if k > 3824 else CRC16


def segmentation(k: int, largest: int) -> tuple[int, int] | None:
    """How many blocks of at most `largest` bits carry a payload, and the bits of each: 5.2.2.

    None if they can't all be alike.
    """
    total = k + payload_crc(k).length
    if total <= largest:
        return 1, total
    count = math.ceil(total / (largest - CRC24B.length))
    return None if total % count else (count, total // count + CRC24B.length)


old_pickles.add_moved_names(globals())
