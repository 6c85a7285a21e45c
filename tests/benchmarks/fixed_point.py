"""What int8 and int16 give up against float32, on the same frames.

    python -m tests.benchmarks.fixed_point [waterfall] [weights] [tail]

The first two give the loss in dB at a frame error rate of 1e-2, and the last counts errors further
down. All decoders are layered.
"""

import sys

import numpy as np

import ldpckit

# Two levels on either side of 1e-2, for 25 iterations of sum-product.
WATERFALL = {
    "wifi:1944:1/2": (1.35, 1.55),
    "wifi:1944:5/6": (3.35, 3.55),
    "wimax:2304:1/2": (1.35, 1.55),
    "ar4ja:1024:1/2": (1.4, 1.6),
    "nr:2080:6240:bg=2": (0.3, 0.5),
    "nr:1040:5200": (0.05, 0.25),
}
WEIGHTS = {
    ("peg500-regular", "vfap"): (2.5, 3.25),
    ("peg500-regular", "urw:rho=0.9"): (2.25, 2.75),
    ("peg500-irregular", "vfap"): (2.25, 3.0),
    ("peg500-irregular", "urw:rho=0.9"): (2.0, 2.6),
}
# Where float32 sum-product loses about one frame in 10^4, 10^5 and 10^6.
TAIL = {
    "peg500-regular": (3.3, 3.75, 4.2),
    "wimax:576:1/2": (2.75, 3.2, 3.75),
    "wifi:648:5/6": (4.45, 4.8, 5.15),
}
MIN_SUM = "check_rule=min-sum,offset=0.5"
TAIL_OPTIONS = [
    *(f"precision={precision}" for precision in ("float32", "int16", "int8", "int8,step=0.5")),
    *(f"{MIN_SUM},precision={precision}" for precision in ("float32", "int8")),
]


def measure(code, algo, levels, frames, **options):
    channels = [ldpckit.AWGN(level) for level in levels]
    options |= {"schedule": "layered", "max_iter": 25, "min_errors": 10**9, "max_frames": frames}
    return ldpckit.simulate(code, algo, channels, **options)


def level_of(code, algo, low, high, **options):
    """The Eb/N0 for a frame error rate of 1e-2."""
    rates = [point.fer for point in measure(code, algo, (low, high), 40_000, **options)]
    return low + (high - low) * np.log(rates[0] / 1e-2) / np.log(rates[0] / rates[1])


def report_loss(name, algo, low, high):
    code = ldpckit.load_code(name)
    level = level_of(code, algo, low, high)
    losses = {it: level_of(code, algo, low, high, precision=it) - level for it in ("int16", "int8")}
    if algo == "bp":
        # Min-sum needs its own levels, further up.
        options = {"check_rule": "min-sum", "offset": 0.5, "precision": "int8"}
        guess = level_of(code, algo, low + 0.15, high + 0.15, **options)
        losses["int8 min-sum"] = level_of(code, algo, guess - 0.1, guess + 0.1, **options) - level
    text = ", ".join(f"{label} {loss:+.3f}" for label, loss in losses.items())
    print(f"{name}, {algo}: {level:.3f} dB; {text}", flush=True)


def waterfall():
    for name, levels in WATERFALL.items():
        report_loss(name, "bp", *levels)


def weights():
    for case, levels in WEIGHTS.items():
        report_loss(*case, *levels)


def tail():
    for name, levels in TAIL.items():
        code = ldpckit.load_code(name)
        print(f"{name}: wrong frames of 10^6, 10^7 and 10^7 at {levels} dB")
        for options in TAIL_OPTIONS:
            errors = [
                measure(code, f"bp:{options}", [level], frames)[0].frame_errors
                for level, frames in zip(levels, (10**6, 10**7, 10**7), strict=True)
            ]
            print(f"  {options:50}{errors}", flush=True)


if __name__ == "__main__":
    for part in (waterfall, weights, tail):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
