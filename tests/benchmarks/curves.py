"""Every published point with a frame error rate from 1e-4 to 0.5, against `simulate`.

    LDPCKIT_REFERENCE_DATA=... python -m tests.benchmarks.curves [--out run.csv] [--only TEXT]

With --out, a run that was stopped goes on where it was.
"""

import argparse
import os
import statistics
import sys
from pathlib import Path

from tests.simulation.published import measure, p_value, published_points


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a part of the curves' names")
    parser.add_argument("--lowest-fer", type=float, default=1e-4)
    parser.add_argument("--min-errors", type=int, default=100)
    parser.add_argument("--out")
    arguments = parser.parse_args()
    if "LDPCKIT_REFERENCE_DATA" not in os.environ:
        sys.exit("Set LDPCKIT_REFERENCE_DATA to the folder of public reference data.")
    folder = Path(os.environ["LDPCKIT_REFERENCE_DATA"])
    rows = published_points(folder, arguments.lowest_fer)
    rows = [row for row in rows if arguments.only in row["curve_id"]]
    least_p_value = 0.05 / len(rows)
    ratios, misses = [], 0
    print(f"{'curve':42} {'dB':>5} {'published':>9} {'ours':>9} {'ratio':>6} {'p':>7}")
    # The quick points first.
    for row in sorted(rows, key=lambda row: int(row["frames"]) * int(row["k"])):
        point = measure(folder, row, arguments.min_errors, out=arguments.out)
        p = p_value(row, point)
        ratios.append(point.fer * int(row["frames"]) / int(row["frame_errors"]))
        misses += p < least_p_value
        print(
            f"{row['curve_id']:42} {row['ebn0_db']:>5} {row['fer']:>9} {point.fer:9.2e} "
            f"{ratios[-1]:6.2f} {p:7.4f}{'  DIFFERS' * int(p < least_p_value)}",
            flush=True,
        )
    print(
        f"{len(rows) - misses} of {len(rows)} points agree (Fisher's exact test, 5% over all). "
        f"Geometric mean of the ratios: {statistics.geometric_mean(ratios):.3f}"
    )
    sys.exit(1 if misses else 0)


if __name__ == "__main__":
    main()
