"""From a base graph to H."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ldpckit.catalogue.standards.tables import Table

Integers = NDArray[np.integer[Any]]


def blocks(table: Table, values: int = 1) -> tuple[Integers, Integers, Integers]:
    """The block row, the block column and a row of `values` numbers for each entry of a table."""
    entries = np.concatenate(table).reshape(-1, 1 + values)
    rows = np.repeat(np.arange(len(table)), [len(line) // (1 + values) for line in table])
    return rows, entries[:, 0], entries[:, 1:]


def ones_at(rows: Integers, columns: Integers) -> "sp.coo_array[np.uint8]":
    """The smallest matrix with ones at these places."""
    return sp.coo_array((np.ones(rows.size, np.uint8), (rows.ravel(), columns.ravel())))


def lift(rows: Integers, columns: Integers, permutations: Integers) -> "sp.coo_array[np.uint8]":
    """Row i of block b has its one in the block's column permutations[b, i]."""
    size = permutations.shape[1]
    return ones_at(rows[:, None] * size + np.arange(size), columns[:, None] * size + permutations)


def circulants(shifts: Integers, size: int) -> Integers:
    """The permutations for a column of shifts."""
    return (shifts + np.arange(size)) % size
