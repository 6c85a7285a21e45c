"""Designs a code by progressive edge growth."""

import warnings
from collections.abc import Mapping
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ldpckit import progress
from ldpckit.code.code import Code
from ldpckit.cycles.counting import count_cycles
from ldpckit.design._peg import Growth
from ldpckit.design.arguments import edge_shares
from ldpckit.design.check_regularity import CheckBalancer
from ldpckit.errors import LdpcError, true_or_false, unknown, whole_number
from ldpckit.formats.limits import MAX_COLUMNS, MAX_ONES, MAX_ROWS

_ORDERS = ("low-first", "high-first")

# The steps of search that all edges share, and the fewest that one edge gets. They are counted and
# not timed, since a seed must give one matrix everywhere. Changing them changes long codes.
_TOTAL_SEARCH = 3_000_000_000
_LEAST_SEARCH = 2_000

_STEPS_BETWEEN_REPORTS = 10_000_000


@progress.shown()
def peg(
    n: int,
    m: int,
    degrees: int | Mapping[int, float],
    *,
    seed: int = 0,
    order: str = "low-first",
    regular: bool = False,
) -> Code:
    """Design a code of `n` bits and `m` checks by progressive edge growth.

    Each new edge joins its column to the emptiest of the checks that lie farthest from it (Hu,
    Eleftheriou and Arnold, 2005). The time grows with the square of the edges up to about 38,000
    of them; beyond that the search for far checks is cut short, which bounds it.

    `degrees` is one column weight, or `{degree: share of edges}`, the distribution λ. `order` is
    "low-first" or "high-first": which columns are placed first, and stand first in H. Placing the
    heavy ones first often gives a larger girth. `seed` breaks ties, alike on every platform.

    With `regular`, edges are then moved from full checks to far, emptier ones, until all checks
    have one degree, or as nearly as the edges divide. That keeps the girth where it finds a way.

    Warns when the rows turn out dependent, so that k is larger than n − m.

    >>> code = peg(96, 48, 3, seed=1)
    >>> code.n, code.k
    (96, 48)
    """
    n = whole_number("n", n, 2, MAX_COLUMNS)
    m = whole_number("m", m, 1, MAX_ROWS)
    if m >= n:
        raise LdpcError(
            f"{m} checks on {n} bits leave no room for a message. "
            "n is the length and m the number of checks, so m must be below n."
        )
    seed = whole_number("seed", seed, 0, 2**64 - 1)
    if not isinstance(order, str) or order not in _ORDERS:
        raise unknown("order", order, _ORDERS)
    regular = true_or_false("regular", regular)

    shares = edge_shares(degrees, "degrees", "column")
    if max(shares) > m:
        raise LdpcError(
            f"a column of degree {max(shares)} needs as many checks, and m is {m}. "
            "Lower the degree or raise m."
        )
    weights = _column_weights(n, shares)
    if (ones := int(weights.sum())) > MAX_ONES:
        raise LdpcError(
            f"H would have {ones:,} ones, and the limit is {MAX_ONES:,}. Lower n or the degrees."
        )
    H = _grow(weights if order == "low-first" else weights[::-1], m, seed)
    code = Code(H)
    if regular and np.ptp(code.check_degrees) > 1:
        CheckBalancer(H, seed).run(count_cycles(code, lengths=1).girth or 4)
        code = Code(H)
    if surplus := _describe_surplus(code, m):
        warnings.warn(surplus, stacklevel=3)
    return code


def _column_weights(n: int, shares: dict[int, Fraction]) -> NDArray[np.int64]:
    """The weights of n columns, rising. Columns left over go to the largest remainders."""
    columns_per_edge = sum(share / degree for degree, share in shares.items())
    exact = {degree: n * share / degree / columns_per_edge for degree, share in shares.items()}
    counts = {degree: int(count) for degree, count in exact.items()}
    by_remainder = sorted(exact, key=lambda degree: counts[degree] - exact[degree])
    for degree in by_remainder[: n - sum(counts.values())]:
        counts[degree] += 1
    return np.repeat(np.array(list(counts), np.int64), list(counts.values()))


def _grow(weights: NDArray[np.int64], m: int, seed: int) -> "sparse.csc_array[np.uint8]":
    column_start = np.concatenate(([0], np.cumsum(weights))).astype(np.int32)
    edges = int(column_start[-1])
    rows = np.empty(edges, np.int32)
    growth = Growth(column_start, rows, m, seed, max(_TOTAL_SEARCH // edges, _LEAST_SEARCH))
    while growth.placed < edges:
        growth.grow(_STEPS_BETWEEN_REPORTS)
        progress.report("Placing edges", growth.placed, edges)
    return sparse.csc_array((np.ones(edges, np.uint8), rows, column_start), (m, len(weights)))


def _describe_surplus(code: Code, m: int) -> str | None:
    """What to tell a user whose code has, or may have, more message bits than n − m."""
    asked = code.n - m
    all_even = not (code.variable_degrees % 2).any()
    cause = " Every column has even weight, so the rows sum to zero." if all_even else ""
    try:
        k = code.k
    except LdpcError:
        bound = f"is at least {asked + 1}, not" if all_even else "may be larger than"
        return f"k {bound} n - m = {asked}: H is too large to work out its rank.{cause}"
    if k == asked:
        return None
    return f"k is {k}, not n - m = {asked}: the {m} checks have rank {code.rank}.{cause}"
