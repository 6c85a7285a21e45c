"""Decoding from files or pipes to others, a batch at a time."""

from collections.abc import Sequence
from contextlib import ExitStack
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ldpckit import progress
from ldpckit.decoding.concatenated import ConcatenatedResult
from ldpckit.decoding.decoder import Decoder
from ldpckit.decoding.result import DecodeResult
from ldpckit.errors import LdpcError
from ldpckit.formats.frames.writing import frame_writer, report_writer
from ldpckit.recordings.sources import Inputs, Observer, open_sources

_REPORTED = ("iterations", "converged", "failed_blocks", "bch_corrected", "which_blocks")


class Emit(StrEnum):
    codeword = "codeword"
    message = "message"
    llr = "llr"


class Outputs(NamedTuple):
    """What is written, and where."""

    emit: Emit
    path: str
    format: str | None
    report: str | None
    full_report: bool = False  # with what the outer code found


def decode_files(decoder: Decoder, inputs: Inputs, outputs: Outputs, observer: Observer) -> None:
    """Decode the frames or syndromes of files, and write the outcome."""
    code, emit = decoder.code, outputs.emit
    emitted = "bits" if emit is Emit.codeword else emit.value
    with ExitStack() as stack:
        batches, counted, sent = open_sources(code, inputs, observer, stack)
        report = None
        if outputs.report:
            names = _REPORTED if outputs.full_report else _REPORTED[:2]
            report = stack.enter_context(report_writer(outputs.report, names))
        write = stack.enter_context(
            frame_writer(
                outputs.path,
                outputs.format,
                name=emitted,
                width=code.k if emit is Emit.message else code.n,
                dtype=np.float32 if emit is Emit.llr else np.uint8,
                like=counted,
            )
        )
        for llr, syndrome in batches:
            result = decoder.decode(llr, syndrome=syndrome)
            if (values := getattr(result, emitted)) is None:
                raise LdpcError("this decoder gives no LLRs. Emit the codeword or the message.")
            write(values)
            if report:
                report(_report_columns(result, outputs.full_report))
            observer.decoded(llr, syndrome, result)
            if sent:
                observer.compared(sum(map(np.array_equal, result.bits, sent)))
            progress.report("Decoding", counted.count, counted.total)


def _report_columns(result: DecodeResult, full: bool) -> list[Sequence[object]]:
    columns = [result.iterations.tolist(), result.converged.astype(int).tolist()]
    if full:
        assert isinstance(result, ConcatenatedResult)
        assert result.failed_blocks is not None
        failed = [np.flatnonzero(row) for row in result.failed_blocks]
        corrected = [0] * len(failed) if result.corrected is None else result.corrected.tolist()
        columns += [list(map(len, failed)), corrected, [" ".join(map(str, it)) for it in failed]]
    return columns
