import os
import sys
from subprocess import Popen

import pytest

import ldpckit
from ldpckit import AWGN, read_results, simulate
from ldpckit.simulation.results.point import counts_of
from tests.simulation.running import (
    SLUGGISH_PLUGIN,
    install_plugin,
    press_ctrl_c,
    started,
    wait_until,
)

KILLED = 1 if sys.platform == "win32" else -9


@pytest.mark.parametrize(
    ("stop", "workers", "status"),
    [(Popen.kill, 2, KILLED), (press_ctrl_c, 2, 130), (press_ctrl_c, 1, 130)],
)
def test_a_stopped_run_goes_on_to_the_counts_of_an_unbroken_one(tmp_path, stop, workers, status):
    out = tmp_path / "run.csv"
    code, algos, channels = ldpckit.load_code("peg500-regular"), ["bp", "vfap"], [AWGN(2), AWGN(3)]
    endless = ["--algo=bp", "--algo=vfap", "--ebn0=2,3", "--min-errors=1e9", "--max-frames=1e12"]
    with started("simulate", *endless, "--workers", workers, "--out", out) as process:
        wait_until(lambda: out.exists() and len(read_results(out)) == 4, process)
        with pytest.raises(ldpckit.LdpcError, match="another simulation"):
            simulate(code, algos, channels, out=out)
        stop(process)
        _, err = process.communicate()
    assert process.returncode == status
    assert "Traceback" not in err
    goal = {"min_errors": 10**9, "max_frames": max(p.frames for p in read_results(out)) + 777}
    assert simulate(code, algos, channels, out=out, **goal) == simulate(
        code, algos, channels, **goal
    )
    assert not (tmp_path / ".run.csv.lock").exists()


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_does_not_wait_for_a_decoder_that_takes_hours(tmp_path, monkeypatch, workers):
    install_plugin(tmp_path, "sluggish", SLUGGISH_PLUGIN)
    monkeypatch.setenv("SECONDS_A_FRAME", "10000")
    with started("simulate", "--algo=sluggish", "--workers", workers, folder=tmp_path) as process:
        wait_until((tmp_path / "decoding").exists, process)
        press_ctrl_c(process)
        _, err = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in err) == (130, False)


def test_a_slow_decoder_s_frames_are_saved_before_a_block_is_done(tmp_path, monkeypatch):
    install_plugin(tmp_path, "sluggish", SLUGGISH_PLUGIN)
    monkeypatch.setenv("SECONDS_A_FRAME", "0.5")
    out = tmp_path / "run.csv"
    arguments = "simulate", "--algo=sluggish", "--ebn0=9", "--out", out
    with started(*arguments, folder=tmp_path) as process:
        wait_until(out.exists, process)
    assert 0 < read_results(out)[0].frames < 512
    monkeypatch.delenv("SECONDS_A_FRAME")
    with started(*arguments, folder=tmp_path) as process:
        process.communicate()
    [plain] = simulate(ldpckit.load_code("peg500-regular"), "bp:max_iter=0", AWGN(9))
    assert counts_of(read_results(out)[0])[:3] == counts_of(plain)[:3]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on a file's size to set")
def test_a_full_disk_keeps_the_old_file(tmp_path):
    import resource

    out = tmp_path / "run.csv"
    simulate(ldpckit.load_code("peg500-regular"), "bp", AWGN(1), max_frames=10, out=out)
    before = out.read_bytes()

    def leave_no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before), len(before)))

    with started("simulate", "--max-frames=20", "--out", out, preexec_fn=leave_no_room) as process:
        _, err = process.communicate()
    assert (process.returncode, "cannot write" in err, "Traceback" in err) == (2, True, False)
    assert (out.read_bytes(), os.listdir(tmp_path)) == (before, [out.name])
