"""Running one piece of work on several threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from ldpckit.errors import whole_number


def thread_count(threads: object) -> int:
    """The option `threads` as a number: None is all cores."""
    return usable_cores() if threads is None else whole_number("threads", threads, 1)


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_together(work: Callable[[], None], threads: int, stop: Callable[[], None]) -> None:
    """Call `work` on this thread and `threads - 1` others. `stop` must make them all return."""
    if threads <= 1:
        work()
        return
    # A pool for each call costs little beside work worth sharing, and survives a fork.
    with ThreadPoolExecutor(threads - 1, "ldpckit") as pool:
        try:
            helpers = [pool.submit(work) for _ in range(threads - 1)]
            work()
            while wait(helpers, timeout=0.1).not_done:
                pass  # Ctrl-C can't interrupt a wait on Windows, only follow one.
        except BaseException:
            stop()
            raise
    for helper in helpers:
        helper.result()
