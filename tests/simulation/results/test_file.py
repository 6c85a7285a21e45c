import csv
import io
import os
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ldpckit
from ldpckit import AWGN, BSC, Code, LdpcError, read_results, simulate
from ldpckit.simulation.results.csv_format import ResultsTable, from_bytes, to_bytes
from ldpckit.simulation.results.file import continuing, read_all
from ldpckit.simulation.results.point import Counts, Setup, counts_of, make_point, setup_of

SAMPLE = Path(__file__).with_name("results-v1.csv")


@pytest.fixture(scope="module")
def code():
    return ldpckit.peg(96, 48, 3)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "run.csv"


@dataclass(frozen=True)
class Flipper:
    p: float

    def transmit(self, bits, *, rate, rng):
        return np.where(bits ^ (rng.random(bits.shape) < self.p), -3.0, 3.0)


def rows_of(path):
    return list(csv.reader(io.StringIO(path.read_text("utf-8-sig"))))


def write_rows(path, rows, encoding="utf-8", **dialect):
    with open(path, "w", newline="", encoding=encoding) as file:
        csv.writer(file, **dialect).writerows(rows)


def test_a_file_gives_back_its_points_and_leaves_nothing_beside_it(code, out):
    points = simulate(code, ["bp", "urw:rho=0.9,max_iter=5"], [AWGN(0.1 * 3), BSC(0.06)], out=out)
    assert read_results(out) == points
    assert [p.ber for p in read_results(out)] == [p.ber for p in points]
    assert os.listdir(out.parent) == [out.name]


def test_the_version_1_sample_reads_for_good():
    first, *_, last = points = read_results(SAMPLE)
    assert len(points) == 4
    assert (first.algo, first.channel, first.frames, first.frame_errors) == (
        "bp",
        AWGN(1.5),
        512,
        331,
    )
    assert (last.algo, last.channel, last.frames, last.bit_errors) == (
        "urw:rho=0.9,max_iter=5",
        AWGN(6),
        1000,
        0,
    )


@pytest.mark.parametrize(
    "goals",
    [
        [{"min_errors": 5}, {"min_errors": 60}],
        [{"max_frames": 700}, {"max_frames": 701}, {"max_frames": 5000}],
        [{"max_frames": 1500, "min_errors": 3}, {"min_errors": 40, "max_frames": 9001}],
    ],
)
def test_going_on_to_a_higher_goal_gives_the_counts_of_an_unbroken_run(code, out, goals):
    arguments = code, ["bp", "vfap"], [AWGN(2), AWGN(4), Flipper(0.03)]
    for workers, goal in enumerate(goals, 1):
        points = simulate(*arguments, out=out, workers=workers, **goal)
        assert points == simulate(*arguments, **goal)
    assert [counts_of(p) for p in read_results(out)] == [counts_of(p) for p in points]
    assert repr(read_results(out)[2].channel) == "Flipper(p=0.03)"


def test_a_goal_already_met_changes_nothing(code, out):
    points = simulate(code, "bp", AWGN(3), out=out)
    before = out.read_bytes()
    again = simulate(code, "bp", AWGN(3.0), out=out, min_errors=2, threads=2, max_iter=60)
    assert (again, out.read_bytes()) == (points, before)


def test_whatever_decides_the_counts_starts_a_row_of_its_own(code, out, register, monkeypatch):
    weight = [0.9]
    register(rules={"being-edited": lambda code: np.full(code.H.shape[0], weight[0])})
    usual = {"code": code, "algos": "being-edited", "channels": AWGN(2), "max_frames": 50}
    changes = [
        {},
        {"seed": 1},
        {"max_iter": 59},
        {"schedule": "layered"},
        {"channels": ldpckit.Rayleigh(2)},
        {"channels": AWGN(2 + 1e-12)},
        {"code": Code(code.H, sent=range(95))},
        {"code": Code(code.H[::-1])},
    ]
    points = [simulate(**usual | change, out=out)[0] for change in changes]
    weight[0] = 0.8
    points += simulate(**usual, out=out)
    monkeypatch.setattr("ldpckit.simulation.identity.NOISE_VERSION", -1)
    points += simulate(**usual, out=out)
    assert read_results(out) == points


@pytest.mark.parametrize("content", [b"a,b\n1,2\n", b"\x89PNG\r\n\x1a\n\0\0", b"checksum\n", b"\0"])
def test_a_file_that_is_not_ours_is_left_whole(code, out, content):
    out.write_bytes(content)
    with pytest.raises(LdpcError, match="not an ldpckit results file"):
        simulate(code, "bp", AWGN(1), out=out)
    assert (out.read_bytes(), os.listdir(out.parent)) == (content, [out.name])


@pytest.mark.parametrize("symbolic", [False, True])
def test_a_second_writer_is_refused_under_any_name(code, out, symbolic):
    link = out.parent / ".." / out.parent.name / out.name
    if symbolic:
        link = out.with_name("link.csv")
        with suppress(OSError):
            link.symlink_to(out)
        if os.name == "nt" and not link.is_symlink():
            pytest.skip("Wine has no symbolic links, and Windows only with a privilege")
    with continuing(out):
        for path in (out, link):
            with pytest.raises(LdpcError, match="another simulation"):
                simulate(code, "bp", AWGN(1), out=path)
    assert simulate(code, "bp", AWGN(1), out=link) == read_results(out)


@pytest.mark.parametrize("name", ["missing/run.csv", "."])
def test_an_unwritable_path_is_refused_before_any_work(code, tmp_path, name):
    with pytest.raises(LdpcError, match="cannot write"):
        simulate(code, "bp", AWGN(20), out=tmp_path / name, max_frames=10**15)


