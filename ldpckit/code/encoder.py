"""Messages to codewords."""

import math

import numpy as np

from ldpckit.code.basis import reduced
from ldpckit.code.checking import check_bits


class Encoder:
    def __init__(self, H, message, shortened, sent):
        self.n, self.message, self.sent = H.shape[1], message, sent
        H = H.copy()
        H.data[np.isin(H.indices, shortened)] = 0
        H.eliminate_zeros()
        self.rows = [
            (j, np.flatnonzero(np.frombuffer(bin(r)[:2:-1].encode(), np.uint8) & 1))
            for j, r in sorted(reduced(H).items())
        ]

    def encode(self, bits):
        check_bits("messages", bits)
        count = math.prod(bits.shape[:-1])
        x = np.zeros((self.n, count), np.uint8)
        x[self.message] = bits.reshape(count, len(self.message)).T
        for j, others in self.rows:
            x[j] = np.bitwise_xor.reduce(x[others], axis=0)
        return np.ascontiguousarray(x[self.sent].T).reshape(*bits.shape[:-1], len(self.sent))
