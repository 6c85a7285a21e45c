"""The options that say how to read a code's file."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import typer

from ldpckit.catalogue.loading import load_code
from ldpckit.code.code import Code
from ldpckit.formats.matrices.protograph import is_rows, load_protograph

_option = partial(typer.Option, rich_help_panel="Matrix file")


@dataclass(frozen=True)
class MatrixFlags:
    format: Annotated[
        str | None, _option(help="The matrix file's format, where its content leaves doubt.")
    ] = None
    lifting: Annotated[int | None, _option(help="Z, for a bare base matrix.")] = None
    variable: Annotated[str | None, _option(help="Which array of a .mat or .npz is H.")] = None

    def load(self, code: str) -> Code | Any:
        if ";" in code and is_rows(code) and self == MatrixFlags():
            return Code(load_protograph(code))
        return load_code(code, **vars(self))
