import json
import re
import subprocess
import sys

import numpy as np
import pytest

import ldpckit


def test_the_command_gives_the_library_s_counts(cli, tmp_path):
    out = tmp_path / "run.csv"
    flags = "--algo bp --algo urw:rho=0.9 --ebn0 1.1:1.3:0.1 --max-frames 2e2 --max-iter 9 --seed 4"
    outcome = cli("simulate", *flags.split(), "--out", out, "--json")
    channels = [ldpckit.AWGN(level) for level in (1.1, 1.2, 1.3)]
    code = ldpckit.load_code("peg500-regular")
    points = ldpckit.simulate(
        code, ["bp", "urw:rho=0.9"], channels, max_frames=200, max_iter=9, seed=4
    )
    assert set(ldpckit.read_results(out)) == set(points)
    assert [(r["algo"], r["ebn0_db"], r["ber"]) for r in json.loads(outcome.out)] == [
        (p.algo, p.channel.ebn0_db, p.ber) for p in points
    ]


@pytest.mark.parametrize(
    ("flags", "channels"),
    [
        ("--ebn0 -1,2 --ebn0 2", ["AWGN(ebn0_db=-1.0)", "AWGN(ebn0_db=2.0)"]),
        ("--channel Rayleigh --ebn0 6:5:-1", ["Rayleigh(ebn0_db=6.0)", "Rayleigh(ebn0_db=5.0)"]),
        ("--channel bsc --p 1e-2", ["BSC(p=0.01)"]),
        ("--channel bec --p 0.1:0.35:0.2", ["BEC(p=0.1)", "BEC(p=0.3)"]),
    ],
)
def test_levels_come_as_lists_and_ranges(cli, flags, channels):
    outcome = cli("simulate", *flags.split(), "--max-frames", 3, "--json")
    assert [record["channel"] for record in json.loads(outcome.out)] == channels


def test_the_table_has_a_bound_where_no_error_was_seen(cli):
    outcome = cli("simulate", "--ebn0", 7, "--max-frames", 1000)
    assert re.search(r"7 +1,000 +0 +0 +< 3.7e-3", outcome.out)


def test_names_stay_text_in_the_table_the_file_and_the_plot(cli, register, tmp_path):
    pytest.importorskip("matplotlib")
    names = ["=1+1", "[red]x", "$a_$", "_hidden"]
    register(rules=dict.fromkeys(names, lambda code: np.ones(code.H.shape[0])))
    out, figure = tmp_path / "run.csv", tmp_path / "run.svg"
    algos = [f"--algo={name}" for name in names]
    table = cli("simulate", *algos, "--ebn0=1", "--max-frames=20", "--out", out).out
    assert cli("plot", out, "--out", figure, "--title", r"$\bad$").status == 0
    assert [point.algo for point in ldpckit.read_results(out)] == names
    assert "\n'=1+1," in out.read_text()
    for name in names:
        assert name in table
    for text in [*names, r"$\bad$"]:
        assert f">{text}</text>" in figure.read_text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--ebn0 1:0.5:3", "start:stop:step"),
        ("--ebn0 0:0.5:3", "start:stop:step"),
        ("--ebn0 1:3", "start:stop:step"),
        ("--ebn0 1:3:0", "step of 0"),
        ("--ebn0 nan", "a list"),
        ("--ebn0 0:9:1e-9", "larger step"),
        ("--p 0.1", "--channel bsc"),
        ("--channel bsc", "--p"),
        ("--channel bsc --p 2", "2"),
        ("--channel awng", "awgn"),
        ("--algo vfab", "vfap"),
        ("--algo bp --algo vfap --label one", "a --label of its own"),
        ("--algo bp --algo vfap --label one --label one", "a --label of its own"),
        ("--algo vfab --label bp", "vfap"),
        ("--min-errors 0", "min_errors"),
        ("--workers 0", "workers"),
    ],
)
def test_bad_input_is_named_and_leaves_no_file(cli, tmp_path, flags, cause):
    outcome = cli("simulate", *flags.split(), "--out", tmp_path / "run.csv")
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err.partition("Error:")[2]
    assert not list(tmp_path.iterdir())


def test_a_local_run_loads_neither_dask_nor_matplotlib():
    program = (
        "import atexit, sys; from ldpckit.cli import app, plot, reproduce;"
        "atexit.register(lambda: print({'dask', 'distributed', 'matplotlib'} & set(sys.modules)));"
        "app.main(['simulate', '--max-frames=1'])"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert done.stdout.endswith("set()\n")


def test_shared_options_show_in_the_table_and_the_plot(cli, tmp_path):
    pytest.importorskip("matplotlib")
    out, figure = tmp_path / "run.csv", tmp_path / "run.svg"
    flags = "--algo bp --algo vfap --check-rule min-sum --max-iter 60 --ebn0 1 --max-frames 9"
    table = cli("simulate", *flags.split(), "--out", out).out
    cli("plot", out, "--out", figure)
    for label in ("bp (check_rule=min-sum)", "vfap (check_rule=min-sum)"):
        assert label in table.splitlines()
        assert f">{label}</text>" in figure.read_text(encoding="utf-8")
    assert [point.algo for point in ldpckit.read_results(out)] == ["bp", "vfap"]


def test_naming_a_curve_renames_its_rows_and_restarts_none(cli, tmp_path):
    out = tmp_path / "run.csv"
    cli("simulate", "--algo=bp:check_rule=min-sum", "--ebn0=1,2", "--max-frames=9", "--out", out)
    named = "--algo=min-sum", "--label=Min-sum, plain", "--algo=bp", "--label=BP"
    table = cli("simulate", *named, "--ebn0=1", "--max-frames=5", "--out", out).out
    assert {"Min-sum, plain", "BP"} <= {*table.splitlines()}
    rows = [(point.algo, point.frames) for point in ldpckit.read_results(out)]
    assert rows == [("Min-sum, plain", 9), ("Min-sum, plain", 9), ("BP", 5)]
