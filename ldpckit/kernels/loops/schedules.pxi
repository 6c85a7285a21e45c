# One visit to a check, and a sweep of visits, for every path and schedule.
#
# A `mode` is a constant wherever `visit` is compiled, so its tests cost nothing.

cdef enum:
    ONE_FRAME = 1  # the lanes hold a bundle of checks, not one check of many frames
    LAYERED = 2
    WEIGHTED = 4
    ADJUSTING = 8  # with gains, damping, or weights that change
    BY_EDGE = 16  # with a gain for each edge
    UNROLLED = 32  # the degree is a constant too

    LARGEST_UNROLLED = 10


cdef inline vec factor(const Factors* factors, size_t entry, int mode) noexcept nogil:
    cdef const value* values = factors.values + entry * factors.step
    if mode & ONE_FRAME or factors.spread == VECTORS:
        return load(values)
    if not mode & ADJUSTING or factors.spread == SCALARS:
        return splat(values[0])
    return look_up(values, factors.rounds, factors.round)


cdef struct Edges:
    # Those of one check.
    size_t first
    const int32_t* source
    vec* messages
    const int32_t* target
    const int8_t* opens
    vec** beliefs  # if UNROLLED: in registers, since every store might have changed `source`


cdef inline vec* at(const vec* vectors, int32_t place) noexcept nogil:
    return <vec*>(<char*>vectors + <Py_ssize_t>place * PLACE_UNIT)


cdef inline vec belief_of(const Sweep* sweep, Edges edges, int k, int mode) noexcept nogil:
    if mode & ONE_FRAME:
        return load(sweep.cells + edges.source[k])
    return at(sweep.beliefs, edges.source[k])[0]


cdef inline vec* next_belief_of(const Sweep* sweep, Edges edges, int k, int mode) noexcept nogil:
    if mode & ONE_FRAME:
        return <vec*>(sweep.cells + edges.target[k])
    if mode & UNROLLED and mode & LAYERED:
        return edges.beliefs[k]
    return at(sweep.beliefs if mode & LAYERED else sweep.sums, edges.source[k])


cdef inline vec* message_of(const Sweep* sweep, Edges edges, int k, int mode) noexcept nogil:
    if mode & ONE_FRAME and not mode & LAYERED:
        return <vec*>(sweep.cells + edges.target[k])
    return edges.messages + k


cdef inline void fetch_ahead(const Sweep* sweep, Edges edges, int degree, int mode) noexcept nogil:
    """This doubles the speed once the state outgrows the core's own cache."""
    cdef int k
    for k in range(LOOK_AHEAD, LOOK_AHEAD + degree):
        prefetch(edges.messages + k + LOOK_AHEAD)
        prefetch(at(sweep.beliefs, edges.source[k]))
        if not mode & LAYERED:
            prefetch(at(sweep.sums, edges.source[k]))
            prefetch(at(sweep.channel, edges.source[k]))


cdef inline vec with_term(vec belief, vec message, vec weight, int mode) noexcept nogil:
    """b + ρ Λ, a term of eq. 18."""
    return plus_weighed(belief, message, weight) if mode & WEIGHTED else plus(belief, message)


cdef inline vec without_term(vec belief, vec message, vec weight, int mode) noexcept nogil:
    return minus_weighed(belief, message, weight) if mode & WEIGHTED else minus(belief, message)


cdef inline void visit(
    const Sweep* sweep, size_t check, size_t first, int degree, vec* scratch, int mode
) noexcept nogil:
    cdef Edges edges = Edges(first, sweep.source + first, sweep.messages + first, NULL, NULL, NULL)
    cdef vec* beliefs[LARGEST_UNROLLED]
    cdef vec* psi = scratch
    cdef vec sign = sweep.flips[check] if sweep.flips else splat(0)
    cdef vec belief, message, channel
    cdef Check rule
    cdef int k
    if mode & ONE_FRAME:
        edges.target = sweep.target + first
    else:
        edges.opens = sweep.opens + first
        if mode & UNROLLED:
            edges.beliefs = beliefs
            for k in range(degree):
                beliefs[k] = at(sweep.beliefs, edges.source[k])
        if IS_LIGHT and sweep.fetching:
            fetch_ahead(sweep, edges, degree, mode)
    open_check(&rule, &sweep.constants, scratch + degree)
    for k in range(degree):
        belief = belief_of(sweep, edges, k, mode)
        message = message_of(sweep, edges, k, mode)[0]
        if mode & (LAYERED | ONE_FRAME):
            psi[k] = minus_masked(belief, message, sweep.keep)  # eq. 17
        else:  # the same, but the b of a new frame is still in `channel` alone
            channel = at(sweep.channel, edges.source[k])[0]
            psi[k] = pick(sweep.keep, minus(belief, message), channel)
        sign = sign_product(sign, psi[k])
        take_in(&rule, k, psi[k])
    # A heavy rule hides the fetches here. Ahead of the loads above, they cost it 8%.
    if not IS_LIGHT and not mode & ONE_FRAME and sweep.fetching:
        fetch_ahead(sweep, edges, degree, mode)
    close_check(&rule, sign, degree)
    if mode & ADJUSTING and sweep.gains.step:
        answer(sweep, check, edges, degree, &rule, psi, mode | BY_EDGE)
    else:
        answer(sweep, check, edges, degree, &rule, psi, mode)


