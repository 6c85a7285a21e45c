"""Channels as text: in results files, in seeds and on the command line."""

import inspect
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from decimal import Decimal, InvalidOperation
from functools import cached_property
from typing import Any

from ldpckit.decoding.algorithm import parameters_of
from ldpckit.errors import LdpcError, unknown
from ldpckit.link.channels import AWGN, BEC, BPSK, BSC, Level, Rayleigh
from ldpckit.link.modulation import Modulation, bits_by_name

_BY_NAME: dict[str, type] = {kind.__name__.lower(): kind for kind in (AWGN, Rayleigh, BSC, BEC)}
_DISCRETE = (BSC, BEC)
_BUILT_IN = re.compile(r"(\w+)\((ebn0_db|esn0_db|p)=([^,]+)(?:, modulation='([^']+)')?\)")
# A user's dataclass that extends AWGN shows these, and keeps the name that it had without them.
_DEFAULTS = f", esn0_db=None, modulation={BPSK!r}"
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_ABRIDGED_ARRAY = re.compile(r"array\(.*\.\.\.", re.DOTALL)
_MOST_LEVELS = 1000


@dataclass(frozen=True)
class NamedChannel:
    """Stands, in a point read from a file, for a user's own channel or constellation."""

    text: str

    def __repr__(self) -> str:
        return self.text

    @cached_property
    def _level(self) -> Level | None:
        return _parsed(self.text)


def level_of(channel: Any) -> Level | None:
    """The parameters of a built-in channel, or None for a user's own."""
    is_known = type(channel) in (*_BY_NAME.values(), NamedChannel)
    return channel._level if is_known else None


def _parsed(name: str) -> Level | None:
    match = _BUILT_IN.fullmatch(name)
    if not match or not (kind := _BY_NAME.get(match[1].lower())):
        return None
    modulation = BPSK.name if kind in _DISCRETE else match[4] or BPSK.name
    if (kind in _DISCRETE) == (match[2] == "p") and bits_by_name(modulation):
        with suppress(ValueError):
            value = getattr(kind(**{match[2]: float(match[3])}), match[2])
            level = Level(kind.__name__, match[2], value, modulation)
            if str(level) == name:
                return level
    return None


def channel_name(channel: object) -> str:
    """The text by which a channel is known.

    >>> channel_name(AWGN(3))
    'AWGN(ebn0_db=3.0)'
    """
    name = _own_name(channel)
    unshown = "".join(f", {key}={value!r}" for key, value in _unshown(channel).items())
    return f"{name[:-1]}{unshown})".replace("(, ", "(", 1) if unshown else name


def _own_name(channel: object) -> str:
    return repr(channel).strip().replace(_DEFAULTS, "")


def _unshown(channel: Any) -> dict[str, object]:
    """The parameters that a repr leaves out, unless the channel's author wrote that repr."""
    kind = type(channel)
    if kind in _BY_NAME.values() or not is_dataclass(kind):
        return {}
    is_ours = kind.__repr__ in (AWGN.__repr__, BSC.__repr__)
    if not is_ours and _origin(kind.__repr__) != _origin(BSC.__repr__):
        return {}
    writer: Any = next(base for base in kind.__mro__ if "__repr__" in vars(base))
    shown = {field.name for field in fields(writer) if field.repr}
    state: Any = object.__getstate__(channel) or {}
    held = {
        key.lstrip("_"): value
        for part in (state if isinstance(state, tuple) else [state])  # With slots it has two.
        for key, value in (part or {}).items()
        if key not in shown and not isinstance(getattr(kind, key, None), cached_property)
    }
    taken = [it.name for it in parameters_of(kind.__init__)[1:] if it.name not in shown]
    # Where the constructor's parameters are all kept, the other attributes follow from them.
    if all(name in held for name in taken) and (taken or not is_ours):
        return {name: held[name] for name in taken}
    return held


def _origin(method: Any) -> object:
    code = getattr(inspect.unwrap(method), "__code__", None)
    return code and code.co_qualname


