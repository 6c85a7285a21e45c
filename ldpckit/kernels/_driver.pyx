"""Checks the arrays of a job, and runs a build of the loops on them without the GIL."""

import numpy as np

from ldpckit.kernels.threads import run_together

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint64_t

from ldpckit.kernels._columns cimport ColumnRuns
from ldpckit.kernels.arrays cimport frames_of, is_plain, new_entries, new_rows
from ldpckit.kernels.columns cimport packed_size
from ldpckit.kernels.job cimport (
    LOOK_AHEAD, PLACE_UNIT, Job, Loops, Program, SignalPoll, Step, Steps, Table, Tables
)

cnp.import_array()


def lanes_of(capsule):
    return (<Loops*>PyCapsule_GetPointer(capsule, "ldpckit.loops")).lanes


cdef enum:
    SMALL = 1 << 16  # values, for which it isn't worth giving up the GIL
    COUNTED_AT_ONCE = 112  # whole vectors, and fewer values than int8 can count
    ALWAYS_IN_CACHE = 200_000  # bytes of state, below which prefetching only costs time


class NanInInput(Exception):
    """The loops met a NaN. The caller knows the input's shape, and says where."""


@cython.final
@cython.no_gc
cdef class Outcome:
    """A row or an entry for each frame. `packed` has the bits of H's columns, eight to a byte."""

    cdef readonly object bits, iterations, converged, soft, packed
    cdef readonly bint all_converged

    def __init__(self, bits, iterations, converged, soft):
        """From rows over the columns of H."""
        self.bits, self.iterations, self.converged, self.soft = bits, iterations, converged, soft
        self.packed = np.packbits(bits, axis=-1, bitorder="little")
        self.all_converged = converged.all()


def as_plain_frames(llr, Py_ssize_t length, cnp.dtype own_type not None):
    """`llr` as the loops take it if it is an everyday array of LLRs, and otherwise None."""
    if type(llr) is not np_ndarray:
        return None
    cdef cnp.ndarray narrow, array = <cnp.ndarray>llr
    cdef Py_ssize_t i, size = cnp.PyArray_SIZE(array)
    cdef const float* floats = <float*>cnp.PyArray_DATA(array)
    cdef const double* doubles = <double*>cnp.PyArray_DATA(array)
    cdef float* out
    if size == 0 or array.ndim == 0 or array.shape[array.ndim - 1] != length:
        return None
    # What starts with 0 or 1 could be bits.
    if is_plain(array, cnp.NPY_FLOAT32):
        return None if floats[0] == 0 or floats[0] == 1 else array
    if is_plain(array, cnp.NPY_FLOAT64) and size <= SMALL and doubles[0] != 0 and doubles[0] != 1:
        narrow = new_rows(array, length, cnp.NPY_FLOAT32)
        out = <float*>cnp.PyArray_DATA(narrow)
        for i in range(size):
            out[i] = <float>doubles[i]
        return narrow
    return array if is_plain(array, own_type.type_num) else None


cdef object np_ndarray = np.ndarray

ctypedef fused quantised_value:
    int8_t
    int16_t


cdef Py_ssize_t count_beyond(
    const quantised_value* values, Py_ssize_t length, quantised_value largest
) noexcept:
    cdef Py_ssize_t i, start = 0, total = 0
    cdef quantised_value count, lowest = -largest  # a count this narrow fills every lane
    while start < length:
        count = 0
        for i in range(start, min(start + COUNTED_AT_ONCE, length)):
            count += (values[i] > largest) | (values[i] < lowest)
        total += count
        start += COUNTED_AT_ONCE
    return total


def clipped_share(cnp.ndarray quantised not None, cnp.ndarray converged not None, int largest):
    """How much of the first frame that failed lies past ±`largest`."""
    cdef const uint8_t* has_converged = <uint8_t*>cnp.PyArray_DATA(converged)
    cdef const void* values = cnp.PyArray_DATA(quantised)
    cdef bint is_narrow = is_plain(quantised, cnp.NPY_INT8)
    if not (is_narrow or is_plain(quantised, cnp.NPY_INT16)) or not cnp.PyArray_SIZE(quantised):
        raise ValueError("the frames must be C-contiguous int8 or int16")
    cdef Py_ssize_t frame = 0, length = quantised.shape[quantised.ndim - 1]
    while frame < cnp.PyArray_SIZE(converged) - 1 and has_converged[frame]:
        frame += 1
    cdef Py_ssize_t first = frame % frames_of(quantised, length) * length
    if is_narrow:
        return <double>count_beyond(<const int8_t*>values + first, length, <int8_t>largest) / length
    return <double>count_beyond(<const int16_t*>values + first, length, <int16_t>largest) / length


cdef const int32_t* first_of(cnp.ndarray table) except? NULL:
    if not is_plain(table, cnp.NPY_INT32):
        raise ValueError("a table must be C-contiguous int32")
    return <int32_t*>cnp.PyArray_DATA(table)


