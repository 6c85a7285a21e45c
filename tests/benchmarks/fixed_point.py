"""What int8 gives up against float32: the Eb/N0 for a frame error rate of 1e-3, and the floor.

python -m tests.benchmarks.fixed_point
"""

import numpy as np

import ldpckit

ALGOS = ["bp:precision=float32", "bp:precision=int8"]
OPTIONS = {"check_rule": "min-sum", "schedule": "layered", "offset": 0.5, "min_errors": 10**9}
# Two levels on either side of 1e-3, and one far down the curve.
LEVELS = {"peg500-regular": (3.0, 3.2, 4.0), "wimax:576:1/2": (2.25, 2.45, 3.25)}


def main():
    for name, (low, high, far) in LEVELS.items():
        code = ldpckit.load_code(name)
        print(name)
        for algo in ALGOS:
            near = [ldpckit.AWGN(high), ldpckit.AWGN(low)]
            rates = [
                p.fer for p in ldpckit.simulate(code, algo, near, max_frames=400_000, **OPTIONS)
            ]
            assert rates[0] < 1e-3 < rates[1]
            level = np.interp(np.log(1e-3), np.log(rates), [high, low])
            (floor,) = ldpckit.simulate(code, algo, ldpckit.AWGN(far), max_frames=3e6, **OPTIONS)
            print(
                f"  {algo:22}{level:.3f} dB; {floor.frame_errors} of {floor.frames:,} at {far} dB"
            )


if __name__ == "__main__":
    main()
