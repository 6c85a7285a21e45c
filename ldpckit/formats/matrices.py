"""Matrix files."""

import os
from collections.abc import Callable
from pathlib import Path

from ldpckit.formats import alist
from ldpckit.formats.atomic import replacing
from ldpckit.formats.stored import Matrix, StoredMatrix
from ldpckit.formats.text import Tokeniser, decode_text

__all__ = ["StoredMatrix", "read_matrix", "write_matrix"]


def read_matrix(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    lifting: int | None = None,
    variable: str | None = None,
    rank: Callable[[Matrix], int] | None = None,
) -> StoredMatrix:
    """The matrix in a file."""
    lines = Tokeniser().read(decode_text(Path(path).read_bytes()))
    return StoredMatrix(alist.read(lines, rows_first=format == "alist-rows"))


def write_matrix(
    path: str | os.PathLike[str], stored: StoredMatrix, format: str | None = None
) -> None:
    """Write a matrix file."""
    with replacing(path) as file:
        alist.write(file, stored.H)
