import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldpckit import Code, LdpcError, OrderedStatistics, load_code
from ldpckit.decoding.box_and_match import likeliest_patterns
from tests import references
from tests.frames import frame_errors, noisy_frames
from tests.interrupts import interrupted_after


@pytest.mark.parametrize(("count", "places", "first_rank"), [(100, 9, 1), (300, 10, 7), (50, 3, 2)])
def test_the_listed_patterns_are_those_of_least_rank(count, places, first_rank):
    listed = [()]
    for parent, place in np.transpose(likeliest_patterns(count, places, first_rank))[1:]:
        listed.append((*listed[parent], first_rank + place))
    ranks = range(first_rank, first_rank + places)
    every = [it for size in range(places + 1) for it in itertools.combinations(ranks, size)]
    assert len({*listed} & {*every}) == len(listed)
    assert [sum(it) for it in listed] == sorted(map(sum, every))[:count]


@given(seed=st.integers(0, 2**32), rows=st.integers(0, 11), shortened=st.integers(0, 2))
def test_with_budget_to_spare_it_finds_the_two_best_words(seed, rows, shortened):
    rng = np.random.default_rng(seed)
    H = (rng.random((rows, 11)) < rng.uniform(0.2, 0.6)).astype(int)
    code = Code(np.vstack([H, H.sum(axis=0) % 2]), shortened=range(shortened))
    target = code.syndrome(rng.integers(0, 2, 11) * (np.arange(11) >= shortened))
    words = references.all_solutions(code.H.toarray(), target)
    words = words[~words[:, :shortened].any(axis=1)]
    llr, ranking = rng.normal(0, 2, (2, 10, 11)).astype(np.float32)
    found = OrderedStatistics(code, budget=2048).search(
        llr, ranking, syndrome=target, runner_up=True
    )
    best = np.argsort(words @ llr.T.astype(float), axis=0)[[0, min(1, len(words) - 1)]]
    np.testing.assert_array_equal(found, words[best])


@pytest.mark.parametrize("rank", [60, 64, 70, 128, 133])
def test_it_finds_four_flips_wherever_the_window_lies_in_its_words(rank):
    rng = np.random.default_rng(rank)
    code = Code(np.hstack([np.eye(rank), rng.integers(0, 2, (rank, 30))]))
    sent = code.encode(rng.integers(0, 2, code.k))
    llr = np.linspace(1, 2, code.n) * np.where(sent, -1, 1)
    llr[[3, rank - 1, rank, rank + 1, rank + 2, rank + 5]] *= -1
    assert OrderedStatistics(code, 3).search(llr).tolist() != sent.tolist()
    assert OrderedStatistics(code, budget=4096).search(llr).tolist() == sent.tolist()


def test_it_beats_order_3_on_a_code_that_needs_more_in_any_batch():
    code = load_code("bch:127:64")
    sent, llr = noisy_frames(code, 2, 600)
    osd = OrderedStatistics(code, budget=8192, threads=2)
    words = osd.search(llr)
    assert not code.syndrome(words).any()
    assert frame_errors(words, sent) < frame_errors(OrderedStatistics(code, 3).search(llr), sent)
    np.testing.assert_array_equal([osd.search(frame) for frame in llr[:20]], words[:20])


def test_a_syndrome_that_no_word_meets_gets_zeros():
    osd = OrderedStatistics(Code([[1, 1, 0], [1, 1, 0]]), budget=4)
    assert osd.search([2.0, 3, -1], syndrome=[[0, 1], [1, 1]]).tolist() == [[0, 0, 0], [1, 0, 1]]


def test_bad_requests_are_refused():
    code = load_code("bch:7:4")
    for options in ({}, {"order": 1, "budget": 8}, {"budget": 0}, {"budget": 1 << 17}):
        with pytest.raises(LdpcError, match="budget"):
            OrderedStatistics(code, **options)
    with pytest.raises(LdpcError, match="runner_up needs"):
        OrderedStatistics(code, 1).search(np.full(7, 2.0), runner_up=True)


def test_a_signal_stops_a_long_search():
    code = load_code("wifi:1296:1/2")
    osd, (_, llr) = OrderedStatistics(code, budget=1 << 14, threads=2), noisy_frames(code, 0, 5000)
    with interrupted_after(0.3):
        osd.search(llr)
