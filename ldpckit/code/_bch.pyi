import numpy as np
from numpy.typing import NDArray

def divide(
    bits: NDArray[np.uint8], tables: NDArray[np.uint64], remainders: NDArray[np.uint64]
) -> None: ...
def correct(
    word: NDArray[np.uint8],
    remainder: NDArray[np.uint64],
    parity: int,
    t: int,
    power: NDArray[np.uint16],
    logarithm: NDArray[np.uint16],
) -> int: ...
