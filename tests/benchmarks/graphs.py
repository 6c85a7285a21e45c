"""How cycle counting scales, what the shortest cycles cost, and PEG on a long code.

python -m tests.benchmarks.graphs [scaling] [shortest] [peg]
"""

import statistics
import sys
import time
import tracemalloc
from functools import partial

import numpy as np
from scipy import sparse

from ldpckit import Code, count_cycles, load_code, peg
from tests.benchmarks.timing import interleave, ratio

SHORT, LONG = 10_000, 100_000


def random_regular(n, girth, seed=0):
    """A random (3, 6) graph of girth 4 or 6. Columns in the way trade edges until none is left."""
    rng = np.random.default_rng(seed)
    rows = rng.permutation(np.repeat(np.arange(n // 2), 6))
    columns = np.repeat(np.arange(n), 3)
    while True:
        H = sparse.coo_array((np.ones(3 * n, int), (rows, columns))).tocsr()
        in_the_way = H.indices[H.data > 1]
        if girth == 6:
            shared = sparse.triu(H.T @ H, k=1)
            in_the_way = np.union1d(in_the_way, shared.col[shared.data > 1])
        if not len(in_the_way):
            return Code(H)
        for column in in_the_way:
            pair = [3 * column + rng.integers(3), rng.integers(3 * n)]
            rows[pair] = rows[pair[::-1]]


def peak_bytes(run):
    """NumPy owns all of the kernels' memory, so tracemalloc sees it."""
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling():
    print(f"count_cycles, {LONG:,} against {SHORT:,} columns (goal: at most 15 times)")
    for girth in (4, 6):
        runs = {n: partial(count_cycles, random_regular(n, girth)) for n in (SHORT, LONG)}
        assert all(run().girth == girth for run in runs.values())
        seconds = interleave(runs, rounds=9)
        peaks = {n: peak_bytes(run) for n, run in runs.items()}
        print(
            f"  girth {girth}: time {ratio(seconds[LONG], seconds[SHORT])}, "
            f"memory {peaks[LONG] / peaks[SHORT]:.3g}; "
            f"the long one takes {statistics.median(seconds[LONG]):.2f} s "
            f"and {peaks[LONG] / 1e6:.0f} MB"
        )


def shortest():
    print("count_cycles(lengths=1), which is what vfap needs")
    names = ("peg500-regular", "bch:255:223", "nr:8448:25344", "dvbs2:64800:1/2")
    runs = {name: partial(count_cycles, load_code(name), 1) for name in names}
    for name, seconds in interleave(runs).items():
        print(f"  {name}: {statistics.median(seconds):.3g} s")


def long_peg():
    print(f"peg({LONG}, {LONG // 2}, 3), with its rank (goal: about a minute)")
    start = time.perf_counter()
    code = peg(LONG, LONG // 2, 3)
    seconds = time.perf_counter() - start
    degrees = code.check_degrees
    print(
        f"  {seconds:.1f} s; k = {code.k}, girth {count_cycles(code, 1).girth}, "
        f"check degrees {degrees.min()} to {degrees.max()}"
    )


PARTS = {"scaling": scaling, "shortest": shortest, "peg": long_peg}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
