import hashlib
from collections import Counter

import pytest

from ldpckit import LdpcError, count_cycles, peg
from ldpckit.catalogue.paper import PAPER_CODES, paper_code

# Users' results refer to these names, so the matrices must never change.
SHA256_OF_DENSE_H = {
    "peg500-regular": "a1ea5576cf5486c7fece8a1ae66c84e34b654f0b6ccb95967a7e04223fa5b9b5",
    "peg500-regular-4-6": "f932bd13f9d813a4e1f7b29c74631f11940ecc299e0b40a3df07d28219419a2d",
    "peg500-irregular": "3e4140a896421afbaa9cac2e418317cbf46dc900b2e4706424f600c168ef97b0",
}


@pytest.mark.parametrize("name", PAPER_CODES)
def test_a_name_means_one_matrix_for_good(name):
    dense = paper_code(name).H.toarray()
    assert hashlib.sha256(dense.tobytes()).hexdigest() == SHA256_OF_DENSE_H[name]


@pytest.mark.parametrize(
    ("name", "k", "girth", "columns", "checks"),
    [
        ("peg500-regular", 251, 6, {4: 500}, {7: 7, 8: 236, 9: 7}),
        ("peg500-regular-4-6", 168, 8, {4: 500}, {6: 331, 7: 2}),
        ("peg500-irregular", 250, 8, {2: 222, 3: 128, 4: 96, 6: 54}, {6: 214, 7: 36}),
    ],
)
def test_the_codes_are_as_described(name, k, girth, columns, checks):
    code = paper_code(name)
    assert (code.n, code.k, count_cycles(code, 1).girth) == (500, k, girth)
    assert Counter(code.variable_degrees.tolist()) == columns
    assert Counter(code.check_degrees.tolist()) == checks
    assert PAPER_CODES[name].endswith(f"k = {k}, girth {girth}")


@pytest.mark.filterwarnings("ignore:k is")
def test_peg_grows_the_same_matrices_on_this_platform():
    assert peg(500, 250, 4, seed=25) == paper_code("peg500-regular")
    assert peg(500, 333, 4, seed=30) == paper_code("peg500-regular-4-6")
    shares = {6: 0.21, 4: 0.25, 3: 0.25, 2: 0.29}
    assert peg(500, 250, shares, order="high-first") == paper_code("peg500-irregular")


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(LdpcError, match="Did you mean 'peg500-irregular'"):
        paper_code("peg500-iregular")
