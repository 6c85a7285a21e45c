"""One object used by many threads at once. A free-threaded Python puts this to its real test."""

import subprocess
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from ldpckit import Decoder, load_code
from tests.frames import assert_same, noisy_frames

THREADS = 6
NAME = "ccsds:128:1/2"


@pytest.mark.parametrize(
    ("algo", "options"),
    [
        ("vfap", {}),
        ("bp", {"check_rule": "min-sum", "precision": "int8", "schedule": "layered"}),
        ("bp", {"osd": 1}),
        ("ensemble", {}),
    ],
)
def test_threads_share_a_decoder_from_its_first_call(algo, options):
    code = load_code(NAME)
    _, llr = noisy_frames(code, 2.5, 60)
    expected = Decoder(code, algo, threads=1, **options).decode(llr)
    shared, start = Decoder(code, algo, threads=1, **options), threading.Barrier(THREADS)

    def decode(first):
        start.wait()
        for frames in [slice(first, None), *range(first, len(llr))]:
            assert_same(shared.decode(llr[frames]), expected, frames)

    with ThreadPoolExecutor(THREADS) as pool:
        list(pool.map(decode, range(THREADS)))


IMPORT_ALL = """
import importlib, pathlib, sys, sysconfig, ldpckit
from ldpckit.kernels import isa
package = pathlib.Path(ldpckit.__file__).parent
for path in package.rglob("*" + sysconfig.get_config_var("EXT_SUFFIX")):
    *folders, file = path.relative_to(package.parent).parts
    if folders[-1] != "builds" or file.startswith(isa.available()):
        importlib.import_module(".".join([*folders, file.split(".")[0]]))
print(sys._is_gil_enabled())
"""


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python has a GIL")
def test_no_compiled_module_turns_the_gil_back_on():
    assert subprocess.check_output([sys.executable, "-c", IMPORT_ALL], text=True) == "False\n"
