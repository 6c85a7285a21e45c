"""One core's speed on two platforms of one machine. `.ci/windows speed` runs it on both.

python -m tests.benchmarks.platforms --save first.json
python -m tests.benchmarks.platforms --against first.json
"""

import argparse
import json
import statistics
import sys
from pathlib import Path

from ldpckit import Decoder, kernel_info, load_code
from tests.benchmarks.timing import interleave
from tests.frames import noisy_frames
from tests.kernels.paths import ARITHMETICS

MOST_TIMES_SLOWER = 1.3


def workloads():
    for name, frames in (("peg500-regular", 2048), ("nr:8448:25344", 16)):
        code = load_code(name)
        _, llr = noisy_frames(code, 2, frames)
        for arithmetic, options in ARITHMETICS.items():
            for schedule in ("flooding", "layered"):
                decoder = Decoder(
                    code, schedule=schedule, max_iter=10, early_stop=False, threads=1, **options
                )
                yield f"{name} {arithmetic} {schedule}", lambda d=decoder, x=llr: d.decode(x)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--save", type=Path)
    choice.add_argument("--against", type=Path)
    arguments = parser.parse_args()
    isa = kernel_info()["isa"]
    rounds = interleave(dict(workloads()), rounds=9)
    seconds = {f"{isa} {name}": min(times) for name, times in rounds.items()}
    if arguments.save:
        arguments.save.write_text(json.dumps(seconds), "utf-8")
        return
    theirs = json.loads(arguments.against.read_text("utf-8"))
    ratios = {name: seconds[name] / theirs[name] for name in seconds}
    for name, ratio in ratios.items():
        print(f"{name:60} {seconds[name] * 1e3:7.2f} ms, {ratio:.2f} times the other's")
    print(f"geometric mean {statistics.geometric_mean(ratios.values()):.2f}")
    if max(ratios.values()) > MOST_TIMES_SLOWER:
        sys.exit(f"A case takes over {MOST_TIMES_SLOWER} times as long.")


if __name__ == "__main__":
    main()
