"""What an edge costs on a short and a long code, and what a second thread gains.

python -m tests.benchmarks.scaling [SHORT_CODE LONG_CODE]
"""

import multiprocessing
import statistics
import sys
from functools import partial

import numpy as np

import ldpckit
from tests.benchmarks.speed import ROWS, input_for
from tests.benchmarks.timing import interleave, ratio

FIXED_ROWS = [row for row in ROWS if "exactly" in row.label and not row.one_by_one]
BITS = 8192 * 1008


def workload(code, options, threads=1, bits=BITS):
    """A call to time, and the edges that it visits. The all-zero word needs no encoder."""
    frames = max(bits // code.n // 64, 1) * 64
    llr = ldpckit.AWGN(2).transmit(np.zeros((frames, code.n), np.uint8), rate=0.5, rng=1)
    decoder = ldpckit.Decoder(code, threads=threads, **options)
    run = partial(decoder.decode, input_for(options, llr))
    return run, int(run().iterations.sum()) * code.H.nnz


def cost_of_an_edge(short, long):
    print(f"ns an edge and iteration, at n = {short.n:,} and n = {long.n:,}")
    for row in FIXED_ROWS:
        work = {code: workload(code, row.options) for code in (short, long)}
        seconds = interleave({code: run for code, (run, _) in work.items()}, 9)
        near, far = (np.array(seconds[code]) * 1e9 / work[code][1] for code in (short, long))
        medians = f"{statistics.median(near):7.3f}{statistics.median(far):7.3f}"
        print(f"  {row.label:40}{medians}   ratio {ratio(far, near)}", flush=True)


def partner(code, options, turn):
    run, _ = workload(code, options, bits=4 * BITS)
    while True:
        turn.wait()
        run()
        turn.wait()


def second_thread(code):
    print("gain over one thread")
    for row in (ROWS[0], next(row for row in ROWS if "int8" in row.label)):
        turn = multiprocessing.Barrier(2)
        other = multiprocessing.Process(target=partner, args=(code, row.options, turn), daemon=True)
        other.start()
        one, two = (workload(code, row.options, threads, 4 * BITS)[0] for threads in (1, 2))

        def pair(one=one, turn=turn):
            turn.wait()
            one()
            turn.wait()

        pair()
        seconds = interleave({"one": one, "two": two, "pair": pair}, 11)
        other.kill()
        print(
            f"  {row.label:40}two threads {ratio(seconds['one'], seconds['two'])}, "
            f"two processes {ratio(2 * np.array(seconds['one']), seconds['pair'])}"
        )


def main():
    if len(sys.argv) > 1:
        short, long = map(ldpckit.load_code, sys.argv[1:])
    else:
        short, long = ldpckit.peg(1008, 504, 3), ldpckit.peg(20_000, 10_000, 3)
    cost_of_an_edge(short, long)
    second_thread(short)


if __name__ == "__main__":
    main()
