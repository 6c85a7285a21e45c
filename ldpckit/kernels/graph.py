"""A Tanner graph as the loops index it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Graph(NamedTuple):
    """Edges sorted by check: check i has those from `start[i]` up to `start[i + 1]`."""

    start: NDArray[np.int32]
    column: NDArray[np.int32]
    columns: int
    largest_degree: int

    @classmethod
    def of(cls, H: Any) -> "Graph":
        """The graph of a SciPy CSR matrix of ones."""
        start, column = (np.ascontiguousarray(a, np.int32) for a in (H.indptr, H.indices))
        return cls(start, column, H.shape[1], int(np.diff(start).max(initial=0)))

    @property
    def checks(self) -> int:
        return len(self.start) - 1

    @property
    def edges(self) -> int:
        return len(self.column)
