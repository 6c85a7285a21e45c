"""What follows `nr:` or `nr-tb:` in a name."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ldpckit.errors import LdpcError, unknown, whole_number
from ldpckit.formats.limits import MAX_COLUMNS

_NUMBER = "[0-9]{1,9}"
_DECIMAL = rf"(?:{_NUMBER}|[0-9]{{0,9}}\.[0-9]{{1,20}})"
_MOST_TRANSMISSIONS = 32
_MOST_LISTED = 10


class Name(NamedTuple):
    """The bits carried, each transmission's length and redundancy version, and other options."""

    k: int
    lengths: tuple[int, ...]
    versions: tuple[int, ...]
    options: dict[str, int]
    rate: Fraction | None = None

    def __str__(self) -> str:
        options = [f"{key}={value}" for key, value in sorted(self.options.items())]
        if any(self.versions):
            options.append(f"rv={'+'.join(map(str, self.versions))}")
        return f"{self.k}:{'+'.join(map(str, self.lengths))}:{','.join(options)}"


def parse(key: str, choices: Mapping[str, Sequence[int] | None], usage: str, letter: str) -> Name:
    """`choices` has each option's values where they are few. `letter` stands for the bits sent."""
    if not (match := re.fullmatch(rf"({_NUMBER}):({_NUMBER}(?:\+{_NUMBER})*)(?::(.*))?", key)):
        raise LdpcError(usage)
    texts: dict[str, str] = {}
    for option in filter(None, (match[3] or "").split(",")):
        name, _, text = option.partition("=")
        if name not in choices:
            raise unknown("option", name, choices)
        if "=" in text:
            raise LdpcError("put commas between the options, as in qm=4,rv=2.")
        if name in texts:
            raise LdpcError(f"{name} is given twice.")
        texts[name] = text

    lengths = tuple(whole_number(letter, int(n), 1, MAX_COLUMNS) for n in match[2].split("+"))
    versions = tuple(_value("rv", rv, choices["rv"]) for rv in texts.pop("rv", "0").split("+"))
    if len(lengths) == 1:
        lengths *= len(versions)
    elif len(versions) == 1:
        versions *= len(lengths)
    elif len(lengths) != len(versions):
        raise LdpcError(
            f"there are {len(lengths)} lengths and {len(versions)} redundancy versions. "
            "Give one of each for every transmission, or one for all."
        )
    whole_number("the number of transmissions", len(lengths), 1, _MOST_TRANSMISSIONS)
    whole_number(f"{letter}, over all transmissions,", sum(lengths), 1, MAX_COLUMNS)
    rate = _rate(texts.pop("rate")) if "rate" in texts else None
    options = {name: _value(name, text, choices[name]) for name, text in texts.items()}
    return Name(int(match[1]), lengths, versions, options, rate)


def _value(name: str, text: str, choices: Sequence[int] | None) -> int:
    if isinstance(choices, range) and len(choices) > _MOST_LISTED:
        # Identities are often written in hexadecimal.
        match = re.fullmatch(f"(0x[0-9a-f]{{1,8}})|{_NUMBER}", text)
        number = int(text, 16 if match[1] else 10) if match else text
        return whole_number(name, number, choices[0], choices[-1])
    if choices is None:
        return whole_number(name, int(text) if re.fullmatch(_NUMBER, text) else text, 1)
    if text not in (allowed := list(map(str, choices))):
        raise LdpcError(f"{name} must be one of {', '.join(allowed)}, not {text!r}.")
    return int(text)


def _rate(text: str) -> Fraction:
    if match := re.fullmatch(f"({_DECIMAL})(?:/({_DECIMAL}))?", text):
        above, below = Fraction(match[1]), Fraction(match[2] or 1)
        if 0 < above <= below:
            return above / below
    raise LdpcError(f"rate must be above 0 and at most 1, as 0.65 or 666/1024 are, not {text!r}.")
