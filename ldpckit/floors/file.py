"""The file of `error_floor`: JSON with each curve's estimates, and the repeats behind them."""

import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ldpckit.errors import LdpcError
from ldpckit.floors.estimate import Estimate
from ldpckit.floors.repeat import Reading
from ldpckit.formats.atomic import check_writable, replacing
from ldpckit.formats.binary import reading
from ldpckit.formats.text.encoding import decode_text
from ldpckit.formats.weights import is_json_file
from ldpckit.link.channel_names import channel_from_name, channel_name
from ldpckit.simulation.results.file import FilePath, checked_path
from ldpckit.simulation.results.lock import sole_writer
from ldpckit.simulation.results.point import Setup
from ldpckit.trapping.sets import Columns, TrappingSet

FORMAT, VERSION = "ldpckit-floor", 1

Repeats = dict[int, list[Reading]]  # By number, a reading for each level.

_WHAT = "a file of estimates"
_MOST_BYTES = 2**28


class FloorFile:
    """A file of estimates. It may hold many curves, each under a key that says all about it."""

    def __init__(self, path: str, must_exist: bool = False) -> None:
        self._path = path
        self._curves: dict[str, tuple[list[Estimate], Repeats]] = {}
        if must_exist or (os.path.exists(path) and os.path.getsize(path)):
            with reading(path), open(path, "rb") as file:
                self._curves = _parse(file.read(_MOST_BYTES + 1))

    @property
    def estimates(self) -> list[Estimate]:
        """Those of every curve."""
        return [it for estimates, _ in self._curves.values() for it in estimates]

    def repeats_of(self, key: str) -> Repeats:
        """What earlier runs finished of a curve."""
        return dict(self._curves[key][1]) if key in self._curves else {}

    def save(self, key: str, estimates: list[Estimate], repeats: Repeats) -> None:
        """Replace one curve, and write the file."""
        self._curves[key] = estimates, dict(repeats)
        curves = [_dumped(key, *curve) for key, curve in self._curves.items()]
        content = {"format": FORMAT, "version": VERSION, "curves": curves}
        with replacing(self._path) as file:
            file.write(json.dumps(content, allow_nan=False).encode() + b"\n")


@contextmanager
def continuing(path: FilePath) -> Iterator[FloorFile]:
    """Open a file of estimates, new or old, to add to it."""
    path = checked_path(path, _WHAT)
    if path.lower().endswith(".csv"):
        raise LdpcError(f"estimates are kept as JSON: name the file .json, not {path}.")
    if os.path.exists(path) and not os.path.isfile(path):
        raise LdpcError(f"cannot write estimates to {path}: it is not an ordinary file.")
    check_writable(path)
    with sole_writer(path):
        yield FloorFile(path)


def read_estimates(path: FilePath) -> list[Estimate]:
    """The estimates of a file, in its order."""
    return FloorFile(checked_path(path, _WHAT), must_exist=True).estimates


def holds_estimates(path: FilePath) -> bool:
    """Whether the file starts as JSON does, which a results file never can."""
    return is_json_file(checked_path(path))


def record_of(estimate: Estimate) -> dict[str, Any]:
    """An estimate as plain values."""
    return {
        "algo": estimate.algo,
        "channel": channel_name(estimate.channel),
        "fer": estimate.fer,
        "fer_interval": estimate.fer_interval,
        "method": estimate._method,
        "repeats": estimate._repeats,
        "sets": [
            {"a": it.a, "b": it.b, "share": it.share, "columns": it.columns} for it in estimate.sets
        ],
        "setup": estimate._setup._asdict(),
    }


def _dumped(key: str, estimates: Sequence[Estimate], repeats: Repeats) -> dict[str, Any]:
    return {
        "key": key,
        "estimates": [record_of(it) for it in estimates],
        "repeats": {str(n): [it._asdict() for it in repeats[n]] for n in sorted(repeats)},
    }


def _parse(data: bytes) -> dict[str, tuple[list[Estimate], Repeats]]:
    not_ours = "this is no file of estimates from `ldpckit floor`"
    if len(data) > _MOST_BYTES:
        raise LdpcError(f"{not_ours}: it is over 256 MB.")
    try:
        content = json.loads(decode_text(data))
    except (ValueError, RecursionError):
        raise LdpcError(f"{not_ours}, or it is damaged. Name another file.") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise LdpcError(f"{not_ours}. Name another file.")
    if content.get("version") != VERSION:
        raise LdpcError(
            f"this ldpckit reads files of estimates of version {VERSION}, and this one has "
            f"{content.get('version')!r:.20}. Upgrade ldpckit."
        )
    try:
        return {
            str(curve["key"]): (
                [_estimate(it) for it in curve["estimates"]],
                {int(n): [_reading(it) for it in each] for n, each in curve["repeats"].items()},
            )
            for curve in content["curves"]
        }
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise LdpcError(
            f"this file of estimates is damaged ({type(error).__name__}: {error!s:.80}). "
            "Name another file."
        ) from None


def _estimate(record: Mapping[str, Any]) -> Estimate:
    low, high = map(_rate, record["fer_interval"])
    sets = [
        TrappingSet(_columns(it["columns"]), int(it["b"]), _rate(it["share"]))
        for it in record["sets"]
    ]
    setup = Setup(*(kind(record["setup"][name]) for name, kind in Setup.__annotations__.items()))
    channel, fer = channel_from_name(record["channel"]), _rate(record["fer"])
    method, repeats = str(record["method"]), int(record["repeats"])
    return Estimate(str(record["algo"]), channel, fer, (low, high), sets, method, repeats, setup)


def _reading(record: Mapping[str, Any]) -> Reading:
    return Reading(
        _rate(record["rate"]),
        int(record["frames"]),
        bool(record["is_bound"]),
        _rate(record["sampled_rate"]),
        _rate(record["splitting_rate"]),
        [(_columns(columns), _rate(rate)) for columns, rate in record["sets"]],
    )


def _rate(value: Any) -> float:
    if not 0 <= value < math.inf:
        raise ValueError(f"{value} is no rate")
    return float(value)


def _columns(values: Any) -> Columns:
    if not all(type(it) is int and it >= 0 for it in values):
        raise ValueError(f"{values} are no columns")
    return tuple(values)
