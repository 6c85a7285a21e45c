"""What a frame costs in batches of 1, 2, 4, ... 512, on the same frames and one core.

    python -m tests.benchmarks.batch_sizes [--code NAME_OR_FILE] [--ebn0 DB] [--algo SPEC]

A larger batch should never cost much more a frame than a smaller one. If it does, the costs in
kernels/paths.py are off.
"""

import argparse
from functools import partial

import numpy as np

import ldpckit
from tests.benchmarks.timing import interleave
from tests.frames import noisy_frames

SIZES = [2**i for i in range(10)]


def in_batches(decoder, llr, size):
    for start in range(0, len(llr), size):
        decoder.decode(llr[start : start + size])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", action="append")
    parser.add_argument("--ebn0", type=float, action="append")
    parser.add_argument("--algo", action="append")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    print(f"µs a frame on {ldpckit.kernel_info()['isa']}, in batches of {SIZES}")
    for name in arguments.code or ["peg500-regular", "wimax:576:1/2", "ccsds:128:1/2"]:
        code = ldpckit.load_code(name)
        for ebn0 in arguments.ebn0 or [2, 3.5]:
            _, llr = noisy_frames(code, ebn0, 1024)
            for algo in arguments.algo or ["bp", "bp:schedule=layered"]:
                decoder = ldpckit.Decoder(code, algo, threads=1)
                runs = {size: partial(in_batches, decoder, llr, size) for size in SIZES}
                seconds = np.array(list(interleave(runs, arguments.rounds).values()))
                over_smaller = [
                    np.median(seconds[large] / seconds[small])
                    for large in range(len(SIZES))
                    for small in range(large)
                ]
                costs = "".join(f"{x:7.1f}" for x in 1e6 * np.median(seconds, axis=1) / len(llr))
                print(f"{name:15}{ebn0:4} dB {algo:20}{costs}   at worst {max(over_smaller):.2f}")


if __name__ == "__main__":
    main()
