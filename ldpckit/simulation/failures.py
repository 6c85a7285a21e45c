"""The frames that a simulation lost: made again from their numbers, examined, and kept."""

import os
import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.code.code import Code
from ldpckit.code.subcode import Subcode
from ldpckit.decoding.columns import ColumnMap
from ldpckit.decoding.config import DecoderConfig
from ldpckit.decoding.decoder import decoder_from
from ldpckit.errors import LdpcError
from ldpckit.formats.arrays import npz
from ldpckit.formats.atomic import FileInUse, check_writable, replacing, when_free
from ldpckit.formats.binary import reading
from ldpckit.formats.text.printable import printable
from ldpckit.link.channel_names import channel_name
from ldpckit.simulation.frames import SimulatedFrames, block_size, make_blocks
from ldpckit.simulation.results.csv_format import Key, digest, key_of
from ldpckit.simulation.results.file import checked_path
from ldpckit.simulation.results.point import Point

VERSION = 2
_VERSION_KEY = "ldpckit_failures"
_MOST_BITS_A_POINT = 2**23


class Failures(NamedTuple):
    """Wrong frames of one point."""

    point: Point
    numbers: list[int]
    frames: SimulatedFrames
    wrong_columns: list[NDArray[np.intp]]  # of H, for each frame
    unmet_checks: NDArray[np.int64]  # b

    @property
    def wrong_bits(self) -> NDArray[np.int64]:
        """a."""
        return np.array([len(columns) for columns in self.wrong_columns], np.int64)


def examine(
    code: Code, config: DecoderConfig, point: Point, seed: str, numbers: Sequence[int]
) -> Failures:
    """Make and decode again the frames of `point` that have these numbers, in ascending order."""
    numbers, size = list(numbers[: max(1, _MOST_BITS_A_POINT // code.n)]), block_size(code.n)
    parts = []
    for block, members in groupby(numbers, lambda number: number // size):
        rows = [number % size for number in members]
        parts.append([it[rows] for it in make_blocks(code, point.channel, seed, [block])])
    frames = SimulatedFrames(*map(np.concatenate, zip(*parts, strict=True)))
    whole = with_every_column_sent(code)
    bits = decoder_from(whole, config).decode(ColumnMap(code).to_columns(frames.llr)).bits
    wrong = [np.flatnonzero(row) for row in bits != whole.encode(frames.messages)]
    return Failures(point, numbers, frames, wrong, whole.syndrome(bits).sum(axis=1, dtype=np.int64))


def with_every_column_sent(code: Code) -> Code:
    """A trapping set may hold punctured bits, which only the code that sends them all will show."""
    whole = Code(code.H, sent=np.arange(code.H.shape[1]), shortened=code.shortened)
    return Subcode(whole, code._checks) if isinstance(code, Subcode) else whole


class FailuresFile:
    """An .npz with a row for each frame kept.

    While another program keeps it from being replaced, a pending file beside it stands in, and
    the next run takes that in. There are several, as `numpy.load` holds each one that it opens.
    """

    def __init__(self, path: object) -> None:
        self._path = checked_path(path, "a file of failures")
        if not self._path.lower().endswith(".npz"):
            raise LdpcError(f"failed frames are kept in an .npz: name it so, not {self._path}.")
        check_writable(self._path)
        self._pending = [f"{self._path[:-4]}.pending{number}.npz" for number in range(1, 10)]
        self._earlier = [row for it in (self._path, *self._pending) for row in _kept_in(it)]

    def numbers_of(self, point: Point, released_digests: Sequence[str]) -> list[int]:
        """The frames that an earlier run kept, of those that `point` has counted."""
        key = key_of(point)
        own = {_number((it, key[1])) for it in (key[0], *released_digests)}
        return sorted({n for it, n in self._earlier if it in own and 0 <= n < point.frames})

    def save(self, failures: Sequence[Failures], n: int) -> None:
        """Replace the file. `n` is the length of a frame."""

        def joined(parts: list[Any], dtype: type, *shape: int) -> NDArray[Any]:
            return np.concatenate([np.empty((0, *shape), dtype), *parts], dtype=dtype)

        points = [it.point for it in failures for _ in it.numbers]
        arrays: dict[str, Any] = {
            _VERSION_KEY: VERSION,
            "llr": joined([it.frames.llr for it in failures], np.float32, n),
            "sent": joined([it.frames.sent for it in failures], np.uint8, n),
            "wrong_bits": joined([it.wrong_bits for it in failures], np.int64),
            "wrong_columns": _padded([row for it in failures for row in it.wrong_columns]),
            "unmet_checks": joined([it.unmet_checks for it in failures], np.int64),
            "frame": joined([it.numbers for it in failures], np.int64),
            "algo": np.array([printable(point.algo) for point in points], str),
            "channel": np.array([printable(channel_name(point.channel)) for point in points], str),
            "point": np.array([_number(key_of(point)) for point in points], np.int64),
        }
        written = _save_to_first_free([self._path, *self._pending], arrays)
        for outdated in set(self._pending) - {written}:
            with suppress(OSError):
                os.remove(outdated)
        if written != self._path:
            warnings.warn(
                f"another program has {self._path} open, so the failed frames are in {written}. "
                "Close it there, and a continued run will take them in.",
                stacklevel=1,
            )


def _save_to_first_free(paths: list[str], arrays: dict[str, Any]) -> str:
    try:
        with replacing(paths[0]) as file:
            np.savez(file, **arrays)
    except FileInUse:
        if len(paths) == 1:
            raise
        return _save_to_first_free(paths[1:], arrays)
    return paths[0]


def _padded(rows: list[NDArray[np.intp]]) -> NDArray[np.int32]:
    table = np.full((len(rows), max(map(len, rows), default=0)), -1, np.int32)
    for line, row in zip(table, rows, strict=True):
        line[: len(row)] = row
    return table


def _number(key: Key) -> int:
    return int(digest("", key)[:12], 16)


def _kept_in(path: str) -> list[tuple[int, int]]:
    if not (os.path.exists(path) and os.path.getsize(path)):
        return []
    with reading(path), when_free(lambda: open(path, "rb"), path, os.R_OK) as file:
        return _points_and_numbers(npz.Archive(file))


def _points_and_numbers(archive: npz.Archive) -> list[tuple[int, int]]:
    if _VERSION_KEY not in archive.shapes:
        raise LdpcError("it holds no failed frames, and would be lost. Name a new file.")
    if archive.entries(_VERSION_KEY).tolist() not in (1, VERSION):
        raise LdpcError("a newer ldpckit wrote it. Upgrade, or name a new file.")
    keys, numbers = (archive.entries(name).ravel().tolist() for name in ("point", "frame"))
    return [(key, n) for key, n in zip(keys, numbers, strict=False) if isinstance(n, int)]
