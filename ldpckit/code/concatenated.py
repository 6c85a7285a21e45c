"""LDPC code blocks inside an outer code, as in a 5G transport block or a DVB-S2 frame."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, NoReturn, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit.code import checking
from ldpckit.code.code import Code, Transmission
from ldpckit.errors import LdpcError

Bits = NDArray[np.uint8]


class Run(NamedTuple):
    """Neighbouring code blocks that are alike."""

    name: str
    code: Code
    size: int  # how many blocks
    lengths: tuple[int, ...]  # the bits that each block has in each transmission


class OuterResult(NamedTuple):
    """What an outer code makes of its blocks' messages."""

    failed_blocks: NDArray[np.bool_]  # (frames, blocks)
    failed: NDArray[np.bool_]  # (frames,), by a check over all the blocks
    payloads: Callable[[], Bits]
    corrected: NDArray[np.int32] | None = None  # (frames,): the bits that it flipped


class OuterCode(Protocol):
    """What lies between a payload of k bits and the messages of the code blocks."""

    k: int
    family: str  # part of the fingerprint
    facts: dict[str, int]  # for `info --json`
    description: tuple[str, str]  # for `info`: a label and a text
    # All zeros pass any linear check. So a block fails if more than `tolerance` of the first
    # `guarded[block]` bits of its message end with a belief of 0.
    guarded: NDArray[np.intp]
    tolerance: int

    def encode(self, payloads: Bits) -> Bits:
        """Payloads in rows to (frames, blocks, a block's message)."""

    def decode(self, messages: Sequence[Bits]) -> OuterResult:
        """From (frames, blocks, a block's message) for each run, which it may change."""


class NeedsOneMatrix(LdpcError, AttributeError):
    """A concatenated code was taken for a `Code`. `hasattr` sees a missing attribute."""


class ConcatenatedCode:
    """k payload bits under an outer code, sent as n bits of one or more code blocks.

    It is immutable, picklable and safe to share between threads.
    """

    def __init__(self, outer: OuterCode, layout: Layout, transmission: Transmission) -> None:
        self._outer, self._layout, self._transmission = outer, layout, transmission

    @property
    def k(self) -> int:
        """The number of bits in a payload."""
        return self._outer.k

    @property
    def n(self) -> int:
        """The number of bits sent for each payload, in all transmissions together."""
        return self._layout.n

    @property
    def rate(self) -> float:
        """k / n."""
        return self.k / self.n

    @property
    def blocks(self) -> tuple[Code, ...]:
        """The code of each code block. Its message includes the outer code's parity."""
        return tuple(run.code for run in self._layout.runs for _ in range(run.size))

    @property
    def modulation(self) -> Any:
        """The `Modulation` that it is sent with."""
        return self._transmission.modulation

    @property
    def H(self) -> NoReturn:
        """Refused: only each of the `blocks` has one."""
        raise needs_one_matrix(self)

    # What else a `Code` has by its one matrix.
    rank = lifting = check_degrees = variable_degrees = H
    sent = shortened = message_positions = syndrome = save = H

    @property
    def fingerprint(self) -> str:
        """A SHA-256 of the sizes and of the blocks' fingerprints, in hexadecimal."""
        return self._fingerprint

    def encode(self, payloads: ArrayLike) -> Bits:
        """The n bits to send for each payload of k bits. Leading axes are kept."""
        bits = checking.as_bits("payloads", checking.frames("payloads", payloads, self.k, "k"))
        layout = self._layout
        messages = self._outer.encode(bits.reshape(-1, self.k))
        words = [
            run.code.encode(messages[:, blocks])
            for run, blocks in zip(layout.runs, layout.block_ranges, strict=True)
        ]
        return layout.scrambled(layout.joined(words)).reshape(*bits.shape[:-1], self.n)

    @cached_property
    def _fingerprint(self) -> str:
        # Results files hold this value, so the recipe can never change.
        parts: list[object] = [self._outer.family, self.k]
        for run in self._layout.runs:
            parts += [run.code.fingerprint, run.size, *run.lengths]
        if self._layout.scrambling is not None:
            parts.append(hashlib.sha256(self._layout.scrambling.tobytes()).hexdigest())
        return hashlib.sha256(" ".join(map(str, parts)).encode()).hexdigest()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ConcatenatedCode):
            return NotImplemented
        return self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return int(self.fingerprint[:15], 16)

    def __repr__(self) -> str:
        blocks = f"{self._layout.count} code block{'s' * (self._layout.count > 1)}"
        return f"<{type(self).__name__}: k={self.k}, n={self.n}, {blocks}>"


