"""Ordered statistics that tries only the patterns with a chance, by matching them in pairs.

Elimination takes its pivots from the least reliable bits. The last few pivots, the window, are
about as reliable as the free bits. A list holds the likeliest patterns of errors in the free bits
and the window, and a pattern's key is what it does to the window's checks. Two patterns together
can be the error only if their keys add up to the syndrome there. So a list of N reaches errors of
twice the weight, and only about N pairs are evaluated. This is the matching of Valembois and
Fossorier (2004).

A word's cost is the sum of |L| over the bits where it differs from the channel's decision.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from ldpckit.code.algebra.gauss_jordan cimport bit_of, flip, take_pivot, transpose


cdef enum:
    LONGEST_LIST = 1 << 16
    MOST_FLIPS = 2 * 16  # of a pair, since a list holds all the parts of its patterns
    # The keys of a sparse code crowd together. A pattern meets only the likeliest few of its
    # partners, so a frame's time is bounded.
    PARTNERS = 4
    NONE = 1 << 30  # after every pattern


cdef struct Candidate:
    double cost
    int count
    int32_t flips[MOST_FLIPS]


cdef inline bint same_flips(const Candidate* a, const Candidate* b) noexcept nogil:
    return a.count == b.count and not memcmp(a.flips, b.flips, a.count * sizeof(int32_t))


cdef class MatchingBatch:
    """The frames of one call. Each thread that calls `work` takes frames until none are left."""

    cdef readonly object words
    cdef object graph
    cdef const int32_t[::1] parent, place
    cdef int window
    cdef const float[:, ::1] llr, ranking
    cdef const Py_ssize_t[:, ::1] by_rank
    cdef const uint8_t[:, ::1] syndrome
    cdef uint8_t[:, :, ::1] out
    cdef Py_ssize_t next_frame
    cdef bint stopped

    def __init__(self, graph, patterns, int window, llr, ranking, syndrome):
        if not (llr.shape == ranking.shape == (len(syndrome), graph.columns)
                and syndrome.shape[1] == graph.checks and 0 <= window <= 20
                and 0 < len(patterns.parent) == len(patterns.place) <= LONGEST_LIST):
            raise ValueError("the arrays of a batch don't fit each other or the graph")
        self.graph, self.window = graph, window
        self.parent, self.place = patterns
        self.llr, self.ranking, self.syndrome = llr, ranking, syndrome
        # With the column below the bits of a size no two keys tie, whatever the sort.
        keys = np.abs(ranking).view(np.int32).astype(np.int64) << 32 | np.arange(graph.columns)
        self.by_rank = (np.sort(keys, axis=1) & 0xFFFFFFFF).astype(np.intp, copy=False)
        self.out = self.words = np.zeros((2, *llr.shape), np.uint8)

    def stop(self):
        self.stopped = True

    def work(self):
        cdef MatchingWorker worker = MatchingWorker(self)
        cdef Py_ssize_t frame, end
        while self.next_frame < self.llr.shape[0] and not self.stopped:
            # The GIL makes the claim atomic.
            frame = self.next_frame
            self.next_frame = end = min(frame + worker.frames_at_once, self.llr.shape[0])
            with nogil:
                while frame < end:
                    worker.decode(frame)
                    frame += 1
            PyErr_CheckSignals()


cdef class MatchingWorker:
    """One thread's scratch. Bits are numbered by rank, the least reliable first."""

    cdef MatchingBatch batch
    cdef const int32_t[::1] start, column
    cdef Py_ssize_t checks, columns, patterns, frames_at_once, rank, window, width
    # The pivots' bits end with the last word, so that one word covers the 64 costliest. This many
    # bits before them stay empty.
    cdef Py_ssize_t empty
    cdef int32_t[::1] rank_of, pivot
    cdef int32_t[::1] row_of  # a pivot's row, and NONE for a free bit
    cdef int32_t[::1] bit_at  # for each place of the patterns
    cdef uint64_t[:, ::1] padded_rows
    cdef uint64_t[:, ::1] rows  # H by rank, and the syndrome as a last column
    cdef uint8_t[::1] guess
    cdef double[:, ::1] byte_cost  # the cost of each pattern of eight pivots
    cdef uint64_t[::1] changed
    cdef uint64_t[::1] wrong  # the pivots that differ from the channel if no free bit flips
    # For each bit, and then for each pattern: the pivots that flip with it, what it
    # adds to the cost itself, and its key.
    cdef uint64_t[:, ::1] effect
    cdef double[::1] flip_cost
    cdef int32_t[::1] key
    cdef uint64_t[:, ::1] effects
    cdef double[::1] costs
    cdef int32_t[::1] keys
    cdef int32_t[::1] first_with_key, next_with_key
    cdef Candidate best[2]

    def __init__(self, MatchingBatch batch):
        self.batch = batch
        self.start, self.column = batch.graph.start, batch.graph.column
        self.checks, self.columns = batch.graph.checks, batch.graph.columns
        self.patterns = batch.parent.shape[0]
        self.frames_at_once = 1 + 8192 // (8 * self.columns + self.patterns)
        self.width = max(1, (min(self.checks, self.columns) + 63) // 64)
        bits = self.columns + 1  # and the syndrome
        self.rank_of, self.pivot, self.row_of, self.key = np.zeros((4, bits), np.int32)
        self.bit_at = np.zeros(bits + np.max(batch.place), np.int32)
        self.padded_rows = np.zeros((64 * self.width + self.checks + 1, bits // 64 + 1), np.uint64)
        self.rows = self.padded_rows[64 * self.width:]
        self.guess = np.empty(bits, np.uint8)
        self.byte_cost = np.zeros((8 * self.width, 256))
        self.wrong, self.changed = np.empty((2, self.width), np.uint64)
        self.effect = np.zeros((bits, self.width), np.uint64)
        self.flip_cost = np.zeros(bits)
        self.effects = np.zeros((self.patterns, self.width), np.uint64)
        self.costs = np.zeros(self.patterns)
        self.keys = np.zeros(self.patterns, np.int32)
        self.first_with_key = np.empty(1 << batch.window, np.int32)
        self.next_with_key = np.empty(self.patterns, np.int32)

    cdef int decode(self, Py_ssize_t frame) except -1 nogil:
        cdef Py_ssize_t row
        self.load(frame)
        self.eliminate()
        if self.batch.stopped:
            return 0
        for row in range(self.rank, self.checks):
            if bit_of(&self.rows[row, 0], self.columns):
                return 0
        self.tabulate_costs(frame)
        self.assign_places()
        self.try_single_flips()
        self.list_patterns()
        self.match()
        self.write(&self.best[0], frame, &self.batch.out[0, frame, 0])
        self.write(&self.best[self.best[1].cost < INFINITY], frame, &self.batch.out[1, frame, 0])
        return 0

    cdef void load(self, Py_ssize_t frame) noexcept nogil:
        """Pose the problem for the changes to the guess, so that no flip means no change."""
        cdef Py_ssize_t bit, row, edge
        cdef uint64_t unmet
        for bit in range(self.columns):
            self.rank_of[self.batch.by_rank[frame, bit]] = bit
            self.guess[bit] = self.batch.ranking[frame, self.batch.by_rank[frame, bit]] < 0
        memset(&self.rows[0, 0], 0, self.checks * self.rows.shape[1] * sizeof(uint64_t))
        for row in range(self.checks):
            unmet = self.batch.syndrome[frame, row]
            for edge in range(self.start[row], self.start[row + 1]):
                bit = self.rank_of[self.column[edge]]
                flip(&self.rows[row, 0], bit)
                unmet ^= self.guess[bit]
            self.rows[row, self.columns >> 6] |= unmet << (self.columns & 63)

    cdef int eliminate(self) except -1 nogil:
        cdef Py_ssize_t bit
        self.rank = 0
        for bit in range(self.columns):
            self.row_of[bit] = NONE
            if take_pivot(&self.rows[0, 0], self.checks, self.rows.shape[1], self.rank, bit):
                self.pivot[self.rank], self.row_of[bit] = bit, self.rank
                self.rank += 1
            if bit & 1023 == 1023:
                with gil:
                    PyErr_CheckSignals()
                if self.batch.stopped:
                    break
        self.window = min(self.batch.window, self.rank)
        self.empty = 64 * self.width - self.rank
        return 0

    cdef void tabulate_costs(self, Py_ssize_t frame) noexcept nogil:
        """Tabulate what each flip does and costs."""
        cdef Py_ssize_t row, bit, pattern, size
        cdef double llr
        cdef double* table
        transpose(
            &self.padded_rows[self.rank, 0], 64 * self.width, self.rows.shape[1],
            &self.effect[0, 0], self.columns + 1, self.width,
        )
        memcpy(&self.wrong[0], &self.effect[self.columns, 0], self.width * sizeof(uint64_t))
        for row in range(self.empty & ~7, 64 * self.width):
            llr = 0
            if row >= self.empty:
                bit = self.pivot[row - self.empty]
                llr = self.batch.llr[frame, self.batch.by_rank[frame, bit]]
                self.wrong[row >> 6] ^= <uint64_t>(self.guess[bit] ^ (llr < 0)) << (row & 63)
            table, size = &self.byte_cost[row >> 3, 0], 1 << (row & 7)
            for pattern in range(size):
                table[size + pattern] = table[pattern] + fabs(llr)
        for bit in range(self.columns):
            llr = self.batch.llr[frame, self.batch.by_rank[frame, bit]]
            self.flip_cost[bit] = (1 - 2 * self.guess[bit]) * llr

    cdef inline int32_t key_of(self, const uint64_t* effect) noexcept nogil:
        return <int32_t>(effect[self.width - 1] >> 32 >> (32 - self.window))

    cdef void assign_places(self) noexcept nogil:
        cdef Py_ssize_t bit, row, count = 0
        for bit in range(self.columns):
            row = self.row_of[bit]
            if row == NONE or row >= self.rank - self.window:
                self.key[bit] = self.key_of(&self.effect[bit, 0])
                self.bit_at[count] = bit
                count += 1
            if row != NONE:
                # A pivot follows from the free bits and is counted with the others: only its key
                # counts.
                self.effect[bit, (self.empty + row) >> 6] = 0
                self.flip_cost[bit] = 0

    cdef void list_patterns(self) noexcept nogil:
        """Each pattern is an earlier one and one more bit. The first is empty."""
        cdef Py_ssize_t pattern, parent, bit, w, width = self.width
        cdef const int32_t* parents = &self.batch.parent[0]
        cdef const int32_t* places = &self.batch.place[0]
        cdef const int32_t* bit_at = &self.bit_at[0]
        cdef const int32_t* key = &self.key[0]
        cdef const double* flip_cost = &self.flip_cost[0]
        cdef const uint64_t* effect = &self.effect[0, 0]
        cdef uint64_t* effects = &self.effects[0, 0]
        cdef double* costs = &self.costs[0]
        cdef int32_t* keys = &self.keys[0]
        for pattern in range(1, self.patterns):
            parent, bit = parents[pattern], bit_at[places[pattern]]
            keys[pattern] = keys[parent] ^ key[bit]
            costs[pattern] = costs[parent] + flip_cost[bit]
            # Most codes need one word, and this spares them the loop.
            effects[pattern * width] = effects[parent * width] ^ effect[bit * width]
            for w in range(1, width):
                effects[pattern * width + w] = effects[parent * width + w] ^ effect[bit * width + w]

    cdef inline double cost_of(
        self, const uint64_t* one, const uint64_t* other, double cost
    ) noexcept nogil:
        """Add the pivots' cost, the costliest first, and give up once past the second best."""
        cdef const double* table
        cdef Py_ssize_t w = self.width
        cdef uint64_t word
        cdef int byte
        while w:
            w -= 1
            word, table = self.wrong[w] ^ one[w] ^ other[w], &self.byte_cost[8 * w, 0]
            for byte in range(0, 8, 2):
                cost += (table[256 * byte + (word >> 8 * byte & 255)]
                         + table[256 * byte + 256 + (word >> 8 * byte + 8 & 255)])
            if cost >= self.best[1].cost:
                break
        return cost

    cdef void try_single_flips(self) noexcept nogil:
        """No flip and each single one, whatever their keys, so that there always is a word."""
        cdef Candidate word
        cdef Py_ssize_t bit
        cdef const uint64_t* nothing = &self.effects[0, 0]
        self.best[0].cost = self.best[1].cost = INFINITY
        word.count = 0
        word.cost = self.cost_of(nothing, nothing, 0)
        self.keep(&word)
        word.count = 1
        for bit in range(self.columns):
            if self.row_of[bit] == NONE:
                word.flips[0] = bit
                word.cost = self.cost_of(nothing, &self.effect[bit, 0], self.flip_cost[bit])
                self.keep(&word)

    cdef void match(self) noexcept nogil:
        """Evaluate each pattern with the earlier ones whose keys complete its own."""
        cdef int32_t* first = &self.first_with_key[0]
        cdef int32_t* following = &self.next_with_key[0]
        cdef const int32_t* keys = &self.keys[0]
        cdef const double* costs = &self.costs[0]
        cdef const uint64_t* effects = &self.effects[0, 0]
        cdef int32_t syndrome = self.key_of(&self.effect[self.columns, 0])
        cdef Py_ssize_t a, b, met, width = self.width
        cdef double cost
        for a in range(1 << self.window):
            first[a] = NONE
        for a in range(self.patterns - 1, -1, -1):
            following[a], first[keys[a]] = first[keys[a]], a
        for a in range(self.patterns):
            b, met = first[keys[a] ^ syndrome], 0
            while b < a and met < PARTNERS:
                cost = self.cost_of(effects + a * width, effects + b * width, costs[a] + costs[b])
                if cost < self.best[1].cost:
                    self.keep_pair(a, b, cost)
                b, met = following[b], met + 1

    cdef void keep_pair(self, Py_ssize_t a, Py_ssize_t b, double cost) noexcept nogil:
        cdef const int32_t* place = &self.batch.place[0]
        cdef Candidate word
        word.cost, word.count = cost, 0
        # Each pattern gives up its places from the last down, so the flips come in order.
        while a or b:
            if a and b and place[a] == place[b]:
                return  # The pair without that bit stands for this word, at its true cost.
            if not a or (b and place[b] > place[a]):
                a, b = b, a
            if self.row_of[self.bit_at[place[a]]] == NONE:
                word.flips[word.count] = self.bit_at[place[a]]
                word.count += 1
            a = self.batch.parent[a]
        # An error splits into two patterns in many ways.
        if not (same_flips(&word, &self.best[0]) or same_flips(&word, &self.best[1])):
            self.keep(&word)

    cdef inline void keep(self, const Candidate* word) noexcept nogil:
        if word.cost < self.best[0].cost:
            self.best[1] = self.best[0]
            self.best[0] = word[0]
        elif word.cost < self.best[1].cost:
            self.best[1] = word[0]

    cdef void write(self, const Candidate* word, Py_ssize_t frame, uint8_t* out) noexcept nogil:
        cdef const Py_ssize_t* by_rank = &self.batch.by_rank[frame, 0]
        cdef uint64_t* changed = &self.changed[0]
        cdef Py_ssize_t i, w
        memcpy(changed, &self.effect[self.columns, 0], self.width * sizeof(uint64_t))
        for i in range(self.columns):
            out[by_rank[i]] = self.guess[i]
        for i in range(word.count):
            out[by_rank[word.flips[i]]] ^= 1
            for w in range(self.width):
                changed[w] ^= self.effect[word.flips[i], w]
        for i in range(self.rank):
            out[by_rank[self.pivot[i]]] ^= bit_of(changed, self.empty + i)
