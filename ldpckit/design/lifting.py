"""Quasi-cyclic codes, from their shifts or from a protograph."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from ldpckit import progress
from ldpckit.code import checking
from ldpckit.code.code import Code
from ldpckit.design import permutations
from ldpckit.design.arguments import punctured_columns, read_protograph, whole_matrix
from ldpckit.design.greedy_shifts import greedy_shifts
from ldpckit.design.permutations import Integers
from ldpckit.design.shifts import ShiftSearch, is_searchable
from ldpckit.errors import LdpcError, whole_number
from ldpckit.formats.limits import check_size


def quasi_cyclic(shifts: ArrayLike, z: int) -> Code:
    """The code whose H has a z × z block for each entry of `shifts`.

    A shift s, from 0 to z − 1, stands for the block whose row i has its one in column i + s, modulo
    z. A negative number stands for an empty block.

    >>> quasi_cyclic([[0, 1, -1]], 3).H.toarray()
    array([[1, 0, 0, 0, 1, 0, 0, 0, 0],
           [0, 1, 0, 0, 0, 1, 0, 0, 0],
           [0, 0, 1, 1, 0, 0, 0, 0, 0]], dtype=uint8)
    """
    table = whole_matrix("shifts", shifts)
    z = whole_number("z", z, 1)
    rows, columns = np.nonzero(table >= 0)
    check_size(len(table) * z, table.shape[1] * z, len(rows) * z)
    checking.refuse_first(
        "shifts",
        table,
        table >= z,
        f"a shift must be below z = {z}. Standards differ in how they reduce one (5G takes it "
        "modulo z, WiMAX scales it), so reduce the table first, or correct z",
    )
    return Code(_expand(table, rows, columns, table[rows, columns], z))


@progress.shown()
def lift(protograph: ArrayLike, z: int, *, seed: int = 0, punctured: ArrayLike = ()) -> Code:
    """A quasi-cyclic code with z copies of each check, bit and edge of a protograph.

    Entry (i, j) of `protograph` is the number of edges between check i and bit j, and becomes a sum
    of that many z × z circulants. Their shifts are searched for the largest girth, and then for the
    fewest cycles of that length, of which up to 3% more are accepted to avoid small trapping sets
    among bits of degree 2. The search takes seconds, and proves no optimum. A large protograph
    gets one greedy pass instead. A seed gives the same code on every platform.

    `punctured` lists the protograph's columns that aren't sent, counting from 0.

    >>> code = lift([[1, 2, 1], [1, 1, 2]], 20, punctured=[0])
    >>> code.H.shape, code.n, code.lifting
    ((40, 60), 40, 20)
    """
    edges = read_protograph(protograph)
    z = whole_number("z", z, 1)
    seed = whole_number("seed", seed, 0, 2**64 - 1)
    is_sent = np.ones(edges.shape[1], np.bool_)
    is_sent[punctured_columns(punctured, len(is_sent))] = False
    _check_rate(edges, int(is_sent.sum()))
    check_size(len(edges) * z, edges.shape[1] * z, int(edges.sum()) * z)
    checking.refuse_first(
        "protograph",
        edges,
        edges > z,
        f"parallel edges need a shift each, and z = {z} has only {z}. "
        f"Raise z to at least {edges.max()}",
    )

    rows, columns = (np.repeat(at, edges[edges > 0]).astype(np.int32) for at in np.nonzero(edges))
    if is_searchable(len(rows), z):
        shifts = ShiftSearch(rows, columns, z, seed).run()
    else:
        shifts = greedy_shifts(rows, columns, z, seed)
    return Code(_expand(edges, rows, columns, shifts, z), sent=np.flatnonzero(is_sent.repeat(z)))


def _check_rate(edges: NDArray[np.int64], sent: int) -> None:
    checks, bits = int(edges.any(axis=1).sum()), edges.shape[1]
    if bits <= checks:
        raise LdpcError(
            f"the protograph has no positive rate: its {checks} by {bits} entries leave no room "
            "for a message. It needs more columns (bits) than rows (checks)."
        )
    if sent < bits - checks:
        raise LdpcError(
            f"a message fills {bits - checks} of the protograph's {bits} columns, and punctured "
            f"leaves only {sent} to send. Puncture fewer columns, or add checks."
        )


def _expand(
    base: NDArray[Any], rows: Integers, columns: Integers, shifts: Integers, z: int
) -> "sp.coo_array[np.uint8]":
    shape = (len(base) * z, base.shape[1] * z)
    return permutations.lift(rows, columns, permutations.circulants(shifts[:, None], z), shape)
