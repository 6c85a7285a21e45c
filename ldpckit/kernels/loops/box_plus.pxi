# The sum-product check rule, eq. 3, in integers. Each edge gets the ⊞ of all the others, from a
# forward pass as the Ψ come in and a backward pass as the Λ go out.

cdef extern from "simd/box_plus.hpp" nogil:
    ctypedef struct Correction:
        pass
    Correction correction_of(const uint8_t* table, int index_shift, int entry_shift)
    # ⊞ takes and gives sizes in a form of its own.
    vec to_operand(vec size)
    vec from_operand(vec operand, const Correction* correction)
    vec box_plus(vec a, vec b, const Correction* correction)


cdef enum:
    IS_LIGHT = 1
    ANSWERS_BACKWARD = 1


cdef struct Constants:
    vec largest
    Correction correction


cdef struct Edge:
    vec own
    vec before  # the ⊞ of the edges before it


cdef struct Check:
    const Constants* constants
    Edge* edges
    int last
    vec sign
    vec previous
    vec so_far


cdef inline void set_constants(Constants* constants, const Job* job) noexcept nogil:
    constants.largest = splat(to_value(LARGEST_MESSAGE))
    constants.correction = correction_of(job.correction, job.index_shift, job.entry_shift)


cdef inline void open_check(Check* check, const Constants* constants, vec* scratch) noexcept nogil:
    check.constants = constants
    check.edges = <Edge*>scratch
    check.previous = check.so_far = to_operand(constants.largest)  # a lone edge's answer


cdef inline void take_in(Check* check, int k, vec psi) noexcept nogil:
    if k > 1:
        check.so_far = box_plus(check.so_far, check.previous, &check.constants.correction)
    else:
        check.so_far = check.previous
    check.previous = to_operand(smaller(magnitude(psi), check.constants.largest))
    check.edges[k] = Edge(check.previous, check.so_far)


cdef inline void close_check(Check* check, vec sign, int degree) noexcept nogil:
    check.sign = sign
    check.last = degree - 1


cdef inline vec message_to(Check* check, int k, vec psi) noexcept nogil:
    cdef const Correction* correction = &check.constants.correction
    cdef vec others = check.so_far
    if k == check.last:
        check.so_far = check.previous
    elif k > 0:
        others = box_plus(check.edges[k].before, check.so_far, correction)
        check.so_far = box_plus(check.so_far, check.edges[k].own, correction)
    return with_sign(from_operand(others, correction), sign_product(check.sign, psi))
