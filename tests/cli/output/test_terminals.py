"""Narrow terminals, old encodings, control characters and `~`."""

import io
import re
import sys

import numpy as np
import pytest

import ldpckit
from ldpckit.cli.app import COMMANDS
from ldpckit.cli.output import console

RUN = ("simulate", "--ebn0=1.25,2", "--max-frames=1100", "--max-iter=3", "--min-errors=2000")


@pytest.fixture
def columns(monkeypatch):
    def set_width(width):
        monkeypatch.setenv("COLUMNS", str(width))
        monkeypatch.setattr(console.out, "_width", width)

    return set_width


@pytest.mark.parametrize("encoding", ["ascii", "latin-1", "cp437"])
def test_any_encoding_gets_the_table(cli, monkeypatch, register, encoding):
    register(rules={"ρ-规则": lambda code: np.ones(code.H.shape[0])})
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", stream)
    assert cli(*RUN, "--algo=ρ-规则").status == 0
    table = stream.buffer.getvalue().decode(encoding)
    assert r"rho-\u89c4\u5219" in table
    assert re.search(r" \d\.\de-1-\d", table)


@pytest.mark.parametrize("width", [30, 50, 60])
def test_a_narrow_table_keeps_every_number_whole(cli, columns, width):
    def numbers_at(level, table):
        rows = [line.split() for line in table.splitlines()]
        # The last is the speed, which differs from run to run.
        return [cell for row in rows if row[:1] == [level] for cell in row[1:]][:-1]

    columns(200)
    wide = cli(*RUN).out
    columns(width)
    narrow = cli(*RUN).out
    assert max(map(len, narrow.splitlines())) <= width
    for level in ("1.25", "2"):
        assert len(numbers_at(level, wide)) == 8
        assert numbers_at(level, narrow) == numbers_at(level, wide)


@pytest.mark.parametrize("width", [50, 80])
@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_help_shows_no_python_and_cuts_no_name(cli, columns, monkeypatch, command, width):
    columns(width)
    monkeypatch.setattr("typer.rich_utils.MAX_WIDTH", width)
    outcome = cli(*command, "--help")
    assert (outcome.status, "--help" in outcome.out) == (0, True)
    assert not re.findall(r"<bool>|list\[|default: \(|…|\[dim|\\\[", outcome.out)


def test_help_still_gives_the_defaults(cli):
    assert "[default: 60]" in cli("simulate", "--help").out


def test_no_control_character_reaches_a_results_file(register, tmp_path):
    class Bell:
        transmit = staticmethod(ldpckit.AWGN(1).transmit)

        def __repr__(self):
            return "Bell(\a)"

    register(rules={"a\x1b[2J\0b": lambda code, *, note: np.ones(12)})
    out, algo = tmp_path / "run.csv", "a\x1b[2J\0b:note=x\ay"
    for frames in (5, 9):
        ldpckit.simulate(ldpckit.peg(24, 12, 3), algo, Bell(), max_frames=frames, out=out)
    assert all(line.isprintable() for line in out.read_text("utf-8").splitlines())
    [point] = ldpckit.read_results(out)
    assert (point.algo, point.frames) == (r"a\x1b[2J\x00b:note=x\x07y", 9)


def test_a_tilde_is_the_home_folder(cli, tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    (home := tmp_path / "home").mkdir()
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(home))
    monkeypatch.chdir(tmp_path)
    for command in (
        "peg --n=48 --m=24 --degrees=3 --output=~/h.alist",
        "simulate --code=~/h.alist --max-frames=5 --out=~/run.csv",
        "simulate --code=~/h.alist --max-frames=9 --out=~/run.csv",
        "plot ~/run.csv",
    ):
        assert (outcome := cli(*command.split())).status == 0, outcome.err
    assert sorted(path.name for path in home.glob("[!.]*")) == ["h.alist", "run.csv", "run.png"]
    assert [point.frames for point in ldpckit.read_results("~/run.csv")] == [9] * 5
    assert ",h.alist," in (home / "run.csv").read_text("utf-8")
    assert list(tmp_path.iterdir()) == [home]
