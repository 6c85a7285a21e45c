"""A named rule or decoder factory, and what it declares about itself."""

import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from ldpckit.errors import LdpcError

Kind = Literal["rule", "decoder"]
REQUIRED = inspect.Parameter.empty


@dataclass(frozen=True)
class Algorithm:
    """What a hook gave for one name."""

    name: str
    kind: Kind
    function: Callable[..., Any]
    package: str
    version: str | None  # None for a plugin that was registered rather than installed
    stands_for: str | None = None  # for a short name: the algo that it is short for

    @property
    def help(self) -> str:
        if self.stands_for:
            return f"Short for {self.stands_for}, with the same options."
        return inspect.getdoc(self.function) or ""

    @property
    def options(self) -> dict[str, Any]:
        """The options that it declares, with their defaults or `REQUIRED`."""
        return keywords_of(self.function)

    def __str__(self) -> str:
        return f"the {self.kind} {self.name!r} of {self.package}"

    @contextmanager
    def answering_for_faults(self) -> Iterator[None]:
        """Whatever goes wrong in the block is reported as this algorithm's fault."""
        try:
            yield
        except (LdpcError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise LdpcError(f"{self} failed: {type(error).__name__}: {error}") from error


def parameters_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """Its parameters. Their annotations may name what only a type checker imports."""
    unevaluated: dict[str, Any] = {}
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        unevaluated["annotation_format"] = Format.FORWARDREF
    return list(inspect.signature(function, **unevaluated).parameters.values())


def keywords_of(function: Callable[..., Any]) -> dict[str, Any]:
    """The named parameters after the first, with their defaults."""
    parameters = parameters_of(function)[1:]
    named = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    return {p.name: p.default for p in parameters if p.kind in named}


def takes_any_keyword(function: Callable[..., Any]) -> bool:
    """Whether it has a `**options`."""
    return any(p.kind is p.VAR_KEYWORD for p in parameters_of(function))
