"""What int8 gives up against float32, on the same frames."""

import numpy as np
import pytest

from ldpckit import AWGN, Decoder, load_code
from tests.frames import frame_errors, noisy_frames

MIN_SUM = {"check_rule": "min-sum", "schedule": "layered", "offset": 0.5, "soft_output": False}


def errors(code, ebn0_db, blocks, precision):
    decoder = Decoder(code, precision=precision, **MIN_SUM)
    frames = (noisy_frames(code, ebn0_db, 10_000, seed) for seed in range(blocks))
    return sum(frame_errors(decoder.decode(llr).bits, sent) for sent, llr in frames)


@pytest.mark.parametrize(("name", "ebn0_db"), [("peg500-regular", 3.1), ("wimax:576:1/2", 2.35)])
def test_int8_loses_less_than_a_tenth_of_a_db(name, ebn0_db):
    code = load_code(name)
    in_float = errors(code, ebn0_db, 15, "float32")
    assert 75 < in_float < 300  # a frame error rate near 1e-3
    assert errors(code, ebn0_db + 0.1, 15, "int8") < in_float


@pytest.mark.parametrize("name", ["peg500-regular", "wifi:648:1/2", "nr:200:600"])
@pytest.mark.parametrize("ebn0_db", [5, 7, 10, 20])
def test_int8_has_no_floor_from_saturation(name, ebn0_db):
    code = load_code(name)
    messages = np.random.default_rng(0).integers(0, 2, (10_000, code.k), np.uint8)
    llr = AWGN(ebn0_db).transmit(code.encode(messages), rate=code.rate, rng=1)
    result = Decoder(code, precision="int8", max_iter=20, early_stop=False, **MIN_SUM).decode(llr)
    assert frame_errors(result.message, messages) == 0


def test_full_scale_int8_input_is_not_taken_for_known_bits():
    code = load_code("peg500-regular")
    sent, _ = noisy_frames(code, 0, 500)
    llr = np.where(sent ^ np.eye(500, dtype=np.uint8), -128, 127).astype(np.int8)
    assert frame_errors(Decoder(code, precision="int8", **MIN_SUM).decode(llr).bits, sent) == 0
