import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import sparse

from ldpckit import Code, LdpcError, count_cycles, lift, load_code, peg, progress, quasi_cyclic
from ldpckit.design import shifts

FULL = np.ones((3, 6), int)
AR4JA = np.array([[0, 0, 1, 0, 2], [1, 1, 0, 1, 3], [1, 2, 0, 2, 1]])


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(shifts, "_MOST_SWEEPS", 100)


def circulant(shift, z):
    return np.roll(np.eye(z, dtype=int), shift, axis=1) * (shift >= 0)


def assert_lifts(code, protograph, z):
    H = code.H.toarray()
    blocks = H.reshape(len(protograph), z, -1, z)
    assert np.array_equal(blocks, np.roll(blocks, 1, axis=(1, 3)))
    assert np.array_equal(blocks[:, 0].sum(axis=-1), protograph)


def quality(code):
    counts = count_cycles(code, 1)
    return counts.girth, -counts.total[counts.girth]


@given(st.integers(1, 9), st.data())
def test_quasi_cyclic_is_the_array_of_turned_identities(z, data):
    shapes = array_shapes(min_dims=2, max_dims=2, max_side=4)
    table = data.draw(arrays(np.int8, shapes, elements=st.integers(-3, z - 1)))
    expected = np.block([[circulant(shift, z) for shift in row] for row in table])
    assert quasi_cyclic(table, z) == quasi_cyclic(table.astype(float).tolist(), z) == Code(expected)


def test_tanners_code_has_its_published_dimension_and_girth():
    code = quasi_cyclic([[5**i * 2**j % 31 for j in range(5)] for i in range(3)], 31)
    assert (code.n, code.k, code.lifting, count_cycles(code, 1).girth) == (155, 64, 31, 8)


@pytest.mark.parametrize(("z", "girth"), [(19, 8), (130, 10)])
@pytest.mark.parametrize("seed", range(3))
def test_the_full_protograph_reaches_its_girth(monkeypatch, z, girth, seed):
    monkeypatch.setattr(shifts, "_MOST_SWEEPS", 500)
    code = lift(FULL, z, seed=seed)
    assert_lifts(code, FULL, z)
    assert count_cycles(code, 1).girth == girth


@pytest.mark.parametrize(
    ("protograph", "z"),
    [([[1, 1, 1], [1, 1, 1]], 4), ([[2, 2]], 8), ([[3, 1]], 9), ([[2, 1, 1], [0, 1, 1]], 4)],
)
def test_small_lifts_are_the_best_of_all(brief, protograph, z):
    counts = np.ravel(protograph)
    best = (0, 0)
    for choice in itertools.product(*(itertools.combinations(range(z), n) for n in counts)):
        if 0 in choice[0] and 0 in choice[1]:  # Turning a block column changes no cycle.
            sums = [sum((circulant(s, z) for s in block), circulant(-1, z)) for block in choice]
            width = len(protograph[0])
            H = np.block([sums[at : at + width] for at in range(0, len(sums), width)])
            best = max(best, quality(Code(H)))
    assert quality(lift(protograph, z)) == best


@settings(max_examples=40)
@given(
    st.integers(1, 3), st.integers(1, 3), st.integers(1, 7), st.integers(0, 2**64 - 1), st.data()
)
def test_any_protograph_keeps_its_edges(rows, spare, z, seed, data):
    protograph = data.draw(arrays(int, (rows, rows + spare), elements=st.integers(0, min(z, 4))))
    protograph[0] += ~protograph.any(axis=0)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shifts, "_MOST_SWEEPS", 1)
        assert_lifts(lift(protograph, z, seed=seed), protograph, z)


def test_forced_cycles_dont_hide_the_next_length(brief):
    # Three parallel edges always close 6-cycles, but here no 8-cycle is forced.
    counts = count_cycles(lift([[3, 1, 1, 0], [0, 1, 1, 1]], 60), 2)
    assert counts.total == {6: 60, 8: 0}


def trapping_cycles(code, most_bits):
    """The cycles of up to so many bits that at most 2 edges leave, by following every path."""
    H, degrees = code.H.toarray(), code.variable_degrees
    bits_of, checks_of = ([np.flatnonzero(line).tolist() for line in lines] for lines in (H, H.T))

    def extend(start, check, path, ace):
        for bit in set(bits_of[check]) - set(path):
            if (total := ace + degrees[bit] - 2) <= 2 and len(path) < most_bits:
                for onward in set(checks_of[bit]) - {check}:
                    if onward == start:
                        yield frozenset([*path, bit])
                    else:
                        yield from extend(start, onward, [*path, bit], total)

    return {
        cycle for start in range(0, len(H), code.lifting) for cycle in extend(start, start, [], 0)
    }


def test_small_trapping_sets_are_avoided_at_little_cost(monkeypatch):
    protograph = load_code("wifi:1944:1/2").H[::81].toarray().reshape(12, 24, 81).sum(axis=2)
    monkeypatch.setattr(shifts, "_MOST_SWEEPS", 40)
    codes = [lift(protograph, 81, seed=seed) for seed in range(3)]
    monkeypatch.setattr(shifts, "_TRAPPING_WEIGHT", 0)
    plain = [lift(protograph, 81, seed=seed) for seed in range(3)]
    assert not any(trapping_cycles(code, 6) for code in codes)
    assert any(trapping_cycles(code, 6) for code in plain)
    for code, other in zip(codes, plain, strict=True):
        assert quality(code) >= (8, 1.03 * quality(other)[1])


