"""Where the commands that design a code put it, and what they say of it."""

import io
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, BinaryIO

import typer

from ldpckit.cli.output.console import err, print_json, progress_bars
from ldpckit.cli.output.summary import code_facts, code_rows, cycle_rows, print_rows
from ldpckit.code.code import Code
from ldpckit.cycles.counting import count_cycles
from ldpckit.errors import LdpcError
from ldpckit.formats.atomic import check_writable
from ldpckit.formats.matrices.files import format_to_write

output_option = partial(typer.Option, "--output", "-o", help="The matrix file to write.")
MatrixFormatOption = Annotated[
    str | None, typer.Option(help="The format of --output.", show_default="by its extension")
]


def design_and_save(
    design: Callable[[], Code],
    output: Path | None,
    format: str | None,
    json: bool,
    printed: str,
    write: Callable[[BinaryIO, Code], None],
) -> None:
    """Design a code and save it. Without a file, `write` prints it in the format `printed`."""
    if output == Path("-"):
        output = None
    if output is None and format not in (None, printed):
        raise LdpcError(
            f"standard output takes only the format {printed}. For {format!r}, add --output FILE."
        )
    if output is not None:
        format_to_write(output, format)
        check_writable(output.expanduser())
    with progress_bars():
        code = design()
        if output is not None:
            code.save(output, format)
        counts = count_cycles(code, lengths=1)

    if json:
        report = {**code_facts(code), "girth": counts.girth, "cycles": counts.total}
        if output is None:
            write(text := io.BytesIO(), code)
            print_json({**report, printed: text.getvalue().decode()})
        else:
            print_json({**report, "output": str(output)})
        return
    rows = [*code_rows(code), *cycle_rows(counts)]
    if output is None:
        write(sys.stdout.buffer, code)
        sys.stdout.flush()
    else:
        rows.append(("Written to", str(output)))
    print_rows(err, rows)
