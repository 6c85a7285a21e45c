"""ldpckit's decoders as sinter calls them."""

import warnings
from typing import Any

import numpy as np
import sinter
import stim
from numpy.typing import NDArray

from ldpckit import Code, Decoder, LdpcError
from ldpckit_stim.model import from_error_model

Bytes = NDArray[np.uint8]

# Shots are decoded in pieces of about this many faults, which bounds the memory.
_PIECE = 1 << 24


class SinterDecoder(sinter.Decoder):
    """A `sinter.Decoder` for any `algo` and options that `ldpckit.Decoder` takes.

    It runs on one thread unless `threads` is given, since sinter has a process for each core.
    `restarts` gets `pairs=True` unless told otherwise, so that no two faults defeat it needlessly.
    """

    def __init__(self, algo: str = "restarts", **options: Any) -> None:
        self.algo, self.options = algo, options
        # A refusal in one of sinter's workers comes late, and under a long traceback.
        try:
            with warnings.catch_warnings(action="ignore"):
                Decoder(Code([[1, 1, 0], [0, 1, 1]]), algo, **self._all_options())
        except LdpcError as error:
            # An unknown name is so on any code. Weights, say, may still fit the real one.
            if isinstance(error, LookupError) or self._is_restarts() or not isinstance(algo, str):
                raise

    def _is_restarts(self) -> bool:
        return str(self.algo).partition(":")[0].strip() == "restarts"

    def _all_options(self) -> dict[str, Any]:
        own = {"pairs": True} if self._is_restarts() else {}
        return {"threads": 1, "soft_output": False} | own | self.options

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> "CompiledDecoder":
        return CompiledDecoder(dem, self.algo, self._all_options())


class CompiledDecoder(sinter.CompiledDecoder):
    """Predicts the observables' flips under one error model."""

    def __init__(self, dem: stim.DetectorErrorModel, algo: str, options: dict[str, Any]) -> None:
        model = from_error_model(dem)
        self._decoder = Decoder(model.code, algo, **options)
        self._llr = model.llr.astype(np.float32)
        self._detectors, self._checks = dem.num_detectors, model.code.H.shape[0]
        self._flips = np.zeros((len(self._llr), -(-dem.num_observables // 8)), np.uint8)
        observable, fault = model.observables.nonzero()
        bit = (1 << observable % 8).astype(np.uint8)
        np.bitwise_or.at(self._flips, (fault, observable // 8), bit)

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bytes) -> Bytes:
        """Both arrays have a row for each shot, and eight bits a byte with the first lowest."""
        packed, width = np.asarray(bit_packed_detection_event_data), -(-self._detectors // 8)
        if packed.dtype != np.uint8 or packed.shape[1:] != (width,):
            raise LdpcError(
                f"the shots of {self._detectors} detectors must be uint8 of shape (shots, {width}),"
                f" not {packed.dtype} of shape {packed.shape}. Sample with bit_packed=True and"
                " separate_observables=True."
            )
        if width == 0:
            return self._predict(packed)
        # At low noise most shots are empty, or come up again and again.
        rows = np.ascontiguousarray(packed).view(f"V{width}").ravel()
        _, first, which = np.unique(rows, return_index=True, return_inverse=True)
        return self._predict(packed[first])[which]

    def _predict(self, packed: Bytes) -> Bytes:
        predictions = np.zeros((len(packed), self._flips.shape[1]), np.uint8)
        size = max(16, _PIECE // len(self._llr))
        for start in range(0, len(packed), size):
            piece = packed[start : start + size]
            events = np.zeros((len(piece), self._checks), np.uint8)
            events[:, : self._detectors] = np.unpackbits(piece, 1, self._detectors, "little")
            faults = self._decoder.decode(self._llr, syndrome=events).bits
            shot, fault = np.divmod(np.flatnonzero(faults.view(np.bool_)), len(self._llr))
            np.bitwise_xor.at(predictions, start + shot, self._flips[fault])
        return predictions


def sinter_decoders() -> dict[str, SinterDecoder]:
    """The presets, for `sinter collect --custom_decoders_module_function`."""
    return {"ldpckit": SinterDecoder(), "ldpckit-fast": SinterDecoder(max_iter=30, searches=2)}
