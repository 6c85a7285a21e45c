"""The cyclic redundancy checks of 3GPP TS 38.212, clause 5.1."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ldpckit.code import _crc
from ldpckit.code.concatenated import Bits


class Crc:
    """A CRC of up to 24 bits that starts from 0. `polynomial` lacks its highest power.

    A frame may come in pieces, each of shape (frames, rows, bits), which count end to end.
    """

    def __init__(self, length: int, polynomial: int) -> None:
        self.length = length
        self._polynomial = np.uint32(polynomial << (32 - length))

    def parity(self, *pieces: Bits) -> Bits:
        """The bits to append to each frame."""
        packed = self._remainders(pieces).astype(">u4").view(np.uint8).reshape(-1, 4)
        return np.unpackbits(packed, axis=1, count=self.length)

    def fails(self, *pieces: Bits) -> NDArray[np.bool_]:
        """Whether each frame ends in other bits than its parity."""
        return self._remainders(pieces).astype(np.bool_)

    def _remainders(self, pieces: tuple[Bits, ...]) -> NDArray[np.uint32]:
        remainders = np.zeros(len(pieces[0]), np.uint32)
        for piece in pieces:
            _crc.divide(piece, self._tables, remainders)
        return remainders

    @cached_property
    def _tables(self) -> NDArray[np.uint32]:
        tables = np.empty((8, 256), np.uint32)
        remainders = np.arange(256, dtype=np.uint32) << np.uint32(24)
        for table in tables:
            for _ in range(8):
                remainders = (remainders << 1) ^ (remainders >> 31) * self._polynomial
            table[:] = remainders
        return tables


CRC24A, CRC24B, CRC16 = Crc(24, 0x864CFB), Crc(24, 0x800063), Crc(16, 0x1021)
