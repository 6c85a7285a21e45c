import csv
import hashlib
import io
import itertools
import zipfile

import numpy as np
import pytest
import scipy.io

import ldpckit
from ldpckit import LdpcError
from ldpckit.catalogue.standards import FAMILIES, standard_code, standard_names
from ldpckit.catalogue.standards.nr import rate_matching

OPEN_ENDED = [
    "bch:7:4",
    "bch:63:45",
    "bch:255:239",
    "nr:20:100",
    "nr:500:1000:qm=4",
    "nr:100:2000:rv=2",
    "nr:1000:3000:rv=3",
    "nr:8448:12672",
    "nr:10:300:bg=1,z=7",
]


def vectors(reference_data, kind):
    with zipfile.ZipFile(reference_data / "standards/nr_test_vectors.zip") as archive:
        files = [archive.read(name) for name in archive.namelist() if kind in name]
    return [scipy.io.loadmat(io.BytesIO(data), squeeze_me=True) for data in files]


def test_the_published_fingerprints(reference_data):
    rows = list(
        csv.DictReader((reference_data / "standards/fingerprints.csv").read_text().splitlines())
    )
    assert len(rows) == 63
    for row in rows:
        code = standard_code(row["name"])
        sizes = [int(row[key]) for key in ("rows", "columns", "ones", "sent", "k")]
        assert [*code.H.shape, code.H.nnz, code.n, code.k] == sizes
        pairs = np.column_stack(code.H.nonzero()).astype("<i8")
        assert hashlib.sha256(pairs.tobytes()).hexdigest() == row["sha256"]


def test_a_name_means_one_code_for_good():
    """The digest was taken while the tests against published data passed."""
    names = standard_names()
    assert len(names) == 12 + 114 + 3 + 9 + 21
    prints = "".join(standard_code(name).fingerprint for name in names + OPEN_ENDED)
    assert hashlib.sha256(prints.encode()).hexdigest()[:32] == "806237875203dbfec28466d7b2ef1fa5"


@pytest.mark.parametrize("name", standard_names() + OPEN_ENDED)
def test_every_code_is_systematic_and_survives_noise(name):
    code = standard_code(name)
    assert np.array_equal(code.message_positions, np.arange(code.k))
    assert code.rank == code.H.shape[0]
    messages = np.random.default_rng(0).integers(0, 2, (2, code.k), np.uint8)
    words = code.encode(messages)
    llr = ldpckit.AWGN(ebn0_db=5.5).transmit(words, rate=code.rate, rng=0)
    llr[:, -1] = np.where(words[:, -1], 0.5, -0.5)
    result = ldpckit.Decoder(code, "bp", threads=1).decode(llr)
    assert result.converged.all()
    assert np.array_equal(result.message, messages)
    assert np.array_equal(result.bits, words)


def test_the_5g_encoder_vectors(reference_data):
    cases = vectors(reference_data, "encode")
    assert len(cases) == 102
    for case in cases:
        message, word = case["in"][case["in"] >= 0], case["dn"][case["dn"] >= 0]
        code = standard_code(f"nr:{len(message)}:{len(word)}:bg={case['bgn']},z={case['Zc']}")
        assert np.array_equal(code.encode(message), word)


def test_the_5g_rate_matching_vectors(reference_data):
    cases = vectors(reference_data, "ratematch")
    assert len(cases) == 5
    for case in cases:
        places = rate_matching(case["dn"] < 0, case["k0"], case["E"], case["Qm"])
        assert np.array_equal(case["dn"][places], case["fe"])


def test_the_5g_lifting_of_the_segmentation_vectors(reference_data):
    single = [case for case in vectors(reference_data, "cbsegment") if case["cbs"].ndim == 1]
    assert len(single) == 6
    for case in single:
        code = standard_code(f"nr:{case['B']}:{2 * case['B']}:bg={case['bgn']}")
        assert np.array_equal(code.shortened, np.flatnonzero(case["cbs"] < 0))


