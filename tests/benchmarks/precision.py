"""Sum-product in int8 and int16 against float32, and the cost of weights. One core, float input.

python -m tests.benchmarks.precision [--code NAME_OR_FILE]
"""

import argparse
import statistics
from functools import partial

import ldpckit
from tests.benchmarks.speed import INT8, TEN
from tests.benchmarks.timing import interleave, ratio
from tests.frames import noisy_frames


def race(title, decoders, llr, rounds):
    runs = {label: partial(decoder.decode, llr) for label, decoder in decoders.items()}
    interleave(runs, 1)
    seconds = interleave(runs, rounds)
    first, *others = seconds
    print(f"{title}: {first} {len(llr) / statistics.median(seconds[first]):,.0f} frames/s")
    for label in others:
        rate = len(llr) / statistics.median(seconds[label])
        print(f"  {label:8}{rate:10,.0f}, {ratio(seconds[first], seconds[label])} times as fast")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", default="peg500-regular")
    parser.add_argument("--frames", type=int, default=4096)
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()
    code = ldpckit.load_code(arguments.code)
    _, llr = noisy_frames(code, 2, arguments.frames)
    print(f"{code!r}, 10 iterations, on {ldpckit.kernel_info()['isa']}")
    decoder = partial(ldpckit.Decoder, code, threads=1, **TEN)
    for soft in (True, False):
        for algo, schedule in (("bp", "layered"), ("bp", "flooding"), ("vfap", "flooding")):
            decoders = {
                precision: decoder(algo, schedule=schedule, precision=precision, soft_output=soft)
                for precision in ("float32", "int16", "int8")
            }
            race(f"{schedule} {algo}, soft_output={soft}", decoders, llr, arguments.rounds)
    for rule, options in (("sum-product", {"precision": "int8"}), ("min-sum", INT8)):
        for schedule in ("layered", "flooding"):
            own = options | {"schedule": schedule, "soft_output": False}
            decoders = {algo: decoder(algo, **own) for algo in ("vfap", "bp")}
            race(f"{schedule} {rule} in int8", decoders, llr, arguments.rounds)


if __name__ == "__main__":
    main()
