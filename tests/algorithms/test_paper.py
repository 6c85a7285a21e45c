import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldpckit import Code, Decoder, load_code
from tests import references
from tests.frames import noisy_frames


@given(st.integers(0, 2**32))
def test_vfap_is_table_one(seed):
    rng = np.random.default_rng(seed)
    H = references.random_matrix(rng, 10, [*rng.integers(2, 7, 6), 10]).astype(int)
    four_cycles = np.zeros(len(H), int)
    for a, b in itertools.permutations(range(len(H)), 2):
        shared = H[a] @ H[b]
        four_cycles[a] += shared * (shared - 1) // 2
    expected = np.where(len(H) * four_cycles < four_cycles.sum(), 1, min(1, 2 * 10 / H.sum()))
    np.testing.assert_allclose(Decoder(Code(H), "vfap").weights, expected)


def test_vfap_is_urw_where_all_checks_are_alike():
    code = Code(np.ones((4, 6)))
    assert (
        Decoder(code, "vfap").weights.tolist() == Decoder(code, "urw").weights.tolist() == [0.5] * 4
    )


def test_vfap_is_bp_without_cycles():
    assert Decoder(Code([[1, 1, 0], [0, 1, 1]]), "vfap:rho=0.3").weights.tolist() == [1, 1]


@pytest.mark.parametrize(("name", "rho"), [("peg500-regular", 0.5), ("peg500-irregular", 2 / 3.07)])
def test_urw_s_default_is_the_paper_s_estimate(name, rho):
    np.testing.assert_allclose(Decoder(load_code(name), "urw").weights, rho, atol=2e-3)


def test_vfap_wins_on_a_dense_code():
    code = load_code("bch:63:45")
    sent, llr = noisy_frames(code, 6, 100_000)
    bp, vfap = (
        (Decoder(code, a, max_iter=10).decode(llr).bits != sent).mean() for a in ("bp", "vfap")
    )
    assert vfap < 0.75 * bp
