"""`ldpckit threshold`."""

import os
from typing import Annotated, Any

import typer

from ldpckit.analysis.thresholds import analyse
from ldpckit.cli.flags.design import PuncturedOption, parse_columns, parse_degrees
from ldpckit.cli.flags.matrix_file import MatrixFlags
from ldpckit.cli.flags.options import JsonOption
from ldpckit.cli.output.console import note, out, print_json, progress_bars
from ldpckit.cli.output.summary import print_rows
from ldpckit.errors import LdpcError
from ldpckit.formats.matrices.protograph import is_rows, load_protograph

_IF_A_PROTOGRAPH = "If the file is a protograph, give it with --protograph."
_FEW_COLUMNS = 90


def threshold(
    code: Annotated[
        str | None,
        typer.Argument(
            help="A name from `ldpckit codes`, or a matrix file. It stands for its protograph, or "
            'else for its degrees. Or the rows of a protograph: "1 1 1; 1 2 1".',
            show_default=False,
        ),
    ] = None,
    degrees: Annotated[
        str | None,
        typer.Option(help="λ: one column weight, or shares of the edges, as in 2:0.3,3:0.3,8:0.4."),
    ] = None,
    check_degrees: Annotated[str | None, typer.Option(help="ρ: the same for the checks.")] = None,
    protograph: Annotated[
        str | None,
        typer.Option(help='A text or .npy file of edge counts, or its rows: "1 1 1; 1 2 1".'),
    ] = None,
    punctured: PuncturedOption = None,
    channel: Annotated[str, typer.Option(help="awgn, bsc or bec.")] = "awgn",
    *,
    matrix: MatrixFlags,
    json: JsonOption = False,
) -> None:
    """Show BP's threshold for an ensemble of infinite length, and the gap to capacity."""
    ways = sum(it is not None for it in (code, protograph, degrees))
    if ways != 1 or (degrees is None) != (check_degrees is None):
        raise LdpcError(
            "give a code, or --protograph, or both --degrees and --check-degrees, as in: "
            "ldpckit threshold --degrees 3 --check-degrees 6"
        )
    if code is not None and is_rows(code):
        code, protograph = None, code
    with progress_bars():
        ensemble: Any
        if code is not None:
            ensemble = _load(code, matrix)
        elif protograph is not None:
            ensemble = load_protograph(protograph)
        else:
            ensemble = (
                parse_degrees(str(degrees)),
                parse_degrees(str(check_degrees), "--check-degrees", "degree"),
            )
        value, capacity, rate, method = analyse(ensemble, channel, parse_columns(punctured))

    channel, gap = channel.lower(), abs(value - capacity)
    if json:
        level = "ebn0_db" if channel == "awgn" else "p"
        facts = {"threshold": value, "capacity": capacity, "gap": gap, "unit": level}
        print_json({"channel": channel, "rate": rate, "method": method, **facts})
        return
    name, shown = ("Eb/N0", "{:.3f} dB") if channel == "awgn" else ("p", "{:#.4g}")
    rows = [
        ("Channel", channel.upper()),
        ("Design rate", f"{rate:.4g}"),
        ("Method", method),
        ("Threshold", f"{name} = {shown.format(value)}"),
        ("Capacity", f"{name} = {shown.format(capacity)}"),
        ("Gap", shown.format(gap)),
    ]
    print_rows(out, rows if code is None else [("Code", code), *rows])


def _load(name: str, matrix: MatrixFlags) -> Any:
    """A file of 0s and 1s could be H or a protograph, and their thresholds differ."""
    is_file = os.path.isfile(os.path.expanduser(name))
    try:
        code = matrix.load(name)
    except LdpcError as error:
        raise LdpcError(f"{error} {_IF_A_PROTOGRAPH}") if is_file else error from None
    if is_file and code.n <= _FEW_COLUMNS:
        note(f"{name} is read as H. {_IF_A_PROTOGRAPH}")
    return code
