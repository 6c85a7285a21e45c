# The sum-product check rule, eq. 3, in float32 and without tanh.
#
# With e = exp(-|Ψ|), tanh(|Ψ| / 2) is (1 - e) / (1 + e). A product of such terms is
# (A - B) / (A + B), where (A, B) starts at (1, 0) and takes in each e as (A + eB, B + eA).
# So |Λ| = log(A / B), and nothing is ever subtracted.

cdef enum:
    # exp(-80) is near the least normal float32.
    LARGEST_INPUT = 80
    # A + B can double with each input, so float32 holds this many, and more need rescaling.
    SAFE_DEGREE = 120
    RESCALE_EVERY = 32
    IS_LIGHT = 0  # next to this rule, weights and loops over a degree cost little
    ANSWERS_BACKWARD = 0


cdef struct Constants:
    char none


cdef struct Check:
    vec sign
    vec* scratch
    vec* size


cdef struct Fold:
    vec a
    vec b


cdef inline Fold fold_of(vec a, vec b) noexcept nogil:
    cdef Fold fold
    fold.a = a
    fold.b = b
    return fold


cdef inline Fold fold_in(Fold fold, vec e, int position, int degree) noexcept nogil:
    if degree > SAFE_DEGREE and position % RESCALE_EVERY == 0:
        fold = fold_of(splat(1), fold.b / fold.a)
    return fold_of(multiply_add(e, fold.b, fold.a), multiply_add(e, fold.a, fold.b))


cdef inline Fold join(Fold left, Fold right) noexcept nogil:
    return fold_of(
        multiply_add(left.b, right.b, left.a * right.a),
        multiply_add(left.b, right.a, left.a * right.b),
    )


cdef inline vec ratio_of(Fold fold, vec* rest, bint dividing) noexcept nogil:
    """A / B, or nearly: |Λ| is its logarithm plus `rest`."""
    # An erased input makes A = B only up to rounding. Taking off a few units in the last place
    # makes the message exactly 0, so that an erased bit stays erased.
    cdef float margin = -5e-7
    rest[0] = splat(margin)
    return fold.a / fold.b if dividing else rough_quotient(fold.a, fold.b, margin, rest)


cdef inline void set_constants(Constants* constants, const Job* job) noexcept nogil:
    constants.none = 0


cdef inline void open_check(Check* check, const Constants* constants, vec* scratch) noexcept nogil:
    check.scratch = scratch


cdef inline void take_in(Check* check, int k, vec psi) noexcept nogil:
    check.scratch[k] = magnitude_up_to(psi, splat(LARGEST_INPUT))


cdef inline void close_check(Check* check, vec sign, int degree) noexcept nogil:
    """|Λ| for each edge of a check, from the Ψ of its other edges."""
    cdef vec* e = check.scratch
    cdef vec* rest = e  # each takes the place of an e that is done with
    cdef vec* size = e + degree
    cdef Fold* before = <Fold*>(size + degree)
    cdef Fold after, others
    cdef int k, odd = degree % SIDE_BY_SIDE
    check.sign = sign
    check.size = size
    if degree == 1:
        size[0] = splat(LARGEST_INPUT)
        return
    for k in range(degree // SIDE_BY_SIDE):
        exp_minus(e + k * SIDE_BY_SIDE, SIDE_BY_SIDE)
    exp_minus(e + degree - odd, odd)

    before[1] = fold_of(splat(1), e[0])
    for k in range(1, degree - 1):
        before[k + 1] = fold_in(before[k], e[k], k, degree)
    after = fold_of(splat(1), e[degree - 1])
    # The divider is too slow for every edge, but has time for the first and the last.
    size[degree - 1] = ratio_of(before[degree - 1], rest + degree - 1, True)
    for k in range(degree - 2, 0, -1):
        others = join(before[k], after)
        after = fold_in(after, e[k], k, degree)
        size[k] = ratio_of(others, rest + k, False)
    size[0] = ratio_of(after, rest, True)

    for k in range(degree // SIDE_BY_SIDE):
        log_plus(size + k * SIDE_BY_SIDE, rest + k * SIDE_BY_SIDE, SIDE_BY_SIDE)
    log_plus(size + degree - odd, rest + degree - odd, odd)


cdef inline vec message_to(const Check* check, int k, vec psi) noexcept nogil:
    # The margin can take a size below 0.
    return positive_part_with_sign(check.size[k], sign_product(check.sign, psi))
