# The min-sum check rule: |Λ| = max(scale * min |Ψ| - offset, 0), the minimum over the other edges.

cdef enum:
    IS_LIGHT = 1  # so it pays to have loops without weights, and to unroll more degrees
    ANSWERS_BACKWARD = 0


cdef struct Constants:
    vec scale
    vec offset
    vec largest  # message; gcc would build a constant anew for every check
    bint scaling
    bint offsetting


cdef struct Check:
    const Constants* constants
    vec least
    vec second
    # The two messages that there are, with the product of all the signs.
    vec for_least
    vec for_others


cdef inline void set_constants(Constants* constants, const Job* job) noexcept nogil:
    constants.scale = splat(to_value(job.scale))
    constants.offset = splat(to_value(job.offset))
    constants.largest = splat(to_value(LARGEST_MESSAGE))
    constants.scaling = job.scaling
    constants.offsetting = job.offset != 0


cdef inline void open_check(Check* check, const Constants* constants, vec* scratch) noexcept nogil:
    check.constants = constants
    check.least = check.second = constants.largest


cdef inline void take_in(Check* check, int k, vec psi) noexcept nogil:
    check.second = smaller(check.second, larger(check.least, magnitude(psi)))
    check.least = smaller(check.least, magnitude(psi))


cdef inline void close_check(Check* check, vec sign, int degree) noexcept nogil:
    cdef vec second = check.second, least = check.least
    cdef vec scale = check.constants.scale, offset = check.constants.offset
    if check.constants.scaling:
        second, least = rescaled(second, scale), rescaled(least, scale)
    if check.constants.offsetting:
        second, least = minus_size(second, offset), minus_size(least, offset)
    check.for_least, check.for_others = with_sign(second, sign), with_sign(least, sign)


cdef inline vec message_to(const Check* check, int k, vec psi) noexcept nogil:
    cdef vec either = pick_if_equal(magnitude(psi), check.least, check.for_least, check.for_others)
    return with_sign(either, psi)
