"""The table of `ldpckit floor`."""

from rich.console import Console

from ldpckit.cli.output.columns import in_blocks
from ldpckit.cli.output.console import plain
from ldpckit.cli.output.rates_table import level_cells
from ldpckit.floors.estimate import Estimate, costliest_kinds
from ldpckit.simulation.labels import label_of
from ldpckit.simulation.results.point import rate_text

_HEADINGS = ("FER", "95% interval", "how", "costliest (a,b)")
_KINDS_SHOWN = 3


def print_estimates(console: Console, estimates: list[Estimate]) -> None:
    """A row for each estimate, under the name of its decoder."""
    if not estimates:
        return
    rows = [[*level_cells(it).values(), *_cells(it)] for it in estimates]
    for heading, *lines in in_blocks([[*level_cells(estimates[0]), *_HEADINGS], *rows], console):
        console.print(heading, style="bold", soft_wrap=True)
        last = None
        for estimate, line in zip(estimates, lines, strict=True):
            if estimate.algo != last:
                console.print(plain(label_of(estimate)), style="bold cyan", soft_wrap=True)
            console.print(line, soft_wrap=True)
            last = estimate.algo


def _cells(estimate: Estimate) -> list[str]:
    low, high = map(rate_text, estimate.fer_interval)
    kinds = costliest_kinds(estimate)[:_KINDS_SHOWN]
    return [
        rate_text(estimate.fer) if estimate.fer else "",
        f"{low}–{high}" if estimate.fer else f"< {high}",
        estimate._method,
        " ".join(f"({a},{b}) {share:.0%}" for (a, b), share in kinds) or "-",
    ]
