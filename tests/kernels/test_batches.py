"""A frame's result doesn't depend on its company, and odd graphs and values do no harm."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from ldpckit import BEC, Code, Decoder, load_code
from tests import references
from tests.frames import assert_same, noisy_frames
from tests.interrupts import interrupted_after
from tests.kernels.paths import ARITHMETICS


@pytest.fixture(params=[(a, s) for a in ARITHMETICS for s in ("flooding", "layered")], ids="-".join)
def options(request, each_isa):
    return ARITHMETICS[request.param[0]] | {"schedule": request.param[1]}


@pytest.mark.parametrize("algo", ["bp", "vfap"])
def test_any_batch_gives_the_same_results(options, algo):
    code = load_code("peg500-irregular")
    _, llr = noisy_frames(code, 2, 200)
    decoder = Decoder(code, algo, max_iter=20, threads=1, **options)
    whole = decoder.decode(llr)
    assert 0 < whole.converged.sum() < 200
    for size in (0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65):
        assert_same(decoder.decode(llr[size : 2 * size]), whole, slice(size, 2 * size))


def test_threads_change_nothing(options):
    code = load_code("peg500-regular")
    _, llr = noisy_frames(code, 3, 2100)
    expected = Decoder(code, max_iter=8, threads=1, **options).decode(llr)
    shared = Decoder(code, max_iter=8, threads=3, **options)
    assert_same(shared.decode(llr), expected)
    parts = [slice(start, start + size) for start in range(0, 800, 100) for size in (1, 90)]
    with ThreadPoolExecutor(4) as pool:
        for part, result in zip(
            parts, pool.map(lambda p: shared.decode(llr[p]), parts), strict=True
        ):
            assert_same(result, expected, part)


def test_a_frame_stops_at_its_first_converged_iteration(options, each_path):
    code = load_code("ccsds:128:1/2")
    _, llr = noisy_frames(code, 2.5, 150)
    result = Decoder(code, max_iter=6, **options).decode(llr)
    waiting = np.ones(150, bool)
    for iterations in range(1, 7):
        fixed = Decoder(code, max_iter=iterations, early_stop=False, **options).decode(llr)
        solved = ~code.syndrome(fixed.llr < 0).any(axis=1) & fixed.llr.all(axis=1)
        np.testing.assert_array_equal(fixed.converged, solved)
        np.testing.assert_array_equal(fixed.bits, fixed.llr < 0)
        ends = waiting & (solved | (iterations == 6))
        assert (result.iterations[ends] == iterations).all()
        np.testing.assert_array_equal(result.llr[ends], fixed.llr[ends])
        np.testing.assert_array_equal(result.converged[ends], solved[ends])
        waiting &= ~ends


def test_extreme_values_on_an_odd_graph_give_no_nan(options, each_path):
    rng = np.random.default_rng(0)
    H = np.pad(references.random_matrix(rng, 500, [0, 1, 500, 2, 3, 6, 1, 0]), ((0, 0), (0, 3)))
    values = [0, 1e30, -1e30, np.inf, -np.inf, 3e38, 1e-42]
    llr = np.vstack([np.outer(values, np.ones(503)), rng.choice(values, (5, 503))])
    weights = rng.uniform(0, 3, len(H))
    decoder = Decoder(Code(H), max_iter=1000, early_stop=False, weights=weights, **options)
    result = decoder.decode(llr)
    assert not np.isnan(result.llr).any()
    known = np.isinf(llr)
    np.testing.assert_array_equal(result.bits[known], llr[known] < 0)
    assert result.converged[:4].tolist() == [False, True, False, True]


def test_a_converged_frame_stays_so(options):
    code = load_code("peg500-irregular")
    sent, llr = noisy_frames(code, 5, 16)
    result = Decoder(code, max_iter=1000, early_stop=False, **options).decode(llr)
    assert np.isfinite(result.llr).all()
    assert result.converged.all()
    np.testing.assert_array_equal(result.bits, sent)


def test_a_check_of_one_bit_forces_it_and_an_empty_column_keeps_its_llr(options, each_path):
    result = Decoder(Code([[1, 0], [0, 0]]), **options).decode([-3.0, -2.5])
    assert (result.bits.tolist(), result.llr[1], result.converged) == ([0, 1], -2.5, True)


def test_erasures_are_solved_exactly_as_far_as_peeling_goes(options, each_path):
    code = load_code("ccsds:128:1/2")
    sent, _ = noisy_frames(code, 0, 80)
    llr = BEC(0.36).transmit(sent, rate=0.5, rng=1)
    erased, H = llr == 0, code.H.toarray().astype(int)
    for _ in range(128):
        erased &= (erased @ H.T == 1) @ H == 0
    result = Decoder(code, max_iter=128, **options).decode(llr)
    assert 5 < erased.any(axis=1).sum() < 75
    np.testing.assert_array_equal(result.llr == 0, erased)
    np.testing.assert_array_equal(result.converged, ~erased.any(axis=1))
    np.testing.assert_array_equal(result.bits[~erased], sent[~erased])


def test_a_syndrome_shifts_the_answer_by_its_coset(options, each_path):
    code = load_code("ccsds:128:1/2")
    _, llr = noisy_frames(code, 3, 100)
    shift = np.random.default_rng(0).integers(0, 2, llr.shape, np.uint8)
    decoder = Decoder(code, "urw:rho=0.9", **options)
    plain = decoder.decode(llr)
    shifted = decoder.decode(np.where(shift, -llr, llr), syndrome=code.syndrome(shift))
    np.testing.assert_array_equal(np.where(shift, -shifted.llr, shifted.llr), plain.llr)
    np.testing.assert_array_equal(shifted.iterations, plain.iterations)


@pytest.mark.parametrize("frames", [1, 5000])
def test_a_signal_stops_an_endless_call(frames):
    decoder = Decoder(load_code("peg500-regular"), max_iter=2**31 - 1, threads=2)
    with interrupted_after(0.1):
        decoder.decode(np.zeros((frames, 500)))
    assert decoder.decode(np.full(500, 3.0)).converged


def test_decoding_leaves_the_floating_point_mode_alone(options):
    Decoder(Code([[1, 1]]), **options).decode([1.5, 2.0])
    assert np.float32(1e-38) * np.float32(1e-3) > 0
