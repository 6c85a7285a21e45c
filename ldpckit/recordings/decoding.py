"""Decoding from files or pipes to others, a batch at a time."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from enum import StrEnum
from itertools import repeat
from typing import NamedTuple, Protocol

import numpy as np

from ldpckit import progress
from ldpckit.decoding.decoder import Decoder
from ldpckit.decoding.result import DecodeResult
from ldpckit.errors import LdpcError
from ldpckit.formats.binary import reading
from ldpckit.formats.frames.batches import FrameArray
from ldpckit.formats.frames.reading import Frames, open_frames
from ldpckit.formats.frames.source import FrameFile
from ldpckit.formats.frames.writing import frame_writer, report_writer
from ldpckit.recordings.reception import Reception


class Emit(StrEnum):
    codeword = "codeword"
    message = "message"
    llr = "llr"


class Inputs(NamedTuple):
    """What is decoded. Without frames, the priors of syndromes come from the crossover alone."""

    frames: FrameFile | None
    syndromes: FrameFile | None
    reception: Reception


class Outputs(NamedTuple):
    """What is written, and where."""

    emit: Emit
    path: str
    format: str | None
    report: str | None


class Observer(Protocol):
    """Sees each batch, to count, to warn or to refuse."""

    def received(self, frames: Frames, values: FrameArray, reception: Reception) -> None: ...

    def decoded(
        self, llr: FrameArray, syndrome: FrameArray | None, result: DecodeResult
    ) -> None: ...


def decode_files(decoder: Decoder, inputs: Inputs, outputs: Outputs, observer: Observer) -> None:
    """Decode the frames or syndromes of files, and write the outcome."""
    code, emit, reception = decoder.code, outputs.emit, inputs.reception
    emitted = "bits" if emit is Emit.codeword else emit.value
    with ExitStack() as stack:
        frames = syndromes = None
        if inputs.frames:
            frames = stack.enter_context(_open_received(inputs.frames, reception, code.n))
            priors = _llrs(frames, reception, code.n, observer)
        else:
            priors = iter([reception.llr(np.zeros((1, code.n), np.uint8), code.n)])
        if inputs.syndromes:
            syndromes = stack.enter_context(
                open_frames(inputs.syndromes, code.H.shape[0], what="syndrome", bits=True)
            )
        counted = syndromes or frames
        assert counted
        report = stack.enter_context(report_writer(outputs.report)) if outputs.report else None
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
        for llr, syndrome in _paired(priors, syndromes) if syndromes else zip(priors, repeat(None)):
            result = decoder.decode(llr, syndrome=syndrome)
            if (values := getattr(result, emitted)) is None:
                raise LdpcError("this decoder gives no LLRs. Emit the codeword or the message.")
            write(values)
            if report:
                report(result.iterations, result.converged)
            observer.decoded(llr, syndrome, result)
            progress.report("Decoding", counted.count, counted.total)


def _open_received(
    source: FrameFile, reception: Reception, n: int
) -> AbstractContextManager[Frames]:
    if reception == Reception():
        source = replace(source, usual_variable="llr")
    # Such a file is real, and so are BPSK's points.
    real = source.suffix == ".f32" and source.format is None and reception.width(n) == n
    return open_frames(
        source,
        reception.width(n),
        bits=reception.crossover is not None,
        symbols=reception.modulation is not None and not real,
    )


def _llrs(frames: Frames, reception: Reception, n: int, observer: Observer) -> Iterator[FrameArray]:
    for batch in frames:
        with reading(frames.name):
            observer.received(frames, batch, reception)
            llr = reception.llr(batch, n)
        yield llr


def _paired(
    priors: Iterable[FrameArray], syndromes: Frames
) -> Iterator[tuple[FrameArray, FrameArray]]:
    """Batches of equal length from both. A lone frame of priors serves every syndrome."""
    rest = iter(priors)
    waiting: FrameArray = np.empty(0)
    last, seen = waiting, 0
    for batch in syndromes:
        while len(batch):
            if not len(waiting):
                if (more := next(rest, None)) is not None:
                    waiting, last, seen = more, more, seen + len(more)
                elif seen == 1:
                    waiting = np.broadcast_to(last, (len(batch), last.shape[1]))
                else:
                    raise _unequal(f"more syndromes than the {seen} frames", syndromes)
            count = min(len(waiting), len(batch))
            yield waiting[:count], batch[:count]
            waiting, batch = waiting[count:], batch[count:]
    if seen + sum(map(len, rest)) > max(syndromes.count, 1):
        raise _unequal(f"more frames than the {syndromes.count} syndromes", syndromes)


def _unequal(problem: str, syndromes: Frames) -> LdpcError:
    return LdpcError(
        f"{syndromes.name}: there are {problem}. Give a frame for each syndrome, or one for all."
    )
