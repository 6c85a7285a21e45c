"""The `ldpckit` program: its commands, and how it ends when something goes wrong."""

import os
import sys
import warnings
from importlib import import_module
from typing import Annotated, Any

import typer

import ldpckit
from ldpckit.cli.flags.groups import with_groups_as_flags
from ldpckit.cli.flags.synonyms import taking_code_either_way
from ldpckit.cli.output.console import allow_any_encoding, note
from ldpckit.cli.output.help import Command, CommandGroup
from ldpckit.errors import LdpcError
from ldpckit.formats.atomic import is_closed_pipe

# Each is a module here, with a function of the same name. A hyphen there is an underscore.
COMMANDS = (
    "decode",
    "encode",
    "simulate",
    "floor",
    "plot",
    "tune",
    "reproduce",
    "info",
    "cycles",
    "trapping-sets",
    "threshold",
    "distance",
    "convert",
    "peg",
    "lift",
    "codes",
    "decoders",
)
_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ldpckit {ldpckit.__version__} ({ldpckit.kernel_info()['isa']})")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version and the instruction set in use.",
        ),
    ] = False,
) -> None:
    """Fast LDPC decoding with reweighted belief propagation. Try: ldpckit decode --algo vfap"""


def build_app(commands: tuple[str, ...] = COMMANDS) -> typer.Typer:
    """The Typer application, with these commands."""
    app = typer.Typer(
        cls=CommandGroup,
        callback=_program,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="rich",
    )
    for name in commands:
        module = name.replace("-", "_")
        command = getattr(import_module(f"ldpckit.cli.{module}"), module)
        app.command(name, cls=Command)(taking_code_either_way(with_groups_as_flags(command)))
    return app


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    note(f"Warning: {message}", style="yellow")


def _drop_unwritten_output() -> None:
    # Otherwise Python tries to flush it again at exit, and complains.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: list[str] | None = None) -> None:
    """Run the program, and exit with its status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    allow_any_encoding()
    try:
        # Importing only the command that was asked for shortens the start.
        app = build_app((arguments[0],) if arguments and arguments[0] in COMMANDS else COMMANDS)
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            try:
                app(arguments, prog_name="ldpckit")
            finally:
                sys.stdout.flush()
    except LdpcError as error:
        note(f"Error: {error}", style="red")
        sys.exit(_BAD_INPUT)
    except MemoryError:
        note("Error: not enough memory. Try a smaller code or fewer frames.", style="red")
        sys.exit(_BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except OSError as error:
        if is_closed_pipe(error):
            _drop_unwritten_output()
            sys.exit(_CLOSED_PIPE)
        note(f"Error: {error.filename or 'input or output'}: {error.strerror}.", style="red")
        _drop_unwritten_output()
        sys.exit(_BAD_INPUT)
