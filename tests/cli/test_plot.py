import sys
from dataclasses import dataclass

import pytest

import ldpckit
from ldpckit import AWGN, BSC

figure_module = pytest.importorskip("matplotlib.figure")

CODE = ldpckit.peg(96, 48, 3)


@pytest.fixture
def results(tmp_path):
    out = tmp_path / "run.csv"
    ldpckit.simulate(CODE, "bp", [AWGN(3), AWGN(9), AWGN(1)], max_frames=500, out=out)
    return out


@pytest.fixture
def figures(monkeypatch):
    """The figures that get saved."""
    saved, save = [], figure_module.Figure.savefig

    def record(figure, *arguments, **settings):
        saved.append(figure)
        save(figure, *arguments, **settings)

    monkeypatch.setattr(figure_module.Figure, "savefig", record)
    return saved


@pytest.mark.parametrize(
    ("kind", "start"), [("PNG", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_extension_picks_the_format(cli, results, kind, start):
    figure = results.with_suffix(f".{kind}")
    assert cli("plot", results, "--out", figure).status == 0
    assert figure.read_bytes().startswith(start)


def test_rates_intervals_and_bounds_are_drawn_where_they_belong(cli, results, figures):
    assert cli("plot", results).status == 0
    assert results.with_suffix(".png").exists()
    at = {point.channel.ebn0_db: point for point in ldpckit.read_results(results)}
    [axes] = figures[0].axes
    curve, bound = (line.get_xydata().tolist() for line in axes.lines)
    assert curve == [[1, at[1].fer], [3, at[3].fer]]
    assert bound == [[9, at[9].fer_interval[1]]]
    bars = [tuple(bar[:, 1]) for bar in axes.collections[0].get_segments()]
    assert bars == [at[1].fer_interval, at[3].fer_interval]


@dataclass(frozen=True)
class Mine:
    taps: int
    snr: float

    def transmit(self, bits, *, rate, rng):
        return AWGN(self.snr).transmit(bits, rate=rate, rng=rng)


def test_each_kind_of_level_has_its_panel(cli, results, figures):
    other = results.with_name("other.csv")
    ldpckit.simulate(CODE, "bp", [BSC(0.05), Mine(3, 1.5), Mine(3, 2.5)], max_frames=99, out=other)
    assert cli("plot", results, other, "--y", "iterations").status == 0
    levels = [axes.lines[0].get_xdata().tolist() for axes in figures[0].axes]
    assert levels == [[1, 3, 9], [0.05], [1.5, 2.5]]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--out=x.jpg"], "png"), (["--y=fre"], "fer"), (["gone.csv"], "cannot read gone.csv")],
)
def test_bad_input_is_named(cli, results, flags, cause):
    outcome = cli("plot", results, *flags)
    assert (outcome.status, cause in outcome.err) == (2, True)


@pytest.mark.parametrize("command", [["plot", "run.csv"], ["reproduce"]])
def test_without_matplotlib_it_says_how_to_get_it(cli, results, monkeypatch, command):
    monkeypatch.chdir(results.parent)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    outcome = cli(*command)
    assert (outcome.status, "[plot]" in outcome.err) == (2, True)
    assert list(results.parent.iterdir()) == [results]
