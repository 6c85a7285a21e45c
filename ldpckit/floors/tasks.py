"""What a worker does for `error_floor`: a survey or a repeat of one curve."""

import hashlib
import math
from typing import NamedTuple

import numpy as np

from ldpckit.code.code import Code
from ldpckit.decoding.config import DecoderConfig
from ldpckit.floors.black_box import BlackBox
from ldpckit.floors.noise import FlipNoise, GaussianNoise
from ldpckit.floors.repeat import Reading, repeat
from ldpckit.floors.survey import Sizes, Survey, survey

# Part of a stored curve's identity. Raise it whenever a seed comes to give other repeats.
METHOD_VERSION = 1
REPEATS_A_SURVEY = 8

_POPULATION, _MOVES, _DRAWS_A_FRAME = 1000, 5, 2.5
_SMALLEST_POPULATION = 100
_MOST_BITS = 2**22  # Of a population. A worker holds some twenty times as many floats.


class FloorCurve(NamedTuple):
    """One decoder at ascending levels of one kind of channel."""

    config: DecoderConfig
    is_bsc: bool
    levels: tuple[float, ...]


class FloorTask(NamedTuple):
    """Repeat `number` of a curve, or without a `survey`, the survey that it needs."""

    curve: int
    number: int
    survey: Survey | None = None


class FloorTaskResult(NamedTuple):
    """A finished task has a survey, or else a reading for each level."""

    curve: int
    number: int
    survey: Survey | None
    readings: list[Reading]


class FloorJob(NamedTuple):
    """What stays the same through a run. Tasks leave nothing behind, so it is its own worker."""

    code: Code
    curves: list[FloorCurve]
    sizes: Sizes
    seed: int

    def worker(self) -> "FloorJob":
        return self

    def run(self, task: FloorTask) -> FloorTaskResult:
        config, is_bsc, levels = self.curves[task.curve]
        # A repeat's random numbers depend on nothing but its number and the seed.
        name = "repeat", task.number
        if task.survey is None:
            name = "survey", task.number // REPEATS_A_SURVEY
        entropy = hashlib.sha256(f"{self.seed}|{name[0]}|{name[1]}".encode()).digest()
        rng = np.random.Generator(np.random.PCG64(int.from_bytes(entropy[:16], "little")))
        model = FlipNoise(self.code.n) if is_bsc else GaussianNoise(self.code.n)
        box = BlackBox(self.code, config, model, rng)
        if task.survey is None:
            return FloorTaskResult(task.curve, task.number, survey(box, levels, self.sizes), [])
        return FloorTaskResult(
            task.curve, task.number, None, repeat(box, task.survey, levels, self.sizes)
        )


def work_for(effort: float, n: int) -> tuple[Sizes, int]:
    """The sizes and the number of repeats. Above 1, effort adds repeats, which take no memory."""
    population = min(_POPULATION * min(effort, 1), _MOST_BITS / n)
    population = max(round(population), _SMALLEST_POPULATION)
    sizes = Sizes(population, _MOVES, round(_DRAWS_A_FRAME * population))
    return sizes, math.ceil(REPEATS_A_SURVEY * max(effort, 1))
