"""The survey that precedes the repeats: where to start, which levels to pass, what to aim at.

It counts toward no estimate. A mixture that was fitted to the frames it then weighs would find
them all covered, and give far too low a rate.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ldpckit.errors import LdpcError
from ldpckit.floors.black_box import BlackBox
from ldpckit.floors.candidates import Candidates
from ldpckit.floors.sampling import Aim
from ldpckit.floors.splitting import Splitting, count

LOWEST_RATE = 1e-30

_ERRORS_OF_A_PROBE = 20
_HIGHEST_START, _BISECTIONS = 40.0, 16
_LOG_FALL_A_LEVEL = 1.1
_FEWEST_SURVIVORS, _RETREATS = 0.02, 7
# Of failing noise, under another codeword. Splitting followed 0.2 well, and 0.08 not at all.
_FEWEST_FAILING_AGAIN = 0.14


class Sizes(NamedTuple):
    """How much work a level gets."""

    population: int
    moves: int
    draws: int


class Stage(NamedTuple):
    """A level on the way, with a guess of its rate and with what splitting alone made of it."""

    level: float
    rate: float
    splitting_rate: float
    aim: Aim


class Survey(NamedTuple):
    """The rough rates of the levels that can be counted, and the way to the others.

    The first stage is counted. The stages end early where the rate falls below `LOWEST_RATE`, or
    where hardly any failure survives even a small step.
    """

    countable: dict[float, float]
    stages: list[Stage]


def survey(box: BlackBox, levels: Sequence[float], sizes: Sizes) -> Survey:
    """Find the way to these levels, which ascend."""
    countable: dict[float, float] = {}
    rare: list[float] = []
    for level in levels:
        # Counting is the cheaper down to about 2e-4. Past that, a glance catches a decoder that
        # breaks down on large LLRs.
        rate = _probe(box, level, sizes.population * (3 if rare else 80))
        if rate:
            countable[level] = rate
        else:
            rare.append(level)
    return Survey(countable, _stages(box, rare, sizes) if rare else [])


def _probe(box: BlackBox, level: float, frames: int) -> float:
    """The rate, or 0 if these frames are too few to tell it."""
    counted = count(box, level, max(frames, 100 * _ERRORS_OF_A_PROBE), 0, _ERRORS_OF_A_PROBE)
    return counted.errors / counted.frames if counted.errors >= _ERRORS_OF_A_PROBE else 0


def _start(box: BlackBox, below: float) -> tuple[float, float]:
    """A level at which about one frame in a hundred fails, and its rate."""
    low, high, found = 0.0, min(below, _HIGHEST_START), 0.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if rate := _probe(box, middle, 200 * _ERRORS_OF_A_PROBE):
            low, found = middle, rate
            if rate < 0.02:
                break
        else:
            high = middle
    if not found:
        raise LdpcError(
            "the decoder hardly ever fails, even on pure noise, so there is no rate to follow "
            "down. Check that it decides from the LLRs that it is given."
        )
    return low, found


def _stages(box: BlackBox, levels: list[float], sizes: Sizes) -> list[Stage]:
    level, rate = _start(box, levels[0])
    splitting, candidates = Splitting(box, sizes.population), Candidates(box)
    population = count(box, level, math.ceil(sizes.population / rate), sizes.population).population
    stages = [Stage(level, population.rate, population.rate, candidates.aim(1))]
    stride = 0.03 * level
    for goal in levels:
        while population.level < goal and stages[-1].rate > LOWEST_RATE:
            old = splitting.mixed(population, sizes.moves)
            if box.fails(old.noise, old.level).mean() < _FEWEST_FAILING_AGAIN:
                return stages
            for _ in range(_RETREATS):
                left = goal - old.level
                strides = math.ceil(left / stride - 0.3)
                level = goal if strides <= 1 else old.level + left / strides
                survivors = splitting.survivors(old, level)
                if survivors.rate > _FEWEST_SURVIVORS * old.rate:
                    break
                stride = (level - old.level) / 2
            else:
                return stages
            population = splitting.completed(survivors, old.level)
            fall = math.log(old.rate / population.rate)
            fitting = (level - old.level) * _LOG_FALL_A_LEVEL / max(fall, 1e-9)
            stride = max(min(math.sqrt(fitting * stride), 2 * stride), stride / 2, level / 4000)
            rate = candidates.learn(population, stages[-1].rate * math.exp(-fall), sizes.draws)
            stages.append(Stage(level, rate, population.rate, candidates.aim(0.2)))
    return stages
