"""Checks what is handed to `Decoder.decode`, and brings it to the form that the kernels take."""

import math
import warnings
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit.code import checking
from ldpckit.errors import LdpcError
from ldpckit.kernels._driver import clipped_share
from ldpckit.kernels.settings import FIXED_POINT, Settings

_FLOAT32 = np.dtype(np.float32)
_MOST_CLIPPED = 1 / 3
_LARGEST_INPUT = {np.dtype(name).itemsize: fixed.one - 1 for name, fixed in FIXED_POINT.items()}
# True while a plugin decodes. The frames that it passes on are LLRs, even if they look like bits.
inside_plugin = ContextVar("inside_plugin", default=False)


def as_llr(llr: ArrayLike, n: int, own_type: np.dtype[Any], name: str = "llr") -> NDArray[Any]:
    """C-contiguous, aligned frames of float32, or of `own_type` if they came in it."""
    try:
        array = np.asarray(llr)
    except (TypeError, ValueError) as error:
        raise LdpcError(
            f"{name} must be frames of n = {n} numbers each, all one length."
        ) from error
    if array.dtype.kind not in "fiub":
        hint = " Demodulate complex symbols first." if array.dtype.kind == "c" else ""
        raise LdpcError(f"{name} must hold real numbers, not values of type {array.dtype}.{hint}")
    if array.shape[-1:] != (n,):
        raise _wrong_length(array.shape, n)

    quantised = own_type.kind == "i" and array.dtype.name == own_type.name
    if not quantised and holds_only_bits(array) and not inside_plugin.get():
        raise LdpcError(
            "the input holds only 0 and 1: these are bits, not LLRs. A positive LLR means 0, so "
            "for bits that were flipped with probability p, pass "
            "np.where(bits, -1, 1) * np.log((1 - p) / p)."
        )
    if array.dtype.kind == "u":
        middle = 1 << (8 * array.itemsize - 1)
        warnings.warn(
            f"llr is of type {array.dtype}, and unsigned numbers aren't LLRs: none of them stands "
            f"for a 1. For soft bits with {middle} for an erased one and more for a 1, pass "
            f"({middle}.0 - llr) times the LLR of one unit.",
            stacklevel=4,
        )
    wanted = own_type if quantised else _FLOAT32
    if array.dtype == wanted and array.flags.c_contiguous and array.flags.aligned:
        return array
    # What float32 can't hold is as good as certain.
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        return np.array(array, wanted, order="C")


def in_llr_units(frames: NDArray[Any], step: float) -> NDArray[np.float32]:
    """Frames as LLRs, also if they came quantised."""
    return frames * np.float32(step) if frames.dtype.kind == "i" else frames


def _wrong_length(shape: tuple[int, ...], n: int) -> LdpcError:
    found = f"a frame of length {shape[-1]}" if shape else "a single number"
    hint = ""
    if len(shape) == 2 and shape[0] == n:
        hint = " Frames lie on the last axis: transpose the array."
    elif len(shape) == 1 and shape[0] and shape[0] % n == 0:
        hint = f" For {shape[0] // n} frames in a row, reshape to (-1, {n})."
    return LdpcError(f"llr has {found}, but the code's frame length is n = {n}.{hint}")


def holds_only_bits(array: NDArray[Any]) -> bool:
    """Whether it holds both 0 and 1, and nothing else."""
    if array.size == 0 or array.item(0) not in (0, 1):
        return False
    # Nearly all LLRs show themselves within the first frame.
    for part in (array[(0,) * (array.ndim - 1)], array):
        ones = part == 1
        if not (ones | (part == 0)).all():
            return False
    return bool(ones.any() and not ones.all())


def refuse_nan(llr: NDArray[Any], name: str = "llr") -> None:
    """Name the first NaN, if there is one."""
    if llr.dtype.kind == "f" and llr.size and np.isnan(llr.min()):
        *frame, position = (int(i) for i in np.unravel_index(np.isnan(llr).argmax(), llr.shape))
        where = tuple(frame) if len(frame) > 1 else sum(frame)
        raise LdpcError(
            f"{name} holds NaN in frame {where} at position {position}, counting from 0. "
            "An LLR of 0 stands for a bit about which nothing is known."
        )


