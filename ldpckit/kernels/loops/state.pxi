# What the loops share: the state of a sweep over the checks, and the carving of their workspace.

cdef enum:
    SCRATCH_PER_EDGE = 5  # Ψ, and four for the check rule
    ALIGNMENT = 64
    WORK_PER_POLL = 1 << 22  # edges, which take some tens of milliseconds


cdef enum Spread:
    VECTORS  # an entry has a value for each lane
    SCALARS  # one for all lanes
    ROUNDS  # one for each iteration, and each lane takes that of its own frame


cdef struct Factors:
    # A table, as this iteration reads it.
    const value* values
    size_t step  # from one check or edge to the next
    Spread spread
    int rounds
    const int32_t* round  # of each lane


cdef struct Sweep:
    vec keep  # a mask of the lanes whose frame isn't new
    Constants constants  # of the check rule
    bint layered
    bint weighted
    bint adjusting
    Factors weights
    Factors earlier_weights  # those of the iteration before
    Factors gains
    Factors damping
    const int32_t* start
    const int32_t* source  # of each edge's belief: its column's place, or in a program its cell
    vec* messages  # Λ, for each edge
    vec* flips  # negative where a check's syndrome bit is 1; NULL without a syndrome
    vec* scratch

    # With a frame in each lane:
    vec* channel  # L, for flooding. The layered schedule needs it only as the first b
    vec* beliefs  # b, for each column
    vec* sums  # flooding's next b
    const int8_t* opens  # as in Graph
    bint fetching
    const char* upcoming  # the frames to be read next, which a sweep fetches as it goes

    # With a check in each lane:
    value* cells
    const int32_t* target  # as in Program


cdef struct Arena:
    char* base  # NULL while only measuring
    size_t used


cdef inline void* carve(Arena* arena, size_t size) noexcept nogil:
    cdef size_t start = arena.used
    arena.used += (size + ALIGNMENT - 1) // ALIGNMENT * ALIGNMENT
    return arena.base + start if arena.base != NULL and size else NULL


cdef inline vec* carve_vectors(Arena* arena, size_t count) noexcept nogil:
    return <vec*>carve(arena, count * sizeof(vec))


cdef inline int padded(int count) noexcept nogil:
    return (count + LANES - 1) // LANES * LANES


cdef void carve_sweep(
    Sweep* sweep, Arena* arena, const Job* job, const Tables* tables, int checks
) noexcept nogil:
    set_constants(&sweep.constants, job)
    sweep.layered = job.layered
    sweep.weighted = tables.weighted
    sweep.adjusting = tables.adjusting
    sweep.flips = carve_vectors(arena, padded(checks) if job.syndrome else 0)
    sweep.scratch = carve_vectors(arena, <size_t>SCRATCH_PER_EDGE * job.graph.largest_degree)


cdef inline bint may_go_on(Job* job, SignalPoll* poll) noexcept nogil:
    """Asked once an iteration."""
    poll.work += <int64_t>job.graph.start[job.graph.checks] + job.graph.columns + job.graph.checks
    if poll.work > WORK_PER_POLL:
        poll.work = 0
        poll.handle(poll.owner)
    return not peek(&job.stopped)
