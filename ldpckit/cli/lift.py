"""`ldpckit lift`."""

from functools import partial
from pathlib import Path
from typing import Annotated, BinaryIO

import typer

from ldpckit.cli.flags.design import PuncturedOption, parse_columns
from ldpckit.cli.flags.options import JsonOption, SeedOption
from ldpckit.cli.output.designed import MatrixFormatOption, design_and_save, output_option
from ldpckit.code.code import Code
from ldpckit.design.lifting import lift as design
from ldpckit.formats.matrices import qc
from ldpckit.formats.matrices.protograph import load_protograph
from ldpckit.formats.stored import StoredMatrix


def lift(
    protograph: Annotated[
        str,
        typer.Argument(help='A text or .npy file of edge counts, or its rows: "1 1 1; 1 2 1".'),
    ],
    z: Annotated[int, typer.Option("--z", "-z", help="The size of the circulants.")],
    punctured: PuncturedOption = None,
    seed: SeedOption = 0,
    output: Annotated[
        Path | None, output_option(show_default="a .qc table on standard output")
    ] = None,
    format: MatrixFormatOption = None,
    json: JsonOption = False,
) -> None:
    """Lift a protograph to a quasi-cyclic code with few short cycles.

    With --json and no --output, the table is the report's "qc".
    """
    edges, columns = load_protograph(protograph), parse_columns(punctured)

    def write(file: BinaryIO, code: Code) -> None:
        qc.write(file, StoredMatrix(code.H, code.sent, lifting=z))

    design_and_save(
        partial(design, edges, z, seed=seed, punctured=columns), output, format, json, "qc", write
    )
