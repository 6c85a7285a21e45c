"""Branch and bound over the leafless elementary trapping sets that hold one given bit.

A check with one bit of the set is open until a branch settles it: either it stays unmet, or one
more of its bits joins. Both bar its other bits, so that each set is reached exactly once.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t

import numpy as np


cdef enum:
    # Of a check.
    UNTOUCHED = 0
    OPEN = 1
    SETTLED = 2
    # About a hundredth of a second.
    WORK_BETWEEN_REPORTS = 1 << 22
    # Parts of a bit in the bound. Up to 16, every number of checks divides it.
    WHOLE_BIT = 720720


cdef class SetSearch:
    """Searches H, given by rows and by columns, for sets of up to `a` bits and `b` unmet checks.

    `found(columns, b)` gets each set. `report(share)` is told now and then how much of the present
    root's tree is done. Either may raise, after which the search can't be used again.
    """

    cdef const int32_t[::1] row_start, row_bits, column_start, column_checks
    cdef int32_t[::1] state, owner, touched  # by check; the last lists those not UNTOUCHED
    cdef int32_t[::1] bars, open_checks, spare_checks  # by bit
    cdef int32_t[::1] members, costliest
    cdef int a, b, size, unmet, touched_count
    cdef double done
    cdef int64_t next_report
    cdef readonly int64_t work  # entries of H looked at
    cdef object found, report

    def __init__(self, by_row, by_column, int a, int b, found, report):
        rows, columns = by_row.shape
        self.row_start = by_row.indptr.astype(np.int32)
        self.row_bits = by_row.indices.astype(np.int32)
        self.column_start = by_column.indptr.astype(np.int32)
        self.column_checks = by_column.indices.astype(np.int32)
        self.state, self.owner, self.touched = np.zeros((3, rows), np.int32)
        # A bit may leave all but two of its checks unmet.
        spare = np.diff(self.column_start).astype(np.int32) - np.int32(2)
        self.spare_checks = spare
        self.bars = (spare < 0).astype(np.int32)
        self.open_checks = np.zeros(columns, np.int32)
        self.members = np.zeros(a, np.int32)
        self.costliest = np.zeros(b + 1, np.int32)
        self.a, self.b, self.found, self.report = a, b, found, report
        self.next_report = WORK_BETWEEN_REPORTS

    def search_from(self, int root, int stop):
        """Find the sets that hold `root`, and then bar the bits from it up to `stop` for good."""
        self.done = 0
        if not self.bars[root]:
            with nogil:
                self._with_bit(root, 1)
        for bit in range(root, stop):
            self.bars[bit] += 1

    cdef int _branch(self, double share) except -1 nogil:
        cdef int check, choices = 0, entry, owner
        if self.work > self.next_report:
            self.next_report = self.work + WORK_BETWEEN_REPORTS
            with gil:
                PyErr_CheckSignals()
                self.report(self.done)
        check = self._tightest_check(&choices)
        if check < 0:
            self.done += share
            return 0 if check == -1 else self._record()
        share /= choices + 1
        if self.size < self.a:
            for entry in range(self.row_start[check], self.row_start[check + 1]):
                if not self.bars[self.row_bits[entry]]:
                    self._with_bit(self.row_bits[entry], share)
        owner = self.owner[check]
        if self.unmet < self.b and self.spare_checks[owner]:
            self.unmet += 1
            self.spare_checks[owner] -= 1
            self._move(check, SETTLED, -1, 1)
            self._branch(share)
            self._move(check, OPEN, 1, -1)
            self.spare_checks[owner] += 1
            self.unmet -= 1
        else:
            self.done += share
        return 0

    cdef int _with_bit(self, int bit, double share) except -1 nogil:
        cdef int entry, check, touched_before = self.touched_count
        self.members[self.size] = bit
        self.size += 1
        self.bars[bit] += 1
        for entry in range(self.column_start[bit], self.column_start[bit + 1]):
            check = self.column_checks[entry]
            if self.state[check] == OPEN:
                self._move(check, SETTLED, -1, 1)
            else:
                self._move(check, OPEN, 1, 0)
                self.owner[check] = bit
                self.touched[self.touched_count] = check
                self.touched_count += 1
        self._branch(share)
        for entry in range(self.column_start[bit], self.column_start[bit + 1]):
            check = self.column_checks[entry]
            if self.state[check] == OPEN:
                self._move(check, UNTOUCHED, -1, 0)
            else:
                self._move(check, OPEN, 1, -1)
        self.touched_count = touched_before
        self.bars[bit] -= 1
        self.size -= 1
        return 0

    cdef inline void _move(self, int check, int state, int opened, int barred) noexcept nogil:
        cdef int entry
        self.state[check] = state
        self.work += self.row_start[check + 1] - self.row_start[check]
        for entry in range(self.row_start[check], self.row_start[check + 1]):
            self.open_checks[self.row_bits[entry]] += opened
            self.bars[self.row_bits[entry]] += barred

    cdef int _tightest_check(self, int* fewest) noexcept nogil:
        """The open check with the fewest bits to choose from; -1 if no set lies ahead, -2 at one.

        A bit that meets m open checks settles each at the cost of 1/m of a bit. The costliest
        checks may stay unmet, and the bits that are left must pay for the others.
        """
        cdef int place, check, entry, bit, choices, most, cost, tightest = -2
        cdef int may_stay = self.b - self.unmet
        cdef int64_t total = 0, affordable = <int64_t>(self.a - self.size) * WHOLE_BIT
        cdef int32_t* costliest = &self.costliest[0]
        cdef int rank
        for rank in range(may_stay):
            costliest[rank] = 0
        for place in range(self.touched_count):
            check = self.touched[place]
            if self.state[check] != OPEN:
                continue
            choices = most = 0
            self.work += self.row_start[check + 1] - self.row_start[check]
            for entry in range(self.row_start[check], self.row_start[check + 1]):
                bit = self.row_bits[entry]
                if not self.bars[bit]:
                    choices += 1
                    most = max(most, self.open_checks[bit])
            if tightest < 0 or choices < fewest[0]:
                tightest, fewest[0] = check, choices
            if not choices:
                may_stay -= 1
                if may_stay < 0 or not self.spare_checks[self.owner[check]]:
                    return -1
                cost = costliest[may_stay]
            else:
                cost = WHOLE_BIT // most
                if self.spare_checks[self.owner[check]]:
                    for rank in range(may_stay):
                        if cost > costliest[rank]:
                            cost, costliest[rank] = costliest[rank], cost
            total += cost
            if total > affordable:
                return -1
        return tightest

    cdef int _record(self) except -1 nogil:
        with gil:
            self.found(sorted([self.members[place] for place in range(self.size)]), self.unmet)
        return 0
