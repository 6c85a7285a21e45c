"""Windows won't replace a file that is open. Elsewhere these tests imitate that refusal."""

import errno
import os
import sys
import threading
from contextlib import contextmanager

import numpy as np
import pytest

from ldpckit import AWGN, LdpcError, load_code, read_results, simulate
from ldpckit.formats import atomic
from ldpckit.formats.frames.reading import open_frames
from ldpckit.formats.frames.source import FrameFile
from tests.frames import noisy_frames

NAME = "ccsds:128:1/2"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(atomic, "PATIENCE_SECONDS", 0.05)


@contextmanager
def held(name):
    replace = os.replace

    def refusing(source, target):
        if os.path.basename(target) == name:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    with open(name, "rb"), pytest.MonkeyPatch.context() as patch:
        if sys.platform != "win32":
            patch.setattr(os, "replace", refusing)
        yield


def run(frames, out="run.csv", ebn0_db=2, **options):
    code, channel = load_code(NAME), AWGN(ebn0_db)
    return simulate(code, "bp", channel, max_frames=frames, out=out, workers=1, **options)


def arrays_of(name):
    with np.load(name) as file:
        return dict(file)


def test_a_held_results_file_ends_no_run_and_loses_nothing():
    first = run(20)
    with held("run.csv"), pytest.warns(UserWarning, match=r"results are in run\.csv\.pending"):
        second = run(50)
    assert second == run(50, out=None)
    assert (read_results("run.csv"), read_results("run.csv.pending")) == (first, second)
    other = run(10, ebn0_db=3)
    assert read_results("run.csv") == second + other
    assert os.listdir() == ["run.csv"]


def test_holding_the_pending_file_too_is_not_passed_over():
    run(20)
    with held("run.csv"):
        with pytest.warns(UserWarning, match="pending"):
            run(30)
        with held("run.csv.pending"), pytest.raises(LdpcError, match="another program has it"):
            run(40)


def test_a_held_failures_file_ends_no_run_and_loses_nothing():
    run(20, failures="f.npz")
    with held("f.npz"):
        with pytest.warns(UserWarning, match=r"frames are in f\.pending1\.npz"):
            [point] = run(40, failures="f.npz")
        kept = [len(arrays_of(name)["llr"]) for name in ("f.npz", "f.pending1.npz")]
        assert 0 < kept[0] < kept[1] == point.frame_errors
        with held("f.pending1.npz"), pytest.warns(UserWarning, match=r"f\.pending2\.npz"):
            run(60, failures="f.npz")
    run(80, failures="f.npz")
    assert sorted(os.listdir()) == ["f.npz", "run.csv"]
    run(80, out=None, failures="unbroken.npz")
    np.testing.assert_equal(arrays_of("f.npz"), arrays_of("unbroken.npz"))


def test_another_file_with_a_pending_name_is_left_whole():
    load_code(NAME).save("f.pending1.npz")
    with pytest.raises(LdpcError, match=r"f\.pending1\.npz: .* would be lost"):
        run(20, failures="f.npz")
    assert os.listdir() == ["f.pending1.npz"]


def test_a_reader_that_soon_lets_go_is_waited_for(monkeypatch):
    monkeypatch.setattr(atomic, "PATIENCE_SECONDS", 60)
    run(20)
    reader = held("run.csv")
    reader.__enter__()
    letting_go = threading.Timer(0.3, reader.__exit__, [None] * 3)
    letting_go.start()
    points = run(50)
    letting_go.join()
    assert (read_results("run.csv"), os.listdir()) == (points, ["run.csv"])


def test_any_other_held_file_is_named_and_left_whole(cli):
    with open("H.alist", "wb") as file:
        file.write(b"old")
    with held("H.alist"):
        status, _, err = cli("convert", NAME, "H.alist")
    assert (status, "another program has it open" in err) == (2, True)
    assert (os.listdir(), os.path.getsize("H.alist")) == (["H.alist"], 3)


def test_decoding_may_replace_its_own_input(cli):
    sent, llr = noisy_frames(load_code(NAME), 7, 5)
    np.save("x.npy", llr)
    assert cli("decode", "x.npy", "--code", NAME, "--output", "x.npy").status == 0
    np.testing.assert_array_equal(np.load("x.npy"), sent)


def test_frames_let_go_of_their_file_after_the_last_one():
    np.save("x.npy", np.ones((3, 4)))
    with open_frames(FrameFile("x.npy"), 4) as frames:
        assert sum(map(len, frames)) == 3
        assert frames._file.closed
