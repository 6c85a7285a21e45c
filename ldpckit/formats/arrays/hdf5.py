"""The values of an HDF5 dataset, in bounded memory.

HDF5 believes a chunk's size: a short one crashes it or shows stray memory, and a long one expands
without bound. It also takes kilobytes for each chunk, written or not, and loads a plugin for an
unknown filter. So it only finds the chunks, and they are decoded here.
"""

import importlib
import math
import struct
import zlib
from array import array
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats.binary import PIECE
from ldpckit.formats.limits import MAX_ARRAY_BYTES, check_array_bytes

_DEFLATE, _SHUFFLE, _FLETCHER32 = 1, 2, 3
_LARGEST_BAND = MAX_ARRAY_BYTES // 2


def slabs(dataset: Any) -> Iterator[NDArray[Any]]:
    """The array, some rows at a time. Damage may raise any exception."""
    row_bytes = math.prod(dataset.shape[1:]) * dataset.dtype.itemsize
    check_array_bytes(row_bytes)
    step = max(1, PIECE // row_bytes)
    if dataset.chunks is not None:
        # Whole chunks where they fit, so that each is expanded once.
        height = -(-step // dataset.chunks[0]) * dataset.chunks[0]
        bands = _bands(dataset, min(height, max(1, _LARGEST_BAND // row_bytes)))
    elif dataset.id.get_storage_size() not in (0, dataset.nbytes):
        raise ValueError("an array's bytes don't fit its shape")
    else:
        bands = [dataset if dataset.shape else np.atleast_1d(dataset[()])]
    for band in bands:
        yield from (band[at : at + step] for at in range(0, len(band), step))


def _bands(dataset: Any, height: int) -> Iterable[Any]:
    shape, chunk, dtype = dataset.shape, dataset.chunks, dataset.dtype
    check_array_bytes(size := math.prod(chunk) * dtype.itemsize)
    settings = dataset.id.get_create_plist()
    filters = [settings.get_filter(index)[0] for index in range(settings.get_nfilters())]
    usual_type = importlib.import_module("h5py.h5t").py_create(dtype)
    is_plain = dtype.itemsize == 1 or dataset.id.get_type() == usual_type
    if not (is_plain and {*filters} <= {_DEFLATE, _SHUFFLE, _FLETCHER32}):
        raise LdpcError("an array isn't stored or compressed as MATLAB does it. Save it with -v7.")
    listed = array("q")
    dataset.id.chunk_iter(lambda it: listed.extend((it.size, *it.chunk_offset)))
    table = np.array(listed).reshape(-1, 1 + len(shape))
    if not filters and (table[:, 0] != size).any():
        raise ValueError(f"a chunk doesn't have {size:,} bytes")
    # h5py's own buffer may be shorter than what HDF5 writes into it.
    check_array_bytes(longest := int(table[:, 0].max(initial=size)))
    buffer = np.empty(longest, np.uint8)
    corners = table[np.argsort(table[:, 1], kind="stable"), 1:]
    tops = corners[:, 0].copy()
    for top in range(0, shape[0], height):
        # MATLAB's chunks run down the first axis, and are copied fastest in that order.
        band = np.zeros(
            (min(height, shape[0] - top), *shape[1:]), dtype, "F" if chunk[0] > chunk[-1] else "C"
        )
        if any((fill := np.array(dataset.fillvalue, dtype)).tobytes()):
            band[...] = fill
        first, last = np.searchsorted(tops, [top - chunk[0] + 1, top + len(band)])
        for corner in map(tuple, corners[first:last].tolist()):
            skipped, data = dataset.id.read_direct_chunk(corner, out=buffer)
            data = _decoded(skipped, bytes(data), filters, size, dtype.itemsize)
            values = np.frombuffer(data, dtype).reshape(chunk)[max(0, top - corner[0]) :]
            starts = (max(0, corner[0] - top), *corner[1:])
            target = band[
                tuple(
                    slice(at, at + length) for at, length in zip(starts, values.shape, strict=True)
                )
            ]
            target[...] = values[tuple(map(slice, target.shape))]
        yield band


def _decoded(skipped: int, data: bytes, filters: list[int], size: int, width: int) -> bytes:
    """A chunk of `size` bytes, in values of `width`. A bit of `skipped` turns a filter off."""
    most = size + 4 * len(filters)
    for kind in reversed([kind for at, kind in enumerate(filters) if not skipped >> at & 1]):
        if kind == _DEFLATE:
            inflater = zlib.decompressobj()
            if len(data := inflater.decompress(data, most + 1)) > most:
                raise LdpcError(f"a chunk of an array is too large: it claims {size:,} bytes.")
            if not inflater.eof:
                raise ValueError("a chunk is cut short")
        elif kind == _SHUFFLE:
            whole = len(data) - len(data) % width
            data = (
                np.frombuffer(data, np.uint8, whole).reshape(width, -1).T.tobytes() + data[whole:]
            )
        else:
            data = _checked(data)
    if len(data) != size:
        raise ValueError(f"a chunk has {len(data):,} bytes, not {size:,}")
    return data


def _checked(data: bytes) -> bytes:
    """The data before its Fletcher checksum: two sums of big-endian words, modulo 2¹⁶ - 1."""
    body, (low, high) = data[:-4], struct.unpack("<2H", data[-4:].rjust(4))
    sums = np.cumsum(np.frombuffer(body + bytes(len(body) % 2), ">u2"), dtype=np.uint64) % 0xFFFF
    if not body or (sums[-1], sums.sum() % 0xFFFF) != (low % 0xFFFF, high % 0xFFFF):
        raise ValueError("a chunk's checksum is wrong")
    return body
