import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldpckit import Code, Decoder, LdpcError, OrderedStatistics, load_code
from tests import references
from tests.frames import assert_same, frame_errors, noisy_frames
from tests.interrupts import interrupted_after


@given(seed=st.integers(0, 2**32), algo=st.sampled_from(["bp", "vfap", "ensemble"]))
def test_order_k_is_maximum_likelihood(seed, algo):
    rng = np.random.default_rng(seed)
    H = rng.integers(0, 2, (8, 10))
    code = Code(np.vstack([H, H[0] ^ H[1]]))
    if code.k > 3:
        return
    target = code.syndrome(rng.integers(0, 2, 10))
    words = references.all_solutions(code.H.toarray(), target)
    llr = rng.normal(0, 2, (30, 10)).astype(np.float32)
    result = Decoder(code, algo, osd=3, max_iter=2).decode(llr, syndrome=target)
    failed = ~Decoder(code, algo, max_iter=2).decode(llr, syndrome=target).converged
    np.testing.assert_array_equal(result.converged, ~failed)
    np.testing.assert_array_equal(result.bits[failed], words[(llr @ words.T).argmin(1)][failed])


def systematic(generator, ranking):
    """A generator made systematic on the most reliable independent bits, and those bits."""
    rows, basis = generator.copy(), []
    for bit in np.argsort(-abs(ranking)):
        top = len(basis)
        if len(free := np.flatnonzero(rows[top:, bit])):
            rows[[top, top + free[0]]] = rows[[top + free[0], top]]
            rows ^= np.outer(rows[:, bit] & (np.arange(len(rows)) != top), rows[top])
            basis.append(bit)
    return rows, basis


def plain_osd(generator, llr, ranking, order):
    """The textbook form."""
    rows, basis = systematic(generator, ranking)
    first = (ranking[basis] < 0) @ rows % 2
    flips = (itertools.combinations(range(len(rows)), count) for count in range(order + 1))
    words = np.array([first ^ rows[list(f)].sum(0) % 2 for f in itertools.chain(*flips)])
    return words[(words @ llr.astype(float)).argmin()]


@pytest.mark.parametrize("order", [0, 1, 2, 3])
@pytest.mark.parametrize(("rows", "columns"), [(20, 40), (64, 80), (140, 150), (50, 64)])
def test_each_order_equals_the_textbook_search(order, rows, columns):
    rng = np.random.default_rng(order)
    H = references.random_matrix(rng, columns, [7] * rows)
    code = Code(np.vstack([H, H[:3]]))
    generator = code.encode(np.eye(code.k)).astype(int)
    llr, ranking = rng.normal(0.5, 2, (2, 6, columns)).astype(np.float32)
    words = OrderedStatistics(code, order).search(llr, ranking)
    for frame in range(6):
        assert (
            words[frame].tolist()
            == plain_osd(generator, llr[frame], ranking[frame], order).tolist()
        )


@pytest.mark.parametrize(
    "algo",
    ["bp", "bp:check_rule=min-sum,offset=0.5,precision=int8", "urw:rho=0.9,schedule=layered"],
)
@pytest.mark.parametrize(("name", "ebn0_db"), [("ccsds:128:1/2", 2.5), ("nr:60:150", 2)])
def test_it_mends_most_failures_in_any_batch(algo, name, ebn0_db):
    code = load_code(name)
    sent, llr = noisy_frames(code, ebn0_db, 1500)
    plain, decoder = Decoder(code, algo).decode(llr), Decoder(code, algo, osd=2, threads=2)
    result = decoder.decode(llr)
    np.testing.assert_array_equal(result.converged, plain.converged)
    np.testing.assert_array_equal(code.encode(result.message), result.bits)
    assert 3 * frame_errors(result.bits, sent) < frame_errors(plain.bits, sent)
    for frame in np.flatnonzero(~plain.converged)[:10]:
        assert_same(decoder.decode(llr[frame]), result, frame)


def test_known_bits_stay_and_erasures_beyond_peeling_are_solved():
    code = load_code("bch:63:45")
    sent, _ = noisy_frames(code, 0, 50)
    llr = np.where(sent, -np.inf, np.inf)
    llr[:, 20:38] = 0  # any n - k neighbours of a cyclic code are independent
    llr[:, 20] = np.where(sent[:, 20], 0.1, -0.1)
    result = Decoder(code, osd=1, max_iter=1).decode(llr)
    assert not result.converged.any()
    np.testing.assert_array_equal(result.bits, sent)


