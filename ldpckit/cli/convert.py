"""`ldpckit convert`."""

from typing import Annotated

import typer

from ldpckit.cli.flags.matrix_file import MatrixFlags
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
    *,
    matrix: MatrixFlags,
) -> None:
    """Write a code's matrix in another format."""
    with progress_bars():
        code = matrix.load(source)
    require_code(code, "convert")
    code.save(target, format=to)
    rows, columns = code.H.shape
    note(f"Wrote {target}: {rows:,} rows, {columns:,} columns, {code.H.nnz:,} ones.")
