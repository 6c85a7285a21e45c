"""What `ensemble` and OSD gain over flooding BP on the same frames, and what they cost on one core.

    python -m tests.benchmarks.ensemble [--frames N] [--cycles] [CODE@EBN0 ...]

--cycles also runs ensembles whose weights lean on the cycle counts, as the paper's do.
"""

import argparse
import os
import time
from collections import Counter
from pathlib import Path

import numpy as np

import ldpckit
from ldpckit.algorithms.ensemble import Ensemble
from tests.frames import noisy_frames

ALGOS = ["bp", "bp:schedule=layered", "bp:schedule=layered,osd=2", "ensemble", "ensemble:osd=2"]
CASES = ["ccsds:128:1/2@3.5", "wimax:576:1/2@2.25", "wifi:648:3/4@3.4", "nr:200:400@2.5"]
BATCH = 10_000
SEED = 7000  # none of the frames on which the defaults were chosen


class Leaning(Ensemble):
    """Checks on more short cycles than the mean get lower weights, or higher ones."""

    def __init__(self, code, *, lean, soft_output=True, threads=None):
        self.lean = lean
        super().__init__(code, soft_output=soft_output, threads=threads)

    def draw(self, code, count, spread, rng):
        (cycles,) = ldpckit.count_cycles(code, lengths=1).per_check.values()
        excess = (cycles - cycles.mean()) / (cycles.std() or 1)
        return (super().draw(code, count, spread, rng) + self.lean * excess).clip(0)

    @staticmethod
    @ldpckit.hookimpl
    def ldpckit_decoders():
        return {"leaning": Leaning}


def worst_frame(decoder, code):
    """The time for a frame of pure noise, which goes through every retry and search."""
    frames = np.random.default_rng(0).normal(0, 2, (21, code.n))
    seconds = []
    for frame in frames:
        start = time.perf_counter()
        decoder.decode(frame)
        seconds.append(time.perf_counter() - start)
    return np.median(seconds)


def compare(code, ebn0_db, frames, algos):
    decoders = {a: ldpckit.Decoder(code, a, threads=1, soft_output=False) for a in algos}
    errors, undetected, seconds = Counter(), Counter(), Counter()
    for batch in range(frames // BATCH):
        sent, llr = noisy_frames(code, ebn0_db, BATCH, SEED + batch)
        for algo, decoder in decoders.items():
            start = time.perf_counter()
            result = decoder.decode(llr)
            seconds[algo] += time.perf_counter() - start
            wrong = (result.bits != sent).any(axis=1)
            errors[algo] += wrong.sum()
            undetected[algo] += (wrong & result.converged).sum()
    for algo, decoder in decoders.items():
        print(
            f"  {algo:28}{errors[algo]:6} wrong"
            f"{errors['bp'] / max(errors[algo], 1):7.1f} times fewer"
            f"{undetected[algo]:5} undetected{seconds[algo] / frames * 1e6:7.1f} µs"
            f"{seconds[algo] / seconds['bp']:6.2f} times bp's"
            f"{worst_frame(decoder, code) * 1e3:7.2f} ms at worst",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--frames", type=int, default=200_000)
    parser.add_argument("--cycles", action="store_true")
    arguments = parser.parse_args()
    algos, cases = ALGOS, arguments.cases or CASES
    if arguments.cycles:
        ldpckit.register(Leaning)
        algos = ["bp", "ensemble", "leaning:lean=-0.15", "leaning:lean=0.15"]
    if not arguments.cases and (data := os.environ.get("LDPCKIT_REFERENCE_DATA")):
        cases = [f"{data}/matrices/mackay_PEGReg252x504@2.5", *cases]
    for case in cases:
        name, _, ebn0_db = case.rpartition("@")
        shown = Path(name).name if Path(name).is_file() else name
        print(f"{shown} at {ebn0_db} dB, {arguments.frames:,} frames")
        compare(ldpckit.load_code(name), float(ebn0_db), arguments.frames, algos)


if __name__ == "__main__":
    main()
