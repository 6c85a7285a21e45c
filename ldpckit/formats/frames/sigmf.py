"""The number type of a SigMF recording, from the metadata beside its samples."""

import json
import os
import re
from typing import Any

import numpy as np

from ldpckit.errors import LdpcError
from ldpckit.formats.binary import reading
from ldpckit.formats.frames.raw import Samples
from ldpckit.formats.text.encoding import decode_text

_DATA, _META = ".sigmf-data", ".sigmf-meta"
_DATATYPE = re.compile(r"([rc])(?:([iu])(8)(?:_[lb]e)?|([fiu])(16|32|64)_([lb])e)")
_MOST_BYTES = 1 << 26


def find(path: str | os.PathLike[str]) -> tuple[str, str | None]:
    """The file that holds the samples, and their metadata if there is any, from either."""
    path = os.fspath(path)
    stem, suffix = os.path.splitext(path)
    if suffix.lower() not in (_DATA, _META):
        return path, None
    data, meta = (stem + (it.upper() if suffix.isupper() else it) for it in (_DATA, _META))
    is_pair = suffix.lower() == _META or os.path.exists(os.path.expanduser(meta))
    return (data, meta) if is_pair else (path, None)


def read_samples(path: str) -> Samples:
    """What the metadata says of the samples."""
    with reading(path), open(os.path.expanduser(path), "rb") as file:
        if len(content := file.read(_MOST_BYTES + 1)) > _MOST_BYTES:
            raise LdpcError(f"it has over {_MOST_BYTES:,} bytes, too many for SigMF's metadata.")
        try:
            meta = json.loads(decode_text(content))
            fields, captures = meta["global"], meta.get("captures") or []
            extra = [fields.get("core:trailing_bytes"), fields.get("core:dataset")]
            extra += [capture.get("core:header_bytes") for capture in captures]
            datatype, channels = fields["core:datatype"], fields.get("core:num_channels", 1)
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise LdpcError(
                "it is damaged: SigMF's metadata is JSON, with core:datatype in its object "
                f"`global` ({error!r:.100}). Mend it, or give the {_DATA} with --input-format."
            ) from None
        if channels != 1:
            raise LdpcError(
                f"core:num_channels is {channels!r:.30}, and only one channel can be decoded. "
                "Combine the channels, or save one alone."
            )
        if any(extra):
            raise LdpcError(
                "its samples lie among other bytes, or in another file: it sets core:dataset, "
                f"core:header_bytes or core:trailing_bytes. Save them alone, as a {_DATA}."
            )
        return _samples(datatype)


def _samples(datatype: Any) -> Samples:
    match = _DATATYPE.fullmatch(datatype) if isinstance(datatype, str) else None
    if not match or match.group(4, 5) in (("f", "16"), ("i", "64"), ("u", "64")):
        raise LdpcError(
            f"core:datatype is {datatype!r:.30}, and none of SigMF's, such as cf32_le, ci16_le "
            "or cu8."
        )
    kind, size = match[2] or match[4], int(match[3] or match[5]) // 8
    dtype = np.dtype(f"{'>' if match[6] == 'b' else '<'}{kind}{size}")
    return Samples(dtype, are_pairs=match[1] == "c")
