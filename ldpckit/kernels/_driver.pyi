import numpy as np
from numpy.typing import NDArray

from ldpckit.kernels.bundles import Bundles
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.settings import Settings

def cpu_features() -> dict[str, bool]: ...
def lanes_of(capsule: object) -> int: ...

class Plan:
    def __init__(
        self, capsule: object, graph: Graph, bundles: Bundles | None, settings: Settings
    ) -> None: ...

class Batch:
    def __init__(
        self,
        plan: Plan,
        llr_bytes: NDArray[np.uint8],
        quantised: bool,
        weights: NDArray[np.float32],
        weighted: bool,
        syndrome: NDArray[np.uint8] | None,
        bits: NDArray[np.uint8],
        iterations: NDArray[np.int32],
        converged: NDArray[np.uint8],
        soft: NDArray[np.float32] | None,
        summing: bool,
    ) -> None: ...
    @property
    def workspace_size(self) -> int: ...
    @property
    def saw_nan(self) -> bool: ...
    def stop(self) -> None: ...
    def work(self, workspace: NDArray[np.uint8]) -> None: ...

def add_noise(
    capsule: object,
    state: NDArray[np.uint64],
    bits: NDArray[np.uint8],
    mean: float,
    deviation: float,
    out: NDArray[np.float32],
) -> None: ...
def assign_levels(
    start: NDArray[np.int32],
    column: NDArray[np.int32],
    reached: NDArray[np.int32],
    level: NDArray[np.int32],
) -> None: ...
