"""Matrices as people write them give the right matrix or a refusal, and never another one."""

import gzip
import re
import struct
import sys
import tracemalloc
import warnings
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from ldpckit import Code, LdpcError
from ldpckit.formats import limits
from ldpckit.formats.arrays import mat, npy, npz
from ldpckit.formats.matrices import files
from tests.formats.matrices import styles
from tests.formats.matrices.styles import CERTAIN, DOUBTFUL, NEED_A_LIBRARY, saved, table
from tests.formats.matrices.test_matrices import BINARIES, CSC, HAMMING, ROWS, TEXTS, mat_file

pytestmark = pytest.mark.filterwarnings("error")

G = np.hstack([np.eye(4, dtype=int), HAMMING[:, :4].T])
SHAPES = [(1, 2), (1, 7), (1, 74), (2, 2), (3, 2), (2, 3), (3, 3), (3, 7), (6, 6), (12, 72)]


def random_matrices(count):
    """With no empty row or column."""
    rng = np.random.default_rng(11)
    for m, n in SHAPES * count:
        H = (rng.random((m, n)) < rng.uniform(0.05, 0.7)).astype(int)
        H[np.arange(m), rng.integers(n, size=m)] = 1
        empty = np.flatnonzero(H.sum(axis=0) == 0)
        H[rng.integers(m, size=len(empty)), empty] = 1
        yield H


@pytest.mark.parametrize("style", [*CERTAIN, *NEED_A_LIBRARY])
def test_a_style_that_holds_the_shape_gives_the_matrix(load, style):
    library, write = NEED_A_LIBRARY.get(style, ("numpy", CERTAIN.get(style)))
    pytest.importorskip(library)
    warnings.filterwarnings("ignore", "this matrix has more checks")
    holes = np.array([[0, 0, 0, 0], [0, 1, 1, 0], [0, 0, 0, 0]])
    for H in [HAMMING, holes, *random_matrices(4 if style in CERTAIN else 1)]:
        assert load(write(H)) == Code(H), write(H)


@pytest.mark.parametrize("style", DOUBTFUL)
def test_a_list_of_ones_gives_the_matrix_or_asks_for_the_format(load, style):
    format, write = DOUBTFUL[style]
    warnings.filterwarnings("ignore", "this matrix has more checks")
    read = 0
    for H in random_matrices(25):
        text = write(H)
        assert load(text, format=format) == Code(H), text
        if set(text.split()) <= {"0", "1"} or re.fullmatch(r"\d \d(\n[01]( [01])*)+", text):
            continue  # Byte for byte a dense matrix.
        try:
            assert load(text) == Code(H), text
            read += 1
        except LdpcError as refusal:
            assert "--format" in str(refusal), text  # noqa: PT017
    assert read > 40


@pytest.mark.parametrize(
    "content",
    [
        "7 3\n" + ROWS,
        "7 3 4\n" + ROWS,
        "7 3\n" + styles.lists(HAMMING, 0),
        styles.places(HAMMING),
        styles.places(HAMMING, 1, " 1"),
        "row,col\n" + styles.places(HAMMING, 0).replace(" ", ","),
        "col row\n" + styles.places(HAMMING.T),
        "3 7\n" + styles.places(HAMMING),
        "7 3\n" + styles.places(HAMMING),
        "[[1,2,4,5],[1,3,4,6],[2,3,4,7]]",
        CERTAIN["json of csr"](HAMMING).replace('"format": "csr", ', ""),
        CERTAIN["json of csc"](HAMMING).replace('"format": "csc", ', ""),
        "H =\n\n" + styles.displayed(HAMMING, "   ({},{})        1"),
        str(CSC),
        styles.displayed(HAMMING, "({}, {}) 1", 0),
        "# x\n(7,4) Hamming code\n" + table(HAMMING),
        "3 7\n" + str(HAMMING),
        "Code: [7, 4]\n" + table(HAMMING),
        "[[7,1,3]] code\n" + str(HAMMING),
        "n = 7\nParity-check matrix: 1101100\n1011010\n0111001",
        "    1101100\nH = 1011010\n    0111001",
        table(styles.numbered(HAMMING, 1), ","),
        styles.r_csv(HAMMING).replace('"",', "").replace(",", " "),
        styles.octave_dense(G, "G")
        + styles.octave(
            "scalar struct", "# ndims: 2\n 1 1\n# length: 1", styles.octave_dense(G)
        ).replace("name: H\n# type: scalar", "name: s\n# type: scalar")
        + styles.octave_dense(HAMMING),
        mat_file(
            0x209,
            (3, 7),
            (5, CSC.indices.astype("<i4").tobytes()),
            (5, CSC.indptr.astype("<i4").tobytes()),
            (9, np.ones(12).tobytes()),
            compress=True,
        ),
        saved(np.savez, pcm=HAMMING, notes={"a": 1}),
        *(gzip.compress(text.encode()) for text in TEXTS.values()),
        *(gzip.compress(data) for data in BINARIES.values()),
    ],
    ids=lambda content: content[:30] if isinstance(content, str) else "",
)
def test_this_is_hammings_matrix(load, content):
    assert load(content) == Code(HAMMING)


