import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ldpckit import AWGN, BEC, Code, Decoder, OrderedStatistics, load_code, simulate
from ldpckit.testing import check_decoder
from tests import references
from tests.frames import assert_same, frame_errors, noisy_frames


def test_it_doubts_the_word_that_bp_converges_to():
    code, llr, syndrome = Code([[1, 1, 1], [1, 1, 1], [0, 1, 0]]), [2.0] * 3, [1, 1, 1]
    by_bp = Decoder(code).decode(llr, syndrome=syndrome)
    assert by_bp.converged
    assert by_bp.bits.tolist() == [1, 1, 1]
    result = Decoder(code, "near-ml").decode(llr, syndrome=syndrome)
    assert result.converged
    assert result.bits.tolist() == [0, 1, 0]


@pytest.mark.parametrize("name", ["bch:7:4", "ccsds:128:1/2", "nr:40:100"])
def test_it_keeps_the_contract(name):
    check_decoder("near-ml", code=load_code(name))


@settings(max_examples=30)
@given(seed=st.integers(0, 2**32), rows=st.integers(1, 11))
def test_on_tiny_codes_it_finds_the_best_of_all_words(seed, rows):
    rng = np.random.default_rng(seed)
    code = Code(rng.random((rows, 12)) < rng.uniform(0.2, 0.6))
    target = code.syndrome(rng.integers(0, 2, 12))
    words = references.all_solutions(code.H.toarray(), target)
    llr = rng.normal(0, 2, (20, 12)).astype(np.float32)
    result = Decoder(code, "near-ml").decode(llr, syndrome=target)
    np.testing.assert_array_equal(result.bits, words[(llr @ words.T).argmin(axis=1)])


@pytest.mark.parametrize(
    ("name", "ebn0_db"), [("ccsds:128:1/2", 2), ("bch:63:45", 3), ("nr:64:128", 2)]
)
def test_it_makes_few_more_errors_than_maximum_likelihood_must(name, ebn0_db):
    (point,) = simulate(load_code(name), "near-ml", AWGN(ebn0_db), seed=5, workers=1)
    assert 100 <= point.frame_errors <= 1.25 * point.ml_errors
    assert point.undetected_errors < point.frame_errors / 2


@pytest.mark.parametrize(("name", "ebn0_db"), [("ccsds:128:1/2", 1.5), ("bch:63:45", 3.5)])
def test_it_meets_published_maximum_likelihood_rates(reference_data, name, ebn0_db):
    code = load_code(name)
    with open(reference_data / "bounds.csv") as file:
        (published,) = (
            float(row["fer"])
            for row in csv.DictReader(file)
            if (row["curve"], int(row["n"])) == ("maximum likelihood", code.n)
            and float(row["ebn0_db"]) == ebn0_db
        )
    (point,) = simulate(code, "near-ml", AWGN(ebn0_db), min_errors=200, workers=1)
    assert point.fer == pytest.approx(published, rel=0.25)


@pytest.mark.parametrize("factor", [0.1, 10])
def test_llrs_need_not_be_true_to_scale(factor):
    code = load_code("bch:63:45")
    _, llr = noisy_frames(code, 3, 1000)
    best = OrderedStatistics(code, 3).search(llr)
    found = Decoder(code, "near-ml").decode(llr * factor).bits
    assert (((found - 1.0 * best) * llr).sum(axis=1) > 0).sum() <= 2


def test_on_erasures_it_is_confident_just_where_one_word_fits():
    code = load_code("ccsds:128:1/2")
    sent, _ = noisy_frames(code, 0, 100)
    llr = BEC(0.47).transmit(sent, rate=code.rate, rng=0)
    result = Decoder(code, "near-ml").decode(llr)
    unique = [Code(code.H[:, np.flatnonzero(frame == 0)]).k == 0 for frame in llr]
    assert 20 < sum(unique) < 80
    assert result.converged.tolist() == unique
    np.testing.assert_array_equal(result.bits[unique], sent[unique])


def test_a_problem_with_no_solution_is_not_converged_and_keeps_its_known_bits():
    decoder = Decoder(Code([[1, 1, 0], [1, 1, 0]]), "near-ml")
    assert not decoder.decode([2.0, 3, -1], syndrome=[0, 1]).converged
    result = decoder.decode([np.inf, -np.inf, -1])
    assert not result.converged
    assert result.bits.tolist() == [0, 1, 1]


def test_on_a_longer_code_it_beats_the_ensemble_whatever_the_batch():
    code = load_code("ccsds:256:1/2")
    sent, llr = noisy_frames(code, 1.5, 400)
    decoder = Decoder(code, "near-ml", threads=2)
    result, rival = decoder.decode(llr), Decoder(code, "ensemble:osd=2").decode(llr)
    assert 2 * frame_errors(result.bits, sent) < frame_errors(rival.bits, sent)
    for frame in range(10):
        assert_same(decoder.decode(llr[frame]), result, frame)


@pytest.mark.parametrize(
    ("name", "is_searched", "most_iterations"),
    [
        ("ccsds:256:1/2", True, 12 + 16 * 12),
        ("wifi:1944:1/2", True, 60 + 32 * 30 + 6 * 12),
        ("dvbs2:64800:1/2", False, 60 + 4 * 30),
    ],
)
def test_pure_noise_ends_within_the_budget(name, is_searched, most_iterations):
    code = load_code(name)
    result = Decoder(code, "near-ml").decode(np.random.default_rng(0).normal(0, 2, code.n))
    assert not result.converged
    assert result.iterations <= most_iterations
    assert code.syndrome(result.bits).any() != is_searched


def test_it_decodes_a_transport_block():
    block = load_code("nr-tb:40:160")
    payloads = np.random.default_rng(0).integers(0, 2, (200, block.k), np.uint8)
    llr = AWGN(3).transmit(block.encode(payloads), rate=block.rate, rng=0)
    result, by_bp = (Decoder(block, algo).decode(llr) for algo in ("near-ml", "bp"))
    assert result.converged.sum() > by_bp.converged.sum()
    np.testing.assert_array_equal(result.message[result.converged], payloads[result.converged])


@pytest.mark.parametrize(("name", "flips"), [("bch:7:4", 1), ("bch:15:11", 1), ("bch:15:7", 2)])
def test_it_corrects_the_syndrome_of_every_light_error(name, flips):
    code = load_code(name)
    single = np.eye(code.n + 1, code.n, dtype=np.uint8)
    errors = single if flips == 1 else (single[:, None] ^ single).reshape(-1, code.n)
    llr = np.full(code.n, np.log(0.99 / 0.01))
    found = Decoder(code, "near-ml").decode(llr, syndrome=code.syndrome(errors))
    np.testing.assert_array_equal(found.bits, errors)
