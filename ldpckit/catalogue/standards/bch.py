"""Primitive narrow-sense binary BCH codes, as dense parity checks."""

import re
from itertools import count

import numpy as np

from ldpckit.code.bch import Field
from ldpckit.code.code import Code
from ldpckit.design.permutations import ones_at
from ldpckit.errors import LdpcError

_LENGTHS = [2**degree - 1 for degree in range(3, 13)]


def bch(key: str) -> Code:
    if not (match := re.fullmatch(r"([0-9]{1,9}):([0-9]{1,9})", key)):
        raise LdpcError("a BCH code is named bch:N:K, as in bch:63:45.")
    n, k = map(int, match.groups())
    if n not in _LENGTHS:
        raise LdpcError(f"N must be one of {', '.join(map(str, _LENGTHS))}, not {n}.")
    field = next(it for it in map(Field, count(n + 2, 2)) if it.is_primitive)
    nonzeros = _nonzeros(field)
    if k not in nonzeros:
        nearest = sorted(sorted(nonzeros, key=lambda other: abs(other - k))[:12])
        raise LdpcError(
            f"no BCH code of length {n} has K = {k}. "
            f"The nearest are {', '.join(map(str, nearest))}."
        )
    rows = np.arange(n - k)[:, None]
    columns = rows + np.flatnonzero(field.polynomial_with_roots(nonzeros[k]))
    return Code(ones_at(np.broadcast_to(rows, columns.shape), columns))


def _nonzeros(field: Field) -> dict[int, list[int]]:
    """For each K, the powers of α that are roots of the parity polynomial."""
    left, by_dimension = set(range(field.order)), {}
    for power in range(1, field.order):
        if power in left:
            left -= field.conjugates(power)
            by_dimension[len(left)] = sorted(left)
    return by_dimension
