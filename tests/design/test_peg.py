import importlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from ldpckit import Code, LdpcError, count_cycles, peg, progress
from ldpckit.design.check_regularity import CheckBalancer
from ldpckit.formats.limits import MAX_COLUMNS

module = importlib.import_module("ldpckit.design.peg")

PAPER_LAMBDA = {2: 0.29, 3: 0.25, 4: 0.25, 6: 0.21}

pytestmark = pytest.mark.filterwarnings("ignore:k is")


def best_checks(H, column):
    """The rule as published: the emptiest of the checks that are farthest from the column."""
    H = sparse.csr_array(H)
    graph = sparse.block_array([[None, H], [H.T, None]]).toarray()
    distance = shortest_path(graph, unweighted=True, indices=H.shape[0] + column)[: H.shape[0]]
    farthest = np.flatnonzero(distance == distance.max())
    degrees = H.sum(axis=1)[farthest]
    return farthest[degrees == degrees.min()]


def can_be_grown(H, column, rows):
    """Whether the rule can place `rows` in this column, in some order."""
    for row in set(best_checks(H, column)) & rows:
        grown = H.copy()
        grown[row, column] = 1
        if can_be_grown(grown, column, rows - {row}):
            return True
    return not rows


@pytest.mark.parametrize("order", ["low-first", "high-first"])
@pytest.mark.parametrize(
    ("n", "m", "degrees"), [(40, 20, 3), (36, 30, 2), (30, 4, 3), (40, 24, PAPER_LAMBDA)]
)
def test_every_edge_follows_the_published_rule(n, m, degrees, order):
    H = peg(n, m, degrees, seed=n, order=order).H.toarray().astype(int)
    for column in range(n):
        before = H * (np.arange(n) < column)
        assert can_be_grown(before, column, set(np.flatnonzero(H[:, column])))


@given(st.integers(1, 12), st.integers(1, 30), st.integers(0, 2**64 - 1), st.data())
def test_any_size_gets_its_column_weight(m, k, seed, data):
    weight = data.draw(st.integers(1, m))
    code = peg(m + k, m, weight, seed=seed)
    assert code.H.shape == (m, m + k)
    assert set(code.variable_degrees) == {weight}


def test_shares_are_of_edges_and_order_places_the_columns():
    low = peg(500, 250, PAPER_LAMBDA).variable_degrees
    high = peg(500, 250, PAPER_LAMBDA, order="high-first").variable_degrees
    assert low.tolist() == sorted(low) == high[::-1].tolist()
    for degree, share in PAPER_LAMBDA.items():
        assert low[low == degree].sum() / low.sum() == pytest.approx(share, abs=0.003)


def test_rounded_and_zero_shares_and_numpy_numbers_are_taken():
    code = peg(np.int64(90), 45.0, {np.int32(3): 0.333, 2: 0.333, 4: np.float32(0.333), 99: 0})
    assert set(code.variable_degrees) == {2, 3, 4}
    assert peg(20, 10, np.uint8(3)) == peg(20, 10, {3: 1})


def test_it_is_as_good_as_the_published_peg_code():
    # Hu's PEGReg252x504 has girth 8 and 802 cycles of that length (Halford and Chugg, 2006).
    code = peg(504, 252, 3)
    counts = count_cycles(code, 1)
    assert counts.girth == 8
    assert counts.total[8] == pytest.approx(802, rel=0.1)
    assert np.abs(code.check_degrees - 6).max() <= 1


def test_the_default_gives_the_first_releases_matrices():
    assert peg(1008, 504, 3).fingerprint[:16] == "d0e6d4d40c136dbb"
    assert peg(300, 150, {2: 0.3, 3: 0.3, 8: 0.4}).fingerprint[:16] == "66ab441dcca2c46b"


@pytest.mark.parametrize("seed", range(10))
def test_a_regular_code_keeps_girth_8(seed):
    code = peg(1008, 504, 3, seed=seed, regular=True)
    assert (set(code.variable_degrees), set(code.check_degrees)) == ({3}, {6})
    assert count_cycles(code, 1).girth == 8


@given(st.integers(1, 25), st.integers(1, 40), st.integers(0, 2**64 - 1), st.data())
def test_any_size_can_be_regular(m, k, seed, data):
    low, high = sorted(data.draw(st.integers(1, min(m, 6))) for _ in range(2))
    degrees = low if low == high else {low: 0.5, high: 0.5}
    order = data.draw(st.sampled_from(["low-first", "high-first"]))
    plain, code = (peg(m + k, m, degrees, seed=seed, order=order, regular=r) for r in (False, True))
    assert np.ptp(code.check_degrees) <= 1
    assert np.array_equal(code.variable_degrees, plain.variable_degrees)
    assert code == plain or np.ptp(plain.check_degrees) > 1


