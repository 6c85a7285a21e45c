"""`Reweighting`: weights, scales and damping, by iteration."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ldpckit.code.code import Code
from ldpckit.errors import LdpcError
from ldpckit.formats.weights import WeightArray
from ldpckit.kernels.settings import LARGEST_WEIGHT

# With the largest weight and message, a belief then still fits float32.
_LARGEST_SCALE = 1000
_FITTING = {
    "weights": "a number, or of shape (checks,), (T, 1) or (T, checks)",
    "scales": "a number, or of shape (edges,), (T, 1) or (T, edges)",
    "damping": "a number, or of shape (T,)",
}


class Reweighting:
    """How belief propagation weighs its messages at each iteration t.

        from a check   Λᵢⱼ ← (1 − δᵗ) αᵗᵢⱼ Λ'ᵢⱼ + δᵗ Λᵢⱼ     where Λ' is the check rule's output
        belief         bⱼ  = Lⱼ + Σᵢ ρᵗᵢ Λᵢⱼ

    `weights` (ρ), `scales` (α) and `damping` (δ) broadcast to (T, checks), (T, edges) and (T,).
    Each has its own T, and its last row serves all later iterations. Edges are in the order of
    `H.indices`. The attributes are read-only arrays with those axes, of length 1 where given so.

    >>> Reweighting(weights=[[0.5], [0.8], [1.0]], damping=0.1)
    <Reweighting: weights (3, 1), scales (1, 1), damping (1,)>
    """

    def __init__(
        self, weights: ArrayLike = 1, scales: ArrayLike = 1, damping: ArrayLike = 0
    ) -> None:
        self._weights = _table("weights", weights, 2, 0, LARGEST_WEIGHT)
        self._scales = _table("scales", scales, 2, -_LARGEST_SCALE, _LARGEST_SCALE)
        self._damping = _table("damping", damping, 1, 0, 1)

    @property
    def weights(self) -> WeightArray:
        """ρ, of shape (T, checks) or (T, 1)."""
        return self._weights

    @property
    def scales(self) -> WeightArray:
        """α, of shape (T, edges) or (T, 1)."""
        return self._scales

    @property
    def damping(self) -> WeightArray:
        """δ, of shape (T,)."""
        return self._damping

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Reweighting):
            return NotImplemented
        return all(map(np.array_equal, minimal_tables(self), minimal_tables(other)))

    def __hash__(self) -> int:
        return hash(tuple(table.tobytes() for table in minimal_tables(self)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Reweighting, (self._weights, self._scales, self._damping)

    def __repr__(self) -> str:
        return (
            f"<Reweighting: weights {self._weights.shape}, scales {self._scales.shape}, "
            f"damping {self._damping.shape}>"
        )


def minimal_tables(reweighting: Reweighting) -> tuple[WeightArray, WeightArray, WeightArray]:
    """The smallest tables that mean the same, each with two axes."""

    def smallest(table: WeightArray) -> WeightArray:
        changes = np.flatnonzero((table[1:] != table[:-1]).any(axis=1))
        table = table[: changes.max(initial=-1) + 2] + 0.0  # which makes -0 into 0
        return table[:, :1] if (table == table[:, :1]).all() else table

    return (
        smallest(reweighting.weights),
        smallest(reweighting.scales),
        smallest(reweighting.damping[:, None]),
    )


def is_one_row_of_weights(reweighting: Reweighting) -> bool:
    """Whether it does no more than the paper's loop."""
    weights, scales, damping = minimal_tables(reweighting)
    return len(weights) == 1 and bool((scales == 1).all()) and not damping.any()


def require_fit(reweighting: Reweighting, code: Code, what: str) -> None:
    """Refuse tables that aren't for this code."""
    sizes = {"weights": ("checks", code.H.shape[0]), "scales": ("edges", code.H.nnz)}
    for name, (unit, size) in sizes.items():
        rows, width = getattr(reweighting, name).shape
        if width not in (1, size):
            hint = " For one number an iteration, give a column: [:, None]." if rows == 1 else ""
            raise LdpcError(
                f"{what} don't fit this code of {size} {unit}: {name} of shape {(rows, width)} "
                f"must be {_FITTING[name].replace(unit, str(size))}.{hint}"
            )


def _table(name: str, given: ArrayLike, axes: int, low: float, high: float) -> WeightArray:
    needed = f"a Reweighting's {name} must be {_FITTING[name]}"
    try:
        array = np.asarray(given)
    except (TypeError, ValueError, RuntimeError) as error:
        raise LdpcError(f"{needed}: {error}") from error
    if array.dtype.kind not in "biuf":
        raise LdpcError(f"{needed}, of real numbers, not {given!r:.60}.")
    table = np.array(array, np.float64, order="C", ndmin=axes)
    if table.ndim > axes or len(table) == 0:
        raise LdpcError(f"{needed}, with T at least 1, not of shape {array.shape}.")
    for place in np.argwhere(~((table >= low) & (table <= high)))[:1]:
        where = f" at {place[axes - array.ndim :].tolist()}" if array.ndim else ""
        raise LdpcError(
            f"{needed}, and finite, from {low:g} to {high:g}, not {table[tuple(place)]}{where}."
        )
    table.flags.writeable = False
    return table