@pytest.mark.parametrize("rv", range(4))
@pytest.mark.parametrize(("n", "qm"), [(150, 1), (204, 6), (1600, 8)])
@pytest.mark.parametrize(("bg", "z", "blocks", "length"), [(1, 7, 22, 66), (2, 20, 10, 50)])
def test_5g_rate_matching_is_the_standards_loop(bg, z, blocks, length, n, qm, rv):
    message, fillers = np.random.default_rng(0).integers(0, 2, 130), blocks * z - 130
    mother = standard_code(f"nr:{blocks * z}:{length * z}:bg={bg},z={z}")
    d = mother.encode(np.pad(message, (0, fillers))).astype(int)
    d[130 - 2 * z : (blocks - 2) * z] = -1
    k0 = z * {1: [0, 17, 33, 56], 2: [0, 13, 25, 43]}[bg][rv]
    places = (j % len(d) for j in itertools.count(k0))
    taken = list(itertools.islice((j for j in places if d[j] >= 0), n))
    code = standard_code(f"nr:130:{n}:bg={bg},z={z},rv={rv},qm={qm}")
    expected = [d[taken[i * n // qm + j]] for j in range(n // qm) for i in range(qm)]
    assert code.encode(message).tolist() == expected
    assert code.H.shape[0] == 4 * z + len({j for j in taken if j >= (blocks + 2) * z})


@pytest.mark.parametrize(
    ("k", "n", "bg", "z"),
    [
        (192, 400, 2, 32),
        (193, 400, 2, 26),
        (308, 350, 2, 40),
        (309, 350, 1, 15),
        (560, 1200, 2, 72),
        (561, 1200, 2, 64),
        (640, 1300, 2, 72),
        (670, 1000, 2, 72),
        (671, 1000, 1, 32),
        (3840, 8000, 2, 384),
        (3841, 20000, 1, 176),
    ],
)
def test_the_5g_choice_of_graph_and_lifting(k, n, bg, z):
    assert standard_code(f"nr:{k}:{n}") == standard_code(f"nr:{k}:{n}:bg={bg},z={z}")


def test_bch_equals_the_published_matrix(reference_data):
    expected = np.loadtxt(reference_data / "matrices/ecct_BCH_N63_K45.txt")
    assert np.array_equal(standard_code("bch:63:45").H.toarray(), expected)


@pytest.mark.parametrize(("n", "k", "distance"), [(7, 1, 7), (15, 7, 5), (31, 11, 11), (63, 7, 31)])
def test_bch_has_its_textbook_distance(n, k, distance):
    words = standard_code(f"bch:{n}:{k}").encode(list(itertools.product([0, 1], repeat=k))[1:])
    assert words.sum(axis=1).min() == distance


def test_names():
    assert all(standard_code(family.example).n for family in FAMILIES.values())
    assert standard_code("WiMAX:576:2/3a") == standard_code("wimax:576:2/3A")
    assert standard_code("NR:100:200:RV=1, QM=2") == standard_code("nr:100:200:qm=2,rv=1")
    assert standard_code("wifi.alist") is None


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("wifi", "as in wifi:648:1/2"),
        ("wifi:640:1/2", "648, 1296, 1944"),
        ("wimax:576:2/3", "2/3A, 2/3B"),
        ("dvbs2:16200:9/10", r"8/9\.$"),
        ("bch:64:45", "31, 63, 127"),
        ("bch:63:44", "39, 45, 51"),
        ("bch:63", "bch:N:K"),
        ("nr:100", "nr:K:N"),
        ("nr:9000:20000", "1 to 8448"),
        ("nr:1000:500", "K comes first"),
        ("nr:100:999999999", "N must be"),
        ("nr:100:201:qm=2", "multiple of qm"),
        ("nr:100:200:z=17", "16, 18"),
        ("nr:100:200:z=2", "at most K = 20"),
        ("nr:4000:8000:bg=2", "at most K = 3840"),
        ("nr:100:200:bgn=1", "Did you mean 'bg'"),
        ("nr:100:200:rv=1,rv=2", "twice"),
    ],
)
def test_a_wrong_name_gets_the_choices(name, message):
    with pytest.raises(LdpcError, match=message):
        standard_code(name)
