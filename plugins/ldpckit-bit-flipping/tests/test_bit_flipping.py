import numpy as np

import ldpckit
from ldpckit.testing import check_decoder


def test_it_keeps_the_contract():
    check_decoder("bit-flipping")


def test_it_corrects_any_single_error_in_one_flip():
    code = ldpckit.load_code("peg500-regular")
    result = ldpckit.Decoder(code, "bit-flipping").decode(3 - 6 * np.eye(500))
    assert not result.bits.any()
    assert result.converged.all()
    assert set(result.iterations) == {1}


def test_it_runs_in_a_parallel_simulation():
    code = ldpckit.load_code("ccsds:128:1/2")
    algos = ["bit-flipping", "bit-flipping:max_iter=0"]
    coded, uncoded = ldpckit.simulate(code, algos, [ldpckit.AWGN(6)], max_frames=2000, workers=2)
    assert coded.fer < uncoded.fer / 10
