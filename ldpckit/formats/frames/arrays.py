"""Frames in the arrays of .npy, .npz and .mat files."""

import math
import os
import warnings
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from ldpckit.errors import LdpcError
from ldpckit.formats.arrays import mat, npz
from ldpckit.formats.binary import StoredArray
from ldpckit.formats.frames.batches import FrameArray, Framer
from ldpckit.formats.frames.source import FrameFile
from ldpckit.formats.limits import MAX_ARRAY_BYTES
from ldpckit.formats.stored import choose_array

Shapes = dict[str, tuple[int, ...]]

_MOST_EXPANSION = 100


class ArrayFrames(NamedTuple):
    """An array's frames, and how they lay in it."""

    batches: Iterator[FrameArray]
    leading: tuple[int, ...]
    in_columns: bool


def choose(file: IO[bytes], format: str, source: FrameFile, framer: Framer) -> StoredArray:
    """The array of a .mat or .npz that holds the frames."""
    stored_bytes = file.seek(0, os.SEEK_END)
    container = mat.open_workspace if format == "mat" else npz.Archive
    real, arrays = container(file).shapes, container(file, allow_complex=True)
    likely = _likely(arrays.shapes, real, framer)
    if source.usual_variable in likely:
        likely = [source.usual_variable]
    name = choose_array(arrays.shapes, source.variable, likely, source.variable_option)
    array = arrays.open(name)
    expanded = array.size * array.stored_as.itemsize
    if expanded > max(MAX_ARRAY_BYTES, _MOST_EXPANSION * stored_bytes):
        raise LdpcError(
            f"{name!r} is too large: {stored_bytes:,} bytes would expand to {expanded:,}. "
            "If that is right, save it without compression."
        )
    return array


def _likely(shapes: Shapes, real: Shapes, framer: Framer) -> list[str]:
    fitting = [name for name in shapes if _may_hold_frames(shapes[name], framer.width)]
    complex_ = [name for name in shapes if name not in real]
    if framer.of_symbols:
        return [name for name in fitting if name in complex_] or complex_ or fitting or list(real)
    # If only complex arrays are left, any one of them leads to the right refusal.
    return [name for name in fitting if name in real] or complex_[:1] or list(real)


def _may_hold_frames(shape: tuple[int, ...], width: int) -> bool:
    size = math.prod(shape)
    return width in shape or (size in shape and size > 0 and size % width == 0)


def read(array: StoredArray, source: FrameFile, framer: Framer, *, matlab: bool) -> ArrayFrames:
    """The frames of an array, along whichever axis they lie."""
    shape, width, in_columns = array.shape, framer.width, source.frames_in == "columns"
    if source.frames_in is None and matlab and len(shape) == 2 and shape[0] == width:
        if shape[1] == width > 1:
            raise LdpcError(
                f"the array is {width} by {width}, so a {framer.what} could be a row or a "
                "column. Say which with --frames-in rows or --frames-in columns."
            )
        in_columns = True
    leading: tuple[int, ...]
    if in_columns and len(shape) == 2 and shape[0] == width:
        leading, contiguous = shape[1:], array.column_major
    elif not in_columns and shape[-1:] == (width,):
        leading, contiguous = shape[:-1], not array.column_major
    elif len(shape) <= 2 and array.size in shape and array.size % width == 0 and array.size:
        leading, contiguous = (array.size // width,), True
        if array.size > width:
            warnings.warn(
                f"{source.name}: its one vector of {array.size} values is read as "
                f"{array.size // width} {framer.what}s of {width}.",
                stacklevel=2,
            )
    else:
        raise framer.wrong_shape(shape)
    return ArrayFrames(_batches(array, framer, contiguous), leading, in_columns)


def _batches(array: StoredArray, framer: Framer, contiguous: bool) -> Iterator[FrameArray]:
    if contiguous or array.size <= framer.width:
        return framer.regrouped(array.pieces(framer.piece))
    if len(array.shape) > 2:
        whole = array.load().ravel()
        return framer.regrouped(np.array_split(whole, 1 + whole.nbytes // framer.piece))
    return framer.transposed(array.pieces(framer.piece), array.dtype)
