"""Ordered-statistics decoding on bit-packed columns.

Elimination takes its pivots from the least reliable bits. The other, free bits then fix the whole
word, and the search tries every way to flip up to `order` of them. A word's cost is the sum of |L|
over the bits where it differs from the channel's decision.

H itself is never reduced. Each check's unit vector is kept as a sum of pivot columns and a rest,
and a column is the sum of its few checks. So a bit costs nothing until its turn comes, and the
elimination may stop early.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from ldpckit.code.algebra.gauss_jordan cimport bit_of, flip, lowest_bit


cdef enum:
    STEPS_PER_POLL = 1 << 23


cdef inline void add(uint64_t* words, const uint64_t* other, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t w
    for w in range(count):
        words[w] ^= other[w]


cdef inline Py_ssize_t first_one(const uint64_t* words, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t w
    for w in range(count):
        if words[w]:
            return 64 * w + lowest_bit(words[w])
    return -1


cdef class OsdBatch:
    """The frames of one call. Each thread that calls `work` takes frames until none are left.

    `transposed` is the graph of H's transpose. Elimination stops once it has seen `window` bits and
    the pivots can meet the syndrome. Each of up to `passes` searches starts from the last's word.
    """

    cdef readonly object words, found
    cdef object transposed
    cdef int order, passes
    cdef Py_ssize_t window
    cdef const float[:, ::1] llr
    cdef const int64_t[:, ::1] by_rank  # the column is in the low half
    cdef const uint8_t[:, ::1] syndrome
    cdef uint8_t[:, ::1] out
    cdef uint8_t[::1] out_found
    cdef Py_ssize_t next_frame
    cdef bint stopped

    def __init__(
        self, transposed, int order, Py_ssize_t window, int passes, llr, ranking, syndrome
    ):
        frames, columns = len(syndrome), transposed.checks
        if not (llr.shape == ranking.shape == (frames, columns)
                and syndrome.shape[1] == transposed.columns and 0 <= order <= 3):
            raise ValueError("the arrays of a batch don't fit each other or the graph")
        self.transposed, self.order, self.llr, self.syndrome = transposed, order, llr, syndrome
        self.passes = passes
        self.window = window if order else 0  # later pivots would stay as they are
        # The bits of a size order as the size does. With the column below them no two keys tie,
        # so the fastest sort gives the same order everywhere.
        keys = np.abs(ranking).view(np.int32).astype(np.int64)
        keys <<= 32
        keys |= np.arange(columns)
        keys.sort(axis=1)
        self.by_rank = keys
        self.out = self.words = (ranking < 0).view(np.uint8)  # the guess, which the search mends
        self.found = np.zeros(frames, np.bool_)
        self.out_found = self.found.view(np.uint8)

    def stop(self):
        self.stopped = True

    def work(self):
        cdef OsdWorker worker = OsdWorker(self)
        cdef Py_ssize_t frame, end
        while self.next_frame < self.out.shape[0] and not self.stopped:
            # The GIL makes the claim atomic.
            frame = self.next_frame
            self.next_frame = end = min(frame + worker.frames_at_once, self.out.shape[0])
            with nogil:
                while frame < end and not self.stopped:
                    worker.decode(frame)
                    frame += 1


cdef class OsdWorker:
    """One thread's scratch. Pivots and free bits are numbered from the least reliable."""

    cdef OsdBatch batch
    cdef const int32_t[::1] start, check
    cdef Py_ssize_t checks, columns, frames_at_once, rank, free, width
    cdef int64_t steps
    cdef int32_t[::1] pivot, free_bit
    # Row i of these two is check i's unit vector, and the last row is the syndrome.
    cdef uint64_t[:, ::1] spanned  # the pivots whose columns add up to it,
    cdef uint64_t[:, ::1] rest  # but for these checks
    cdef uint64_t[:, ::1] holders  # `rest` transposed
    cdef uint64_t[::1] column_rest
    cdef uint64_t[:, ::1] effect  # for each free bit, the pivots that flip with it
    cdef uint64_t[:, ::1] wrong  # the pivots that differ from the channel, after each flip
    cdef double[::1] flip_cost  # what flipping each free bit adds to the cost, itself
    cdef double[:, ::1] byte_cost  # the cost of each pattern of eight pivots
    cdef uint8_t[::1] is_no_gain  # flipping it alone gains nothing, until one of its pivots flips
    cdef double current_cost, best
    cdef int best_count
    cdef Py_ssize_t flips[3]
    cdef Py_ssize_t best_flips[3]

    def __init__(self, OsdBatch batch):
        self.batch = batch
        self.start, self.check = batch.transposed.start, batch.transposed.column
        self.columns, self.checks = batch.transposed.checks, batch.transposed.columns
        self.frames_at_once = 1 + 1024 // (self.columns + 1)
        pivot_words = min(self.checks, self.columns) // 64 + 1
        self.pivot, self.free_bit = np.empty((2, self.columns), np.int32)
        self.spanned = np.empty((self.checks + 1, pivot_words), np.uint64)
        self.rest, self.holders = np.empty((2, self.checks + 1, self.checks // 64 + 1), np.uint64)
        self.column_rest = np.empty(self.rest.shape[1], np.uint64)
        self.effect = np.empty((self.columns + 1, pivot_words), np.uint64)
        self.wrong = np.empty((4, pivot_words), np.uint64)
        self.flip_cost = np.empty(self.columns)
        self.is_no_gain = np.empty(self.columns, np.uint8)
        self.byte_cost = np.empty((8 * pivot_words, 256))

    cdef int count_steps(self, int64_t steps) except -1 nogil:
        self.steps += steps
        if self.steps > STEPS_PER_POLL:
            self.steps = 0
            with gil:
                PyErr_CheckSignals()
        return self.batch.stopped

    cdef int decode(self, Py_ssize_t frame) except -1 nogil:
        cdef uint8_t* word = &self.batch.out[frame, 0]
        self.load(frame, word)
        self.eliminate(frame)
        if not self.meets_syndrome() or self.batch.stopped:
            return 0
        self.flip_pivots(word, &self.spanned[self.checks, 0])
        if self.batch.order:
            self.tabulate_costs(&self.batch.llr[frame, 0], word)
            self.descend(word)
        self.batch.out_found[frame] = True
        return 0

    cdef void load(self, Py_ssize_t frame, const uint8_t* guess) noexcept nogil:
        """Pose the problem for the changes to the guess, so that no flip means no change."""
        cdef Py_ssize_t bit, row, edge
        cdef uint64_t* unmet = &self.rest[self.checks, 0]
        self.spanned[:, :] = 0
        self.rest[:, :] = 0
        self.holders[:, :] = 0
        for bit in range(self.columns):
            if guess[bit]:
                for edge in range(self.start[bit], self.start[bit + 1]):
                    flip(unmet, self.check[edge])
        for row in range(self.checks):
            flip(&self.rest[row, 0], row)
            flip(&self.holders[row, 0], row)
            if self.batch.syndrome[frame, row]:
                flip(unmet, row)
            if bit_of(unmet, row):
                flip(&self.holders[row, 0], self.checks)

    cdef inline bint meets_syndrome(self) noexcept nogil:
        return first_one(&self.rest[self.checks, 0], self.rest.shape[1]) < 0

    cdef int eliminate(self, Py_ssize_t frame) except -1 nogil:
        cdef Py_ssize_t place, bit, edge, row, words = self.rest.shape[1]
        cdef uint64_t* rest = &self.column_rest[0]
        cdef uint64_t* effect
        self.rank = self.free = self.width = 0
        for place in range(self.columns):
            if place >= self.batch.window and self.meets_syndrome():
                break
            bit, effect = <int32_t>self.batch.by_rank[frame, place], &self.effect[self.free, 0]
            memset(effect, 0, self.effect.shape[1] * sizeof(uint64_t))
            memset(rest, 0, words * sizeof(uint64_t))
            for edge in range(self.start[bit], self.start[bit + 1]):
                add(effect, &self.spanned[self.check[edge], 0], self.width)
                add(rest, &self.rest[self.check[edge], 0], words)
            row = first_one(rest, words)
            if row < 0:
                self.free_bit[self.free] = bit
                self.free += 1
                continue
            flip(effect, self.rank)
            self.pivot[self.rank] = bit
            self.rank += 1
            self.width = (self.rank + 63) // 64
            self.substitute(row, effect, rest)
            if self.count_steps(self.checks * words):
                break
        return 0

    cdef void substitute(
        self, Py_ssize_t row, const uint64_t* pivots, const uint64_t* rest
    ) noexcept nogil:
        """Clear `row` from every rest, given pivots and a rest with that row whose sum is zero."""
        cdef Py_ssize_t w, other, words = self.rest.shape[1], width = self.width
        cdef const uint64_t* holders = &self.holders[row, 0]
        cdef uint64_t ones
        for w in range(words):
            ones = holders[w]
            while ones:
                other, ones = 64 * w + lowest_bit(ones), ones & ones - 1
                add(&self.spanned[other, 0], pivots, width)
                add(&self.rest[other, 0], rest, words)
            ones = rest[w]
            while ones:
                other, ones = 64 * w + lowest_bit(ones), ones & ones - 1
                if other != row:
                    add(&self.holders[other, 0], holders, words)

    cdef void tabulate_costs(self, const float* llr, const uint8_t* word) noexcept nogil:
        """Tabulate what each flip of `word` costs."""
        cdef Py_ssize_t row, i, pattern, size, bit
        cdef double cost
        cdef double* table
        self.wrong[0, :] = 0
        for row in range(64 * self.width):
            cost = 0
            if row < self.rank:
                bit = self.pivot[row]
                cost = fabs(llr[bit])
                if word[bit] ^ (llr[bit] < 0):
                    flip(&self.wrong[0, 0], row)
            table, size = &self.byte_cost[row >> 3, 0], 1 << (row & 7)
            table[0] = 0
            for pattern in range(size):
                table[size + pattern] = table[pattern] + cost
        self.effect[self.free, :] = 0  # stands for flipping nothing
        for i in range(self.free):
            bit = self.free_bit[i]
            self.flip_cost[i] = -llr[bit] if word[bit] else llr[bit]
            self.is_no_gain[i] = False

    cdef inline double cost_of(
        self, const uint64_t* wrong, const uint64_t* effect, double cost
    ) noexcept nogil:
        """Add the pivots' cost, the costliest first, and give up once it is past the best."""
        cdef const double* table
        cdef Py_ssize_t w = self.width
        cdef uint64_t word
        cdef int byte
        while w and cost < self.best:
            w -= 1
            word, table = wrong[w] ^ effect[w], &self.byte_cost[8 * w, 0]
            for byte in range(0, 8, 2):
                cost += (table[256 * byte + (word >> 8 * byte & 255)]
                         + table[256 * byte + 256 + (word >> 8 * byte + 8 & 255)])
        return cost

    cdef inline void consider(self, int count, Py_ssize_t last, double cost) noexcept nogil:
        if cost < self.best:
            self.best, self.best_count = cost, count
            self.best_flips = self.flips
            if count:
                self.best_flips[count - 1] = last

    cdef int extend(self, int count, Py_ssize_t first, double so_far) except -1 nogil:
        """Try each free bit from `first` on as one more flip after the `count` made."""
        cdef const uint64_t* wrong = &self.wrong[count, 0]
        cdef const uint64_t* effect
        cdef Py_ssize_t i, w
        cdef bint single = self.batch.order == 1
        cdef double cost
        if self.count_steps((self.free - first) * (1 + 8 * self.width)):
            return 0
        for i in range(first, self.free):
            if single and self.is_no_gain[i]:
                continue
            effect = &self.effect[i, 0]
            cost = self.cost_of(wrong, effect, so_far + self.flip_cost[i])
            self.consider(count + 1, i, cost)
            if single:
                self.is_no_gain[i] = cost >= self.current_cost
            if count + 1 < self.batch.order:
                self.flips[count] = i
                for w in range(self.width):
                    self.wrong[count + 1, w] = wrong[w] ^ effect[w]
                self.extend(count + 1, i + 1, so_far + self.flip_cost[i])
        return 0

    cdef void flip_pivots(self, uint8_t* word, const uint64_t* pivots) noexcept nogil:
        cdef Py_ssize_t row
        for row in range(self.rank):
            word[self.pivot[row]] ^= bit_of(pivots, row)

    cdef int descend(self, uint8_t* word) except -1 nogil:
        cdef Py_ssize_t i
        for _ in range(self.batch.passes):
            self.best = INFINITY
            self.current_cost = self.cost_of(&self.wrong[0, 0], &self.effect[self.free, 0], 0)
            self.consider(0, 0, self.current_cost)
            self.extend(0, 0, 0)
            if not self.best_count:
                break
            for i in range(self.best_count):
                self.flip_free(word, self.best_flips[i])
        return 0

    cdef void flip_free(self, uint8_t* word, Py_ssize_t flipped) noexcept nogil:
        cdef const uint64_t* effect = &self.effect[flipped, 0]
        cdef Py_ssize_t i, w
        cdef uint64_t shared
        word[self.free_bit[flipped]] ^= 1
        self.flip_pivots(word, effect)
        add(&self.wrong[0, 0], effect, self.width)
        self.flip_cost[flipped] = -self.flip_cost[flipped]
        for i in range(self.free if self.batch.passes > 1 else 0):
            shared = 0
            for w in range(self.width):
                shared |= effect[w] & self.effect[i, w]
            self.is_no_gain[i] &= shared == 0
