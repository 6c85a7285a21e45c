"""The errors of `near-ml` and `ensemble` on the same frames as `bp`, and their cost on one core.

    python -m tests.benchmarks.ensemble [--share S] [--cycles] [--vary NAME=A,B] [CODE@DB@FRAMES]

--share 0.2 runs a fifth of the frames, which is enough for the times.
--cycles runs ensembles whose weights lean on the cycle counts, as the paper's do.
--vary _STOP=-7,-9,-11 runs near-ml with each of these values for a constant of near_ml.py, on
other frames than those of the manual's tables.
"""

import argparse
import ast
import os
import time
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import numpy as np

import ldpckit
from ldpckit.algorithms import near_ml
from ldpckit.algorithms.ensemble import Ensemble
from tests.frames import noisy_frames

ALGOS = ["bp", "ensemble:osd=2", "near-ml"]
CASES = [
    "ccsds:128:1/2@2.5@200000",
    "bch:63:45@4@100000",
    "nr:64:128@2.5@200000",
    "bch:127:92@3.5@60000",
    "nr:32:96@3@200000",
    "ccsds:256:1/2@2@40000",
    "wimax:576:1/2@2.25@200000",
    "wifi:648:3/4@3.4@200000",
]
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
    """The time for the slowest of some frames of pure noise, and how many of them converge."""
    frames = np.random.default_rng(0).normal(0, 2, (20, code.n))
    decoder.decode(frames)
    seconds, converged = [], 0
    for frame in frames:
        start = time.thread_time()
        converged += decoder.decode(frame).converged
        seconds.append(time.thread_time() - start)
    return max(seconds), converged


def compare(code, ebn0_db, frames, algos, seed=SEED):
    decoders = {a: ldpckit.Decoder(code, a, threads=1, soft_output=False) for a in algos}
    worst = {algo: worst_frame(decoder, code) for algo, decoder in decoders.items()}
    counts = {algo: Counter() for algo in algos}
    for batch in range(frames // BATCH):
        sent, llr = noisy_frames(code, ebn0_db, BATCH, seed + batch)
        for algo, decoder in decoders.items():
            start = time.thread_time()
            result = decoder.decode(llr)
            counts[algo]["seconds"] += time.thread_time() - start
            wrong = (result.bits != sent).any(axis=1)
            words = result.bits[wrong]
            is_codeword = (code.encode(result.message[wrong]) == words).all(axis=1)
            is_likelier = ((words - 1.0 * sent[wrong]) * llr[wrong]).sum(axis=1) < 0
            counts[algo].update(
                wrong=wrong.sum(),
                ml_errors=(is_codeword & is_likelier).sum(),
                undetected=(wrong & result.converged).sum(),
                false_alarms=(~wrong & ~result.converged).sum(),
            )
    for algo, own in counts.items():
        print(
            f"  {algo:20}{own['wrong']:6} wrong{own['ml_errors']:5} ML errors"
            f"{own['undetected']:5} undetected{own['false_alarms']:6} false alarms"
            f"{own['seconds'] / frames * 1e6:7.1f} µs"
            f"{own['seconds'] / counts['bp']['seconds']:6.2f} times bp's;"
            f" noise:{worst[algo][0] * 1e3:6.1f} ms, {worst[algo][1]} of 20 converge",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--share", type=float, default=1)
    parser.add_argument("--cycles", action="store_true")
    parser.add_argument("--vary")
    arguments = parser.parse_args()
    algos, cases = ALGOS, arguments.cases or CASES
    if arguments.cycles:
        ldpckit.register(Leaning)
        algos = ["bp", "ensemble", "leaning:lean=-0.15", "leaning:lean=0.15"]
    if not arguments.cases and (data := os.environ.get("LDPCKIT_REFERENCE_DATA")):
        cases = [*cases, f"{data}/matrices/mackay_PEGReg252x504@2.5@200000"]
    for case in cases:
        name, ebn0_db, count = case.rsplit("@", 2)
        frames = BATCH * max(1, round(int(count) * arguments.share / BATCH))
        shown = Path(name).name if Path(name).is_file() else name
        print(f"{shown} at {ebn0_db} dB, {frames:,} frames")
        code = ldpckit.load_code(name)
        if not arguments.vary:
            compare(code, float(ebn0_db), frames, algos)
            continue
        constant, values = arguments.vary.split("=")
        for value in ast.literal_eval(f"[{values}]"):
            print(f" {constant} = {value}")
            with patch.object(near_ml, constant, value):
                compare(code, float(ebn0_db), frames, ["bp", "near-ml"], seed=0)


if __name__ == "__main__":
    main()
