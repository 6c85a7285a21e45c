# What the driver hands to a build of the loops.

from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint64_t


cdef enum:
    LOOK_AHEAD = 16  # edges, so `Graph.column` has this many to spare


cdef struct Graph:
    # Edges are sorted by check: check i has those from start[i] up to start[i + 1].
    int checks
    int columns
    int largest_degree
    const int32_t* start
    const int32_t* column
    const int8_t* opens  # -1 at the first edge of each column, and otherwise 0
    const int32_t* empty_columns  # ends in -1


cdef struct Bundles:
    # See bundles.py.
    Graph graph
    int levels
    const int32_t* first_bundle
    const int32_t* first_edge
    const int32_t* edge_slot
    const int32_t* edge_column
    const int32_t* check_slot


cdef struct Job:
    Graph graph
    const Bundles* bundles  # NULL puts a frame in each lane

    # The settings. Weights, scale and offset are in the arithmetic's own units.
    const float* weights
    bint weighted  # whether any weight differs from 1
    bint weights_by_frame
    bint layered
    bint early_stop
    bint scaling
    int max_iter
    float scale
    float offset
    float step

    int64_t frames
    const char* llr
    int64_t llr_stride  # in bytes; 0 where all frames share one row
    bint quantised
    const uint8_t* syndrome  # or NULL

    uint8_t* bits
    int32_t* iterations
    uint8_t* converged
    float* soft  # or NULL
    bint summing  # `soft` gets the beliefs summed over the iterations

    # Shared by the threads of one call.
    int64_t next_frame
    int stopped
    int saw_nan


cdef struct Pulse:
    # Called now and then; it may stop the job.
    void (*beat)(void* owner) noexcept nogil
    void* owner
    int64_t work


cdef struct Loops:
    int lanes
    size_t (*workspace_size)(const Job* job) noexcept nogil
    void (*run)(Job* job, char* workspace, Pulse* pulse) noexcept nogil


cdef enum:
    GENERATORS = 8  # each with four words of state
    NOISE_BLOCK = 32  # the numbers that they give in one step


cdef struct Noise:
    void (*add)(
        uint64_t* state, const uint8_t* bits, size_t blocks, float mean, float deviation, float* out
    ) noexcept nogil
