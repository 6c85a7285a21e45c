"""`ldpckit cycles`."""

import warnings
from dataclasses import asdict
from typing import Annotated

import typer

from ldpckit.cli.flags.matrix_file import MatrixFlags
from ldpckit.cli.flags.options import DEFAULT_CODE, CodeArgument, JsonOption
from ldpckit.cli.output.console import out, print_json, progress_bars
from ldpckit.cli.output.summary import cycle_rows, print_rows, weight_rows
from ldpckit.cycles.counting import count_cycles
from ldpckit.decoding.decoder import Decoder
from ldpckit.decoding.stored import OtherOptionsWarning


def cycles(
    code: CodeArgument = DEFAULT_CODE,
    lengths: Annotated[
        int, typer.Option(help="How many of the lengths g, g+2 and g+4 to count. Fewer is faster.")
    ] = 3,
    algo: Annotated[str, typer.Option(help="The decoder whose weights to show.")] = "vfap",
    *,
    matrix: MatrixFlags,
    json: JsonOption = False,
) -> None:
    """Show a code's girth g, its short cycles and the weights that follow.

    With --json the report has the counts through every node and the weight of every check.
    """
    with progress_bars():
        loaded = matrix.load(code)
        with warnings.catch_warnings(action="ignore", category=OtherOptionsWarning):
            weights = Decoder(loaded, algo).weights  # Nothing is decoded.
        counts = count_cycles(loaded, lengths)
    if json:
        print_json({"code": code, **asdict(counts), "algo": algo, "weights": weights})
    else:
        rows = [("Code", code), *cycle_rows(counts), ("Decoder", algo), *weight_rows(weights)]
        print_rows(out, rows)
