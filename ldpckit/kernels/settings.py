"""How messages are passed: the options that reach the loops, checked."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit.errors import LdpcError, real_number, true_or_false, unknown, whole_number
from ldpckit.kernels.correction import Correction, correction_for


class FixedPoint(NamedTuple):
    default_step: float
    one: int  # the integer that stands for a factor of 1, and the first size no message reaches


FIXED_POINT = {"int16": FixedPoint(1 / 64, 8192), "int8": FixedPoint(1 / 4, 64)}
_CHOICES = {
    "schedule": ("flooding", "layered", "block-layered"),
    "check_rule": ("sum-product", "min-sum"),
    "precision": ("float32", *FIXED_POINT),
}
# Beyond this a weighted message could overflow float32.
LARGEST_WEIGHT = 1e9


@dataclass(frozen=True)
class Settings:
    """The options of `Decoder` that the loops need. `Decoder` documents them."""

    max_iter: int = 60
    early_stop: bool = True
    schedule: str = "flooding"
    check_rule: str = "sum-product"
    scale: float = 1.0
    offset: float = 0.0
    precision: str = "float32"
    step: float | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if not isinstance(getattr(self, name), str) or getattr(self, name) not in choices:
                raise unknown(name, getattr(self, name), choices)
        fixed = FIXED_POINT.get(self.precision)
        self._set("max_iter", whole_number("max_iter", self.max_iter, 0, 2**31 - 1))
        self._set("early_stop", true_or_false("early_stop", self.early_stop))
        self._set("scale", real_number("scale", self.scale, 0, 1 if fixed else 4))
        self._set("offset", real_number("offset", self.offset, 0, 1e6))
        if self.check_rule != "min-sum":
            for name in ("scale", "offset"):
                if getattr(self, name) != getattr(Settings, name):
                    raise LdpcError(
                        f"{name}={getattr(self, name)} is for min-sum only: "
                        "set check_rule to min-sum too."
                    )
        if fixed:
            step = fixed.default_step if self.step is None else self.step
            self._set("step", real_number("step", step, 1e-9, 1e9))
        elif self.step is not None:
            raise LdpcError("step is for fixed point only: set precision to int16 or int8 too.")

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the beliefs and messages."""
        return np.dtype(self.precision)

    @property
    def layered(self) -> bool:
        """Whether a visit brings the beliefs up to date at once."""
        return self.schedule != "flooding"

    @property
    def variant(self) -> str:
        """The name of the build that has this check rule and arithmetic."""
        return f"{self.check_rule.replace('-', '_')}_{self.precision}"

    @property
    def correction(self) -> Correction | None:
        """The table of ⊞, in fixed point."""
        return None if self.step is None else correction_for(self.precision, self.step)

    @property
    def offset_in_units(self) -> float:
        """The offset as the loops subtract it."""
        if self.step is None:
            return self.offset
        return min(round(self.offset / self.step), FIXED_POINT[self.precision].one)

    def factors(self, factors: ArrayLike) -> NDArray[np.float32]:
        """Weights or a scale as the loops multiply by them: whole numbers, in fixed point."""
        values = np.asarray(factors, np.float64)
        largest = LARGEST_WEIGHT
        if fixed := FIXED_POINT.get(self.precision):
            largest = 4 - 1 / fixed.one
        if values.size and values.max() > largest:
            raise LdpcError(
                f"a weight of {values.max():g} is too large for {self.precision}, "
                f"which takes up to {largest:g}."
            )
        return np.asarray(np.rint(values * fixed.one) if fixed else values, np.float32)


SETTING_NAMES = tuple(field.name for field in fields(Settings))
