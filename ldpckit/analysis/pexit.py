"""EXIT analysis of a protograph: one number for the messages along each of its edges.

The number is the message's equivocation: 1 - I, for its mutual information I. Messages into a bit
add as those of the channel would, and a check does the same to I. On the BEC that is density
evolution. On AWGN it takes every message to be Gaussian.
"""

import math

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ldpckit.analysis.capacity import Floats, awgn_equivocation_table, bhattacharyya
from ldpckit.analysis.ensembles import Protograph

_ROUNDING = 1e-13
_PERTURBATION = 1e-8


class ProtographExit:
    """A state is the equivocation of the bits' messages, for each entry of the protograph."""

    def __init__(self, protograph: Protograph, channel: str) -> None:
        self.protograph, self.channel = protograph, channel
        self.table = awgn_equivocation_table() if channel == "awgn" else None
        rows, self.columns = np.nonzero(protograph.edges)
        counts = protograph.edges[rows, self.columns]
        self.others_at_check = _others(rows, counts)
        self.others_at_bit = _others(self.columns, counts)
        self.shares = protograph.bits[:, self.columns]
        self.start = np.ones(len(rows))
        self.goal = 1e-3 / protograph.edges.sum(axis=1).max()
        self.cost = 0.5 + len(rows) / 500 + self.others_at_check.nnz / 50_000
        self.erasures = self if channel == "bec" else ProtographExit(protograph, "bec")
        # Bits of degree 1 keep some messages from ever being sure, whatever the noise.
        self.erasures._set_reliability(0.01)
        end = self.erasures._least_fixed_point()
        self.vanishing = end == 0
        sure = protograph.bits[np.isfinite(protograph.uses)].sum(axis=0) == 0
        sure[self.columns[self.erasures._from_checks(end) == 0]] = True
        self.can_succeed = bool(sure.all())

    def set_noise(self, noise: float) -> bool | None:
        """Go on at this noise. Says whether BP succeeds, where that is plain at once."""
        self.erasures._set_reliability(-math.log(bhattacharyya(self.channel, noise)))
        if self.channel == "awgn":
            self._set_reliability(1 / noise)
        return None if self.can_succeed and self.erasures._is_stable() else False

    def step(self, state: Floats) -> Floats:
        """The state after one more iteration."""
        incoming = self.others_at_bit @ self._reliability(self._from_checks(state))
        after: Floats = (self.shares * self._equivocation(self.from_channel + incoming)).sum(axis=0)
        return after

    def remaining(self, state: Floats) -> float:
        """Once this is below `goal`, decoding succeeds."""
        return float(state[self.vanishing].max(initial=0))

    def _set_reliability(self, reliability: float) -> None:
        self.from_channel = reliability * self.protograph.uses[:, None]

    def _from_checks(self, state: Floats) -> Floats:
        return 1 - self._equivocation(
            np.asarray(self.others_at_check @ self._reliability(1 - state))
        )

    def _reliability(self, equivocation: Floats) -> Floats:
        """What adds up: the Es/N0 of a channel with that equivocation, or -ln of its erasures."""
        logs = -np.log(np.maximum(equivocation, _ROUNDING))
        # Information that is only a rounding error must not grow into a decoding.
        logs[equivocation < _ROUNDING] = np.inf
        return np.interp(logs, *self.table[::-1], right=np.inf) if self.table else logs

    def _equivocation(self, reliability: Floats) -> Floats:
        if self.table:
            reliability = np.interp(reliability, *self.table, right=np.inf)
        return np.exp(-reliability)

    def _least_fixed_point(self) -> Floats:
        """Where decoding ends if it succeeds."""
        state = np.zeros_like(self.start)
        for _ in self.start:
            state, before = self.step(state), state
            if np.allclose(state, before, rtol=1e-12, atol=0):
                break
        return state

    def _is_stable(self) -> bool:
        """Whether small equivocations die out, which they do as on the BEC of the same B."""
        end, vanishing = self._least_fixed_point(), self.vanishing
        # Power iteration. Keeping half of the old vector stops it from going round in circles.
        perturbation, growth = _PERTURBATION * vanishing, 0.0
        for _ in range(300):
            after = self.step(end + perturbation) * vanishing
            if (after <= 0.999 * perturbation).all():
                return True
            growth = after.sum() / perturbation.sum()
            perturbation = (perturbation + after) * (_PERTURBATION / (perturbation + after).max())
        return growth < 1


def _others(nodes: NDArray[np.intp], counts: NDArray[np.int64]) -> "sp.csr_array[np.float64]":
    """Sums, for one edge of each entry, over the other edges at its node."""
    others = (nodes[:, None] == nodes) * counts.astype(np.float32)
    others[np.diag_indices(len(nodes))] -= 1
    return sp.csr_array(others, dtype=np.float64)