def seed_name(channel: object) -> str:
    """What seeds the channel: its repr, without what changes from run to run."""
    return _ADDRESS.sub("", _own_name(channel))


def name_is_faithful(channel: object) -> bool:
    """Whether the name may be trusted to mean this channel, and no other, in a later run."""
    name = channel_name(channel)
    return bool(name) and not (_ADDRESS.search(name) or _ABRIDGED_ARRAY.search(name))


def channel_from_name(name: str) -> object:
    """The built-in channel of this name, or a stand-in for a user's own."""
    if level := _parsed(name):
        rest = {} if level.parameter == "p" else {"modulation": level.modulation}
        with suppress(LdpcError):  # A user's own points aren't in the name.
            return _BY_NAME[level.family.lower()](**{level.parameter: level.value}, **rest)
    return NamedChannel(name)


def channel_sweep(
    family: str,
    *,
    ebn0: Iterable[str],
    p: Iterable[str],
    esn0: Iterable[str] = (),
    modulation: str | None = None,
) -> list[Any]:
    """The channels that `--channel`, `--ebn0`, `--p`, `--esn0` and `--modulation` ask for.

    >>> [channel.p for channel in channel_sweep("bsc", ebn0=[], p=["0.01,0.1:0.3:0.1"])]
    [0.01, 0.1, 0.2, 0.3]
    """
    if family.lower() not in _BY_NAME:
        raise unknown("channel", family, _BY_NAME)
    kind = _BY_NAME[family.lower()]
    if kind in _DISCRETE:
        if esn0 or modulation is not None:
            raise LdpcError(f"--channel {family} sends bits: it takes no --modulation or --esn0.")
        if ebn0 or not p:
            raise LdpcError(f"--channel {family} takes --p, such as --p 0.02,0.05, and no --ebn0.")
        return [kind(value) for value in _listed("--p", p)]
    if p:
        raise LdpcError(f"--channel {family} takes --ebn0. For --p, add --channel bsc or bec.")
    if ebn0 and esn0:
        raise LdpcError("give --ebn0 or --esn0, not both.")
    chosen = BPSK if modulation is None else Modulation(modulation)
    if esn0:
        return [kind(esn0_db=value, modulation=chosen) for value in _listed("--esn0", esn0)]
    if not ebn0 and chosen.bits_per_symbol > 2:
        raise LdpcError(f"--modulation {modulation} needs --ebn0 or --esn0, such as --esn0 8:12:1.")
    return [kind(value, modulation=chosen) for value in _listed("--ebn0", ebn0 or ["1:3:0.5"])]


def _listed(flag: str, texts: Iterable[str]) -> list[float]:
    items = [item for text in texts for item in re.split(r"[,\s]+", text.strip(", "))]
    return list(dict.fromkeys(value for item in items for value in _levels(flag, item)))


def _levels(flag: str, text: str) -> list[float]:
    # Decimal, so that the 1.3 of a range is the 1.3 that a user types, and shares its row.
    try:
        numbers = [Decimal(part) for part in text.replace("\N{MINUS SIGN}", "-").split(":")]
    except InvalidOperation:
        numbers = []
    if len(numbers) not in (1, 3) or not all(
        number.is_finite() and abs(number.adjusted()) < 100 for number in numbers
    ):
        raise LdpcError(f"{flag} takes a list such as 1,2,2.5 or start:stop:step, not {text!r}.")
    if len(numbers) == 1:
        return [float(numbers[0])]
    start, stop, step = numbers
    if step == 0 or (start != stop and (stop - start) / step < 1):
        raise LdpcError(
            f"{flag} {text}: a step of {step} doesn't lead from {start} to {stop}. "
            "The order is start:stop:step."
        )
    count = int((stop - start) / step) + 1
    if count > _MOST_LEVELS:
        raise LdpcError(f"{flag} {text} has more than {_MOST_LEVELS} points. Take a larger step.")
    return [float(start + index * step) for index in range(count)]
