# The sum-product check rule, eq. 3, in integers. Each edge gets the ⊞ of all the others, from a
# forward pass as the Ψ come in and a backward pass as the Λ go out.
#
# A pass is a chain of dependent steps, so the even edges and the odd ones have a chain each, and
# the two take turns. Going backward, each starts from the other's total.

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
    ANSWERS_BACKWARD = 1


cdef struct Constants:
    vec largest
    Correction correction


cdef struct Edge:
    vec own
    vec before  # the ⊞ of the earlier edges of its chain


cdef struct Check:
    const Constants* constants
    Edge* edges
    vec sign
    vec chain  # the one whose turn it is
    vec other_chain


cdef inline void set_constants(Constants* constants, const Job* job) noexcept nogil:
    constants.largest = splat(to_value(LARGEST_MESSAGE))
    constants.correction = correction_of(job.correction, job.index_shift, job.unit_shift)


cdef inline void open_check(Check* check, const Constants* constants, vec* scratch) noexcept nogil:
    check.constants = constants
    check.edges = <Edge*>scratch
    # A lone edge gets this.
    check.chain = check.other_chain = to_operand(constants.largest, &constants.correction)


cdef inline void take_in(Check* check, int k, vec psi) noexcept nogil:
    cdef const Correction* correction = &check.constants.correction
    cdef vec so_far = to_operand(smaller(magnitude(psi), check.constants.largest), correction)
    if k > 1:
        check.edges[k] = Edge(so_far, check.chain)
        so_far = box_plus(check.chain, so_far, correction)
    check.chain, check.other_chain = check.other_chain, so_far


cdef inline void close_check(Check* check, vec sign, int degree) noexcept nogil:
    check.sign = sign


cdef inline vec message_to(Check* check, int k, vec psi) noexcept nogil:
    cdef const Correction* correction = &check.constants.correction
    cdef vec others = check.chain, so_far = check.chain
    if k > 1:
        others = box_plus(check.edges[k].before, check.chain, correction)
        so_far = box_plus(check.chain, check.edges[k].own, correction)
    check.chain, check.other_chain = check.other_chain, so_far
    return with_sign(from_operand(others, correction), sign_product(check.sign, psi))
