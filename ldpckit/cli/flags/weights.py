"""`--weights`, which `decode` and `simulate` share."""

from typing import Annotated

import typer

from ldpckit.code.code import Code
from ldpckit.code.concatenated import AnyCode, needs_one_matrix
from ldpckit.decoding.stored import read_weights
from ldpckit.formats.frames.reading import read_vector
from ldpckit.formats.weights import is_json_file

WeightsOption = Annotated[
    str | None,
    typer.Option(
        "--weights",
        metavar="FILE",
        help="A weights file, or a number for each check, in place of a rule's weights.",
        rich_help_panel="Decoder",
    ),
]


def weights_option(path: str | None, code: AnyCode) -> dict[str, object]:
    """What `--weights` adds to a decoder's options."""
    if path is None:
        return {}
    if not isinstance(code, Code):
        raise needs_one_matrix(code, "--weights")
    if is_json_file(path):
        return {"weights": read_weights(path, code)}
    return {"weights": read_vector(path, code.H.shape[0], "weight vector")}
