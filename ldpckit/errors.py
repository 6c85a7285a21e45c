"""The one exception that ldpckit raises, and help with wording it."""

import difflib
from collections.abc import Hashable, Iterable
from numbers import Integral, Real


class LdpcError(ValueError):
    """A refusal. The message says what is wrong, where, and what to do."""


class UnknownName(LdpcError, LookupError):
    """The refusal of a name that isn't among the choices."""


def unknown(kind: str, name: object, known: Iterable[str]) -> LdpcError:
    """The error for a name that isn't among `known`, with the nearest match."""
    choices = sorted(known)
    message = f"unknown {kind} {name!r}."
    if nearest := difflib.get_close_matches(str(name).lower(), choices, n=1, cutoff=0.5):
        message += f" Did you mean {nearest[0]!r}?"
    if 0 < len(choices) <= 20:
        message += f" Choose from: {', '.join(choices)}."
    return UnknownName(message)


def whole_number(name: str, value: object, low: int, high: int | None = None) -> int:
    """`value` as an int from `low` to `high`, or a refusal that names it. 1e6 counts as whole."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, Integral) or isinstance(value, bool):
        raise LdpcError(f"{name} must be a whole number, not {value!r}.")
    number = int(value)
    if number < low or (high is not None and number > high):
        allowed = f"at least {low}" if high is None else f"from {low} to {high}"
        raise LdpcError(f"{name} must be {allowed}, not {number}.")
    return number


def real_number(name: str, value: object, low: float, high: float) -> float:
    """`value` as a float from `low` to `high`, or a refusal that names it."""
    if isinstance(value, Real) and not isinstance(value, bool) and low <= float(value) <= high:
        return float(value)
    raise LdpcError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")


def true_or_false(name: str, value: object) -> bool:
    """`value` as a bool, or a refusal that names it."""
    if not isinstance(value, Hashable) or value not in (True, False):
        raise LdpcError(f"{name} must be true or false, not {value!r}.")
    return bool(value)
