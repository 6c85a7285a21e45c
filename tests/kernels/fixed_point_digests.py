"""Prints a digest of each fixed-point decoder's results, for .ci's scripts to compare platforms."""

import hashlib
import itertools

import numpy as np

from ldpckit import load_code
from tests.kernels.paths import ARITHMETICS, on_every_path

CODES = ("peg500-irregular", "wifi:648:1/2", "nr:520:1040:z=52")
FRAMES = 70  # more than the widest vector's lanes


def llrs(code):
    """Of the zero word, near the waterfall. Made of integers, since float noise differs by ISA."""
    noise = np.frombuffer(hashlib.shake_128(b"noise").digest(FRAMES * code.n * 4), np.uint8)
    sums = noise.reshape(FRAMES, code.n, 4).sum(axis=-1, dtype=np.int32)
    return (sums - 330).astype(np.float32) / 64


def main():
    fixed = {name: options for name, options in ARITHMETICS.items() if "precision" in options}
    for name in CODES:
        code = load_code(name)
        llr = llrs(code)
        for case in itertools.product(fixed, ("flooding", "layered"), ("bp", "urw:rho=0.875")):
            arithmetic, schedule, algo = case
            results = on_every_path(
                code, llr, algo=algo, schedule=schedule, max_iter=12, **fixed[arithmetic]
            )
            digests = {
                hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()[:16]
                for result in results.values()
                for parts in [(result.bits, result.iterations, result.converged, result.llr)]
            }
            print(name, *case, results["frames-in-lanes"].converged.sum(), *sorted(digests))


if __name__ == "__main__":
    main()
