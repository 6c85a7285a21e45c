import numpy as np
from numpy.typing import NDArray

def add_noise(
    capsule: object,
    state: NDArray[np.uint64],
    bits: NDArray[np.uint8],
    mean: float,
    deviation: float,
    out: NDArray[np.float32],
) -> None: ...
def map_bits(
    bits: NDArray[np.uint8], points: NDArray[np.uint64], symbols: NDArray[np.uint64]
) -> None: ...
def demap(
    capsule: object,
    points: NDArray[np.float32],
    opposite: NDArray[np.uint8] | None,
    reach: tuple[float, float],
    exact: bool,
    symbols: NDArray[np.float32],
    precision: NDArray[np.float32],
    llr: NDArray[np.float32],
) -> None: ...
