"""`ldpckit peg`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ldpckit.cli.flags.design import parse_degrees
from ldpckit.cli.flags.options import JsonOption, SeedOption
from ldpckit.cli.output.designed import MatrixFormatOption, design_and_save, output_option
from ldpckit.design.peg import peg as design
from ldpckit.formats.matrices import alist


def peg(
    n: Annotated[int, typer.Option("--n", "-n", help="The code's length: the columns of H.")],
    m: Annotated[int, typer.Option("--m", "-m", help="The number of checks: the rows of H.")],
    degrees: Annotated[
        str,
        typer.Option(
            help="One column weight, or each degree's share of the edges, as in 2:0.3,3:0.3,8:0.4."
        ),
    ] = "3",
    seed: SeedOption = 0,
    order: Annotated[
        str, typer.Option(help="low-first or high-first: which columns are placed first.")
    ] = "low-first",
    regular: Annotated[
        bool,
        typer.Option(
            "--regular", help="Give all checks one degree, as nearly as the edges divide."
        ),
    ] = False,
    output: Annotated[
        Path | None, output_option(show_default="an alist on standard output")
    ] = None,
    format: MatrixFormatOption = None,
    json: JsonOption = False,
) -> None:
    """Design a code by progressive edge growth.

    With --json and no --output, the alist is the report's "alist".
    """
    grow = partial(design, n, m, parse_degrees(degrees), seed=seed, order=order, regular=regular)
    design_and_save(
        grow, output, format, json, "alist", lambda file, code: alist.write(file, code.H)
    )
