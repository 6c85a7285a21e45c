"""A sparse matrix in JSON, under SciPy's names or as `n_rows`, `n_columns`, `colptr`, `rowval`."""

import json
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError
from ldpckit.formats import stored
from ldpckit.formats.binary import damage_reported

_SPARSE_KEYS = {"colptr", "indptr", "row"}


def find(text: str, variable: str | None) -> dict[str, Any] | None:
    """The object that describes a sparse matrix: the whole text, or what H or `variable` names."""
    if not any(f'"{key}"' in text for key in _SPARSE_KEYS):
        return None
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        if variable is None and re.search('"(?:col|ind)ptr"', text) and '"H"' not in text:
            raise LdpcError(f"this sparse matrix is no valid JSON: {error}.") from None
        return None
    if isinstance(content, dict) and (variable or "H" in content):
        content = content.get(variable or "H")
    is_sparse = isinstance(content, dict) and any(
        isinstance(content.get(key), list) for key in _SPARSE_KEYS
    )
    return content if is_sparse else None


def read(content: dict[str, Any]) -> stored.Matrix:
    """The matrix, whose rows and columns are counted from 0."""

    def numbers(key: str) -> NDArray[Any]:
        with damage_reported(f"sparse matrix's {key!r}"):
            if key not in content:
                raise LdpcError(f"the sparse matrix lacks {key!r}.")
            return np.array(content[key], np.float64).ravel()

    def indices(key: str) -> stored.Indices:
        return stored.as_indices(key, numbers(key))

    if any(re.search("expansion|lifting", key) for key in content):
        raise LdpcError("this sparse matrix is a base matrix. Save the expanded H instead.")
    sizes = ["shape"] if "shape" in content else ["n_rows", "n_columns"]
    m, n = stored.matrix_shape(tuple(int(size) for key in sizes for size in indices(key)[:3]))
    if "row" in content:
        rows, columns = indices("row"), indices("col")
    elif "colptr" in content:
        rows, columns = indices("rowval"), stored.spread(indices("colptr"), n)
    else:
        starts, others = indices("indptr"), indices("indices")
        layout = content.get("format", m != n and ("csr" if len(starts) == m + 1 else "csc"))
        if layout not in ("csr", "csc"):
            raise LdpcError('the sparse matrix needs a "format" of "csr" or "csc".')
        owners = stored.spread(starts, m if layout == "csr" else n)
        rows, columns = (owners, others) if layout == "csr" else (others, owners)
    values = [numbers(key) for key in ("data", "nzval") if key in content]
    return stored.from_entries((m, n), rows, columns, values[0] if values else np.ones(len(rows)))
