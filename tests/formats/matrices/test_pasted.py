"""Statements after a matrix, labelled rows, and infinity for an empty block."""

import numpy as np
import pytest

from ldpckit import Code, LdpcError
from tests.formats.matrices import styles
from tests.formats.matrices.styles import saved, table
from tests.formats.matrices.test_matrices import HAMMING

pytestmark = pytest.mark.filterwarnings("error")

PYTHON = f"H = np.array({HAMMING.tolist()})"
MATLAB = f"H = [{table(HAMMING, ' ', '; ')}]"
C = f"int H[3][7] = {styles.braces(HAMMING)};"


@pytest.mark.parametrize("literal", [PYTHON, MATLAB, C])
@pytest.mark.parametrize("between", ["\n", "; ", "\nG = [[1, 0], [0, 1]]\nn = 7\n"])
@pytest.mark.parametrize(
    "statement",
    [
        *("H[0,0] = 0", "H[0][0] = 0;", "H[:, -1] = 1", "H[0] = [0,1,0,1,1,0,0]", "H[1,1] <- 0"),
        *("H[[1,1]] = 0", "H[0,0] ^= 1", "H[1,:] .= 0", "H(:,1) = [];", "H = 0", "H = [];"),
        *("H = [1 0 1];", "H = H[:2]", "H = H'", "del H[0]", "H.pop()", "H += [[1,0,0,0,0,0,0]]"),
        *("for i in 1:3 H[i,1] = 0 end", "if True: H[0,0] = 0", "A = H; A[0,0] = 0"),
    ],
)
def test_a_statement_that_changes_the_matrix_is_refused(load, literal, between, statement):
    with pytest.raises(LdpcError, match=r"code is never run|--variable"):
        load(literal + between + statement)


@pytest.mark.parametrize(
    "text",
    [
        *(
            PYTHON + subscript
            for subscript in ("[:2]", "[1:]", "[0]", "[[0, 1]]", "[:, :4]", " [:2]")
        ),
        "H = np.zeros((2, 3))\nH[0] = [1, 1, 0]",
        f"H[np.ix_(a, b)] = {HAMMING.tolist()}",
        f"H = 1 - \\\n{HAMMING.tolist()}",
        f"H = np.hstack([np.eye(3),\n{HAMMING.tolist()}])",
        "H = kron(eye(2), ...\n[1 1 0; 0 1 1]);",
        f"H[:3, :7] = {HAMMING.tolist()}",
        f'code = {{"H": {HAMMING.tolist()}}}\ncode["H"][0][0] = 0',
    ],
)
def test_a_part_of_a_matrix_is_refused(load, text):
    with pytest.raises(LdpcError, match=r"code is never run|--variable"):
        load(text)


@pytest.mark.parametrize(
    "statement",
    ["n = 7", "G = [[1, 0], [0, 1]]\nG[0][0] = 0", "int w[2] = {3, 4};", "rank H = 3", "Hz = 0"],
)
def test_a_statement_that_leaves_the_matrix_alone_is_skipped(load, statement):
    assert load(f"{PYTHON}\n{statement}") == Code(HAMMING)


@pytest.mark.parametrize(
    "start", ["H = ...\n", "H = \\\n", "H[3,7] = ", "H = np.array(\n", "sparse(\n"]
)
def test_what_only_introduces_the_matrix_is_skipped(load, start):
    assert load(start + str(HAMMING.tolist()) + ")" * ("(" in start)) == Code(HAMMING)


def test_each_of_two_matrices_of_one_name_can_be_chosen(load):
    text = f"{PYTHON}\nH = [[1, 1, 0], [0, 1, 1]]"
    assert load(text, variable="H#1") == Code(HAMMING)
    assert load(text, variable="H#2") == Code([[1, 1, 0], [0, 1, 1]])


@pytest.mark.parametrize(
    "text",
    [
        "[l 1 0]\n[0 1 1]\n[1 0 1]",
        "{\n{l, 1, 0},\n{0, 1, 1},\n{1, 0, 1}}",
        "H = [\n[l, 1, 0],\n[0, 1, 1],\n[1, 0, 1]]",
        "[l10]\n[011]\n[101]",
    ],
)
def test_a_first_row_in_brackets_with_a_slip_is_not_dropped(load, text):
    with pytest.raises(LdpcError, match=r"line [12]: 'l(10)?' is not a number|precedes"):
        load(text)


def labelled(label, between, rows=HAMMING, first=1):
    return "".join(
        f"{label.format(i)}{table([row], between)}\n" for i, row in enumerate(rows, first)
    )


@pytest.mark.parametrize(
    "text",
    [
        labelled("c{} ", " "),
        labelled("c{}: ", "", first=0),
        labelled("c_{} = ", " "),
        labelled("c{}\t", "\t"),
        labelled("check {},", ","),
        labelled('"check {}";', ";"),
        labelled("check {}: ", " "),
        labelled(" check\xa0{} , ", " , "),
        labelled("c{}: ", " ", [np.flatnonzero(row) + 1 for row in HAMMING]),
        "   v1 v2 v3 v4 v5 v6 v7\n" + labelled("c{} ", " "),
        "".join(f",bit {j}" for j in range(1, 8)) + "\n" + labelled("check {},", ","),
        "".join(f",{j}" for j in range(7)) + "\n" + labelled("c{},", ","),
        "Hamming code\n3 7\n" + labelled("r{} ", " "),
    ],
)
def test_labelled_rows_are_read(load, text):
    assert load(text) == Code(HAMMING)


@pytest.mark.parametrize(
    "text",
    [
        labelled("c{} ", " ").replace("c2", "c4"),
        labelled("c{} ", " ", first=2),
        labelled("c{}: ", "").replace("c3: ", ""),
        labelled("c{}: ", "").replace("c1: 1", "c1: l"),
        labelled("c{}: ", "", first=0).replace("c0: 1", "c0: l"),
        labelled("check {} ", " "),
        labelled("c{},", ",").replace("c2,1", "c2,"),
    ],
)
def test_labels_that_do_not_count_every_row_are_refused(load, text):
    with pytest.raises(LdpcError):
        load(text)


BASE = np.array([[-1, 0, 3, 2], [4, 2, -1, 0]])


@pytest.mark.parametrize("mark", ["∞", "-∞", "Inf"])
@pytest.mark.parametrize(
    "write", [table, lambda B: table(B, ","), styles.CERTAIN["matlab"], styles.CERTAIN["list"]]
)
def test_infinity_is_an_empty_block(load, mark, write):
    assert load(write(BASE).replace("-1", mark), lifting=5) == load(table(BASE), lifting=5)


def test_infinity_under_a_header_in_latex_and_in_an_array(load):
    code = load(table(BASE), lifting=5)
    assert code.H.nnz == 30
    assert load("4 2 5\n" + table(BASE).replace("-1", "∞")) == code
    assert load(styles.latex(BASE).replace("-1", "\\infty"), lifting=5) == code
    assert load(saved(np.save, np.where(BASE < 0, np.inf, BASE)), lifting=5) == code


def test_beside_infinity_a_negative_number_could_be_a_shift(load):
    with pytest.raises(LdpcError, match="line 2: -1 could be a negative shift or, like ∞"):
        load("∞ 0 3 2\n4 2 -1 0\n", lifting=5)