def test_balancing_gives_up_a_girth_that_it_cant_keep():
    # Three checks make only three pairs, so two of the four columns must be alike.
    H = sparse.csc_array(np.array([[1, 1, 1, 1], [1, 1, 1, 1], [0, 0, 0, 0]], np.uint8))
    CheckBalancer(H, 0).run(girth=8)
    assert sorted(Code(H).check_degrees) == [2, 3, 3]
    assert count_cycles(Code(H), 1).total == {4: 1}


def test_seeds_differ():
    assert len({peg(60, 30, 3, seed=seed) for seed in (0, 0, 1, 2)}) == 3


def test_a_search_cut_short_still_avoids_short_cycles(monkeypatch):
    monkeypatch.setattr(module, "_TOTAL_SEARCH", 0)
    code = peg(10_000, 5_000, 3)
    assert count_cycles(code, 1).girth >= 8
    assert np.abs(code.check_degrees - 6).max() <= 1


def test_the_shortest_search_still_avoids_4_cycles(monkeypatch):
    monkeypatch.setattr(module, "_TOTAL_SEARCH", 0)
    monkeypatch.setattr(module, "_LEAST_SEARCH", 0)
    assert count_cycles(peg(600, 300, 5), 1).girth == 6


def test_slices_report_progress_and_change_nothing(monkeypatch):
    whole = peg(60, 30, 3)
    monkeypatch.setattr(module, "_STEPS_BETWEEN_REPORTS", 1)
    reports = []
    with progress.listening(lambda *report: reports.append(report)):
        assert peg(60, 30, 3) == whole
    placed = [report[1:] for report in reports if report[0] == "Placing edges"]
    assert placed == [(edge, 180) for edge in range(1, 181)]


@pytest.mark.filterwarnings("error")
def test_a_larger_k_is_warned_of_and_no_other():
    assert peg(96, 48, 3, seed=1).k == 48
    with pytest.warns(UserWarning, match="k is 49, not n - m = 48.*rank 47.*even weight") as seen:
        peg(96, 48, 4)
    assert seen[0].filename == __file__


@pytest.mark.parametrize(("weight", "words"), [(3, "may be larger"), (4, "at least 21")])
def test_a_rank_out_of_reach_still_gives_the_code(monkeypatch, weight, words):
    def refuse(code):
        raise LdpcError("too much memory")

    monkeypatch.setattr(Code, "k", property(refuse))
    with pytest.warns(UserWarning, match=words):
        assert peg(40, 20, weight).n == 40


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((10, 5, 6), {}, "degree 6 needs as many checks, and m is 5"),
        ((10, 5, {2: 0.9, 6: 0.1}), {}, "degree 6 needs"),
        ((10, 5, 0), {}, "degree must be at least 1"),
        ((10, 5, 2.5), {}, "whole number"),
        ((10, 5, "3"), {}, "whole number"),
        ((10, 5, [2, 3]), {}, "one column weight"),
        ((10, 5, {}), {}, "one column weight"),
        ((10, 5, {2: 0.5, 3: 0.4}), {}, "sum to 0.9, not 1"),
        ((10, 5, {2: 0}), {}, "sum to 0, not 1"),
        ((10, 5, {2: -0.5, 3: 1.5}), {}, "share of degree 2"),
        ((10, 5, {2: float("nan")}), {}, "share of degree 2"),
        ((5, 10, 3), {}, "m must be below n"),
        ((10, 0, 3), {}, "m must be from 1"),
        ((MAX_COLUMNS + 1, 5, 3), {}, "n must be from 2"),
        ((MAX_COLUMNS, 10**6, 10**5), {}, "ones, and the limit is"),
        ((10, 5, 3), {"seed": -1}, "seed must be"),
        ((10, 5, 3), {"seed": 2**64}, "seed must be"),
        ((10, 5, 3), {"regular": "yes"}, "regular must be true or false"),
        ((10, 5, 3), {"order": "high_first"}, "Did you mean 'high-first'"),
    ],
)
def test_bad_arguments_are_refused(arguments, options, words):
    with pytest.raises(LdpcError, match=words):
        peg(*arguments, **options)
