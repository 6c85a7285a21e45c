"""The options for frame files, which `decode` and `encode` share."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import typer

from ldpckit.formats.frames.source import FrameFile

frames_option = partial(typer.Option, rich_help_panel="Frame files")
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
OutputFormatOption = Annotated[
    str | None,
    frames_option(help=f"text, csv, tsv, npy, mat, {_RAW}", show_default="from the extension"),
]


@dataclass(frozen=True)
class InputFlags:
    input_format: Annotated[
        str | None,
        frames_option(
            help=f"text, npy, npz, mat, {_RAW}", show_default="from the content and extension"
        ),
    ] = None
    input_variable: Annotated[
        str | None, frames_option(help="Which array of a .mat or .npz holds the frames.")
    ] = None
    frames_in: Annotated[
        str | None,
        frames_option(help="rows or columns.", show_default="rows; in a .mat, whichever fits"),
    ] = None

    def file(self, path: str) -> FrameFile:
        return FrameFile(path, self.input_format, self.input_variable, self.frames_in)
