"""Help that reads well in every version of Typer, and at every width."""

from typing import Any

from rich.markup import escape
from typer.core import TyperCommand, TyperGroup

from ldpckit.cli.flags.synonyms import add_flag_synonyms
from ldpckit.cli.output import console

_NARROWEST_PANEL = 80  # In less, Typer's panels cut the options' names short.


class Command(TyperCommand):
    """One of the program's commands."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        add_flag_synonyms(self.params)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _prepare(self, ctx)
        super().format_help(ctx, formatter)
        # Older versions escape Rich's markup even in plain help.
        formatter.buffer = [text.replace("\\[", "[") for text in formatter.buffer]


class CommandGroup(TyperGroup):
    """The program itself."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _prepare(self, ctx)
        super().format_help(ctx, formatter)


def _prepare(command: Any, ctx: Any) -> None:
    if console.out.width < _NARROWEST_PANEL:
        command.rich_markup_mode = None
    for parameter in command.get_params(ctx):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
        elif parameter.metavar is None and parameter.multiple:
            parameter.metavar = parameter.name.upper()
        elif parameter.nargs == -1:
            # The newest Typer labels a list of arguments with its Python type, whatever it is told.
            parameter.display_type_rich = lambda ctx: None
        if isinstance(parameter.show_default, str):
            # Typer would put it in round brackets.
            default = f"[default: {parameter.show_default}]"
            styled = f"[dim]{escape(default)}[/]" if command.rich_markup_mode else default
            parameter.help, parameter.show_default = f"{parameter.help or ''} {styled}", False
