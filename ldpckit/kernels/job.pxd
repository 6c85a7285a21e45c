# What the driver hands to a build of the loops.

from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint64_t

from ldpckit.kernels.columns cimport Columns


cdef enum:
    LOOK_AHEAD = 16  # edges, so `Graph.place` has this many to spare
    PLACE_UNIT = 8  # bytes: the largest step that an address can take for free


cdef struct Graph:
    # Edges are sorted by check: check i has those from start[i] up to start[i + 1].
    int checks
    int columns
    int largest_degree
    const int32_t* start
    const int32_t* column
    # For a frame in each lane alone:
    const int32_t* place  # of each edge's column, in an array of vectors
    const int8_t* opens  # -1 at the first edge of each column, and otherwise 0
    const int32_t* empty_columns  # ends in -1


# programs/ says what the fields of the next three mean.
cdef struct Step:
    int32_t merges
    int32_t gathers
    int32_t copies
    int32_t bundles
    int32_t sums


cdef struct Steps:
    int count
    const Step* first  # of each step, and one past the last
    const int32_t* merges
    const int32_t* gathers
    const int32_t* copies
    const int32_t* source


cdef struct Program:
    Steps enter
    Steps iterate
    Steps test
    Steps leave
    int bundles
    const int32_t* start
    const int32_t* target
    const int32_t* check_slot
    const uint64_t* used_lanes
    const int32_t* sum_start
    const int32_t* sum_source
    const int32_t* sum_target
    const int32_t* term_source
    const int32_t* belief_cell
    const int32_t* message_cell
    int cells
    int row
    int messages
    int saved


cdef struct Table:
    # Factors in the arithmetic's own type. A step is 0 along an axis where all are the same.
    const char* values
    int rounds  # the last one serves all later iterations
    int64_t frame_step
    int64_t round_step
    int64_t entry_step


cdef struct Tables:
    bint weighted  # whether any factor does anything
    bint adjusting  # whether there is more than one fixed ρ for each check
    Table weights  # ρ, for each check or bundle
    Table term_weights  # ρ again, for each term of a program's sums
    Table gains  # (1 - δ) α, for each edge
    Table damping  # δ


cdef struct Job:
    Graph graph
    # The frames go into the lanes if there are `lane_tables`, and through the program if there is
    # one. With both, the program finishes the last `handover` frames that are in the lanes.
    const Tables* lane_tables
    const Tables* program_tables
    const Program* program
    int handover
    const Columns* sent  # NULL if the frames' arrays have H's columns

    # The settings. Scale and offset are in the arithmetic's own units.
    bint layered
    bint fetching  # whether the state may be too large for the core's own cache
    bint early_stop
    bint scaling
    int max_iter
    float scale
    float offset
    float step
    uint8_t correction[16]  # this and the next two as in correction.py
    int index_shift
    int unit_shift

    int64_t frames
    const char* llr
    int64_t llr_stride  # in bytes; 0 where all frames share one row
    bint quantised
    const uint8_t* syndrome  # or NULL

    uint8_t* bits
    uint8_t* packed  # the bits of all the columns, eight to a byte
    int32_t* iterations
    uint8_t* converged
    float* soft  # or NULL
    bint summing  # `soft` gets the beliefs summed over the iterations

    # Shared by the threads of one call.
    int64_t next_frame
    int stopped
    int saw_nan


cdef struct SignalPoll:
    # Called now and then; it may stop the job.
    void (*handle)(void* owner) noexcept nogil
    void* owner
    int64_t work


cdef struct Loops:
    int lanes
    size_t (*workspace_size)(const Job* job) noexcept nogil
    void (*run)(Job* job, char* workspace, SignalPoll* poll) noexcept nogil
