"""Lets a command take several flags as one argument. Typer reads them from its signature."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import fields, is_dataclass
from inspect import Parameter, Signature, signature
from typing import Any

CommandFunction = Callable[..., None]


def with_groups_as_flags(command: CommandFunction) -> CommandFunction:
    """Where a parameter's type is a dataclass, each of its fields is a flag."""
    for name, parameter in signature(command).parameters.items():
        if isinstance(group := parameter.annotation, type) and is_dataclass(group):
            flags = [flag(it.name, it.type, it.default) for it in fields(group)]
            command = gathering(command, name, flags, group)
    return command


def gathering(
    command: CommandFunction, name: str, flags: list[Parameter], gather: Callable[..., object]
) -> CommandFunction:
    """The command with `flags` in place of its parameter `name`, which gets `gather` of them."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        values = {it.name: arguments.pop(it.name) for it in flags}
        command(**arguments, **{name: gather(**values)})

    own = signature(command).parameters.values()
    return declaring(run, (new for it in own for new in (flags if it.name == name else [it])))


def flag(name: str, annotation: Any, default: object = None) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def declaring(run: CommandFunction, parameters: Iterable[Parameter]) -> CommandFunction:
    """Have Typer see these parameters."""
    keywords = [it.replace(kind=it.KEYWORD_ONLY) for it in parameters]
    run.__dict__["__signature__"] = Signature(keywords)
    run.__annotations__ = {it.name: it.annotation for it in keywords}
    return run