def test_a_channel_without_a_telling_repr_gets_no_file_but_repeats(code, out):
    class Nameless:
        transmit = Flipper(0.05).transmit

    for channel in (Nameless(), Flipper(np.full((1024, 96), 0.05))):
        with pytest.raises(LdpcError, match="__repr__"):
            simulate(code, "bp", channel, out=out)
    one, other = simulate(code, "bp", [Nameless(), Nameless()])
    assert counts_of(one) == counts_of(other)
    assert not out.exists()


def as_a_spreadsheet_saves(cell, decimal_mark):
    try:
        number = float(cell) if "_" not in cell else None
    except ValueError:
        number = None
    if number is None:
        return cell
    return (f"{number:.5E}" if number >= 1e11 else f"{number:.11G}").replace(".", decimal_mark)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("separator", "decimal_mark"), [(",", "."), (";", ","), ("\t", ",")])
def test_a_long_run_survives_a_spreadsheet(out, encoding, separator, decimal_mark):
    counts = Counts(123456789012345, 100, 1234, 5, 4, 987654321098765432, 99999)
    setup = Setup("s1234e56", "1e5", "m0", 10, 5, 2**70 + 1, "max_iter=60")
    point = make_point("é:a=1,b=2", AWGN(0.1 + 0.2), setup, counts, 1.5)
    with continuing(out) as file:
        file.save([point])
    rows = [[as_a_spreadsheet_saves(cell, decimal_mark) for cell in row] for row in rows_of(out)]
    write_rows(out, [*rows, [""] * len(rows[0])], encoding, delimiter=separator)
    [read] = read_results(out)
    assert (read, setup_of(read), read.seconds) == (point, setup, 1.5)


def test_lines_that_a_spreadsheet_took_for_single_cells_read(out):
    write_rows(out, [[line] for line in SAMPLE.read_text().splitlines()], delimiter=";")
    assert read_results(out) == read_results(SAMPLE)


def test_a_user_s_title_and_notes_are_kept_through_sorting_and_another_run(code, out):
    header, *rows = rows_of(SAMPLE)
    noted = [[f"note {i}", *row[::-1]] for i, row in enumerate(rows)]
    write_rows(out, [["My runs"], ["Notes", *header[::-1]], *noted[::-1]])
    simulate(code, "bp", AWGN(1), out=out)
    assert read_results(out)[:4] == read_results(SAMPLE)[::-1]
    last_cells = ["My runs", "Notes", "note 3", "note 2", "note 1", "note 0", ""]
    assert [row[-1] for row in rows_of(out)] == last_cells


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("frames", "1.23E+11", "edited or rounded"),
        ("frame_errors", "7", "edited or rounded"),
        ("channel", "AWGN(ebn0_db=9.0)", "edited or rounded"),
        ("bit_errors", "####", "bit_errors is '####'"),
        ("seed", "1e999999999", "not a whole number"),
        ("format", "ldpckit-results-v2", "newer ldpckit"),
        ("format", "", "not a whole row"),
    ],
)
def test_a_damaged_row_is_refused_by_its_line(out, column, cell, cause):
    rows = rows_of(SAMPLE)
    rows[2][rows[0].index(column)] = cell
    write_rows(out, rows)
    with pytest.raises(LdpcError, match=f"line 3: .*{cause}"):
        read_results(out)


def test_a_point_that_is_there_twice_counts_once_at_its_longest(code, tmp_path):
    short, long, joined = (tmp_path / name for name in "abc")
    simulate(code, "bp", AWGN(3), max_frames=10, out=short)
    points = simulate(code, "bp", AWGN(3), max_frames=90, out=long)
    joined.write_bytes(short.read_bytes() + long.read_bytes() + short.read_bytes())
    assert read_results(joined) == read_all([long, short]) == read_all([short, long]) == points


@given(
    st.text(min_size=1).map(str.strip) | st.sampled_from(["=1+1", "@a", "-1", "+x", "'q", "1/2"])
)
def test_any_name_stays_text(name):
    setup = Setup("s0", name, "m0", 2, 1, 0, "")
    sheet = ResultsTable()
    sheet.add(make_point(name, AWGN(-1), setup, Counts(frames=1), 0.0))
    data = to_bytes(sheet)
    row = list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))[1]
    assert not row[0].startswith(("=", "+", "-", "@", "\t"))
    [point] = from_bytes(data, "run.csv").points.values()
    is_control = [unicodedata.category(c) == "Cc" or c in "\ufffe\uffff" for c in name]
    shown = "".join(ascii(c)[1:-1] if it else c for c, it in zip(name, is_control, strict=True))
    assert (point.algo, setup_of(point).code) == (shown, shown)


@given(st.integers(0, 2000), st.integers(0, 50), st.binary(max_size=4))
def test_damage_is_refused_or_leaves_the_counts_right(place, removed, inserted):
    data = SAMPLE.read_bytes()
    try:
        sheet = from_bytes(data[:place] + inserted + data[place + removed :], "run.csv")
    except LdpcError:
        return
    assert set(map(counts_of, sheet.points.values())) <= set(map(counts_of, read_results(SAMPLE)))


def test_the_first_release_s_runs_continue_with_the_same_counts(out):
    out.write_bytes((Path(__file__).parents[1] / "samples/released.csv").read_bytes())
    released = read_results(out)
    # In integers, so that no instruction set rounds differently.
    arguments = ldpckit.load_code("ccsds:128:1/2"), [p.algo for p in released], ldpckit.BSC(0.08)
    assert simulate(*arguments, max_frames=40) == released
    simulate(*arguments, max_frames=90, out=out)
    assert read_results(out) == simulate(*arguments, max_frames=90)
