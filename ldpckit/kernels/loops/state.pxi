# What the loops share: the state of a sweep over the checks, and the carving of their workspace.

from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

from ldpckit.kernels.job cimport LOOK_AHEAD, Bundles, Graph, Job, Loops, Pulse
from ldpckit.kernels.loops.arithmetic cimport *

cdef enum:
    SCRATCH_PER_EDGE = 6  # Ψ, the old and the new Λ, and three for the check rule
    ALIGNMENT = 64
    WORK_PER_BEAT = 1 << 22  # edges, which take some tens of milliseconds


cdef struct Sweep:
    vec keep  # a mask of the lanes whose frame isn't new
    vec scale
    vec offset
    bint scaling
    bint layered
    bint weighted
    const int32_t* start
    const int32_t* column
    const int8_t* opens  # as in Graph
    vec* channel  # L, for flooding. The layered schedule needs it only as the first b
    vec* beliefs  # b, for each column
    vec* sums  # flooding's next b
    vec* messages  # Λ, for each edge
    const float* weights  # ρ for each check, unless
    vec* lane_weights  # each lane has its own
    vec* flips  # negative where a check's syndrome bit is 1; NULL without a syndrome
    vec* scratch
    const char* upcoming  # the frames to be read next, which a sweep fetches as it goes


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
    Sweep* sweep, Arena* arena, const Job* job, const Graph* graph
) noexcept nogil:
    sweep.keep = mask_without(0)
    sweep.scale = splat(to_value(job.scale))
    sweep.offset = splat(to_value(job.offset))
    sweep.scaling = job.scaling
    sweep.layered = job.layered
    sweep.weighted = job.weighted
    sweep.weights = job.weights
    sweep.start = graph.start
    sweep.column = graph.column
    sweep.opens = graph.opens
    sweep.upcoming = job.llr
    sweep.beliefs = sweep.channel = carve_vectors(arena, padded(graph.columns))
    sweep.sums = carve_vectors(arena, 0 if job.layered else padded(graph.columns))
    sweep.messages = carve_vectors(arena, graph.start[graph.checks])
    sweep.flips = carve_vectors(arena, padded(graph.checks) if job.syndrome else 0)
    sweep.lane_weights = carve_vectors(
        arena, padded(graph.checks) if job.weights_by_frame or job.bundles else 0
    )
    sweep.scratch = carve_vectors(arena, <size_t>SCRATCH_PER_EDGE * graph.largest_degree)


cdef inline void read_frame(Job* job, int64_t frame, value* row) noexcept nogil:
    cdef const char* llr = job.llr + frame * job.llr_stride
    if not read_llrs(llr, job.quantised, job.step, row, job.graph.columns):
        raise_flag(&job.saw_nan)
        raise_flag(&job.stopped)


cdef inline bint may_go_on(Job* job, Pulse* pulse) noexcept nogil:
    """Asked once an iteration."""
    pulse.work += <int64_t>job.graph.start[job.graph.checks] + job.graph.columns + job.graph.checks
    if pulse.work > WORK_PER_BEAT:
        pulse.work = 0
        pulse.beat(pulse.owner)
    return not peek(&job.stopped)