def test_an_impossible_syndrome_leaves_bp_s_answer():
    code, llr = Code([[1, 1, 0], [1, 1, 0]]), [2.0, 3, -1]
    result = Decoder(code, osd=2).decode(llr, syndrome=[0, 1])
    assert_same(result, Decoder(code).decode(llr, syndrome=[0, 1]))
    assert not result.converged


def test_every_syndrome_of_a_quantum_code_is_met(reference_data):
    code = load_code(reference_data / "matrices/qdistrnd_QX80.mtx")
    syndromes = code.syndrome(np.random.default_rng(0).random((2000, 80)) < 0.06)
    result = Decoder(code, osd=2).decode(np.full(80, 2.75), syndrome=syndromes)
    assert not result.converged.all()
    np.testing.assert_array_equal(code.syndrome(result.bits), syndromes)


@pytest.mark.parametrize(
    ("name", "order", "advice"),
    [("dvbs2:64800:1/2", 0, "too long"), ("ar4ja:4096:4/5", 3, "osd=2")],
)
def test_hours_of_work_are_refused(name, order, advice):
    with pytest.raises(LdpcError, match=f"hours.*{advice}"):
        Decoder(load_code(name), osd=order)


def test_a_signal_stops_a_long_search():
    code = load_code("wifi:1296:1/2")
    decoder = Decoder(code, osd=3, max_iter=0, threads=2)
    _, llr = noisy_frames(code, 0, 5000)
    with interrupted_after(0.5):
        decoder.decode(llr)


def wide_problem(seed, checks=12, columns=70, frames=8):
    rng = np.random.default_rng(seed)
    code = Code(rng.random((checks, columns)) < 0.2)
    syndromes = code.syndrome(rng.random((frames, columns)) < 0.1)
    llr = rng.uniform(1, 6, columns).astype(np.float32)
    return code, llr, rng.normal(3, 2, (frames, columns)).astype(np.float32), syndromes


@given(seed=st.integers(0, 2**32), window=st.integers(0, 80), order=st.integers(0, 2))
def test_a_window_equals_the_full_search_on_the_least_reliable_bits(seed, window, order):
    code, llr, rankings, syndromes = wide_problem(seed, frames=2)
    words = OrderedStatistics(code, order, window=window).search(llr, rankings, syndrome=syndromes)
    np.testing.assert_array_equal(code.syndrome(words), syndromes)
    H = code.H.toarray()
    for word, ranking, syndrome in zip(words, rankings, syndromes, strict=True):
        by_rank, expected = np.argsort(abs(ranking)), (ranking < 0).astype(np.uint8)
        for size in range(min(window, 70), 71):
            inside, outside = by_rank[:size], by_rank[size:]
            target = (syndrome + H[:, outside] @ expected[outside]) % 2
            if size:
                full = OrderedStatistics(Code(H[:, inside]), order)
                expected[inside] = full.search(llr[inside], ranking[inside], syndrome=target)
            if (code.syndrome(expected) == syndrome).all():
                break
        assert word.tolist() == expected.tolist()


@given(seed=st.integers(0, 2**32), passes=st.integers(1, 5))
def test_each_pass_takes_the_best_single_flip(seed, passes):
    code, llr, (ranking,), (syndrome,) = wide_problem(seed, frames=1)
    moves, _ = systematic(code.encode(np.eye(code.k)).astype(int), ranking)
    word = OrderedStatistics(code, 0).search(llr, ranking, syndrome=syndrome)
    for _ in range(passes):
        neighbours = np.vstack([word, word ^ moves])
        word = neighbours[(neighbours @ llr.astype(float)).argmin()]
    found = OrderedStatistics(code, 1, passes=passes).search(llr, ranking, syndrome=syndrome)
    assert found.tolist() == word.tolist()


@pytest.mark.parametrize("options", [{"window": -1}, {"window": 2.5}, {"passes": 0}])
def test_a_bad_window_or_count_of_passes_is_refused(options):
    with pytest.raises(LdpcError, match=next(iter(options))):
        OrderedStatistics(load_code("bch:7:4"), 1, **options)


def test_a_budget_takes_no_window():
    with pytest.raises(LdpcError, match="in place of a budget"):
        OrderedStatistics(load_code("bch:7:4"), budget=10, window=5)
