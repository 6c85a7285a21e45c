# The sum-product check rule, eq. 3, in integers. Each edge gets the ⊞ of all the others, from a
# forward and a backward pass.

cdef extern from "simd/box_plus.hpp" nogil:
    ctypedef struct Correction:
        pass
    Correction correction_of(const uint8_t* table, int index_shift, int unit_shift)
    # ⊞ takes and gives sizes in a form of its own.
    vec to_operand(vec size, const Correction* correction)
    vec from_operand(vec operand, const Correction* correction)
    vec box_plus(vec a, vec b, const Correction* correction)


cdef enum:
    IS_LIGHT = 1


cdef struct Constants:
    vec largest
    Correction correction


cdef struct Edge:
    vec own
    vec before  # the ⊞ of the edges before it
    vec after


cdef struct Check:
    const Constants* constants
    Edge* edges
    int last
    vec sign


cdef inline void set_constants(Constants* constants, const Job* job) noexcept nogil:
    constants.largest = splat(to_value(LARGEST_MESSAGE))
    constants.correction = correction_of(job.correction, job.index_shift, job.unit_shift)


cdef inline void open_check(Check* check, const Constants* constants, vec* scratch) noexcept nogil:
    check.constants = constants
    check.edges = <Edge*>scratch


cdef inline void take_in(Check* check, int k, vec psi) noexcept nogil:
    cdef vec size = smaller(magnitude(psi), check.constants.largest)
    check.edges[k].own = to_operand(size, &check.constants.correction)


cdef inline void close_check(Check* check, vec sign, int degree) noexcept nogil:
    cdef const Correction* correction = &check.constants.correction
    cdef Edge* edges = check.edges
    cdef int k, last = degree - 1
    cdef vec before = edges[0].own, after = edges[last].own
    check.sign, check.last = sign, last
    if degree == 1:
        before = after = to_operand(check.constants.largest, correction)
    # Each pass is a chain of dependent steps, so the two take turns.
    for k in range(1, last):
        edges[k].before, edges[last - k].after = before, after
        before = box_plus(before, edges[k].own, correction)
        after = box_plus(after, edges[last - k].own, correction)
    edges[last].before, edges[0].before = before, after  # these two have one side alone


cdef inline vec message_to(const Check* check, int k, vec psi) noexcept nogil:
    cdef const Correction* correction = &check.constants.correction
    cdef vec others = check.edges[k].before
    if 0 < k < check.last:
        others = box_plus(others, check.edges[k].after, correction)
    return with_sign(from_operand(others, correction), sign_product(check.sign, psi))
