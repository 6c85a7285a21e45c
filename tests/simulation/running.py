"""Starting `ldpckit simulate` as a process, and waiting on its results file."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import ldpckit

_PATIENCE_SECONDS = 120

if sys.platform == "win32":
    # Ctrl-C goes to all programs on a console, so this one gets its own.
    _HEARING_CTRL_C = {"creationflags": subprocess.CREATE_NO_WINDOW}
else:
    # A test run in the background would pass on its own deafness to Ctrl-C.
    _HEARING_CTRL_C = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}

_CTRL_C_ON_A_CONSOLE = """
import ctypes, sys
windows = ctypes.windll.kernel32
windows.FreeConsole()
assert windows.AttachConsole(int(sys.argv[1]))
windows.SetConsoleCtrlHandler(None, True)
assert windows.GenerateConsoleCtrlEvent(0, 0)
"""


@contextmanager
def started(*arguments, folder=None, **settings):
    """The running program. `folder` is put on its module path."""
    places = [folder, Path(ldpckit.__file__).parent.parent, os.environ.get("PYTHONPATH")]
    process = subprocess.Popen(
        [sys.executable, "-m", "ldpckit", *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(str(place) for place in places if place)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **_HEARING_CTRL_C | settings,
    )
    try:
        yield process
    finally:
        process.kill()
        process.communicate()


def press_ctrl_c(process):
    if sys.platform == "win32":
        subprocess.run([sys.executable, "-c", _CTRL_C_ON_A_CONSOLE, str(process.pid)], check=True)
    else:
        process.send_signal(signal.SIGINT)


def wait_until(condition, process=None):
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not condition():
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def install_plugin(folder, name, source):
    """Lay out a module in `folder` as pip would, with its entry point."""
    (folder / f"{name}.py").write_text(source)
    record = folder / f"{name}-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(f"[ldpckit]\n{name} = {name}\n")


# Keeps the channel's decision, and takes its time if the environment says so.
SLUGGISH_PLUGIN = """
import os, pathlib, time
import numpy as np
import ldpckit

class Sluggish:
    def __init__(self, code):
        self.pause = float(os.environ.get("SECONDS_A_FRAME", 0))

    def decode(self, llr):
        pathlib.Path(__file__).with_name("decoding").touch()
        time.sleep(self.pause * len(llr))
        rows = len(llr)
        return ldpckit.DecodeResult(
            bits=(llr < 0).astype(np.uint8),
            iterations=np.zeros(rows, int),
            converged=np.zeros(rows, bool),
        )

@ldpckit.hookimpl
def ldpckit_decoders():
    return {"sluggish": Sluggish}
"""
