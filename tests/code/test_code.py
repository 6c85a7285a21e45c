import copy
import hashlib
import itertools
import pickle
import struct
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp

import ldpckit
from ldpckit import Code, LdpcError
from ldpckit.code import code as code_module

HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])


def all_words(length):
    return np.array(list(itertools.product([0, 1], repeat=length)), np.uint8)


@pytest.mark.parametrize(
    "dress",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda H: H.astype(bool),
        lambda H: H.astype(np.float16),
        lambda H: H.astype(complex),
        lambda H: H.astype(object),
        lambda H: sp.csr_matrix(H).todense(),
        lambda H: sp.csr_array(H.astype(bool)),
        *(
            getattr(sp, f"{layout}_{kind}")
            for layout in ("csr", "csc", "coo", "lil", "dok", "dia", "bsr")
            for kind in ("array", "matrix")
        ),
    ],
)
def test_any_kind_of_matrix_gives_the_same_code(dress):
    code = Code(dress(HAMMING))
    assert code == Code(HAMMING)
    assert np.array_equal(code.H.toarray(), HAMMING)
    assert (code.H.format, code.H.dtype, code.H.indices.dtype) == ("csr", np.uint8, np.int32)


def test_stored_zeros_and_unsorted_entries_are_tidied_on_a_copy():
    H = sp.csr_array(([1, 0, 1], [2, 1, 0], [0, 3]), shape=(1, 3))
    assert Code(H).H.indices.tolist() == [0, 2]
    assert (H.indices.tolist(), H.data.tolist()) == ([2, 1, 0], [1, 0, 1])


def test_sizes_and_degrees_with_a_redundant_row():
    code = Code(np.vstack([HAMMING, HAMMING[0] ^ HAMMING[1]]))
    assert (code.n, code.k, code.rank, code.rate, code.H.shape) == (7, 4, 3, 4 / 7, (4, 7))
    assert code.check_degrees.tolist() == [4, 4, 4, 4]
    assert code.variable_degrees.tolist() == [2, 3, 3, 3, 2, 2, 1]


def test_the_encoder_gives_exactly_the_words_of_zero_syndrome():
    code, words = Code(HAMMING), all_words(7)
    assert np.array_equal(code.syndrome(words), words @ HAMMING.T % 2)
    assert np.array_equal(code.encode(all_words(4)), words[~(words @ HAMMING.T % 2).any(axis=1)])


def test_syndrome_keeps_leading_axes_and_counts_past_255():
    code = Code(np.tri(600, dtype=int)[[254, 255, 256, 599]])
    assert code.syndrome(np.ones((2, 1, 600))).tolist() == [[[1, 0, 1, 0]]] * 2
    assert code.syndrome(np.ones((0, 600))).shape == (0, 4)
    with pytest.raises(LdpcError, match=r"words\[0\] is 2"):
        code.syndrome([2] * 600)
    with pytest.raises(LdpcError, match="600 bits"):
        code.syndrome([1, 0])


@pytest.mark.parametrize("rows", [0, 2])
def test_a_code_without_checks_sends_its_message(rows):
    code = Code(np.zeros((rows, 3)))
    assert code.encode([1, 0, 1]).tolist() == [1, 0, 1]
    assert code.syndrome([1, 1, 1]).tolist() == [0] * rows


def test_a_code_without_a_message_sends_zeros():
    code = Code(np.eye(3))
    assert (code.k, code.rate) == (0, 0)
    assert code.encode(np.empty((2, 0))).tolist() == [[0, 0, 0]] * 2


def test_puncturing_repetition_and_shortening():
    sent = [6, 2, 3, 4, 5, 6]
    code = Code(HAMMING, sent=sent, shortened=[1])
    assert (code.n, code.k, code.message_positions.tolist()) == (6, 3, [0, 2, 3])
    full = Code(HAMMING).encode(np.insert(all_words(3), 1, 0, axis=1))
    assert np.array_equal(code.encode(all_words(3)), full[:, sent])


def test_shortened_columns_are_not_sent_by_default():
    assert Code(HAMMING, shortened={3, 0}).sent.tolist() == [1, 2, 4, 5, 6]


