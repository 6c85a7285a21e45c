"""`ldpckit convert`."""

from typing import Annotated

import typer

from ldpckit.catalogue.loading import load_code
from ldpckit.cli.flags.options import FormatOption, LiftingOption, VariableOption
from ldpckit.cli.output.console import note, progress_bars
from ldpckit.code.concatenated import require_code


def convert(
    source: Annotated[
        str, typer.Argument(metavar="IN", help="A matrix file, or a name from `ldpckit codes`.")
    ],
    target: Annotated[
        str,
        typer.Argument(
            metavar="OUT", help="The .alist, .qc, .mtx, .npz, .mat, .txt or .csv to write."
        ),
    ],
    to: Annotated[
        str | None,
        typer.Option(
            help="alist, qc, mtx, npz, mat, dense or csv.", show_default="from the extension"
        ),
    ] = None,
    format: FormatOption = None,
    lifting: LiftingOption = None,
    variable: VariableOption = None,
) -> None:
    """Write a code's matrix in another format."""
    with progress_bars():
        code = load_code(source, format=format, lifting=lifting, variable=variable)
    require_code(code, "convert")
    code.save(target, format=to)
    rows, columns = code.H.shape
    note(f"Wrote {target}: {rows:,} rows, {columns:,} columns, {code.H.nnz:,} ones.")
