"""Holds a plugin's own decoder to the contract."""

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit.code.code import Code
from ldpckit.decoding.algorithm import Algorithm, keywords_of
from ldpckit.decoding.config import DecoderConfig
from ldpckit.decoding.inputs import in_llr_units, inside_plugin
from ldpckit.decoding.result import DecodeResult
from ldpckit.errors import LdpcError
from ldpckit.kernels.engine import NanInInput, Outcome
from ldpckit.kernels.settings import FIXED_POINT


class SyndromeNotTaken(LdpcError):
    """The plugin's `decode` declares no `syndrome`."""


class PluginAdapter:
    """Calls the object that a factory made, one call at a time, and checks what it returns."""

    dtype: np.dtype[Any] = np.dtype(np.float32)
    step = 1.0
    maps_columns = False

    def __init__(self, code: Code, config: DecoderConfig, factory: Algorithm) -> None:
        self._factory = factory
        self._soft = config.soft_output and config.own_options.get("soft_output", True)
        self._lock = threading.Lock()
        with factory.answering_for_faults():
            self._decode = factory.function(code, **config.own_options).decode
            self._takes_syndrome = "syndrome" in keywords_of(self._decode)
            # A factory with both of these options takes quantised input as `Decoder` does.
            options = factory.options | config.own_options
            if "step" in options and (fixed := FIXED_POINT.get(str(options.get("precision")))):
                self.dtype = np.dtype(str(options["precision"]))
                self.step = float(options["step"] or fixed.default_step)

    def factors(self, weights: ArrayLike) -> NDArray[np.float32]:
        raise LdpcError(f"{self._factory} takes no weights: a reweighting rule, such as bp, does.")

    def decode(
        self,
        llr: NDArray[Any],
        syndrome: NDArray[np.uint8] | None,
        factors: NDArray[np.float32] | None = None,
    ) -> Outcome:
        if syndrome is not None and not self._takes_syndrome:
            raise SyndromeNotTaken(f"{self._factory} doesn't take a syndrome.")
        frames, columns = len(llr if syndrome is None else syndrome), llr.shape[1]
        if frames == 0:
            empty = np.empty((0, columns), np.uint8)
            soft = empty.astype(np.float32) if self._soft else None
            return Outcome(empty, np.empty(0, np.int32), np.empty(0, np.bool_), soft)
        if np.isnan(llr.min()):
            raise NanInInput
        # Copies, so that a plugin that works in place leaves the caller's arrays alone.
        rows = np.array(np.broadcast_to(in_llr_units(llr, self.step), (frames, columns)), order="C")
        extra = {} if syndrome is None else {"syndrome": syndrome.copy()}
        with self._lock, self._factory.answering_for_faults():
            token = inside_plugin.set(True)
            try:
                return self._checked(self._decode(rows, **extra), frames, columns)
            finally:
                inside_plugin.reset(token)

    def _checked(self, result: object, frames: int, columns: int) -> Outcome:
        if not isinstance(result, DecodeResult):
            raise LdpcError(
                f"{self._factory} must return an ldpckit.DecodeResult, "
                f"not a {type(result).__name__}."
            )
        bits = self._field(result, "bits", (frames, columns))
        if bits.dtype == np.uint8 and bits.max() <= 1:
            bits = bits.copy()
        elif ((bits == 0) | (bits == 1)).all():
            bits = bits.astype(np.uint8, order="C")
        else:
            raise LdpcError(f"{self._factory} returned bits other than 0 and 1.")
        soft = None
        if self._soft and result.llr is not None:
            soft = self._field(result, "llr", (frames, columns)).astype(np.float32, order="C")
        return Outcome(
            bits,
            self._field(result, "iterations", (frames,)).astype(np.int32),
            self._field(result, "converged", (frames,)).astype(np.bool_),
            soft,
        )

    def _field(self, result: DecodeResult, name: str, shape: tuple[int, ...]) -> NDArray[Any]:
        values = np.asarray(getattr(result, name))
        if values.ndim == 0 and len(shape) == 1:
            return np.broadcast_to(values, shape)
        if values.shape != shape:
            raise LdpcError(
                f"{self._factory} returned {name} of shape {values.shape}, where {shape} is needed."
            )
        return values