def test_a_large_protograph_gets_a_greedy_choice():
    base = peg(1000, 500, 3)
    code = lift(base.H.toarray(), 1000)
    ones = code.H.tocoo()
    blocks = sparse.csr_array((np.ones(ones.nnz), (ones.row // 1000, ones.col // 1000)))
    assert (blocks != 1000.0 * base.H).nnz == 0
    assert code.lifting == 1000
    assert count_cycles(code, 1).girth >= 12  # Random shifts leave some ten sets of 10-cycles.


@pytest.mark.parametrize("protograph", [FULL, AR4JA, [[2, 2]], [[3, 1]], [[2, 1, 1], [0, 1, 1]]])
def test_the_greedy_choice_keeps_the_edges_and_avoids_4_cycles(monkeypatch, protograph):
    monkeypatch.setattr(shifts, "_LARGEST_SWEEP", 0)
    codes = [lift(protograph, 40, seed=seed) for seed in range(8)]
    for code in codes:
        assert_lifts(code, protograph, 40)
        assert count_cycles(code, 1).girth >= 6
    assert lift(protograph, 40) == codes[0] != codes[1]


def test_a_protograph_without_cycles_lifts_to_none():
    assert count_cycles(lift([[1, 1, 0], [0, 1, 1]], 5)).girth is None


def test_the_search_stops_at_a_girth_above_32():
    assert count_cycles(lift([[2, 1]], 1000), 1).girth > 32


def test_punctured_columns_arent_sent(brief):
    code = lift(AR4JA, 32, punctured=[4, 1, 4])
    assert_lifts(code, AR4JA, 32)
    assert code.sent.tolist() == [*range(32), *range(64, 128)]
    assert lift(sparse.csr_array(AR4JA), 32, punctured=4).n == 128


def test_a_seed_gives_one_code():
    assert lift(FULL, 19, seed=1).fingerprint[:16] == "47cde6541d117362"


def test_seeds_differ_and_progress_changes_nothing(brief, monkeypatch):
    first, second = (lift(FULL, 19, seed=seed) for seed in (0, 1))
    monkeypatch.setattr(shifts, "_WORK_BETWEEN_REPORTS", 10_000)
    done = []
    with progress.listening(lambda task, share, total: done.append(share / total)):
        assert lift(FULL, 19) == first != second
    assert done == sorted(done)
    assert len(done) > 100
    assert done[-1] == 1


@pytest.mark.parametrize(("name", "format"), [("x.qc", None), ("x.txt", "qc")])
def test_a_table_is_saved_whole(brief, tmp_path, name, format):
    for code in (lift(AR4JA, 32, punctured=[4]), load_code("wifi:648:1/2")):
        code.save(tmp_path / name, format)
        assert load_code(tmp_path / name) == code
    assert (tmp_path / name).read_text().startswith("24 12 27\n")


def test_a_code_without_circulants_has_no_table(tmp_path):
    with pytest.raises(LdpcError, match="no array of circulants"):
        load_code("peg500-regular").save(tmp_path / "x.qc")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("protograph", "z", "options", "words"),
    [
        (FULL.T, 9, {}, "no positive rate"),
        ([[1, 1], [1, 1]], 9, {}, "no positive rate"),
        (FULL, 9, {"punctured": [0, 1, 2, 3]}, "leaves only 2 to send"),
        (FULL, 9, {"punctured": [6]}, "protograph's columns are numbered from 0 to 5"),
        (FULL, 9, {"punctured": [True] * 6}, "not True and False"),
        (AR4JA, 2, {}, r"protograph\[1, 4\] is 3, but parallel edges.*at least 3"),
        ([[1, -1, 1]], 9, {}, "use quasi_cyclic"),
        ([[1, 0, 1]], 9, {}, "column 1 of the protograph has no edge"),
        ([[1, 1.5, 1]], 9, {}, "whole number"),
        ([[1, np.nan, 1]], 9, {}, "whole number"),
        ([[1, 1e300, 1]], 9, {}, "no entry can be beyond"),
        ([[1, 1], [1]], 9, {}, "differ in length"),
        ([3, 3], 9, {}, "must be a matrix"),
        ("base.txt", 9, {}, "array of numbers"),
        (FULL, 0, {}, "z must be at least 1"),
        (FULL, 10**30, {}, "too large"),
        (np.ones((200, 400)), 100, {}, "too many to search"),
        (FULL, 9, {"seed": -1}, "seed must be"),
    ],
)
def test_bad_protographs_are_refused(protograph, z, options, words):
    with pytest.raises(LdpcError, match=words):
        lift(protograph, z, **options)


@pytest.mark.parametrize(
    ("table", "z", "words"),
    [
        ([[0, 5]], 5, r"shifts\[0, 1\] is 5, but a shift must be below z = 5"),
        ([[0, 0.5]], 5, "whole number"),
        ([[]], 5, "at least one row and one column"),
        ([[0, 1]], 2.5, "z must be a whole number"),
        ([[0, 1]], 10**9, "too large"),
    ],
)
def test_bad_shifts_are_refused(table, z, words):
    with pytest.raises(LdpcError, match=words):
        quasi_cyclic(table, z)
