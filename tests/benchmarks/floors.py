"""`error_floor` against counted rates, and its time against `simulate`'s.

python -m tests.benchmarks.floors validate [--seeds 5] [--out FOLDER] [--recount] [CASE ...]
python -m tests.benchmarks.floors time
python -m tests.benchmarks.floors paper|int8 [--effort 1] [--out FOLDER] [CODE ...]
python -m tests.benchmarks.floors figure --out FOLDER

`figure` renews the docs' figure from what `paper` left in the folder.
The cases that name a matrix file need LDPCKIT_REFERENCE_DATA.
"""

import argparse
import os
import re
import statistics
import time
from pathlib import Path
from typing import NamedTuple

from rich.console import Console

import ldpckit
from ldpckit import AWGN, BSC
from ldpckit.cli.output.estimates_table import print_estimates

FLOODING = "bp:max_iter=20"
LAYERED = "bp:max_iter=15,schedule=layered"
INT8 = f"{LAYERED},check_rule=min-sum,precision=int8,offset=0.5"
INT8_FLOODING = f"{FLOODING},check_rule=min-sum,precision=int8,scale=0.75"


class Case(NamedTuple):
    code: str
    algo: str
    channel: object
    frames: int  # That `simulate` took with seed 1 for these errors.
    errors: int = 100


VALIDATION = {
    "tanner": Case("tanner", FLOODING, AWGN(5.75), 23_040_000),
    "tanner-int8": Case("tanner", INT8, AWGN(6.25), 258_164_736),
    "tanner-bsc": Case("tanner", LAYERED, BSC(0.011), 39_574_528),
    "nr": Case("nr:120:240", INT8, AWGN(4.5), 53_911_552),
    "irregular": Case("peg500-irregular", LAYERED, AWGN(4.0), 14_676_992),
    "regular": Case("matrices/mackay_PEGReg252x504", INT8_FLOODING, AWGN(3.75), 34_392_064),
    "wimax": Case("wimax:576:1/2", INT8, AWGN(3.5), 19_793_920),
    "wifi": Case("wifi:1944:5/6", INT8, AWGN(4.4), 15_131_520),
}
# The method's constants were chosen on these, so they prove nothing.
TUNING = {
    "ccsds": Case("ccsds:128:1/2", INT8, AWGN(5.75), 131_003_392, 500),
    "96": Case("matrices/commpy_96.33.964.txt", LAYERED, AWGN(6.25), 30_001_152),
    "204": Case("matrices/mackay_LDPC_N204_K102.alist", INT8_FLOODING, BSC(0.009), 20_766_720),
    "648": Case("wifi:648:1/2", INT8, AWGN(3.5), 114_554_112),
    "816": Case("matrices/mackay_816.3.174", INT8, AWGN(3.5), 9_511_424),
}

SUM_PRODUCT = "bp:schedule=layered,max_iter=25"
# For the pages of docs/evidence: the decoders, and each code's levels of Eb/N0.
COMPARISONS = {
    "paper": (
        ["bp", "vfap", "urw:rho=0.95", "urw"],
        {
            "peg500-irregular": (3.5, 4.5, 5.5, 6.5, 7.5),
            "peg500-regular": (4, 4.5, 5, 5.5, 6),
            "peg500-regular-4-6": (4.5, 5, 5.5),
        },
    ),
    "int8": (
        [SUM_PRODUCT, f"{SUM_PRODUCT},precision=int8", f"{SUM_PRODUCT},precision=int8,step=0.5"],
        {
            "peg500-regular": (4.2, 4.75, 5.25, 5.75),
            "wimax:576:1/2": (3.75, 4.5, 5.25, 6),
            "wifi:648:5/6": (5.15, 6, 6.75, 7.5),
        },
    ),
}
# A decoder that needs higher levels than the others to reach 1e-10.
FURTHER = {("peg500-regular-4-6", "urw"): (6, 6.5)}


def load(name):
    if name == "tanner":
        return ldpckit.quasi_cyclic([[5**i * 2**j % 31 for j in range(5)] for i in range(3)], 31)
    if not name.startswith("matrices/"):
        return ldpckit.load_code(name)
    folder = os.environ.get("LDPCKIT_REFERENCE_DATA")
    return folder and ldpckit.load_code(Path(folder, name))


