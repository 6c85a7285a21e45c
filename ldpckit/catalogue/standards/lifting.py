"""From a standard's table to the edges of its base graph."""

import numpy as np

from ldpckit.catalogue.standards.tables import Section
from ldpckit.design.permutations import Integers


def blocks(table: Section, values: int = 1) -> tuple[Integers, Integers, Integers]:
    """The block row, the block column and a row of `values` numbers for each entry of a table."""
    entries = np.concatenate(table).reshape(-1, 1 + values)
    rows = np.repeat(np.arange(len(table)), [len(line) // (1 + values) for line in table])
    return rows, entries[:, 0], entries[:, 1:]
