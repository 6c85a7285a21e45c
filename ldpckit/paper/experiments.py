"""What is simulated to reproduce the paper."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ldpckit import progress
from ldpckit.catalogue.loading import load_code
from ldpckit.code.code import Code
from ldpckit.link.channels import AWGN
from ldpckit.simulation.results.point import Point
from ldpckit.simulation.simulate import Simulation

BUDGETS = (10, 60)
ITERATIONS = (1, 2, 3, 4, 6, 8, 10, 15, 20, 30, 60)
CONVERGENCE_LEVELS = (2.0, 4.0, 6.0)
# 1 is left out, since it is bp.
SWEPT_WEIGHTS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)


class Subject(NamedTuple):
    """A code, and where its errors are to be found."""

    key: str
    code_name: str
    title: str
    levels: tuple[float, ...]
    sweep_level: float


_SPARSE_LEVELS = (1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5)
SUBJECTS = (
    Subject("regular", "peg500-regular", "regular (4, 8)", _SPARSE_LEVELS, 3.0),
    Subject("regular-4-6", "peg500-regular-4-6", "regular (4, 6)", _SPARSE_LEVELS, 3.0),
    Subject("irregular", "peg500-irregular", "irregular", _SPARSE_LEVELS, 2.5),
    Subject("dense", "bch:63:45", "BCH(63, 45)", (2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0), 6.0),
)


class Effort(NamedTuple):
    """When a point of one experiment ends, at depth 1."""

    min_errors: int
    max_frames: int


_SWEEP = Effort(400, 40_000)
_CONVERGENCE = Effort(200, 20_000)
_ERROR_RATES = Effort(400, 100_000)

# By decoder, then by most iterations, then by Eb/N0.
Grid = dict[str, dict[int, dict[float, Point]]]


@dataclass(frozen=True)
class Findings:
    """All that was measured on one code."""

    subject: Subject
    code: Code
    sweep: Grid
    best_weight: float
    convergence: Grid
    error_rates: Grid

    @property
    def best_urw(self) -> str:
        """The name of URW with the best weight of the sweep."""
        return urw_with(self.best_weight)


def urw_with(weight: float) -> str:
    """The name of URW with this weight."""
    return f"urw:rho={weight}"


def _limited(algo: str, iterations: int) -> str:
    return f"{algo}{',' if ':' in algo else ':'}max_iter={iterations}"


@dataclass(frozen=True)
class Experiments:
    """Runs the experiments, keeping their results files in `folder`."""

    folder: Path
    depth: float
    seed: int
    workers: int | None
    client: Any

    def study(self, subject: Subject) -> Findings:
        """Every experiment, on one code."""
        code = load_code(subject.code_name)

        def measure(
            experiment: str,
            algos: list[str],
            budgets: tuple[int, ...],
            levels: Iterable[float],
            effort: Effort,
            seed: int = self.seed,
        ) -> Grid:
            runs = {_limited(algo, most): (algo, most) for algo in algos for most in budgets}
            channels: dict[object, float] = {AWGN(level): level for level in levels}
            simulation = Simulation(
                code,
                list(runs),
                channels,
                {},
                min_errors=math.ceil(effort.min_errors * self.depth),
                max_frames=math.ceil(effort.max_frames * self.depth),
                seed=seed,
                code_name=subject.code_name,
            )
            name = f"{subject.key}-{experiment}"
            points = simulation.run(
                out=self.folder / f"{name}.csv",
                workers=self.workers,
                client=self.client,
                watch=lambda now: progress.report(
                    name, sum(map(simulation.share_done, now)), len(now)
                ),
            )
            grid: Grid = {algo: {budget: {} for budget in budgets} for algo in algos}
            for point in points:
                algo, budget = runs[point.algo]
                grid[algo][budget][channels[point.channel]] = point
            return grid

        # The weight is chosen on other frames than those on which it is then judged.
        swept = {urw_with(weight): weight for weight in SWEPT_WEIGHTS}
        sweep = measure(
            "sweep", ["bp", *swept], BUDGETS, [subject.sweep_level], _SWEEP, seed=self.seed + 1
        )
        level = subject.sweep_level
        best = min(swept, key=lambda algo: math.prod(at[level].ber for at in sweep[algo].values()))
        algos = ["bp", "vfap", "urw", best]
        convergence = measure("convergence", algos, ITERATIONS, CONVERGENCE_LEVELS, _CONVERGENCE)
        error_rates = measure("ber", algos, BUDGETS, subject.levels, _ERROR_RATES)
        return Findings(subject, code, sweep, swept[best], convergence, error_rates)
