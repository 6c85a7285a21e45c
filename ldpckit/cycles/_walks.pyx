"""Walks from one node at a time, on the nodes that they reach.

See docs/development/cycle-counts.md.

A graph is given as the CSR arrays of its adjacency matrix E. Counts are unsigned, so that a sum
that wraps on the way is still right whenever its result fits.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

import numpy as np


cdef extern from * nogil:
    void prefetch "__builtin_prefetch"(const void* address)


def two_core(const int32_t[::1] start, const int32_t[::1] neighbours):
    """Marks the nodes that remain when leaves, which lie on no cycle, are cut off repeatedly."""
    cdef Py_ssize_t size = start.shape[0] - 1, pending = 0, node, edge
    cdef int32_t[::1] degree = np.diff(start)
    cdef int32_t[::1] stack = np.empty(size, np.int32)
    with nogil:
        for node in range(size):
            if degree[node] == 1:
                stack[pending] = <int32_t>node
                pending += 1
        while pending:
            pending -= 1
            node = stack[pending]
            for edge in range(start[node], start[node + 1]):
                degree[neighbours[edge]] -= 1
                if degree[neighbours[edge]] == 1:
                    stack[pending] = neighbours[edge]
                    pending += 1
    return np.asarray(degree) >= 2


cdef enum:
    # How many nodes early their lists of neighbours are fetched into the cache.
    AHEAD = 12


ctypedef fused sum_t:
    uint8_t
    uint64_t


cdef struct Row:
    # One row of a matrix P_k: the nodes that are reached, and by how many walks.
    int32_t* nodes
    uint64_t* walks
    Py_ssize_t size


cdef class Walker:
    """Runs the path recursion on a bipartite graph that has no node of degree below 2.

    Each public method takes `sources` from index `first` on, stops after about `work` steps, and
    returns the index at which to go on.
    """

    cdef readonly Py_ssize_t girth
    """The shortest cycle that `seek_girth` has met, or 0."""
    cdef readonly double largest
    """A bound, free of wrapping, on every count that `count_closed` has made."""

    cdef const int32_t[::1] start, neighbours
    cdef int32_t[:, ::1] nodes
    cdef uint64_t[:, ::1] walks
    cdef Row previous, current
    cdef int32_t[::1] touched
    cdef uint64_t[::1] sums  # By node, and all zero between steps.
    cdef uint8_t[::1] small_sums
    cdef uint64_t most_for_small_sums
    cdef int64_t work
    cdef Py_ssize_t last_step  # The nodes that this step reaches aren't worth fetching.

    def __init__(self, start, neighbours):
        size = len(start) - 1
        self.start = start
        self.neighbours = neighbours
        self.nodes = np.empty((2, size + 1), np.int32)
        self.walks = np.empty((2, size + 1), np.uint64)
        self.previous = Row(&self.nodes[0, 0], &self.walks[0, 0], 0)
        self.current = Row(&self.nodes[1, 0], &self.walks[1, 0], 0)
        self.touched = np.empty(size, np.int32)
        self.sums = np.zeros(size, np.uint64)
        self.small_sums = np.zeros(size, np.uint8)
        self.most_for_small_sums = 255 // int(np.diff(start).max())

    def seek_girth(self, const int32_t[::1] sources, Py_ssize_t first, int64_t work):
        """Lower `girth` to twice the least length at which two walks from a source meet."""
        cdef Py_ssize_t index = first, length, i
        self.work = 0
        with nogil:
            while index < sources.shape[0] and self.work < work:
                self.set_out(sources[index])
                index += 1
                length = 1
                while self.girth == 0 or 2 * (length + 1) < self.girth:
                    self.step(length)
                    length += 1
                    for i in range(self.current.size):
                        if self.current.walks[i] > 1:
                            self.girth = 2 * length
                            break
        return index

    def count_closed(
        self,
        Py_ssize_t girth,
        uint64_t[:, ::1] closed,
        const int32_t[::1] sources,
        Py_ssize_t first,
        int64_t work,
    ):
        """Set `closed[i, s]` to the walks of length girth + 2i from s to s that never turn back.

        Such a walk is a pair of walks of half the length that end at one node by different edges.
        """
        cdef Py_ssize_t index = first, half = girth // 2, length, i
        cdef int32_t source
        cdef uint64_t pairs, same_last_edge, walks
        cdef double bound
        self.last_step = half + closed.shape[0] - 2
        self.work = 0
        with nogil:
            while index < sources.shape[0] and self.work < work:
                source = sources[index]
                index += 1
                self.set_out(source)
                same_last_edge = self.degree(source)
                for length in range(2, half + closed.shape[0]):
                    for i in range(self.current.size):
                        walks = self.current.walks[i]
                        same_last_edge += (self.degree(self.current.nodes[i]) - 2) * walks * walks
                    self.step(length - 1)
                    if length < half:
                        continue
                    pairs = 0
                    bound = 0
                    for i in range(self.current.size):
                        walks = self.current.walks[i]
                        pairs += walks * walks
                        bound += <double><int64_t>walks * <double><int64_t>walks
                    closed[length - half, source] = pairs - same_last_edge
                    self.largest = max(self.largest, bound)
        return index

    def count_squares(
        self,
        uint64_t[::1] on_edge,
        const int32_t[::1] sources,
        Py_ssize_t first,
        int64_t work,
    ):
        """Set `on_edge` to the 4-cycles through each edge that leaves a source."""
        cdef Py_ssize_t index = first, edge, onward
        cdef int32_t source, middle
        cdef uint64_t squares
        self.work = 0
        with nogil:
            while index < sources.shape[0] and self.work < work:
                source = sources[index]
                index += 1
                self.find_shared_neighbours(source)
                for edge in range(self.start[source], self.start[source + 1]):
                    middle = self.neighbours[edge]
                    squares = 0
                    for onward in range(self.start[middle], self.start[middle + 1]):
                        if self.neighbours[onward] != source:
                            squares += self.sums[self.neighbours[onward]] - 1
                    on_edge[edge] = squares
                self.forget_shared_neighbours()
        return index

    def count_figure_eights(
        self,
        const uint64_t[::1] on_edge,
        const uint64_t[::1] at_node,
        uint64_t[::1] eights,
        const int32_t[::1] sources,
        Py_ssize_t first,
        int64_t work,
    ):
        """Add up in `eights` the tailless closed 8-walks v0 v1 ... v7 that visit a node twice.

        They are the union of the four sets E_i where v_i = v_(i+4), counted here by inclusion and
        exclusion. `on_edge` holds the 4-cycles through each edge, and `at_node` their sums by node.
        Every node on a 4-cycle must be a source once, since it adds to its neighbours' counts too.
        """
        cdef Py_ssize_t index = first, edge, onward
        cdef int32_t s, a, y
        cdef uint64_t own, passed_on, c_sa, c_ay, r
        self.work = 0
        with nogil:
            while index < sources.shape[0] and self.work < work:
                s = sources[index]
                index += 1
                self.find_shared_neighbours(s)
                own = at_node[s] * at_node[s] - at_node[s]  # E0, and all four
                for edge in range(self.start[s], self.start[s + 1]):
                    a = self.neighbours[edge]
                    c_sa = on_edge[edge]
                    own -= 4 * c_sa * c_sa  # E0, E0 E1 and E0 E3
                    passed_on = 0
                    for onward in range(self.start[a], self.start[a + 1]):
                        y = self.neighbours[onward]
                        if y == s:
                            continue
                        c_ay = on_edge[onward]
                        r = self.sums[y] - 1  # The 4-cycles that hold the path s a y.
                        own += 2 * r * (at_node[a] - c_sa - c_ay + r)  # E1 and E3
                        own += r * (at_node[y] - 2 * c_ay)  # E2
                        own -= 2 * r * c_ay  # E1 E2 and E2 E3
                        own -= r * (r * r - r + 1)  # E0 E2
                        own += 2 * r * r  # E0 E1 E2 and E0 E2 E3
                        # For the walks that start at a, between s and y.
                        passed_on += 4 * r * r  # E0, E2, E0 E1 E3 and E1 E2 E3
                        passed_on -= r * (r * r - r + 1)  # E1 E3
                    eights[a] += passed_on
                eights[s] += own
                self.forget_shared_neighbours()
        return index

    cdef inline uint64_t degree(self, int32_t node) noexcept nogil:
        return <uint64_t>(self.start[node + 1] - self.start[node])

    cdef void set_out(self, int32_t source) noexcept nogil:
        """Make `previous` the source's row of P_0 = I, and `current` its row of P_1 = E."""
        cdef Py_ssize_t i
        self.previous.nodes[0] = source
        self.previous.walks[0] = 1
        self.previous.size = 1
        self.current.size = <Py_ssize_t>self.degree(source)
        for i in range(self.current.size):
            self.current.nodes[i] = self.neighbours[self.start[source] + i]
            self.current.walks[i] = 1
        self.work += self.current.size

    cdef void step(self, Py_ssize_t k) noexcept nogil:
        """From P_k to P_(k+1) = P_k E - L_(k-1,2): equations 10 to 13, below the girth."""
        cdef uint64_t most = 0
        cdef Py_ssize_t i
        for i in range(self.current.size):
            most = max(most, self.current.walks[i])
        # On a sparse graph the sums fit in bytes, which stay in the cache even for a long code.
        if most <= self.most_for_small_sums:
            self.step_with(&self.small_sums[0], k)
        else:
            self.step_with(&self.sums[0], k)

    cdef void step_with(self, sum_t* sums, Py_ssize_t k) noexcept nogil:
        cdef const int32_t* start = &self.start[0]
        cdef const int32_t* neighbours = &self.neighbours[0]
        cdef int32_t* touched = &self.touched[0]
        cdef Row previous = self.previous, current = self.current
        cdef Py_ssize_t i, edge, count = 0, size = 0, work = 0
        cdef int32_t node
        cdef uint64_t walks

        for i in range(current.size):
            node = current.nodes[i]
            work += start[node + 1] - start[node]
            if i < AHEAD:
                prefetch(&neighbours[start[node]])

        # A step that reaches most of the graph is cheaper without a list of what it touched.
        cdef bint few = work < self.sums.shape[0]

        # P_k E. No address here waits for a sum, so a long code's cache misses overlap.
        for i in range(current.size):
            if i + AHEAD < current.size:
                prefetch(&neighbours[start[current.nodes[i + AHEAD]]])
            walks = current.walks[i]
            for edge in range(start[current.nodes[i]], start[current.nodes[i] + 1]):
                node = neighbours[edge]
                sums[node] += <sum_t>walks
                if few:
                    touched[count] = node
                    count += 1
                    if k < self.last_step:
                        prefetch(&start[node])

        # L_(k-1,2): out and back along any edge but the one that the walk came by.
        for i in range(previous.size):
            node = previous.nodes[i]
            sums[node] -= <sum_t>(previous.walks[i] * (self.degree(node) - (k > 1)))

        # P_(k+1) takes the place of P_(k-1). A node that was touched twice is 0 the second time.
        for i in range(count if few else self.sums.shape[0]):
            node = touched[i] if few else <int32_t>i
            previous.nodes[size] = node
            previous.walks[size] = sums[node]
            size += sums[node] != 0
            sums[node] = 0
        previous.size = size
        self.previous = current
        self.current = previous
        self.work += work

    cdef void find_shared_neighbours(self, int32_t source) noexcept nogil:
        """Put the source's row of P_2 in `sums`."""
        cdef Py_ssize_t i
        self.set_out(source)
        self.step(1)
        for i in range(self.current.size):
            self.sums[self.current.nodes[i]] = self.current.walks[i]

    cdef void forget_shared_neighbours(self) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.current.size):
            self.sums[self.current.nodes[i]] = 0


def chain_leaders(const int32_t[::1] start, const int32_t[::1] neighbours):
    """For each node of degree 2, the lowest node of its unbroken chain of such; else the node."""
    cdef Py_ssize_t size = start.shape[0] - 1, node, edge
    cdef int32_t behind, here, ahead
    leaders = np.arange(size, dtype=np.int32)
    cdef int32_t[::1] leader = leaders
    with nogil:
        for node in range(size):
            if leader[node] != node or start[node + 1] - start[node] != 2:
                continue
            for edge in range(start[node], start[node + 1]):
                behind = <int32_t>node
                here = neighbours[edge]
                while start[here + 1] - start[here] == 2 and leader[here] != node:
                    leader[here] = <int32_t>node
                    ahead = neighbours[start[here] + (neighbours[start[here]] == behind)]
                    behind = here
                    here = ahead
    return leaders
