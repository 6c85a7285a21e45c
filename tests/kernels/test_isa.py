import os
import subprocess
import sys

import pytest

from ldpckit import kernel_info
from ldpckit.kernels import isa


def asked_for(name):
    program = "import ldpckit; print(ldpckit.kernel_info()['isa'])"
    environment = os.environ | {"LDPCKIT_ISA": name}
    return subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, text=True
    )


@pytest.mark.parametrize("name", kernel_info()["available"])
def test_the_environment_picks_an_instruction_set(name):
    assert asked_for(name).stdout.strip() == name


def test_a_misspelt_instruction_set_is_refused():
    assert "Did you mean 'avx2'" in asked_for("avx-2").stderr


def test_the_best_that_the_processor_has_is_the_default():
    # NumPy asks the processor with code of its own, on every system.
    has = pytest.importorskip("numpy._core._multiarray_umath").__cpu_features__
    best = "avx2" if has["AVX2"] and has["FMA3"] else "baseline"
    if has["AVX512_SKX"] and sys.platform != "darwin":
        best = "avx512"
    assert asked_for("").stdout.strip() == best


@pytest.mark.parametrize(
    ("registers", "best"),
    [
        pytest.param((0, 0, 0), "baseline", id="not x86"),
        pytest.param((0x1FBAE3FF, 0, 0x7), "baseline", id="AVX alone"),
        pytest.param((0x7FFAFBFF, 0x000027AB, 0x7), "avx2", id="AVX2"),
        pytest.param((0x7FFAEBFF, 0x000027AB, 0x7), "baseline", id="FMA hidden"),
        pytest.param((0x7FFAFBFF, 0x000027AB, 0x3), "baseline", id="YMM not saved"),
        pytest.param((0x7FFEFBFF, 0xD39FFFFB, 0xE7), "avx512", id="AVX-512"),
        pytest.param((0x7FFEFBFF, 0xD39FFFFB, 0x7), "avx2", id="ZMM not saved"),
        pytest.param((0x7FF8F3BF, 0x1C0D23AB, 0xE7), "avx2", id="AVX-512 F without BW"),
    ],
)
def test_a_build_needs_both_the_processor_and_the_system(registers, best):
    assert isa.allowed_by(registers) == list(isa.WIDEST_FIRST[isa.WIDEST_FIRST.index(best) :])
