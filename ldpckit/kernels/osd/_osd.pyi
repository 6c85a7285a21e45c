import numpy as np
from numpy.typing import NDArray

from ldpckit.kernels.graph import Graph

class OsdBatch:
    words: NDArray[np.uint8]
    found: NDArray[np.bool_]
    def __init__(
        self,
        transposed: Graph,
        order: int,
        window: int,
        passes: int,
        llr: NDArray[np.float32],
        ranking: NDArray[np.float32],
        syndrome: NDArray[np.uint8],
    ) -> None: ...
    def stop(self) -> None: ...
    def work(self) -> None: ...
