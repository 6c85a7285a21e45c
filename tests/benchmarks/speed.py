"""Frame rates on one core, against PyPI's `ldpc` and any peer that you bring.

    python -m tests.benchmarks.speed [--code NAME_OR_FILE] [--peer MODULE] [--only WORDS]

A peer is a module with `rivals(code, row)`. It gives `{label: function}`, where each function takes
the row's frames (float32, or for min-sum in the row's precision) and returns their bits. The peer's
fastest function whose frame errors are within sampling error of ours is the one compared.
"""

import argparse
import statistics
from functools import partial
from importlib import import_module
from typing import NamedTuple

import numpy as np
import scipy.sparse

import ldpckit
from tests.benchmarks.timing import interleave, ratio
from tests.frames import frame_errors, noisy_frames

TEN = {"max_iter": 10, "early_stop": False}
LAYERED = {"schedule": "layered"}
MIN_SUM = LAYERED | {"check_rule": "min-sum", "soft_output": False}
INT8 = MIN_SUM | {"offset": 0.5, "precision": "int8"}
BOX_PLUS = {"precision": "int8", "soft_output": False}
UNITS = {"int16": 64, "int8": 4}


class Row(NamedTuple):
    label: str
    options: dict
    one_by_one: bool = False


ROWS = [
    Row("flooding sum-product, at most 60", {}),
    Row("flooding sum-product, exactly 10", TEN),
    Row("layered sum-product, at most 60", LAYERED),
    Row("layered sum-product, exactly 10", LAYERED | TEN),
    Row("flooding sum-product int8, at most 60", BOX_PLUS),
    Row("layered sum-product int8, at most 60", BOX_PLUS | LAYERED),
    Row("layered min-sum float32, at most 60", MIN_SUM | {"scale": 0.75}),
    Row("layered min-sum float32, exactly 10", MIN_SUM | TEN | {"scale": 0.75}),
    Row("layered min-sum int16, at most 60", MIN_SUM | {"scale": 0.75, "precision": "int16"}),
    Row("layered min-sum int16, exactly 10", MIN_SUM | TEN | {"scale": 0.75, "precision": "int16"}),
    Row("layered min-sum int8, at most 60", INT8),
    Row("layered min-sum int8, exactly 10", INT8 | TEN),
    Row("flooding sum-product, one frame a call, at most 60", {}, True),
    Row("flooding sum-product, one frame a call, exactly 10", TEN, True),
]


def input_for(options, llr):
    if (precision := options.get("precision")) not in UNITS:
        return llr
    largest = np.iinfo(precision).max
    return np.rint(llr * UNITS[precision]).clip(-largest, largest).astype(precision)


def ours(code, row):
    decoder = ldpckit.Decoder(code, threads=1, **row.options)
    if row.one_by_one:
        return lambda llr: np.array([decoder.decode(frame).bits for frame in llr])
    return lambda llr: decoder.decode(llr).bits


def pypi_ldpc(code):
    """Flooding sum-product, at most 60 iterations: the unit of every row."""
    import ldpc

    decoder = ldpc.BpDecoder(
        scipy.sparse.csr_matrix(code.H, copy=True),
        error_rate=0.1,
        max_iter=60,
        bp_method="product_sum",
        input_vector_type="received_vector",
    )

    def decode(frame):
        decoder.update_channel_probs(1 / (1 + np.exp(np.abs(frame, dtype=np.float64))))
        return decoder.decode((frame < 0).astype(np.uint8))

    return lambda llr: np.array([decode(frame) for frame in llr])


def race(row, entrants, sent, rounds):
    """`entrants` is {label: (function, frames)}. Prints each one's rate, ratio and errors."""
    runs = {label: partial(*entrant) for label, entrant in entrants.items()}
    errors = {}
    for label, run in runs.items():
        bits = run()
        errors[label] = frame_errors(bits != 0, sent[: len(bits)])
    seconds = interleave(runs, rounds)
    each = {label: np.array(seconds[label]) / len(entrants[label][1]) for label in runs}
    peers = [label for label in runs if label not in ("ldpckit", "ldpc")]
    correct = [p for p in peers if errors[p] <= errors["ldpckit"] + 4 * np.sqrt(errors[p])]
    fastest = min(correct, key=lambda label: statistics.median(each[label]), default=None)
    print(row.label)
    for label, times in each.items():
        lead = "" if label == "ldpckit" else f"we are {ratio(times, each['ldpckit'])} times as fast"
        print(
            f"  {'*' if label == fastest else ' '} {label:34}"
            f"{1 / statistics.median(times):9,.0f} frames/s"
            f" ±{np.ptp(times) / times.mean() / 2:4.0%}"
            f"{errors[label]:6} of {len(entrants[label][1]):5} wrong   {lead}",
            flush=True,
        )


def weights_are_free(code, llr, rounds):
    decoders = {algo: ldpckit.Decoder(code, algo, threads=1, **TEN) for algo in ("vfap", "bp")}
    seconds = interleave({algo: partial(d.decode, llr) for algo, d in decoders.items()}, rounds)
    print(f"time for 10 iterations, vfap over bp: {ratio(seconds['vfap'], seconds['bp'])}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", default="wimax:1056:1/2")
    parser.add_argument("--ebn0", type=float, default=2)
    parser.add_argument("--frames", type=int, default=8192)
    parser.add_argument("--ldpc-frames", type=int, default=512, help="it is slow; 0 leaves it out")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--peer")
    parser.add_argument("--only", default="", help="run the rows whose label holds these words")
    arguments = parser.parse_args()

    code = ldpckit.load_code(arguments.code)
    sent, llr = noisy_frames(code, arguments.ebn0, arguments.frames)
    print(f"{code!r} at {arguments.ebn0:g} dB on {ldpckit.kernel_info()['isa']}")
    for row in (row for row in ROWS if arguments.only in row.label):
        frames = input_for(row.options, llr) if "check_rule" in row.options else llr
        entrants = {"ldpckit": (ours(code, row), frames)}
        if arguments.ldpc_frames:
            entrants["ldpc"] = (pypi_ldpc(code), llr[: arguments.ldpc_frames])
        if arguments.peer:
            rivals = import_module(arguments.peer).rivals(code, row)
            entrants |= {label: (function, frames) for label, function in rivals.items()}
        race(row, entrants, sent, arguments.rounds)
    weights_are_free(code, llr, arguments.rounds)


if __name__ == "__main__":
    main()
