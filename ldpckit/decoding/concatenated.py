"""Decoding a concatenated code: its code blocks in batches, and then the outer code."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit.code import checking
from ldpckit.code.code import Code
from ldpckit.code.concatenated import (
    Bits,
    ConcatenatedCode,
    Layout,
    OuterResult,
    layout_of,
    needs_one_matrix,
    outer_code_of,
)
from ldpckit.decoding import inputs
from ldpckit.decoding.codewords import CodewordDecoder
from ldpckit.decoding.config import DecoderConfig, resolve
from ldpckit.decoding.result import DecodeResult
from ldpckit.errors import LdpcError


def resolve_blocks(code: ConcatenatedCode, algo: str, options: Mapping[str, Any]) -> DecoderConfig:
    """One config for all the blocks, with the weights of their distinct codes end to end."""
    configs = [resolve(run.code, algo, options) for run in layout_of(code).runs]
    weights = [config.weights for config in configs if config.weights is not None]
    tables = tuple(table for config in configs for table in config.tables)
    return replace(configs[0], weights=np.concatenate(weights) if weights else None, tables=tables)


class PayloadDecoder:
    """What `Decoder` does for a `ConcatenatedCode`."""

    def __init__(self, code: ConcatenatedCode, config: DecoderConfig) -> None:
        self._code, self._layout, self._outer = code, layout_of(code), outer_code_of(code)
        self._decoders = []
        start = 0
        for number, run in enumerate(self._layout.runs):
            stop = start + run.code.H.shape[0]
            weights = None if config.weights is None else config.weights[start:stop]
            own = replace(config, weights=weights, tables=config.tables[number : number + 1])
            self._decoders.append(_Blocks(run.code, own, int(self._outer.guarded.max())))
            start = stop
        self.dtype = self._decoders[0].dtype

    def decode(
        self, llr: ArrayLike, syndrome: ArrayLike | None = None, weights: ArrayLike | None = None
    ) -> DecodeResult:
        if syndrome is not None:
            raise needs_one_matrix(self._code, "a syndrome")
        if weights is not None:
            raise needs_one_matrix(self._code, "a call with its own weights")
        layout = self._layout
        given = checking.frames("llr", llr, layout.n, "n")
        leading = given.shape[:-1]
        rows = given.reshape(-1, layout.n)
        if layout.scrambling is not None:
            # Once signs are turned, bits would pass for LLRs.
            rows = layout.descrambled(inputs.as_llr(rows, layout.n, self.dtype))
        parts = layout.parted(rows)
        try:
            results = [blocks.decode(x) for blocks, x in zip(self._decoders, parts, strict=True)]
        except LdpcError:
            inputs.refuse_nan(given)  # by its place in the caller's array
            raise

        outer = self._outer.decode([result.message for result in results])
        failed = outer.failed_blocks
        self._fail_erased(failed, parts, results)
        # If only the check over all blocks fails, any of them may be the wrong one.
        failed[outer.failed & ~failed.any(axis=1)] = True
        return ConcatenatedResult(layout, results, outer, leading)

    def _fail_erased(
        self, all_failed: NDArray[np.bool_], parts: list[NDArray[Any]], results: list[DecodeResult]
    ) -> None:
        """Mark the blocks that pass the outer code only for want of beliefs."""
        outer = self._outer
        for blocks, numbers, llr, result in zip(
            self._decoders, self._layout.block_ranges, parts, results, strict=True
        ):
            failed = all_failed[:, numbers]
            # A block that converged has no belief of 0.
            if not (settled := failed | result.converged).all():
                doubted = np.nonzero(~settled)
                undecided = blocks.undecided(llr[doubted])
                counts = np.arange(undecided.shape[1]) < outer.guarded[numbers][doubted[1], None]
                failed[doubted] = (undecided & counts).sum(axis=1) > outer.tolerance


class _Blocks:
    """Decodes the code blocks of one code, whose first `share` columns the outer code guards."""

    def __init__(self, code: Code, config: DecoderConfig, share: int) -> None:
        self._code, self._config, self._share = code, config, share
        codewords = CodewordDecoder(code, config)
        self.decode, self.dtype = codewords.decode, codewords.dtype

    def undecided(self, llr: NDArray[Any]) -> NDArray[np.bool_]:
        """Which of those columns end with a belief of 0, in each row of `llr`.

        A result has beliefs only for the bits sent. So this decodes again, as if the punctured
        columns had been sent and erased.
        """
        codewords, added, places = self._unpunctured
        result = codewords.decode(np.pad(llr, ((0, 0), (0, added))))
        if result.llr is None:
            # With no beliefs to go by, distrust the one word that passes every check.
            return np.broadcast_to(~result.bits.any(axis=1, keepdims=True), (len(llr), self._share))
        return np.take(result.llr == 0, places, axis=1)

    @cached_property
    def _unpunctured(self) -> tuple[CodewordDecoder, int, NDArray[np.intp]]:
        code, config = self._code, self._config
        punctured = np.setdiff1d(np.arange(self._share), code.sent)
        sent = np.concatenate([code.sent, punctured])
        places = np.unique(sent, return_index=True)[1][: self._share]
        own = {key: value for key, value in config.own_options.items() if key != "soft_output"}
        soft = replace(config, soft_output=True, own_options=own)
        whole = Code(code.H, sent=sent, shortened=code.shortened)
        return CodewordDecoder(whole, soft), len(punctured), places


class ConcatenatedResult(DecodeResult):
    """Joins the blocks' arrays only when they are asked for: most callers want just the payload."""

    def __init__(
        self,
        layout: Layout,
        results: list[DecodeResult],
        outer: OuterResult,
        leading: tuple[int, ...],
    ) -> None:
        self._layout, self._results, self._leading = layout, results, leading
        self._payloads, failed = outer.payloads, outer.failed_blocks
        iterations = np.concatenate([result.iterations for result in results], axis=1)
        self.iterations = iterations.max(axis=1).reshape(leading)
        self.converged = np.reshape(~failed.any(axis=1), leading)
        self.corrected = None if outer.corrected is None else outer.corrected.reshape(leading)
        self.failed_blocks = failed.reshape(*leading, layout.count)

    @cached_property
    def bits(self) -> Bits:  # type: ignore[override]
        return self._layout.scrambled(self._joined([result.bits for result in self._results]))

    @cached_property
    def llr(self) -> NDArray[np.float32] | None:  # type: ignore[override]
        soft = [result.llr for result in self._results if result.llr is not None]
        is_whole = len(soft) == len(self._results)
        return self._layout.descrambled(self._joined(soft)) if is_whole else None

    @cached_property
    def message(self) -> Bits:
        rows = self._payloads()
        return rows.reshape(*self._leading, rows.shape[1])

    def _joined(self, parts: list[NDArray[Any]]) -> NDArray[Any]:
        return self._layout.joined(parts).reshape(*self._leading, self._layout.n)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds a plain result, which later versions can still load."""
        names = "bits", "llr", "iterations", "converged", "failed_blocks"
        state = {name: getattr(self, name) for name in names} | {"_message": self.message}
        return object.__new__, (DecodeResult,), (None, state)
