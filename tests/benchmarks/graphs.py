"""How cycle counting scales, what the shortest cycles cost, PEG on a long code, and lifting.

python -m tests.benchmarks.graphs [scaling] [shortest] [symmetry] [peg] [lift] [wifi] [trapping]
"""

import statistics
import sys
import time
import tracemalloc
from functools import partial
from unittest.mock import patch

import numpy as np
from scipy import sparse

from ldpckit import AWGN, Code, count_cycles, lift, load_code, peg, simulate
from ldpckit.design import shifts, trapping_cycles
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


def symmetry():
    print("count_cycles on nr:8448:25344, against its rows shuffled (goal: 30 times as fast)")
    H = load_code("nr:8448:25344").H
    shuffled = H[np.random.default_rng(0).permutation(H.shape[0])]
    # A new Code each time, so that finding the circulants is timed too.
    runs = {
        "whole": lambda: count_cycles(Code(H)),
        "shuffled": lambda: count_cycles(Code(shuffled)),
    }
    seconds = interleave(runs, rounds=2)
    print(f"  {min(seconds['whole']):.3g} s; {ratio(seconds['shuffled'], seconds['whole'])} times")


def wifi_protograph():
    return load_code("wifi:1944:1/2").H[::81].toarray().reshape(12, 24, 81).sum(axis=2)


def lifting():
    print("lift (goals: girth 8 at Z = 19 and 10 at Z = 130, each within a minute)")
    full = np.ones((3, 6), int)
    for name, edges, z in (
        ("3 x 6", full, 19),
        ("3 x 6", full, 130),
        ("Wi-Fi", wifi_protograph(), 81),
    ):
        start = time.perf_counter()
        code = lift(edges, z)
        seconds = time.perf_counter() - start
        print(f"  {name}, Z = {z}: {seconds:.1f} s; shortest cycles {count_cycles(code, 1).total}")


def wifi():
    print("Eb/N0 at a frame error rate of 1e-3, from 100 errors a point (goal: within 0.1 dB)")
    codes = {"wifi:1944:1/2": load_code("wifi:1944:1/2"), "lifted": lift(wifi_protograph(), 81)}
    for name, code in codes.items():
        low, high = (np.log10(p.fer) for p in simulate(code, ["bp"], [AWGN(1.5), AWGN(1.7)]))
        print(f"  {name}: {1.5 + 0.2 * (low + 3) / (low - high):.2f} dB")


def trapping(seeds=4, max_frames=200_000):
    print("Frame error rates at 1.8 dB of lifts of Wi-Fi's protograph, by seed")
    for module, name, value in [
        (shifts, "_TRAPPING_WEIGHT", shifts._TRAPPING_WEIGHT),
        *((shifts, "_TRAPPING_WEIGHT", weight) for weight in (0, 0.01)),
        *((trapping_cycles, "_HARMLESS_SIZE", size) for size in (11, 15)),
        *((trapping_cycles, "_MOST_ACE", ace) for ace in (1, 3)),
    ]:
        with patch.object(module, name, value):
            codes = [lift(wifi_protograph(), 81, seed=seed) for seed in range(seeds)]
        points = [simulate(code, ["bp"], [AWGN(1.8)], max_frames=max_frames)[0] for code in codes]
        print(f"  {name} = {value}:", *(f"{point.fer:.1e}" for point in points), flush=True)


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


PARTS = {
    "scaling": scaling,
    "shortest": shortest,
    "symmetry": symmetry,
    "peg": long_peg,
    "lift": lifting,
    "wifi": wifi,
    "trapping": trapping,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
