"""Two ways to prove that no word is lighter than the lightest found, and what each would cost."""

import math

import numpy as np

from ldpckit.analysis.capacity import Floats
from ldpckit.analysis.stern import LowWeightSearch

_MOST_SETS = 64
_MOST_FLIPS = 64
_MOST_CHECKS = 27
# A fixed guess at the speed, so that the choice of a proof doesn't hang on the machine.
_STEPS_A_SECOND = 4e8


class LowerBound:
    """By a table of all syndromes if n - k is small, and otherwise as Brouwer and Zimmermann do.

    They try all words with up to w ones in each of some information sets. A word that is left has
    more than w in every set, which takes many ones if the sets overlap little. In a quasi-cyclic
    code each cyclic shift of a set is tried along with it, at no cost.
    """

    def __init__(self, search: LowWeightSearch, rng: np.random.Generator) -> None:
        self._search, self._rng = search, rng
        self._keys: list[Floats] = []
        self._cover = np.zeros(search.size)
        # For the first so many sets: the most times, summed over shifts, that d ones lie in them.
        self._most_hits: list[Floats] = []
        self._lower_bound = 1

    def is_proved(self) -> bool:
        """Whether the search's weight is the distance."""
        return self._search.weight <= self._lower_bound

    def try_within(self, seconds: float) -> None:
        """Carry out the cheaper proof, unless it would take longer."""
        if self.is_proved() or self._lower_bound > 1:
            return
        checks, k = self._search.set.checks, self._search.set.k
        by_table = k * 2.0**checks / 2 if checks <= _MOST_CHECKS else math.inf
        budget = seconds * _STEPS_A_SECOND
        cost, sets, flips = self._cheapest_enumeration(min(budget, by_table))
        if cost <= min(budget, by_table):
            self._enumerate(sets, flips)
        elif by_table <= budget:
            self._lower_bound = self._search.set.distance_by_syndromes()

    def _cheapest_enumeration(self, budget: float) -> tuple[float, int, int]:
        search, k = self._search, self._search.set.k
        reduction = search.size * search.set.checks * (1 + search.set.checks / 500)
        best = math.inf, 0, 0
        for sets in range(1, min(_MOST_SETS, search.size // k + 1) + 1):
            # No choice of sets does better than one that covers all the bits evenly.
            least = max(1, (search.weight - 1) * k // search.size)
            if sets * (reduction + self._words(least)) > min(budget, best[0]):
                break
            if len(self._keys) < sets:
                self._add_set()
            hits = self._most_hits[sets - 1][search.weight - 1]
            flips = min(k, max(1, int(hits) // (sets * search.z)))
            best = min(best, (sets * (reduction + self._words(flips)), sets, flips))
        return best

    def _words(self, flips: int) -> float:
        k = self._search.set.k
        if flips > _MOST_FLIPS:
            return math.inf
        return min(sum(math.comb(k, w) for w in range(flips + 1)), 1e100)

    def _add_set(self) -> None:
        """One that is where the others aren't, and is spread evenly over the blocks."""
        search = self._search
        if search.z == 1:
            keys = self._rng.random(search.size) - self._cover
        else:
            shift = self._rng.permuted(np.indices((search.size // search.z, search.z))[1], axis=1)
            keys = self._rng.random(search.size) - self._cover - shift.ravel()
        free = search.choose(keys)
        self._keys.append(keys)
        self._cover += np.bincount(search.orbits[free], minlength=search.orbits.max() + 1)[
            search.orbits
        ]
        self._most_hits.append(np.append(0, np.sort(self._cover)[::-1].cumsum()))

    def _enumerate(self, sets: int, flips: int) -> None:
        search, target = self._search, self._search.weight
        for keys in self._keys[:sets]:
            search.choose(keys)
            for count in range(1, flips + 1):
                search.set.try_all(count)
                search.collect()
        self._lower_bound = target
