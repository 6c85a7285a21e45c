"""What fitting by iteration gains at 5 iterations, and the time that it takes on one thread.

python -m tests.benchmarks.tuning [ROW ...]

Each row takes up to two minutes. Row 0 is the dense code.
"""

import sys
import time

import ldpckit
from ldpckit.tuning.gains import comparisons

FLOODING = {"check_rule": "min-sum"}
LAYERED = {"check_rule": "min-sum", "schedule": "layered", "offset": 0.5}
ROWS = [
    ("bch:63:45", 6.0, {}),
    ("wifi:648:1/2", 4.5, FLOODING),
    ("nr:520:1040", 4.5, FLOODING),
    ("wifi:648:1/2", 3.0, LAYERED),
    ("nr:520:1040", 3.0, LAYERED),
]


def report(name, ebn0_db, options):
    print(name, f"{ebn0_db} dB", options)
    code, channel = ldpckit.load_code(name), ldpckit.AWGN(ebn0_db)
    options = options | {"max_iter": 5, "threads": 1, "soft_output": False}
    start = time.thread_time()
    tables = ldpckit.tune(code, channel, by_iteration=True, **options)
    print(f"  fitted in {time.thread_time() - start:.0f} s; damping {tables.damping}")
    rivals = {
        "by iteration": {"weights": tables},
        "bp": {},
        "fixed weights": {"weights": ldpckit.tune(code, channel, **options)},
    }
    if options.items() >= FLOODING.items() and "offset" not in options:
        rivals["bp:offset=0.5"] = {"offset": 0.5}
    decoders = {algo: ldpckit.Decoder(code, **options, **own) for algo, own in rivals.items()}
    for row in comparisons(decoders, channel, "ber", 0):
        ratio = "{:.3f} ({:.3f} to {:.3f})".format(*row.ratio)
        print(f"  {row.algo:15}FER {row.fer:.2e}  BER {row.ber:.2e}  tables ÷ this {ratio}")


if __name__ == "__main__":
    for number in sys.argv[1:] or range(len(ROWS)):
        report(*ROWS[int(number)])
