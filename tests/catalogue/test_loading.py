import csv
from pathlib import Path

import numpy as np
import pytest

from ldpckit import LdpcError, load_code

OPTIONS = {
    "simgunz_648_12": {"lifting": 27},
    "nr_NR_2_1_6.txt": {"lifting": 6},
    "sionna_example_codes.npz": {"variable": "pcm_4"},
}
REFUSED = {
    "usu_802.11n.alist": "contradicts.*line 964",
    "simd_LDPC_N96_K48_GF256_d1_exp.alist": "line 1: .*non-binary",
}


@pytest.fixture
def reference(reference_data):
    return lambda name: load_code(reference_data / "matrices" / name, **OPTIONS.get(name, {}))


def test_every_reference_matrix_loads_as_listed(reference_data, reference):
    with open(reference_data / "matrices.csv", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["file"] not in REFUSED]
    assert len(rows) == 39
    for row in rows:
        code = reference(row["file"])
        assert (*code.H.shape, code.H.nnz) == (int(row["M"]), int(row["N"]), int(row["ones"])), row
        assert not row["rank"] or code.rank == int(row["rank"]), row


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("mackay_8000.4000.3.483", "aff3ct_MACKAY_4000_8000.alist"),
        ("mackay_PEGReg504x1008", "usu_PEGReg504x1008.alist"),
        ("lcrypto_tanner.qc", "lpdec_Alist_N155_M93.txt"),
        ("simldpc_N648_R12.qc", "simgunz_648_12"),
        ("simldpc_N648_R12.qc", "sionna_example_codes.npz"),
    ],
)
def test_two_dialects_of_one_matrix_load_equal(reference, one, other):
    assert reference(one) == reference(other)


def test_a_puncturing_line_shortens_the_frame(reference):
    assert np.array_equal(reference("aff3ct_AR4JA_4096_8192.qc").sent, np.arange(8192))


@pytest.mark.parametrize("name", REFUSED)
def test_the_bad_reference_files_are_refused(reference, name):
    with pytest.raises(LdpcError, match=REFUSED[name]):
        reference(name)


def test_a_name_wins_over_a_file_unless_it_is_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("peg500-regular").write_text("1 1 0\n0 1 1\n")
    assert load_code("peg500-regular").n == 500
    assert load_code("./peg500-regular").n == load_code(Path("peg500-regular")).n == 3


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("peg500-regulr", {}, "Did you mean 'peg500-regular'"),
        ("mine.alst", {}, r"Did you mean 'mine\.alist'"),
        (Path("missing"), {}, "cannot read missing: No such file"),
        (".", {}, "cannot read"),
        ("peg500-regular", {"lifting": 3}, "built-in"),
        (np.eye(3), {}, r"Code\(H\)"),
    ],
)
def test_a_bad_source_is_explained(tmp_path, monkeypatch, source, options, message):
    monkeypatch.chdir(tmp_path)
    Path("mine.alist").touch()
    with pytest.raises(LdpcError, match=message):
        load_code(source, **options)
