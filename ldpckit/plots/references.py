"""The bounds that belong beside some curves."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ldpckit.analysis.bounds import normal_approximation, uncoded_ber
from ldpckit.link.channel_names import level_of
from ldpckit.link.channels import Level
from ldpckit.link.modulation import bits_by_name
from ldpckit.plots.curves import Curve
from ldpckit.plots.drawing import ESN0_LABEL

_SAMPLES = 100


class Reference(NamedTuple):
    """A line to compare with."""

    label: str
    xs: Any
    ys: Any
    measured: bool = False


def references(
    curves: Sequence[Curve], quantity: str, span: Sequence[float], floor: float
) -> list[Reference]:
    """Those of one panel's curves, each once. The panel shows `span`, and rates above `floor`."""
    if quantity == "iterations":
        return []
    measured = list(_maximum_likelihood(curves)) if quantity == "fer" else []
    floor = min([floor, *(min(line.ys) for line in measured)])
    found: dict[str, Reference] = {}
    for curve in curves:
        if level := level_of(curve.first.channel):
            lines = (
                _best(curve, level, span[1], floor)
                if quantity == "fer"
                else _uncoded(curve, level, np.linspace(span[0], span[1], _SAMPLES))
            )
            found |= {line.label: line for line in lines}
    return [*found.values(), *measured]


def _ebn0(curve: Curve, level: Level, xs: Any, rate: float) -> Any:
    parameter = "esn0_db" if curve.axis == ESN0_LABEL else "ebn0_db"
    return (xs + level._replace(parameter=parameter, value=0.0).ebn0_db(rate)).clip(-200, 200)


def _best(curve: Curve, level: Level, right: float, floor: float) -> Iterator[Reference]:
    n, k = curve.setup.n, curve.setup.k
    # QPSK is BPSK twice over, and the same against Eb/N0.
    if level.family == "AWGN" and level.modulation in ("bpsk", "qpsk") and k <= n:
        # It lies to the left of any real code, perhaps well outside the levels simulated.
        xs = np.linspace(right - 60, right, _SAMPLES)
        for _ in range(2):
            rates = normal_approximation(n, k, _ebn0(curve, level, xs, k / n))
            first = max(np.flatnonzero(rates >= 0.5), default=0)
            last = min(np.flatnonzero(rates[first:] < floor) + first, default=-1)
            xs = np.linspace(xs[first], xs[last], _SAMPLES)
        rates = normal_approximation(n, k, _ebn0(curve, level, xs, k / n))
        xs, rates = xs[rates >= floor], rates[rates >= floor]
        which = f", {level.modulation}" if curve.axis == ESN0_LABEL else ""
        yield Reference(f"normal approximation (n={n}, k={k}{which})", xs, rates)


def _uncoded(curve: Curve, level: Level, xs: Any) -> Iterator[Reference]:
    bits = bits_by_name(level.modulation)
    if level.parameter == "p":
        # Half of the erased bits are guessed right.
        yield Reference(f"uncoded on {level.family}", xs, xs / (2 if level.family == "BEC" else 1))
    elif bits and level.modulation.endswith(("bpsk", "qpsk", "qam")):
        rates = uncoded_ber(_ebn0(curve, level, xs, 1), bits, fading=level.family == "Rayleigh")
        yield Reference(f"uncoded {level.modulation} on {level.family}", xs, rates)


def _maximum_likelihood(curves: Sequence[Curve]) -> Iterator[Reference]:
    """Each decoder gives a lower bound for its code and channel, so the highest one is drawn."""
    highest: dict[object, tuple[Curve, dict[Any, float]]] = {}
    for curve in curves:
        _, rates = highest.setdefault((curve.setup.matrix, *curve.traits.values()), (curve, {}))
        for x, point in zip(curve.xs, curve.points, strict=True):
            if point.ml_errors and not isinstance(x, str):
                rates[x] = max(rates.get(x, 0), point.ml_errors / point.frames)
    firsts = [curve for curve, _ in highest.values()]
    for curve, rates in highest.values():
        if rates:
            which = f" ({_what_sets_apart(curve, firsts)})" if len(highest) > 1 else ""
            xs = sorted(rates)
            yield Reference(f"ML lower bound{which}", xs, [rates[x] for x in xs], measured=True)


def _what_sets_apart(curve: Curve, curves: Sequence[Curve]) -> str:
    """Its code and its channel, as far as the others' differ. A bound belongs to no decoder."""
    code, matrix = curve.setup.code, curve.setup.matrix
    names = {other.setup.code for other in curves if other.setup.matrix != matrix}
    said = [f"matrix {matrix[:9]}" if code in names else code] if names else []
    for name, value in curve.traits.items():
        if any(other.traits.get(name, value) != value for other in curves):
            said.append(value)
    return ", ".join(said)
