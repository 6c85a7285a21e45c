"""AFF3CT's published error rates, and a test of whether ours could be the same."""

import csv
from functools import cache

from scipy.stats import fisher_exact

import ldpckit

load_code = cache(ldpckit.load_code)


def published_points(folder, lowest_fer=1e-4, highest_fer=0.5):
    with open(folder / "curves.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    return [row for row in rows if lowest_fer <= float(row["fer"]) <= highest_fer]


def decoder_options(row):
    options = {
        "schedule": row["schedule"],
        "max_iter": int(row["iterations"]),
        "early_stop": row["syndrome_stop"] != "off",
    }
    if row["rule"] != "sum-product":
        options |= {"check_rule": "min-sum", "scale": float(row["parameter"] or 1)}
    return options


def measure(folder, row, min_errors, **settings):
    code = load_code(folder / "matrices" / row["matrix_file"])
    assert code.k == int(row["k"])
    channel = ldpckit.AWGN(float(row["ebn0_db"]))
    settings = decoder_options(row) | settings
    [point] = ldpckit.simulate(code, "bp", channel, min_errors=min_errors, **settings)
    return point


def p_value(row, point):
    """Fisher's exact test, which allows for the sampling error of both runs."""
    theirs = int(row["frame_errors"]), int(row["frames"])
    ours = point.frame_errors, point.frames
    return fisher_exact([[errors, frames - errors] for errors, frames in (theirs, ours)]).pvalue
