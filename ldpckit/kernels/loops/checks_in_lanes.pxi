# The paths for one frame at a time, with a check in each lane: they run a program of programs/.
#
# A bundle of checks looks like a single check to the sweep. Each belief meets its checks in row
# order, as with a frame in each lane, so all paths agree bit for bit.

cdef struct Frame:
    Sweep sweep
    Factors term_weights
    Factors earlier_term_weights
    const Program* program
    value* row  # a value for each column, in H's order
    float* spare


cdef void carve_frame(Frame* frame, Arena* arena, const Job* job) noexcept nogil:
    cdef const Program* program = job.program
    cdef Sweep* sweep = &frame.sweep
    frame.program = program
    sweep.cells = <value*>carve(arena, program.cells * sizeof(value))
    frame.spare = <float*>carve(arena, job.graph.columns * sizeof(float))
    carve_sweep(sweep, arena, job, job.program_tables, program.bundles)
    sweep.start = program.start
    sweep.source = program.iterate.source
    sweep.target = program.target
    if sweep.cells:
        sweep.messages = <vec*>(sweep.cells + program.messages)
        frame.row = sweep.cells + program.row


cdef inline void move(value* cells, const Steps* steps, const Step* step) noexcept nogil:
    cdef const int32_t* at = steps.merges + <size_t>4 * step[0].merges
    cdef const int32_t* end = steps.merges + <size_t>4 * step[1].merges
    while at != end:
        (<vec*>(cells + at[0]))[0] = merge(load(cells + at[1]), load(cells + at[2]), at[3])
        at += 4
    if step[0].gathers != step[1].gathers or step[0].copies != step[1].copies:
        move_singly(cells, steps, step)


cdef void move_singly(value* cells, const Steps* steps, const Step* step) noexcept nogil:
    cdef const int32_t* at = steps.copies + <size_t>2 * step[0].copies
    cdef const int32_t* end = steps.copies + <size_t>2 * step[1].copies
    while at != end:
        cells[at[0]] = cells[at[1]]
        at += 2
    at = steps.gathers + <size_t>(1 + LANES) * step[0].gathers
    end = steps.gathers + <size_t>(1 + LANES) * step[1].gathers
    while at != end:
        (<vec*>(cells + at[0]))[0] = gather(cells, at + 1)
        at += 1 + LANES


cdef void move_all(value* cells, const Steps* steps) noexcept nogil:
    move(cells, steps, steps.first)


cdef inline void sum_terms(const Frame* frame, int first, int end, int mode) noexcept nogil:
    """Eq. 18 for vectors of columns: all of flooding's, and those that a block row has twice."""
    cdef Program program = frame.program[0]
    cdef Factors weights = frame.term_weights, earlier = frame.earlier_term_weights
    cdef value* cells = frame.sweep.cells
    cdef const vec* saved = <const vec*>(cells + program.saved)
    cdef vec belief, old, keep = frame.sweep.keep
    cdef int i, term
    for i in range(first, end):
        belief = load(cells + program.sum_source[i])
        for term in range(program.sum_start[i], program.sum_start[i + 1]):
            if mode & LAYERED:
                old = masked(saved[term], keep)
                belief = without_term(belief, old, factor(&earlier, term, ONE_FRAME), mode)
            belief = with_term(
                belief,
                load(cells + program.term_source[term]),
                factor(&weights, term, ONE_FRAME),
                mode,
            )
        (<vec*>(cells + program.sum_target[i]))[0] = belief


cdef void sum_all(const Frame* frame, int first, int end) noexcept nogil:
    if frame.sweep.layered:
        if frame.sweep.weighted:
            sum_terms(frame, first, end, LAYERED | WEIGHTED)
        else:
            sum_terms(frame, first, end, LAYERED)
    elif frame.sweep.weighted:
        sum_terms(frame, first, end, WEIGHTED)
    else:
        sum_terms(frame, first, end, 0)


cdef inline void open_row(
    Factors* factors, const Table* table, int64_t frame, int iteration
) noexcept nogil:
    cdef int64_t row = max(0, min(iteration, table.rounds - 1)) * table.round_step
    factors.values = <const value*>table.values + frame * table.frame_step + row
    factors.step = table.entry_step


cdef void open_rows(Frame* frame, const Tables* tables, int64_t number, int t) noexcept nogil:
    open_row(&frame.sweep.weights, &tables.weights, number, t)
    open_row(&frame.sweep.earlier_weights, &tables.weights, number, t - 1)
    open_row(&frame.term_weights, &tables.term_weights, number, t)
    open_row(&frame.earlier_term_weights, &tables.term_weights, number, t - 1)
    open_row(&frame.sweep.gains, &tables.gains, number, t)
    open_row(&frame.sweep.damping, &tables.damping, number, t)


