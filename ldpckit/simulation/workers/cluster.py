"""Running tasks on a Dask cluster."""

import pickle
import threading
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any, Generic, NamedTuple

import ldpckit
from ldpckit.errors import LdpcError
from ldpckit.simulation.workers.executors import Job, ResultT, TaskT, Worker, drain

_CONNECT_SECONDS = 4
_POLL_SECONDS = 2.0
_NO_WORKER_SECONDS = 10.0
_SHORTEST_TASK_SECONDS = 0.5
_TASKS_A_SECOND = 100  # Well within what a scheduler can handle.
_MOST_RESUBMISSIONS = 3
_SAME_SETUP = "Install the same ldpckit, plugins and modules for the scheduler and every worker."


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the scheduler at `address`, or None without one."""
    if address is None:
        yield None
        return
    if not address.strip():
        raise LdpcError("the scheduler's address is empty. Give one such as tcp://HOST:8786.")
    try:
        from distributed import Client
    except ImportError as error:
        raise LdpcError(
            'a cluster needs Dask. Install it with: pip install "ldpckit[cluster]" '
            '(in a checkout: pip install ".[cluster]").'
        ) from error
    connect: Any = Client
    try:
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise LdpcError(
            f"cannot reach a Dask scheduler at {address!r}: {error}. Check that `dask scheduler` "
            "is running, and give the address that it printed, such as tcp://HOST:8786."
        ) from error
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=0.5)


class _PickledJob:
    """A job in transit. It is opened inside a task, so that a failure can be put in plain words."""

    def __init__(self, version: str, pickled_job: bytes) -> None:
        self._contents = version, pickled_job
        self._job: Job[Any, Any] | None = None
        self._lock = threading.Lock()
        self._of_thread = threading.local()

    def __reduce__(self) -> tuple[Any, ...]:
        return _PickledJob, self._contents

    def worker(self) -> Worker[Any, Any]:
        """The calling thread's own worker."""
        if not hasattr(self._of_thread, "worker"):
            with self._lock:
                self._job = self._job or self._open()
                self._of_thread.worker = self._job.worker()
        worker: Worker[Any, Any] = self._of_thread.worker
        return worker

    def _open(self) -> Job[Any, Any]:
        version, pickled_job = self._contents
        if version != ldpckit.__version__:
            raise LdpcError(
                f"a worker has ldpckit {ldpckit.__version__}, and this is {version}. {_SAME_SETUP}"
            )
        try:
            job: Job[Any, Any] = pickle.loads(pickled_job)
        except Exception as error:
            raise LdpcError(
                f"a worker cannot load the decoder or the channel ({type(error).__name__}: "
                f"{error}). {_SAME_SETUP}"
            ) from error
        return job


def _pack(job: object) -> bytes:
    # Dask's own pickler, which can send what was defined in a script or a notebook.
    from distributed.protocol.pickle import cloudpickle  # type: ignore[attr-defined]

    try:
        return bytes(cloudpickle.dumps(job))
    except Exception as error:
        raise LdpcError(
            f"a decoder or a channel cannot be sent to the cluster ({error}). Have it open files "
            "and make locks when it is called, or put it in a module that the workers can import."
        ) from error


def _run_task(job: _PickledJob, task: object) -> object:
    return job.worker().run(task)


def _adaptive_target_seconds() -> float:
    import dask.config
    from dask.utils import parse_timedelta

    return float(parse_timedelta(dask.config.get("distributed.adaptive.target-duration")))


class _Sent(NamedTuple):
    task: Any
    address: str
    deaths: int  # How often Dask has given up on it.


