import numpy as np
from numpy.typing import NDArray

class LiftedGraph:
    @property
    def work(self) -> int: ...
    def __init__(
        self,
        row: NDArray[np.int32],
        column: NDArray[np.int32],
        shift: NDArray[np.int32],
        z: int,
        most_depths: int,
    ) -> None: ...
    def add_cycles(self, edge: int, totals: NDArray[np.float64]) -> None: ...
    def improve(
        self, edge: int, depths: int, first: int, penalty: NDArray[np.float64], must_move: bool
    ) -> None: ...
