"""Decoding from files or pipes to others, a batch at a time."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from enum import StrEnum
from itertools import chain, repeat
from typing import NamedTuple, Protocol

import numpy as np

from ldpckit import progress
from ldpckit.code.concatenated import AnyCode, transmission_of
from ldpckit.decoding.concatenated import ConcatenatedResult
from ldpckit.decoding.decoder import Decoder
from ldpckit.decoding.result import DecodeResult
from ldpckit.errors import LdpcError
from ldpckit.formats.arrays import npz
from ldpckit.formats.binary import reading
from ldpckit.formats.frames.batches import FrameArray
from ldpckit.formats.frames.reading import Frames, open_frames
from ldpckit.formats.frames.source import STANDARD_STREAM, FrameFile
from ldpckit.formats.frames.writing import frame_writer, report_writer
from ldpckit.recordings.reception import Reception

# A level is estimated from the first symbols: so many of a file, and of a pipe, which has to wait.
_ESTIMATED_OF_FILE, _ESTIMATED_OF_PIPE = 1 << 16, 10_000
_REPORTED = ("iterations", "converged", "failed_blocks", "bch_corrected", "which_blocks")


class Emit(StrEnum):
    codeword = "codeword"
    message = "message"
    llr = "llr"


class Inputs(NamedTuple):
    """What is decoded. Without frames, the LLRs of syndromes come from the crossover alone."""

    frames: Sequence[FrameFile]  # one file, or one for each transmission
    syndromes: FrameFile | None
    reception: Reception


class Outputs(NamedTuple):
    """What is written, and where."""

    emit: Emit
    path: str
    format: str | None
    report: str | None
    full_report: bool = False  # with what the outer code found


class Observer(Protocol):
    """Sees each batch, to count, to warn or to refuse."""

    def received(self, frames: Frames, values: FrameArray, reception: Reception) -> None: ...

    def estimated(self, frames: Frames, reception: Reception) -> None: ...

    def decoded(
        self, llr: FrameArray, syndrome: FrameArray | None, result: DecodeResult
    ) -> None: ...

    def compared(self, right: int) -> None:
        """So many frames of the batch equal those that the file says were sent."""


def decode_files(decoder: Decoder, inputs: Inputs, outputs: Outputs, observer: Observer) -> None:
    """Decode the frames or syndromes of files, and write the outcome."""
    code, emit, reception = decoder.code, outputs.emit, inputs.reception
    emitted = "bits" if emit is Emit.codeword else emit.value
    with ExitStack() as stack:
        lengths = _lengths(code, len(inputs.frames))
        files = [
            stack.enter_context(_open_received(source, reception, n))
            for source, n in zip(inputs.frames, lengths, strict=True)
        ]
        llrs = [_llrs(it, reception, n, observer) for it, n in zip(files, lengths, strict=True)]
        joined = llrs[0] if llrs else [reception.llr(np.zeros((1, code.n), np.uint8), code.n)]
        for more, file in zip(llrs[1:], files[1:], strict=True):
            joined = (np.hstack([a, b]) for b, a in _paired(more, joined, files[0], file.name))
        syndromes = sent = report = None
        if inputs.syndromes:
            syndromes = stack.enter_context(
                open_frames(inputs.syndromes, code.H.shape[0], what="syndrome", bits=True)
            )
        elif (
            len(files) == 1 and files[0].format == "npz" and _has_sent(inputs.frames[0], reception)
        ):
            beside = open_frames(replace(inputs.frames[0], variable="sent"), code.n)
            sent = chain.from_iterable(stack.enter_context(beside))
        counted = syndromes or files[0]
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
        pairs = _paired(joined, syndromes, syndromes) if syndromes else zip(joined, repeat(None))
        for llr, syndrome in pairs:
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


def _lengths(code: AnyCode, files: int) -> Sequence[int]:
    """The bits that a frame has in each file."""
    lengths = transmission_of(code).lengths or [code.n]
    if files > 1 and files != len(lengths):
        raise LdpcError(
            f"there are {files} files, but the code has {len(lengths)} "
            f"transmission{'s' * (len(lengths) > 1)}. Several files are the transmissions of a 5G "
            "code, one for each redundancy version of a name with rv=0+2, say."
        )
    return lengths if files > 1 else [code.n] * files


def _has_sent(source: FrameFile, reception: Reception) -> bool:
    """Whether an .npz has the bits sent beside its LLRs, as a file of failed frames has."""
    if source.path == STANDARD_STREAM or source.variable not in (None, "llr"):
        return False
    if reception != Reception() or not os.path.isfile(path := os.path.expanduser(source.path)):
        return False
    with reading(source.name), open(path, "rb") as file:
        archive = npz.Archive(file)
        is_alike = archive.shapes.get("sent", 0) == archive.shapes.get("llr")
        return is_alike and archive.open("sent").dtype.kind in "bui"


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
    reception = reception.of_samples(frames.samples)
    wanted = _ESTIMATED_OF_FILE if frames.total else _ESTIMATED_OF_PIPE
    waiting: list[FrameArray] = []
    for batch in chain(frames, [None]):
        with reading(frames.name):
            if batch is not None:
                observer.received(frames, batch, reception)
                waiting.append(batch)
            if reception.estimate and waiting:
                if batch is not None and frames.count * batch.shape[1] < wanted:
                    continue
                first = np.concatenate(waiting).ravel()[:_ESTIMATED_OF_FILE]
                reception = reception.estimated(first)
                observer.estimated(frames, reception)
            llrs, waiting = [reception.llr(values, n) for values in waiting], []
        yield from llrs


def _paired(
    first: Iterable[FrameArray], second: Iterable[FrameArray], file: Frames, other: str = ""
) -> Iterator[tuple[FrameArray, FrameArray]]:
    """Batches of equal length from both. `second` comes from `file`, and `first` from `other`.

    Without that name they are LLRs and syndromes, and a lone frame of LLRs serves all.
    """
    rest = iter(first)
    waiting: FrameArray = np.empty(0)
    last, seen = waiting, 0
    for batch in second:
        while len(batch):
            if not len(waiting):
                if (more := next(rest, None)) is not None:
                    waiting, last, seen = more, more, seen + len(more)
                elif seen == 1 and not other:
                    waiting = np.broadcast_to(last, (len(batch), last.shape[1]))
                else:
                    raise _unequal(f"more syndromes than the {seen} frames", file, other, "more")
            count = min(len(waiting), len(batch))
            yield waiting[:count], batch[:count]
            waiting, batch = waiting[count:], batch[count:]
    if seen + sum(map(len, rest)) > max(file.count, 0 if other else 1):
        raise _unequal(f"more frames than the {file.count} syndromes", file, other, "fewer")


def _unequal(of_syndromes: str, file: Frames, other: str, how: str) -> LdpcError:
    if other:
        return LdpcError(
            f"{file.name}: it has {how} frames than {other}. Each file must hold the same frames, "
            "with zeros for one that wasn't sent again."
        )
    return LdpcError(
        f"{file.name}: there are {of_syndromes}. Give a frame for each syndrome, or one for all."
    )
