import csv
import hashlib
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import ldpckit
from ldpckit import AWGN, Decoder, LdpcError, Modulation, load_code
from ldpckit.catalogue.standards.dvbs2_frames import KEYS

LINES = Path(__file__).with_name("dvbs2_frames.txt").read_text("ascii").splitlines()[2:]
COMPUTED = {key: (int(k), digest) for key, k, digest in map(str.split, LINES)}
SHORT = "dvbs2-bb:16200:3/5:8psk"


def payload(k):
    return np.unpackbits(np.frombuffer(hashlib.shake_128(b"%d" % k).digest(k // 8), np.uint8))


def sha256(bits):
    return hashlib.sha256(bits.tobytes()).hexdigest()


def test_all_frames_are_those_of_gnu_radio():
    assert len(KEYS) == 52
    for key in KEYS:
        frame = load_code(f"dvbs2-bb:{key}")
        assert (frame.k, sha256(frame.encode(payload(frame.k)))[:16]) == COMPUTED[key], key


def test_the_reference_frames(reference_data):
    text = (reference_data / "standards/dvbs2_frames.csv").read_text("ascii")
    rows = list(csv.DictReader(text.splitlines()))
    assert len(rows) == 35
    for row in rows:
        frame = load_code("dvbs2-bb:{n}:{rate}:{modulation}".format(**row))
        sent = frame.encode(payload(int(row["k"])))
        assert sha256(sent) == row["sent_sha256"]
        assert sha256(sent[np.argsort(frame.blocks[0].sent)]) == row["codeword_sha256"]


def test_the_reference_points(reference_data):
    published = json.loads((reference_data / "standards/dvbs2_points.json").read_text("ascii"))
    assert len(published) == 13
    for name, parts in published.items():
        points = Modulation(f"DVBS2-{name}").points
        np.testing.assert_allclose(points, np.array(parts) @ [1, 1j], atol=1e-5)


@pytest.mark.parametrize(
    ("key", "t"),
    [
        ("16200:3/5:8psk", 12),
        ("64800:1/4:qpsk", 12),
        ("64800:2/3:16apsk", 10),
        ("64800:9/10:32apsk", 8),
    ],
)
def test_up_to_t_wrong_bits_are_corrected_and_more_fail(key, t):
    frame, rng = load_code(f"dvbs2-bb:{key}"), np.random.default_rng(0)
    block = frame.blocks[0]
    counts = np.array([*range(t + 4), t, t, t, 500])
    payloads = rng.integers(0, 2, (len(counts), frame.k), np.uint8)
    llr = 4.0 - 8.0 * frame.encode(payloads)
    wrong = [rng.choice(block.k, count, replace=False) for count in counts]
    wrong[-4:-1] = np.arange(t), block.k - 1 - np.arange(t), frame.k + np.arange(t) - t // 2
    for row, columns in zip(llr, wrong, strict=True):
        row[np.argsort(block.sent)[columns]] *= -1
    result = Decoder(frame, max_iter=0, threads=1).decode(llr)
    within = counts <= t
    assert np.array_equal(result.converged, within)
    assert np.array_equal(result.failed_blocks, ~within[:, None])
    assert np.array_equal(result.message[within], payloads[within])
    assert np.array_equal(result.corrected, counts * within)


@pytest.mark.parametrize("options", [{}, {"check_rule": "min-sum", "precision": "int8"}])
def test_an_erased_frame_fails(options):
    frame = load_code(SHORT)
    decoder = Decoder(frame, max_iter=2, threads=1, soft_output=False, **options)
    llr = np.zeros((2, frame.n))
    llr[1, :300] = 5  # What little is known agrees with the word of all zeros.
    assert not decoder.decode(llr).converged.any()


def test_an_erased_bit_is_one_that_bch_may_correct():
    frame = load_code(SHORT)
    sent = frame.encode(payload(frame.k))
    llr = 4.0 - 8.0 * sent
    llr[np.flatnonzero(sent & (frame.blocks[0].sent < frame.k))[:5]] = 0
    result = Decoder(frame, max_iter=0).decode(llr)
    assert result.converged
    assert np.array_equal(result.message, payload(frame.k))


def test_it_goes_where_a_transport_block_does(tmp_path):
    frame = load_code("DVBS2-BB:16200:2/3:16APSK")
    copy = pickle.loads(pickle.dumps(frame))
    assert (copy, copy.modulation) == (frame, Modulation("16apsk:2/3"))
    assert frame != load_code("dvbs2-bb:16200:2/3:8psk")
    assert frame.encode(np.zeros((2, 0, frame.k))).shape == (2, 0, 16200)
    assert Decoder(frame).decode(np.zeros((0, frame.n))).message.shape == (0, frame.k)
    channels = [AWGN(esn0_db=level, modulation=frame.modulation) for level in (7.5, 10)]
    algo, out = "bp:schedule=block-layered,max_iter=15", tmp_path / "frames.csv"
    points = ldpckit.simulate(frame, algo, channels, max_frames=16, workers=1, out=out)
    assert [(point.fer, point.undetected_errors) for point in points] == [(1, 0), (0, 0)]
    assert [point.channel for point in ldpckit.read_results(out)] == channels
    with pytest.raises(LdpcError, match="dvbs2:16200:2/3"):
        ldpckit.count_cycles(frame)


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("64800:1/2:8psk", "only the rates 3/5, 2/3, 3/4, 5/6, 8/9, 9/10"),
        ("16200:9/10:32apsk", r"only the rates 3/4, 4/5, 5/6, 8/9\."),
        ("64800:1/2", "N:RATE:MODULATION"),
        ("64800:1/2:16qam", "qpsk, 8psk, 16apsk, 32apsk"),
        ("32400:1/2:qpsk", "64800, 16200"),
    ],
)
def test_a_frame_that_the_standard_lacks_is_refused(key, message):
    with pytest.raises(LdpcError, match=message):
        load_code(f"dvbs2-bb:{key}")


@pytest.mark.parametrize("name", ["16apsk", "32-APSK", "32apsk:2/3"])
def test_apsk_asks_for_a_rate(name):
    with pytest.raises(LdpcError, match=r"depend on the code rate.*apsk:3/4"):
        Modulation(name)
