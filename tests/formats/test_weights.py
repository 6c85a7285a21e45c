import pytest

from ldpckit import LdpcError, load_code, read_weights, write_weights


@pytest.mark.parametrize("value", ["NaN", "Infinity", "-Infinity", "1e999", "1" + "0" * 400])
@pytest.mark.parametrize("rest", ['"version": 1', '"version": 2, "scales": 1, "damping": 0'])
def test_a_weight_that_is_not_finite_is_refused(tmp_path, value, rest):
    text = f'{{"format": "ldpckit-weights", "fingerprint": "ab", "weights": [1, {value}], {rest}}}'
    (tmp_path / "w.json").write_text(text, encoding="ascii")
    with pytest.raises(LdpcError, match='"weights" must be finite'):
        read_weights(tmp_path / "w.json")


def test_whole_numbers_in_the_note_come_back_exactly(tmp_path):
    note = {"seed": 2**64 + 1, "max_iter": 4, "ebn0": 2.0, "frames": [2**53 + 1]}
    write_weights(tmp_path / "w.json", [1, 0.5, 1], load_code("bch:7:4"), fitted_to=note)
    assert repr(read_weights(tmp_path / "w.json").fitted_to) == repr(note)
