"""Mapping and demapping, on arrays that have been checked."""

import numpy as np
from numpy.typing import NDArray

from ldpckit.kernels import isa
from ldpckit.kernels.link import _link

# Within these, no point's cost overflows float32.
LARGEST_POINT = 1e6
LARGEST_PRECISION = 1e25


class Constellation:
    """2^q points as the loops take them. Point i carries the bits of i, highest first."""

    def __init__(self, points: NDArray[np.complex64]) -> None:
        self.points = points
        self.bits = len(points).bit_length() - 1
        parts = _parts(points)
        real, imaginary = np.abs(parts).max(axis=0).tolist()
        self._reach = (real, imaginary)
        self.levels = levels = _levels_of_both_axes(points, self.bits)
        self._table = parts if levels is None else levels.reshape(-1, 1)
        self._opposite = _opposite_labels(points) if levels is None else None

    def map(self, bits: NDArray[np.uint8]) -> NDArray[np.complex64]:
        """The symbols of the bits on the last axis."""
        symbols = np.empty((*bits.shape[:-1], bits.shape[-1] // self.bits), np.complex64)
        rows = bits.ravel().reshape(-1, self.bits)
        _link.map_bits(rows, self.points.view(np.uint64), symbols.reshape(-1).view(np.uint64))
        return symbols

    def demap(
        self,
        symbols: NDArray[np.complex64],
        precision: float | NDArray[np.floating],
        *,
        exact: bool = True,
        out: NDArray[np.float32] | None = None,
    ) -> NDArray[np.float32]:
        """The LLRs. `precision` is 1 / the noise's variance, for all symbols or for each."""
        if out is None:
            out = np.empty((*symbols.shape[:-1], symbols.shape[-1] * self.bits), np.float32)
        _link.demap(
            isa.load(isa.in_use(), "noise"),
            self._table,
            self._opposite,
            self._reach,
            exact,
            _parts(symbols),
            np.minimum(np.ravel(precision), LARGEST_PRECISION).astype(np.float32, copy=False),
            out.reshape(-1, self.bits),
        )
        return out


def _parts(numbers: NDArray[np.complex64]) -> NDArray[np.float32]:
    return np.require(numbers, requirements=["C", "A"]).reshape(-1).view(np.float32).reshape(-1, 2)


def _opposite_labels(points: NDArray[np.complex64]) -> NDArray[np.uint8] | None:
    """The label of each point's negative, if the points are such pairs on one circle."""
    radii = np.abs(points)
    rounding = 3e-7 * radii[0]
    if len(points) > 256 or np.ptp(radii) >= rounding:
        return None
    is_opposite = np.abs(points[:, None] + points) < rounding
    return is_opposite.argmax(1).astype(np.uint8) if (is_opposite.sum(1) == 1).all() else None


def _levels_of_both_axes(points: NDArray[np.complex64], bits: int) -> NDArray[np.float32] | None:
    """The levels, if even bits pick the real part from them and odd bits the imaginary part."""
    if bits % 2:
        return None
    by_axis = points.reshape((2,) * bits).transpose(*range(0, bits, 2), *range(1, bits, 2))
    grid = by_axis.reshape(1 << bits // 2, -1)
    levels = grid[:, 0].real.copy()
    return levels if np.array_equal(grid, levels[:, None] + 1j * levels) else None
