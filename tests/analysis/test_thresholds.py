import ast
import csv
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ldpckit import Code, LdpcError, lift, load_code, threshold
from ldpckit.analysis import density_evolution, thresholds
from ldpckit.analysis.density_evolution import DensityEvolution
from ldpckit.analysis.ensembles import ensemble_of
from ldpckit.analysis.thresholds import analyse

AR4JA = [[0, 0, 1, 0, 2], [1, 1, 0, 1, 3], [1, 2, 0, 2, 1]]


def erasures_vanish(edges, erased):
    """The recursion written out edge by edge. `erased` is the channel's share for each column."""
    rows, columns = (np.repeat(at, edges[edges > 0]) for at in np.nonzero(edges))
    other = ~np.eye(len(rows), dtype=bool)
    same_row, same_column = (other & (it[:, None] == it) for it in (rows, columns))
    x = np.ones(len(rows))
    for _ in range(4000):
        y = 1 - np.where(same_row, 1 - x, 1).prod(axis=1)
        x = erased[columns] * np.where(same_column, y, 1).prod(axis=1)
    return max(y[columns == j].prod() for j in range(len(erased))) < 1e-9


@pytest.mark.parametrize("row", range(24))
def test_the_reference_thresholds(reference_data, row):
    with open(reference_data / "thresholds.csv") as file:
        case = list(csv.DictReader(file))[row]
    ensemble, punctured = (ast.literal_eval(case[key]) for key in ("ensemble", "punctured"))
    allowed = 0.0005 if case["channel"] != "awgn" else 0.01 if isinstance(ensemble, tuple) else 0.06
    found = threshold(ensemble, case["channel"], punctured=punctured)
    assert found == pytest.approx(float(case["threshold"]), abs=allowed)


def test_richardson_and_urbankes_figures():
    assert threshold((3, 6), "bsc") == pytest.approx(0.084, abs=0.0005)
    assert 10 ** (-threshold((3, 6)) / 20) == pytest.approx(0.8809, abs=0.0002)  # σ


@pytest.mark.parametrize("ensemble", [(2, 4), [[1, 1, 2, 0], [1, 1, 0, 2]], [[2, 2, 1], [0, 0, 1]]])
def test_cycle_codes_meet_the_stability_condition(ensemble):
    # The last has a check of degree 1, which leaves bits of degree 2 at a check of degree 4.
    assert threshold(ensemble, "bec") == pytest.approx(1 / 3, abs=2e-5)
    rate = analyse(ensemble, "bec", ()).rate
    assert threshold(ensemble) == pytest.approx(10 * math.log10(math.log(3) / rate), abs=0.001)


@given(st.lists(st.integers(1, 9), min_size=3, max_size=3), st.integers(9, 30))
@settings(max_examples=15)
def test_degrees_on_the_bec_meet_the_closed_form(weights, check_degree):
    shares = dict(zip((2, 3, 8), np.array(weights) / sum(weights), strict=True))
    x = np.geomspace(1e-7, 1, 50_000)
    y = 1 - (1 - x) ** (check_degree - 1)
    expected = (x / sum(share * y ** (degree - 1) for degree, share in shares.items())).min()
    assert threshold((shares, check_degree), "bec") == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_protographs_on_the_bec_meet_the_plain_recursion(seed):
    edges = np.random.default_rng(seed).integers(1, 3, (3, 6))
    edges[:, 0] = [0, 0, 1]
    edges[:, 1] = [1, 2, 2]
    p = threshold(edges, "bec", punctured=[1])
    sent = np.arange(6) != 1
    assert erasures_vanish(edges, np.where(sent, p - 0.001, 1))
    assert not erasures_vanish(edges, np.where(sent, p + 0.001, 1))


def test_exit_analysis_is_near_density_evolution():
    # A check with no edges changes nothing, but makes the protograph irregular.
    assert "EXIT" in (found := analyse([[3, 3], [0, 0]], "awgn", ())).method
    assert found.value == pytest.approx(1.1024, abs=0.03)
    assert found.capacity == pytest.approx(0.187, abs=0.0005)


def test_a_code_stands_for_its_protograph_or_its_degrees():
    expected = threshold(AR4JA, "bec", punctured=[4])
    assert expected == pytest.approx(0.4387, abs=1e-4)
    assert threshold(load_code("ar4ja:1024:1/2"), "bec") == pytest.approx(expected, abs=2e-5)
    assert threshold(lift(AR4JA, 7), "bec", punctured=[4]) == pytest.approx(expected, abs=2e-5)
    H = lift([[3, 3]], 13).H
    shuffled = Code(H[:, np.random.default_rng(0).permutation(26)])
    assert shuffled.lifting == 1
    assert threshold(shuffled, "bec") == threshold(Code(H), "bec") == threshold((3, 6), "bec")


