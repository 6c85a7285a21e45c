"""Finding a code by its name or its file."""

import difflib
import os
from typing import Any

from ldpckit.code.code import Code
from ldpckit.code.concatenated import AnyCode
from ldpckit.errors import LdpcError
from ldpckit.formats.matrices.files import read_matrix


def load_code(
    source: str | os.PathLike[str],
    *,
    format: str | None = None,
    lifting: int | None = None,
    variable: str | None = None,
) -> Code | Any:  # a union with TransportBlock would make every typed caller narrow it
    """A built-in code by its name, or the code of a matrix file.

    A name `nr-tb:A:G` gives a `TransportBlock`, and `dvbs2-bb:` a frame with the same members.

    A string is tried as a name first; write `./name`, or pass a `Path`, for a file of that name.
    A file's format is found from its content, and `format` settles any doubt:
    docs/reference/matrix-files.md lists the formats. `lifting` is Z for a bare base matrix, and
    `variable` picks one array, sheet or named matrix of a file that has several.

    >>> load_code("wifi:648:1/2").k
    324
    """
    if not isinstance(source, str | os.PathLike):
        raise LdpcError(
            f"load_code takes a name or a path, not {type(source).__name__}. "
            "For a matrix in memory, use Code(H)."
        )
    if isinstance(source, str) and (code := _built_in(source)) is not None:
        if (format, lifting, variable) != (None, None, None):
            raise LdpcError(
                f"{source!r} is a built-in code; format, lifting and variable are for files."
            )
        return code
    if isinstance(source, str) and not os.path.exists(os.path.expanduser(source)):
        raise _not_found(source)
    stored = read_matrix(
        source, format=format, lifting=lifting, variable=variable, rank=lambda H: Code(H).rank
    )
    try:
        return Code(stored.H, sent=stored.sent, shortened=stored.shortened)
    except LdpcError as error:
        raise LdpcError(f"{os.fspath(source)}: {error}") from None


def _built_in(name: str) -> AnyCode | None:
    from ldpckit.catalogue.paper import PAPER_CODES, paper_code
    from ldpckit.catalogue.standards import standard_code

    if name in PAPER_CODES:
        return paper_code(name)
    try:
        return standard_code(name)
    except LdpcError:
        if os.path.exists(name):
            return None
        raise


def _not_found(name: str) -> LdpcError:
    from ldpckit.catalogue.paper import PAPER_CODES
    from ldpckit.catalogue.standards import standard_names

    folder = os.path.dirname(name)
    try:
        files = [os.path.join(folder, file) for file in os.listdir(folder or ".")]
    except (OSError, ValueError):
        files = []
    message = f"unknown code {name!r}: no built-in code and no file has that name."
    if nearest := difflib.get_close_matches(name, [*PAPER_CODES, *standard_names(), *files], n=1):
        message += f" Did you mean {nearest[0]!r}?"
    return LdpcError(f"{message} `ldpckit codes` lists the names.")
