"""Weights files: a JSON object with a weight for each check of one code, or with whole tables."""

import json
import os
import re
from typing import Any, Generic, NamedTuple, TypeGuard, TypeVar

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats.binary import reading
from ldpckit.formats.text.encoding import decode_text

FORMAT = "ldpckit-weights"
MOST_BYTES = 1 << 28

WeightArray = NDArray[np.float64]
_Weights = TypeVar("_Weights")


class ReweightingArrays(NamedTuple):
    """What version 2 holds. Version 1 holds one row of weights."""

    weights: WeightArray
    scales: WeightArray
    damping: WeightArray


class StoredWeights(NamedTuple, Generic[_Weights]):
    """Weights, the fingerprint of their code, and a note on how they were fitted."""

    weights: _Weights
    fingerprint: str
    fitted_to: dict[str, Any]


def dump_weights(stored: StoredWeights[WeightArray | ReweightingArrays]) -> bytes:
    weights = stored.weights
    tables = weights._asdict() if isinstance(weights, ReweightingArrays) else {"weights": weights}
    content = {
        "format": FORMAT,
        "version": 2 if isinstance(weights, ReweightingArrays) else 1,
        "fingerprint": stored.fingerprint,
        "fitted_to": stored.fitted_to,
        **{name: table.tolist() for name, table in tables.items()},
    }
    try:
        data = json.dumps(content, indent=1, allow_nan=False).encode() + b"\n"
    except (TypeError, ValueError) as error:
        raise LdpcError(f"fitted_to must hold only what JSON can: {error}.") from None
    _check_size(data)
    return data


def parse_weights(data: bytes) -> StoredWeights[WeightArray | ReweightingArrays]:
    _check_size(data)
    not_ours = "this is no weights file from `ldpckit tune` or `write_weights`"
    try:
        content = json.loads(decode_text(data))
    except (ValueError, RecursionError) as error:
        raise LdpcError(f"{not_ours}, or it is damaged: {error}.") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise LdpcError(f'{not_ours}: it lacks "format": "{FORMAT}".')
    version, fingerprint, note = map(content.get, ("version", "fingerprint", "fitted_to"))
    weights: WeightArray | ReweightingArrays
    if version == 1:
        if not _is_row(content.get("weights")):
            raise LdpcError('"weights" must be a list of numbers.')
        if "scales" in content or "damping" in content:
            raise LdpcError('"scales" and "damping" need "version": 2.')
        weights = _table("weights", content["weights"])
    elif version == 2:
        weights = ReweightingArrays(
            *(_table(name, content.get(name)) for name in ReweightingArrays._fields)
        )
    elif _is_number(version) and version > 2:
        raise LdpcError(
            f"this ldpckit reads weights files of versions 1 and 2, and this one has "
            f"{version!r:.20}. Upgrade ldpckit."
        )
    else:
        raise LdpcError(f'"version" must be the number 1 or 2, not {version!r:.20}.')
    if not isinstance(fingerprint, str):
        raise LdpcError('the "fingerprint" of the code is missing.')
    return StoredWeights(weights, fingerprint, note if isinstance(note, dict) else {})


def is_json_file(path: str) -> bool:
    """Whether it starts as a JSON object does. A pipe isn't looked into, which would empty it."""
    if not os.path.isfile(expanded := os.path.expanduser(path)):
        return False
    with reading(path), open(expanded, "rb") as file:
        return re.match(r'\s*\{\s*"', decode_text(file.read(4096))) is not None


def _check_size(data: bytes) -> None:
    if len(data) > MOST_BYTES:
        raise LdpcError(f"a weights file may have {MOST_BYTES:,} bytes, and this one has more.")


def _is_number(given: object) -> TypeGuard[float]:
    return type(given) in (int, float)


def _is_row(given: object) -> bool:
    return isinstance(given, list) and all(map(_is_number, given))


def _table(name: str, given: Any) -> WeightArray:
    if given is None:
        raise LdpcError(f'"{name}" is missing. Version 2 needs "weights", "scales" and "damping".')
    if not (_is_number(given) or _is_row(given)):
        if not (isinstance(given, list) and all(map(_is_row, given))):
            raise LdpcError(f'"{name}" must be a number, a list of numbers, or a list of those.')
        if len(lengths := sorted({*map(len, given)})) > 1:
            raise LdpcError(
                f'the rows of "{name}" must be of one length, not {lengths[0]} to {lengths[-1]}.'
            )
    try:
        table = np.array(given, np.float64)
    except OverflowError:
        raise LdpcError(f'"{name}" must be finite, and one is too large for that.') from None
    for at in np.argwhere(~np.isfinite(np.atleast_1d(table))):
        raise LdpcError(
            f'"{name}" must be finite, not {table[*at[: table.ndim]]} at {at.tolist()}.'
        )
    return table
