import os
import subprocess
import sys
from pathlib import Path

import pytest

from ldpckit import kernel_info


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


@pytest.mark.skipif(not Path("/proc/cpuinfo").exists(), reason="needs Linux's list of CPU flags")
def test_the_best_that_the_processor_has_is_the_default():
    flags = set(Path("/proc/cpuinfo").read_text().split())
    best = "avx512" if "avx512bw" in flags else "avx2" if "avx2" in flags else "baseline"
    assert asked_for("").stdout.strip() == best
