"""Syndrome decoding with OSD, against the BP+OSD of PyPI's `ldpc` on the same errors.

    python -m tests.benchmarks.quantum [MATRIX_FILE]

Without a file it takes the X checks of a hypergraph product of two Hamming codes.
"""

import sys
from functools import partial

import ldpc
import numpy as np
import scipy.sparse

import ldpckit
from tests.benchmarks.timing import interleave, ratio

FRAMES = 10_000
# Its exhaustive search takes all patterns on `order` bits. The sweep is nearer to ours.
METHODS = {0: ["osd_0"], 1: ["osd_cs", "osd_e"], 2: ["osd_cs", "osd_e"]}


def hypergraph_product():
    H = ldpckit.load_code("bch:7:4").H.toarray()
    return ldpckit.Code(np.hstack([np.kron(H, np.eye(7)), np.kron(np.eye(3), H.T)]))


def theirs(code, p, order, method):
    decoder = ldpc.BpOsdDecoder(
        scipy.sparse.csr_matrix(code.H, copy=True),
        error_rate=p,
        max_iter=60,
        bp_method="product_sum",
        osd_method=method,
        osd_order=order,
    )
    return lambda syndromes: np.array([decoder.decode(syndrome) for syndrome in syndromes])


def ours(code, p, order):
    decoder = ldpckit.Decoder(code, osd=order, threads=1, soft_output=False)
    llr = np.full(code.n, np.log((1 - p) / p))
    return lambda syndromes: decoder.decode(llr, syndrome=syndromes).bits


def main():
    code = ldpckit.load_code(sys.argv[1]) if len(sys.argv) > 1 else hypergraph_product()
    for p in (0.02, 0.05):
        errors = np.random.default_rng(1).random((FRAMES, code.n)) < p
        syndromes = code.syndrome(errors)
        for order, methods in METHODS.items():
            rivals = {"ldpckit": ours(code, p, order)}
            rivals |= {f"ldpc {method}": theirs(code, p, order, method) for method in methods}
            seconds = interleave({name: partial(run, syndromes) for name, run in rivals.items()}, 3)
            print(f"p = {p}, order {order}, {FRAMES:,} errors")
            for name, run in rivals.items():
                found = run(syndromes)
                print(
                    f"  {name:12}{(found != errors).any(axis=1).sum():6} missed"
                    f"{(code.syndrome(found) != syndromes).any(axis=1).sum():4} unmet"
                    f"   time over ours {ratio(seconds[name], seconds['ldpckit'])}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