def test_shortening_that_lowers_the_rank_leaves_the_true_dimension():
    code = Code([[1, 1, 1, 0, 0], [0, 0, 0, 1, 1]], shortened=[3, 4])
    assert (code.rank, code.k) == (1, 2)
    assert code.encode([1, 0]).tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("H", "message"),
    [
        ([[1, 0], [1, 2]], r"H\[1, 1\] is 2,"),
        ([[1, -1]], r"H\[0, 1\] is -1,"),
        ([[1, 257]], r"H\[0, 1\] is 257,"),
        ([[0.5, 1]], r"H\[0, 0\] is 0.5,"),
        ([[1, np.nan]], r"H\[0, 1\] is nan,"),
        ([[1, 1j]], r"H\[0, 1\] is 1j,"),
        (sp.csc_array([[0, 3], [1, 0]]), r"H\[0, 1\] is 3,"),
        (sp.csr_array([[0, np.nan]]), r"H\[0, 1\] is nan,"),
        (sp.coo_array(([True, True], ([0, 0], [1, 1]))), r"H\[0, 1\] is stored more than once"),
        (sp.csr_array(([1, 1], [1, 1], [0, 2])), r"H\[0, 1\] is stored more than once"),
        ([1, 0, 1], r"two axes.*\(3,\)"),
        (np.ones((2, 2, 2)), "two axes"),
        ([[1, 0], [1]], "differ in length"),
        ([[]], "at least one column"),
        ([["1", "0"]], "text"),
        ([[1, None]], "numbers"),
        (None, "NoneType"),
        ("wifi:648:1/2", "use load_code"),
        (sp.coo_array((1, 10**10)), "columns, and the limit is"),
        (sp.coo_array((10**10, 1)), "rows, and the limit is"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_cause(H, message):
    with pytest.raises(LdpcError, match=message):
        Code(H)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sent": [0, 7]}, r"sent\[1\] is 7.*0 to 6"),
        ({"sent": [-1]}, r"sent\[0\] is -1"),
        ({"sent": [1.5]}, r"sent\[0\] is 1.5"),
        ({"sent": [np.nan]}, r"sent\[0\] is nan"),
        ({"sent": []}, "sent is empty"),
        ({"sent": [[0, 1]]}, "flat list"),
        ({"sent": [True] * 7}, "flatnonzero"),
        ({"shortened": 2}, "flat list"),
        ({"shortened": [2, 2]}, "column 2 more than once"),
        ({"shortened": range(7)}, "every column is shortened"),
    ],
)
def test_bad_column_lists_are_refused(options, message):
    with pytest.raises(LdpcError, match=message):
        Code(HAMMING, **options)


def test_nothing_outside_can_change_a_code():
    H, sent, shortened = sp.csr_array(HAMMING.astype(np.uint8)), np.arange(1, 7), np.array([0])
    code = Code(H, sent=sent, shortened=shortened)
    H.indices[:], sent[:], shortened[:] = 0, 1, 2
    code.check_degrees[:] = 0
    code.H.indices = code.H.indices * 0
    parts = code.H.data, code.H.indices, code.H.indptr, code.sent, code.shortened
    for array in (*parts, code.message_positions):
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.flags.writeable = True
    with pytest.raises(AttributeError):
        code.n = 3
    assert code == Code(HAMMING, shortened=[0])
    assert code.check_degrees.tolist() == [4, 4, 4]


def test_equality_is_by_content():
    codes = [
        Code(HAMMING),
        Code(HAMMING[::-1]),
        Code(np.vstack([HAMMING, np.zeros(7)])),
        Code(HAMMING, sent=range(1, 7)),
        Code(HAMMING, sent=range(6, 0, -1)),
        Code(HAMMING, shortened=[0]),
    ]
    assert len(set(codes)) == len(codes)
    assert Code(HAMMING, sent=range(7), shortened=[]) in set(codes)
    assert Code(HAMMING, shortened=[0, 1]) == Code(HAMMING, shortened=[1, 0])
    assert codes[0] != "a code"


def test_the_fingerprint_keeps_its_recipe():
    parts = [2, 1, 3], [2, 0, 2], [2, 0, 2], [2, 2, 0], [1, 1]
    expected = hashlib.sha256(struct.pack("<14q", *itertools.chain(*parts))).hexdigest()
    assert Code([[1, 0, 1]], sent=[2, 0], shortened=[1]).fingerprint == expected


def test_a_pickle_holds_the_code_and_not_its_encoder():
    code = Code(HAMMING, sent=[2, 1, 1, 5], shortened=[0])
    before = pickle.dumps(code)
    words = code.encode(all_words(3))
    assert pickle.dumps(code) == before
    for twin in pickle.loads(before), copy.deepcopy(code):
        assert twin == code
        assert np.array_equal(twin.encode(all_words(3)), words)


def test_only_k_and_the_encoder_need_the_rank(monkeypatch):
    monkeypatch.setattr(code_module, "parity_columns", lambda H: pytest.fail("found the rank"))
    code = Code(HAMMING)
    assert repr(code) == "<Code: n=7, H 3 x 7 with 12 ones>"
    assert code.syndrome([1] * code.n).tolist() == [0, 0, 0]
    assert hash(code) == hash(pickle.loads(pickle.dumps(code)))


def test_threads_share_one_encoder(monkeypatch):
    built, build = [], code_module.Encoder
    monkeypatch.setattr(code_module, "Encoder", lambda *args: built.append(1) or build(*args))
    rng = np.random.default_rng(0)
    H = rng.integers(0, 2, (300, 600))
    code, messages = Code(H), rng.integers(0, 2, (8, 300, 300), np.uint8)
    with ThreadPoolExecutor(8) as pool:
        words = list(pool.map(code.encode, messages))
    assert len(built) == 1
    assert np.array_equal(words, Code(H).encode(messages))


@pytest.mark.parametrize(
    ("name", "options"),
    [("h.alist", {}), ("h.npz", {}), ("h.npz", {"sent": [2, 1, 1, 5], "shortened": [0]})],
)
def test_a_saved_code_loads_equal(tmp_path, name, options):
    code = Code(HAMMING, **options)
    code.save(tmp_path / name)
    assert ldpckit.load_code(tmp_path / name) == code
