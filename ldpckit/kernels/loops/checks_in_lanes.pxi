# The path for a few frames: one at a time, with a check in each lane.
#
# A bundle of checks looks like a single check to the sweep. Its beliefs are gathered into slots
# before the sweep and taken back after it. Each belief meets its checks in row order, as on the
# other path, so the two agree bit for bit.

cdef struct Frame:
    Sweep sweep
    value* channel
    value* beliefs
    value* edge_weights


cdef void carve_frame(Frame* frame, Arena* arena, const Job* job) noexcept nogil:
    carve_sweep(&frame.sweep, arena, job, &job.bundles.graph)
    frame.channel = <value*>carve(arena, job.graph.columns * sizeof(value))
    frame.beliefs = <value*>carve(arena, job.graph.columns * sizeof(value))
    frame.edge_weights = <value*>carve(arena, job.graph.start[job.graph.checks] * sizeof(value))


cdef void begin_frame(Frame* frame, Job* job, int64_t number, bint first) noexcept nogil:
    cdef const int32_t* slot = job.bundles.check_slot
    cdef int64_t row = number * job.graph.checks
    cdef const float* weights = job.weights + (row if job.weights_by_frame else 0)
    cdef int i, edge
    read_frame(job, number, frame.channel)
    memcpy(frame.beliefs, frame.channel, job.graph.columns * sizeof(value))
    if first or job.weights_by_frame:
        for i in range(job.graph.checks):
            (<value*>frame.sweep.lane_weights)[slot[i]] = to_value(weights[i])
            if not job.layered:
                for edge in range(job.graph.start[i], job.graph.start[i + 1]):
                    frame.edge_weights[edge] = to_value(weights[i])
    if job.syndrome:
        for i in range(job.graph.checks):
            (<value*>frame.sweep.flips)[slot[i]] = -1 if job.syndrome[row + i] else 1
    frame.sweep.keep = mask_without(~<lane_set>0)


cdef void sum_messages(Frame* frame, const Job* job) noexcept nogil:
    """Eq. 18 for flooding, whose one level has the edges in row order."""
    cdef const int32_t* slot = job.bundles.edge_slot
    cdef const int32_t* column = job.graph.column
    cdef const value* messages = <value*>frame.sweep.messages
    cdef value* beliefs = frame.beliefs
    cdef value* belief
    cdef const value* weights = frame.edge_weights
    cdef int edge
    memcpy(beliefs, frame.channel, job.graph.columns * sizeof(value))
    for edge in range(job.graph.start[job.graph.checks]):
        belief = beliefs + column[edge]
        if FIXED_POINT and not frame.sweep.weighted:
            belief[0] = plus_one(belief[0], messages[slot[edge]])
        else:
            belief[0] = plus_weighed_one(belief[0], messages[slot[edge]], weights[edge])


cdef void iterate_frame(Frame* frame, const Job* job) noexcept nogil:
    cdef const Bundles* bundles = job.bundles
    cdef const int32_t* slot = bundles.edge_slot
    cdef const int32_t* column = bundles.edge_column
    cdef value* beliefs = frame.beliefs
    cdef value* slots = <value*>frame.sweep.beliefs
    cdef int level, edge, first, end
    for level in range(bundles.levels):
        first, end = bundles.first_edge[level], bundles.first_edge[level + 1]
        for edge in range(first, end):
            slots[slot[edge]] = beliefs[column[edge]]
        sweep_checks(&frame.sweep, bundles.first_bundle[level], bundles.first_bundle[level + 1])
        if job.layered:
            for edge in range(first, end):
                beliefs[column[edge]] = slots[slot[edge]]
    if not job.layered:
        sum_messages(frame, job)
    frame.sweep.keep = mask_without(0)


cdef bint has_converged(const value* beliefs, const Job* job, int64_t number) noexcept nogil:
    cdef const Graph* graph = &job.graph
    cdef int check, edge, j, erased = 0
    cdef bint parity
    for check in range(graph.checks):
        parity = job.syndrome != NULL and job.syndrome[number * graph.checks + check] != 0
        for edge in range(graph.start[check], graph.start[check + 1]):
            parity ^= beliefs[graph.column[edge]] < 0
        if parity:
            return False
    for j in range(graph.columns):
        erased += beliefs[j] == 0
    return not erased


cdef void decode_frame(Frame* frame, Job* job, int64_t number, Pulse* pulse) noexcept nogil:
    cdef int j, iterations = 0, columns = job.graph.columns
    cdef const value* beliefs = frame.beliefs
    cdef uint8_t* bits = job.bits + number * columns
    cdef float* soft = job.soft + number * columns if job.soft else NULL
    cdef float step = job.step
    cdef bint converged = False
    if job.summing:
        memset(soft, 0, columns * sizeof(float))
    while may_go_on(job, pulse) and iterations < job.max_iter:
        iterate_frame(frame, job)
        iterations += 1
        if job.summing:
            for j in range(columns):
                soft[j] += to_llr(beliefs[j], step)
        if job.early_stop and has_converged(beliefs, job, number):
            converged = True
            break
    job.converged[number] = converged or has_converged(beliefs, job, number)
    job.iterations[number] = iterations
    for j in range(columns):
        bits[j] = beliefs[j] < 0
    if soft and not job.summing:
        for j in range(columns):
            soft[j] = to_llr(beliefs[j], step)


cdef void decode_checks_in_lanes(Frame* frame, Job* job, Pulse* pulse) noexcept nogil:
    cdef int64_t number = claim(&job.next_frame, 1)
    cdef bint first = True
    while number < job.frames and not peek(&job.stopped):
        begin_frame(frame, job, number, first)
        decode_frame(frame, job, number, pulse)
        number = claim(&job.next_frame, 1)
        first = False
