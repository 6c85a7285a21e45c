"""The executor that `workers` and `client` ask for."""

from typing import Any

import numpy as np

from ldpckit.errors import LdpcError, whole_number
from ldpckit.kernels.threads import usable_cores
from ldpckit.simulation.workers.executors import Executor, Inline, Job, ResultT, TaskT, Threads


def executor_for(
    job: Job[TaskT, ResultT], workers: int | None, client: Any, threads: int | None
) -> Executor[TaskT, ResultT]:
    """`threads` is the decoders' option of that name, which stands in for `workers`."""
    if client is not None:
        if workers is not None:
            raise LdpcError("a cluster uses all of its own workers. Leave out `workers`.")
        from ldpckit.simulation.workers.cluster import Cluster

        return Cluster(job, client)
    workers = threads if workers is None else workers
    count = usable_cores() if workers is None else whole_number("workers", workers, 1, 4096)
    # The encoder is built here, where it can show its progress and be interrupted.
    job.code.encode(np.zeros(job.code.k, dtype=np.uint8))
    return Inline(job) if count == 1 else Threads(job, count)
