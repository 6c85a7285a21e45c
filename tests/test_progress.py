import io
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import ldpckit
from ldpckit import progress

CODE = ldpckit.load_code("bch:15:7")


def simulate():
    ldpckit.simulate(CODE, "bp", ldpckit.AWGN(1), max_frames=5, workers=1)


@pytest.fixture
def stderr(monkeypatch):
    """Gives what a call writes to standard error, if it is long from the start."""
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")  # As many a CI sets it, whose output is still a log.
    monkeypatch.delenv("LDPCKIT_PROGRESS", raising=False)

    def written_by(call, terminal=True):
        stream = io.StringIO()
        stream.isatty = lambda: terminal
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", stream)
            call()
            assert sys.stderr is stream
        return stream.getvalue()

    return written_by


@pytest.mark.parametrize(
    ("call", "task"),
    [
        (simulate, "Simulating"),
        (lambda: ldpckit.peg(24, 12, 3), "Placing edges"),
        (lambda: ldpckit.lift([[1, 2, 1], [2, 1, 1]], 5), "Choosing shifts"),
        (lambda: ldpckit.threshold((3, 6), "bec"), "threshold"),
        (lambda: ldpckit.minimum_distance(CODE), "light words"),
        (lambda: ldpckit.count_cycles(CODE), "ycles"),
    ],
)
def test_a_terminal_shows_progress_and_a_log_does_not(stderr, call, task):
    assert task in stderr(call)
    assert stderr(call, terminal=False) == ""


def test_it_can_be_turned_off(stderr, monkeypatch):
    monkeypatch.setenv("LDPCKIT_PROGRESS", "0")
    assert stderr(simulate) == ""


def test_short_calls_and_other_threads_show_nothing(stderr, monkeypatch):
    with ThreadPoolExecutor(1) as pool:
        assert stderr(lambda: pool.submit(simulate).result()) == ""
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 1e9)
    assert stderr(simulate) == ""


def test_the_cursor_comes_back_after_an_interruption(stderr):
    def interrupted():
        with pytest.raises(KeyboardInterrupt), progress.shown():  # noqa: PT012
            progress.report("Working", 1, None)
            raise KeyboardInterrupt

    assert "\x1b[?25h" in stderr(interrupted).partition("Working")[2]


def test_a_notebook_gets_one_line_that_is_cleared(stderr, monkeypatch):
    texts = []
    handle = SimpleNamespace(update=lambda data, raw: texts.append(data["text/plain"]))
    shell = SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    display = SimpleNamespace(display=lambda data, raw, display_id: handle)
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    CODE.encode([0] * CODE.k)
    assert stderr(simulate, terminal=False) == ""
    assert (texts[0][:14], texts[-1]) == ("Simulating: 0%", "")
