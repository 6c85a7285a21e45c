"""What one command takes under some name, the others take under that name too."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, get_args

import typer
from typer.models import ArgumentInfo

from ldpckit.cli.flags.groups import declaring, flag
from ldpckit.errors import LdpcError

_SAME_FLAG = (("--output", "--out", "-o"), ("--workers", "--threads"))


def add_flag_synonyms(parameters: list[Any]) -> None:
    """Give a command's options their other names, unless it uses one for something else."""
    for names in _SAME_FLAG:
        owners = [parameter for parameter in parameters if {*parameter.opts} & {*names}]
        if len(owners) == 1:
            owners[0].opts = list(dict.fromkeys([*owners[0].opts, *names]))


def taking_code_either_way(command: Callable[..., None]) -> Callable[..., None]:
    """Let `--code CODE` stand for the argument CODE, and the reverse where there is no argument."""
    own = inspect.signature(command).parameters
    arguments = [
        name
        for name, parameter in own.items()
        if any(isinstance(it, ArgumentInfo) for it in get_args(parameter.annotation))
    ]
    if "code" not in own or arguments not in ([], ["code"]):
        return command
    other: Any = (
        typer.Option("--code", metavar="CODE", help="The same as the argument.")
        if arguments
        else typer.Argument(metavar="CODE", help="The same as --code.")
    )

    @functools.wraps(command)
    def run(*, context: Any, code: str | None, same_code: str | None, **others: Any) -> None:
        if not arguments and same_code and not same_code.strip("0123456789.,e-"):
            raise LdpcError(f"{same_code} stands alone. Join a list with commas, as in 1,2,3.")
        is_given = context.get_parameter_source("code").name == "COMMANDLINE"
        if is_given and same_code not in (None, code):
            raise LdpcError(f"two codes are given, {code!r} and {same_code!r}. Give one.")
        command(code=code if same_code is None else same_code, **others)

    added = flag("same_code", Annotated[str | None, other]), flag("context", typer.Context)
    return declaring(run, [*own.values(), *added])
