# The way into one build of the loops: a capsule that the driver opens.

from cpython.pycapsule cimport PyCapsule_New


cdef size_t workspace_size(const Job* job) noexcept nogil:
    cdef Arena arena = Arena(NULL, 0)
    cdef Frame frame
    cdef Lanes lanes
    if job.program:
        carve_frame(&frame, &arena, job)
    if job.lane_tables:
        carve_lanes(&lanes, &arena, job)
    return arena.used + ALIGNMENT


cdef void run(Job* job, char* workspace, SignalPoll* poll) noexcept nogil:
    cdef Arena arena = Arena(workspace + (-<size_t>workspace) % ALIGNMENT, 0)
    cdef Frame frame
    cdef Lanes lanes
    cdef unsigned mode = flush_subnormals()
    if job.program:
        carve_frame(&frame, &arena, job)
    if job.lane_tables:
        carve_lanes(&lanes, &arena, job)
        decode_frames_in_lanes(&lanes, job, poll)
        finish_singly(&frame, job, &lanes, poll)
    else:
        decode_checks_in_lanes(&frame, job, poll)
    restore_subnormals(mode)


cdef Loops loops = Loops(LANES, workspace_size, run)
LOOPS = PyCapsule_New(&loops, "ldpckit.loops", NULL)
