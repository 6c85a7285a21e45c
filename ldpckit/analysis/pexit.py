"""EXIT analysis of a protograph: one number for the messages along each of its edges.

The number is the message's loss, what it falls short of one bit. Messages into a bit add as those
of the channel would, and a check does the same to 1 - loss. On the BEC that is density evolution.
On AWGN it takes every message to be Gaussian.
"""

import math

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ldpckit.analysis.capacity import Floats, awgn_loss_table, bhattacharyya
from ldpckit.analysis.ensembles import Protograph

_ROUNDING = 1e-13
_NUDGE = 1e-8


class InformationTransfer:
    """A state is the loss of the messages from the bits, for each entry of the protograph."""

    def __init__(self, protograph: Protograph, channel: str) -> None:
        self.protograph, self.channel = protograph, channel
        self.table = awgn_loss_table() if channel == "awgn" else None
        rows, self.columns = np.nonzero(protograph.edges)
        counts = protograph.edges[rows, self.columns]
        self.others_at_check = _others(rows, counts)
        self.others_at_bit = _others(self.columns, counts)
        self.shares = protograph.bits[:, self.columns]
        self.start = np.ones(len(rows))
        self.goal = 1e-3 / protograph.edges.sum(axis=1).max()
        self.cost = 0.5 + len(rows) / 500 + self.others_at_check.nnz / 50_000
        self.erasures = self if channel == "bec" else InformationTransfer(protograph, "bec")
        # Bits of degree 1 keep some messages from ever being sure, whatever the noise.
        self.erasures._set_worth(0.01)
        end = self.erasures._best_end()
        self.vanishing = end == 0
        sure = protograph.bits[np.isfinite(protograph.uses)].sum(axis=0) == 0
        sure[self.columns[self.erasures._from_checks(end) == 0]] = True
        self.can_succeed = bool(sure.all())

    def set_noise(self, noise: float) -> bool | None:
        """Go on at this noise. Says whether BP succeeds, where that is plain at once."""
        self.erasures._set_worth(-math.log(bhattacharyya(self.channel, noise)))
        if self.channel == "awgn":
            self._set_worth(1 / noise)
        return None if self.can_succeed and self.erasures._is_stable() else False

    def step(self, losses: Floats) -> Floats:
        """The state after one more iteration."""
        heard = self.others_at_bit @ self._worth(self._from_checks(losses))
        after: Floats = (self.shares * self._loss(self.channel_worth + heard)).sum(axis=0)
        return after

    def remaining(self, losses: Floats) -> float:
        """Once this is below `goal`, decoding succeeds."""
        return float(losses[self.vanishing].max(initial=0))

    def _set_worth(self, worth: float) -> None:
        self.channel_worth = worth * self.protograph.uses[:, None]

    def _from_checks(self, losses: Floats) -> Floats:
        return 1 - self._loss(np.asarray(self.others_at_check @ self._worth(1 - losses)))

    def _worth(self, losses: Floats) -> Floats:
        """What adds up: the Es/N0 of a channel with that loss, or -ln of its erasures."""
        worth = -np.log(np.maximum(losses, _ROUNDING))
        # Information that is only a rounding error must not grow into a decoding.
        worth[losses < _ROUNDING] = np.inf
        return np.interp(worth, *self.table[::-1], right=np.inf) if self.table else worth

    def _loss(self, worth: Floats) -> Floats:
        return np.exp(-(np.interp(worth, *self.table, right=np.inf) if self.table else worth))

    def _best_end(self) -> Floats:
        """The least fixed point: where decoding ends if it succeeds."""
        losses = np.zeros_like(self.start)
        for _ in self.start:
            losses, before = self.step(losses), losses
            if np.allclose(losses, before, rtol=1e-12, atol=0):
                break
        return losses

    def _is_stable(self) -> bool:
        """Whether small losses die out. On any channel, they do as on the BEC of the same B."""
        end, vanishing = self._best_end(), self.vanishing
        # Power iteration. Keeping half of the old vector stops it from going round in circles.
        nudge, growth = _NUDGE * vanishing, 0.0
        for _ in range(300):
            after = self.step(end + nudge) * vanishing
            if (after <= 0.999 * nudge).all():
                return True
            growth = after.sum() / nudge.sum()
            nudge = (nudge + after) * (_NUDGE / (nudge + after).max())
        return growth < 1


def _others(nodes: NDArray[np.intp], counts: NDArray[np.int64]) -> "sp.csr_array[np.float64]":
    """Sums, for one edge of each entry, over the other edges at its node."""
    others = (nodes[:, None] == nodes) * counts.astype(np.float32)
    others[np.diag_indices(len(nodes))] -= 1
    return sp.csr_array(others, dtype=np.float64)