def test_spconverts_last_entry_gives_the_sizes(load):
    assert load("1 1 1\n1 2 1\n2 2 1\n2 3 1\n2 5 0\n") == Code([[1, 1, 0, 0, 0], [0, 1, 1, 0, 0]])


def test_a_printed_vector_that_wraps_is_one_row(load):
    row = np.arange(100) % 3 % 2
    assert load(str(row)) == load(repr(row)) == Code([row])


def test_a_variable_picks_among_those_of_a_text(load):
    text = f"Hx = {HAMMING.tolist()}\nHz = {G.tolist()}\n"
    assert load(text, variable="Hx") == Code(HAMMING)
    assert load(text, variable="Hz") == Code(G)


def test_a_compressed_variable_needs_no_end_mark(load):
    plain = saved(scipy.io.savemat, {"H": CSC})
    packer = zlib.compressobj()
    body = packer.compress(plain[128:]) + packer.flush(zlib.Z_SYNC_FLUSH)
    assert load(plain[:128] + struct.pack("=2I", 15, len(body)) + body) == Code(HAMMING)


@pytest.mark.parametrize(
    "write", [table, CERTAIN["json"], CERTAIN["gzipped npy"], CERTAIN["mat 4"]]
)
def test_a_transposed_matrix_is_pointed_out(load, write):
    with pytest.warns(UserWarning, match="more checks than bits.*format='transposed'"):
        assert load(write(HAMMING.T)) == Code(HAMMING.T)
    assert load(write(HAMMING.T), format="transposed") == Code(HAMMING)


def test_naming_the_format_confirms_a_tall_matrix(load):
    assert load(table(HAMMING.T), format="dense") == Code(HAMMING.T)
    assert load(saved(np.save, HAMMING.T), format="npy") == Code(HAMMING.T)


