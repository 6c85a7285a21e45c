from pathlib import Path

import pytest

import ldpckit
from ldpckit.floors.file import read_estimates

figure = pytest.importorskip("matplotlib.figure")

SAMPLE = Path(__file__).parents[1] / "floors" / "samples" / "floor-v1.json"


def drawn(given, **settings):
    return ldpckit.plot(given, ax=figure.Figure().add_subplot(), **settings)


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_estimates_continue_their_decoders_curve_whatever_the_seed():
    code, algos = ldpckit.load_code("bch:15:7"), ["bp:max_iter=4", "bp:max_iter=1"]
    points = ldpckit.simulate(code, algos, [ldpckit.AWGN(0), ldpckit.AWGN(1)], seed=5, workers=1)
    low, high = read_estimates(SAMPLE)
    for given in ([low, high, *points], [*points, SAMPLE]):
        axes = drawn(given, bounds=True)
        assert legend(axes)[:3] == [*algos, "estimated, with the costliest (a, b)"]
        solid, dashed = (it for it in axes.lines if it.get_color() == axes.lines[0].get_color())
        assert (solid.get_linestyle(), dashed.get_linestyle()) == ("-", "--")
        assert dashed.get_xydata().tolist() == [[1, points[1].fer], [3, high.fer], [10, low.fer]]
        assert [text.xy for text in axes.texts] == [(10, low.fer)]


def test_a_file_of_estimates_is_drawn_alone_but_has_no_bit_error_rate():
    assert legend(drawn(SAMPLE))[0] == "bp:max_iter=4"
    with pytest.raises(ldpckit.LdpcError, match="only a frame error rate"):
        drawn(SAMPLE, y="ber")
