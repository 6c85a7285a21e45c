"""Which frames to decode next, and where each point ends.

Timing decides only how the frames are cut into tasks. Counts are taken in the order of the frames
and held against the goal at the ends of blocks, so they don't depend on the cuts.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ldpckit.simulation.results.point import Counts
from ldpckit.simulation.workers.worker import MOST_KEPT, Tally, Task, TaskResult

_GROWTH = 8  # The most by which a task outgrows the one whose time it was judged by.


class Goal(NamedTuple):
    """When a point has seen enough."""

    min_errors: int
    max_frames: int
    block: int

    def reached(self, counts: Counts) -> bool:
        """Whether a point ends with these counts."""
        at_block_end = counts.frames % self.block == 0
        enough_errors = counts.frame_errors >= self.min_errors
        return counts.frames >= self.max_frames or (at_block_end and enough_errors)

    def share_done(self, counts: Counts) -> float:
        """How far a point has come, from 0 to 1."""
        if self.reached(counts):
            return 1.0
        share = max(counts.frames / self.max_frames, counts.frame_errors / self.min_errors)
        return min(share, 0.99)

    def likely_end(self, counts: Counts) -> int:
        """A cautious guess at the frames that a point will need. Work past it may be wasted."""
        missing = max(self.min_errors - counts.frame_errors, 0)
        frames = counts.frames + 1 + missing * counts.frames // (counts.frame_errors + 1)
        return min(-(-frames // self.block) * self.block, self.max_frames)


class RunningPoint:
    """A point in the making."""

    def __init__(self, fewest_frames: int) -> None:
        self.counts = Counts()
        self.seconds = 0.0
        self.fewest_frames = fewest_frames  # Fewer in a task would take just as long.
        self.wrong_frames: list[int] = []  # The numbers of the first ones counted.
        self.handed_out = 0
        self.seconds_a_frame = 0.0
        self.largest_task = fewest_frames
        self._early: dict[int, Tally] = {}

    def resume(self, counts: Counts, seconds: float) -> None:
        """Go on from where an earlier run stopped."""
        self.counts, self.seconds, self.handed_out = counts, seconds, counts.frames

    def take(self, start: int, tally: Tally, goal: Goal) -> None:
        """Add the counts of the frames from `start`, once all frames before them are in."""
        self._early[start] = tally
        while not goal.reached(self.counts) and self.counts.frames in self._early:
            tally = self._early.pop(self.counts.frames)
            totals = np.cumsum(tally.counts, axis=0) + self.counts
            steps = (Counts(*row) for row in totals.tolist())
            counts = next(filter(goal.reached, steps), Counts(*totals[-1].tolist()))
            used = (counts.frames - self.counts.frames) / int(tally.counts[:, 0].sum())
            self.counts, self.seconds = counts, self.seconds + used * tally.seconds
            counted = [number for number in tally.wrong_frames if number < counts.frames]
            self.wrong_frames += counted[: MOST_KEPT - len(self.wrong_frames)]


class Planner:
    """Hands out tasks to the channels in turn, so that a whole curve takes shape at once."""

    def __init__(self, tracks: Sequence[Sequence[RunningPoint]], goal: Goal) -> None:
        self._tracks = tracks  # By channel, then by decoder.
        self._goal = goal
        self._turns = deque(filter(self._is_open, range(len(tracks))))

    @property
    def finished(self) -> bool:
        """Whether every point has reached the goal."""
        return not self._turns

    def next_task(self, seconds: float) -> Task | None:
        """A task of about `seconds`, or None if more counts must come in first."""
        for _ in range(len(self._turns)):
            channel = self._turns[0]
            self._turns.rotate(-1)
            if task := self._task_for(channel, seconds):
                return task
        return None

    def take(self, outcome: TaskResult) -> None:
        """Add a finished task's counts, and learn from its time."""
        channel, start, stops = outcome.task
        overhead = outcome.seconds - sum(tally.seconds for tally in outcome.tallies.values())
        # A whole block is made however few of its frames are wanted.
        made = max(max(stops.values()) - start, self._goal.block)
        for decoder, tally in outcome.tallies.items():
            track, frames = self._tracks[channel][decoder], stops[decoder] - start
            track.take(start, tally, self._goal)
            track.seconds_a_frame = tally.seconds / frames + overhead / made / len(stops)
            track.largest_task = max(track.largest_task, _GROWTH * frames)
        if channel in self._turns and not self._is_open(channel):
            self._turns.remove(channel)

    def _is_open(self, channel: int) -> bool:
        return not all(self._goal.reached(track.counts) for track in self._tracks[channel])

    def _task_for(self, channel: int, seconds: float) -> Task | None:
        goal, tracks = self._goal, self._tracks[channel]
        ends = {
            decoder: end
            for decoder, track in enumerate(tracks)
            if not goal.reached(track.counts)
            and (end := goal.likely_end(track.counts)) > track.handed_out
        }
        if not ends:
            return None
        # The decoders that are furthest behind go first, and only as far as the next ones, so
        # that from there on one making of a block serves them all.
        start, *ahead = sorted({tracks[decoder].handed_out for decoder in ends})
        group = {d: tracks[d] for d in ends if tracks[d].handed_out == start}
        affordable = int(seconds / (sum(t.seconds_a_frame for t in group.values()) or 1e-9))
        size = min(affordable, *(track.largest_task for track in group.values()))
        stop = start + max(size, min(track.fewest_frames for track in group.values()))
        if size >= goal.block:
            stop -= stop % goal.block
        for decoder, track in group.items():
            track.handed_out = min(stop, ends[decoder], *ahead)
        return Task(channel, start, {decoder: t.handed_out for decoder, t in group.items()})
