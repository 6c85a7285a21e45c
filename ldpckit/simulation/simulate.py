"""Error rates by Monte Carlo: the loop that hands out frames, takes in counts and saves them."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from typing import Any, cast

from ldpckit import progress
from ldpckit.code.code import Code
from ldpckit.code.concatenated import AnyCode, require_code
from ldpckit.decoding.config import DecoderConfig
from ldpckit.errors import LdpcError, whole_number
from ldpckit.link.channels import AWGN, Rayleigh
from ldpckit.link.modulation import warn_if_mismatched
from ldpckit.simulation.failures import Failures, FailuresFile, examine
from ldpckit.simulation.frames import block_size, channel_seed
from ldpckit.simulation.identity import require_lasting_names
from ldpckit.simulation.planner import Goal, Planner, RunningPoint
from ldpckit.simulation.request import (
    channel_list,
    distinct_channels,
    distinct_decoders,
    named_algos,
)
from ldpckit.simulation.results.csv_format import key_of
from ldpckit.simulation.results.file import FilePath, ResultsFile, continuing
from ldpckit.simulation.results.point import Point, counts_of, make_point, setup_of
from ldpckit.simulation.workers.choice import executor_for
from ldpckit.simulation.workers.worker import MOST_KEPT, SimulationJob

_SAVE_SECONDS = 2.0
_SHOW_SECONDS = 0.25
_KERNEL_LANES = 64


def simulate(
    code: AnyCode,
    algos: str | Iterable[str] | Mapping[str, str],
    channels: Any,
    *,
    min_errors: int = 100,
    max_frames: int = 10**7,
    seed: int = 0,
    out: FilePath | None = None,
    workers: int | None = None,
    client: Any = None,
    failures: FilePath | None = None,
    **options: Any,
) -> list[Point]:
    """Measure the error rates of each decoder in `algos` on each of `channels`.

    Random messages go through the encoder and the channel, and all decoders see the same frames.
    A point ends with the first block of frames that brings it to `min_errors` wrong frames, or at
    exactly `max_frames`. On one instruction set the counts depend on `seed`, and not on the
    workers or on interruptions.

    `out` is a results file, saved every few seconds; points that it holds already are continued.
    `workers` is the number of threads, by default one for each core. `client` is a Dask client,
    whose cluster then does the work. `failures` is an .npz for the first 100 wrong frames of each
    point. `options` go to every `Decoder`.

    A dict as `algos`, such as `{"Min-sum": "min-sum:offset=0.5"}`, names the curves.
    The points come decoder by decoder, each with the channels in the order given.

    >>> import ldpckit
    >>> code = ldpckit.load_code("peg500-regular")
    >>> [point] = simulate(code, ["bp"], [ldpckit.AWGN(ebn0_db=6)], max_frames=1000)
    >>> point.frames, point.frame_errors, round(point.fer_interval[1], 4)
    (1000, 0, 0.0037)
    """
    with progress.shown():
        simulation = Simulation(
            code, algos, channels, options, min_errors=min_errors, max_frames=max_frames, seed=seed
        )
        return simulation.run(out=out, workers=workers, client=client, failures=failures)


class Simulation:
    """A checked request for some points, and how far each has come."""

    def __init__(
        self,
        code: AnyCode,
        algos: str | Iterable[str] | Mapping[str, str],
        channels: Any,
        options: Mapping[str, Any],
        *,
        min_errors: float,
        max_frames: float,
        seed: int,
        code_name: str | None = None,
    ) -> None:
        if not isinstance(code, AnyCode):
            raise LdpcError(f"code must be a Code, as load_code gives, not {code!r}.")
        self._goal = Goal(
            whole_number("min_errors", min_errors, 1),
            whole_number("max_frames", max_frames, 1, 10**18),
            block_size(code.n),
        )
        seed = whole_number("seed", seed, 0, 2**128 - 1)
        named, wanted = named_algos(algos), channel_list(channels)
        self._chosen_names = {name for name, algo in named if name != algo}
        self._threads = options.get("threads")
        self._identities, config_places = distinct_decoders(code, [a for _, a in named], options)
        configs = [identity.config for identity in self._identities]
        for modulation in {it.modulation for it in wanted if isinstance(it, AWGN | Rayleigh)}:
            warn_if_mismatched(code, modulation)

        channels, channel_places = distinct_channels(wanted)
        self._job = SimulationJob(
            code, configs, channels, [channel_seed(seed, c) for c in channels]
        )
        self._setups = [
            [identity.setup(code, channel, seed, code_name) for identity in self._identities]
            for channel in channels
        ]
        self._tracks = [
            [RunningPoint(_fewest_frames(code, config)) for config in configs] for _ in channels
        ]
        self.failures: list[Failures] = []  # Those kept by the last run.
        self._asked = [
            (name, channel, row, column)
            for (name, _), column in zip(named, config_places, strict=True)
            for channel, row in zip(wanted, channel_places, strict=True)
        ]

    def points(self) -> list[Point]:
        """The points as they stand."""
        return [
            make_point(name, channel, self._setups[row][column], track.counts, track.seconds)
            for name, channel, row, column in self._asked
            for track in [self._tracks[row][column]]
        ]

    def share_done(self, point: Point) -> float:
        """How far `point` has come toward the goal, from 0 to 1."""
        return self._goal.share_done(counts_of(point))

    def run(
        self,
        *,
        out: FilePath | None = None,
        workers: int | None = None,
        client: Any = None,
        failures: FilePath | None = None,
        watch: Callable[[list[Point]], None] | None = None,
    ) -> list[Point]:
        """Bring every point to the goal, showing them to `watch` a few times a second."""
        with ExitStack() as stack:
            file = None
            kept = None if failures is None else self._failures_file(failures)
            if out is not None:
                require_lasting_names(self._job.channels)
                file = stack.enter_context(continuing(out))
                self._resume_from(file)
            if kept:
                self._resume_failures(kept)
                stack.push(lambda kind, *_: self._save_failures(kept, kind))
            if file:
                # Also after Ctrl-C or an error, once the workers have been stopped.
                stack.callback(lambda: file.save(self.points()))
            executor = executor_for(self._job, workers, client, self._threads)
            stack.enter_context(closing(executor))
            planner = Planner(self._tracks, self._goal)
            shown, saved = -math.inf, time.monotonic() - _SAVE_SECONDS / 2
            while not planner.finished:
                while executor.has_room() and (task := planner.next_task(executor.task_seconds)):
                    executor.submit(task)
                if time.monotonic() - shown > _SHOW_SECONDS:
                    (watch or self._report)(self.points())
                    shown = time.monotonic()
                if file and time.monotonic() - saved > _SAVE_SECONDS:
                    file.save(self.points())
                    saved = time.monotonic()
                for outcome in executor.collect():
                    planner.take(outcome)
        (watch or self._report)(self.points())
        return self.points()

    def _report(self, points: list[Point]) -> None:
        progress.report("Simulating", sum(map(self.share_done, points)), len(points))

    def _resume_from(self, file: ResultsFile) -> None:
        for (row, column), point in self._distinct_points().items():
            file.take_over(self._released_digests(column, point), point)
            if earlier := file.find(key_of(point)):
                if point.algo in self._chosen_names:
                    file.name_curve(point)
                self._tracks[row][column].resume(counts_of(earlier), earlier.seconds)

    def _released_digests(self, column: int, point: Point) -> list[str]:
        identity = self._identities[column]
        return identity.released_digests(self._job.code, point.channel, setup_of(point).seed)

    def _failures_file(self, path: FilePath) -> FailuresFile:
        require_code(self._job.code, "keeping failed frames")
        return FailuresFile(path)

    def _distinct_points(self) -> dict[tuple[int, int], Point]:
        places = [(row, column) for _, _, row, column in self._asked]
        return dict(zip(places, self.points(), strict=True))

    def _resume_failures(self, file: FailuresFile) -> None:
        missed = False
        for (row, column), point in self._distinct_points().items():
            numbers = file.numbers_of(point, self._released_digests(column, point))
            self._tracks[row][column].wrong_frames = numbers[:MOST_KEPT]
            missed |= point.frame_errors > 0 and not numbers
        if missed:
            warnings.warn(
                "the results file has counted wrong frames that weren't kept, so only later ones "
                "will be. To keep the first ones, write the results to a new file.",
                stacklevel=4,
            )

    def _save_failures(self, file: FailuresFile, ended_by: type[BaseException] | None) -> None:
        # After an error, the decoder that would examine them is the likeliest culprit.
        if ended_by in (None, KeyboardInterrupt):
            job, code = self._job, cast(Code, self._job.code)
            self.failures = [
                examine(code, job.configs[column], point, job.seeds[row], numbers)
                for (row, column), point in self._distinct_points().items()
                if (numbers := self._tracks[row][column].wrong_frames)
            ]
            file.save(self.failures, code.n)


def _fewest_frames(code: AnyCode, config: DecoderConfig) -> int:
    # A plugin's own decoder may take seconds for one frame.
    if config.weights is None:
        return 1
    return _KERNEL_LANES if isinstance(code, Code) else -(-_KERNEL_LANES // len(code.blocks))
