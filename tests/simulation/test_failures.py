import json
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import ldpckit
from ldpckit import AWGN, Decoder, LdpcError, simulate
from ldpckit.simulation.frames import channel_seed, make_blocks

CODE = ldpckit.peg(96, 48, 3)


def kept(path):
    with np.load(path) as file:
        return dict(file)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_first_wrong_frames_are_kept(tmp_path, workers):
    simulate(CODE, "bp", AWGN(3), min_errors=150, failures=tmp_path / "f.npz", workers=workers)
    frames = make_blocks(CODE, AWGN(3), channel_seed(0, AWGN(3)), range(6))
    result = Decoder(CODE).decode(frames.llr)
    first = np.flatnonzero((result.message != frames.messages).any(axis=1))[:100]
    file = kept(tmp_path / "f.npz")
    assert (len(first), file["frame"].tolist()) == (100, first.tolist())
    np.testing.assert_array_equal(file["llr"], frames.llr[first])
    np.testing.assert_array_equal(file["sent"], frames.sent[first])
    errors = (result.bits ^ frames.sent)[first].astype(int)
    assert file["wrong_bits"].tolist() == errors.sum(axis=1).tolist()
    for columns, row in zip(file["wrong_columns"].tolist(), errors, strict=True):
        assert columns == [*np.flatnonzero(row), *[-1] * (errors.sum(axis=1).max() - row.sum())]
    assert file["unmet_checks"].tolist() == (errors @ CODE.H.toarray().T % 2).sum(axis=1).tolist()


def test_punctured_bits_count_in_a_trapping_set(tmp_path):
    class Misleading:
        def transmit(self, bits, *, rate, rng):
            return np.where(bits, 9.0, -9.0)

    # Both bits sent say the opposite, so all three come out wrong, and both checks are met.
    repetition = ldpckit.Code([[1, 1, 0], [0, 1, 1]], sent=[1, 2])
    simulate(repetition, "bp", Misleading(), max_frames=2, failures=tmp_path / "f.npz")
    file = kept(tmp_path / "f.npz")
    assert (file["wrong_bits"].tolist(), file["unmet_checks"].tolist()) == ([3, 3], [0, 0])
    assert file["wrong_columns"].tolist() == [[0, 1, 2]] * 2


def test_a_code_whose_encoder_obeys_more_checks_than_h(tmp_path):
    code, path = ldpckit.load_code("ccsds:8176:7/8"), tmp_path / "f.npz"
    simulate(code, "bp", AWGN(3), max_frames=3, max_iter=5, failures=path, workers=1)
    file = kept(path)
    errors = Decoder(code, max_iter=5).decode(file["llr"]).bits != file["sent"]
    assert len(errors) == 3
    for columns, row in zip(file["wrong_columns"], errors, strict=True):
        assert columns[columns >= 0].tolist() == code.sent[row].tolist()


def test_a_continued_run_keeps_what_an_unbroken_one_does(tmp_path):
    arguments = CODE, ["bp", "urw"], [AWGN(3), AWGN(3.5)]
    for frames in (300, 900):
        simulate(*arguments, max_frames=frames, out=tmp_path / "r.csv", failures=tmp_path / "a.npz")
    points = simulate(*arguments, max_frames=900, failures=tmp_path / "b.npz")
    np.testing.assert_equal(kept(tmp_path / "a.npz"), kept(tmp_path / "b.npz"))
    assert len(kept(tmp_path / "a.npz")["llr"]) == sum(min(p.frame_errors, 100) for p in points)
    with pytest.warns(UserWarning, match="weren't kept"):
        simulate(*arguments, max_frames=900, out=tmp_path / "r.csv", failures=tmp_path / "c.npz")


@pytest.mark.parametrize("sample", ["failures-v1.npz", "failures-v2.npz"])
def test_each_version_is_continued(tmp_path, sample):
    for name in (sample, "failures-v1.csv"):
        shutil.copy(Path(__file__).parent / "samples" / name, tmp_path)
    out, file = tmp_path / "failures-v1.csv", tmp_path / sample
    before, code = kept(file)["frame"].tolist(), ldpckit.load_code("bch:7:4")
    [point] = simulate(code, "bp", ldpckit.BSC(0.1), max_frames=60, out=out, failures=file)
    after = kept(file)["frame"].tolist()
    assert (after[: len(before)], len(after)) == (before, point.frame_errors)
    assert 0 < len(before) < len(after)
    assert kept(file).keys() == kept(Path(__file__).parent / "samples/failures-v2.npz").keys()


def test_the_command_sums_them_up_and_decode_reads_them(cli, tmp_path):
    path, run = tmp_path / "f.npz", ("simulate", "--ebn0=2,9", "--max-frames=60")
    noisy, clean = json.loads(cli(*run, "--failures", path, "--json").out)
    file = kept(path)
    kinds = Counter(zip(file["wrong_bits"].tolist(), file["unmet_checks"].tolist(), strict=True))
    assert {(f["wrong_bits"], f["unmet_checks"]): f["frames"] for f in noisy["failures"]} == kinds
    assert (kinds.total(), clean["failures"]) == (noisy["frame_errors"], [])
    (a, b), count = min(kinds.items(), key=lambda kind: (-kind[1], kind[0]))
    assert f"{count}×({a},{b})" in cli(*run, "--failures", path).out
    cli("decode", path, "--emit=codeword", "-o", tmp_path / "bits.npy")
    wrong = (np.load(tmp_path / "bits.npy") != file["sent"]).sum(axis=1)
    assert wrong.tolist() == file["wrong_bits"].tolist()


def test_another_file_is_never_replaced(tmp_path):
    CODE.save(tmp_path / "code.npz")
    for name, cause in (("code.npz", "would be lost"), ("f.txt", "npz"), ("no/f.npz", "folder")):
        with pytest.raises(LdpcError, match=cause):
            simulate(CODE, "bp", AWGN(1), failures=tmp_path / name)
    assert ldpckit.load_code(tmp_path / "code.npz") == CODE
