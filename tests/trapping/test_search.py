import csv
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

import ldpckit
from ldpckit import Code, LdpcError, progress, trapping_sets
from ldpckit.trapping import search
from ldpckit.trapping.sets import CyclicShifts
from tests.benchmarks.floors import load


def by_brute_force(H, a, b):
    H, found = H.toarray().astype(int), []
    for size in range(1, a + 1):
        for columns in itertools.combinations(range(H.shape[1]), size):
            part = H[:, columns]
            degrees = part.sum(axis=1)
            shared, unmet = part[degrees == 2], int((degrees == 1).sum())
            is_leafless = shared.sum(axis=0).min() >= 2
            fits = degrees.max() <= 2 and unmet <= b and is_leafless
            if fits and connected_components(shared.T @ shared)[0] == 1:
                found.append((size, unmet, columns))
    return sorted(found)


def listed(code, a, b):
    return [(it.a, it.b, it.columns) for it in trapping_sets(code, a, b).sets]


@given(st.integers(0, 2**32), st.integers(1, 8), st.integers(0, 5))
def test_random_graphs_agree_with_brute_force(seed, a, b):
    rng = np.random.default_rng(seed)
    H = np.zeros((rng.integers(5, 13), 11), np.uint8)
    for column in H.T:
        column[rng.choice(len(H), rng.choice([1, 2, 2, 3, 3, 3, 4]), replace=False)] = 1
    code = Code(H)
    assert listed(code, a, b) == by_brute_force(code.H, a, b)


@pytest.mark.parametrize("seed", range(12))
def test_a_lifting_gives_each_shift_once_even_where_a_set_is_its_own_shift(seed):
    code = ldpckit.quasi_cyclic(np.random.default_rng(seed).integers(0, 4, (2 + seed % 2, 3)), 4)
    assert code.lifting >= 4
    expected = by_brute_force(code.H, 8, 4)
    assert expected
    assert listed(code, 8, 4) == expected


def test_a_cut_lifting_is_searched_without_its_symmetry():
    code = ldpckit.load_code("nr:40:95")
    order = np.random.default_rng(0).permutation(code.H.shape[1])
    counts = trapping_sets(code, 5, 3).counts
    assert counts
    assert counts == trapping_sets(Code(code.H[:, order]), 5, 3).counts


def test_the_tanner_code_has_its_published_sets():
    counts = trapping_sets(load("tanner"), 8, 3).counts
    assert counts == {(5, 3): 155, (7, 3): 930, (8, 2): 465}


def test_every_count_of_the_reference_is_met(reference_data):
    with open(reference_data / "trapping_sets.csv", encoding="utf-8") as file:
        rows = list(csv.reader(file))[1:]
    codes = {"Tanner (155,64)": load("tanner"), "WiMAX 576 1/2": load("wimax:576:1/2")}
    ranges = [(name, int(a[2:]), int(b[2:])) for name, a, b, _ in rows if a.startswith("<=")]
    assert len(ranges) == 3
    for name, most_a, most_b in ranges:
        known = {(int(a), int(b)): int(n) for it, a, b, n in rows if it == name and a.isdigit()}
        expected = {(a, b): n for (a, b), n in known.items() if a <= most_a and b <= most_b}
        assert trapping_sets(codes[name], most_a, most_b).counts == expected


def test_a_search_of_hours_reports_its_progress_and_can_be_stopped():
    shares = []

    def listen(task, done, total):
        shares.append(done / total)
        if len(shares) == 5:
            raise KeyboardInterrupt

    with progress.listening(listen), pytest.raises(KeyboardInterrupt):
        trapping_sets(load("peg500-regular"), 20, 4)
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] < 0.01


def test_refusals(monkeypatch):
    code = load("tanner")
    for a, b, words in [(0, 1, "a must be"), (4, -1, "b must be"), (2.5, 1, "whole number")]:
        with pytest.raises(LdpcError, match=words):
            trapping_sets(code, a, b)
    with pytest.raises(LdpcError, match="needs a Code"):
        trapping_sets(code.H, 4, 4)
    monkeypatch.setattr(search, "_MOST_SETS", 100)
    with pytest.raises(LdpcError, match="smaller a or b"):
        trapping_sets(code, 4, 4)


@given(st.sets(st.integers(0, 154), min_size=1, max_size=12))
def test_a_key_is_shared_by_all_shifts_and_is_one_of_them(columns):
    shifts = CyclicShifts(load("tanner"))
    copies = {tuple(sorted(row)) for row in shifts.shifted(sorted(columns)).tolist()}
    [key] = {shifts.key(copy) for copy in copies}
    assert key in copies
