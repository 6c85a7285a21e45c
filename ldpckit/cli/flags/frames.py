"""The options for frame files, which `decode` and `encode` share."""

from typing import Annotated

import typer

PANEL = "Frame files"
_RAW = (
    "raw (float32), int8, int16, uint8, packed (8 bits a byte), "
    "or I/Q as complex64, cs8, cu8 or cs16."
)

OutputOption = Annotated[
    str | None,
    typer.Option(
        "--output",
        "-o",
        help="A file to write: .npy, .mat, .csv or text, or raw as .f32, .cf32 or .cs16 (symbols), "
        ".u8 (a byte a bit) or .packed.",
        show_default="standard output",
        metavar="FILE",
    ),
]
InputFormatOption = Annotated[
    str | None,
    typer.Option(
        help=f"text, npy, npz, mat, {_RAW}",
        show_default="from the content and extension",
        rich_help_panel=PANEL,
    ),
]
InputVariableOption = Annotated[
    str | None,
    typer.Option(help="Which array of a .mat or .npz holds the frames.", rich_help_panel=PANEL),
]
FramesInOption = Annotated[
    str | None,
    typer.Option(
        help="rows or columns.",
        show_default="rows; in a .mat, whichever fits",
        rich_help_panel=PANEL,
    ),
]
OutputFormatOption = Annotated[
    str | None,
    typer.Option(
        help=f"text, csv, tsv, npy, mat, {_RAW}",
        show_default="from the extension",
        rich_help_panel=PANEL,
    ),
]
