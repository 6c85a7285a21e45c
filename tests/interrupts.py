"""Ctrl-C, from within a test."""

import signal
import threading
from contextlib import contextmanager

import pytest


@contextmanager
def interrupted_after(seconds):
    """The block must end by the KeyboardInterrupt that it gets then."""
    if hasattr(signal, "setitimer"):  # which, unlike a thread, needs no GIL
        number = signal.SIGALRM
        timer = None
    else:
        number = signal.SIGINT
        timer = threading.Timer(seconds, signal.raise_signal, [number])
    previous = signal.signal(number, signal.default_int_handler)
    try:
        if timer:
            timer.start()
        else:
            signal.setitimer(signal.ITIMER_REAL, seconds)
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        if timer:
            timer.cancel()
        else:
            signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(number, previous)
