"""The options that several commands share."""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ldpckit.cli.flags.groups import flag, gathering

DEFAULT_CODE = "peg500-regular"

_CODE_HELP = "A name from `ldpckit codes`, or a matrix file."

CodeOption = Annotated[str, typer.Option("--code", help=_CODE_HELP)]
CodeArgument = Annotated[str, typer.Argument(help=_CODE_HELP)]
JsonOption = Annotated[bool, typer.Option("--json", help="Report as JSON on standard output.")]
ChannelOption = Annotated[str, typer.Option("--channel", help="awgn, rayleigh, bsc or bec.")]
SeedOption = Annotated[int, typer.Option("--seed", help="The seed of the random numbers.")]

_DECODER_FLAGS: dict[str, tuple[Any, str, str]] = {
    "max_iter": (int, "60", "Most iterations a frame."),
    "early_stop": (bool, "early-stop", "Stop a frame once it has converged."),
    "schedule": (str, "flooding", "flooding, layered or block-layered."),
    "check_rule": (str, "sum-product", "sum-product or min-sum."),
    "scale": (float, "1", "Min-sum's factor on a check's magnitude."),
    "offset": (float, "0", "What min-sum takes off a check's magnitude, in LLR units."),
    "precision": (str, "float32", "float32, or int16 or int8, which are faster."),
    "step": (float, "1/64 for int16, 1/4 for int8", "The LLR of one integer unit."),
    "damping": (float, "0", "The share of its old value that each message keeps."),
    "osd": (int, "none", "Order (0 to 3) of ordered-statistics decoding for frames that fail."),
    "threads": (int, "all cores", "Threads that share the frames."),
}


def code_name(code: str) -> str:
    """What a stored file calls `--code`: a matrix file goes by its name, without its folder."""
    return Path(code).name if os.path.isfile(os.path.expanduser(code)) else code


def with_decoder_flags(*, omit: tuple[str, ...] = ()) -> Callable[[Callable[..., None]], Any]:
    """Give a command `Decoder`'s options as flags.

    The command takes the ones that were given as its keyword `decoder_options`. The others are left
    out rather than defaulted, since a plugin refuses an option that it doesn't declare.
    """
    option = functools.partial(typer.Option, rich_help_panel="Decoder")
    flags = [
        flag(name, Annotated[kind | None, option(help=text, show_default=shown)])
        for name, (kind, shown, text) in _DECODER_FLAGS.items()
        if name not in omit
    ]

    def given(**values: object) -> dict[str, object]:
        return {name: value for name, value in values.items() if value is not None}

    return lambda command: gathering(command, "decoder_options", flags, given)
