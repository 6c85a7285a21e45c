"""Checks the arrays of a job, and runs a build of the loops on them without the GIL."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport int8_t, int32_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from ldpckit.kernels.job cimport (
    GENERATORS, LOOK_AHEAD, NOISE_BLOCK, Bundles, Graph, Job, Loops, Noise, Pulse
)


cdef extern from *:
    """
    #if defined(__x86_64__)
    #define CPU_HAS(feature) __builtin_cpu_supports(feature)
    #else
    #define CPU_HAS(feature) 0
    #endif
    #define HAS_AVX2 (CPU_HAS("avx2") && CPU_HAS("fma") && CPU_HAS("bmi") && CPU_HAS("bmi2"))
    #define HAS_AVX512 \\
        (HAS_AVX2 && CPU_HAS("avx512bw") && CPU_HAS("avx512dq") && CPU_HAS("avx512vl"))
    """
    const bint HAS_AVX2, HAS_AVX512


def cpu_features():
    return {"avx512": HAS_AVX512, "avx2": HAS_AVX2, "baseline": True}


def lanes_of(capsule):
    return (<Loops*>PyCapsule_GetPointer(capsule, "ldpckit.loops")).lanes


cdef inline const int32_t* first_of(const int32_t[::1] array) noexcept:
    return &array[0] if array.shape[0] else NULL


cdef first_edges(const int32_t[::1] column, int columns):
    """`Graph.opens`, and which columns have an edge at all."""
    cdef int8_t[::1] opens = np.zeros(len(column) + 1, np.int8), seen = np.zeros(columns, np.int8)
    cdef Py_ssize_t edge
    for edge in range(len(column)):
        opens[edge] = seen[column[edge]] - 1
        seen[column[edge]] = 1
    return opens, np.asarray(seen)


cdef class Plan:
    """A graph and the settings, as the loops take them. It keeps the arrays alive."""

    cdef Loops* loops
    cdef Job job
    cdef Bundles bundles
    cdef object arrays
    cdef int value_size

    def __init__(self, capsule, graph, bundles, settings):
        self.loops = <Loops*>PyCapsule_GetPointer(capsule, "ldpckit.loops")
        self.arrays = [graph, bundles]
        self.job.graph = self.graph_of(graph, graph.columns, graph.largest_degree)
        self.job.layered = settings.schedule == "layered"
        self.job.early_stop = settings.early_stop
        self.job.max_iter = settings.max_iter
        self.job.scale = settings.factors(settings.scale)
        self.job.scaling = self.job.scale != settings.factors(1.0)
        self.job.offset = settings.offset_in_units
        self.job.step = settings.step or 1.0
        self.value_size = settings.dtype.itemsize
        if bundles is not None:
            self.bundles = Bundles(
                self.graph_of(bundles, len(bundles.column), graph.largest_degree),
                len(bundles.first_bundle) - 1,
                first_of(bundles.first_bundle),
                first_of(bundles.first_edge),
                first_of(bundles.edge_slot),
                first_of(bundles.edge_column),
                first_of(bundles.check_slot),
            )
            self.job.bundles = &self.bundles

    cdef Graph graph_of(self, edges, int columns, int largest_degree):
        column = np.concatenate([edges.column, np.zeros(LOOK_AHEAD, np.int32)])
        cdef int8_t[::1] opens
        opens, seen = first_edges(edges.column, columns)
        empty = np.append(np.flatnonzero(seen == 0), -1).astype(np.int32)
        self.arrays += [column, opens, empty]
        return Graph(
            len(edges.start) - 1,
            columns,
            largest_degree,
            first_of(edges.start),
            first_of(column),
            &opens[0],
            first_of(empty),
        )


cdef class Batch:
    """The frames of one call. Each thread that calls `work` takes frames until none are left."""

    cdef Plan plan
    cdef Job job
    cdef object arrays
    cdef object interruption

    def __init__(
        self,
        Plan plan not None,
        const uint8_t[:, ::1] llr_bytes not None,
        bint quantised,
        const float[:, ::1] weights not None,
        bint weighted,
        const uint8_t[:, ::1] syndrome,
        uint8_t[:, ::1] bits not None,
        int32_t[::1] iterations not None,
        uint8_t[::1] converged not None,
        float[:, ::1] soft,
        bint summing,
    ):
        cdef Py_ssize_t frames = bits.shape[0]
        cdef Py_ssize_t checks = plan.job.graph.checks, columns = plan.job.graph.columns
        if not (
            frames > 0
            and bits.shape[1] == columns
            and llr_bytes.shape[0] in (1, frames)
            and llr_bytes.shape[1] == columns * (plan.value_size if quantised else 4)
            and weights.shape[0] in (1, frames)
            and weights.shape[1] == checks
            and iterations.shape[0] == frames == converged.shape[0]
            and (syndrome is None or (syndrome.shape[0] == frames and syndrome.shape[1] == checks))
            and (not summing if soft is None else soft.shape[0] == frames)
            and (soft is None or soft.shape[1] == columns)
        ):
            raise ValueError("the arrays of a batch don't fit each other or the graph")
        self.plan = plan
        self.arrays = (llr_bytes.base, weights.base, bits.base, iterations.base, converged.base)
        self.job = plan.job
        self.job.frames = frames
        self.job.llr = <const char*>&llr_bytes[0, 0]
        self.job.llr_stride = llr_bytes.shape[1] if llr_bytes.shape[0] > 1 else 0
        self.job.quantised = quantised
        self.job.bits = &bits[0, 0]
        self.job.iterations = &iterations[0]
        self.job.converged = &converged[0]
        self.job.summing = summing
        if checks:
            self.job.weights = &weights[0, 0]
            self.job.weights_by_frame = weights.shape[0] > 1
            self.job.weighted = weighted
        if checks and syndrome is not None:
            self.arrays += (syndrome.base,)
            self.job.syndrome = &syndrome[0, 0]
        if soft is not None:
            self.arrays += (soft.base,)
            self.job.soft = &soft[0, 0]

    @property
    def workspace_size(self):
        return self.plan.loops.workspace_size(&self.job)

    @property
    def saw_nan(self):
        return self.job.saw_nan != 0

    def stop(self):
        self.job.stopped = 1

    def work(self, uint8_t[::1] workspace not None):
        cdef Pulse pulse = Pulse(handle_signals, <void*>self, 0)
        cdef Loops* loops = self.plan.loops
        if <size_t>workspace.shape[0] < loops.workspace_size(&self.job):
            raise ValueError("the workspace is too small")
        with nogil:
            loops.run(&self.job, <char*>&workspace[0], &pulse)
        if self.interruption is not None:
            raise self.interruption


cdef void handle_signals(void* owner) noexcept with gil:
    try:
        PyErr_CheckSignals()
    except BaseException as interruption:
        (<Batch>owner).interruption = interruption
        (<Batch>owner).job.stopped = 1


def add_noise(
    capsule,
    uint64_t[::1] state not None,
    const uint8_t[::1] bits not None,
    float mean,
    float deviation,
    float[::1] out not None,
):
    cdef Noise* noise = <Noise*>PyCapsule_GetPointer(capsule, "ldpckit.noise")
    cdef size_t rest = bits.shape[0] % NOISE_BLOCK, whole = bits.shape[0] - rest
    cdef uint8_t last_bits[NOISE_BLOCK]
    cdef float last_out[NOISE_BLOCK]
    if state.shape[0] != 4 * GENERATORS or out.shape[0] != bits.shape[0]:
        raise ValueError("the state or the output has the wrong length")
    with nogil:
        if whole:
            noise.add(&state[0], &bits[0], whole // NOISE_BLOCK, mean, deviation, &out[0])
        if rest:
            memset(last_bits, 0, NOISE_BLOCK)
            memcpy(last_bits, &bits[whole], rest)
            noise.add(&state[0], last_bits, 1, mean, deviation, last_out)
            memcpy(&out[whole], last_out, rest * sizeof(float))


def assign_levels(
    const int32_t[::1] start, const int32_t[::1] column, int32_t[::1] reached, int32_t[::1] level
):
    """Give each check the first level after those of the earlier checks that share its columns."""
    cdef Py_ssize_t check, edge
    cdef int32_t own
    with nogil:
        for check in range(level.shape[0]):
            own = 0
            for edge in range(start[check], start[check + 1]):
                own = max(own, reached[column[edge]])
            for edge in range(start[check], start[check + 1]):
                reached[column[edge]] = own + 1
            level[check] = own
