"""The table of error rates, as it stands during a simulation and at its end."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain

from rich.console import Console
from rich.live import Live
from rich.padding import Padding
from rich.text import Text

from ldpckit import progress
from ldpckit.cli.output.columns import in_blocks
from ldpckit.cli.output.console import err, plain
from ldpckit.link.channel_names import channel_name, level_of
from ldpckit.simulation.failures import Failures
from ldpckit.simulation.labels import label_of
from ldpckit.simulation.results.point import Point, Rate, bits_per_second, rate_text, setup_of

ShareDone = Callable[[Point], float]

_KINDS_SHOWN = 5
_HEADINGS = ("frames", "errors", "FER", "95% interval", "BER", "undet", "ML", "iter", "Mb/s")


def print_rates(console: Console, points: list[Point], share_done: ShareDone) -> None:
    """A row for each point, under the name of its decoder. Unfinished ones say how far they are."""
    console.print(Text("\n\n").join(_blocks(console, points, share_done)), soft_wrap=True)


def _blocks(console: Console, points: list[Point], share_done: ShareDone) -> list[Text]:
    headings = [*level_cells(points[0]), *_HEADINGS, ""]
    rows = [[*level_cells(p).values(), *_cells(p, share_done(p))] for p in points]
    labels = {algo: label_of(p) for algo, p in {p.algo: p for p in points}.items()}
    blocks = []
    for heading, *lines in in_blocks([headings, *rows], console):
        # A name has a line of its own, so that a long one takes no room from the numbers.
        by_algo: dict[str, list[Text]] = {}
        for point, line in zip(points, lines, strict=True):
            named = by_algo.setdefault(
                point.algo, [Text(plain(labels[point.algo]), style="bold cyan")]
            )
            named.append(Text(line, style="yellow" if share_done(point) < 1 else ""))
        blocks.append(Text("\n").join([Text(heading, style="bold"), *chain(*by_algo.values())]))
    return blocks


def print_failures(console: Console, failures: list[Failures]) -> None:
    """For each point, the commonest kinds of failure among the frames kept."""
    if failures:
        console.print("\nFailed frames kept, by (wrong bits, unmet checks):")
    for kept in failures:
        kinds = failure_kinds(kept)
        listed = [f"{count}×({a},{b})" for (a, b), count in kinds[:_KINDS_SHOWN]]
        if rest := sum(count for _, count in kinds[_KINDS_SHOWN:]):
            listed.append(f"+{rest} more")
        heading, level = next(iter(level_cells(kept.point).items()))
        where = f"p = {level}" if heading == "p" else f"{level} dB"
        console.print(Text(plain(f"{label_of(kept.point)}, {where}"), style="bold cyan"))
        console.print(Padding("  ".join(listed), (0, 0, 0, 2), expand=False))


def failure_kinds(kept: Failures) -> list[tuple[tuple[int, int], int]]:
    """Each (a, b) with its count: the commonest first, and of those the smallest."""
    pairs = zip(kept.wrong_bits.tolist(), kept.unmet_checks.tolist(), strict=True)
    return Counter(sorted(pairs)).most_common()


@contextmanager
def live_table(share_done: ShareDone) -> Iterator[Callable[[list[Point]], None]]:
    """Gives a function that shows points on a terminal, in place of those shown before."""
    live = Live(console=err, auto_refresh=False, transient=True, redirect_stdout=False)

    def show(points: list[Point]) -> None:
        if not (err.is_terminal and progress.is_wanted()):
            return
        unfinished = [point for point in points if share_done(point) < 1]
        if len(points) + len({point.algo for point in points}) + 3 > err.height:
            points = unfinished or points
        live.start()
        live.update(_blocks(err, points, share_done)[0], refresh=True)

    try:
        yield show
    finally:
        live.stop()


def level_cells(point: Rate) -> dict[str, str]:
    """A point's level under its heading, and then the other ratio, unless it is plain BPSK."""
    level, rate = level_of(point.channel), setup_of(point).rate
    if level is None:
        return {"channel": plain(channel_name(point.channel))}
    given = f"{level.value:g}"
    if level.parameter == "esn0_db":
        return {"Es/N0": given, "Eb/N0": f"{level.ebn0_db(rate):.2f}"}
    if level.modulation != "bpsk":
        return {"Eb/N0": given, "Es/N0": f"{level.esn0_db(rate):.2f}"}
    return {"p" if level.parameter == "p" else "dB": given}


def _cells(point: Point, share: float) -> list[str]:
    state = "" if share == 1 else f"{math.floor(100 * share)}%"
    if not point.frames:
        return ["0", *[""] * (len(_HEADINGS) - 1), state]
    low, high = map(rate_text, point.fer_interval)
    speed = bits_per_second(point) / 1e6
    return [
        f"{point.frames:,}",
        f"{point.frame_errors:,}",
        rate_text(point.fer, digits=3),
        f"{low}–{high}" if point.frame_errors else f"< {high}",
        rate_text(point.ber, digits=3),
        f"{point.undetected_errors:,}",
        f"{point.ml_errors:,}",
        f"{point.mean_iterations:.1f}",
        f"{speed:.0f}" if speed >= 100 else f"{speed:.3g}" if speed >= 1 else f"{speed:.2g}",
        state,
    ]
