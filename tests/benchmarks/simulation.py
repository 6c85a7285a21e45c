"""What `simulate` costs beyond its decoder, how it scales over workers, and its memory.

    python -m tests.benchmarks.simulation [CODE] [--seconds S] [--rounds R]

The default code is a (3, 6) PEG code of length 1,008, at 2 dB.
"""

import argparse
import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import ldpckit
from tests.benchmarks.timing import interleave, ratio

CHANNEL = ldpckit.AWGN(2.0)
BATCH = 8192
DECODERS = {  # With the share of the bare frame rate that a simulation should reach.
    "bp": 0.7,
    "bp:schedule=layered,check_rule=min-sum,precision=int8,offset=0.5": 0.5,
}


def run(code, algo, frames, workers=1):
    ldpckit.simulate(code, algo, CHANNEL, min_errors=10**9, max_frames=frames, workers=workers)


def peak_megabytes(code, algo, frames):
    import resource

    run(code, algo, frames, workers=2)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def new_processes(count):
    # Forked from a small server, since on Linux a process inherits its parent's peak memory.
    return ProcessPoolExecutor(count, mp_context=multiprocessing.get_context("forkserver"))


def compare(code, algo, seconds, rounds, pool):
    messages = np.random.default_rng(0).integers(0, 2, (BATCH, code.k), dtype=np.uint8)
    llr = CHANNEL.transmit(code.encode(messages), rate=code.rate, rng=1)
    decoder = ldpckit.Decoder(code, algo, threads=1, soft_output=False)
    start = time.perf_counter()
    decoder.decode(llr)
    batches = max(1, round(seconds / (time.perf_counter() - start)))
    frames = batches * BATCH

    def bare(given):
        for _ in range(batches):
            decoder.decode(given)

    def two_processes():
        for future in [pool.submit(run, code, algo, frames) for _ in range(2)]:
            future.result()

    rivals = {
        "bare": lambda: bare(llr),
        "one": lambda: run(code, algo, frames),
        "two": lambda: run(code, algo, 2 * frames, workers=2),
        "processes": two_processes,
    }
    if "int8" in algo:
        quantised = np.rint(llr * 4).clip(-127, 127).astype(np.int8)
        rivals["bare, quantised"] = lambda: bare(quantised)
    two_processes()
    times = interleave(rivals, rounds)
    twice = [2 * one for one in times["one"]]
    print(f"{algo}: {frames / statistics.median(times['one']):,.0f} frames/s on one worker")
    print(f"  of the bare decoder's rate  {ratio(times['bare'], times['one'])}", end="")
    print(f"; wanted {DECODERS[algo]}")
    if "bare, quantised" in times:
        print(f"  of its rate on int8 input   {ratio(times['bare, quantised'], times['one'])}")
    print(f"  two workers against one     {ratio(twice, times['two'])}")
    print(f"  two processes against one   {ratio(twice, times['processes'])}")
    return frames


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("code", nargs="?")
    parser.add_argument("--seconds", type=float, default=1.0, help="of decoding in one run")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    code = ldpckit.load_code(arguments.code) if arguments.code else ldpckit.peg(1008, 504, 3)
    with new_processes(2) as pool:
        for algo in DECODERS:
            frames = compare(code, algo, arguments.seconds, arguments.rounds, pool)
    for count in (frames, 10 * frames):
        with new_processes(1) as pool:
            peak = pool.submit(peak_megabytes, code, algo, count).result()
        print(f"peak memory at {count:,} frames: {peak:.0f} MB")


if __name__ == "__main__":
    main()
