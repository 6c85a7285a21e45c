"""Groups checks, or columns, into bundles that fill a vector."""

from typing import NamedTuple

import numpy as np

from ldpckit.code.algebra.circuit import Indices


class Bundles(NamedTuple):
    """A bundle is up to one vector of items that have the same block and degree, its kind.

    An operand is the vector of a bundle's first edges, or of its second, and so on. A slot is one
    lane of one vector, counted through all the vectors.
    """

    lanes: int
    slot: Indices  # of each item
    start: Indices  # each bundle's first operand, and one past the last
    leader: Indices  # an item of each bundle
    kind: Indices  # of each bundle, counted from 0
    chunk: Indices  # each bundle's place in a strip: the vectors of its kind, end to end

    def edge_slot(self, item: Indices, position: Indices) -> Indices:
        """The slots, among the operands, of these edges of these items."""
        bundle, lane = np.divmod(self.slot[item], self.lanes)
        return np.asarray((self.start[bundle] + position) * self.lanes + lane)

    @property
    def of_operands(self) -> Indices:
        """The bundle of each operand."""
        return np.repeat(np.arange(len(self.leader)), np.diff(self.start))


def bundle(block: Indices, degree: Indices, place: Indices | None, lanes: int) -> Bundles:
    """Bundle the items in the order of their blocks.

    An item keeps its `place` in its block, which turns a circulant into a rotation of the lanes.
    Without places the items of a kind fill the lanes without gaps.
    """
    kind = numbered(block, degree)
    place = ranks(kind) if place is None else place
    chunk, lane = np.divmod(place, lanes)
    number = numbered(kind, chunk)
    leader = np.empty(number.max(initial=-1) + 1, np.intp)
    leader[number] = np.arange(len(number))
    start = np.concatenate([[0], np.cumsum(degree[leader], dtype=np.intp)])
    return Bundles(lanes, number * lanes + lane, start, leader, kind[leader], chunk[leader])


def numbered(major: Indices, minor: Indices) -> Indices:
    """For each pair, how many distinct pairs are below it."""
    pairs = major.astype(np.int64) * (int(minor.max(initial=0)) + 1) + minor
    return np.unique(pairs, return_inverse=True)[1]


def ranks(keys: Indices) -> Indices:
    """For each key, how often it has come before."""
    order = np.argsort(keys, kind="stable")
    counts = np.bincount(keys)
    rank = np.empty(len(keys), np.intp)
    rank[order] = np.arange(len(keys)) - np.repeat(np.cumsum(counts) - counts, counts)
    return rank
