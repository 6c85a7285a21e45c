"""The parts from which a plugin can build what `ensemble` does."""

import numpy as np
import pytest

from ldpckit import Code, Decoder, LdpcError, OrderedStatistics, load_code
from tests import references
from tests.frames import assert_same, noisy_frames

CODE = load_code("ccsds:128:1/2")
SENT, LLR = noisy_frames(CODE, 2, 80)
INT8 = {"check_rule": "min-sum", "precision": "int8"}


@pytest.mark.parametrize("options", [{}, {"schedule": "layered", "osd": 1}, INT8])
@pytest.mark.parametrize("name", ["ccsds:128:1/2", "nr:60:150"])
def test_weights_of_a_call_act_as_those_of_a_decoder(name, options):
    code = load_code(name)
    _, llr = noisy_frames(code, 1, 70)
    weights = np.random.default_rng(0).uniform(0.5, 1.5, (3, code.H.shape[0]))
    decoder = Decoder(code, "urw:rho=0.7", **options)
    before = decoder.decode(llr)
    crossed = decoder.decode(llr, weights=weights[:, None])
    by_frame = decoder.decode(llr, weights=weights[np.arange(70) % 3])
    one_frame = decoder.decode(llr[0], weights=weights)
    for row, own in enumerate(weights):
        expected = Decoder(code, weights=own, **options).decode(llr)
        assert_same(decoder.decode(llr, weights=own), expected)
        assert_same(expected, crossed, row)
        np.testing.assert_array_equal(by_frame.bits[row::3], expected.bits[row::3])
        np.testing.assert_array_equal(one_frame.llr[row], expected.llr[0])
    assert_same(decoder.decode(llr), before)


@pytest.mark.parametrize(
    ("algo", "weights", "cause"),
    [
        ("bp", np.ones(63), r"64 real numbers.*\(\.\.\., 64\)"),
        ("bp", 1.0, "64 real numbers"),
        ("bp", np.ones((3, 64)), r"doesn't go with weights of shape \(3, 64\)"),
        ("bp", np.where(np.eye(80, 64, -2), np.nan, 1), "check 0 of row 2 has NaN"),
        ("bp:check_rule=min-sum,precision=int8", np.full(64, 5), "too large"),
        ("ensemble", np.ones(64), "takes no weights"),
    ],
)
def test_bad_weights_of_a_call_are_refused(algo, weights, cause):
    with pytest.raises(LdpcError, match=cause):
        Decoder(CODE, algo).decode(LLR, weights=weights)


@pytest.mark.parametrize("options", [{}, {"schedule": "layered"}, INT8])
@pytest.mark.parametrize("frames", [1, 80])
def test_summed_beliefs_are_the_sum_over_the_iterations_run(options, frames):
    llr = LLR[:frames]
    result = Decoder(CODE, "bp:soft_output=summed", max_iter=5, **options).decode(llr)
    steps = [Decoder(CODE, max_iter=t, **options).decode(llr) for t in range(1, 6)]
    expected = sum(step.llr * (step.iterations == t)[:, None] for t, step in enumerate(steps, 1))
    np.testing.assert_allclose(result.llr, expected, rtol=1e-5, atol=1e-4)
    np.testing.assert_array_equal(result.bits, steps[-1].bits)


def test_with_no_iteration_the_summed_beliefs_are_the_channel_s():
    result = Decoder(CODE, max_iter=0, soft_output="summed").decode(LLR)
    np.testing.assert_allclose(result.llr, LLR, rtol=1e-6)


def test_one_row_of_llrs_serves_a_batch_of_searches():
    H = np.array([[1, 1, 0, 1, 0], [0, 1, 1, 0, 1], [1, 0, 1, 1, 1]])
    llr = np.array([1.0, 2.5, 0.7, -0.4, 3.1])
    syndromes = np.array([[[0, 0, 0], [1, 1, 0]], [[0, 1, 1], [1, 0, 0]]])
    words = OrderedStatistics(Code(H), 3).search(llr, syndrome=syndromes)
    for place in [(0, 0), (0, 1), (1, 0)]:
        solutions = references.all_solutions(H, syndromes[place])
        assert words[place].tolist() == solutions[(solutions @ llr).argmin()].tolist()
    assert not words[1, 1].any()  # The rows of H add up to 0, and this syndrome doesn't.
    assert OrderedStatistics(Code(H), 1).search(np.empty((0, 5))).shape == (0, 5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((LLR[:, 1:],), "llr must have 128 .* column of H"),
        ((SENT,), "bits, not LLRs"),
        ((LLR, LLR[:3]), "doesn't go with a ranking"),
        ((LLR, np.full(128, np.nan)), "ranking holds NaN"),
    ],
)
def test_bad_input_to_a_search_is_refused(arguments, cause):
    with pytest.raises(LdpcError, match=cause):
        OrderedStatistics(CODE, 1).search(*arguments)


@pytest.mark.parametrize("name", ["ccsds:128:1/2", "nr:60:150"])
@pytest.mark.parametrize(("precision", "step"), [("int8", None), ("int8", 0.5), ("int16", None)])
def test_ensemble_takes_quantised_input_as_bp_does(name, precision, step):
    code = load_code(name)
    options = {"check_rule": "min-sum", "precision": precision, "step": step}
    quantised = (noisy_frames(code, 2, 40)[1] * 4).clip(-100, 100).astype(precision)
    assert_same(
        Decoder(code, "ensemble:retries=0", **options).decode(quantised),
        Decoder(code, schedule="layered", **options).decode(quantised),
    )


def test_frames_that_a_plugin_passes_on_are_not_taken_for_bits():
    llr = np.array([np.full(128, 5.0), np.arange(128) == 0])
    assert Decoder(CODE, "ensemble:osd=1").decode(llr).converged.tolist() == [True, False]
    with pytest.raises(LdpcError, match="bits, not LLRs"):
        Decoder(CODE).decode(llr[1])
