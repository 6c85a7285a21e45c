"""PEG codes with the parameters of Liu and de Lamare's paper, which doesn't give its matrices.

They are stored rather than grown, so that a name means one matrix for good.
"""

from importlib import resources

import numpy as np
from scipy import sparse

from ldpckit.code.code import Code
from ldpckit.errors import unknown

PAPER_CODES = {
    "peg500-regular": "The paper's regular code as (4, 8): k = 251, girth 6",
    "peg500-regular-4-6": "The paper's regular code as (4, 6): k = 168, girth 8",
    "peg500-irregular": "The paper's irregular code: k = 250, girth 8",
}


def paper_code(name: str) -> Code:
    """The code of that name in `PAPER_CODES`.

    >>> paper_code("peg500-regular").H.shape
    (250, 500)
    """
    if name not in PAPER_CODES:
        raise unknown("code", name, PAPER_CODES)
    table = resources.files("ldpckit.catalogue") / "paper_tables" / f"{name}.txt"
    rows = [line.split() for line in table.read_text("ascii").splitlines() if line[0] != "#"]
    columns = np.array([int(column) for row in rows for column in row])
    row_start = np.cumsum([0, *map(len, rows)])
    return Code(sparse.csr_array((np.ones(len(columns), np.uint8), columns, row_start)))
