"""What the commands show: reports, notes and progress. Users' text is never read as markup."""

import json
import math
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import Progress, TaskID, TextColumn

from ldpckit import progress

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)

_QUIET_SECONDS = 0.5
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def plain(text: object) -> str:
    """`text` with its control characters spelled out, so that none reaches the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def note(text: object, style: str | None = None) -> None:
    """Print a line to standard error."""
    err.print(plain(text), style=style, soft_wrap=True)


def print_json(report: object) -> None:
    """Print strict JSON to standard output. What isn't finite becomes null."""
    sys.stdout.write(json.dumps(_jsonable(report), indent=2) + "\n")


def _jsonable(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def progress_bars() -> Iterator[None]:
    """On a terminal, show a bar for whatever reports progress and isn't over at once."""
    if not err.is_terminal:
        yield
        return
    bars = Progress(
        TextColumn("{task.description}", markup=False),
        *Progress.get_default_columns()[1:],
        console=err,
        transient=True,
        redirect_stdout=False,
    )
    tasks: dict[str, TaskID] = {}
    start = time.monotonic()

    def show(task: str, done: float, total: float | None) -> None:
        if time.monotonic() - start < _QUIET_SECONDS:
            return
        if task not in tasks:
            bars.start()
            tasks[task] = bars.add_task(plain(task), total=total)
        bars.update(tasks[task], completed=done, total=total)

    try:
        with progress.listening(show):
            yield
    finally:
        if tasks:
            bars.stop()