CELL = np.empty((1, 1), object)
CELL[0, 0] = HAMMING


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (str(np.ones((40, 80), int)), "abridged"),
        (repr(np.ones((3, 800), int)), "abridged"),
        (str(np.ones(2000, int)), "abridged"),
        (str(np.ones(74, int)), "one row that wraps, or a row a line"),
        (str(np.ones((2, 2, 3), int)), "two axes"),
        ("[[1,1,0],[0,1,1]", "never closed"),
        ("[[1,1,0],[0,1]]", "has 2 values"),
        ("[[1,1,0],\n[0,x,1]]", "line 2: 'x' is not a number"),
        ("[[1,2,3],[],[3,4]]", "a row is empty"),
        ("[[1,1,0],0,1,1]", "between the rows"),
        ("[" * 33 + "1" + "]" * 33, "nested over 32 deep"),
        ("H = [1 1 0; 0 1 1]';", "follows the matrix"),
        ("H = [1 1 0; 0 1 1];\nH(1,1) = 0;", "line 2: .* follows the matrix"),
        ("np.array([[1,1],[0,1]]).T", "follows the matrix"),
        ("H = np.array([1,1,0,0,1,1]).reshape(2,3)", "follows the matrix"),
        ("H = kron(eye(2), [1 1; 0 1]);", "precedes the matrix"),
        ("P = [1 1; 0 1];\nH = [P eye(2)];", "'H' is no list of numbers"),
        ('{"m": 2, "n": 3, "H": [1,1,0,0,1,1]}', "one list, or a matrix of 2 by 3"),
        ("int H[3][3] = {{1,1,0},{0,1,1}};", "3 rows are declared, but 2 follow"),
        ("int H[2][3] = {1,1,0,0,1};", "2 values, but 3 are declared"),
        ("Hx = [1 1; 0 1]\nHz = [1 0; 1 1]", r"--variable.*'Hx' \(2 by 2\), 'Hz'"),
        ("H = 110\n011\nG = 111\n", "line 3: 'G'"),
        ("about 1,1,1\n1,2,1\n2,2,1\n", "a title, or a row with a word"),
        ('{"a": {"H": [[1,1],[0,1]]}, "b": {"H": [[1,0],[1,1]]}}', "'H#1'.*'H#2'"),
        ("H = " + "int(" * 45 + "-[1 1; 0 1]", "precedes the matrix"),
        ("row,col\nabout 1,1\n1,2\n2,2\n", "a title, or a row with a word"),
        ("row,col\n1,\n1,\n2,\n", "line 2 has 1 values, but its header"),
        ('{"shape": [2, 2], "indptr": [0, 2, 3], "indices": [0, 1, 1]}', '"csr" or "csc"'),
        ('{"indptr": [0, 2, 3], "indices": [0, 1, 2]}', "lacks 'n_rows'"),
        ('{"shape": [1, 2], "colptr": [1, 2, 3], "rowval": [1, 1]}', "rising from 0"),
        ('{"shape": [1, 2], "colptr": [0, 1, 2], "rowval": [1, 1]}', "outside the matrix"),
        ('{"shape": [1, 2], "colptr": [0, 1, 2], "rowval": [0]}', "differ in number"),
        ('{"shape": [1, 2], "colptr": [0, 1, 1], "rowval": [0], "nzval": [5]}', "is 5"),
        ('{"shape": [1, 2], "colptr": [0, 1, 1], "rowval": [{}]}', "'rowval' is damaged"),
        (styles.julia_json(HAMMING).replace("format", "qc_expansion_factor"), "base matrix"),
        (styles.julia_json(HAMMING)[:-1] + ",}", "no valid JSON"),
        ("[[null,1],[0,1]]", "line 1: 'null' is not a number"),
        (str(sparse.csr_array(np.ones((9, 9), int))), "leaves entries out"),
        (CERTAIN["octave sparse display"](HAMMING)[:-14], "leaves entries out"),
        (styles.folded(HAMMING).replace("0   1\n\n>>", ""), "columns from 6 don't continue"),
        (styles.folded(HAMMING) + "\n" + styles.folded(G), "columns from 6 don't continue"),
        (styles.displayed(HAMMING, "({}, {}) 1"), "count from 0 or from 1"),
        (f"H =\n{table(HAMMING)}\nG =\n{styles.displayed(G, '({},{}) 1')}", "more than one"),
        (f"H = {HAMMING.tolist()}\nG = {styles.latex(G)}", "more than one"),
        (styles.latex(HAMMING) + "^T", "more than one plain matrix"),
        ("H = I \\otimes " + styles.latex(HAMMING), "more than one plain matrix"),
        (styles.latex(G) + styles.latex(HAMMING), "more than one plain matrix"),
        (styles.latex(HAMMING).replace("0", ""), "empty cell"),
        ("1,1,\n,1,1\n", "line 2 starts with an empty cell"),
        ("3 7\n" + ROWS, "sizes and then lists.*lists of columns.*'sized-rows' or 'rows'"),
        ("7\n3\n" + ROWS, "'sized-rows' or 'rows'"),
        ("7 3\n" + ROWS[:-8], "no sizes that fit the 2 lists"),
        ("1 2\n2 3\n3 4\n1 4\n", "'rows' or 'coordinates'"),
        ("3000000 1500000\n3 6\n", "limit is 2,000,000"),
        ("3000000 1500000\n", "limit is 2,000,000"),
        (styles.octave_sparse(HAMMING).replace("3 7 1\n", ""), "should have 12 lines, but has 11"),
        (saved(np.savez, H=CSC, G=G), "'H' holds pickled.*save_npz"),
        (saved(np.savez, pcm=CSC, other=G), "'pcm' holds pickled"),
        (saved(np.savez, A=CSC, G=G), "'A' holds pickled"),
        (saved(np.savez, H=HAMMING * 1j, G=G), "'H' holds complex"),
        (saved(scipy.io.savemat, {"H": CELL, "G": G}), "'H' is of the kind 'cell'"),
        (saved(scipy.io.savemat, {"H": {"a": HAMMING}, "G": G}), "'H' is of the kind 'struct'"),
        (saved(scipy.io.savemat, {"H": "110", "G": G * 1.0}, format="4"), "'H' is of the kind"),
        (CERTAIN["mat 4 sparse"](HAMMING)[:-9], "truncated"),
        (CERTAIN["gzip"](HAMMING)[:-5], "gzip file is damaged"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_nothing_accounts_for_is_refused(load, content, message):
    with pytest.raises(LdpcError, match=message):
        load(content)


def test_brackets_may_nest_up_to_the_limit(load):
    assert load("[" * 30 + str(HAMMING.tolist()) + "]" * 30) == Code(HAMMING)


@pytest.mark.parametrize("style", ["mat 7.3", "xlsx"])
def test_a_missing_library_is_named(load, monkeypatch, style):
    library, write = NEED_A_LIBRARY[style]
    pytest.importorskip(library)
    content = write(HAMMING)
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(LdpcError, match=f"pip install {library}"):
        load(content)


def test_sheets_are_chosen_by_name(load):
    pytest.importorskip("openpyxl")
    content = styles.workbook(one=G.tolist(), two=HAMMING.tolist())
    with pytest.raises(LdpcError, match=r"--variable.*'one', 'two'"):
        load(content)
    assert load(content, variable="two") == Code(HAMMING)


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_hdf5_is_not_followed_into_other_files(load, tmp_path, way):
    h5py = pytest.importorskip("h5py")
    other, raw = str(tmp_path / "other.h5"), tmp_path / "other.raw"
    with h5py.File(other, "w") as file:
        file["H"] = HAMMING.T
    raw.write_bytes(HAMMING.T.astype("u1").tobytes())

    def fill(root):
        root["G"] = G.T
        if way == "link":
            root["H"] = h5py.ExternalLink(other, "H")
        elif way == "storage":
            root.create_dataset("H", (7, 3), "u1", external=[(str(raw), 0, 21)])
        else:
            layout = h5py.VirtualLayout((7, 3), HAMMING.dtype)
            layout[:] = h5py.VirtualSource(other, "H", (7, 3))
            root.create_virtual_dataset("H", layout)

    with pytest.raises(LdpcError, match=r"'H' is of the kind '(link|external)'"):
        load(styles.mat73(fill))


def swollen_chunk(root):
    dataset = root.create_dataset("H", (7, 3), "u1", chunks=(7, 3), compression="gzip")
    dataset.id.write_direct_chunk((0, 0), zlib.compress(bytes(1 << 26)))


def swollen_workbook(file):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(1 << 26))


