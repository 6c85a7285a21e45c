import numpy as np
import pytest

from ldpckit import Decoder, LdpcError, load_code
from tests.frames import assert_same, frame_errors, noisy_frames

CODE = load_code("ccsds:128:1/2")
SENT, LLR = noisy_frames(CODE, 2, 400)


def test_frames_that_layered_bp_solves_are_left_as_it_solves_them():
    first, result = (
        Decoder(CODE, schedule="layered").decode(LLR),
        Decoder(CODE, "ensemble").decode(LLR),
    )
    assert_same(Decoder(CODE, "ensemble:retries=0").decode(LLR), first)
    assert_same(Decoder(CODE, "ensemble").decode(LLR[first.converged]), first, first.converged)
    assert (result.iterations > 60)[~first.converged].all()
    np.testing.assert_array_equal(result.bits, result.llr < 0)


def test_the_most_likely_codeword_of_the_retries_wins():
    weights = np.random.default_rng(7).uniform(0.5, 1.5, (4, 64))
    tries = [Decoder(CODE, weights=w, schedule="layered", max_iter=30).decode(LLR) for w in weights]
    costs = np.array([np.where(t.converged, (t.bits * LLR).sum(axis=1), np.inf) for t in tries])
    rescued = ~Decoder(CODE, schedule="layered", max_iter=1).decode(LLR).converged
    rescued &= np.isfinite(costs).any(axis=0)
    best = np.array([t.bits for t in tries])[costs.argmin(axis=0), np.arange(len(LLR))]
    result = Decoder(CODE, "ensemble:retries=4,retry_iter=30,seed=7,max_iter=1").decode(LLR)
    assert rescued.sum() > 100
    np.testing.assert_array_equal(result.bits[rescued], best[rescued])


@pytest.mark.parametrize(
    "options", ["osd=2", "retries=5", "check_rule=min-sum,precision=int8,osd=1"]
)
def test_a_frame_s_answer_depends_on_neither_batch_nor_coset(options):
    decoder = Decoder(CODE, f"ensemble:{options}")
    whole = decoder.decode(LLR)
    for frame in range(40):
        assert_same(decoder.decode(LLR[frame]), whole, frame)
    shift = np.random.default_rng(0).integers(0, 2, LLR.shape, np.uint8)
    shifted = decoder.decode(np.where(shift, -LLR, LLR), syndrome=CODE.syndrome(shift))
    np.testing.assert_array_equal(shifted.converged, whole.converged)
    np.testing.assert_array_equal(
        (shifted.bits ^ shift)[whole.converged], whole.bits[whole.converged]
    )


def test_it_beats_flooding_bp_by_the_promised_factors():
    sent, llr = noisy_frames(CODE, 3.5, 100_000, seed=9)
    bp, alone, with_osd = (
        frame_errors(Decoder(CODE, algo, soft_output=False).decode(llr).bits, sent)
        for algo in ("bp", "ensemble", "ensemble:osd=2")
    )
    assert bp > 3 * alone
    assert bp > 60 * with_osd


@pytest.mark.parametrize("option", ["retries=-1", "spread=2", "searches=0", "seed=x", "osd=9"])
def test_bad_options_are_refused(option):
    with pytest.raises(LdpcError, match=option.split("=")[0]):
        Decoder(CODE, f"ensemble:{option}")