class Cluster(Generic[TaskT, ResultT]):
    """Workers behind a Dask client. They may come and go: Dask runs a lost task again."""

    def __init__(self, job: Job[TaskT, ResultT], client: Any) -> None:
        if not (hasattr(client, "submit") and hasattr(client, "nthreads")):
            raise LdpcError(f"client must be a dask.distributed.Client, not {client!r}.")
        self._client = client
        self._under_way: dict[Any, _Sent] = {}
        self._load: Counter[str] = Counter()
        self._ended: SimpleQueue[Any] = SimpleQueue()
        self._lost: list[_Sent] = []
        self._began = self._last_had_workers = time.monotonic()
        self.task_seconds = _SHORTEST_TASK_SECONDS
        self._most_backlog = 2 * _adaptive_target_seconds()
        self._pickled_job = _pack(job)
        with _explaining_failure():
            self._poll_workers()
            self._send_job()

    def has_room(self) -> bool:
        # An adaptive cluster grows only while each thread has more than its target of work in
        # line. A short run needs no more workers, so the line lengthens as the run goes on.
        backlog = min(2 * (time.monotonic() - self._began), self._most_backlog)
        tasks_a_thread = max(2, int(backlog / self.task_seconds))
        return len(self._under_way) < tasks_a_thread * sum(self._threads.values())

    def submit(self, task: TaskT, deaths: int = 0) -> None:
        # Left to itself, Dask would heap the tasks on the workers that have the job already.
        address = min(self._threads, key=lambda name: self._load[name] / self._threads[name])
        with _explaining_failure():
            future = self._client.submit(
                _run_task,
                self._job_future,
                task,
                pure=False,
                workers=[address],
                allow_other_workers=True,
            )
        self._under_way[future] = _Sent(task, address, deaths)
        self._load[address] += 1
        future.add_done_callback(self._ended.put)

    def collect(self) -> list[ResultT]:
        sent = {future: self._under_way.pop(future) for future in drain(self._ended)}
        self._load.subtract(it.address for it in sent.values())
        with _explaining_failure():
            outcomes = self._gather(sent)
            if self._lost or time.monotonic() > self._next_poll:
                self._poll_workers()
            if self._lost and self._job_future.status == "error":
                self._send_job()
        while self._lost and self._threads:
            task, _, deaths = self._lost.pop(0)
            self.submit(task, deaths + 1)
        return outcomes

    def _gather(self, sent: dict[Any, _Sent]) -> list[ResultT]:
        from distributed import KilledWorker

        with suppress(KilledWorker):
            return list(self._client.gather(list(sent))) if sent else []
        # Dask gives up on a task that was on several workers as they died, even if only in line.
        outcomes = []
        for future, it in sent.items():
            try:
                outcomes.append(future.result())
            except KilledWorker as error:
                if it.deaths == _MOST_RESUBMISSIONS:
                    raise LdpcError(
                        "the same frames keep killing the Dask workers that decode them. Look in "
                        "the workers' logs for a crash or a lack of memory."
                    ) from error
                self._lost.append(it)
        return outcomes

    def _send_job(self) -> None:
        # A task's result rather than scattered data, which is lost with its workers. Dask
        # copies it to each worker once, and warns, needlessly, if it is large.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._job_future = self._client.submit(
                _PickledJob, ldpckit.__version__, self._pickled_job, pure=False
            )

    def close(self) -> None:
        # Releasing doesn't wait for an answer, so it can't hang on a scheduler that has gone.
        for future in [*self._under_way, self._job_future]:
            future.release()

    def _poll_workers(self) -> None:
        if self._client.status != "running":
            raise ConnectionError(f"the client is {self._client.status}")
        self._threads: dict[str, int] = self._client.nthreads()
        threads, now = sum(self._threads.values()), time.monotonic()
        self.task_seconds = max(_SHORTEST_TASK_SECONDS, threads / _TASKS_A_SECOND)
        self._next_poll = now + (_POLL_SECONDS if threads else 0)
        if threads:
            self._last_had_workers = now
        elif now - self._last_had_workers > _NO_WORKER_SECONDS:
            self._last_had_workers = float("inf")
            warnings.warn("the Dask cluster has no workers. Waiting for one.", stacklevel=1)


@contextmanager
def _explaining_failure() -> Iterator[None]:
    try:
        yield
    except LdpcError:
        raise
    except Exception as error:
        # A scheduler that can't unpickle a task raises its own error, from pickle's.
        lacks_a_name = isinstance(error.__cause__, ImportError | AttributeError)
        advice = (
            _SAME_SETUP
            if isinstance(error, ImportError) or lacks_a_name
            else "Check the logs of the scheduler and the workers, and run again to continue."
        )
        raise LdpcError(
            f"the Dask cluster failed ({type(error).__name__}: {error}). {advice}"
        ) from error
