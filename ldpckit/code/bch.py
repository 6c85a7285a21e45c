"""Narrow-sense binary BCH codes, and their fields. A polynomial over GF(2) is an int's bits."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ldpckit.code import _bch
from ldpckit.code.concatenated import Bits

_REMAINDER_WORDS = 3


class Field:
    """GF(2^m), as the powers of a root α of a polynomial of degree m, up to 16."""

    def __init__(self, polynomial: int) -> None:
        self.order = order = (1 << polynomial.bit_length() - 1) - 1
        powers = [1]
        for _ in range(order - 1):
            doubled = 2 * powers[-1]
            powers.append(doubled ^ polynomial if doubled > order else doubled)
        self.is_primitive = len(set(powers)) == order
        # Twice round, so that a sum of two logarithms needs no reduction.
        self.power = np.array(2 * powers, np.uint16)
        self.logarithm = np.zeros(order + 1, np.uint16)
        self.logarithm[powers] = np.arange(order)

    def conjugates(self, exponent: int) -> set[int]:
        """The exponents of α that share this one's minimal polynomial."""
        return {(exponent << i) % self.order for i in range(self.order.bit_length())}

    def polynomial_with_roots(self, exponents: Iterable[int]) -> list[int]:
        """The coefficients of Π (x + α^exponent), highest power first."""
        product = np.ones(1, int)
        for exponent in exponents:
            scaled = self.power[self.logarithm[product].astype(int) + exponent] * (product > 0)
            product = np.append(product, 0) ^ np.append(0, scaled)
        return [int(coefficient) for coefficient in product]


class Bch:
    """The code that corrects t errors, up to 12, shortened to the length of the rows given."""

    def __init__(self, field: Field, t: int) -> None:
        self._field, self.t = field, t
        roots = {root for exponent in range(1, 2 * t) for root in field.conjugates(exponent)}
        self.parity_bits = len(roots)
        width = 64 * _REMAINDER_WORDS
        generator = int("".join(map(str, field.polynomial_with_roots(roots))), 2)
        generator <<= width - self.parity_bits
        # Each bit of a step of 64 has a remainder, and a byte has the sum of its bits'.
        tables = np.zeros((8, 256, _REMAINDER_WORDS), np.uint64)
        remainder = 1 << width - 1
        for table in tables:
            for bit in range(8):
                remainder = remainder << 1 ^ (remainder >> width - 1) * generator
                words = np.frombuffer(remainder.to_bytes(width // 8, "big"), ">u8")
                table[1 << bit : 2 << bit] = table[: 1 << bit] ^ words
        self._tables = tables

    def parity(self, messages: Bits) -> Bits:
        """The bits to append to each row."""
        packed = self._remainders(messages).astype(">u8").view(np.uint8)
        return np.unpackbits(packed, axis=1, count=self.parity_bits)

    def correct(self, words: Bits) -> NDArray[np.int32]:
        """Correct each row in place, and count its wrong bits: -1 if they are more than t."""
        remainders, field = self._remainders(words), self._field
        errors = np.zeros(len(words), np.int32)
        for row in np.flatnonzero(remainders.any(axis=1)):
            errors[row] = _bch.correct(
                words[row], remainders[row], self.parity_bits, self.t, field.power, field.logarithm
            )
        return errors

    def _remainders(self, rows: Bits) -> NDArray[np.uint64]:
        remainders = np.empty((len(rows), _REMAINDER_WORDS), np.uint64)
        _bch.divide(np.ascontiguousarray(rows), self._tables, remainders)
        return remainders
