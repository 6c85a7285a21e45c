"""The decoding threshold of belief propagation on an ensemble."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from ldpckit import progress
from ldpckit.analysis.capacity import Floats, noise_at_capacity
from ldpckit.analysis.density_evolution import DensityEvolution
from ldpckit.analysis.ensembles import Degrees, Protograph, design_rate, ensemble_of
from ldpckit.analysis.pexit import ProtographExit
from ldpckit.errors import LdpcError, unknown

Evolution = DensityEvolution | ProtographExit

_LEAST_NOISE = {"awgn": 0.05, "bec": 1e-7, "bsc": 1e-9}
# Of the noise's logarithm. For AWGN it is 0.0009 dB, about the error of the grid.
_TOLERANCE = {"awgn": 2e-4, "bec": 3e-5, "bsc": 2e-4}
_STALLED = 1e-7
_WORK_A_LEVEL = 10_000


class Threshold(NamedTuple):
    """`value` and `capacity`, the best for any code of `rate`, are Eb/N0 in dB, or p."""

    value: float
    capacity: float
    rate: float
    method: str


@progress.shown()
def threshold(ensemble: Any, channel: str = "awgn", *, punctured: Any = ()) -> float:
    """Where BP on an ensemble starts to succeed, at infinite length: Eb/N0 in dB, or p.

    `ensemble` is one of these:

    - A pair (λ, ρ), each a degree or `{degree: share of edges}`. It gets density evolution
      (Richardson and Urbanke, 2001) on "awgn", "bsc" or "bec".
    - A protograph, as a 2-D array of edge counts, of which `punctured` lists the columns that
      aren't sent. It gets density evolution on "bec", and EXIT analysis (Liva and Chiani, 2007) on
      "awgn".
    - A `Code`, which stands for its protograph if it has one, and else for its degrees.

    Eb/N0 is at the design rate, as if no check were redundant.

    >>> round(threshold((3, 6), "bec"), 4)
    0.4294
    """
    return analyse(ensemble, channel, punctured).value


def analyse(given: Any, channel: str, punctured: Any) -> Threshold:
    """`threshold`, with what the command says beside it."""
    if not isinstance(channel, str) or channel.lower() not in _LEAST_NOISE:
        raise unknown("channel for a threshold", channel, _LEAST_NOISE)
    channel, ensemble = channel.lower(), ensemble_of(given, punctured)
    rate = design_rate(ensemble)
    evolution: Evolution
    if isinstance(ensemble, Degrees):
        evolution, method = DensityEvolution(ensemble, channel), "density evolution of the degrees"
    elif channel == "bsc":
        raise _no_method_for_bsc(ensemble)
    else:
        evolution = ProtographExit(ensemble, channel)
        method = (
            f"{'EXIT analysis' if channel == 'awgn' else 'density evolution'} of the protograph"
        )
    most = noise_at_capacity(channel, rate)
    levels = _bisect(evolution, _LEAST_NOISE[channel], most), most
    value, capacity = (-10 * math.log10(it * rate) if channel == "awgn" else it for it in levels)
    return Threshold(value, capacity, rate, method)


def _no_method_for_bsc(protograph: Protograph) -> LdpcError:
    message = "an irregular protograph has a threshold here only on awgn and bec."
    if not protograph.bits[protograph.uses != 1].any():
        sides = [protograph.edges.sum(axis=axis) for axis in (0, 1)]
        pair = tuple(
            {int(d): round(float(side[side == d].sum() / side.sum()), 5) for d in np.unique(side)}
            for side in (side[side > 0] for side in sides)
        )
        message += f" For bsc, give its degrees, which describe a wider ensemble: {pair}"
    return LdpcError(message)


def _bisect(evolution: Evolution, good: float, bad: float) -> float:
    state = evolution.start
    if not _run(evolution, good, state)[0]:
        raise LdpcError(
            "these codes have no threshold: however little the noise, BP leaves a share of their "
            "bits undecided. The usual causes are bits of degree 0 or 1, and punctured bits that "
            "share all of their checks with others."
        )
    steps = math.ceil(math.log2(math.log(bad / good) / _TOLERANCE[evolution.channel]))
    undecided = 0.0
    for step in range(steps):
        progress.report("Finding the threshold", step, steps)
        noise = math.sqrt(good * bad)
        succeeds, end = _run(evolution, noise, state)
        if succeeds:
            good = noise
        else:
            # With less noise BP gets at least as far, so later runs can start from here.
            bad, state = noise, end
            if succeeds is None:
                undecided = max(undecided, noise)
    if undecided > 1.001 * bad:
        warnings.warn(
            "BP converges so slowly here that some runs were cut short, as on a long coupled "
            "chain. The true threshold may be a little better than this one.",
            stacklevel=5,
        )
    return math.sqrt(good * bad)


def _run(evolution: Evolution, noise: float, state: Floats) -> tuple[bool | None, Floats]:
    """Whether decoding succeeds, or None if it is still under way, and where it has got to."""
    if (verdict := evolution.set_noise(noise)) is not None:
        return verdict, state
    for _ in range(max(500, int(_WORK_A_LEVEL / evolution.cost))):
        state, before = evolution.step(state), state
        remaining = evolution.remaining(state)
        if remaining < evolution.goal:
            return True, state
        if (before - state).sum() < _STALLED * remaining:
            return False, state
    return None, state
