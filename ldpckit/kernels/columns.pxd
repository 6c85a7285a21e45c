# One frame, between the bits that are sent and the columns of H.

from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t
from libc.string cimport memcpy, memset


cdef struct Run:
    # The columns from `column` on go with the bits `bit`, `bit + stride`, and so on.
    int32_t column
    int32_t count
    int32_t bit
    int32_t stride


cdef struct Runs:
    const Run* run
    int count


cdef struct Columns:
    int bits
    int columns
    Runs first  # the first copy of each column that is sent
    Runs repeats
    Runs unsent  # here only the columns count
    Runs shortened  # likewise


cdef inline void copy_words(
    int32_t* to, Py_ssize_t to_step, const int32_t* source, Py_ssize_t step, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        to[i * to_step] = source[i * step]


cdef inline void copy_strided(
    char* to, Py_ssize_t to_step, const char* source, Py_ssize_t step, int count, int size
) noexcept nogil:
    cdef int i
    if to_step == 1 and step == 1:
        memcpy(to, source, <size_t>count * size)
    elif size == 1:
        for i in range(count):
            to[i * to_step] = source[i * step]
    elif size == 2:
        for i in range(count):
            (<int16_t*>to)[i * to_step] = (<const int16_t*>source)[i * step]
    # With a constant step, the compiler undoes a bit interleaver by shuffling whole vectors.
    elif to_step == 1 and step == 3:
        copy_words(<int32_t*>to, 1, <const int32_t*>source, 3, count)
    elif to_step == 1 and step == 4:
        copy_words(<int32_t*>to, 1, <const int32_t*>source, 4, count)
    else:
        copy_words(<int32_t*>to, to_step, <const int32_t*>source, step, count)


cdef inline bint are_three_in_turns(const Run* run) noexcept nogil:
    """Whether these runs are 8PSK's interleaver, which the compiler does by whole vectors."""
    cdef int i
    for i in range(3):
        if run[i].stride != 3 or run[i].count != run.count or run[i].bit != run.bit + i:
            return False
    return True


cdef inline void interleave_three(
    const Run* run, const uint8_t* columns, uint8_t* bits
) noexcept nogil:
    cdef const uint8_t* first = columns + run[0].column
    cdef const uint8_t* second = columns + run[1].column
    cdef const uint8_t* third = columns + run[2].column
    cdef Py_ssize_t i, count = run.count
    for i in range(count):
        bits[3 * i], bits[3 * i + 1], bits[3 * i + 2] = first[i], second[i], third[i]


cdef inline void to_bits(Runs runs, const void* columns, void* bits, int size) noexcept nogil:
    """Copy the runs' values, of `size` bytes each, from their columns to their bits."""
    cdef const Run* run = runs.run
    while run != runs.run + runs.count:
        if size == 1 and runs.run + runs.count - run >= 3 and are_three_in_turns(run):
            interleave_three(run, <const uint8_t*>columns, <uint8_t*>bits + run.bit)
            run += 3
            continue
        copy_strided(
            <char*>bits + <size_t>run.bit * size,
            run.stride,
            <const char*>columns + <size_t>run.column * size,
            1,
            run.count,
            size,
        )
        run += 1


cdef inline void to_sent(
    const Columns* sent, const void* columns, void* bits, int size
) noexcept nogil:
    to_bits(sent.first, columns, bits, size)
    to_bits(sent.repeats, columns, bits, size)


cdef inline void place_first_copies(
    const Columns* sent, const void* bits, void* columns, int size
) noexcept nogil:
    """Give each column the value of its first copy, or 0 if it has none."""
    cdef Run run
    for run in sent.unsent.run[:sent.unsent.count]:
        memset(<char*>columns + <size_t>run.column * size, 0, <size_t>run.count * size)
    for run in sent.first.run[:sent.first.count]:
        copy_strided(
            <char*>columns + <size_t>run.column * size,
            1,
            <const char*>bits + <size_t>run.bit * size,
            run.stride,
            run.count,
            size,
        )


cdef inline void add_runs(Runs runs, const void* bits, float* columns, int size) noexcept nogil:
    """Add int8, int16 or float32 values, by their `size`, to their columns."""
    cdef Run run
    cdef float* sums
    cdef Py_ssize_t i
    for run in runs.run[:runs.count]:
        sums = columns + run.column
        if size == 1:
            for i in range(run.count):
                sums[i] += (<const int8_t*>bits)[run.bit + i * run.stride]
        elif size == 2:
            for i in range(run.count):
                sums[i] += (<const int16_t*>bits)[run.bit + i * run.stride]
        else:
            for i in range(run.count):
                sums[i] += (<const float*>bits)[run.bit + i * run.stride]


cdef inline void add_copies(
    const Columns* sent, const void* bits, float* columns, int size
) noexcept nogil:
    """Give each column the sum of its copies."""
    if size == sizeof(float):
        place_first_copies(sent, bits, columns, size)
    else:
        memset(columns, 0, sent.columns * sizeof(float))
        add_runs(sent.first, bits, columns, size)
    add_runs(sent.repeats, bits, columns, size)


cdef inline size_t packed_size(size_t bits) noexcept nogil:
    return (bits + 7) // 8


cdef inline void unpack(const uint8_t* packed, uint8_t* bits, size_t size) noexcept nogil:
    """`size` bytes to eight bits each, the lowest first."""
    cdef size_t i
    cdef unsigned long long spread
    for i in range(size):
        spread = packed[i] * 0x0101010101010101ULL & 0x8040201008040201ULL
        spread = (spread + 0x7f7f7f7f7f7f7f7fULL) >> 7 & 0x0101010101010101ULL
        memcpy(bits + 8 * i, &spread, 8)
