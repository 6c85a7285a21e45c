"""The choice among the builds of the kernels."""

import os
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Protocol, cast

from ldpckit.errors import LdpcError, unknown
from ldpckit.kernels import _cpu

WIDEST_FIRST = ("avx512", "avx2", "baseline")

# The bits that each build needs in `_cpu.feature_registers`, from Intel's manual, volume 2, CPUID.
# XCR0 says which registers the operating system saves: a processor's own word is not enough.
_AVX2 = (
    (12, 23, 27, 28),  # FMA, POPCNT, OSXSAVE, AVX
    (3, 5, 8),  # BMI1, AVX2, BMI2
    (1, 2),  # the XMM and YMM registers
)
_AVX512 = (
    _AVX2[0],
    (*_AVX2[1], 16, 17, 30, 31),  # F, DQ, BW, VL
    (*_AVX2[2], 5, 6, 7),  # the mask and ZMM registers
)
_NEEDED_BITS = {"avx512": _AVX512, "avx2": _AVX2, "baseline": ((), (), ())}


class Build(Protocol):
    """What each module in `builds` has."""

    LOOPS: object  # a capsule, through which a compiled driver calls it


def allowed_by(registers: tuple[int, int, int]) -> list[str]:
    """The instruction sets that a machine with these feature registers runs, the best first."""
    return [
        isa
        for isa in WIDEST_FIRST
        if all(
            register >> bit & 1
            for register, bits in zip(registers, _NEEDED_BITS[isa], strict=True)
            for bit in bits
        )
    ]


@cache
def available() -> tuple[str, ...]:
    """The instruction sets that were built and that this processor has, the best first."""
    runnable = allowed_by(_cpu.feature_registers())
    if built := tuple(isa for isa in runnable if find_spec(_module(isa, "noise"))):
        return built
    raise LdpcError("ldpckit's kernels were not built for this machine. Install it again.")


@cache
def in_use() -> str:
    """The best instruction set, or the one that LDPCKIT_ISA names."""
    wanted = os.environ.get("LDPCKIT_ISA", "").strip().lower() or available()[0]
    if wanted not in WIDEST_FIRST:
        raise unknown("LDPCKIT_ISA", wanted, WIDEST_FIRST)
    if wanted not in available():
        raise LdpcError(
            f"LDPCKIT_ISA asks for {wanted}, but this machine has only {', '.join(available())}."
        )
    return wanted


def load(isa: str, variant: str) -> object:
    """The capsule through which the driver calls one build."""
    return cast(Build, import_module(_module(isa, variant))).LOOPS


def _module(isa: str, variant: str) -> str:
    return f"ldpckit.kernels.builds.{isa}_{variant}"


def kernel_info() -> dict[str, Any]:
    """What the kernels run on.

    `"isa"` is the instruction set in use: `avx512`, `avx2` or `baseline`. `"available"` lists
    those that this machine has, and the environment variable `LDPCKIT_ISA` picks among them.

    >>> kernel_info()["available"][-1]
    'baseline'
    """
    return {"isa": in_use(), "available": list(available())}
