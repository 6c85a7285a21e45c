"""Interleaved timing: a machine's speed drifts, so rivals take turns and are compared by ratio."""

import statistics
import time


def interleave(rivals, rounds=5):
    """Call each of `{name: function}` once a round. Gives `{name: [seconds, ...]}`."""
    seconds = {name: [] for name in rivals}
    for _ in range(rounds):
        for name, run in rivals.items():
            start = time.perf_counter()
            run()
            seconds[name].append(time.perf_counter() - start)
    return seconds


def ratio(numerators, denominators):
    """The median and the range of the round-by-round ratios, as text."""
    ratios = [a / b for a, b in zip(numerators, denominators, strict=True)]
    return f"{statistics.median(ratios):.3g} ({min(ratios):.3g} to {max(ratios):.3g})"
