"""Where a point's channel puts it: on which axis, how far along, and on which curve."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ldpckit.errors import unknown
from ldpckit.link.channel_names import channel_name, level_of
from ldpckit.link.channels import Level
from ldpckit.plots.drawing import EBN0_LABEL, ESN0_LABEL, literal
from ldpckit.simulation.results.point import Rate, setup_of

_NUMBER = re.compile(r"(?:(\w+)=)?(?:np\.\w+\()?(?<![\w.])(-?\d+(?:\.\d*)?(?:e[-+]?\d+)?)")
_PROBABILITIES = {"BSC": "Crossover probability", "BEC": "Erasure probability"}
_MOST_PARAMETERS = 3  # More that vary are the entries of an array, and no axis.


class Place(NamedTuple):
    """A point's place. `traits` are what else its channel has, which a curve holds fixed."""

    axis: str
    x: float | str  # Text stands for a category.
    traits: tuple[tuple[str, str], ...]


def places_of(points: Sequence[Rate], x: str | None = None) -> list[Place]:
    """The place of each point. `x` is "ebn0" or "esn0": by default the one simulated."""
    if x not in (None, "ebn0", "esn0"):
        raise unknown("x axis", x, ("ebn0", "esn0"))
    levels = [level_of(point.channel) for point in points]
    given = {level.parameter for level in levels if level} - {"p"}
    by_symbol = x == "esn0" or (x is None and given == {"esn0_db"})
    own = _own_places([channel_name(p.channel) for p in points if not level_of(p.channel)])
    return [
        _built_in(level, point, by_symbol) if level else own[channel_name(point.channel)]
        for point, level in zip(points, levels, strict=True)
    ]


def _built_in(level: Level, point: Rate, by_symbol: bool) -> Place:
    rate = setup_of(point).rate
    decibels = level.esn0_db(rate) if by_symbol else level.ebn0_db(rate)
    kind = ("kind", level.family)
    if decibels is None:
        return Place(_PROBABILITIES[level.family], level.value, (kind,))
    axis = ESN0_LABEL if by_symbol else EBN0_LABEL
    return Place(axis, decibels, (kind, ("modulation", level.modulation)))


def _own_places(names: list[str]) -> dict[str, Place]:
    """Users' own channels, by the numbers in their repr."""
    alike: dict[str, list[str]] = defaultdict(list)
    for name in dict.fromkeys(names):
        alike[_NUMBER.sub(lambda it: it[0].removesuffix(it[2]) + "…", name)].append(name)
    return {name: it for kind, group in alike.items() for name, it in _swept(kind, group).items()}


def _swept(kind: str, names: list[str]) -> dict[str, Place]:
    """Channels that differ only in their numbers. The one with the most values is the axis."""
    title = kind.partition("(")[0]
    keys = [key for key, _ in _NUMBER.findall(names[0])]
    columns = list(zip(*([it[2] for it in _NUMBER.finditer(n)] for n in names), strict=True))
    counts = [len(set(column)) for column in columns]
    if not columns or sum(count > 1 for count in counts) > _MOST_PARAMETERS:
        return {name: Place(literal(f"{title} channel"), name, (("kind", kind),)) for name in names}
    # Of two with as many, a whole number is likelier a count of taps than a level of noise.
    swept = max(range(len(keys)), key=lambda c: (counts[c], "." in "".join(columns[c])))
    axis = literal(f"{keys[swept]} of {title}" if keys[swept] else kind)
    # A number that goes hand in hand with the swept one parts no curves.
    others = [
        c
        for c, column in enumerate(columns)
        if not counts[c] == counts[swept] == len(set(zip(column, columns[swept], strict=True)))
        and counts[c] > 1
    ]
    return {
        name: Place(
            axis,
            float(columns[swept][row]),
            (
                ("kind", kind),
                *((f"number {c}", f"{keys[c]}={columns[c][row]}".lstrip("=")) for c in others),
            ),
        )
        for row, name in enumerate(names)
    }