cdef inline void answer(
    const Sweep* sweep,
    size_t check,
    Edges edges,
    int degree,
    Check* rule,
    const vec* psi,
    int mode,
) noexcept nogil:
    """The second half of a visit: the new Λ, and what they do to the beliefs."""
    cdef vec weight = factor(&sweep.weights, check, mode) if mode & WEIGHTED else splat(0)
    cdef vec earlier = factor(&sweep.earlier_weights, check, mode) if mode & ADJUSTING else weight
    cdef vec damping = load(sweep.damping.values) if mode & ADJUSTING else splat(0)
    cdef vec gain = load(sweep.gains.values) if mode & ADJUSTING else splat(0)
    cdef vec old, new, rest
    cdef vec* message
    cdef vec* belief
    cdef int i, k
    for i in range(degree):
        k = degree - 1 - i if ANSWERS_BACKWARD else i
        message, belief = message_of(sweep, edges, k, mode), next_belief_of(sweep, edges, k, mode)
        old = masked(message[0], sweep.keep)
        new = message_to(rule, k, psi[k])  # eq. 3
        if mode & ADJUSTING:
            if mode & BY_EDGE:
                gain = factor(&sweep.gains, edges.first + k, mode)
            new = damped(new, gain, old, damping)
        if mode & LAYERED:  # eq. 18, brought up to date at once
            rest = psi[k]
            if mode & WEIGHTED:
                rest = without_term(belief_of(sweep, edges, k, mode), old, earlier, mode)
            belief[0] = with_term(rest, new, weight, mode)
        elif not mode & ONE_FRAME:  # eq. 18, for the next iteration; a first edge starts from L
            rest = belief[edges.opens[k] & (sweep.channel - sweep.sums)]
            belief[0] = with_term(rest, new, weight, mode)
        message[0] = new


cdef inline size_t visit_run(
    const Sweep* sweep, size_t check, size_t end, int degree, vec* scratch, int mode
) noexcept nogil:
    """Visit checks for as long as they have this degree, and give the next one."""
    cdef size_t first = sweep.start[check]
    while True:
        if not mode & ONE_FRAME:
            # At rate 1/2, this many bytes a check add up to four or eight frames of float32.
            prefetch_for_later(sweep.upcoming + check * max(32, LANES))
        if degree:
            visit(sweep, check, first, degree, scratch, mode)
        check += 1
        first += degree
        if check == end or <size_t>sweep.start[check + 1] != first + degree:
            return check


cdef inline void visit_all(const Sweep* shared, size_t check, size_t end, int mode) noexcept nogil:
    # With a constant degree and private copies, the compiler keeps a whole check in registers.
    cdef Sweep sweep = shared[0]
    cdef vec registers[SCRATCH_PER_EDGE * LARGEST_UNROLLED]
    cdef bint unrolls_more = mode == ONE_FRAME | LAYERED  # for 5G's extension
    cdef int degree
    while check < end:
        degree = sweep.start[check + 1] - sweep.start[check]
        if degree == 6:
            check = visit_run(&sweep, check, end, 6, registers, mode | UNROLLED)
        elif degree == 7:
            check = visit_run(&sweep, check, end, 7, registers, mode | UNROLLED)
        elif degree == 8:
            check = visit_run(&sweep, check, end, 8, registers, mode | UNROLLED)
        elif degree == 5:
            check = visit_run(&sweep, check, end, 5, registers, mode | UNROLLED)
        elif degree == 4:
            check = visit_run(&sweep, check, end, 4, registers, mode | UNROLLED)
        elif unrolls_more and degree == 3:
            check = visit_run(&sweep, check, end, 3, registers, mode | UNROLLED)
        elif unrolls_more and degree == 9:
            check = visit_run(&sweep, check, end, 9, registers, mode | UNROLLED)
        elif unrolls_more and degree == 10:
            check = visit_run(&sweep, check, end, 10, registers, mode | UNROLLED)
        else:
            check = visit_run(&sweep, check, end, degree, sweep.scratch, mode)


cdef inline void visit_on_schedule(const Sweep* sweep, int first, int end, int mode) noexcept nogil:
    if sweep.layered:
        visit_all(sweep, first, end, mode | LAYERED)
    else:
        visit_all(sweep, first, end, mode)


cdef inline void sweep_checks(const Sweep* sweep, int first, int end, int path) noexcept nogil:
    # A program weighs flooding's messages later, in its sums.
    cdef bint sums_later = path == ONE_FRAME and not sweep.layered
    if sweep.adjusting and not FIXED_POINT:
        visit_on_schedule(sweep, first, end, path | WEIGHTED | ADJUSTING)
    elif IS_LIGHT and (sums_later or not sweep.weighted):
        visit_on_schedule(sweep, first, end, path)
    elif IS_LIGHT and path == ONE_FRAME:
        visit_all(sweep, first, end, path | WEIGHTED | LAYERED)
    else:
        visit_on_schedule(sweep, first, end, path | WEIGHTED)
