"""Decoding the frames of one `Code`: from the caller's arrays to a result."""

from functools import partial
from typing import Any

from numpy.typing import ArrayLike, NDArray

from ldpckit.code.code import Code
from ldpckit.decoding import inputs
from ldpckit.decoding.columns import ColumnMap
from ldpckit.decoding.config import DecoderConfig
from ldpckit.decoding.plugins.adapter import PluginAdapter
from ldpckit.decoding.result import DecodeResult
from ldpckit.decoding.reweighted import Reweighted
from ldpckit.kernels._driver import as_plain_frames
from ldpckit.kernels.engine import NanInInput


class CodewordDecoder:
    """What `Decoder` does for a `Code`."""

    def __init__(self, code: Code, config: DecoderConfig) -> None:
        self._n, self._checks = code.n, code.H.shape[0]
        self._columns = ColumnMap(code)
        self._message_of = self._columns.message_of
        self._inner: Reweighted | PluginAdapter
        if config.factory is not None:
            self._inner = PluginAdapter(code, config, config.factory)
        else:
            self._inner = Reweighted(code, config, self._columns.runs)
        self.dtype = self._inner.dtype
        self._has_warned = False

    def decode(
        self, llr: ArrayLike, syndrome: ArrayLike | None = None, weights: ArrayLike | None = None
    ) -> DecodeResult:
        inner = self._inner
        given = as_plain_frames(llr, self._n, inner.dtype)
        if given is None:
            given = inputs.as_llr(llr, self._n, inner.dtype)
        try:
            if syndrome is None and weights is None and inner.maps_columns:
                outcome = inner.decode(given, None)
                result = DecodeResult(
                    bits=outcome.bits,
                    iterations=outcome.iterations,
                    converged=outcome.converged,
                    llr=outcome.soft,
                )
                result._message = partial(self._message_of, outcome.packed)
                all_converged = outcome.all_converged
            else:
                result, all_converged = self._decode_as_rows(given, syndrome, weights)
        except NanInInput:
            inputs.refuse_nan(given)
            self._columns.refuse_contradiction(given)
            raise
        if not (all_converged or self._has_warned) and given.dtype.kind == "i":
            self._has_warned = inputs.warn_if_clipped(given, result.converged)
        return result

    def _decode_as_rows(
        self, given: NDArray[Any], syndrome: ArrayLike | None, weights: ArrayLike | None
    ) -> tuple[DecodeResult, bool]:
        inner, columns = self._inner, self._columns
        rows, targets, factors, leading = inputs.as_rows(
            given,
            None if syndrome is None else inputs.as_syndrome(syndrome, self._checks),
            None if weights is None else inner.factors(weights),
        )
        maps_here = columns.runs is not None and not inner.maps_columns
        if maps_here:
            rows = columns.to_columns(inputs.in_llr_units(rows, inner.step))
        outcome = inner.decode(rows, targets, factors)

        def shaped(rows: NDArray[Any]) -> NDArray[Any]:
            return (columns.to_sent(rows) if maps_here else rows).reshape(*leading, self._n)

        result = DecodeResult(
            bits=shaped(outcome.bits),
            iterations=outcome.iterations.reshape(leading),
            converged=outcome.converged.reshape(leading),
            llr=None if outcome.soft is None else shaped(outcome.soft),
        )
        packed = outcome.packed.reshape(*leading, outcome.packed.shape[1])
        result._message = partial(self._message_of, packed)
        return result, outcome.all_converged
