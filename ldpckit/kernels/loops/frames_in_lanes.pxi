# The path for batches: one frame in each lane, and a lane refilled as soon as its frame ends.

cdef enum:
    MOST_LANES = 64


cdef struct LaneRows:
    # Where the lanes are in a table that goes by iteration.
    vec shared  # their factors, if all the entries are the same
    int32_t round[MOST_LANES]


cdef struct Lanes:
    Sweep sweep
    LaneRows table_rows[4]
    vec* weights  # ρ for each check, if each frame has its own
    float* spare  # a row, or one for each lane where beliefs go out
    vec* gathered  # beliefs on their way out
    value* rows  # new frames on their way into the lanes
    lane_set* decisions  # for each column, the lanes that take it for a 1
    lane_set* targets  # for each check, the lanes whose syndrome bit is 1
    float* totals  # the beliefs summed over the iterations
    lane_set busy
    int64_t frame[MOST_LANES]
    int64_t started[MOST_LANES]
    int64_t clock  # counts iterations
    int64_t deadline  # no frame runs out of iterations before this


cdef void carve_lanes(Lanes* lanes, Arena* arena, const Job* job) noexcept nogil:
    cdef size_t columns = padded(job.graph.columns), checks = padded(job.graph.checks)
    cdef Sweep* sweep = &lanes.sweep
    carve_sweep(sweep, arena, job, job.lane_tables, checks)
    sweep.start = job.graph.start
    sweep.source = job.graph.place
    sweep.fetching = job.fetching
    sweep.opens = job.graph.opens
    sweep.beliefs = sweep.channel = carve_vectors(arena, columns)
    sweep.sums = carve_vectors(arena, 0 if job.layered else columns)
    sweep.messages = carve_vectors(arena, job.graph.start[job.graph.checks])
    if job.max_iter and not job.layered:
        sweep.channel = carve_vectors(arena, columns)
    lanes.weights = carve_vectors(arena, checks if job.lane_tables.weights.frame_step else 0)
    lanes.spare = <float*>carve(arena, columns * (LANES if job.sent else 1) * sizeof(float))
    lanes.gathered = carve_vectors(arena, COLUMNS_IN_CACHE if job.soft else 0)
    lanes.rows = <value*>carve(arena, ROWS_AT_ONCE * max(columns, checks) * sizeof(value))
    lanes.decisions = <lane_set*>carve(arena, columns * sizeof(lane_set))
    lanes.targets = <lane_set*>carve(arena, checks * sizeof(lane_set) if job.syndrome else 0)
    lanes.totals = <float*>carve(arena, columns * LANES * sizeof(float) if job.summing else 0)


cdef inline lane_set only(int lane) noexcept nogil:
    return <lane_set>1 << lane


cdef void admit(Lanes* lanes, Job* job, int64_t first, const int* lane, int count) noexcept nogil:
    """Put the frames from `first` on into the given lanes."""
    cdef int columns = padded(job.graph.columns), checks = padded(job.graph.checks)
    cdef const Table* weights = &job.lane_tables.weights
    cdef int r, i
    cdef int64_t row
    for r in range(count):
        lanes.frame[lane[r]] = first + r
        lanes.started[lane[r]] = lanes.clock
        lanes.busy |= only(lane[r])
        read_frame(job, first + r, lanes.rows + <size_t>r * columns, lanes.spare)
    write_lanes(lanes.sweep.channel, lanes.rows, columns, lane, count)

    if lanes.sweep.flips:
        for r in range(count):
            row = (first + r) * job.graph.checks
            for i in range(job.graph.checks):
                lanes.rows[<size_t>r * checks + i] = -1 if job.syndrome[row + i] else 1
        write_lanes(lanes.sweep.flips, lanes.rows, checks, lane, count)
        for i in range(job.graph.checks):
            lanes.targets[i] = negative_lanes(lanes.sweep.flips[i])
    if lanes.weights:
        for r in range(count):
            row = (first + r) * weights.frame_step
            for i in range(job.graph.checks):
                lanes.rows[<size_t>r * checks + i] = (<const value*>weights.values)[
                    row + i * weights.entry_step
                ]
        write_lanes(lanes.weights, lanes.rows, checks, lane, count)
    if job.summing:
        for r in range(count):
            for i in range(job.graph.columns):
                lanes.totals[<size_t>i * LANES + lane[r]] = 0


