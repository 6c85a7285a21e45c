# One visit to a check, and a sweep of visits, in the flooding and the layered schedule.

cdef enum:
    LARGEST_UNROLLED = 8


cdef inline void visit(
    const Sweep* sweep, int check, int degree, vec* scratch, bint layered, bint weighted
) noexcept nogil:
    cdef const int32_t* column = sweep.column + sweep.start[check]
    cdef const int8_t* opens = sweep.opens + sweep.start[check]
    cdef vec* message = sweep.messages + sweep.start[check]
    cdef vec* psi = scratch
    cdef vec* old = scratch + degree
    cdef vec* size = scratch + 2 * degree
    cdef vec sign = sweep.flips[check] if sweep.flips else splat(0)
    cdef vec weight = splat(0)
    cdef vec new, so_far
    cdef vec* belief
    cdef int k
    if weighted:
        if sweep.lane_weights:
            weight = sweep.lane_weights[check]
        else:
            weight = splat(to_value(sweep.weights[check]))

    for k in range(degree):
        belief = sweep.beliefs + column[k]
        if layered:
            old[k] = masked(message[k], sweep.keep)
            psi[k] = minus_masked(belief[0], message[k], sweep.keep)  # eq. 17
        else:  # the same, but the b of a new frame is still in `channel` alone
            psi[k] = pick(sweep.keep, minus(belief[0], message[k]), sweep.channel[column[k]])
        sign = sign_product(sign, psi[k])
        # This doubles the speed once the state outgrows the core's own cache, and is free before.
        prefetch(message + k + 2 * LOOK_AHEAD)
        prefetch(sweep.beliefs + column[k + LOOK_AHEAD])
        if not layered:
            prefetch(sweep.sums + column[k + LOOK_AHEAD])
            prefetch(sweep.channel + column[k + LOOK_AHEAD])

    message_sizes(sweep, psi, size, scratch + 3 * degree, degree)

    for k in range(degree):
        new = message_of(size[k], sign_product(sign, psi[k]))  # eq. 3
        message[k] = new
        if layered:  # eq. 18, brought up to date at once
            belief = sweep.beliefs + column[k]
            belief[0] = exchange(belief[0], old[k], new, weight) if weighted else plus(psi[k], new)
        else:  # eq. 18, summed for the next iteration; a column's first edge starts from L
            belief = sweep.sums + column[k]
            so_far = belief[opens[k] & (sweep.channel - sweep.sums)]
            belief[0] = plus_weighed(so_far, new, weight) if weighted else plus(so_far, new)


cdef inline void visit_all(
    const Sweep* shared, int first, int end, bint layered, bint weighted
) noexcept nogil:
    # With a constant degree and private copies, the compiler keeps a whole check in registers.
    cdef Sweep sweep = shared[0]
    cdef vec registers[SCRATCH_PER_EDGE * LARGEST_UNROLLED]
    cdef int check, degree
    for check in range(first, end):
        degree = sweep.start[check + 1] - sweep.start[check]
        # At rate 1/2, this many bytes a check add up to four or eight frames of float32.
        prefetch_for_later(sweep.upcoming + <size_t>check * max(32, LANES))
        if degree == 6:
            visit(&sweep, check, 6, registers, layered, weighted)
        elif degree == 7:
            visit(&sweep, check, 7, registers, layered, weighted)
        elif degree == 8:
            visit(&sweep, check, 8, registers, layered, weighted)
        elif degree == 5:
            visit(&sweep, check, 5, registers, layered, weighted)
        elif degree == 4:
            visit(&sweep, check, 4, registers, layered, weighted)
        elif degree > 0:
            visit(&sweep, check, degree, sweep.scratch, layered, weighted)


cdef void sweep_checks(const Sweep* sweep, int first, int end) noexcept nogil:
    if WEIGHTS_TAKE_TIME and not sweep.weighted:
        if sweep.layered:
            visit_all(sweep, first, end, True, False)
        else:
            visit_all(sweep, first, end, False, False)
    elif sweep.layered:
        visit_all(sweep, first, end, True, True)
    else:
        visit_all(sweep, first, end, False, True)
