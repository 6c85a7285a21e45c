"""The inner loops of the search for a protograph's shifts."""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

import numpy as np

cdef enum:
    # How many of the most promising shifts get an exact count.
    TRIES = 4


cdef class LiftedGraph:
    """A protograph with a shift on each edge. Check i of an edge meets its bit i + shift.

    Cycles are counted by `depths`: entry d is for length 2d + 2, so that entry 0 counts parallel
    edges with one shift. Below twice the girth, the closed walks that never turn back are cycles.
    """

    cdef readonly int64_t work
    """The lifted edges that all walks so far have crossed."""

    cdef Py_ssize_t z
    cdef const int32_t[::1] row, column
    cdef int32_t[::1] shift

    # Numbers of walks. As floats they can't wrap, and they are exact up to 2^24.
    cdef float[:, ::1] on_edge  # by the edge last crossed, and the lane of its check
    cdef float[:, ::1] at_check, at_bit
    cdef float[:, ::1] bounds, closing  # by shift and depth
    cdef float[::1] best
    cdef uint8_t[::1] tried

    def __init__(self, row, column, shift, Py_ssize_t z, Py_ssize_t most_depths):
        self.z = z
        self.row = row
        self.column = column
        self.shift = shift
        self.on_edge = np.empty((len(row), z), np.float32)
        self.at_check = np.empty((row.max() + 1, z), np.float32)
        self.at_bit = np.empty((column.max() + 1, z), np.float32)
        self.bounds = np.empty((z, most_depths), np.float32)
        self.closing = np.empty((z, most_depths), np.float32)
        self.best = np.empty(most_depths, np.float32)
        self.tried = np.empty(z, np.uint8)

    def add_cycles(self, Py_ssize_t edge, double[::1] totals):
        """Add to `totals`, by depth, the cycles through one copy of the edge."""
        cdef Py_ssize_t depth
        assert 0 < totals.shape[0] <= self.best.shape[0]
        with nogil:
            self.walk(edge, totals.shape[0], True, self.closing)
            for depth in range(totals.shape[0]):
                totals[depth] += self.closing[self.shift[edge], depth]

    def improve(
        self,
        Py_ssize_t edge,
        Py_ssize_t depths,
        Py_ssize_t first,
        const double[::1] penalty,
        bint must_move,
    ):
        """Give the edge the shift with the fewest cycles through it, shorter ones counting first.

        Among equals it takes the next from `first` on. One walk without the edge bounds all shifts
        at once. It misses the cycles that cross two copies of the edge, which a second walk finds.
        A shift's `penalty` counts as that many more cycles of the last depth.
        """
        cdef int32_t old = self.shift[edge], chosen = -1, shift
        cdef Py_ssize_t attempt, depth
        assert 0 < depths <= self.best.shape[0]
        with nogil:
            self.walk(edge, depths, False, self.bounds)
            for shift in range(<int32_t>self.z):
                self.bounds[shift, depths - 1] += <float>penalty[shift]
            memset(&self.tried[0], 0, self.z)
            self.tried[old] = must_move
            for attempt in range(TRIES + 1):
                shift = self.most_promising(depths, first) if attempt < TRIES else old
                if shift < 0 or self.tried[shift]:
                    break
                if chosen >= 0 and not fewer(&self.bounds[shift, 0], &self.best[0], depths):
                    break
                self.tried[shift] = True
                self.shift[edge] = shift
                self.walk(edge, depths, True, self.closing)
                self.closing[shift, depths - 1] += <float>penalty[shift]
                if chosen < 0 or fewer(&self.closing[shift, 0], &self.best[0], depths):
                    chosen = shift
                    for depth in range(depths):
                        self.best[depth] = self.closing[shift, depth]
            self.shift[edge] = old if chosen < 0 else chosen

    cdef int32_t most_promising(self, Py_ssize_t depths, Py_ssize_t first) noexcept nogil:
        cdef Py_ssize_t step, shift, found = -1
        for step in range(first, first + self.z):
            shift = step if step < self.z else step - self.z
            if self.tried[shift]:
                continue
            if found < 0 or fewer(&self.bounds[shift, 0], &self.bounds[found, 0], depths):
                found = shift
        return <int32_t>found

    cdef void walk(
        self, Py_ssize_t edge, Py_ssize_t depths, bint is_present, float[:, ::1] arrivals
    ) noexcept nogil:
        """Count the walks from the edge's check 0 to each of its bits, by other edges at both ends.

        As in belief propagation, a node sends along an edge all that it got by the other edges.
        """
        cdef Py_ssize_t z = self.z, edges = self.row.shape[0], depth, other, lane, shift
        cdef float* walks
        cdef float* check
        cdef float* bit
        clear(self.on_edge)
        clear(self.at_check)
        self.on_edge[edge, 0] = self.at_check[self.row[edge], 0] = 1
        for depth in range(depths):
            clear(self.at_bit)
            for other in range(edges):
                if other == edge and not is_present:
                    continue
                walks, shift = &self.on_edge[other, 0], self.shift[other]
                check, bit = &self.at_check[self.row[other], 0], &self.at_bit[self.column[other], 0]
                cross(check, walks, bit + shift, z - shift)
                cross(check + z - shift, walks + z - shift, bit, shift)

            for lane in range(z):
                arrivals[lane, depth] = self.at_bit[self.column[edge], lane]
            if is_present:
                arrivals[self.shift[edge], depth] -= self.on_edge[edge, 0]
            if depth == depths - 1:
                break

            clear(self.at_check)
            for other in range(edges):
                if other == edge and not is_present:
                    continue
                walks, shift = &self.on_edge[other, 0], self.shift[other]
                check, bit = &self.at_check[self.row[other], 0], &self.at_bit[self.column[other], 0]
                cross(bit + shift, walks, check, z - shift)
                cross(bit, walks + z - shift, check + z - shift, shift)
        self.work += (2 * depths - 1) * edges * z


cdef inline void cross(
    const float* source, float* walks, float* target, Py_ssize_t lanes
) noexcept nogil:
    cdef Py_ssize_t lane
    cdef float onward
    for lane in range(lanes):
        onward = source[lane] - walks[lane]
        walks[lane] = onward
        target[lane] += onward


cdef inline void clear(float[:, ::1] table) noexcept nogil:
    memset(&table[0, 0], 0, table.shape[0] * table.shape[1] * sizeof(float))


cdef inline bint fewer(const float* these, const float* those, Py_ssize_t depths) noexcept nogil:
    cdef Py_ssize_t depth
    for depth in range(depths):
        if these[depth] != those[depth]:
            return these[depth] < those[depth]
    return False
