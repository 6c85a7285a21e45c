"""Where tasks run on this machine: in the calling thread, or in threads of their own."""

import threading
import time
from queue import Empty, SimpleQueue
from typing import Generic, Protocol, TypeVar

from ldpckit import progress
from ldpckit.code.concatenated import AnyCode

_TASK_SECONDS = 0.15
_PATIENCE_SECONDS = 0.2

Item = TypeVar("Item")
TaskT = TypeVar("TaskT")
ResultT = TypeVar("ResultT")
_Task_contra = TypeVar("_Task_contra", contravariant=True)
_Result_co = TypeVar("_Result_co", covariant=True)


class Worker(Protocol[_Task_contra, _Result_co]):
    """Runs tasks, one at a time."""

    def run(self, task: _Task_contra) -> _Result_co: ...


class Job(Protocol[_Task_contra, _Result_co]):
    """What all the tasks of a run share. Each thread makes a worker of its own from it."""

    @property
    def code(self) -> AnyCode: ...
    def worker(self) -> Worker[_Task_contra, _Result_co]: ...


class Executor(Protocol[_Task_contra, ResultT]):
    """Runs a job's tasks."""

    task_seconds: float  # How long a task should take, to be worth sending.

    def has_room(self) -> bool:
        """Whether another task would be started soon."""

    def submit(self, task: _Task_contra) -> None:
        """Have `task` run."""

    def collect(self) -> list[ResultT]:
        """The tasks that have ended, if any, after a short wait."""

    def close(self) -> None:
        """Drop the tasks that are left."""


def drain(queue: SimpleQueue[Item]) -> list[Item]:
    """All that is in `queue`, waiting a moment if there is nothing."""
    try:
        items = [queue.get(timeout=_PATIENCE_SECONDS)]
    except Empty:
        return []
    return items + [queue.get() for _ in range(queue.qsize())]


class Inline(Generic[TaskT, ResultT]):
    """One worker, in the calling thread."""

    task_seconds = _TASK_SECONDS

    def __init__(self, job: Job[TaskT, ResultT]) -> None:
        self._worker = job.worker()
        self._tasks: list[TaskT] = []

    def has_room(self) -> bool:
        return not self._tasks

    def submit(self, task: TaskT) -> None:
        self._tasks.append(task)

    def collect(self) -> list[ResultT]:
        # How far one call of the decoder has come says nothing of the simulation.
        with progress.listening(lambda *_: None):
            return [self._worker.run(self._tasks.pop())]

    def close(self) -> None:
        self._tasks.clear()


class _Dropped(BaseException):
    """Ends a task that nobody waits for any more."""


class Threads(Generic[TaskT, ResultT]):
    """Workers in threads. The encoder, the noise and the kernels all release the GIL.

    Not a ThreadPoolExecutor, which holds up the program's exit until a slow decoder returns.
    """

    task_seconds = _TASK_SECONDS

    def __init__(self, job: Job[TaskT, ResultT], count: int) -> None:
        self._job = job
        self._count = count
        self._tasks: SimpleQueue[TaskT | None] = SimpleQueue()
        self._ended: SimpleQueue[ResultT | BaseException] = SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._under_way = 0
        self._closed = False

    def has_room(self) -> bool:
        # Some tasks wait in line, so that no thread idles while the results file is written.
        return self._under_way < self._count + max(1, self._count // 2)

    def submit(self, task: TaskT) -> None:
        self._under_way += 1
        self._tasks.put(task)
        if len(self._threads) < min(self._under_way, self._count):
            thread = threading.Thread(target=self._work, name="ldpckit-worker", daemon=True)
            thread.start()
            self._threads.append(thread)

    def collect(self) -> list[ResultT]:
        outcomes = []
        for item in drain(self._ended):
            if isinstance(item, BaseException):
                raise item
            outcomes.append(item)
        self._under_way -= len(outcomes)
        return outcomes

    def close(self) -> None:
        self._closed = True
        for _ in range(self._count):
            self._tasks.put(None)
        deadline = time.monotonic() + 2 * _PATIENCE_SECONDS
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))

    def _work(self) -> None:
        try:
            worker = self._job.worker()
            with progress.listening(self._stop_if_closed):
                while (task := self._tasks.get()) and not self._closed:
                    self._ended.put(worker.run(task))
        except BaseException as error:
            self._ended.put(error)

    def _stop_if_closed(self, *_: object) -> None:
        if self._closed:
            raise _Dropped
