# The min-sum check rule: |Λ| = max(scale * min |Ψ| - offset, 0), the minimum over the other edges.

cdef enum:
    WEIGHTS_TAKE_TIME = 1  # so there are loops without them


cdef inline vec corrected(const Sweep* sweep, vec size) noexcept nogil:
    if sweep.scaling or not FIXED_POINT:
        size = scaled(size, sweep.scale)
    return minus_size(size, sweep.offset)


cdef inline void message_sizes(
    const Sweep* sweep, const vec* psi, vec* size, vec* scratch, int degree
) noexcept nogil:
    """|Λ| for each edge of a check, from the Ψ of its other edges."""
    cdef vec least = splat(to_value(LARGEST_MESSAGE))
    cdef vec second = least
    cdef vec for_least, for_others
    cdef int k
    for k in range(degree):
        size[k] = magnitude(psi[k])
        second = minimum(second, maximum(least, size[k]))
        least = minimum(least, size[k])
    for_least = corrected(sweep, second)
    for_others = corrected(sweep, least)
    for k in range(degree):
        size[k] = pick_if_equal(size[k], least, for_least, for_others)


cdef inline vec message_of(vec size, vec sign) noexcept nogil:
    return with_sign(size, sign)
