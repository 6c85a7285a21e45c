"""The options that several commands share."""

import functools
import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

DEFAULT_CODE = "peg500-regular"

_CODE_HELP = "A name from `ldpckit codes`, or a matrix file."
_MATRIX_PANEL = "Matrix file"

CodeOption = Annotated[str, typer.Option("--code", help=_CODE_HELP)]
CodeArgument = Annotated[str, typer.Argument(help=_CODE_HELP)]
FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format",
        help="The matrix file's format, where its content leaves doubt.",
        rich_help_panel=_MATRIX_PANEL,
    ),
]
LiftingOption = Annotated[
    int | None,
    typer.Option("--lifting", help="Z, for a bare base matrix.", rich_help_panel=_MATRIX_PANEL),
]
VariableOption = Annotated[
    str | None,
    typer.Option(
        "--variable", help="Which array of a .mat or .npz is H.", rich_help_panel=_MATRIX_PANEL
    ),
]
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
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                kind | None, typer.Option(help=text, show_default=shown, rich_help_panel="Decoder")
            ],
        )
        for name, (kind, shown, text) in _DECODER_FLAGS.items()
        if name not in omit
    ]

    def decorate(command: Callable[..., None]) -> Any:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            values = {flag.name: arguments.pop(flag.name) for flag in flags}
            given = {name: value for name, value in values.items() if value is not None}
            command(**arguments, decoder_options=given)

        own = inspect.signature(command).parameters.values()
        parameters = [p for p in own if p.name != "decoder_options"] + flags
        run.__dict__["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {p.name: p.annotation for p in parameters}
        return run

    return decorate
