import numpy as np
from numpy.typing import NDArray

from ldpckit.kernels.graph import Graph

class MatchingBatch:
    words: NDArray[np.uint8]
    def __init__(
        self,
        graph: Graph,
        patterns: tuple[NDArray[np.int32], NDArray[np.int32]],
        window: int,
        llr: NDArray[np.float32],
        ranking: NDArray[np.float32],
        syndrome: NDArray[np.uint8],
    ) -> None: ...
    def stop(self) -> None: ...
    def work(self) -> None: ...
