"""`ldpckit info`."""

from ldpckit.cli.flags.matrix_file import MatrixFlags
from ldpckit.cli.flags.options import DEFAULT_CODE, CodeArgument, JsonOption
from ldpckit.cli.output.console import out, print_json, progress_bars
from ldpckit.cli.output.summary import code_facts, code_rows, print_rows


def info(
    code: CodeArgument = DEFAULT_CODE, *, matrix: MatrixFlags, json: JsonOption = False
) -> None:
    """Show a code's size, rank, rate, lifting and degrees."""
    with progress_bars():
        loaded = matrix.load(code)
        facts = code_facts(loaded)
    if json:
        print_json({"code": code, **facts})
    else:
        print_rows(out, [("Code", code), *code_rows(loaded)])