@pytest.mark.parametrize(
    ("library", "write"),
    [
        ("gzip", lambda: gzip.compress(b"0 " * (1 << 25), 1)),
        ("h5py", lambda: styles.mat73(swollen_chunk)),
        ("h5py", lambda: styles.mat73(lambda root: root.create_dataset("H", (10**6,) * 2, "u1"))),
        ("openpyxl", lambda: saved(swollen_workbook)),
    ],
)
def test_what_expands_past_the_limits_takes_no_memory(load, monkeypatch, library, write):
    pytest.importorskip(library)
    content = write()
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 1 << 25)
    monkeypatch.setattr(limits, "MAX_ARRAY_BYTES", 1 << 25)
    tracemalloc.start()
    try:
        with pytest.raises(LdpcError, match="too large"):
            load(content)
        assert tracemalloc.get_traced_memory()[1] < 1 << 25
    finally:
        tracemalloc.stop()


def test_complex_arrays_are_read_and_written_on_request(tmp_path):
    x = (np.arange(15).reshape(3, 5) * (1 + 2j)).astype(np.complex64)
    parts = [x.real.tobytes("F"), mat.imaginary_header(x.shape, x.dtype), x.imag.tobytes("F")]
    path = tmp_path / "x.mat"
    path.write_bytes(b"".join([mat.header("x", x.shape, x.dtype), *parts, bytes(4)]))
    assert np.array_equal(scipy.io.loadmat(path)["x"], x)
    for options in ({}, {"do_compression": True}, {"format": "4"}):
        scipy.io.savemat(path, {"x": x}, **options)
        with path.open("rb") as file:
            assert not mat.open_workspace(file).shapes
            assert np.array_equal(mat.open_workspace(file, allow_complex=True).open("x").load(), x)
    path.write_bytes(saved(np.savez, x=x))
    with path.open("rb") as file:
        assert np.array_equal(npz.Archive(file, allow_complex=True).open("x").load(), x)
    path.write_bytes(saved(np.save, x.astype(">c8")))
    with path.open("rb") as file:
        assert np.array_equal(npy.open_array(file, allow_complex=True).load(), x)
