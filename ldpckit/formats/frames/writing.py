"""Frames to a file or a pipe, a batch at a time. A file appears only once it is whole."""

import math
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ldpckit.errors import LdpcError, unknown
from ldpckit.formats.arrays import mat, npy
from ldpckit.formats.atomic import replacing, write_failure
from ldpckit.formats.frames import raw
from ldpckit.formats.frames.reading import Frames
from ldpckit.formats.frames.source import STANDARD_STREAM
from ldpckit.formats.text.lines import format_bits

Write = Callable[[NDArray[Any]], None]

OUTPUT_FORMATS = ("text", "csv", "tsv", "npy", "mat", *raw.TYPES)

_EXTENSIONS = {f".{name}": name for name in OUTPUT_FORMATS} | raw.EXTENSIONS | {".bin": "raw"}
# By the kind of NumPy's type: what it is, and the raw formats that hold it without loss.
_RAW_FOR = {
    "u": ("bits", ("raw", "int8", "int16", "uint8", "packed")),
    "f": ("LLRs", ("raw",)),
    "c": ("symbols", ("raw", "complex64", "cs8", "cu8", "cs16")),
}
_NOT_WRITTEN = (".npz", ".xlsx", ".xls", ".json", ".h5", ".gz", ".zip")
_SEPARATORS = {"text": " ", "csv": ",", "tsv": "\t"}
_BLOCK_BYTES = 1 << 24


