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

    def repeats_of(self, key: str, levels: int, columns: int) -> Repeats:
        """What earlier runs finished of a curve with so many levels, and columns of H."""
        repeats = dict(self._curves[key][1]) if key in self._curves else {}
        with reading(self._path):
            for number, readings in repeats.items():
                last = max((max(each) for it in readings for each, _ in it.sets), default=0)
                if len(readings) != levels or last >= columns:
                    raise _damaged(f"repeat {number} doesn't fit its levels or its code")
        return repeats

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
    try:
        if (version := _whole(content["version"], 1)) > VERSION:
            raise LdpcError(
                f"this ldpckit reads files of estimates of version {VERSION}, and this one has "
                f"{version}. Upgrade ldpckit."
            )
        return {
            _text(curve["key"]): (
                [_estimate(it) for it in curve["estimates"]],
                {
                    _whole(int(number)): [_reading(it) for it in readings]
                    for number, readings in curve["repeats"].items()
                },
            )
            for curve in content["curves"]
        }
    except LdpcError:
        raise
    except KeyError as error:
        raise _damaged(f"the entry {error} is missing") from None
    except (TypeError, ValueError, AttributeError) as error:
        raise _damaged(str(error)) from None


def _damaged(cause: str) -> LdpcError:
    return LdpcError(f"this file of estimates is damaged: {cause:.100}. Name another file.")


def _estimate(record: Mapping[str, Any]) -> Estimate:
    fer, (low, high) = _rate(record["fer"]), map(_rate, record["fer_interval"])
    if not low <= fer <= high:
        raise ValueError(f"the rate {fer} lies outside its interval")
    sets = [
        TrappingSet(_columns(it["columns"]), _whole(it["b"]), _rate(it["share"]))
        for it in record["sets"]
    ]
    given = record["setup"]
    texts = {name: _text(given[name]) for name in ("digest", "code", "matrix", "settings")}
    n, k, seed = _whole(given["n"], 1), _whole(given["k"]), _whole(given["seed"], 0, math.inf)
    setup = Setup(n=n, k=k, seed=seed, **texts)
    algo, channel = _text(record["algo"]), channel_from_name(_text(record["channel"]))
    method, repeats = _text(record["method"]), _whole(record["repeats"])
    return Estimate(algo, channel, fer, (low, high), sets, method, repeats, setup)


def _reading(record: Mapping[str, Any]) -> Reading:
    if not isinstance(record["is_bound"], bool):
        raise ValueError(f"{record['is_bound']!r:.40} is neither true nor false")
    return Reading(
        _rate(record["rate"]),
        _whole(record["frames"]),
        record["is_bound"],
        _rate(record["sampled_rate"]),
        _rate(record["splitting_rate"]),
        [(_columns(columns), _rate(rate)) for columns, rate in record["sets"]],
    )


def _rate(value: Any) -> float:
    if type(value) not in (int, float) or not 0 <= value <= 1:
        raise ValueError(f"{value!r:.40} is no rate")
    return float(value)


def _whole(value: Any, least: int = 0, most: float = 2**53) -> int:
    if type(value) not in (int, float) or not least <= value <= most or value % 1 != 0:
        raise ValueError(f"{value!r:.40} is no whole number in the range of its entry")
    return int(value)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{value!r:.40} is no text")
    return value


def _columns(values: Any) -> Columns:
    if not values:
        raise ValueError("a set has no columns")
    return tuple(map(_whole, values))
