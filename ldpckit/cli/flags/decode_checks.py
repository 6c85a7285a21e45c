"""Which options of `ldpckit decode` go together."""

import math
import os
from collections.abc import Sequence

from ldpckit.code.concatenated import AnyCode
from ldpckit.errors import LdpcError, real_number
from ldpckit.formats.frames import sigmf
from ldpckit.formats.frames.source import STANDARD_STREAM
from ldpckit.link.modulation import Modulation
from ldpckit.recordings.reception import sigma_at


def refuse(reason: str, **options: object) -> None:
    """Refuse the first of these options that was given."""
    for name, value in options.items():
        if value is not None:
            raise LdpcError(f"--{name.replace('_', '-')} {reason}.")


def within(flag: str, value: float | None, low: float, high: float) -> float | None:
    """A flag's value, if it was given and is in range."""
    return None if value is None else real_number(flag, value, low, high)


def noise_deviation(
    code: AnyCode,
    modulation: Modulation | None,
    sigma: float | None,
    ebn0: float | None,
    esn0: float | None,
) -> float | None:
    """What --sigma, --ebn0 or --esn0 makes the noise on each part of a symbol."""
    if esn0 is not None:
        return sigma_at(real_number("--esn0", esn0, -100, 100))
    if ebn0 is None:
        return within("--sigma", sigma, 1e-9, 1e9)
    if code.rate <= 0:
        raise LdpcError("Eb/N0 means nothing for a code without message bits. Use --sigma.")
    bits = code.rate * (1 if modulation is None else modulation.bits_per_symbol)
    return sigma_at(real_number("--ebn0", ebn0, -100, 100)) / math.sqrt(bits)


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
