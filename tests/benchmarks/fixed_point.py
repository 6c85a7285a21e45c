"""What int8 gives up against float32: the Eb/N0 for a frame error rate of 1e-3, and the tail.

python -m tests.benchmarks.fixed_point
"""

import numpy as np

import ldpckit

ALGOS = ["bp:precision=float32", "bp:precision=int8", "bp:precision=int8,step=0.5"]
OPTIONS = {"check_rule": "min-sum", "schedule": "layered", "offset": 0.5, "min_errors": 10**9}
# Two levels on either side of 1e-3, and some far down the curve.
LEVELS = {
    "peg500-regular": ((3.0, 3.25), (3.75, 4.5, 6.0)),
    "wimax:576:1/2": ((2.25, 2.55), (3.25, 4.0, 5.5)),
    "wifi:648:5/6": ((4.0, 4.3), (4.8, 5.5, 7.0)),
}
TAIL_FRAMES = 10**7


def measure(code, algo, levels, frames):
    channels = [ldpckit.AWGN(level) for level in levels]
    return ldpckit.simulate(code, algo, channels, max_frames=frames, **OPTIONS)


def main():
    for name, ((low, high), far) in LEVELS.items():
        code = ldpckit.load_code(name)
        print(f"{name}: dB at 1e-3, and wrong frames of {TAIL_FRAMES:,} at {far} dB")
        for algo in ALGOS:
            rates = [point.fer for point in measure(code, algo, (high, low), 10**6)]
            assert rates[0] < 1e-3 < rates[1], rates
            level = np.interp(np.log(1e-3), np.log(rates), [high, low])
            tail = [point.frame_errors for point in measure(code, algo, far, TAIL_FRAMES)]
            print(f"  {algo:30}{level:.3f}  {tail}", flush=True)


if __name__ == "__main__":
    main()
