"""Which options of `ldpckit decode` go together."""

import os
from collections.abc import Sequence

from ldpckit.errors import LdpcError
from ldpckit.formats.frames import sigmf
from ldpckit.formats.frames.source import STANDARD_STREAM


def refuse(reason: str, **options: object) -> None:
    """Refuse the first of these options that was given."""
    for name, value in options.items():
        if value is not None:
            raise LdpcError(f"--{name.replace('_', '-')} {reason}.")


def check_streams(
    files: Sequence[str], syndrome: str | None, output: str, report: str | None, json: bool
) -> None:
    """Refuse two readers of standard input, or two writers of one place."""
    if files.count(STANDARD_STREAM) > 1:
        raise LdpcError("only one FILE can be standard input.")
    if STANDARD_STREAM in files and syndrome == STANDARD_STREAM:
        raise LdpcError("frames and syndromes can't both come from standard input.")
    if json and STANDARD_STREAM in (output, report):
        raise LdpcError("--json takes standard output, so the frames need --output FILE.")
    others = {
        os.path.realpath(path)
        for path in (*files, syndrome, output, *(it for path in files for it in sigmf.find(path)))
        if path not in (None, STANDARD_STREAM) and path
    }
    if report is not None and (report == output or os.path.realpath(report) in others):
        raise LdpcError("--report needs a file of its own.")


def soft_output_for(given: str | None, emits_llr: bool) -> bool | str:
    """The decoder's `soft_output`, which must agree with `--emit`."""
    if given is None:
        return emits_llr
    choices: dict[str, bool | str] = {"true": True, "false": False, "summed": "summed"}
    if (choice := choices.get(given.lower())) is None:
        raise LdpcError(f"--soft-output takes true, false or summed, not {given!r}.")
    if bool(choice) != emits_llr:
        advice = "leaves out what --emit llr writes" if emits_llr else "needs --emit llr"
        raise LdpcError(f"--soft-output {given} {advice}.")
    return choice
