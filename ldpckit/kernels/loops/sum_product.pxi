# The sum-product check rule, eq. 3, without tanh.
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


cdef inline vec ratio_of(Fold fold) noexcept nogil:
    return quotient(fold.a, fold.b)


cdef inline void take_logarithms(vec* ratio, int count) noexcept nogil:
    # An erased input makes A = B only up to rounding. Taking off a few units in the last place
    # makes the message exactly 0, so that an erased bit stays erased.
    cdef int k
    log_plus(ratio, count, -5e-7)
    for k in range(count):
        ratio[k] = maximum(ratio[k], splat(0))


cdef inline void message_sizes(
    const Sweep* sweep, const vec* psi, vec* size, vec* scratch, int degree
) noexcept nogil:
    """|Λ| for each edge of a check, from the Ψ of its other edges."""
    cdef vec* e = scratch
    cdef Fold* before = <Fold*>(scratch + degree)
    cdef Fold after
    cdef int k, rest = degree % SIDE_BY_SIDE
    if degree == 1:
        size[0] = splat(LARGEST_INPUT)
        return
    for k in range(degree):
        e[k] = magnitude_up_to(psi[k], splat(LARGEST_INPUT))
    for k in range(degree // SIDE_BY_SIDE):
        exp_minus(e + k * SIDE_BY_SIDE, SIDE_BY_SIDE)
    exp_minus(e + degree - rest, rest)

    before[1] = fold_of(splat(1), e[0])
    for k in range(1, degree - 1):
        before[k + 1] = fold_in(before[k], e[k], k, degree)
    size[degree - 1] = ratio_of(before[degree - 1])
    after = fold_of(splat(1), e[degree - 1])
    for k in range(degree - 2, 0, -1):
        size[k] = ratio_of(join(before[k], after))
        after = fold_in(after, e[k], k, degree)
    size[0] = ratio_of(after)

    for k in range(degree // SIDE_BY_SIDE):
        take_logarithms(size + k * SIDE_BY_SIDE, SIDE_BY_SIDE)
    take_logarithms(size + degree - rest, rest)
