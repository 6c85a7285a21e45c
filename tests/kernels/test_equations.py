"""The loops against plain versions of the equations."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ldpckit import Code, Decoder, load_code
from tests import references
from tests.frames import noisy_frames

pytestmark = pytest.mark.usefixtures("each_isa", "each_path")
both_schedules = pytest.mark.parametrize("schedule", ["flooding", "layered"])
DEGREES = {"odd": [3, 5, 7, 9] * 6, "even": [2, 4, 6, 8, 12] * 5, "mixed": [0, *range(2, 20)]}


def beliefs(H, llr, iterations, syndrome=None, **options):
    decoder = Decoder(Code(H), max_iter=iterations, early_stop=False, **options)
    return decoder.decode(llr, syndrome=syndrome).llr


@both_schedules
@pytest.mark.parametrize("degrees", DEGREES)
@pytest.mark.parametrize("iterations", [1, 2, 3, 4, 5])
def test_sum_product_follows_the_equations(schedule, degrees, iterations):
    rng = np.random.default_rng(iterations)
    H = references.random_matrix(rng, 60, DEGREES[degrees])
    llr = rng.normal(1, 3, (37, 60)).astype(np.float32)
    weights = rng.uniform(0, 1.5, len(H))
    syndrome = rng.integers(0, 2, (37, len(H))) if iterations % 2 else None
    expected, largest = references.float_beliefs(
        H, llr, weights, iterations, schedule, syndrome=syndrome
    )
    found = beliefs(H, llr, iterations, syndrome, weights=weights, schedule=schedule)
    assert (largest < 25).sum() > 25
    assert abs(found - expected)[largest < 25].max() < 1e-3


@both_schedules
@pytest.mark.parametrize("name", ["ccsds:128:1/2", "bch:31:21"])
def test_sum_product_follows_the_equations_on_real_codes(schedule, name):
    code = load_code(name)
    H, (_, llr) = code.H.toarray(), noisy_frames(code, 2, 50)
    weights = np.random.default_rng(0).uniform(0.3, 1.2, len(H))
    expected, largest = references.float_beliefs(H, llr, weights, 5, schedule)
    found = beliefs(H, llr, 5, weights=weights, schedule=schedule)
    assert (largest < 25).sum() > 20
    assert abs(found - expected)[largest < 25].max() < 1e-3


@both_schedules
@pytest.mark.parametrize("degree", [120, 121, 500])
@pytest.mark.parametrize("mean", [0, 9])
def test_sum_product_on_a_huge_check(schedule, degree, mean):
    H = np.ones((1, degree), np.uint8)
    llr = np.random.default_rng(0).normal(mean, 1 if mean else 0.01, (3, degree))
    expected, _ = references.float_beliefs(H, llr, [1], 1, schedule)
    assert abs(beliefs(H, llr, 1, schedule=schedule) - expected).max() < 1e-3


def test_sum_product_is_exact_for_large_messages():
    llr = np.array([[60.0, 61, -0.5], [-75, 79, 1]])
    extrinsic = -np.logaddexp(-abs(llr[:, 0]), -llr[:, 1]) * np.sign(llr[:, 0])
    np.testing.assert_allclose(beliefs([[1, 1, 1]], llr, 1)[:, 2], llr[:, 2] + extrinsic, atol=1e-4)


@pytest.mark.parametrize("degree", [2, 3, 6, 9, 30, 130])
def test_an_erased_input_makes_a_check_s_other_messages_exactly_zero(degree):
    rng = np.random.default_rng(degree)
    frames = 600_000 // degree
    llr = rng.normal(0, 1, (frames, degree)) * rng.choice([0.1, 2, 10, 40], (frames, 1))
    erased = rng.random(llr.shape).argsort(axis=1) < 2
    llr[erased] = 0
    assert not beliefs(np.ones((1, degree)), llr, 1)[erased].any()


def test_bp_on_a_tree_gives_the_exact_marginals():
    H = np.array([[1, 1, 1, 0, 0, 0, 0, 0], [0, 0, 1, 1, 1, 1, 0, 0], [0, 0, 0, 0, 0, 1, 1, 1]])
    llr = np.random.default_rng(0).normal(0, 2, (20, 8))
    words = references.all_solutions(H)
    likelihood = np.exp(-llr @ words.T)
    exact = np.log((likelihood @ (1 - words)) / (likelihood @ words))
    np.testing.assert_allclose(beliefs(H, llr, 4), exact, atol=1e-4)


@both_schedules
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (0.75, 0), (0.9, 0.3)])
def test_float_min_sum_follows_the_equations(schedule, scale, offset):
    rng = np.random.default_rng(0)
    H = references.random_matrix(rng, 60, DEGREES["mixed"])
    llr = rng.normal(1, 3, (37, 60)).astype(np.float32)
    weights, syndrome = rng.uniform(0, 1.5, len(H)), rng.integers(0, 2, (37, len(H)))
    rule = references.min_sum_rule(scale, offset)
    expected, _ = references.float_beliefs(H, llr, weights, 4, schedule, rule, syndrome)
    options = {"check_rule": "min-sum", "scale": scale, "offset": offset, "schedule": schedule}
    assert abs(beliefs(H, llr, 4, syndrome, weights=weights, **options) - expected).max() < 1e-3


@both_schedules
@pytest.mark.parametrize("width", [8, 16])
@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    seed=st.integers(0, 2**32),
    scale=st.sampled_from([1, 0.75, 0.825]),
    offset=st.sampled_from([0, 0.5, 1.3]),
    loudness=st.sampled_from([1, 4, 40]),
    weighted=st.booleans(),
    quantised=st.booleans(),
)
def test_fixed_point_is_bit_exact(
    schedule, width, seed, scale, offset, loudness, weighted, quantised
):
    rng = np.random.default_rng(seed)
    H = references.random_matrix(rng, 30, rng.integers(0, 11, 14))
    step = float(rng.choice([1 / 4, 0.3] if width == 8 else [1 / 64, 0.01]))
    llr = rng.normal(loudness, 2 * loudness, (70, 30)).astype(np.float32)
    llr[rng.random(llr.shape) < 0.03] *= np.inf
    llr[0] = (np.arange(30) - 14.5) * step
    if quantised:
        llr = (llr / step).clip(-(2 ** (width - 1)), 2 ** (width - 1) - 1).astype(f"int{width}")
    weights = rng.uniform(0, rng.choice([1.5, 3.9]), len(H)) if weighted else np.ones(len(H))
    syndrome, iterations = rng.integers(0, 2, (70, len(H))) * (seed % 2), int(rng.integers(0, 7))
    expected = references.integer_beliefs(
        H, llr, weights, iterations, schedule, width, step, scale, offset, syndrome
    )
    options = {"check_rule": "min-sum", "precision": f"int{width}", "schedule": schedule}
    options |= {"scale": scale, "offset": offset, "step": step, "weights": weights}
    found = beliefs(H, llr, iterations, syndrome if seed % 2 else None, **options)
    np.testing.assert_array_equal(np.rint(found / step), expected)