def test_bits_that_are_punctured_repeated_or_shortened_count():
    H, p = lift([[3, 3, 3]], 20).H, threshold((3, 9), "bec")
    every = np.arange(60)
    assert threshold(Code(H, sent=np.tile(every, 2)), "bec") == pytest.approx(p**0.5, abs=1e-4)
    assert threshold(Code(H, sent=every[every % 10 > 0]), "bec") == pytest.approx(
        (p - 0.1) / 0.9, abs=1e-4
    )
    assert threshold(Code(H, shortened=every[::10]), "bec") == pytest.approx(p / 0.9, abs=1e-4)


def test_checks_of_high_degree_take_a_short_cut_to_the_same_end(monkeypatch):
    evolution = DensityEvolution(ensemble_of((3, {20: 0.5, 300: 0.5}), ()), "awgn")
    evolution.set_noise(0.3)
    before = evolution.step(evolution.start)
    expected = evolution.step(before)
    monkeypatch.setattr(density_evolution, "_FEW_INPUTS", 1000)
    assert evolution.step(before) == pytest.approx(expected, abs=1e-12)


def test_repetition_gains_nothing_on_awgn():
    H = lift([[3, 3]], 13).H
    assert threshold(Code(H, sent=np.tile(range(26), 2))) == pytest.approx(1.1024, abs=0.002)


@pytest.mark.parametrize("name", ["nr:1000:3000", "nr:520:700", "dvbs2:16200:2/3"])
def test_standards_with_blocks_cut_short_keep_their_rate(name):
    found = analyse(code := load_code(name), "bec", ())
    assert "protograph" in found.method
    assert found.rate == pytest.approx(code.rate)
    assert 0.8 * found.capacity < found.value < found.capacity


def test_a_run_that_is_cut_short_is_owned_up_to(monkeypatch):
    monkeypatch.setattr(thresholds, "_WORK_A_LEVEL", 0)
    chain = np.repeat(sum(np.eye(62, 60, -shift, int) for shift in range(3)), 2, axis=1)
    with pytest.warns(UserWarning, match="cut short"):
        assert 0.47 < threshold(chain, "bec") < 0.4882


def test_the_advice_for_the_bsc_works():
    with pytest.raises(LdpcError, match="give its degrees") as refusal:
        threshold([[3, 3, 1], [0, 1, 3]], "bsc")
    pair = ast.literal_eval(str(refusal.value).partition("ensemble: ")[2])
    assert pair == ({3: 0.27273, 4: 0.72727}, {4: 0.36364, 7: 0.63636})


@pytest.mark.parametrize(
    ("ensemble", "options", "words"),
    [
        (({2: 0.5, 3: 0.4}, 6), {}, "λ sum to 0.9"),
        ((3, {6: 0.5}), {}, "ρ sum to 0.5"),
        ((6, 3), {}, "no positive rate"),
        ((3, 1), {}, "no positive rate"),
        ([[1, 2], [2, 1]], {}, "more columns than rows"),
        ([[3, 3]], {"punctured": [0]}, "Puncture fewer"),
        ([[3, 3]], {"punctured": [2]}, "from 0 to 1"),
        ((3, 6), {"punctured": [0]}, "columns of a protograph"),
        ((3, 6), {"channel": "rayleigh"}, "awgn, bec, bsc"),
        ((3, 1001), {}, "up to 1,000"),
        (np.ones((51, 52), int), {}, "2,500 entries"),
        (({1: 0.001, 3: 0.999}, 6), {}, "no threshold"),
        ([[3, 3, 3, 0, 0], [1, 0, 0, 1, 1]], {}, "no threshold"),
        ([[2, 1, 1, 1], [2, 1, 1, 0]], {"punctured": [0]}, "no threshold"),
        ([[1, 0, 1]], {}, "no edge"),
        ([[1, -1, 2]], {}, "quasi_cyclic"),
        (Code([[1, 1, 0]]), {}, "column 2 of H is in no check"),
        ("wifi:648:1/2", {}, "load_code"),
        ((3, 6, 9), {}, "shape"),
    ],
)
def test_refusals(ensemble, options, words):
    with pytest.raises(LdpcError, match=words):
        threshold(ensemble, **options)
