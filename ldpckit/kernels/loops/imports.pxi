# What every part of the message-passing loops may use.

from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

from ldpckit.kernels.job cimport (
    LOOK_AHEAD, PLACE_UNIT, Graph, Job, Loops, Program, SignalPoll, Step, Steps, Table, Tables
)
from ldpckit.kernels.loops.arithmetic cimport *