cdef void iterate_frame(Frame* frame) noexcept nogil:
    cdef const Steps* steps = &frame.program.iterate
    cdef const Step* step = steps.first
    while step != steps.first + steps.count:
        move(frame.sweep.cells, steps, step)
        if step[0].bundles != step[1].bundles:
            sweep_checks(&frame.sweep, step[0].bundles, step[1].bundles, ONE_FRAME)
        else:
            sum_all(frame, step[0].sums, step[1].sums)
        step += 1


cdef bint meets_every_check(const Frame* frame) noexcept nogil:
    cdef const Program* program = frame.program
    cdef const Steps* steps = &program.test
    cdef const Step* step = steps.first
    cdef value* cells = frame.sweep.cells
    cdef vec sign
    cdef int bundle, edge
    while step != steps.first + steps.count:
        move(cells, steps, step)
        for bundle in range(step[0].bundles, step[1].bundles):
            sign = frame.sweep.flips[bundle] if frame.sweep.flips else splat(0)
            for edge in range(program.start[bundle], program.start[bundle + 1]):
                sign = sign_product(sign, load(cells + steps.source[edge]))
            if negative_lanes(with_sign(splat(1), sign)) & program.used_lanes[bundle]:
                return False
        step += 1
    return True


cdef bint has_no_zero(const value* beliefs, int columns) noexcept nogil:
    cdef lane_set zeros = 0
    cdef int j, whole = columns - columns % LANES
    for j in range(0, whole // LANES):
        zeros |= zero_lanes(load(beliefs + j * LANES))
    return not (zeros or zero_lanes(merge(load(beliefs + whole), splat(1), columns - whole)))


cdef void begin_frame(Frame* frame, Job* job, int64_t number) noexcept nogil:
    cdef const int32_t* slot = frame.program.check_slot
    cdef value* flips = <value*>frame.sweep.flips
    cdef int i, checks = job.graph.checks
    cdef const uint8_t* syndrome
    read_frame(job, number, frame.row, frame.spare)
    move_all(frame.sweep.cells, &frame.program.enter)
    if flips:
        syndrome = job.syndrome + number * checks
        for i in range(checks):
            flips[slot[i]] = -1 if syndrome[i] else 1
    frame.sweep.keep = splat(0)


cdef void decode_frame(
    Frame* frame, Job* job, int64_t number, int done, SignalPoll* poll
) noexcept nogil:
    """Go on with a frame that has had `done` iterations."""
    cdef int j, iterations = done, columns = job.graph.columns
    cdef const value* beliefs = frame.row
    cdef uint8_t* bits = bits_row(job, number, frame.spare)
    cdef float* soft = soft_row(job, number, frame.spare) if job.soft else NULL
    cdef float step = job.step
    cdef bint last, met, converged = False
    if job.summing and not done:
        memset(soft, 0, columns * sizeof(float))
    while may_go_on(job, poll):
        if job.max_iter:
            if iterations == done or frame.sweep.adjusting:
                open_rows(frame, job.program_tables, number, iterations)
            iterate_frame(frame)
            frame.sweep.keep = mask_without(0)
            iterations += 1
        last = iterations == job.max_iter
        met = (last or job.early_stop) and meets_every_check(frame)
        if met or last or job.summing:
            move_all(frame.sweep.cells, &frame.program.leave)
        if job.summing and iterations:
            for j in range(columns):
                soft[j] += to_llr(beliefs[j], step)
        converged = met and has_no_zero(beliefs, columns)
        if converged or last:
            break
    job.converged[number] = converged
    job.iterations[number] = iterations
    if soft:
        if not job.summing:
            for j in range(columns):
                soft[j] = to_llr(beliefs[j], step)
        hand_in_soft(job, number, soft)
    for j in range(columns):
        bits[j] = beliefs[j] < 0
    hand_in_bits(job, number, bits)


cdef void decode_checks_in_lanes(Frame* frame, Job* job, SignalPoll* poll) noexcept nogil:
    cdef int64_t number = claim(&job.next_frame, 1)
    while number < job.frames and not peek(&job.stopped):
        begin_frame(frame, job, number)
        decode_frame(frame, job, number, 0, poll)
        number = claim(&job.next_frame, 1)
