# A sweep costs the same however few lanes are busy. So the last frames of a batch leave their
# lanes, with their beliefs and messages, and are finished one at a time.

cdef void take_over(
    Frame* frame, const Job* job, const Lanes* lanes, int lane
) noexcept nogil:
    cdef const Program* program = frame.program
    cdef const value* beliefs = <const value*>lanes.sweep.beliefs + lane
    cdef const value* messages = <const value*>lanes.sweep.messages + lane
    cdef value* cells = frame.sweep.cells
    cdef float* soft
    cdef size_t i
    for i in range(<size_t>job.graph.columns):
        cells[program.belief_cell[i]] = beliefs[i * LANES]
    for i in range(<size_t>job.graph.start[job.graph.checks]):
        cells[program.message_cell[i]] = messages[i * LANES]
    if job.summing:
        soft = soft_row(job, lanes.frame[lane], frame.spare)
        for i in range(<size_t>job.graph.columns):
            soft[i] = lanes.totals[i * LANES + lane]
    frame.sweep.keep = mask_without(0)


cdef void finish_singly(
    Frame* frame, Job* job, const Lanes* lanes, SignalPoll* poll
) noexcept nogil:
    cdef int lane, done
    for lane in range(LANES):
        if lanes.busy >> lane & 1 and not peek(&job.stopped):
            done = <int>(lanes.clock - lanes.started[lane])
            begin_frame(frame, job, lanes.frame[lane])
            if done:
                take_over(frame, job, lanes, lane)
            decode_frame(frame, job, lanes.frame[lane], done, poll)