def warn_if_clipped(quantised: NDArray[Any], converged: NDArray[np.bool_]) -> bool:
    """Warn if the first frame that failed is mostly clipped, and say whether it did."""
    largest = _LARGEST_INPUT[quantised.itemsize]
    share = clipped_share(quantised, converged, largest)
    if share > _MOST_CLIPPED:
        warnings.warn(
            f"{share:.0%} of a frame that failed is past ±{largest}, where {quantised.dtype} input "
            "is clipped. Such input is taken as quantised already, whatever `step` is. Divide it "
            "by what it has for an LLR of 1, and pass those floats: for 64 times the LLRs, "
            "llr / 64.",
            stacklevel=4,
        )
    return share > _MOST_CLIPPED


def as_syndrome(syndrome: ArrayLike, checks: int) -> NDArray[np.uint8]:
    """Frames of one bit for each check, as uint8."""
    bits = checking.frames("syndrome", syndrome, checks, "one for each row of H")
    checking.check_bits("syndrome", bits)
    return np.asarray(bits != 0).view(np.uint8)


def as_weights(
    given: object, checks: int, settings: Settings, what: str, *, by_frame: bool = False
) -> NDArray[np.float64]:
    """A new array with a weight for each check, and with leading axes if `by_frame`."""
    needed = f"{what} must be {checks} real numbers, one for each check"
    try:
        weights = np.asarray(given)
    except (TypeError, ValueError) as error:
        raise LdpcError(f"{needed}: {error}") from error
    if weights.dtype.kind not in "biuf":
        raise LdpcError(f"{needed}, not {given!r:.60}.")
    if weights.shape[-1 if by_frame else 0 :] != (checks,):
        hint = f" For each frame its own, give the shape (..., {checks})." if by_frame else ""
        raise LdpcError(f"{needed}, not of shape {weights.shape}.{hint}")
    weights = weights.astype(np.float64)
    if len(bad := np.flatnonzero(~np.isfinite(weights) | (weights < 0))):
        row, check = divmod(bad[0], checks)
        where = f"check {check} of row {row}" if weights.ndim > 1 else f"check {check}"
        found = "NaN" if np.isnan(weights.flat[bad[0]]) else weights.flat[bad[0]]
        raise LdpcError(f"{what} must be finite and not negative, but {where} has {found}.")
    try:
        settings.factors(weights)
    except LdpcError as error:
        raise LdpcError(f"{what} can't be used: {error}") from None
    return weights


class FrameRows(NamedTuple):
    """The arrays of a call as C-contiguous rows, and the leading axes that they share."""

    llr: NDArray[Any]  # one row may serve all the syndromes
    syndrome: NDArray[np.uint8] | None
    per_frame: NDArray[Any] | None  # one row may serve all the frames
    leading: tuple[int, ...]


def as_rows(
    llr: NDArray[Any],
    syndrome: NDArray[np.uint8] | None,
    per_frame: NDArray[Any] | None,
    name: str = "weights",
) -> FrameRows:
    """Broadcast the leading axes of the LLRs, the syndromes and one more array, called `name`."""
    if syndrome is None and per_frame is None:
        return FrameRows(llr.reshape(-1, llr.shape[-1]), None, None, llr.shape[:-1])
    leading = llr.shape[:-1]
    for what, array in (("a syndrome", syndrome), (name, per_frame)):
        if array is not None and array.ndim > 1 and array.shape[:-1] != leading:
            try:
                leading = np.broadcast_shapes(leading, array.shape[:-1])
            except ValueError:
                raise LdpcError(
                    f"llr of shape {(*leading, llr.shape[-1])} doesn't go with {what} of shape "
                    f"{array.shape}: give one row of each for each frame, or one for all."
                ) from None

    def rows(array: NDArray[Any], may_be_one: bool) -> NDArray[Any]:
        if array.shape[:-1] != leading and not (may_be_one and math.prod(array.shape[:-1]) == 1):
            array = np.broadcast_to(array, (*leading, array.shape[-1]))
        return np.ascontiguousarray(array).reshape(math.prod(array.shape[:-1]), array.shape[-1])

    return FrameRows(
        rows(llr, syndrome is not None),
        None if syndrome is None else rows(syndrome, False),
        None if per_frame is None else rows(per_frame, True),
        leading,
    )
