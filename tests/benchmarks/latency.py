"""One frame a call, from Python, with `.message` read, on one core.

    python -m tests.benchmarks.latency [--peer MODULE] [--only WORDS]

A peer is a module with `latency_rivals(name, code, options)`. It gives `{label: function}`, where
each function takes float32 frames and returns their messages and the seconds that each one took.
So a peer quantises in its own way and keeps its own clock, and pays nothing for Python.
"""

import argparse
import tempfile
import time
import timeit
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np

import ldpckit
from tests.benchmarks.speed import INT8, TEN, input_for
from tests.benchmarks.timing import interleave, ratio
from tests.frames import frame_errors, noisy_frames

SIX = INT8 | {"max_iter": 6, "early_stop": False}
BLOCK_LAYERED = INT8 | {"schedule": "block-layered", "max_iter": 25}
# The code, an Eb/N0 at which some frames fail, the options, and the frames of a round.
RACES = [
    ("nr:8448:25344", 1.6, SIX, 256),
    ("nr:8448:9600", 4.0, SIX, 512),
    ("nr:1040:5200", 1.6, SIX, 512),
    ("nr:520:1040:z=52", 2.6, SIX, 1024),
    ("nr:5280:10560", 2.0, SIX, 512),
    ("dvbs2:64800:1/2", 1.0, BLOCK_LAYERED | {"early_stop": False}, 64),
    ("dvbs2:64800:1/2", 1.5, BLOCK_LAYERED, 64),
]


def one_by_one(code, options, llr):
    """A function that gives the messages of these frames, and the seconds that each took."""
    decode, frames = ldpckit.Decoder(code, threads=1, **options).decode, input_for(options, llr)
    messages, seconds = np.empty((len(llr), code.k), np.uint8), np.empty(len(llr))

    def run():
        for number, frame in enumerate(frames):
            start = time.perf_counter()
            message = decode(frame).message
            seconds[number] = time.perf_counter() - start
            messages[number] = message
        return messages, seconds.copy()

    return run


def race(title, entrants, messages, rounds):
    """Prints each entrant's times and errors, and its median over that of each of ours."""
    errors = {label: frame_errors(run()[0], messages) for label, run in entrants.items()}
    seconds = {label: [] for label in entrants}
    for _ in range(rounds):
        for label, run in entrants.items():
            seconds[label].append(run()[1])
    print(title)
    ours = [np.median(times, axis=1) for times in list(seconds.values())[:2]]
    for label, times in seconds.items():
        median, late = 1e6 * np.percentile(times, [50, 99])
        print(
            f"  {label:14} median {median:7.1f} µs, 99th percentile {late:7.1f},"
            f"{errors[label]:5} of {len(messages)} wrong,"
            f" ratios {', '.join(ratio(np.median(times, axis=1), own) for own in ours)}",
            flush=True,
        )


def frames_of(code, ebn0, count):
    sent, llr = noisy_frames(code, ebn0, count)
    return ldpckit.Decoder(code).decode(20.0 - 40 * sent).message, llr


def against_peers(peer, only, rounds):
    for name, ebn0, options, count in (row for row in RACES if only in row[0]):
        code = ldpckit.load_code(name)
        messages, llr = frames_of(code, ebn0, count)
        entrants = {"min-sum": one_by_one(code, options, llr)}
        box_plus = {key: options[key] for key in options.keys() - {"check_rule", "offset"}}
        entrants["sum-product"] = one_by_one(code, box_plus, llr)
        if peer:
            rivals = import_module(peer).latency_rivals(name, code, options)
            entrants |= {label: partial(function, llr) for label, function in rivals.items()}
        most = "at most" if options.get("early_stop", True) else "exactly"
        race(f"{name} at {ebn0} dB, {most} {options['max_iter']}", entrants, messages, rounds)


def from_a_file(rounds):
    named = ldpckit.load_code("wifi:1944:1/2")
    with tempfile.TemporaryDirectory() as folder:
        named.save(path := Path(folder, "wifi.alist"))
        loaded = ldpckit.load_code(path)
    messages, llr = frames_of(named, 2.2, 1024)
    codes = {"by name": named, "from alist": loaded}
    entrants = {label: one_by_one(code, SIX, llr) for label, code in codes.items()}
    race("wifi:1944:1/2 at 2.2 dB, exactly 6", entrants, messages, rounds)


def against_a_batch(rounds):
    for name, count in (("wifi:1944:1/2", 1024), ("wimax:2304:1/2", 1024), ("nr:8448:25344", 128)):
        code = ldpckit.load_code(name)
        _, llr = noisy_frames(code, 2, count)
        for schedule in ("flooding", "layered"):
            options = TEN | {"schedule": schedule}
            batch = partial(ldpckit.Decoder(code, threads=1, **options).decode, llr)
            runs = {"alone": one_by_one(code, options, llr), "batch": batch}
            interleave(runs, 1)
            seconds = interleave(runs, rounds)
            print(
                f"{name}, {schedule} sum-product: {1e6 * min(seconds['batch']) / count:.1f} µs in"
                f" a batch, and alone {ratio(seconds['alone'], seconds['batch'])} times that"
            )


def a_failed_call(rounds):
    """Frames that fail, against frames that converge, in the same number of iterations."""
    code = ldpckit.load_code("wifi:1944:1/2")
    for iterations in (1, 6):
        options = SIX | {"max_iter": iterations}
        runs = {
            ebn0: one_by_one(code, options, noisy_frames(code, ebn0, 1024)[1]) for ebn0 in (-1, 12)
        }
        seconds = interleave(runs, 3 * rounds)
        print(f"{iterations} iterations, failed over converged: {ratio(seconds[-1], seconds[12])}")


def the_call_itself(rounds):
    code = ldpckit.Code([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    for dtype in (np.float32, np.float64):
        x = np.array([-4.0, -0.5, -3.0, -5.0, 3.0, -4.0, 2.0], dtype)
        names = {"np": np, "x": x, "decoder": ldpckit.Decoder(code)}
        calls = {"ours": "decoder.decode(x).message", "add": "np.add(x, x)"}
        runs = {k: partial(timeit.Timer(v, globals=names).timeit, 20_000) for k, v in calls.items()}
        seconds = interleave(runs, rounds)
        print(
            f"Hamming(7, 4) on {x.dtype}: {50 * np.median(seconds['ours']):.2f} µs,"
            f" {ratio(seconds['ours'], seconds['add'])} times np.add(x, x)"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer")
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--only", default="", help="a code's name, or file, batch, failed or call")
    arguments = parser.parse_args()
    print(f"on {ldpckit.kernel_info()['isa']}")
    against_peers(arguments.peer, arguments.only, arguments.rounds)
    for part in (from_a_file, against_a_batch, a_failed_call, the_call_itself):
        if arguments.only in part.__name__:
            part(arguments.rounds)


if __name__ == "__main__":
    main()