AnyCode: TypeAlias = Code | ConcatenatedCode


class Layout:
    """Where the bits of each code block lie among the bits sent, and what is added to those."""

    def __init__(self, runs: Sequence[Run], scrambling: Bits | None = None) -> None:
        self.runs, self.scrambling = tuple(runs), scrambling
        self.count = sum(run.size for run in runs)
        ends = np.cumsum([run.size for run in runs]).tolist()
        self.block_ranges = [slice(end - r.size, end) for r, end in zip(runs, ends, strict=True)]
        self.n = 0
        self._sent_ranges: list[list[slice]] = [[] for _ in runs]
        for lengths in zip(*(run.lengths for run in runs), strict=True):
            for run, length, ranges in zip(runs, lengths, self._sent_ranges, strict=True):
                ranges.append(slice(self.n, self.n + run.size * length))
                self.n += run.size * length

    def scrambled(self, rows: Bits) -> Bits:
        """Bits with the scrambling added, which also takes it off."""
        return rows if self.scrambling is None else rows ^ self.scrambling

    def descrambled(self, llr: NDArray[Any]) -> NDArray[Any]:
        """LLRs with the opposite sign wherever the scrambling is 1, which also puts it back."""
        if self.scrambling is None:
            return llr
        if llr.dtype.kind == "i":  # The lowest integer has no opposite.
            llr = np.maximum(llr, -np.iinfo(llr.dtype).max)
        return np.asarray(llr * (1 - 2 * self.scrambling.view(np.int8)))

    def joined(self, parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
        """For each run (frames, blocks, its n), to rows in the order of sending."""
        if len(parts) == len(self._sent_ranges[0]) == 1:
            return parts[0].reshape(-1, self.n)
        rows = np.empty((len(parts[0]), self.n), parts[0].dtype)
        for part, views in zip(parts, self._views(rows), strict=True):
            start = 0
            for view in views:
                view[...] = part[..., start : start + view.shape[2]]
                start += view.shape[2]
        return rows

    def parted(self, rows: NDArray[Any]) -> list[NDArray[Any]]:
        """The reverse of `joined`. A single transmission isn't copied."""
        return [
            views[0] if len(views) == 1 else np.concatenate(views, axis=2)
            for views in self._views(rows)
        ]

    def _views(self, rows: NDArray[Any]) -> list[list[NDArray[Any]]]:
        return [
            [
                rows[:, bits].reshape(len(rows), run.size, length)
                for bits, length in zip(ranges, run.lengths, strict=True)
            ]
            for run, ranges in zip(self.runs, self._sent_ranges, strict=True)
        ]


def layout_of(code: ConcatenatedCode) -> Layout:
    return code._layout


def transmission_of(code: AnyCode) -> Transmission:
    return code._transmission


def outer_code_of(code: ConcatenatedCode) -> OuterCode:
    return code._outer


def needs_one_matrix(code: ConcatenatedCode, what: str = "this") -> NeedsOneMatrix:
    names = " or ".join(run.name for run in layout_of(code).runs)
    return NeedsOneMatrix(
        f"{what} needs one matrix H, and under an outer code only each code block has one. "
        f"Use the code of a block: {names}"
    )


def require_code(code: object, taker: str) -> None:
    """Refuse anything but a `Code`."""
    if isinstance(code, ConcatenatedCode):
        raise needs_one_matrix(code)
    if not isinstance(code, Code):
        raise LdpcError(
            f"{taker} needs a Code, not a {type(code).__name__}: "
            "use ldpckit.Code(H) or ldpckit.load_code(name)."
        )
