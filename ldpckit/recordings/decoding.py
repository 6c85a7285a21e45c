"""Encoding and decoding from one file or pipe to another, a batch at a time."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from ldpckit import progress
from ldpckit.code.concatenated import AnyCode
from ldpckit.decoding.decoder import Decoder
from ldpckit.decoding.inputs import holds_only_bits
from ldpckit.decoding.result import DecodeResult
from ldpckit.errors import LdpcError
from ldpckit.formats.binary import reading
from ldpckit.formats.frames.batches import FrameArray
from ldpckit.formats.frames.reading import BITS_NOT_LLRS, Frames, open_frames
from ldpckit.formats.frames.source import FrameFile
from ldpckit.formats.frames.writing import frame_writer, report_writer
from ldpckit.link.modulation import Modulation, frame_symbols, symbol_count
from ldpckit.recordings.diagnosis import SignCheck, likely_causes, warn_if_unsigned
from ldpckit.recordings.reception import Reception


class Emit(StrEnum):
    codeword = "codeword"
    message = "message"
    llr = "llr"


@dataclass
class Tally:
    """The totals of the frames decoded so far."""

    frames: int = 0
    converged: int = 0
    iterations: int = 0
    likely_causes: list[str] = field(default_factory=list)
    """Why no frame converged, if none did."""

    def add(self, result: DecodeResult) -> None:
        self.frames += len(result.converged)
        self.converged += int(np.sum(result.converged))
        self.iterations += int(np.sum(result.iterations))

    @property
    def mean_iterations(self) -> float:
        return self.iterations / self.frames if self.frames else 0.0


def encode_file(
    code: AnyCode,
    modulation: Modulation | None,
    source: FrameFile,
    output: str,
    output_format: str | None,
) -> None:
    """Write the codeword of each message, as bits or as symbols."""
    with (
        open_frames(source, code.k, what="message", bits=True) as messages,
        frame_writer(
            output,
            output_format,
            name="symbols" if modulation else "bits",
            width=symbol_count(modulation, code.n) if modulation else code.n,
            dtype=np.complex64 if modulation else np.uint8,
            like=messages,
        ) as write,
    ):
        for batch in messages:
            words = code.encode(batch)
            write(frame_symbols(modulation, words) if modulation else words)
            progress.report("Encoding", messages.count, messages.total)


def decode_files(
    decoder: Decoder,
    reception: Reception,
    source: FrameFile | None,
    syndrome_source: FrameFile | None,
    emit: Emit,
    output: str,
    output_format: str | None,
    report: str | None,
) -> Tally:
    """Decode the frames or syndromes of files, and write what `emit` names and the report."""
    code, tally = decoder.code, Tally()
    emitted = "bits" if emit is Emit.codeword else emit.value
    with ExitStack() as stack:
        frames = syndromes = None
        if source:
            frames = stack.enter_context(_open_received(source, reception, code.n))
        if syndrome_source:
            syndromes = stack.enter_context(
                open_frames(syndrome_source, code.H.shape[0], what="syndrome", bits=True)
            )
        write_report = stack.enter_context(report_writer(report)) if report else None
        write = stack.enter_context(
            frame_writer(
                output,
                output_format,
                name=emitted,
                width=code.k if emit is Emit.message else code.n,
                dtype=np.float32 if emit is Emit.llr else np.uint8,
                like=syndromes or frames,
            )
        )
        for result in _decode_frames(decoder, reception, frames, syndromes):
            if (values := getattr(result, emitted)) is None:
                raise LdpcError("this decoder gives no LLRs. Emit the codeword or the message.")
            write(values)
            if write_report:
                write_report(result.iterations, result.converged)
            tally.add(result)
    if tally.frames and not tally.converged:
        tally.likely_causes = likely_causes(reception, frames)
    return tally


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


def _decode_frames(
    decoder: Decoder, reception: Reception, frames: Frames | None, syndromes: Frames | None = None
) -> Iterator[DecodeResult]:
    """A result for each batch. Without `frames`, the priors come from the crossover alone."""
    n = decoder.code.n
    priors: Iterable[FrameArray]
    if frames is None:
        priors = [reception.llr(np.zeros((1, n), np.uint8), n)]
    else:
        priors = _llrs(frames, reception, n, are_priors=syndromes is not None)
    pairs = ((llr, None) for llr in priors) if syndromes is None else _paired(priors, syndromes)
    counted = frames if syndromes is None else syndromes
    sign = SignCheck(decoder, reception.flip_sign)
    for llr, syndrome in pairs:
        try:
            result = decoder.decode(llr, syndrome=syndrome)
        except LdpcError as error:
            if frames is not None and "bits, not LLRs" in str(error):
                raise LdpcError(f"{frames.name}: {BITS_NOT_LLRS}") from None
            raise
        yield result
        if frames is not None:
            sign.watch(llr, syndrome, result)
        if counted is not None:
            progress.report("Decoding", counted.count, counted.total)
    sign.judge()


def _llrs(
    frames: Frames, reception: Reception, n: int, *, are_priors: bool
) -> Iterator[FrameArray]:
    soft = reception.crossover is None
    # The priors of a syndrome's errors are positive with good reason.
    may_be_unsigned = soft and not (are_priors or reception.unsigned)
    for batch in frames:
        with reading(frames.name):
            # Only Decoder knows whether 0s and 1s of an integer type are its kernel's own LLRs.
            unchanged = reception == Reception() and batch.dtype in (np.int8, np.int16)
            if soft and not unchanged and holds_only_bits(batch):
                raise LdpcError(BITS_NOT_LLRS)
            if may_be_unsigned and frames.count == len(batch):
                warn_if_unsigned(batch, frames.name)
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
