"""The options for frame files, which `decode` and `encode` share."""

from typing import Annotated

import typer

PANEL = "Frame files"

OutputOption = Annotated[
    str | None,
    typer.Option(
        "--output",
        "-o",
        help="A .npy, .mat, .f32 (raw float32), .csv or text file to write.",
        show_default="standard output",
        metavar="FILE",
    ),
]
InputFormatOption = Annotated[
    str | None,
    typer.Option(
        help="text, npy, npz, mat or raw (float32).",
        show_default="from the content",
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
        help="text, csv, tsv, npy, mat or raw (float32).",
        show_default="from the extension",
        rich_help_panel=PANEL,
    ),
]
