"""A detector error model as a parity-check matrix: a row for a detector, a column for a fault."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
import stim
from numpy.typing import NDArray

from ldpckit import Code, LdpcError

# The detectors and the observables that a fault flips.
Symptoms = tuple[frozenset[int], frozenset[int]]

# The rows that a `Code` may have, and what takes some gigabytes to unroll or to predict.
_MOST_DETECTORS, _MOST_UNROLLED, _MOST_OBSERVABLES = 2_000_000, 30_000_000, 100_000


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """Independent faults x, which show as the detection events Hx and flip `observables @ x`."""

    code: Code
    priors: NDArray[np.float64]  # the earlier name of `probabilities`, which pickles hold
    observables: "sp.csr_array[np.uint8]"

    @property
    def probabilities(self) -> NDArray[np.float64]:
        """The probability of each fault. A decoder takes `llr`, not these."""
        return self.priors

    @property
    def llr(self) -> NDArray[np.float64]:
        """The probabilities as `Decoder.decode` takes them."""
        with np.errstate(divide="ignore"):
            return np.log1p(-self.probabilities) - np.log(self.probabilities)


def from_error_model(model: stim.DetectorErrorModel) -> ErrorModel:
    """A model's `.code`, `.llr`, `.probabilities` and `.observables`, with a column for a fault.

    Faults with the same symptoms are merged, and those that never happen or flip nothing are left
    out. A `Code` can't be empty, so a model without faults gets one column of probability 0, and
    one without detectors a row of zeros.
    """
    if not isinstance(model, stim.DetectorErrorModel):
        hint = " Call its detector_error_model()." if isinstance(model, stim.Circuit) else ""
        raise LdpcError(f"a stim.DetectorErrorModel is needed, not a {type(model).__name__}.{hint}")
    check_size(model)
    merged: dict[Symptoms, float] = {}
    for symptoms, p in faults_of(model):
        so_far = merged.get(symptoms, 0.0)
        merged[symptoms] = so_far * (1 - p) + p * (1 - so_far)  # two of them cancel
    faults = {symptoms: p for symptoms, p in merged.items() if p and any(symptoms)}
    faults = faults or {(frozenset(), frozenset()): 0.0}
    detectors, observables = zip(*faults, strict=True)
    return ErrorModel(
        Code(incidence(detectors, max(model.num_detectors, 1))),
        np.array(list(faults.values())),
        incidence(observables, model.num_observables),
    )


def check_size(whole: stim.DetectorErrorModel | stim.Circuit) -> None:
    """Refuse what is too large, before any loop is unrolled."""
    unrolled, blocks = 0, [(whole, 1)]
    while blocks:
        block, times = blocks.pop()
        unrolled += times
        for line in block:
            if isinstance(line, stim.DemRepeatBlock | stim.CircuitRepeatBlock):
                blocks.append((line.body_copy(), times * line.repeat_count))
            else:
                # A shift counts as the detectors that it skips, or Stim's own count could wrap.
                targets = line.targets_copy()
                is_shift = getattr(line, "type", None) == "shift_detectors"
                unrolled += times * (1 + (targets[0] if is_shift else len(targets)))
    _limit("instructions and targets, with its loops unrolled", unrolled, _MOST_UNROLLED)
    _limit("detectors", whole.num_detectors, _MOST_DETECTORS)
    _limit("observables", whole.num_observables, _MOST_OBSERVABLES)


def _limit(what: str, count: int, most: int) -> None:
    if count > most:
        raise LdpcError(
            f"this is too large to decode: it has {count:,} {what}, and the limit is {most:,}. "
            "Use fewer rounds, and number the detectors and observables from 0 without gaps."
        )


def faults_of(model: stim.DetectorErrorModel) -> Iterator[tuple[Symptoms, float]]:
    """Each error with its probability. The parts between `^` happen together, so they add up."""
    for instruction in model.flattened():
        if instruction.type == "error":
            detectors: set[int] = set()
            observables: set[int] = set()
            for target in instruction.targets_copy():
                if target.is_relative_detector_id():
                    detectors ^= {target.val}
                elif target.is_logical_observable_id():
                    observables ^= {target.val}
            yield (frozenset(detectors), frozenset(observables)), instruction.args_copy()[0]


def incidence(columns: Iterable[frozenset[int]], height: int) -> "sp.csr_array[np.uint8]":
    """The matrix whose columns have their ones in these rows."""
    columns = list(columns)
    rows = np.array([row for column in columns for row in column], np.int64)
    starts = np.cumsum([0, *map(len, columns)])
    ones = np.ones(len(rows), np.uint8)
    return sp.csc_array((ones, rows, starts), shape=(height, len(columns))).tocsr()
