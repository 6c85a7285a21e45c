"""A code's weights, or its `Reweighting`, to a weights file and back."""

import os
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ldpckit.code.code import Code
from ldpckit.code.concatenated import require_code
from ldpckit.decoding.inputs import as_weights
from ldpckit.decoding.reweighting import (
    Reweighting,
    is_one_row_of_weights,
    minimal_tables,
    require_fit,
)
from ldpckit.errors import LdpcError
from ldpckit.formats.atomic import replacing
from ldpckit.formats.binary import read_up_to, reading
from ldpckit.formats.weights import (
    MOST_BYTES,
    ReweightingArrays,
    StoredWeights,
    WeightArray,
    dump_weights,
    parse_weights,
)
from ldpckit.kernels.settings import Settings


class OtherOptionsWarning(UserWarning):
    """Weights run under other options than they were fitted to."""


def write_weights(
    path: str | os.PathLike[str],
    weights: ArrayLike | Reweighting,
    code: Code,
    *,
    fitted_to: Mapping[str, Any] | None = None,
) -> None:
    """Save what `Decoder(code, weights=...)` takes, for the decoder `tuned:file=PATH`.

    `fitted_to` is a note on where the weights came from, in any values that JSON has.
    """
    _require_path(path)
    require_code(code, "write_weights")
    if not isinstance(fitted_to, Mapping | None):
        raise LdpcError(f"fitted_to must be a dict, not {fitted_to!r:.60}.")
    checks = code.H.shape[0]
    if not isinstance(weights, Reweighting):
        weights = Reweighting(as_weights(weights, checks, Settings(), "weights"))
    require_fit(weights, code, "weights")
    rho, alpha, delta = minimal_tables(weights)
    plain: WeightArray | ReweightingArrays = ReweightingArrays(rho, alpha, delta[:, 0])
    if is_one_row_of_weights(weights):
        plain = np.broadcast_to(rho[0], checks)
    data = dump_weights(StoredWeights(plain, code.fingerprint, dict(fitted_to or {})))
    with replacing(path) as file:
        file.write(data)


def read_weights(
    path: str | os.PathLike[str], code: Code | None = None
) -> StoredWeights[WeightArray | Reweighting]:
    """A weights file's `weights`, `fingerprint` and `fitted_to`.

    `weights` is a `Reweighting` where a weight for each check doesn't say it all. Either kind goes
    into `Decoder(code, weights=...)`, and so does the whole, for a warning if the decoder's options
    aren't those of `fitted_to`. With `code`, a file that is for another one is refused.
    """
    _require_path(path)
    with reading(path), open(os.path.expanduser(path), "rb") as file:
        plain, fingerprint, note = parse_weights(read_up_to(file, MOST_BYTES + 1))
        weights = Reweighting(*plain) if isinstance(plain, ReweightingArrays) else plain
    stored = StoredWeights(weights, fingerprint, note)
    if code is not None:
        require_code(code, "read_weights")
        require_same_code(stored, code, os.fspath(path))
    return stored


def require_same_code(stored: StoredWeights[Any], code: Code, what: str) -> None:
    """Refuse weights that were fitted to another code."""
    if stored.fingerprint != code.fingerprint:
        name = stored.fitted_to.get("code")
        raise LdpcError(
            f"{what} was fitted to another code{f' ({name})' if name else ''}: its "
            f"fingerprint starts {stored.fingerprint[:12]}, and this code's "
            f"{code.fingerprint[:12]}. Pick that code, or run `ldpckit tune` on this one."
        )


def warn_of_other_options(fitted_to: Mapping[str, Any], options: Mapping[str, Any]) -> None:
    """Warn where a decoder's resolved `options` aren't those that the weights were fitted to."""
    unset = {"osd": None, "damping": 0}
    now = unset | dict(options)
    tuned = fitted_to.get("options")
    noted = tuned if isinstance(tuned, Mapping) else fitted_to
    then = {name: noted[name] for name in now if noted.get(name) is not None}
    if noted is tuned:  # `tune` lists only the options that it was given.
        with suppress(LdpcError):
            settings = Settings(**{name: then[name] for name in then.keys() - unset})
            then = unset | then | asdict(settings)
    if differing := [name for name in now if name in then and then[name] != now[name]]:
        fitted, used = (
            ", ".join(f"{name}={values[name]}".removesuffix(".0") for name in differing)
            for values in (then, now)
        )
        warnings.warn(
            f"these weights were tuned for {fitted}, but run with {used}, so they may do worse "
            "than plain BP. Give the decoder those options, or tune again for these.",
            OtherOptionsWarning,
            stacklevel=5,
        )


def _require_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise LdpcError(f"the first argument is the weights file's path, not {path!r:.60}.")