cdef first_edges(const int32_t[::1] column, int columns):
    """`Graph.opens`, and which columns have an edge at all."""
    cdef int8_t[::1] opens = np.zeros(len(column) + 1, np.int8), seen = np.zeros(columns, np.int8)
    cdef Py_ssize_t edge
    for edge in range(len(column)):
        opens[edge] = seen[column[edge]] - 1
        seen[column[edge]] = 1
    return opens, np.asarray(seen)


cdef Steps steps_of(steps) except *:
    return Steps(
        len(steps.first) - 1,
        <const Step*>first_of(steps.first),
        first_of(steps.merges),
        first_of(steps.gathers),
        first_of(steps.copies),
        first_of(steps.source),
    )


cdef Program program_of(program) except *:
    return Program(
        steps_of(program.enter),
        steps_of(program.iterate),
        steps_of(program.test),
        steps_of(program.leave),
        len(program.used_lanes),
        first_of(program.start),
        first_of(program.target),
        first_of(program.check_slot),
        <uint64_t*>cnp.PyArray_DATA(program.used_lanes),
        first_of(program.sum_start),
        first_of(program.sum_source),
        first_of(program.sum_target),
        first_of(program.term_source),
        first_of(program.belief_cell),
        first_of(program.message_cell),
        program.cells,
        program.row,
        program.messages,
        program.saved,
    )


cdef Table table_of(table) except *:
    cdef const char* values = <char*>cnp.PyArray_DATA(table.values)
    return Table(values, table.rounds, table.frame_step, table.round_step, table.entry_step)


cdef Tables tables_of(given) except *:
    cdef Tables tables
    tables.weighted, tables.adjusting = given.weighted, given.adjusting
    tables.weights, tables.term_weights = table_of(given.weights), table_of(given.term_weights)
    tables.gains, tables.damping = table_of(given.gains), table_of(given.damping)
    return tables


