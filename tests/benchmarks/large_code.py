"""The cost of a large code from a cold start, and the rate of encoding.

Run as `python -m tests.benchmarks.large_code`. The exit status is 1 if a target is missed.
"""

import resource
import statistics
import subprocess
import sys
import time

import numpy as np

import ldpckit
from tests.benchmarks.timing import interleave, ratio

SECONDS, MEGABYTES = 5, 500
COLD_START = """
import numpy as np
import ldpckit
code = ldpckit.load_code("dvbs2:64800:1/2")
code.encode(np.random.default_rng(0).integers(0, 2, (100, code.k), np.uint8))
ldpckit.Decoder(code, "vfap").weights
"""


def cold_start():
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", COLD_START], check=True)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    print("dvbs2:64800:1/2 in a new process: import, load, encode 100 frames, choose vfap weights")
    print(f"  {seconds:.2f} s (target {SECONDS}), {megabytes:.0f} MB at most (target {MEGABYTES})")
    return seconds < SECONDS and megabytes < MEGABYTES


def encoding_rate(label, code, frames):
    messages = np.random.default_rng(0).integers(0, 2, (frames, code.k), np.uint8)
    words = code.encode(messages)
    calls = max(1, min(1000, 50_000_000 // words.size))

    def repeated(function, argument):
        def run():
            for _ in range(calls):
                function(argument)

        return run

    seconds = interleave(
        {"encode": repeated(code.encode, messages), "copy": repeated(np.copy, words)}
    )
    rate = calls * words.size / statistics.median(seconds["encode"]) / 1e6
    slower = ratio(seconds["encode"], seconds["copy"])
    print(f"  {label:<18}{frames:>6} frames a call {rate:>8.0f} Mbit/s   {slower}")


def main():
    met = cold_start()
    print("Encoding: code bits a second, and the time against a plain copy of the output")
    names = "peg500-regular", "wifi:1944:1/2", "nr:8448:16896", "ar4ja:4096:1/2", "dvbs2:64800:1/2"
    codes = {"peg(1008, 504, 3)": ldpckit.peg(1008, 504, 3)}
    codes |= {name: ldpckit.load_code(name) for name in names}
    for label, code in codes.items():
        for frames in 1, 512:
            encoding_rate(label, code, frames)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
