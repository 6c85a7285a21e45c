"""`ldpckit encode`."""

import sys
from typing import Annotated

import typer

from ldpckit.cli.flags.frames import InputFlags, OutputFormatOption, OutputOption
from ldpckit.cli.flags.matrix_file import MatrixFlags
from ldpckit.cli.flags.options import DEFAULT_CODE, CodeOption
from ldpckit.cli.output.console import note, progress_bars
from ldpckit.errors import LdpcError
from ldpckit.formats.frames.raw import INTEGER_IQ
from ldpckit.formats.frames.source import STANDARD_STREAM
from ldpckit.formats.frames.writing import holds_symbols, named_format
from ldpckit.link.constellations import PATTERNS
from ldpckit.link.modulation import Modulation, implied_modulation, warn_if_mismatched
from ldpckit.recordings.encoding import encode_file


def encode(
    file: Annotated[
        str, typer.Argument(help="Messages of k bits each. - is standard input.")
    ] = STANDARD_STREAM,
    code: CodeOption = DEFAULT_CODE,
    output: OutputOption = None,
    modulation: Annotated[
        str | None,
        typer.Option(
            help=f"Write complex symbols: {', '.join(PATTERNS)}.",
            show_default="bits; a DVB-S2 frame's own, if the format holds symbols; "
            "for integer I/Q, the code's own or bpsk",
        ),
    ] = None,
    *,
    stored: InputFlags,
    output_format: OutputFormatOption = None,
    matrix: MatrixFlags,
) -> None:
    """Turn messages into codewords, or into their symbols."""
    source = stored.file(file)
    output = output or STANDARD_STREAM
    chosen = None if modulation is None else Modulation(modulation)
    with progress_bars():
        loaded = matrix.load(code)
        if loaded.k == 0:
            raise LdpcError("this code has no message bits: its only codeword is all zeros.")
        format = named_format(output, output_format)
        if chosen is None and format in INTEGER_IQ:
            chosen = loaded.modulation or Modulation("bpsk")
        elif chosen is None and holds_symbols(format):
            chosen = implied_modulation(loaded)
        warn_if_mismatched(loaded, chosen)
        if file == STANDARD_STREAM and sys.stdin.isatty():
            end = "Ctrl-Z, then Enter," if sys.platform == "win32" else "Ctrl-D"
            note(f"Type messages of {loaded.k} bits, one a line. {end} ends.")
        encode_file(loaded, chosen, source, output, output_format)
