# Gauss-Jordan elimination over GF(2). A matrix is `height` rows of `words` 64-bit words, end to
# end, and column j is bit j % 64 of word j / 64.

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset


cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t word) nogil


cdef inline bint bit_of(const uint64_t* words, Py_ssize_t index) noexcept nogil:
    return words[index >> 6] >> (index & 63) & 1


cdef inline void flip(uint64_t* words, Py_ssize_t index) noexcept nogil:
    words[index >> 6] ^= <uint64_t>1 << (index & 63)


cdef inline bint take_pivot(
    uint64_t* rows, Py_ssize_t height, Py_ssize_t words, Py_ssize_t rank, Py_ssize_t column
) noexcept nogil:
    """Leave `column` with a single one, in row `rank`. False if it depends on the earlier pivots.

    Columns must be offered in rising order, since the words before a column's own are skipped.
    """
    cdef Py_ssize_t w, row = rank, word = column >> 6
    cdef uint64_t mask = <uint64_t>1 << (column & 63)
    cdef uint64_t* top
    cdef uint64_t* other
    while row < height and not rows[row * words + word] & mask:
        row += 1
    if row == height:
        return False
    top, other = rows + rank * words, rows + row * words
    for w in range(word, words):
        top[w], other[w] = other[w], top[w]
    for row in range(height):
        other = rows + row * words
        if other[word] & mask and other != top:
            for w in range(word, words):
                other[w] ^= top[w]
    return True


cdef inline void transpose(
    const uint64_t* rows, Py_ssize_t height, Py_ssize_t words,
    uint64_t* columns, Py_ssize_t column_count, Py_ssize_t column_words,
) noexcept nogil:
    """Write each column as a row of `columns`. No row may have a one past `column_count`."""
    cdef Py_ssize_t row, w
    cdef uint64_t ones
    memset(columns, 0, column_count * column_words * sizeof(uint64_t))
    for row in range(height):
        for w in range(words):
            ones = rows[row * words + w]
            while ones:
                flip(columns + (64 * w + lowest_bit(ones)) * column_words, row)
                ones &= ones - 1
