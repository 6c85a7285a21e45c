"""A reweighting rule for ldpckit."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import ldpckit


def by_degree(code: ldpckit.Code, *, low: float = 0.8) -> NDArray[np.float64]:
    """Damp the checks of above-average degree: their weight is low, and the others' is 1."""
    degrees = code.check_degrees
    return np.where(degrees * len(degrees) > degrees.sum(), low, 1.0)


@ldpckit.hookimpl
def ldpckit_reweighting_rules() -> dict[str, Callable[..., object]]:
    return {"by-degree": by_degree}