def validate(given):
    held, widths = [], []
    for name in given.cases or VALIDATION:
        case = (VALIDATION | TUNING)[name]
        if not (code := load(case.code)):
            continue
        request, counted = (code, case.algo, case.channel), case.errors / case.frames
        if given.recount:
            [point] = ldpckit.simulate(*request, max_frames=10**10, seed=1, workers=given.workers)
            counted = point.fer
        out = given.out and given.out / f"{name}.json"
        estimates = [
            ldpckit.error_floor(*request, seed=seed, out=out, workers=given.workers)[0]
            for seed in range(given.seeds)
        ]
        intervals = [it.fer_interval for it in estimates]
        held += [low <= counted <= high for low, high in intervals]
        widths += [high / low for low, high in intervals]
        ratios = sorted(it.fer / counted for it in estimates)
        print(
            f"{name}: counted {counted:.2e}; estimate / counted {statistics.median(ratios):.2f} "
            f"({ratios[0]:.2f} to {ratios[-1]:.2f}); held {sum(held[-given.seeds :])} times",
            flush=True,
        )
    print(f"held {sum(held)} of {len(held)}; median width {statistics.median(widths):.2f}")


def time_a_curve(given):
    code, frames = ldpckit.load_code("wimax:576:1/2"), 10**6
    for algo in ("bp", INT8):
        start = time.perf_counter()
        ldpckit.simulate(code, algo, AWGN(4.0), max_frames=frames, workers=1)
        counting = (time.perf_counter() - start) * 4e7 / frames
        start = time.perf_counter()
        curve = [AWGN(level) for level in (3, 4, 5, 6, 6.75)]
        lowest = ldpckit.error_floor(code, algo, curve, workers=1)[-1].fer
        seconds = time.perf_counter() - start
        print(f"{algo}: {lowest:.1e} in {seconds:.0f} s; 40 million frames take {counting:.0f} s")
    for name, a, b in (("tanner", 10, 4), ("tanner", 12, 2), ("wimax:576:1/2", 8, 2)):
        start = time.perf_counter()
        found = len(ldpckit.trapping_sets(load(name), a, b).sets)
        print(f"{name}: {found:,} sets up to ({a}, {b}) in {time.perf_counter() - start:.2f} s")


def compare(given):
    algos, levels = COMPARISONS[given.what]
    for name in given.cases or levels:
        console = Console(markup=False)
        out = given.out and given.out / f"{given.what}-{re.sub(r'[:/]', '-', name)}.json"
        settings = {"effort": given.effort, "out": out, "workers": given.workers}
        console.print(name)
        for algo in algos:
            channels = [AWGN(level) for level in levels[name] + FURTHER.get((name, algo), ())]
            print_estimates(console, ldpckit.error_floor(load(name), algo, channels, **settings))


def draw_the_papers_codes(given):
    from matplotlib.figure import Figure
    from PIL import Image

    names = COMPARISONS["paper"][1]
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    for name, axes in zip(names, figure.subplots(1, len(names), sharey=True), strict=True):
        ldpckit.plot(given.out / f"paper-{name}.json", ax=axes)
        # Where curves end together their sets' labels collide, and the page's table has them.
        for it in (*axes.texts, axes.get_legend()):
            it.remove()
        axes.set(title=name, ylim=(1e-14, 1e-1))
        axes.grid(color="0.88")
        axes.label_outer()
    algos = COMPARISONS["paper"][0]
    lines = [it for it in axes.lines if it.get_linestyle() == "--"]
    figure.legend(lines, algos, loc="outside lower center", ncols=len(algos), frameon=False)
    path = Path(__file__).parents[2] / "docs" / "figures" / "paper-floors.png"
    figure.savefig(path, dpi=110)
    Image.open(path).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(path)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("what", choices=("validate", "time", "figure", *COMPARISONS))
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--effort", type=float, default=1)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, help="a folder that keeps the estimates")
    parser.add_argument("--recount", action="store_true", help="count the rates again")
    given = parser.parse_intermixed_args()
    parts = {"validate": validate, "time": time_a_curve, "figure": draw_the_papers_codes}
    parts.get(given.what, compare)(given)


if __name__ == "__main__":
    main()
