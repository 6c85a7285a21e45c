"""`error_floor`: checks the request, hands out surveys and repeats, and saves what they find."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from typing import Any

from ldpckit import progress
from ldpckit.code.code import Code
from ldpckit.code.concatenated import require_code
from ldpckit.errors import LdpcError, real_number, whole_number
from ldpckit.floors.estimate import BOUNDED, ESTIMATED, Estimate, combine
from ldpckit.floors.file import FloorFile, Repeats, continuing
from ldpckit.floors.noise import level_of_crossover
from ldpckit.floors.survey import LOWEST_RATE, Survey
from ldpckit.floors.tasks import (
    METHOD_VERSION,
    REPEATS_A_SURVEY,
    FloorCurve,
    FloorJob,
    FloorTask,
    work_for,
)
from ldpckit.link.channel_names import channel_name
from ldpckit.link.channels import AWGN, BPSK, BSC
from ldpckit.simulation.request import channel_list, distinct_decoders, named_algos
from ldpckit.simulation.results.csv_format import digest
from ldpckit.simulation.results.file import FilePath
from ldpckit.simulation.results.point import rate_text
from ldpckit.simulation.workers.choice import executor_for

_WIDE_INTERVAL = 5  # Its upper end over its lower one.


def error_floor(
    code: Code,
    algos: str | Iterable[str],
    channels: Any,
    *,
    effort: float = 1,
    seed: int = 0,
    out: FilePath | None = None,
    workers: int | None = None,
    client: Any = None,
    **options: Any,
) -> list[Estimate]:
    """Estimate the frame error rates that `simulate` would count, if it had the time.

    `channels` are `AWGN` with BPSK, or `BSC`. Rates down to about 2e-4 are counted, and lower ones
    found by splitting and importance sampling, which treat the decoder as a black box. Both err
    low if they miss a way of failing, so hold the highest rates against counted ones.

    One pass serves all the levels of a decoder, and decodes about 250,000 frames for each factor
    of ten in the rate. `effort` scales that. On one instruction set the estimates depend on `seed`
    and on the levels asked for, and not on the workers or on interruptions.

    `out` is a JSON file, saved after each repeat. A run that was stopped goes on from it, and so
    does one with a higher `effort`, from 1 up. The other arguments, and the order of the
    estimates, are those of `simulate`.

    >>> import ldpckit
    >>> repetition = ldpckit.Code([[1, 1, 0], [0, 1, 1]])
    >>> [estimate] = error_floor(repetition, "bp", ldpckit.BSC(1e-5), effort=0.1)
    >>> estimate.fer_interval[0] < 3e-10 < estimate.fer_interval[1], estimate.sets[0].columns
    (True, (0, 1, 2))
    """
    with progress.shown():
        run = FloorRun(code, algos, channels, options, effort=effort, seed=seed)
        return run.run(out=out, workers=workers, client=client)


class FloorRun:
    """A checked request for some estimates, and the repeats that are done."""

    def __init__(
        self,
        code: Code,
        algos: str | Iterable[str],
        channels: Any,
        options: Mapping[str, Any],
        *,
        effort: float,
        seed: int,
        code_name: str | None = None,
    ) -> None:
        require_code(code, "an estimate of the error floor")
        sizes, self._repeats = work_for(real_number("effort", effort, 0.01, 1e4), code.n)
        seed = whole_number("seed", seed, 0, 2**128 - 1)
        named, wanted = named_algos(algos), channel_list(channels)
        self._threads = options.get("threads")
        decoders, numbers = distinct_decoders(code, [algo for _, algo in named], options)
        places = [(type(channel) is BSC, _level(channel, code.rate)) for channel in wanted]
        kinds = {
            is_bsc: tuple(sorted({level for kind, level in places if kind == is_bsc}))
            for is_bsc, _ in places
        }
        curves = [FloorCurve(it.config, *kind) for it in decoders for kind in kinds.items()]
        self._job = FloorJob(code, curves, sizes, seed)
        self._done: list[Repeats] = [{} for _ in curves]
        self._setups = [
            it.setup(code, wanted[0], seed, code_name) for it in decoders for _ in kinds
        ]
        self._keys = [
            digest("f", [setup.digest, it.is_bsc, [f"{x:.12g}" for x in it.levels], *method])
            for method in [(METHOD_VERSION, *sizes)]
            for setup, it in zip(self._setups, curves, strict=True)
        ]
        self._asked = [
            (name, channel, number * len(kinds) + [*kinds].index(kind), kinds[kind].index(level))
            for (name, _), number in zip(named, numbers, strict=True)
            for channel, (kind, level) in zip(wanted, places, strict=True)
        ]

    def estimates(self) -> list[Estimate]:
        """The estimates as they stand, of the curves that have two repeats."""
        return list(self._combined(range(len(self._done)), self._repeats))

    def run(
        self, *, out: FilePath | None = None, workers: int | None = None, client: Any = None
    ) -> list[Estimate]:
        """Do the repeats that are missing."""
        with ExitStack() as stack:
            file = None if out is None else stack.enter_context(continuing(out))
            if file:
                self._resume_from(file)
            executor = executor_for(self._job, workers, client, self._threads)
            stack.enter_context(closing(executor))
            queue = _Queue(self._done, self._repeats)
            while queue.left:
                progress.report("Estimating", queue.total - queue.left, queue.total)
                while executor.has_room() and (task := queue.next_task()):
                    executor.submit(task)
                for curve, number, survey, readings in executor.collect():
                    queue.take(curve, number, survey)
                    if survey is None:
                        self._done[curve][number] = readings
                        if file:
                            estimates = list(self._combined([curve], math.inf))
                            file.save(self._keys[curve], estimates, self._done[curve])
        estimates = self.estimates()
        _warn_of_doubts(estimates)
        return estimates

    def _resume_from(self, file: FloorFile) -> None:
        columns = self._job.code.H.shape[1]
        self._done = [
            file.repeats_of(key, len(curve.levels), columns)
            for key, curve in zip(self._keys, self._job.curves, strict=True)
        ]

    def _combined(self, curves: Iterable[int], repeats: float) -> Iterator[Estimate]:
        chosen = set(curves)
        for name, channel, curve, place in self._asked:
            done = self._done[curve] if curve in chosen else {}
            readings = [done[number][place] for number in sorted(done) if number < repeats]
            if len(readings) > 1:
                yield combine(self._job.code, name, channel, self._setups[curve], readings)


class _Queue:
    """The tasks that are left. Repeats go first, so that few surveys are held at a time."""

    def __init__(self, done: list[Repeats], repeats: int) -> None:
        self._waiting: dict[tuple[int, int], list[int]] = {}
        for number in range(repeats):
            for curve in (curve for curve, it in enumerate(done) if number not in it):
                first = number - number % REPEATS_A_SURVEY
                self._waiting.setdefault((curve, first), []).append(number)
        self._surveys = iter(list(self._waiting))
        self._ready: list[FloorTask] = []
        self.left = sum(1 + len(numbers) for numbers in self._waiting.values())
        self.total = len(done) * (repeats + math.ceil(repeats / REPEATS_A_SURVEY))

    def next_task(self) -> FloorTask | None:
        if self._ready:
            return self._ready.pop(0)
        return next((FloorTask(*it) for it in self._surveys), None)

    def take(self, curve: int, number: int, survey: Survey | None) -> None:
        self.left -= 1
        if survey is not None:
            self._ready += [
                FloorTask(curve, it, survey) for it in self._waiting.pop((curve, number))
            ]


def _level(channel: Any, rate: float) -> float:
    # Not a subclass, which may send in a way of its own.
    if type(channel) is BSC:
        return level_of_crossover(channel.p)
    if type(channel) is AWGN and channel.modulation == BPSK:
        return math.sqrt(2 * channel._esn0(rate))
    raise LdpcError(
        f"error floors are estimated on AWGN with BPSK and on the BSC, not on {channel!r:.80}. "
        "Count its errors with simulate."
    )


def _warn_of_doubts(estimates: list[Estimate]) -> None:
    """One warning of each kind for a decoder, at the first channel that needs it."""
    doubts: dict[tuple[str, str], str] = {}
    for it in estimates:
        (low, high), where = it.fer_interval, f"{it.algo} on {channel_name(it.channel)}"
        if it._method == BOUNDED:
            doubts.setdefault(
                (it.algo, BOUNDED),
                f"{where} has only a bound, {rate_text(high)}: on the way there its rate fell "
                f"below {rate_text(LOWEST_RATE)}, or the noise that made it fail no longer did.",
            )
        elif it._method == ESTIMATED and high > _WIDE_INTERVAL * low:
            doubts.setdefault(
                (it.algo, ESTIMATED),
                f"the repeats or the two methods disagree for {where}, so the interval is wide "
                "and the rate is likelier too low than too high. Raise the effort, say fourfold.",
            )
    for doubt in doubts.values():
        warnings.warn(doubt, stacklevel=4)
