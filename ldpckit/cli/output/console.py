"""What the commands show: reports, notes and progress. Users' text is never read as markup."""

import codecs
import io
import json
import math
import sys
from contextlib import AbstractContextManager
from typing import Any

from rich.console import Console

from ldpckit import progress
from ldpckit.formats.text.printable import printable

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)

_STAND_INS = {
    "–": "-",
    "…": "...",
    "÷": "/",
    "×": "x",
    "±": "+/-",
    "ρ": "rho",
    "≤": "<=",
    "≥": ">=",
}


def allow_any_encoding() -> None:
    """Have what an output's encoding lacks be replaced, so that printing can't fail."""

    def stand_in(error: Any) -> tuple[str, int]:
        character = error.object[error.start]
        return _STAND_INS.get(character) or ascii(character)[1:-1], error.start + 1

    codecs.register_error("ldpckit", stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ldpckit")


def plain(text: object) -> str:
    """`text` with its control characters spelled out, so that none reaches the terminal."""
    return printable(text, keep="\t\n")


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


def progress_bars() -> AbstractContextManager[None]:
    """On a terminal, show a bar for whatever reports progress and isn't over at once."""
    return progress.shown(err)
