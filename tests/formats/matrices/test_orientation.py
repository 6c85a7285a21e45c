"""Lists for each column, and the warning for more checks than bits."""

import numpy as np
import pytest
import scipy.io
from typer.testing import CliRunner

from ldpckit import Code, LdpcError, load_code, peg
from ldpckit.cli.app import build_app
from tests.formats.matrices import styles
from tests.formats.matrices.styles import lists, saved, table
from tests.formats.matrices.test_matrices import COLUMNS, HAMMING

pytestmark = pytest.mark.filterwarnings("error")

TALL = HAMMING.T


def test_a_line_for_each_column_as_ft8s_matrix_is_published(load):
    code = peg(174, 83, 3)
    text = lists(code.H.toarray().T)
    with pytest.warns(UserWarning, match="174 rows and 83 columns.*format='columns'"):
        assert load(text).H.shape == (174, 83)
    assert load(text, format="columns") == code


@pytest.mark.parametrize(
    ("text", "format"),
    [
        (COLUMNS, "columns"),
        ("1 2 0\n1 3 0\n2 3 0\n1 2 3\n1 0 0\n2 0 0\n3 0 0\n", "columns"),
        ("int Mn[7][3] = {{1,2,0},{1,3,0},{2,3,0},{1,2,3},{1,0,0},{2,0,0},{3,0,0}};", "columns"),
        (lists(TALL, 0), "columns-0"),
    ],
)
def test_lists_of_rows_give_the_matrix(load, text, format):
    assert load(text, format=format) == Code(HAMMING)


def test_faults_in_lists_of_rows_are_told_in_their_terms(load):
    with pytest.raises(LdpcError, match=r"line 1: 0 stands before a row.*'columns-0'"):
        load(lists(TALL, 0), format="columns")
    with pytest.raises(LdpcError, match=r"line 2: the one in row 3, column 2 .* twice"):
        load("1 2\n3 3\n", format="columns")


def test_the_commands_take_the_format(tmp_path):
    (tmp_path / "Mn.txt").write_text(COLUMNS, encoding="ascii")
    paths = [str(tmp_path / name) for name in ("Mn.txt", "H.alist")]
    assert (
        CliRunner().invoke(build_app(), ["convert", *paths, "--format", "columns"]).exit_code == 0
    )
    assert load_code(paths[1]) == Code(HAMMING)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (COLUMNS, {}),
        (COLUMNS, {"format": "rows"}),
        ("7 3\n" + COLUMNS, {"format": "sized-rows"}),
        (lists(HAMMING), {"format": "columns"}),
        (table(HAMMING), {"format": "transposed"}),
        ("3 7 1\n" + table(TALL - 1), {}),
        (table(TALL - 1), {"lifting": 1, "format": "qc"}),
        (saved(scipy.io.mmwrite, TALL), {}),
        (
            np.array(
                [
                    0x5080,
                    7,
                    3,
                    *np.concatenate(
                        [[-1 - i, *np.flatnonzero(row) + 1] for i, row in enumerate(TALL)]
                    ),
                    0,
                ],
                "<i4",
            ).tobytes(),
            {},
        ),
        (styles.CERTAIN["json of csr"](TALL), {}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_any_reading_with_more_checks_than_bits_warns(load, content, options):
    with pytest.warns(UserWarning, match="more checks than bits: 7 rows and 3 columns"):
        assert load(content, **options) == Code(TALL)


@pytest.mark.parametrize("extension", [".alist", ".npz", ".mat"])
def test_a_file_that_we_marked_does_not_warn(tmp_path, extension):
    Code(TALL).save(tmp_path / f"H{extension}")
    assert load_code(tmp_path / f"H{extension}") == Code(TALL)
