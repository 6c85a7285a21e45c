"""The runs that 516b532 stored are continued, and not started again."""

import shutil
import sys
from pathlib import Path

import pytest

import ldpckit
from tests.samples import third_party

BCH = ldpckit.load_code("bch:15:7")


@pytest.fixture
def continues(tmp_path, register):
    register(rules={"halved": third_party.halved}, decoders=third_party.ldpckit_decoders())
    out = shutil.copy(Path(__file__).parent / "samples/release-516b532.csv", tmp_path)

    def check(code, algo, channel, **options):
        before = ldpckit.read_results(out)
        # Only a stored run can have more frames than were asked for.
        [stored] = ldpckit.simulate(code, algo, channel, max_frames=1, out=out, **options)
        assert stored.frames == 20
        ldpckit.simulate(code, algo, channel, max_frames=21, out=out, workers=1, **options)
        after = ldpckit.read_results(out)
        assert sorted(point.frames for point in after) == [20] * (len(before) - 1) + [21]

    return check


@pytest.mark.parametrize(("algo", "options"), third_party.RUNS)
def test_each_decoder(continues, algo, options):
    if ("bend" in options or algo == "bent-clipped") and sys.version_info[:2] != (3, 11):
        pytest.skip("that release knew a function by its bytecode, and ran on Python 3.11")
    continues(BCH, algo, ldpckit.BSC(0.1), **options)


@pytest.mark.parametrize("channel", third_party.CHANNELS, ids=repr)
def test_each_channel(continues, channel):
    continues(BCH, "bp", channel)


def test_a_transport_block(continues):
    continues(ldpckit.load_code("nr-tb:24:96:qm=2"), "bp", ldpckit.BSC(0.1))


def test_a_user_s_channel_under_the_numpy_that_a_new_python_brings(continues, monkeypatch):
    monkeypatch.setattr("numpy.__version__", "2.7.0")
    continues(BCH, "bp", third_party.Flips(0.1))
