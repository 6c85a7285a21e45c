"""What a worker does, be it a thread here or a process on a cluster: frames in, counts out."""

import time
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.code.concatenated import AnyCode
from ldpckit.decoding.config import DecoderConfig
from ldpckit.decoding.decoder import Decoder, decoder_from
from ldpckit.simulation.counting import ErrorCounter
from ldpckit.simulation.frames import SimulatedFrames, block_size, make_blocks
from ldpckit.simulation.results.point import Counts

# The kernel's lanes drain at the end of each call, so a call holds many frames.
_BLOCKS_A_CALL = 16
_MOST_BITS_A_CALL = 2**23
_FRAME_ERRORS = Counts._fields.index("frame_errors")

MOST_KEPT = 100  # Of the wrong frames of a point.


class SimulationJob(NamedTuple):
    """What stays the same through a simulation. Each worker is sent it once."""

    code: AnyCode
    configs: list[DecoderConfig]
    channels: list[Any]
    seeds: list[str]  # One for each channel.

    def worker(self) -> "SimulationWorker":
        return SimulationWorker(self)


class Task(NamedTuple):
    """Frames of one channel, from number `start` up to each decoder's own stop."""

    channel: int
    start: int
    stops: dict[int, int]  # By the decoder's place in the job.


class Tally(NamedTuple):
    """One decoder's share of a task: a row of `Counts` for each block or part of a block."""

    counts: NDArray[np.int64]
    seconds: float
    wrong_frames: list[int]  # The numbers of the first few.


class TaskResult(NamedTuple):
    """A finished task."""

    task: Task
    tallies: dict[int, Tally]
    seconds: float


class SimulationWorker:
    """Runs tasks, one at a time, on decoders and buffers of its own."""

    def __init__(self, job: SimulationJob) -> None:
        self._job = job
        self._block = block_size(job.code.n)
        self._counter = ErrorCounter(job.code)
        self._decoders: dict[int, Decoder] = {}
        affordable = _MOST_BITS_A_CALL // (self._block * job.code.n)
        self._blocks_a_call = min(max(affordable, 1), _BLOCKS_A_CALL)
        self._room = np.empty((self._blocks_a_call * self._block, job.code.n), dtype=np.float32)

    def run(self, task: Task) -> TaskResult:
        """Make the task's frames once, and pass them through each of its decoders."""
        began = time.perf_counter()
        counts: dict[int, list[NDArray[np.int64]]] = {index: [] for index in task.stops}
        wrong: dict[int, list[int]] = {index: [] for index in task.stops}
        seconds = dict.fromkeys(task.stops, 0.0)
        start, end = task.start, max(task.stops.values())
        while start < end:
            stop = min(end, (start // self._block + self._blocks_a_call) * self._block)
            made = self._make_frames(task.channel, start, stop)
            for index, own_stop in task.stops.items():
                if own_stop > start:
                    frames = made.rows(0, own_stop - start)
                    decoder = self._decoder(index)
                    before = time.perf_counter()
                    result = decoder.decode(frames.llr)
                    seconds[index] += time.perf_counter() - before
                    by_frame = self._counter.count(frames, result)
                    counts[index].append(self._by_block(by_frame, start))
                    failed = np.flatnonzero(by_frame[:, _FRAME_ERRORS])
                    wrong[index] += (start + failed[: MOST_KEPT - len(wrong[index])]).tolist()
            start = stop
        tallies = {i: Tally(np.concatenate(counts[i]), seconds[i], wrong[i]) for i in counts}
        return TaskResult(task, tallies, time.perf_counter() - began)

    def _decoder(self, index: int) -> Decoder:
        if index not in self._decoders:
            self._decoders[index] = decoder_from(self._job.code, self._job.configs[index])
        return self._decoders[index]

    def _make_frames(self, channel: int, start: int, stop: int) -> SimulatedFrames:
        job, size = self._job, self._block
        first, skipped = divmod(start, size)
        numbers = range(first, -(-stop // size))
        frames = make_blocks(
            job.code, job.channels[channel], job.seeds[channel], numbers, self._room
        )
        return frames.rows(skipped, skipped + stop - start)

    def _by_block(self, by_frame: NDArray[np.int64], start: int) -> NDArray[np.int64]:
        firsts = np.arange(-(start % self._block), len(by_frame), self._block).clip(0)
        return np.add.reduceat(by_frame, firsts, axis=0)
