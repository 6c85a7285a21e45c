"""Light codewords from one information set.

Once H is reduced, any choice of its free bits fixes the pivots. A light word has few ones among the
free bits, for some choice of them, so it is the sum of a few free bits' effects.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memmove, memset

from ldpckit.code.algebra.gauss_jordan cimport bit_of, flip, take_pivot, transpose


cdef enum:
    STEPS_PER_POLL = 1 << 22
    ROOM = 128  # for the words found between two calls of `take`
    MOST_FLIPS = 64
    HALF = 720  # free bits on each side of a collision, so that their pairs fit in the cache
    KEY_BITS = 19
    # Rows of a sparse H can stay nearly empty, and then most pairs have the same key.
    LONGEST_CHAIN = 4


cdef inline int ones_in(uint64_t word) noexcept nogil:
    # Without a flag for the instruction, the compiler's own count is a call into a library.
    word -= word >> 1 & 0x5555555555555555ULL
    word = (word & 0x3333333333333333ULL) + (word >> 2 & 0x3333333333333333ULL)
    return ((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56


cdef class InformationSet:
    """The words of a CSR matrix whose first `punctured` columns weigh nothing.

    Those heavier than `best` are passed over. `poll` is called every few milliseconds, and may
    raise to end the work.
    """

    cdef readonly int best
    cdef readonly Py_ssize_t k, checks  # the free bits, and the pivots that have weight
    cdef object poll, order
    cdef const int32_t[::1] start, column
    cdef Py_ssize_t height, columns, punctured, rank, width, count
    cdef int64_t steps
    cdef int32_t[::1] pivot, free, key, first, link
    cdef uint64_t[:, ::1] rows, effect, sums
    cdef uint8_t[:, ::1] found
    cdef int32_t flips[MOST_FLIPS]

    def __init__(self, H, Py_ssize_t punctured, int best, poll):
        self.start, self.column = H.indptr.astype(np.int32), H.indices.astype(np.int32)
        self.height, self.columns = H.shape
        self.punctured, self.poll, self.best = punctured, poll, best
        self.width = min(self.height, self.columns) // 64 + 1
        self.pivot, self.free, self.key = np.zeros((3, self.columns + 1), np.int32)
        self.first, self.link = np.empty((2, 1 << KEY_BITS), np.int32)
        self.rows = np.zeros((self.height + 1, self.columns // 64 + 1), np.uint64)
        self.effect = np.empty((self.columns + 1, self.width), np.uint64)
        self.sums = np.zeros((MOST_FLIPS + 1, self.width), np.uint64)
        self.found = np.empty((ROOM, self.columns), np.uint8)

    def choose(self, order):
        """Take the pivots as early in `order` as can be, and return the other, free columns.

        The punctured columns must come first. Words that haven't been taken are lost.
        """
        if not np.array_equal(np.sort(order), np.arange(self.columns)):
            raise ValueError("order must list every column once")
        cdef const Py_ssize_t[::1] place = np.argsort(order)
        self.order, self.count = order, 0
        with nogil:
            self.reduce(place)
        return order[np.asarray(self.free[:self.k])]

    def try_all(self, int flips):
        """Weigh every word with just so many ones among the free bits."""
        if not 1 <= flips <= MOST_FLIPS:
            raise ValueError("too many flips, or none")
        with nogil:
            self.extend(0, 0, flips)

    def collide(self):
        """Stern's search: up to two ones in each half of the free bits, none in the last pivots."""
        with nogil:
            self.match_pairs()

    def distance_by_syndromes(self):
        """The least weight of a word, from a table of 2 ** checks bytes."""
        if self.checks > 30:
            raise ValueError("too many checks for a table of syndromes")
        cdef uint8_t[::1] fewest = np.empty(1 << self.checks, np.uint8)
        cdef int least
        with nogil:
            least = self.walk_trellis(&fewest[0])
        return least

    def take(self):
        """The words of weight `best` that were found since the last call, or the first of them."""
        words = np.empty((self.count, self.columns), np.uint8)
        words[:, self.order] = np.asarray(self.found)[:self.count]
        self.count = 0
        return words

    cdef int count_steps(self, int64_t steps) except -1 nogil:
        self.steps += steps
        if self.steps > STEPS_PER_POLL:
            self.steps = 0
            with gil:
                PyErr_CheckSignals()
                self.poll()
        return 0

    cdef int reduce(self, const Py_ssize_t[::1] place) except -1 nogil:
        cdef Py_ssize_t row, edge, bit, i, unsent = 0, words = self.rows.shape[1]
        memset(&self.rows[0, 0], 0, self.height * words * sizeof(uint64_t))
        for row in range(self.height):
            for edge in range(self.start[row], self.start[row + 1]):
                flip(&self.rows[row, 0], place[self.column[edge]])
        self.rank = self.k = 0
        for bit in range(self.columns):
            if take_pivot(&self.rows[0, 0], self.height, words, self.rank, bit):
                self.pivot[self.rank] = bit
                self.rank += 1
                unsent += bit < self.punctured
            else:
                self.free[self.k] = bit
                self.k += 1
            self.count_steps(self.height * (1 + words // 8))
        self.checks = self.rank - unsent
        transpose(
            &self.rows[unsent, 0], self.checks, words, &self.effect[0, 0], self.columns, self.width
        )
        for i in range(self.k):
            memmove(&self.effect[i, 0], &self.effect[self.free[i], 0], 8 * self.width)
        memset(&self.effect[self.k, 0], 0, 8 * self.width)  # for flipping nothing
        if unsent < self.punctured:  # two messages are sent alike
            self.flips[0] = 0
            self.record(1, 0)
        return 0

    cdef void record(self, int flips, int weight) noexcept nogil:
        cdef Py_ssize_t row, i, bit
        if weight < self.best:
            self.best, self.count = weight, 0
        if self.count == ROOM:
            return
        cdef uint8_t* word = &self.found[self.count, 0]
        memset(word, 0, self.columns)
        for i in range(flips):
            if self.flips[i] < self.k:
                bit = self.free[self.flips[i]]
                word[bit] = 1
                for row in range(self.rank):
                    word[self.pivot[row]] ^= bit_of(&self.rows[row, 0], bit)
        self.count += 1

    cdef int extend(self, int made, Py_ssize_t first, int flips) except -1 nogil:
        """Try each free bit from `first` on as the next flip."""
        cdef const uint64_t* so_far = &self.sums[made, 0]
        cdef const uint64_t* effect
        cdef Py_ssize_t i, w, width = self.width, used = (self.checks + 63) // 64
        cdef int weight
        if made + 1 < flips:
            for i in range(first, self.k - (flips - made) + 1):
                self.flips[made] = i
                for w in range(used):
                    self.sums[made + 1, w] = so_far[w] ^ self.effect[i, w]
                self.extend(made + 1, i + 1, flips)
            return 0
        effect = &self.effect[first, 0]
        for i in range(first, self.k):
            weight = flips
            for w in range(used):
                weight += ones_in(so_far[w] ^ effect[w])
                if weight > self.best:
                    break
            if weight <= self.best:
                self.flips[made] = i
                self.record(flips, weight)
            effect += width
        return self.count_steps(1 + self.k - first)

    cdef int match_pairs(self) except -1 nogil:
        # Pair (a, b) of a side has a < b, and b = half stands for no second flip.
        cdef Py_ssize_t half = min(self.k // 2, HALF), a, b, i, bits = 1
        cdef int32_t key, pair
        cdef int tried
        while 1 << bits < half * half:
            bits += 1
        bits = min(bits, self.checks)
        for i in range(2 * half):
            self.key[i] = 0
            for a in range(bits):
                self.key[i] |= bit_of(&self.rows[self.rank - 1 - a, 0], self.free[i]) << a
        memset(&self.first[0], -1, sizeof(int32_t) << bits)
        # The last pairs in are tried first, and the earliest free bits are the likeliest.
        for a in reversed(range(half)):
            for b in range(half, a, -1):
                key = self.key[2 * a] ^ (self.key[2 * b] if b < half else 0)
                pair = a * (HALF + 1) + b
                self.link[pair], self.first[key] = self.first[key], pair
        for a in range(half):
            for b in range(a + 1, half + 1):
                key = self.key[2 * a + 1] ^ (self.key[2 * b + 1] if b < half else 0)
                pair, tried = self.first[key], 0
                while pair >= 0 and tried < LONGEST_CHAIN:
                    self.flips[0], self.flips[1] = 2 * a + 1, 2 * b + 1 if b < half else self.k
                    i = pair % (HALF + 1)
                    self.flips[2] = 2 * (pair // (HALF + 1))
                    self.flips[3] = 2 * i if i < half else self.k
                    self.weigh_four(2 + (b < half) + (i < half))
                    pair, tried = self.link[pair], tried + 1
            self.count_steps(4 * half)
        return 0

    cdef inline void weigh_four(self, int weight) noexcept nogil:
        cdef Py_ssize_t w
        for w in range(self.width):
            weight += ones_in(self.effect[self.flips[0], w] ^ self.effect[self.flips[1], w]
                              ^ self.effect[self.flips[2], w] ^ self.effect[self.flips[3], w])
            if weight > self.best:
                return
        self.record(4, weight)

    cdef int walk_trellis(self, uint8_t* fewest) except -1 nogil:
        """`fewest[s]` is how few of the bits so far have the syndrome s. The pivots come first."""
        cdef uint64_t s, other, effect, below, size = <uint64_t>1 << self.checks
        cdef uint8_t here, there
        cdef int least = self.columns
        cdef Py_ssize_t i
        for s in range(size):
            fewest[s] = ones_in(s)
        for i in range(self.k):
            effect = self.effect[i, 0]
            least = min(least, fewest[effect] + 1)
            below = 0
            while effect >> 1 > below:
                below = 2 * below + 1
            for other in range(size // 2):
                s = other + (other & ~below)  # each syndrome without the effect's highest bit
                here, there = fewest[s], fewest[s ^ effect]
                fewest[s], fewest[s ^ effect] = min(here, there + 1), min(there, here + 1)
            self.count_steps(size)
        return least