@contextmanager
def _destination(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    if path == STANDARD_STREAM:
        yield sys.stdout.buffer
    else:
        with replacing(path) as file:
            yield file


def _send(file: IO[bytes], data: bytes, path: str | os.PathLike[str]) -> None:
    """Flushed, so that a pipe has its answer and a full disk is blamed on the right file."""
    try:
        file.write(data)
        file.flush()
    except OSError as error:
        name = "standard output" if path == STANDARD_STREAM else os.fspath(path)
        raise write_failure(name, error) from error


def named_format(path: str | os.PathLike[str], format: str | None) -> str:
    """The format in which frames go to this path."""
    return format or _EXTENSIONS.get(Path(path).suffix.lower(), "text")


def holds_symbols(format: str) -> bool:
    """Whether symbols can be written in this format."""
    return format not in raw.TYPES or format in _RAW_FOR["c"][1]


def _format_of(path: str | os.PathLike[str], format: str | None, dtype: np.dtype[Any]) -> str:
    suffix = Path(path).suffix.lower()
    if format is None and suffix in _NOT_WRITTEN:
        raise LdpcError(f"frames can't be written as {suffix}. Use .npy, .mat, .f32, .csv or .txt.")
    if format not in (None, *OUTPUT_FORMATS):
        raise unknown("output format", format, OUTPUT_FORMATS)
    what, fitting = _RAW_FOR[dtype.kind]
    if format is None and dtype.kind != "c" and _EXTENSIONS.get(suffix) in raw.INTEGER_IQ:
        warnings.warn(f"{suffix} is for I/Q, so these {what} are written as text.", stacklevel=2)
        return "text"
    format = named_format(path, format)
    if format in raw.TYPES and format not in fitting:
        raise LdpcError(
            f"{what} can't be written as {format}. Use .npy, .mat or text, or --output-format "
            f"{' or '.join(fitting)}."
        )
    return format


@contextmanager
def frame_writer(
    path: str | os.PathLike[str],
    format: str | None,
    *,
    name: str,
    width: int,
    dtype: DTypeLike,
    like: Frames | None = None,
) -> Iterator[Write]:
    """A function that writes batches: of bits, LLRs or symbols, as uint8, float32 or complex64.

    An array file takes its axes from the input `like`. `name` is that of a .mat file's variable.
    """
    dtype = np.dtype(dtype)
    format = _format_of(path, format, dtype)
    with _destination(path) as file:
        if format in ("npy", "mat"):
            with _array_writer(file, path, format, name, width, dtype, like) as write:
                yield write
        elif format in raw.TYPES:
            yield lambda batch: _send(file, raw.as_bytes(batch, format), path)
        else:
            yield lambda batch: _send(file, _as_text(batch, _SEPARATORS[format]), path)


def _as_text(batch: NDArray[Any], separator: str) -> bytes:
    if batch.dtype == np.uint8:
        return format_bits(batch, separator.strip(" "))
    if batch.dtype.kind == "c":
        batch = np.ascontiguousarray(batch).view(batch.real.dtype)
    # Nine digits bring every float32 back exactly.
    line = (separator.join(["%.9g"] * batch.shape[1]) + "\n").encode()
    return b"".join(line % tuple(frame.tolist()) for frame in batch)


@contextmanager
def _array_writer(
    file: IO[bytes],
    path: str | os.PathLike[str],
    format: str,
    name: str,
    width: int,
    dtype: np.dtype[Any],
    like: Frames | None,
) -> Iterator[Write]:
    in_columns = like is not None and like.in_columns
    count = 0

    def header() -> bytes:
        if format == "mat":
            return mat.header(name, (width, count) if in_columns else (count, width), dtype)
        leading = like.leading if like else None
        if leading is None or math.prod(leading) != count:
            leading = (count,)
        return npy.header((*leading, width), dtype)

    with ExitStack() as stack:
        # The header comes first but is known last, which a pipe doesn't allow.
        direct = path != STANDARD_STREAM and file.seekable()
        target = file if direct else stack.enter_context(tempfile.TemporaryFile())
        # MATLAB stores the real parts before the imaginary ones, and each column by column.
        parts: list[Callable[[NDArray[Any]], NDArray[Any]]]
        parts = [np.real, np.imag] if format == "mat" and dtype.kind == "c" else [np.asarray]
        places = [
            stack.enter_context(tempfile.TemporaryFile()) if format == "mat" else target
            for _ in parts
        ]
        target.write(header())

        def write(batch: NDArray[Any]) -> None:
            nonlocal count
            count += len(batch)
            header()  # Refuses more than the format holds.
            for part, place in zip(parts, places, strict=True):
                _send(place, part(batch.astype(dtype, copy=False)).tobytes(), path)

        yield write
        if format == "mat":
            _write_mat_parts(places, target, (count, width), dtype, in_columns)
        target.seek(0)
        target.write(header())
        if not direct:
            target.seek(0)
            shutil.copyfileobj(target, file)


def _write_mat_parts(
    parts: list[IO[bytes]],
    target: IO[bytes],
    shape: tuple[int, int],
    dtype: np.dtype[Any],
    in_columns: bool,
) -> None:
    for number, part in enumerate(parts):
        if number:
            target.write(mat.imaginary_header(shape, dtype))
        part.seek(0)
        if in_columns:
            shutil.copyfileobj(part, target)
        else:
            _write_transposed(part, target, shape, np.empty(0, dtype).real.dtype)
    target.write(bytes(-target.tell() % 8))


def _write_transposed(
    source: IO[bytes], target: IO[bytes], shape: tuple[int, int], dtype: np.dtype[Any]
) -> None:
    start = target.tell()
    count, width = shape
    step = max(1, _BLOCK_BYTES // (width * dtype.itemsize))
    for first in range(0, count, step):
        block = np.frombuffer(source.read(step * width * dtype.itemsize), dtype).reshape(-1, width)
        for position, column in enumerate(block.T):
            target.seek(start + (position * count + first) * dtype.itemsize)
            target.write(column.tobytes())


@contextmanager
def report_writer(
    path: str | os.PathLike[str], names: Sequence[str]
) -> Iterator[Callable[[Sequence[Sequence[object]]], None]]:
    """A function that takes a batch of each named column, and writes it as CSV, numbered."""
    count = 0
    with _destination(path) as file:

        def write(columns: Sequence[Sequence[object]]) -> None:
            nonlocal count
            numbers = range(count, count + len(columns[0]))
            count = numbers.stop
            line = ",".join(["%s"] * (1 + len(names))) + "\n"
            rows = zip(numbers, *columns, strict=True)
            _send(file, "".join([line % row for row in rows]).encode(), path)

        _send(file, ",".join(["frame", *names]).encode() + b"\n", path)
        yield write
