"""Weights from a file."""

import os

from ldpckit import Code, LdpcError, read_weights


def tuned(code: Code, *, file: str | os.PathLike[str]) -> object:
    """The weights that `ldpckit tune` fitted to this code and saved: tuned:file=weights.json."""
    if not isinstance(file, str | os.PathLike):
        raise LdpcError(f"file must be a path, not {file!r}. Put a name like this one in quotes.")
    return read_weights(file, code)
