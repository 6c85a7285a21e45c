"""Groups checks into bundles that fill a vector, for decoding one frame at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.kernels import _driver
from ldpckit.kernels.graph import Graph

Indices = NDArray[np.int32]


class Bundles(NamedTuple):
    """A bundle is up to one vector of checks of the same degree and level.

    The checks of a level may be visited at once. Under flooding there is one level. Under the
    layered schedule a check comes a level after each earlier one with which it shares a column,
    which gives the result of visiting all in row order.

    A slot is one lane of one vector, counted through the whole array.
    """

    start: Indices  # the bundles as a graph of their own, in which
    column: Indices  # each edge has a vector of beliefs to itself
    first_bundle: Indices  # of each level, and one past the last
    first_edge: Indices  # the same, in the next two arrays
    edge_slot: Indices  # H's edges, by level and then in row order
    edge_column: Indices
    check_slot: Indices  # where each check's weight and syndrome bit go


def bundle(graph: Graph, lanes: int, layered: bool) -> Bundles:
    """The bundles of `graph`, for vectors with this many lanes."""
    degree = np.diff(graph.start)
    level = np.zeros(graph.checks, np.int32)
    if layered:
        _driver.assign_levels(graph.start, graph.column, np.zeros(graph.columns, np.int32), level)

    order = np.lexsort((degree, level))
    kind = level[order].astype(np.int64) * (graph.largest_degree + 1) + degree[order]
    lane = (np.arange(graph.checks) - np.searchsorted(kind, kind)) % lanes
    leaders = order[lane == 0]
    check_slot = np.empty(graph.checks, np.int64)
    check_slot[order] = (np.cumsum(lane == 0) - 1) * lanes + lane
    start = np.concatenate([[0], np.cumsum(degree[leaders])])

    check = np.repeat(np.arange(graph.checks), degree)
    position = np.arange(graph.edges) - graph.start[check]
    slot = (start[check_slot // lanes][check] + position) * lanes + check_slot[check] % lanes
    by_level = np.argsort(level[check], kind="stable")
    levels = np.arange(level.max(initial=0) + 2)
    arrays = (
        start,
        np.arange(start[-1]),
        np.searchsorted(level[leaders], levels),
        np.searchsorted(level[check][by_level], levels),
        slot[by_level],
        graph.column[by_level],
        check_slot,
    )
    return Bundles(*(array.astype(np.int32) for array in arrays))
