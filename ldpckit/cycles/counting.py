"""Counts the short cycles of a Tanner graph by the lollipop recursion.

These are equations 10 to 16 of the paper, after Halford and Chugg (2006).
docs/development/cycle-counts.md derives the lollipop terms, which the paper leaves out.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ldpckit import progress
from ldpckit.code.code import Code
from ldpckit.code.concatenated import require_code
from ldpckit.cycles._walks import Walker
from ldpckit.cycles.graph import CoreGraph
from ldpckit.errors import LdpcError, whole_number

_STEPS_BETWEEN_REPORTS = 10_000_000

# A cycle is walked in both directions, so fewer than 2^64 walks leave a count that fits int64.
# The margin covers the rounding of the bound.
_MOST_WALKS = 0.99 * 2.0**64


@dataclass(frozen=True, eq=False)
class CycleCounts:
    """The short cycles of a Tanner graph. The dicts are by cycle length, shortest first."""

    girth: int | None
    """The length of the shortest cycle. Without cycles it is None, and the dicts are empty."""
    total: dict[int, int]
    """The cycles in the whole graph."""
    per_check: dict[int, NDArray[np.int64]] = field(repr=False)
    """The cycles through each row of H."""
    per_variable: dict[int, NDArray[np.int64]] = field(repr=False)
    """The cycles through each column of H."""


@progress.shown()
def count_cycles(code: Code, lengths: int = 3) -> CycleCounts:
    """Find the girth g, and count the cycles of lengths g, g + 2 and g + 4 through every node.

    The counts are exact. `lengths` is how many of the three to count; each one less divides the
    time by about a node's degree. At a given girth and degrees, time and memory grow linearly with
    the code. No cycle is listed, so dense graphs with billions of them are no trouble. A
    quasi-cyclic code is walked from one node of each block, which is up to Z times as fast.

    >>> counts = count_cycles(Code([[1, 1, 1, 0], [1, 1, 0, 1], [0, 0, 1, 1]]))
    >>> counts.girth, counts.total
    (4, {4: 1, 6: 2, 8: 0})
    >>> counts.per_check[4].tolist()
    [1, 1, 0]
    """
    require_code(code, "count_cycles")
    lengths = whole_number("lengths", lengths, 1, 3)
    graph = CoreGraph(code)
    if graph.checks == 0:
        return CycleCounts(None, {}, {}, {})

    walker = Walker(graph.start, graph.neighbours)
    # Every cycle passes a check, and a chain that holds a check is led by one.
    _visit("Finding the girth", graph.leaders[graph.leaders < graph.checks], walker.seek_girth)
    girth = walker.girth

    closed = _tailless_walks(graph, walker, girth, lengths)
    if girth == 4 and lengths == 3:
        # Only here is g + 4 long enough for a walk to go round two cycles.
        closed[2] -= _figure_eights(
            graph, walker, graph.nodes[:: graph.z][closed[0, :: graph.z] > 0]
        )

    counts = CycleCounts(girth, {}, {}, {})
    for length, walks in zip(range(girth, girth + 2 * lengths, 2), closed, strict=True):
        counts.per_check[length], counts.per_variable[length] = graph.spread(walks // 2)
        # Equation 16, in Python's integers, which can't overflow.
        counts.total[length] = sum(counts.per_check[length].tolist()) // (length // 2)
    return counts


def _tailless_walks(
    graph: CoreGraph, walker: Walker, girth: int, lengths: int
) -> NDArray[np.uint64]:
    """By length and node, the closed walks that never turn back, not even where they close.

    Below twice the girth these are the cycles, once each way round: the diagonal of L(0, length).
    """
    closed = np.zeros((lengths, len(graph.nodes)), np.uint64)

    def count(sources: NDArray[np.int32], first: int, work: int) -> int:
        done = walker.count_closed(girth, closed, sources, first, work)
        if walker.largest > _MOST_WALKS:
            raise LdpcError(
                f"H is too dense to count its cycles of length {girth + 2 * lengths - 2} "
                f"in 64 bits. Ask for fewer lengths than {lengths}."
            )
        return done

    _visit("Counting cycles", graph.leaders, count)

    def with_tail(loops: NDArray[np.uint64]) -> NDArray[np.uint64]:
        """The lollipops with a tail of one edge: a neighbour's loop that doesn't use that edge."""
        return graph.sum_over_neighbours(loops) - 2 * loops

    closed[0] = closed[0][graph.leader]
    if lengths > 1:
        short_tails = with_tail(closed[0])
        closed[1] = (closed[1] - short_tails)[graph.leader]
    if lengths > 2:
        long_tails = graph.sum_over_neighbours(short_tails) - (graph.degrees - 2) * closed[0]
        closed[2] = (closed[2] - with_tail(closed[1]) - long_tails)[graph.leader]
    return closed


def _figure_eights(
    graph: CoreGraph, walker: Walker, on_squares: NDArray[np.int32]
) -> NDArray[np.uint64]:
    """By node, the tailless closed walks of length 8 that are two 4-cycles rather than a cycle."""
    on_edge = np.zeros(len(graph.neighbours), np.uint64)
    _visit("Counting 4-cycles by edge", on_squares, partial(walker.count_squares, on_edge))
    on_edge = graph.fill_blocks(on_edge)
    eights = np.zeros(len(graph.nodes), np.uint64)
    count = partial(walker.count_figure_eights, on_edge, graph.sum_over_edges(on_edge), eights)
    _visit("Counting pairs of 4-cycles", on_squares, count)
    # What a source passed on to one node of a block, its turned copies pass on to the others.
    return graph.sum_over_blocks(eights)


def _visit(
    task: str, sources: NDArray[np.int32], kernel: Callable[[NDArray[np.int32], int, int], int]
) -> None:
    """Run a kernel over all sources in slices, between which Ctrl-C gets through."""
    done = 0
    while done < len(sources):
        done = kernel(sources, done, _STEPS_BETWEEN_REPORTS)
        progress.report(task, done, len(sources))
