"""The decoder as a black box: noise in, failures out."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ldpckit import progress
from ldpckit.code.code import Code
from ldpckit.decoding.columns import ColumnMap
from ldpckit.decoding.config import DecoderConfig
from ldpckit.decoding.decoder import Decoder, decoder_from
from ldpckit.floors.noise import Noise, NoiseModel, Rng
from ldpckit.simulation.failures import with_every_column_sent
from ldpckit.trapping.sets import Columns

_BITS_A_CALL = 2**21
_FEWEST_A_CALL, _MOST_A_CALL = 64, 4096


class BlackBox:
    """Sends random codewords through given noise, and says which the decoder loses.

    Each try takes another codeword, so that a decoder that favours zeros gains nothing.
    """

    def __init__(self, code: Code, config: DecoderConfig, model: NoiseModel, rng: Rng) -> None:
        self.code, self.model, self.rng = code, model, rng
        self.batch = min(max(_BITS_A_CALL // code.n, _FEWEST_A_CALL), _MOST_A_CALL)
        self.frames = 0  # decoded so far
        self._config = config
        self._decoder = decoder_from(code, config)
        self._messages = rng.integers(0, 2, (2 * self.batch, code.k), np.uint8)
        self._signs = 1 - 2 * code.encode(self._messages).astype(np.float32)

    def fails(self, noise: Noise, level: float) -> NDArray[np.bool_]:
        """For each frame, whether its message comes out wrong, which is what `simulate` counts."""
        failed = np.empty(len(noise), np.bool_)
        for start in range(0, len(noise), self.batch):
            part = slice(start, start + self.batch)
            messages, llr = self._receive(noise[part], level)
            failed[part] = (self._decoder.decode(llr).message != messages).any(axis=1)
        return failed

    def wrong_columns(self, noise: Noise, level: float) -> list[Columns]:
        """For each frame, the columns of H that come out wrong, punctured ones too."""
        whole, wrong = self._of_all_columns, list[Columns]()
        for start in range(0, len(noise), self.batch):
            messages, llr = self._receive(noise[start : start + self.batch], level)
            bits = whole.decode(ColumnMap(self.code).to_columns(llr)).bits
            differences = bits != whole.code.encode(messages)
            wrong += [tuple(row.nonzero()[0].tolist()) for row in differences]
        return wrong

    def _receive(self, noise: Noise, level: float) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
        # A listener may end the task here.
        progress.report("Decoding", self.frames, None)
        self.frames += len(noise)
        first = int(self.rng.integers(len(self._messages) - len(noise) + 1))
        rows = slice(first, first + len(noise))
        llr = self.model.llr(noise, level)
        llr *= self._signs[rows]
        return self._messages[rows], llr

    @cached_property
    def _of_all_columns(self) -> Decoder:
        code, columns = self.code, np.arange(self.code.H.shape[1])
        if np.array_equal(code.sent, columns):
            return self._decoder
        return decoder_from(with_every_column_sent(code), self._config)
