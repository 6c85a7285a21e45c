"""Writing a file so that it is either whole or untouched."""

import errno
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from ldpckit.errors import LdpcError

PATIENCE_SECONDS = 2.0  # for a program that only glances at a file, as a virus scanner does

Result = TypeVar("Result")


class FileInUse(LdpcError):
    """Windows, also under WSL or as a file server, won't replace a file that is open."""


@contextmanager
def replacing(path: str | os.PathLike[str], *, wait: bool = True) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block ends well.

    With `wait`, another program that has `path` open is given a moment to close it.
    """
    path = os.path.expanduser(path)
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A pipe or a device can't be replaced, and holds nothing to lose.
            with open(path, "wb") as stream:
                yield stream
        else:
            with _draft_of(path, wait) as draft:
                yield draft
    except OSError as error:
        raise write_failure(path, error) from error


def write_failure(name: str, error: OSError) -> Exception:
    """What to raise when `name` can't be written."""
    if is_closed_pipe(error):
        return BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE))
    return LdpcError(f"cannot write {name}: {error.strerror or error}.")


def is_closed_pipe(error: OSError) -> bool:
    """Whether a write failed because its reader has left. Windows calls that "invalid"."""
    invalid = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (invalid and sys.platform == "win32")


@contextmanager
def _draft_of(path: str, wait: bool) -> Iterator[BinaryIO]:
    target = Path(os.path.realpath(path))

    def once_free(step: Callable[[], None]) -> None:
        try:
            when_free(step, target, os.W_OK, wait=wait)
        except PermissionError as error:
            if not _is_in_use(error, target, os.W_OK):
                raise
            raise FileInUse(
                f"cannot write {path}: another program has it open. Close it there, or write to "
                "another file."
            ) from error

    if target.exists():
        # A rename would get round the file's write protection.
        once_free(lambda: os.close(os.open(target, os.O_WRONLY)))
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with open(draft, "x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        once_free(lambda: os.replace(draft, target))
    finally:
        with suppress(OSError):
            draft.unlink()


def when_free(
    step: Callable[[], Result], path: str | Path, access: int, *, wait: bool = True
) -> Result:
    """Take a step that needs `os.R_OK` or `os.W_OK`, waiting a moment while `path` is in use."""
    deadline = time.monotonic() + (PATIENCE_SECONDS if wait else 0)
    while True:
        try:
            return step()
        except PermissionError as error:
            if not _is_in_use(error, path, access) or time.monotonic() >= deadline:
                raise
        time.sleep(0.02)


def _is_in_use(error: PermissionError, path: str | Path, access: int) -> bool:
    """Windows has one error for this and for a lack of rights, so the rights tell them apart."""
    return error.errno == errno.EACCES and os.path.isfile(path) and os.access(path, access)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse now, rather than after long work, a path that plainly can't be written."""
    path = os.path.expanduser(path)
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        cause = "it is a folder"
    elif not os.path.exists(path) and not os.path.isdir(folder):
        cause = "its folder doesn't exist"
    elif not os.access(path if os.path.exists(path) else folder, os.W_OK):
        cause = "permission denied"
    else:
        return
    raise LdpcError(f"cannot write {path}: {cause}.")
