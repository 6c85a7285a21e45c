"""Sum-product in int8 and int16, against docs/reference/fixed-point.md and against eq. 3 itself."""

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from ldpckit import Code, Decoder, load_code
from tests import references
from tests.frames import frame_errors, noisy_frames
from tests.kernels.paths import on_every_path

STEPS = {8: [1 / 4, 0.2, 0.5, 1 / 16, 3], 16: [1 / 64, 0.01, 1 / 512, 0.3, 1e-5]}
each_width = pytest.mark.parametrize("width", [8, 16])
few = settings(max_examples=10, suppress_health_check=[HealthCheck.function_scoped_fixture])


def assert_as_specified(rng, H, width, step, schedule, iterations, block_rows=None):
    loudness = rng.choice([2, 10, 60]) * step * {8: 1, 16: 32}[width]
    llr = rng.normal(loudness, loudness, (5, H.shape[1])).astype(np.float32)
    llr[0] = abs(llr[0]) + 4 * loudness  # so that a wide check's messages aren't all 0
    llr[1:][rng.random(llr[1:].shape) < 0.03] *= np.inf
    llr[2:][rng.random(llr[2:].shape) < 0.03] = 0
    weights = rng.uniform(0, 3.9, len(H)) if rng.integers(2) else np.ones(len(H))
    syndrome = rng.integers(0, 2, (5, len(H)))
    expected = references.integer_beliefs(
        H, llr, weights, iterations, schedule, width, step, None, 0, syndrome, block_rows
    )
    options = {"precision": f"int{width}", "step": step, "schedule": schedule, "weights": weights}
    options |= {"max_iter": iterations, "early_stop": False}
    results = on_every_path(Code(H), llr, {"syndrome": syndrome}, **options)
    for result in results.values():
        np.testing.assert_array_equal(np.rint(result.llr / step), expected)
    return results


@pytest.mark.usefixtures("each_isa")
@each_width
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@few
@given(seed=st.integers(0, 2**32), choice=st.integers(0, 4), widest=st.integers(11, 24))
@example(seed=0, choice=0, widest=104)
def test_every_degree_follows_the_specification(width, schedule, seed, choice, widest):
    rng = np.random.default_rng(seed)
    H = references.random_matrix(rng, widest + 20, rng.permutation([*range(11), widest]))
    results = assert_as_specified(rng, H, width, STEPS[width][choice], schedule, 2 + (widest < 99))
    assert len(results) >= 2


@pytest.mark.usefixtures("each_isa")
@each_width
@pytest.mark.parametrize("schedule", ["flooding", "block-layered"])
@settings(few, max_examples=5)
@given(seed=st.integers(0, 2**32), choice=st.integers(0, 4), z=st.integers(2, 9))
def test_rotation_follows_the_specification(width, schedule, seed, choice, z):
    rng = np.random.default_rng(seed)
    H = references.random_quasi_cyclic(rng, z, 3, 4, 2)
    z, check_place, *_ = Code(H)._structure
    block_rows = [np.flatnonzero(check_place // z == i) for i in np.unique(check_place // z)]
    results = assert_as_specified(rng, H, width, STEPS[width][choice], schedule, 3, block_rows)
    assert "rotation" in results


@pytest.mark.usefixtures("each_isa")
@pytest.mark.parametrize(("width", "step", "bound"), [(8, 1 / 4, 0.26), (16, 1 / 64, 0.14)])
def test_a_pair_of_any_sizes_is_close_to_eq_3(width, step, bound):
    sizes = np.arange(0, 64 if width == 8 else 400) * step
    a, b = (grid.ravel() for grid in np.meshgrid(sizes, sizes))
    decoder = Decoder(Code([[1, 1, 1]]), precision=f"int{width}", max_iter=1)
    found = decoder.decode(np.column_stack([a, -b, 0 * a])).llr[:, 2]
    assert abs(found + references.tanh_rule(np.column_stack([a, b]))).max() < bound
    assert (found <= 0).all()
    assert not found[(a == 0) | (b == 0)].any()


@pytest.mark.usefixtures("each_isa")
@pytest.mark.parametrize("check_rule", ["sum-product", "min-sum"])
def test_every_int8_weight_times_every_message(check_rule):
    factor, message = (grid.ravel() for grid in np.meshgrid(np.arange(256), np.arange(-63, 64)))
    decoder = Decoder(Code([[1, 1]]), precision="int8", check_rule=check_rule, max_iter=1)
    llr = np.column_stack([message, 0 * message + 5]).astype(np.int8)
    found = decoder.decode(llr, weights=factor[:, None] / 64).llr[:, 1] * 4
    term = np.sign(message) * np.minimum((abs(message) * factor + 32) // 64, 127)
    np.testing.assert_array_equal(found, np.minimum(5 + term, 127))


@each_width
@pytest.mark.parametrize("algo", ["bp", "vfap", "ensemble"])
def test_an_erased_frame_stays_erased(width, algo):
    code = load_code("wifi:648:1/2")
    result = Decoder(code, algo, precision=f"int{width}").decode(np.zeros(code.n))
    assert not result.converged
    assert not result.llr.any()


@each_width
@pytest.mark.parametrize("algo", ["bp:osd=2", "ensemble"])
def test_the_stronger_decoders_gain_in_integers_too(width, algo):
    code = load_code("ccsds:128:1/2")
    sent, llr = noisy_frames(code, 2.5, 500)
    plain, stronger = (
        frame_errors(Decoder(code, name, precision=f"int{width}").decode(llr).bits, sent)
        for name in ("bp", algo)
    )
    assert stronger < 0.7 * plain


def test_on_a_low_rate_code_integers_keep_what_min_sum_loses():
    code, options = load_code("nr:1040:5200"), {"schedule": "layered", "max_iter": 25}

    def errors(ebn0_db, **more):
        sent, llr = noisy_frames(code, ebn0_db, 600)
        return frame_errors(Decoder(code, **options, **more).decode(llr).bits, sent)

    in_float = errors(-0.2)
    assert in_float > 50
    assert errors(-0.2 + 0.08, precision="int8") < in_float
    assert errors(-0.2 + 0.02, precision="int16") < in_float
    assert errors(-0.2 + 0.08, precision="int8", check_rule="min-sum", offset=0.5) > 2 * in_float