cdef void refill(Lanes* lanes, Job* job) noexcept nogil:
    cdef int free[MOST_LANES]
    cdef int count = 0, done = 0, lane
    cdef int64_t first
    cdef lane_set running = lanes.busy
    for lane in range(LANES):
        free[count] = lane
        count += not (running >> lane & 1)
    first = claim(&job.next_frame, count)
    count = <int>max(0, min(count, job.frames - first))
    while done < count:
        admit(lanes, job, first + done, free + done, min(count - done, ROWS_AT_ONCE))
        done += ROWS_AT_ONCE
    lanes.sweep.upcoming = job.llr + (first + count) * job.llr_stride
    # The old Λ of a new frame is never cleared, only masked when it is next read.
    lanes.sweep.keep = mask_without(~running)


cdef void open_table(
    Factors* factors, const Table* table, LaneRows* rows, const Lanes* lanes, int back
) noexcept nogil:
    """Make ready to read each lane's row: that of its frame's iteration, or of the one `back`."""
    cdef int lane, row, first = table.rounds - 1, last = 0
    factors[0] = Factors(<const value*>table.values, table.entry_step, SCALARS, 1, &rows.round[0])
    if table.frame_step:
        factors.values, factors.step, factors.spread = <value*>lanes.weights, LANES, VECTORS
        return
    if table.rounds > 1:
        for lane in range(LANES):
            row = <int>max(0, min(lanes.clock - lanes.started[lane] - back, table.rounds - 1))
            first, last, rows.round[lane] = min(first, row), max(last, row), row
        # A look-up costs less, the fewer rows it spans.
        for lane in range(LANES):
            rows.round[lane] -= first
        factors.values += first
        factors.rounds = last - first + 1
        factors.spread = ROUNDS if last > first else SCALARS
    if not table.entry_step:
        rows.shared = factor(factors, 0, ADJUSTING)
        factors.values, factors.spread = <value*>&rows.shared, VECTORS


cdef void open_tables(Lanes* lanes, const Tables* tables) noexcept nogil:
    open_table(&lanes.sweep.weights, &tables.weights, lanes.table_rows, lanes, 0)
    open_table(&lanes.sweep.earlier_weights, &tables.weights, lanes.table_rows + 1, lanes, 1)
    open_table(&lanes.sweep.gains, &tables.gains, lanes.table_rows + 2, lanes, 0)
    open_table(&lanes.sweep.damping, &tables.damping, lanes.table_rows + 3, lanes, 0)


cdef void iterate_lanes(Lanes* lanes, const Job* job) noexcept nogil:
    cdef Sweep* sweep = &lanes.sweep
    cdef size_t i
    cdef const int32_t* empty = job.graph.empty_columns
    if lanes.clock == 0 or sweep.adjusting:
        open_tables(lanes, job.lane_tables)
    sweep_checks(sweep, 0, job.graph.checks, 0)
    if not job.layered:
        while empty[0] >= 0:
            sweep.sums[empty[0]] = sweep.channel[empty[0]]
            empty += 1
        sweep.beliefs, sweep.sums = sweep.sums, sweep.beliefs
    sweep.keep = mask_without(0)
    lanes.clock += 1
    if job.summing:
        for i in range(<size_t>job.graph.columns * LANES):
            lanes.totals[i] += to_llr((<value*>sweep.beliefs)[i], job.step)


cdef inline lane_set parity_of(
    const lane_set* decisions, const int32_t* column, int degree
) noexcept nogil:
    cdef lane_set parity = 0
    cdef int k
    for k in range(degree):
        parity ^= decisions[column[k]]
    return parity


