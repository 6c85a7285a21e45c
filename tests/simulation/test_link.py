"""Modulations and transport blocks, in the loop and in results files."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

import ldpckit
from ldpckit import AWGN, LdpcError, read_results, simulate
from ldpckit.simulation.frames import channel_seed, make_blocks

RELEASED = Path(__file__).parent / "results/results-v1.csv"


def rows_of(path):
    return list(csv.reader(path.read_text().splitlines()))


def test_both_ratios_are_in_the_file_the_json_and_the_table(cli, tmp_path):
    out = tmp_path / "run.csv"
    run = "simulate", "--code=nr:100:200:qm=4", "--modulation=16-QAM", "--out", out
    [record] = json.loads(cli(*run, "--esn0=7", "--max-frames=30", "--json").out)
    assert (record["esn0_db"], record["ebn0_db"]) == (7, pytest.approx(7 - 3.0103, abs=1e-4))
    assert re.search(
        r"Es/N0 +Eb/N0.*\s7 +3.99 +90 ", cli(*run, "--esn0=7", "--max-frames=90").out, re.S
    )
    assert re.search(r"Eb/N0 +Es/N0.*\s4 +7.01 ", cli(*run, "--ebn0=4", "--max-frames=9").out, re.S)
    header, *rows = rows_of(out)
    columns = [header.index(name) for name in ("ebn0_db", "esn0_db", "modulation")]
    assert [[row[c] for c in columns] for row in rows] == [
        ["3.9897", "7", "16qam"],
        ["4", "7.0103", "16qam"],
    ]
    assert len(set(header)) == len(header)
    channel = AWGN(esn0_db=7, modulation="16qam")
    code = ldpckit.load_code("nr:100:200:qm=4")
    assert read_results(out)[:1] == simulate(code, "bp", channel, max_frames=90)


def test_a_column_of_that_name_that_a_user_added_is_kept(tmp_path):
    out, (header, *rows) = tmp_path / "run.csv", rows_of(RELEASED)
    with out.open("w", newline="") as file:
        csv.writer(file).writerows([[*header, "Modulation"], *([*row, "mine"] for row in rows)])
    for level in (8, 9):
        simulate(ldpckit.load_code("bch:7:4"), "bp", AWGN(level), max_frames=1, out=out)
    header, *rows = rows_of(out)
    assert header[-3:] == ["esn0_db", "modulation", "Modulation"]
    assert [row[-2:] for row in rows] == [["bpsk", "mine"]] * 4 + [["bpsk", ""]] * 2


@pytest.mark.parametrize("workers", [1, 2])
def test_a_transport_block_s_errors_are_those_of_its_payload(workers, tmp_path):
    block = ldpckit.load_code("nr-tb:3848:16000:qm=4,rate=0.24")
    channel, options = (
        AWGN(esn0_db=1.45, modulation="16qam"),
        {"schedule": "layered", "max_iter": 12},
    )
    frames = make_blocks(block, channel, channel_seed(0, channel), range(2))
    wrong = ldpckit.Decoder(block, **options).decode(frames.llr).message != frames.messages
    for goal in (5, len(wrong)):
        [point] = simulate(
            block, "bp", channel, max_frames=goal, workers=workers, out=tmp_path / "r", **options
        )
    assert len(block.blocks) == 2
    assert 0 < point.frame_errors < point.frames
    assert (point.frame_errors, point.bit_errors) == (wrong.any(axis=1).sum(), wrong.sum())
    assert (point.ber, point.undetected_errors) == (np.mean(wrong), 0)


def test_what_needs_one_matrix_refuses_a_transport_block(cli, tmp_path):
    block = ldpckit.load_code("nr-tb:96:300")
    with pytest.raises(LdpcError, match="nr:112:300"):
        ldpckit.tune(block, AWGN(1))
    with pytest.raises(LdpcError, match="nr:112:300"):
        simulate(block, "bp", AWGN(1), failures=tmp_path / "f.npz")
    assert "nr:112:300" in cli("tune", "--code=nr-tb:96:300", "-o", tmp_path / "w.json").err


@pytest.mark.parametrize(
    ("code", "modulation", "warning"),
    [
        ("nr-tb:300:600", "64qam", "for qm=2, but 64qam.*Put qm=6"),
        ("nr:300:600", "qpsk", "for qm=1, but qpsk.*Put qm=2"),
        ("nr:300:600:qm=6", "8psk", "for qm=6, but 8psk"),
        ("dvbs2-bb:16200:8/9:8psk", "8psk", "Use dvbs2-8psk"),
        ("nr-tb:300:600:qm=6", "64qam", None),
        ("nr-tb:300:600:qm=6", "bpsk", None),
        ("wifi:648:1/2", "64qam", None),
    ],
)
def test_a_modulation_that_the_code_is_not_made_for_gets_a_warning(
    recwarn, code, modulation, warning
):
    channels = [ldpckit.AWGN(esn0_db=level, modulation=modulation) for level in (20, 21)]
    ldpckit.simulate(ldpckit.load_code(code), "bp", channels, max_frames=1, workers=1)
    assert len(recwarn) == (warning is not None)
    assert all(re.search(warning, str(it.message)) for it in recwarn)


def test_the_command_uses_a_dvbs2_frames_own_modulation(cli):
    command = "simulate --code dvbs2-bb:16200:8/9:8psk --max-frames 1 --workers 1 --json"
    assert "modulation='dvbs2-8psk'" in cli(*command.split(), "--esn0", 15).out
    assert "BSC" in cli(*command.split(), "--channel", "bsc", "--p", 0.001).out
