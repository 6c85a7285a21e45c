# What _link.pyx hands to a build of the link's loops.

from libc.stdint cimport uint8_t, uint64_t


cdef enum:
    GENERATORS = 8  # each with four words of state
    NOISE_BLOCK = 32  # the numbers that they give in one step


cdef struct Demapping:
    int bits  # of a symbol
    # Square QAM is two independent axes. Then `points` holds the levels of one, and the bits
    # alternate between them. Otherwise it holds each point's real and imaginary part.
    bint by_axis
    const float* points
    const uint8_t* opposite  # for PSK, the label of each point's negative; otherwise NULL
    float reach[2]  # of the points, along each axis
    bint exact

    size_t count
    const float* symbols  # real and imaginary parts in turn
    const float* precision  # 1 / the noise's variance
    bint precision_by_symbol
    float* llr


cdef struct Link:
    void (*add_noise)(
        uint64_t* state, const uint8_t* bits, size_t blocks, float mean, float deviation, float* out
    ) noexcept nogil
    size_t (*workspace_size)(const Demapping* job) noexcept nogil
    void (*demap)(const Demapping* job, char* workspace) noexcept nogil
