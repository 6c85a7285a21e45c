"""Checks arrays, and runs the link's loops on them without the GIL."""

import numpy as np

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy, memset

from ldpckit.kernels.link.link cimport GENERATORS, NOISE_BLOCK, Demapping, Link


cdef Link* loops_of(capsule) except NULL:
    return <Link*>PyCapsule_GetPointer(capsule, "ldpckit.link")


def add_noise(
    capsule,
    uint64_t[::1] state not None,
    const uint8_t[::1] bits not None,
    float mean,
    float deviation,
    float[::1] out not None,
):
    cdef Link* loops = loops_of(capsule)
    cdef size_t rest = bits.shape[0] % NOISE_BLOCK, whole = bits.shape[0] - rest
    cdef uint8_t last_bits[NOISE_BLOCK]
    cdef float last_out[NOISE_BLOCK]
    if state.shape[0] != 4 * GENERATORS or out.shape[0] != bits.shape[0]:
        raise ValueError("the state or the output has the wrong length")
    with nogil:
        if whole:
            loops.add_noise(&state[0], &bits[0], whole // NOISE_BLOCK, mean, deviation, &out[0])
        if rest:
            memset(last_bits, 0, NOISE_BLOCK)
            memcpy(last_bits, &bits[whole], rest)
            loops.add_noise(&state[0], last_bits, 1, mean, deviation, last_out)
            memcpy(&out[whole], last_out, rest * sizeof(float))


def map_bits(
    const uint8_t[:, ::1] bits not None,
    const uint64_t[::1] points not None,
    uint64_t[::1] symbols not None,
):
    """A row of `bits` picks one of `points`. Both they and `symbols` are views of complex64."""
    cdef Py_ssize_t symbol, bit, each = bits.shape[1]
    cdef size_t label, last = points.shape[0] - 1
    if each >= 32 or points.shape[0] != 1 << each or symbols.shape[0] != bits.shape[0]:
        raise ValueError("the bits, points and symbols don't fit each other")
    with nogil:
        for symbol in range(symbols.shape[0]):
            label = 0
            for bit in range(each):
                label = 2 * label + bits[symbol, bit]
            symbols[symbol] = points[label & last]


def demap(
    capsule,
    const float[:, ::1] points not None,
    const uint8_t[::1] opposite,
    reach,
    bint exact,
    const float[:, ::1] symbols not None,
    const float[::1] precision not None,
    float[:, ::1] llr not None,
):
    """A row of `points` is a point's two parts, or one level of both axes."""
    cdef Link* loops = loops_of(capsule)
    cdef Demapping job
    cdef Py_ssize_t count = symbols.shape[0], bits = llr.shape[1]
    job.by_axis = points.shape[1] == 1
    if not (
        0 < bits < 32
        and (bits % 2 == 0 if job.by_axis else points.shape[1] == 2)
        and points.shape[0] == 1 << (bits // 2 if job.by_axis else bits)
        and (opposite is None or opposite.shape[0] == points.shape[0])
        and symbols.shape[1] == 2
        and precision.shape[0] in (1, count)
        and llr.shape[0] == count
    ):
        raise ValueError("the points, symbols and LLRs don't fit each other")
    if count == 0:
        return
    job.bits = bits
    job.points = &points[0, 0]
    job.opposite = NULL
    if opposite is not None:
        job.opposite = &opposite[0]
    job.reach[0], job.reach[1] = reach
    job.exact = exact
    job.count = count
    job.symbols = &symbols[0, 0]
    job.precision = &precision[0]
    job.precision_by_symbol = precision.shape[0] > 1
    job.llr = &llr[0, 0]
    cdef uint8_t[::1] workspace = np.empty(loops.workspace_size(&job), np.uint8)
    with nogil:
        loops.demap(&job, <char*>&workspace[0])
