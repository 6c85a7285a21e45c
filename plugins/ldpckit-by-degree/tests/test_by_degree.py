import ldpckit
from ldpckit.testing import check_decoder


def test_it_keeps_the_contract():
    check_decoder("by-degree")


def test_only_heavy_checks_are_damped():
    code = ldpckit.Code([[1, 1, 0, 0], [1, 1, 1, 0], [1, 1, 1, 1]])
    assert ldpckit.Decoder(code, "by-degree:low=0.7").weights.tolist() == [1, 1, 0.7]
