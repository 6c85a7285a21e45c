"""Reading results files, and keeping one up to date."""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace

from ldpckit.errors import LdpcError
from ldpckit.formats.atomic import FileInUse, replacing, when_free
from ldpckit.formats.binary import reading
from ldpckit.simulation.results.csv_format import Key, ResultsTable, from_bytes, key_of, to_bytes
from ldpckit.simulation.results.lock import sole_writer
from ldpckit.simulation.results.point import Point, setup_of

FilePath = str | os.PathLike[str]

_MOST_BYTES = 2**26  # Some 150,000 points.


def read_results(path: FilePath) -> list[Point]:
    """The points of a results file, in its order. It may be read while a simulation writes it.

    A built-in channel comes back as itself, and a user's own as a stand-in with the same repr.
    """
    return list(_read(path).points.values())


def read_all(paths: Iterable[FilePath]) -> list[Point]:
    """The points of several files. Of a point that is in two, the longer run is taken."""
    table = ResultsTable()
    for path in paths:
        for point in read_results(path):
            table.add(point)
    return list(table.points.values())


class ResultsFile:
    """A results file that this process alone may write.

    While another program keeps it from being replaced, the results go to a pending file beside
    it. That is taken in, by this run or the next, once the results file is free.
    """

    def __init__(self, path: str) -> None:
        self._path, self._pending = path, f"{path}.pending"
        self._table = _read(path) if os.path.exists(path) else ResultsTable()
        self._unsaved = os.path.exists(self._pending)
        self._is_held = False
        if self._unsaved:
            for point in read_results(self._pending):
                self._table.add(point)

    def find(self, key: Key) -> Point | None:
        """The point that earlier runs left under `key`."""
        return self._table.points.get(key)

    def take_over(self, digests: Iterable[str], point: Point) -> None:
        """Make the longest row that a release stored under these digests the row of `point`."""
        table, new = self._table, key_of(point)
        found = [(it, new[1]) for it in digests if (it, new[1]) in table.points]
        if found and new not in table.points:
            old = max(found, key=lambda key: table.points[key].frames)
            table.points[new] = replace(table.points.pop(old), _setup=setup_of(point))
            table.own_cells[new], self._unsaved = table.own_cells.pop(old), True

    def name_curve(self, point: Point) -> None:
        """Give the `algo` of `point` to every row of its setup, finished ones too."""
        for key, row in self._table.points.items():
            if key[0] == setup_of(point).digest and row.algo != point.algo:
                self._table.points[key], self._unsaved = replace(row, algo=point.algo), True

    def save(self, points: Iterable[Point]) -> None:
        """Replace the file, if any of `points` has come further than its row."""
        for point in points:
            self._unsaved |= self._table.add(point)
        if self._unsaved:
            self._write(wait=False)

    def close(self) -> None:
        """Try a file that was held once more, and say where the results are if it still is."""
        if self._is_held:
            self._write(wait=True)
        if self._is_held:
            warnings.warn(
                f"another program has {self._path} open, so the newest results are in "
                f"{self._pending}. Close it there, and the next run will take them in.",
                stacklevel=1,
            )

    def _write(self, wait: bool) -> None:
        data = to_bytes(self._table)
        try:
            with replacing(self._path, wait=wait) as file:
                file.write(data)
        except FileInUse:
            self._is_held = True
            try:
                with replacing(self._pending, wait=wait) as file:
                    file.write(data)
            except FileInUse:
                if wait:  # The last try, after which the results would be lost unannounced.
                    raise
        else:
            self._is_held = self._unsaved = False
            with suppress(OSError):
                os.remove(self._pending)


@contextmanager
def continuing(path: FilePath) -> Iterator[ResultsFile]:
    """Open a results file, new or old, to add to it."""
    path = checked_path(path)
    if os.path.exists(path) and not os.path.isfile(path):
        raise LdpcError(f"cannot write results to {path}: it is not an ordinary file.")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise LdpcError(f"cannot write {path}: Permission denied.")
    with sole_writer(path), closing(ResultsFile(path)) as file:
        yield file


def checked_path(path: object, what: str = "a results file") -> str:
    """`path` as text, with `~` expanded."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise LdpcError(f"{what} is named by its path, not by {path!r}.")
    return os.path.expanduser(os.fsdecode(path))


def _read(path: FilePath) -> ResultsTable:
    path = checked_path(path)
    with reading(path), when_free(lambda: open(path, "rb"), path, os.R_OK) as file:
        data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise LdpcError(f"{path} is over 64 MB, too large for a results file.")
    return from_bytes(data, path)
