"""Lets long work say how far it is, and shows that to a person, if one is watching."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from importlib import import_module
from typing import Any

Listener = Callable[[str, float, float | None], None]

_QUIET_SECONDS = 0.5  # Work that is over by then shows nothing.
_NOTEBOOK_SECONDS = 0.25  # Jupyter drops output that comes too fast.

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


def report(task: str, done: float, total: float | None) -> None:
    """Say that `task` has done `done` of `total`, which is None while unknown."""
    if listener := _listener.get():
        listener(task, done, total)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Pass this thread's reports to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def is_wanted() -> bool:
    """Whether LDPCKIT_PROGRESS leaves the display on."""
    return os.environ.get("LDPCKIT_PROGRESS", "").strip().lower() not in ("0", "false", "no", "off")


@contextmanager
def shown(console: Any = None) -> Iterator[None]:
    """Show the reports of a block, or of a function that it decorates, and then clear them away.

    They go to a notebook, or to standard error if that is a terminal, or to this Rich console.
    """
    if _listener.get() or not is_wanted() or not _is_main_thread_and_process():
        yield
        return
    in_notebook = console is None and _is_notebook()
    if not (in_notebook or (_is_terminal() if console is None else console.is_terminal)):
        yield
        return
    start, display = time.monotonic(), None

    def show(task: str, done: float, total: float | None) -> None:
        nonlocal display
        if time.monotonic() - start >= _QUIET_SECONDS:
            display = display or stack.enter_context(_line() if in_notebook else _bars(console))
            display(task, done, total)

    with ExitStack() as stack, listening(show):
        yield


def _is_main_thread_and_process() -> bool:
    # The workers of a pool would all draw on one line.
    pools = sys.modules.get("multiprocessing")
    is_child = pools is not None and pools.parent_process() is not None
    return threading.current_thread() is threading.main_thread() and not is_child


def _is_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # It may be None, or closed.
        return False


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _bars(console: Any) -> Iterator[Listener]:
    from rich.console import Console
    from rich.progress import Progress, TaskID, TextColumn

    tasks: dict[str, TaskID] = {}

    def show(task: str, done: float, total: float | None) -> None:
        if task not in tasks:
            tasks[task] = bars.add_task(task, total=total, completed=int(done))
        bars.update(tasks[task], completed=done, total=total)

    columns = TextColumn("{task.description}", markup=False), *Progress.get_default_columns()[1:]
    console = console or Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bars:
        yield show


@contextmanager
def _line() -> Iterator[Listener]:
    # In a notebook Rich's bars need ipywidgets, and this needs nothing.
    handle = import_module("IPython.display").display({"text/plain": ""}, raw=True, display_id=True)
    start, shown_at = time.monotonic() - _QUIET_SECONDS, -_NOTEBOOK_SECONDS

    def show(task: str, done: float, total: float | None) -> None:
        nonlocal shown_at
        if (seconds := time.monotonic() - start) - shown_at >= _NOTEBOOK_SECONDS:
            shown_at, far = seconds, f"{min(done / total, 1):.0%}" if total else f"{done:,.0f}"
            handle.update({"text/plain": f"{task}: {far} after {seconds:.0f} s"}, raw=True)

    try:
        yield show
    finally:
        handle.update({"text/plain": ""}, raw=True)
