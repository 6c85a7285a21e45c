"""The files that `decode` reads, as batches of LLRs with their syndromes."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from itertools import chain, repeat
from typing import NamedTuple, Protocol

import numpy as np

from ldpckit.code.concatenated import AnyCode, transmission_of
from ldpckit.decoding.result import DecodeResult
from ldpckit.errors import LdpcError
from ldpckit.formats.arrays import npz
from ldpckit.formats.binary import reading
from ldpckit.formats.frames.batches import FrameArray
from ldpckit.formats.frames.reading import Frames, open_frames
from ldpckit.formats.frames.source import STANDARD_STREAM, FrameFile
from ldpckit.recordings.reception import Reception

# A level is estimated from the first symbols: so many of a file, and of a pipe, which has to wait.
_ESTIMATED_OF_FILE, _ESTIMATED_OF_PIPE = 1 << 16, 10_000


class Inputs(NamedTuple):
    """What is decoded. Without frames, the LLRs of syndromes come from the crossover alone."""

    frames: Sequence[FrameFile]  # one file, or one for each transmission
    syndromes: FrameFile | None
    reception: Reception


class Observer(Protocol):
    """Sees each batch, to count, to warn or to refuse."""

    def received(self, frames: Frames, values: FrameArray, reception: Reception) -> None: ...

    def estimated(self, frames: Frames, reception: Reception) -> None: ...

    def decoded(
        self, llr: FrameArray, syndrome: FrameArray | None, result: DecodeResult
    ) -> None: ...

    def compared(self, right: int) -> None:
        """So many frames of the batch equal those that the file says were sent."""


class Sources(NamedTuple):
    """The inputs, once they are open."""

    batches: Iterable[tuple[FrameArray, FrameArray | None]]  # of LLRs and of syndromes
    counted: Frames  # the file that has a row for each result
    sent: Iterator[FrameArray] | None  # the right bits of each frame, if the file has them


def open_sources(code: AnyCode, inputs: Inputs, observer: Observer, stack: ExitStack) -> Sources:
    """Open the files, until the stack closes."""
    reception = inputs.reception
    lengths = _lengths(code, len(inputs.frames))
    files = [
        stack.enter_context(_open_received(source, reception, n))
        for source, n in zip(inputs.frames, lengths, strict=True)
    ]
    llrs = [_llrs(it, reception, n, observer) for it, n in zip(files, lengths, strict=True)]
    joined = llrs[0] if llrs else [reception.llr(np.zeros((1, code.n), np.uint8), code.n)]
    for more, file in zip(llrs[1:], files[1:], strict=True):
        joined = (np.hstack([a, b]) for b, a in _paired(more, joined, files[0], file.name))
    syndromes = sent = None
    if inputs.syndromes:
        syndromes = stack.enter_context(
            open_frames(inputs.syndromes, code.H.shape[0], what="syndrome", bits=True)
        )
    elif len(files) == 1 and files[0].format == "npz" and _has_sent(inputs.frames[0], reception):
        beside = open_frames(replace(inputs.frames[0], variable="sent"), code.n)
        sent = chain.from_iterable(stack.enter_context(beside))
    if syndromes:
        return Sources(_paired(joined, syndromes, syndromes), syndromes, None)
    return Sources(zip(joined, repeat(None)), files[0], sent)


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
                try:
                    reception = reception.estimated(first)
                except LdpcError as error:
                    raise LdpcError(f"{error} Check --modulation, or give --esn0.") from None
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
