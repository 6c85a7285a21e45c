"""Protographs: a row of edge counts for each check, as text or .npy."""

import io
import os
import warnings
from typing import Any

from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats.arrays import npy
from ldpckit.formats.binary import read_up_to, reading, refuse_foreign
from ldpckit.formats.text.encoding import decode_text, has_control_characters
from ldpckit.formats.text.lines import Lines
from ldpckit.formats.text.table import TextTable, read_table

_MOST_BYTES = 1 << 24
_INLINE = set("0123456789-.,;[] \t\r\n")
# Edge counts that rise by one to this many are no design of anyone's.
_SURELY_LABELS = 6


def is_rows(source: str) -> bool:
    """Whether the text is a protograph itself, and no file's name."""
    return bool(source.strip()) and set(source) <= _INLINE and not os.path.exists(source)


def load_protograph(source: str) -> NDArray[Any]:
    """The numbers in a file, or in the text itself, as in `1 1 1; 1 2 1`."""
    if is_rows(source):
        return _edge_counts(read_table(source if "[" in source else f"[{source}]", None))
    with reading(source), open(os.path.expanduser(source), "rb") as file:
        data = read_up_to(file, _MOST_BYTES + 1)
        if len(data) > _MOST_BYTES:
            raise LdpcError(f"this is too large for a protograph, at over {_MOST_BYTES:,} bytes.")
        if data.startswith(npy.MAGIC):
            return npy.open_array(io.BytesIO(data)).load()
        refuse_foreign(data)
        if has_control_characters(text := decode_text(data)):
            raise LdpcError("a protograph is read from text or .npy. Save it as CSV.")
        return _edge_counts(read_table(text, None))


def _edge_counts(table: TextTable) -> NDArray[Any]:
    lines = table.without_index() or _without_header(table)
    width = int(lines.lengths[0])
    lines.require_length(width, f"but the first row of the protograph has {width}.")
    counts = lines.integers().reshape(-1, width)
    if width == 1 and counts.max() > 9:
        raise LdpcError("each row is one long number. Put blanks between its entries: 1 0 2 1.")
    return counts


def _without_header(table: TextTable) -> Lines:
    lines = table.lines
    if table.header is None or len(lines) < 2 or not lines.starts_with_numbering():
        return lines
    if lines.lengths[0] >= _SURELY_LABELS:
        return lines[1:]
    warnings.warn(
        f"line {lines.numbers[0]} is read as a row of the protograph. If it only numbers the "
        "columns, delete it.",
        stacklevel=2,
    )
    return lines
