import csv
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ldpckit import Code, LdpcError, load_code, minimum_distance, progress, quasi_cyclic
from ldpckit.analysis import brouwer_zimmermann
from ldpckit.analysis.brouwer_zimmermann import LowerBound
from ldpckit.analysis.stern import LowWeightSearch
from ldpckit.code.subcode import Subcode

seeds = st.integers(0, 2**32 - 1)


def brute_force(code):
    messages = np.arange(1, 2**code.k)[:, None] >> np.arange(code.k) & 1
    return int(code.encode(messages).sum(axis=1).min())


def assert_words_are_real(code, found):
    assert len(np.unique(found.words, axis=0)) == len(found.words) > 0
    assert found.words.any(axis=1).all()
    assert not code.syndrome(found.words).any()
    assert not found.words[:, code.shortened].any()
    assert (found.words[:, code.sent].sum(axis=1) == found.distance).all()


def random_code(seed):
    """Some have redundant rows, and punctured, repeated or shortened bits."""
    rng = np.random.default_rng(seed)
    rows = int(rng.choice([rng.integers(1, 15), rng.integers(55, 80)]))
    columns = rows + int(rng.integers(3, 12))
    H = rng.random((rows, columns)) < rng.choice([0.3, 0.5])
    H = np.vstack([H, H[:1] ^ H[-1:]])
    order, (shortened, punctured, repeated) = rng.permutation(columns), rng.integers(0, [2, 3, 3])
    sent = order[shortened + punctured :]
    return Code(H, sent=np.append(sent, sent[:repeated]), shortened=order[:shortened])


def random_quasi_cyclic(seed):
    rng = np.random.default_rng(seed)
    z, rows = int(rng.integers(3, 7)), int(rng.integers(2, 6))
    shifts = [rng.integers(-1, z, (rows, rows + 2)) for _ in range(2)]
    H = quasi_cyclic(shifts[0], z).H != quasi_cyclic(shifts[1], z).H
    return Code(H, sent=np.arange(rng.choice([0, 0, 1, z]), H.shape[1]))


@given(seeds, st.sampled_from([random_code, random_quasi_cyclic]))
def test_small_codes_agree_with_brute_force(seed, make):
    code = make(seed)
    found = minimum_distance(code, seconds=60, seed=seed)
    assert (found.distance, found.exact) == (brute_force(code), True)
    assert_words_are_real(code, found)


@given(seeds, st.sampled_from([random_code, random_quasi_cyclic]))
@settings(max_examples=100)
def test_each_proof_stands_without_the_search(seed, make):
    code = make(seed)
    search, expected = LowWeightSearch(code, lambda: None), brute_force(code)
    search.choose(np.zeros(search.size))
    if expected and search.set.checks < 16:
        assert search.set.distance_by_syndromes() == expected
    search.collect()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(brouwer_zimmermann, "_MOST_CHECKS", -1)
        (bound := LowerBound(search, np.random.default_rng(seed))).try_within(60)
    assert (search.weight, bound.is_proved()) == (expected, True)


def test_the_golay_code_has_all_its_words():
    found = minimum_distance(golay := cyclic(23, [0, 2, 5, 8, 9, 10, 11, 12]), seconds=60)
    assert (golay.k, found.distance, found.exact, len(found.words)) == (12, 7, True, 253)


def cyclic(n, ones):
    return Code([np.roll(np.isin(range(n), ones), shift) for shift in range(n)])


def test_few_checks_give_a_proof_however_large_k_is():
    found = minimum_distance(load_code("bch:255:239"), seconds=60)
    assert (found.distance, found.exact) == (5, True)


def test_a_long_code_gets_an_upper_bound():
    found = minimum_distance(code := load_code("wimax:576:1/2"), seconds=0)
    assert (found.distance >= 13, found.exact) == (True, False)
    assert_words_are_real(code, found)


def test_puncturing_can_leave_no_distance():
    found = minimum_distance(Code([[1, 1, 1, 0], [1, 1, 0, 1]], sent=[2, 3]))
    assert (found.distance, found.exact, found.words.tolist()) == (0, True, [[1, 1, 0, 0]])


def test_checks_beyond_h_count():
    even = Subcode(load_code("bch:15:11"), np.ones((1, 15), np.uint8))
    assert minimum_distance(even).distance == brute_force(even) == 4


@pytest.mark.parametrize("row", range(8))
def test_the_reference_distances_are_met(reference_data, row, monkeypatch):
    with open(reference_data / "distances.csv") as file:
        case = list(csv.DictReader(file))[row]
    name, distance = case["code"], int(case["distance"])
    code = load_code(name if ":" in name else reference_data / "matrices" / name)
    # A clock that moves on with each look makes the work the same on every machine.
    monkeypatch.setattr("ldpckit.analysis.distance.monotonic", itertools.count().__next__)
    monkeypatch.setattr(brouwer_zimmermann, "_STEPS_A_SECOND", 0)
    found = minimum_distance(code, seconds=400 if distance > 20 else 150)
    assert found.distance == distance
    assert_words_are_real(code, found)


def test_a_proof_reports_progress_and_can_be_interrupted():
    def listener(task, done, total):
        raise KeyboardInterrupt(task)

    search = LowWeightSearch(load_code("ccsds:256:1/2"), lambda: progress.report("proof", 0, None))
    search.choose(np.zeros(search.size))
    with progress.listening(listener), pytest.raises(KeyboardInterrupt, match="proof"):
        search.set.try_all(12)


@pytest.mark.parametrize(
    ("code", "options", "words"),
    [
        (Code(np.eye(3)), {}, "k is 0"),
        (Code([[1, 1]]), {"seconds": -1}, "seconds"),
        (Code([[1, 1]]), {"seed": 0.5}, "seed"),
        ([[1, 1]], {}, "needs a Code"),
        ("nr-tb:10000:20000", {}, "one matrix"),
        ("dvbs2:64800:1/2", {}, "500,000,000 entries"),
    ],
)
def test_refusals(code, options, words):
    with pytest.raises(LdpcError, match=words):
        minimum_distance(load_code(code) if isinstance(code, str) else code, **options)
