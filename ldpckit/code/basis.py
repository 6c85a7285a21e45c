"""Chooses the columns of H that hold parity."""

import numpy as np


def reduced(H):
    rows = {}
    for i in range(H.shape[0]):
        row = sum(1 << int(j) for j in H.indices[H.indptr[i] : H.indptr[i + 1]])
        while row and row.bit_length() - 1 in rows:
            row ^= rows[row.bit_length() - 1]
        if row:
            rows[row.bit_length() - 1] = row
    return rows


def parity_columns(H):
    return np.array(sorted(reduced(H)), np.intp)
