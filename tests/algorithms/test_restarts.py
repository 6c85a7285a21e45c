import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldpckit import Code, Decoder, LdpcError, load_code
from ldpckit.testing import check_decoder
from tests import references
from tests.frames import assert_same, frame_errors, noisy_frames


def faults(seed, checks, columns, shots):
    """A wide matrix with three ones a column, its LLRs, and the syndromes of sampled faults."""
    rng = np.random.default_rng(seed)
    code = Code(rng.permuted(np.tile(np.arange(checks) < 3, (columns, 1)), axis=1).T)
    p = rng.uniform(0.03, 0.25, columns) * checks / columns
    llr = np.log((1 - p) / p).astype(np.float32)
    return code, llr, code.syndrome(rng.random((shots, columns)) < p)


@pytest.mark.parametrize("algo", ["restarts", "restarts:pairs=true"])
@pytest.mark.parametrize("name", ["ccsds:128:1/2", "nr:100:300"])
def test_it_keeps_the_contract(name, algo):
    check_decoder(algo, code=load_code(name))


@given(seed=st.integers(0, 2**32))
def test_enough_searches_find_the_likeliest_word(seed):
    code, llr, syndromes = faults(seed, 8, 12, 4)
    decoder = Decoder(code, "restarts", max_iter=0, searches=24, agree=24, spread=0.9)
    for word, syndrome in zip(decoder.decode(llr, syndrome=syndromes).bits, syndromes, strict=True):
        words = references.all_solutions(code.H.toarray(), syndrome)
        assert word.tolist() == words[(words @ llr).argmin()].tolist()


@given(seed=st.integers(0, 2**32), rows=st.sampled_from([1, 30]), with_syndrome=st.booleans())
def test_pairs_give_the_likelier_of_the_plain_word_and_any_within_two_flips(
    seed, rows, with_syndrome
):
    rng = np.random.default_rng(seed)
    H = (rng.random((7, 14)) < 0.35)[:, rng.integers(0, 14, 20)]  # with equal columns
    llr = rng.normal(3, 2, (rows, 20)).astype(np.float32)
    llr[:, 0] = np.inf
    syndromes = (rng.random((30, 20)) < 0.1).astype(int) @ H.T % 2 * with_syndrome
    given = {"syndrome": syndromes} if with_syndrome else {}
    plain, paired = (
        Decoder(Code(H), "restarts", max_iter=1, searches=1, pairs=pairs).decode(llr, **given).bits
        for pairs in (False, True)
    )
    single = np.eye(21, 20, dtype=bool)
    flips = (single[:, None] ^ single).reshape(-1, 20)
    for frame, word in enumerate(paired):
        own = llr[frame % rows].astype(float)
        words = np.vstack([word, plain[frame], flips ^ (own < 0)])
        is_met = (words @ H.T % 2 == syndromes[frame]).all(axis=1) & (words[:, 0] == 0)
        costs = np.where(is_met, words[:, 1:] @ own[1:], np.inf)
        assert costs[0] == pytest.approx(costs[1:].min())


def test_pairs_mend_a_word_on_which_message_passing_converged():
    hamming = Code((np.arange(1, 8) >> np.arange(3)[:, None]) & 1)
    found = Decoder(hamming, "restarts:pairs=true").decode(np.full(7, 4.6), syndrome=[1, 1, 1])
    assert found.bits.tolist() == [0, 0, 0, 0, 0, 0, 1]


def test_more_searches_never_lose_and_often_gain():
    code, llr, syndromes = faults(0, 100, 1000, 200)
    costs = []
    for searches in (1, 4, 16):
        words = Decoder(code, "restarts", searches=searches).decode(llr, syndrome=syndromes).bits
        np.testing.assert_array_equal(code.syndrome(words), syndromes)
        costs.append(words @ llr.astype(float))
    gains = -np.diff(costs, axis=0)
    assert (gains >= 0).all()
    assert ((gains > 0).sum(axis=1) >= 10).all()


def test_a_shot_is_the_same_alone_and_among_shots_with_other_llrs():
    code, llr, syndromes = faults(1, 60, 600, 60)
    decoder = Decoder(code, "restarts", threads=2)
    together = decoder.decode(llr, syndrome=syndromes)
    hardest = np.argsort(together.iterations)[-3:]
    assert together.iterations[hardest].min() > 30
    for shot in hardest:
        assert_same(decoder.decode(llr, syndrome=syndromes[shot]), together, shot)
    rows = np.tile(llr, (60, 1))
    rows[0] = llr[::-1]
    mixed = decoder.decode(rows, syndrome=syndromes)
    np.testing.assert_array_equal(mixed.bits[1:], together.bits[1:])
    assert_same(decoder.decode(rows[0], syndrome=syndromes[0]), mixed, 0)


def test_words_that_are_just_as_likely_settle_a_frame():
    # Message passing can't choose among twins, and each search picks any of them.
    code = Code(np.kron(np.eye(12), [1, 1]))
    result = Decoder(code, "restarts").decode(np.full(24, 2.0), syndrome=np.ones(12))
    assert result.bits.sum() == 12
    assert 8 < result.iterations <= 8 + 2 * 8


def test_it_mends_noisy_codewords_too():
    code = load_code("ccsds:128:1/2")
    sent, llr = noisy_frames(code, 2.5, 1000)
    plain, ours = (Decoder(code, algo).decode(llr).bits for algo in ("bp", "restarts"))
    assert 3 * frame_errors(ours, sent) < frame_errors(plain, sent)


@pytest.mark.parametrize(
    "option", ["searches=0", "agree=0", "spread=1", "seed=-1", "max_iter=x", "pairs=2"]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(LdpcError, match=option.split("=")[0]):
        Decoder(load_code("bch:7:4"), f"restarts:{option}")
