"""What a decoder returns."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldpckit import old_pickles
from ldpckit.errors import LdpcError


class DecodeResult:
    """The outcome for each frame. The leading axes are those of the input.

    bits
        The decided bits, uint8, one for each bit sent.
    message
        The k message bits. Worked out on first use, since it takes the rank of H.
    llr
        The beliefs, float32, or None where there are none.
    iterations
        How many iterations each frame ran.
    converged
        Whether message passing satisfied every check, with no belief exactly zero.
        For a transport block, whether every CRC holds.
    failed_blocks
        For a transport block, which of its code blocks failed. Otherwise None.

    A plugin's decoder builds one from `bits`, `iterations`, `converged` and, if it has them, `llr`.
    """

    __slots__ = ("_message", "bits", "converged", "failed_blocks", "iterations", "llr")

    def __init__(
        self,
        *,
        bits: NDArray[np.uint8],
        iterations: NDArray[np.integer[Any]],
        converged: NDArray[np.bool_],
        llr: NDArray[np.float32] | None = None,
    ) -> None:
        self.bits = bits
        self.iterations = iterations
        self.converged = converged
        self.llr = llr
        self.failed_blocks: NDArray[np.bool_] | None = None
        self._message: NDArray[np.uint8] | Callable[[], NDArray[np.uint8]] | None = None

    @property
    def message(self) -> NDArray[np.uint8]:
        """The k message bits of each frame."""
        message = self._message
        if message is None:
            raise LdpcError("this result has no message: only those from a Decoder do.")
        if callable(message):
            self._message = message = message()
        return message

    def __getstate__(self) -> object:
        if callable(self._message):  # so that a pickle names nothing private
            self._message = self._message()
        return super().__getstate__()

    def __setstate__(self, state: tuple[dict[str, Any] | None, dict[str, Any]]) -> None:
        for name, value in old_pickles.result_data(state).items():
            setattr(self, name, value)

    def __repr__(self) -> str:
        return (
            f"<DecodeResult: bits of shape {np.shape(self.bits)}, "
            f"{np.count_nonzero(self.converged)} of {np.size(self.converged)} frames converged>"
        )
