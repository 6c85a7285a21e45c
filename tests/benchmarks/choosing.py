"""The curves of docs/guides/choose-a-decoder.md, and each decoder's gain at a FER of 1e-4.

    python -m tests.benchmarks.choosing FOLDER [WORKERS]

The results files go to FOLDER, so a run that was stopped goes on where it was.
"""

import sys
from pathlib import Path

import numpy as np

import ldpckit
from ldpckit.plots import drawing

FIGURE = Path(__file__).parents[2] / "docs/figures/choosing.png"
ALGOS = ["bp", "ensemble", "bp:schedule=layered,osd=2", "ensemble:osd=2", "near-ml"]
BOUND = "maximum-likelihood lower bound"
FIRST_LEVELS = {"bch:63:45": 3.5, "ccsds:128:1/2": 2.0, "wimax:576:1/2": 1.5}
STEPS = {"bch:63:45": 0.5, "ccsds:128:1/2": 0.5, "wimax:576:1/2": 0.25}
TARGET = 1e-4


def curves_of(name, folder, workers):
    """Each decoder's points, up to its first below the target."""
    code, curves = ldpckit.load_code(name), {algo: [] for algo in ALGOS}
    out, level = folder / f"{name.split(':')[0]}.csv", FIRST_LEVELS[name]
    while algos := [a for a, points in curves.items() if not points or points[-1].fer >= TARGET]:
        channel = ldpckit.AWGN(level)
        points = ldpckit.simulate(
            code, algos, [channel], max_frames=10**6, out=out, workers=workers
        )
        for algo, point in zip(algos, points, strict=True):
            curves[algo].append(point)
        level += STEPS[name]
    return curves


def level_at_target(points):
    below, above = points[-1], points[-2]
    levels = [below.channel.ebn0_db, above.channel.ebn0_db]
    return np.interp(np.log(TARGET), np.log([below.fer, above.fer]), levels)


def draw(axes, name, curves):
    for index, points in enumerate(curves.values()):
        drawing.draw_curve(axes, [p.channel.ebn0_db for p in points], points, "fer", index)
    bound = [p for p in curves["near-ml"] if p.ml_errors]
    levels, rates = [p.channel.ebn0_db for p in bound], [p.ml_errors / p.frames for p in bound]
    entry = drawing.draw_reference(axes, BOUND, levels, rates, True, index=0)
    axes.set(title=name, xlabel="Eb/N0 (dB)", yscale="log", ylim=(1e-6, 1))
    return entry


def main():
    (folder := Path(sys.argv[1])).mkdir(exist_ok=True)
    workers = int(sys.argv[2]) if sys.argv[2:] else None
    results = {name: curves_of(name, folder, workers) for name in FIRST_LEVELS}
    for name, curves in results.items():
        print(name)
        for algo, points in curves.items():
            level = level_at_target(points)
            gain = level_at_target(curves["bp"]) - level
            counts = [(p.channel.ebn0_db, p.frame_errors, p.ml_errors) for p in points[-2:]]
            print(
                f"  {algo:28}{level:5.2f} dB, gain {gain:4.2f}   (dB, errors, ML errors): {counts}"
            )
    with drawing.figure_file(FIGURE, (10, 4), dpi=110) as figure:
        panels = figure.subplots(1, len(results), sharey=True)
        for axes, (name, curves) in zip(panels, results.items(), strict=True):
            bound = draw(axes, name, curves)
        panels[0].set_ylabel("Frame error rate")
        drawing.legend_below(
            figure, [*(drawing.curve_entry(*it) for it in enumerate(ALGOS)), bound]
        )


if __name__ == "__main__":
    main()
