"""Checks the arguments that describe an ensemble: degree distributions and protographs."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldpckit.code import checking
from ldpckit.errors import LdpcError, real_number, whole_number
from ldpckit.formats.limits import MAX_ONES, check_dense_size

# Published distributions are rounded, so their shares seldom sum to exactly 1.
_SHARE_TOLERANCE = 0.002


def edge_shares(degrees: object, name: str, node: str) -> dict[int, Fraction]:
    """λ or ρ in rising order of degree, as exact fractions, so that all platforms round alike."""
    given = (
        degrees if isinstance(degrees, Mapping) else {degrees: 1} if np.isscalar(degrees) else {}
    )
    if not given:
        raise LdpcError(
            f"{name} must be one {node} weight, such as 3, or {{degree: share of edges}}, "
            f"such as {{2: 0.4, 3: 0.6}}, not {degrees!r:.60}."
        )
    shares = {}
    for key, value in given.items():
        degree = whole_number(f"a {node}'s degree", key, 1)
        if share := real_number(f"the share of degree {degree}", value, 0, 1):
            shares[degree] = Fraction(share)
    if abs((total := float(sum(shares.values()))) - 1) > _SHARE_TOLERANCE:
        raise LdpcError(
            f"the shares in {name} sum to {total:.6g}, not 1. "
            f"Each is the fraction of all edges that meet {node}s of that degree."
        )
    return dict(sorted(shares.items()))


def whole_matrix(name: str, given: Any) -> NDArray[np.int64]:
    """A base matrix as a new array."""
    if len(shape := getattr(given, "shape", ())) == 2:  # before a sparse one is filled in
        check_dense_size(*shape)
    array = checking.as_numbers(name, given)
    if array.ndim != 2 or not array.size:
        raise LdpcError(
            f"{name} must be a matrix with at least one row and one column, "
            f"but its shape is {array.shape}."
        )
    is_whole = np.isfinite(array) & (array == np.floor(array.real))
    checking.refuse_first(name, array, ~is_whole, "each entry must be a whole number")
    is_huge = np.abs(array.real.astype(np.float64)) > MAX_ONES
    checking.refuse_first(name, array, is_huge, f"no entry can be beyond {MAX_ONES:,}")
    return array.real.astype(np.int64)


def read_protograph(given: Any) -> NDArray[np.int64]:
    """The number of edges between each check and each bit. Every bit has one."""
    edges = whole_matrix("protograph", given)
    checking.refuse_first(
        "protograph",
        edges,
        edges < 0,
        "a protograph holds numbers of edges, with 0 for none. For shifts, use quasi_cyclic",
    )
    if not (is_joined := edges.any(axis=0)).all():
        raise LdpcError(
            f"column {is_joined.argmin()} of the protograph has no edge, so nothing protects its "
            "bits. Give it one, or leave it out."
        )
    return edges


def punctured_columns(given: Any, columns: int) -> NDArray[np.intp]:
    """The columns of a protograph that aren't sent, each once. One may be given on its own."""
    listed = () if given is None else [given] if np.isscalar(given) else given
    return np.unique(checking.column_list("punctured", listed, columns, "protograph's columns"))
