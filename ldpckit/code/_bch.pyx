"""The loops of a binary BCH code, on rows of bits, a byte each, the highest power first.

A remainder is three words, the highest first, with its bits at the top.
"""

from libc.stdint cimport uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset


cdef enum:
    WORDS = 3
    MOST_ERRORS = 12
    TERMS = 2 * MOST_ERRORS + 1


cdef struct Field:
    int order  # of α
    const uint16_t* power  # of α, twice round
    const uint16_t* logarithm


cdef inline uint64_t word_at(const uint8_t* bits) noexcept nogil:
    cdef uint64_t word
    memcpy(&word, bits, 8)
    return word


cdef void divide_row(
    const uint8_t* bits, Py_ssize_t count, const uint64_t* tables, uint64_t* remainder
) noexcept nogil:
    # Times this, in either byte order, eight bits meet in a word's top byte, the first highest.
    cdef uint8_t[8] powers = [1, 2, 4, 8, 16, 32, 64, 128]
    cdef uint64_t gather = word_at(powers), high = 0, middle = 0, low = 0, leaving, byte
    cdef const uint64_t* entry
    # Zeros in front change no polynomial, and make the row whole steps.
    cdef uint8_t[64] head
    cdef const uint8_t* step = head
    cdef Py_ssize_t i, done = count % 64
    memset(head, 0, 64)
    memcpy(&head[0] + 64 - done, bits, done)
    while True:
        leaving, high, middle, low = high, middle, low, 0
        for i in range(8):
            byte = (word_at(step + 8 * i) * gather >> 56) ^ (leaving >> (56 - 8 * i) & 255)
            entry = tables + WORDS * (256 * (7 - i) + byte)
            high, middle, low = high ^ entry[0], middle ^ entry[1], low ^ entry[2]
        if done == count:
            break
        step, done = bits + done, done + 64
    remainder[0], remainder[1], remainder[2] = high, middle, low


def divide(
    const uint8_t[:, ::1] bits not None,
    const uint64_t[:, :, ::1] tables not None,
    uint64_t[:, ::1] remainders not None,
):
    """The remainder of each row, followed by as many zeros as the generator's degree.

    tables[i, b] is that of the byte b followed by i bytes of zeros.
    """
    cdef Py_ssize_t frame
    if (
        (tables.shape[0], tables.shape[1], tables.shape[2]) != (8, 256, WORDS)
        or (remainders.shape[0], remainders.shape[1]) != (bits.shape[0], WORDS)
        or bits.shape[1] == 0
    ):
        raise ValueError("the remainders or the tables don't fit")
    with nogil:
        for frame in range(bits.shape[0]):
            divide_row(&bits[frame, 0], bits.shape[1], &tables[0, 0, 0], &remainders[frame, 0])


cdef inline int times(const Field* field, int a, int b) noexcept nogil:
    return field.power[field.logarithm[a] + field.logarithm[b]] if a and b else 0


cdef int berlekamp_massey(
    const Field* field, const int* syndromes, int count, int* locator
) noexcept nogil:
    """The shortest recurrence that gives the syndromes, and its length."""
    cdef int[TERMS] earlier, before
    cdef int length = 0, shift = 1, inverse = 1, step, discrepancy, factor, i
    for i in range(TERMS):
        locator[i] = earlier[i] = i == 0
    for step in range(count):
        discrepancy = 0
        for i in range(length + 1):
            discrepancy ^= times(field, locator[i], syndromes[step - i])
        if discrepancy:
            memcpy(before, locator, sizeof(before))
            factor = times(field, discrepancy, inverse)
            for i in range(shift, TERMS):
                locator[i] ^= times(field, factor, earlier[i - shift])
            if 2 * length <= step:
                memcpy(earlier, before, sizeof(before))
                inverse = field.power[field.order - field.logarithm[discrepancy]]
                length, shift = step + 1 - length, 0
        shift += 1
    return length


cdef int chien_search(
    const Field* field, const int* locator, int degree, int first, int count, int* found
) noexcept nogil:
    """The i below `count` for which α^-(first + i) is a root, and how many they are."""
    cdef int[MOST_ERRORS] exponent, stride
    cdef int terms = 0, roots = 0, total, i, term
    for i in range(1, degree + 1):
        if locator[i]:
            stride[terms] = i
            exponent[terms] = (
                field.logarithm[locator[i]] + i * (field.order - first)
            ) % field.order
            terms += 1
    for i in range(count):
        total = 1
        for term in range(terms):
            total ^= field.power[exponent[term]]
            exponent[term] -= stride[term]
            exponent[term] += field.order if exponent[term] < 0 else 0
        if total == 0:
            found[roots] = i
            roots += 1
            if roots == degree:
                break
    return roots


def correct(
    uint8_t[::1] word not None,
    const uint64_t[::1] remainder not None,
    int parity,
    int t,
    const uint16_t[::1] power not None,
    const uint16_t[::1] logarithm not None,
):
    """Flip the wrong bits of a word with this remainder from `divide`, and count them.

    Gives -1, and changes nothing, if no codeword lies within t bits.
    """
    cdef Field field = Field(logarithm.shape[0] - 1, &power[0], &logarithm[0])
    cdef int[TERMS] syndromes, locator
    cdef int[MOST_ERRORS] found
    cdef int n = word.shape[0], errors, i, j
    if not (
        0 < t <= MOST_ERRORS
        and 0 < parity <= 64 * WORDS == 64 * remainder.shape[0]
        and word.shape[0] <= field.order
        and power.shape[0] == 2 * field.order
    ):
        raise ValueError("the word, its remainder and the field don't fit each other")
    with nogil:
        memset(syndromes, 0, sizeof(syndromes))
        for i in range(parity):
            if remainder[i // 64] >> (63 - i % 64) & 1:
                for j in range(2 * t):
                    syndromes[j] ^= field.power[(j + 1) * (parity - 1 - i) % field.order]
        errors = berlekamp_massey(&field, syndromes, 2 * t, locator)
        # The zeros that `divide` appends raise the power of every bit by `parity`.
        if errors > t or chien_search(&field, locator, errors, parity, n, found) < errors:
            errors = -1
        for i in range(errors):
            word[n - 1 - found[i]] ^= 1
    return errors