cdef lane_set decide(Lanes* lanes, const Graph* graph) noexcept nogil:
    """Take the hard decisions, and give the lanes that have converged."""
    cdef const vec* beliefs = lanes.sweep.beliefs
    cdef const int32_t* start = graph.start
    cdef const int32_t* column = graph.column
    cdef const lane_set* targets = lanes.targets
    cdef lane_set* decisions = lanes.decisions
    cdef lane_set hopeful, parity
    cdef vec weakest = splat(1), rival = splat(1)  # they take turns, to hide a minimum's latency
    cdef vec belief
    cdef int j, check, degree, columns = graph.columns
    for j in range(columns):
        prefetch(beliefs + j + LOOK_AHEAD)
        belief = beliefs[j]
        decisions[j] = negative_lanes(belief)
        weakest, rival = rival, smaller(weakest, magnitude(belief))
    hopeful = lanes.busy & ~zero_lanes(smaller(weakest, rival))
    for check in range(graph.checks):
        degree = start[check + 1] - start[check]
        if degree == 6:
            parity = parity_of(decisions, column, 6)
        elif degree == 7:
            parity = parity_of(decisions, column, 7)
        elif degree == 8:
            parity = parity_of(decisions, column, 8)
        else:
            parity = parity_of(decisions, column, degree)
        column += degree
        hopeful &= ~(parity ^ targets[check] if targets else parity)
        if not hopeful:
            break
    return hopeful


cdef lane_set out_of_iterations(Lanes* lanes, const Job* job) noexcept nogil:
    cdef lane_set late = 0
    cdef int lane
    if lanes.clock < lanes.deadline:
        return 0
    lanes.deadline = lanes.clock + job.max_iter
    for lane in range(LANES):
        if lanes.busy >> lane & 1:
            if lanes.clock - lanes.started[lane] == job.max_iter:
                late |= only(lane)
            else:
                lanes.deadline = min(lanes.deadline, lanes.started[lane] + job.max_iter)
    return late


cdef inline float* spare_of(const Lanes* lanes, const Job* job, int lane) noexcept nogil:
    return lanes.spare + (<size_t>lane * job.graph.columns if job.sent and job.soft else 0)


cdef void write_beliefs(const Lanes* lanes, const Job* job, lane_set ended) noexcept nogil:
    cdef const vec* beliefs
    cdef size_t j, start = 0, end, columns = job.graph.columns
    cdef float* soft
    cdef lane_set rest
    cdef int lane
    while start < columns:
        end = min(start + COLUMNS_IN_CACHE, columns)
        beliefs = gather_lanes(lanes.sweep.beliefs + start, lanes.gathered, end - start)
        rest = ended
        while rest:
            lane = first_lane(rest)
            rest &= rest - 1
            soft = soft_row(job, lanes.frame[lane], spare_of(lanes, job, lane))
            if job.summing:
                for j in range(start, end):
                    soft[j] = lanes.totals[j * LANES + lane]
            else:
                read_lane_llrs(beliefs, lane, job.step, soft + start, end - start)
        start = end


cdef void retire(Lanes* lanes, const Job* job, lane_set ended, lane_set converged) noexcept nogil:
    cdef int lane, columns = job.graph.columns
    cdef int64_t frame
    cdef uint8_t* bits
    if job.soft:
        write_beliefs(lanes, job, ended)
    lanes.busy &= ~ended
    while ended:
        lane = first_lane(ended)
        ended &= ended - 1
        frame = lanes.frame[lane]
        if job.soft:
            hand_in_soft(job, frame, spare_of(lanes, job, lane))
        bits = bits_row(job, frame, spare_of(lanes, job, lane))
        read_lane_bits(lanes.decisions, lane, bits, columns)
        hand_in_bits(job, frame, bits)
        job.iterations[frame] = <int32_t>(lanes.clock - lanes.started[lane])
        job.converged[frame] = converged >> lane & 1


cdef void decode_frames_in_lanes(Lanes* lanes, Job* job, SignalPoll* poll) noexcept nogil:
    cdef lane_set ended, converged
    lanes.busy = 0
    lanes.clock = 0
    memset(lanes.started, 0, sizeof(lanes.started))
    lanes.deadline = job.max_iter
    refill(lanes, job)
    # While frames are waiting, every lane is busy.
    while count_lanes(lanes.busy) > job.handover and may_go_on(job, poll):
        if job.max_iter:
            iterate_lanes(lanes, job)
        ended = out_of_iterations(lanes, job)
        if ended or job.early_stop:
            converged = decide(lanes, &job.graph)
            if job.early_stop:
                ended |= converged
            if ended:
                retire(lanes, job, ended, converged)
                refill(lanes, job)
