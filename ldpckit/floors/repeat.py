"""One independent estimate of a whole curve, along the way that a survey found."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ldpckit.floors.black_box import BlackBox
from ldpckit.floors.candidates import by_set
from ldpckit.floors.sampling import Mixture
from ldpckit.floors.splitting import Population, Splitting, count
from ldpckit.floors.survey import Sizes, Survey
from ldpckit.trapping.sets import Columns, CyclicShifts

MOST_SETS = 30
_COUNTED_ERRORS_A_FRAME = 0.05  # Of the population.


class Reading(NamedTuple):
    """What one repeat made of one level."""

    rate: float
    frames: int  # If it was counted, and else 0.
    is_bound: bool  # The rate is that of the last level that could be reached.
    sampled_rate: float  # The part of the rate that importance sampling brought.
    splitting_rate: float  # By the survey's splitting alone.
    sets: list[tuple[Columns, float]]  # The costliest, each with its part of the rate.


def repeat(box: BlackBox, survey: Survey, levels: Sequence[float], sizes: Sizes) -> list[Reading]:
    """A reading for each level."""
    readings: dict[float, Reading] = {}
    for level, rate in survey.countable.items():
        frames = math.ceil(_COUNTED_ERRORS_A_FRAME * sizes.population / rate)
        counted = count(box, level, frames, sizes.population)
        sets = _costliest(box, counted.population)
        readings[level] = Reading(counted.errors / frames, frames, False, 0, 0, sets)
    if not survey.stages:
        return [readings[level] for level in levels]

    splitting, (first, *stages) = Splitting(box, sizes.population), survey.stages
    frames = math.ceil(sizes.population / first.rate)
    population = count(box, first.level, frames, sizes.population).population
    for stage in stages:
        # Counted frames are independent already.
        old = population if stage is stages[0] else splitting.mixed(population, sizes.moves)
        inherited = splitting.completed(splitting.survivors(old, stage.level), old.level)
        mixture = Mixture(box.code, box.model, stage.aim, stage.level, stage.rate, sizes.draws)
        sampled = mixture.discounted(mixture.failures(box))
        population = mixture.discounted(inherited).joined(sampled)
        if stage.level in levels and stage.level not in readings:
            sets = _costliest(box, population)
            # Near 1, a sum of weights may pass it.
            rates = population.rate, sampled.rate, stage.splitting_rate
            rate, by_sampling, alone = (min(it, 1.0) for it in rates)
            readings[stage.level] = Reading(rate, 0, False, by_sampling, alone, sets)
    beyond = Reading(min(population.rate, 1.0), 0, True, 0, 0, [])
    return [readings.get(level, beyond) for level in levels]


def _costliest(box: BlackBox, population: Population) -> list[tuple[Columns, float]]:
    ends = box.wrong_columns(population.noise, population.level)
    sets = by_set(CyclicShifts(box.code), ends, population.weights).values()
    # Under another codeword, a frame that failed by a tie may come out right.
    scale = population.rate / max(sum(rate for _, rate in sets), 1e-300)
    ranked = sorted(sets, key=lambda it: -it[1])
    return [(columns, min(rate * scale, 1.0)) for columns, rate in ranked[:MOST_SETS]]
