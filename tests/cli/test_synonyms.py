"""What works with one command works with the others."""

import json

import numpy as np
import pytest

import ldpckit


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("info", ()),
        ("cycles", ()),
        ("distance", ()),
        ("threshold", ("--channel=bec",)),
    ],
)
def test_a_code_is_an_argument_or_a_flag(cli, command, flags):
    code = "wifi:648:1/2" if command == "threshold" else "bch:15:7"
    outcome = cli(command, "--code", code, *flags)
    assert outcome == cli(command, code, *flags)
    assert (outcome.status, code in outcome.out) == (0, True)


def test_simulate_takes_a_code_as_its_argument_but_not_two(cli, tmp_path):
    assert cli("simulate", "bch:15:7", "--max-frames=1", "-o", tmp_path / "r.csv").status == 0
    assert "bch:15:7" in (tmp_path / "r.csv").read_text(encoding="utf-8")
    assert "two codes" in cli("simulate", "bch:15:7", "--code=bch:7:4").err
    assert "with commas" in cli("simulate", "--ebn0", 1, 2).err


def test_out_and_workers_are_taken_wherever_output_and_threads_are(cli, tmp_path):
    assert cli("lift", "1 2 1; 2 1 1", "-z", 5, "--out", tmp_path / "h.alist").status == 0
    assert ldpckit.load_code(tmp_path / "h.alist").n == 15
    assert cli("decode", "--workers=1", "--frames=1").status == 0


def test_threshold_takes_rows_as_lift_does(cli):
    rows = cli("threshold", "1 2 1; 2 1 1", "--channel=bec", "--json")
    assert rows == cli("threshold", "--protograph", "1 2 1; 2 1 1", "--channel=bec", "--json")
    regular = json.loads(cli("threshold", "3 3", "--channel=bec", "--json").out)
    assert regular["threshold"] == pytest.approx(0.4294, abs=1e-4)


def test_tune_takes_the_channels_that_simulate_does(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("ldpckit.tuning.fitting.tune", lambda *_, **__: np.ones(3))
    flags = "bch:7:4", "--modulation=qpsk", "-o", tmp_path / "w.json"
    report = json.loads(cli("tune", *flags, "--esn0=0", "--json").out)
    assert report["channel"] == "AWGN(esn0_db=0.0, modulation='qpsk')"
    assert "needs the noise level" in cli("tune", *flags).err


def test_simulate_takes_weights_as_decode_does(cli, tmp_path):
    code, weights = ldpckit.load_code("bch:7:4"), [0.2, 0.3, 0.4]
    ldpckit.write_weights(tmp_path / "w.json", weights, code)
    np.savetxt(tmp_path / "w.txt", weights)
    plain, wanted = (
        ldpckit.simulate(code, "bp", ldpckit.AWGN(1), max_frames=300, weights=it)[0].bit_errors
        for it in (None, weights)
    )
    for file in ("w.json", "w.txt"):
        flags = "bch:7:4", "--ebn0=1", "--max-frames=300", "--json"
        [record] = json.loads(cli("simulate", *flags, "--weights", tmp_path / file).out)
        assert record["bit_errors"] == wanted != plain


def test_soft_output_is_a_flag_that_must_agree_with_emit(cli, tmp_path):
    llr = np.random.default_rng(0).normal(1, 2, (9, 7)).astype(np.float32)
    np.save(tmp_path / "in.npy", llr)
    run = "decode", tmp_path / "in.npy", "--code=bch:7:4", "-o", tmp_path / "out.npy"
    for text, value in (("summed", "summed"), ("true", True)):
        assert cli(*run, "--emit=llr", "--soft-output", text).status == 0
        wanted = ldpckit.Decoder(ldpckit.load_code("bch:7:4"), soft_output=value).decode(llr).llr
        np.testing.assert_array_equal(np.load(tmp_path / "out.npy"), wanted)
    assert "needs --emit llr" in cli(*run, "--soft-output=summed").err
    assert "leaves out" in cli(*run, "--emit=llr", "--soft-output=false").err
    assert "true, false or summed" in cli(*run, "--emit=llr", "--soft-output=sum").err


@pytest.mark.parametrize(
    "command",
    ["info", "cycles", "distance", "threshold", "trapping-sets", "simulate", "floor", "tune"],
)
@pytest.mark.parametrize("step", [1, -1])
def test_the_default_code_is_one_of_two_when_it_is_named(cli, command, step):
    argument, option = ("peg500-regular", "bch:7:4")[::step]
    outcome = cli(command, argument, "--code", option)
    assert (outcome.status, "two codes" in outcome.err) == (2, True)


def test_the_same_code_twice_is_one_code(cli):
    assert cli("info", "bch:7:4", "--code=bch:7:4") == cli("info", "bch:7:4")


def test_a_code_may_be_typed_as_rows_as_a_protograph_may(cli):
    hamming = "1 1 0 1 1 0 0; 1 0 1 1 0 1 0; 0 1 1 1 0 0 1"
    assert json.loads(cli("distance", hamming, "--json").out)["distance"] == 3
    assert cli("info", "1 2 1; 2 1 1").status == 2


def test_a_protograph_without_separators_is_told_so(cli):
    assert "Put blanks" in cli("lift", "1101; 1012", "-z", 5).err