@cython.final
cdef class Plan:
    """A graph, a path and the settings, as the loops take them. It keeps the arrays alive."""

    cdef Loops* loops
    cdef Job job
    cdef Program program
    cdef Tables lane_tables, program_tables
    cdef Py_ssize_t frames  # that the tables are for, or 1 if they serve any number
    cdef int value_type
    cdef list arrays
    cdef list workspaces

    def __init__(self, capsule, graph, settings, bint in_lanes, program, int handover):
        self.loops = <Loops*>PyCapsule_GetPointer(capsule, "ldpckit.loops")
        self.arrays = [graph, program]
        self.workspaces = []
        self.job.layered = settings.layered
        self.job.early_stop = settings.early_stop
        self.job.max_iter = settings.max_iter
        self.job.scale = settings.factors(settings.scale)
        self.job.scaling = self.job.scale != settings.factors(1.0)
        self.job.offset = settings.offset_in_units
        self.job.step = settings.step or 1.0
        self.value_type = settings.dtype.num
        self.job.graph.checks, self.job.graph.columns = graph.checks, graph.columns
        self.job.graph.largest_degree = graph.largest_degree
        self.job.graph.start, self.job.graph.column = first_of(graph.start), first_of(graph.column)
        if correction := settings.correction:
            table, self.job.index_shift, self.job.unit_shift = correction
            self.job.correction = list(table)
        if in_lanes:
            self.add_edges(graph, self.loops.lanes * settings.dtype.itemsize)
        if program is not None:
            self.job.handover = min(handover, self.loops.lanes - 1)
            self.program = program_of(program)
            self.job.program = &self.program

    cdef add_edges(self, graph, vector_size):
        if graph.columns * vector_size >= PLACE_UNIT * 2.0**31:
            raise MemoryError
        place = np.append(graph.column, np.zeros(LOOK_AHEAD, np.int32))
        place *= vector_size // PLACE_UNIT
        self.job.fetching = (graph.edges + graph.columns) * vector_size > ALWAYS_IN_CACHE
        cdef int8_t[::1] opens
        opens, seen = first_edges(graph.column, graph.columns)
        empty = np.append(np.flatnonzero(seen == 0), -1).astype(np.int32)
        self.arrays += [place, opens, empty]
        self.job.graph.place = first_of(place)
        self.job.graph.opens = &opens[0]
        self.job.graph.empty_columns = first_of(empty)

    def under(self, lane_tables, program_tables):
        """The same plan with the tables for each of its paths, which it needs to decode."""
        cdef Plan plan = Plan.__new__(Plan)
        plan.loops, plan.job, plan.value_type = self.loops, self.job, self.value_type
        plan.arrays, plan.workspaces = [self, lane_tables, program_tables], self.workspaces
        if self.job.graph.place:
            plan.frames, plan.lane_tables = lane_tables.frames, tables_of(lane_tables)
            plan.job.lane_tables = &plan.lane_tables
        if self.job.program:
            plan.frames, plan.program_tables = program_tables.frames, tables_of(program_tables)
            plan.job.program_tables = &plan.program_tables
        return plan

    def decode(
        self,
        cnp.ndarray llr not None,
        cnp.ndarray syndrome,
        ColumnRuns sent,
        bint soft,
        bint summing,
        int threads,
    ):
        cdef int columns = self.job.graph.columns
        cdef int length = columns if sent is None else sent.sent.bits
        cdef Py_ssize_t i, rows = frames_of(llr, length)
        cdef Py_ssize_t frames = rows
        cdef bint quantised = not is_plain(llr, cnp.NPY_FLOAT32)
        cdef cnp.ndarray like = llr
        if syndrome is not None:
            frames, like = frames_of(syndrome, self.job.graph.checks), syndrome
        if not (
            (self.job.lane_tables or self.job.program_tables)
            and self.frames in (1, frames)
            and rows in (1, frames)
            and (not quantised or is_plain(llr, self.value_type))
            and (syndrome is None or is_plain(syndrome, cnp.NPY_UINT8))
            and (sent is None or sent.sent.columns == columns)
        ):
            raise ValueError("the arrays of a batch don't fit each other or the graph")

        cdef Outcome outcome = Outcome.__new__(Outcome)
        outcome.bits = new_rows(like, length, cnp.NPY_UINT8)
        outcome.packed = new_rows(like, packed_size(columns), cnp.NPY_UINT8)
        outcome.iterations = new_entries(like, cnp.NPY_INT32)
        outcome.converged = new_entries(like, cnp.NPY_BOOL)
        cdef Call call = Call.__new__(Call)
        cdef Job* job = &call.job
        call.plan, call.job = self, self.job
        job.frames = frames
        job.llr = <char*>cnp.PyArray_DATA(llr)
        job.llr_stride = <Py_ssize_t>length * cnp.PyArray_ITEMSIZE(llr) if rows > 1 else 0
        job.quantised = quantised
        job.bits = <uint8_t*>cnp.PyArray_DATA(outcome.bits)
        job.packed = <uint8_t*>cnp.PyArray_DATA(outcome.packed)
        job.iterations = <int32_t*>cnp.PyArray_DATA(outcome.iterations)
        job.converged = <uint8_t*>cnp.PyArray_DATA(outcome.converged)
        job.summing = summing
        if sent is not None:
            job.sent = &sent.sent
        if syndrome is not None and job.graph.checks:
            job.syndrome = <uint8_t*>cnp.PyArray_DATA(syndrome)
        if soft or summing:
            outcome.soft = new_rows(like, length, cnp.NPY_FLOAT32)
            job.soft = <float*>cnp.PyArray_DATA(outcome.soft)

        if threads > 1:
            run_together(call.work, threads, call.stop)
        elif frames:
            call.work()
        if job.saw_nan:
            raise NanInInput
        outcome.all_converged = True
        for i in range(frames):
            outcome.all_converged &= job.converged[i]
        return outcome


@cython.final
cdef class Call:
    """The frames of one call. Each thread that calls `work` takes frames until none are left."""

    cdef Plan plan
    cdef Job job
    cdef object interruption

    def stop(self):
        self.job.stopped = 1

    cpdef work(self):
        cdef SignalPoll poll = SignalPoll(handle_signals, <void*>self, 0)
        cdef Loops* loops = self.plan.loops
        cdef Py_ssize_t size = loops.workspace_size(&self.job)
        cdef cnp.ndarray workspace
        try:
            workspace = self.plan.workspaces.pop()
        except IndexError:
            workspace = None
        if workspace is None or workspace.shape[0] < size:
            workspace = np.zeros(size, np.uint8)
        cdef char* room = <char*>cnp.PyArray_DATA(workspace)
        with nogil:
            loops.run(&self.job, room, &poll)
        self.plan.workspaces.append(workspace)
        if self.interruption is not None:
            raise self.interruption


cdef void handle_signals(void* owner) noexcept with gil:
    try:
        PyErr_CheckSignals()
    except BaseException as interruption:
        (<Call>owner).interruption = interruption
        (<Call>owner).job.stopped = 1


def assign_stages(
    const int32_t[::1] start, const int32_t[::1] column, int columns, int32_t[::1] stage
):
    """Give each check the first stage after those of the earlier checks that share its columns."""
    cdef int32_t[::1] reached = np.zeros(columns, np.int32)
    cdef Py_ssize_t check, edge
    cdef int32_t own
    with nogil:
        for check in range(stage.shape[0]):
            own = 0
            for edge in range(start[check], start[check + 1]):
                own = max(own, reached[column[edge]])
            for edge in range(start[check], start[check + 1]):
                reached[column[edge]] = own + 1
            stage[check] = own
