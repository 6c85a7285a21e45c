"""Every small leafless elementary trapping set of a code."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ldpckit import progress
from ldpckit.code.code import Code
from ldpckit.code.concatenated import require_code
from ldpckit.cycles.graph import whole_lifting
from ldpckit.errors import LdpcError, whole_number
from ldpckit.trapping._search import SetSearch
from ldpckit.trapping.sets import Columns, CyclicShifts, TrappingSet

_LARGEST = 200  # The search recurses once for each bit and check.
_MOST_SETS = 2_000_000  # About half a gigabyte.
_TASK = "Searching for trapping sets"


@dataclass(frozen=True)
class TrappingSets:
    """`counts` maps (a, b) to the number of such sets. `sets` holds them all, by a and then b."""

    counts: dict[tuple[int, int], int]
    sets: list[TrappingSet] = field(repr=False)


def trapping_sets(code: Code, a: int, b: int) -> TrappingSets:
    """Every leafless elementary trapping set of H with up to `a` bits and `b` unmet checks.

    That is a connected set of columns in which no check has more than two of the bits, and each
    bit shares at least two checks with others. Punctured and shortened columns count like any
    other. The time grows severalfold with each further bit or check, and Ctrl-C stops the search.

    >>> import ldpckit
    >>> found = trapping_sets(ldpckit.load_code("wimax:576:1/2"), 7, 2)
    >>> found.counts
    {(6, 2): 72, (7, 2): 24}
    >>> found.sets[0].a, found.sets[0].b
    (6, 2)
    """
    require_code(code, "a search for trapping sets")
    a, b = whole_number("a", a, 1, _LARGEST), whole_number("b", b, 0, _LARGEST)
    shifts, z = CyclicShifts(code), whole_lifting(code)
    sets: list[TrappingSet] = []

    def keep(columns: Columns, unmet: int) -> None:
        copies = np.sort(shifts.shifted(columns)).tolist() if z > 1 else [columns]
        sets.extend(TrappingSet(copy, unmet) for copy in set(map(tuple, copies)))
        if len(sets) > _MOST_SETS:
            raise LdpcError(
                f"this code has over {_MOST_SETS:,} trapping sets of up to {a} bits and {b} "
                "unmet checks. Ask for a smaller a or b."
            )

    _search(code, a, b, keep, lambda share, _: progress.report(_TASK, share, 1))
    sets.sort(key=lambda it: (it.a, it.b, it.columns))
    return TrappingSets(dict(Counter((it.a, it.b) for it in sets)), sets)


class _Enough(Exception):
    """Ends a search that has used up its allowance."""


def smallest_sets(code: Code, most_sets: int, most_work: int) -> list[TrappingSet]:
    """One shift of each set, by rising a + 2b, until there are enough or the work is spent.

    Work is counted in the entries of H that are looked at, so the result is the same anywhere.
    """
    sets: dict[Columns, TrappingSet] = {}
    shifts = CyclicShifts(code)

    def keep(columns: Columns, unmet: int) -> None:
        sets.setdefault(shifts.key(columns), TrappingSet(columns, unmet))
        if len(sets) >= most_sets:
            raise _Enough

    def watch(_: float, work: int) -> None:
        if work > most_work:
            raise _Enough

    try:
        for size in range(2, min(code.H.shape[1], _LARGEST) + 1):
            for b in range(size // 2):
                most_work -= _search(code, size - 2 * b, b, keep, watch)
    except _Enough:
        pass
    return list(sets.values())


def _search(
    code: Code,
    a: int,
    b: int,
    keep: Callable[[Columns, int], None],
    watch: Callable[[float, int], None],
) -> int:
    """Give `keep` one shift of each set, and `watch` the share and work done. Return the work."""
    z, columns = whole_lifting(code), code.H.shape[1]
    shifts, seen, root = CyclicShifts(code), set[Columns](), 0

    def found(members: list[int], unmet: int) -> None:
        # A set is met once for each of its bits in the root's block.
        if z > 1:
            if (key := shifts.key(tuple(members))) in seen:
                return
            seen.add(key)
        keep(tuple(members), unmet)

    def report(share: float) -> None:
        # A root's tree shrinks with the columns that are left, by about their cube.
        watch(1 - (1 - (root + share * z) / columns) ** 4, search.work)

    search = SetSearch(code.H, code.H.tocsc(), a, b, found, report)
    for root in range(0, columns, z):
        search.search_from(root, root + z)
        report(1)
    return search.work
