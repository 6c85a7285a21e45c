import csv
import hashlib
import pickle
import re

import numpy as np
import pytest

import ldpckit
from ldpckit import LdpcError, load_code
from ldpckit.code.crc import CRC24B
from ldpckit.code.transport import segmentation
from tests.catalogue.test_standards import vectors

UNEVEN = "nr-tb:3840:15458:rate=1/4"


@pytest.mark.filterwarnings("ignore:belief propagation can't decode")
def test_the_reference_transport_blocks(reference_data):
    text = (reference_data / "standards/nr_transport_blocks.csv").read_text()
    rows = list(csv.DictReader(text.splitlines()))
    assert len(rows) == 30
    for row in rows:
        name = "nr-tb:{a}:{g}:rate={rate_x1024}/1024,qm={qm},layers={layers},rv={rv}".format(**row)
        transport = load_code(name + (f",nref={row['nref']}" if row["nref"] else ""))
        packed = hashlib.shake_128(row["a"].encode()).digest(transport.k // 8 + 1)
        payload = np.unpackbits(np.frombuffer(packed, np.uint8), count=transport.k)
        sent = transport.encode(payload)
        assert hashlib.sha256(sent.tobytes()).hexdigest() == row["sha256"], name
        assert len(transport.blocks) == int(row["blocks"])
        block = transport.blocks[0]
        assert block.k + len(block.shortened) == int(row["z"]) * {"1": 22, "2": 10}[row["bg"]]
        if row["rv"] == "0":
            result = ldpckit.Decoder(transport, threads=1).decode(4.0 - 8.0 * sent)
            assert result.converged
            assert np.array_equal(result.message, payload)


def test_the_segmentation_vectors(reference_data):
    cases = vectors(reference_data, "cbsegment")
    assert len(cases) == 8
    for case in cases:
        total, expected = int(case["B"]), np.atleast_2d(case["cbs"])
        payload = total - (24 if total > 3840 else 16)
        count, k = segmentation(payload, {1: 8448, 2: 3840}[int(case["bgn"])])
        messages = case["in"].reshape(count, -1)
        if count > 1:
            messages = np.hstack([messages, CRC24B.parity(messages[:, None].copy())])
        assert np.array_equal(messages, expected[:, :k])
        block = load_code(f"nr:{k}:{3 * k}:bg={case['bgn']}")
        assert np.array_equal(block.shortened, np.flatnonzero(expected[0] < 0))


def test_a_name_means_the_same_bits_and_fingerprint_for_good():
    """The digests were taken while the tests against the reference data passed."""
    transport = load_code("nr-tb:8456:12002+9000:rv=0+3,nref=9000")
    sent = transport.encode(np.arange(8456) % 7 < 3)
    assert hashlib.sha256(sent.tobytes()).hexdigest()[:16] == "222ffb8e84ea86e7"
    assert transport.fingerprint[:16] == "7d2dc0aaa67e40d0"


@pytest.mark.filterwarnings("ignore:belief propagation can't decode")
@pytest.mark.parametrize(("family", "k"), [("nr", 2000), ("nr-tb", 200), ("nr-tb", 25104)])
def test_transmissions_lie_end_to_end(family, k):
    lengths, versions = [k + 604, 2 * k + 4, 400], [0, 2, 3]
    first = "bg=1" if family == "nr" else f"rate={k}/{lengths[0]}"
    joined = load_code(f"{family}:{k}:{'+'.join(map(str, lengths))}:rv=0+2+3,qm=4")
    alone = [
        load_code(f"{family}:{k}:{n}:rv={rv},qm=4,{first}")
        for n, rv in zip(lengths, versions, strict=True)
    ]
    payloads = np.random.default_rng(0).integers(0, 2, (3, k))
    assert np.array_equal(joined.encode(payloads), np.hstack([c.encode(payloads) for c in alone]))
    assert joined.n == sum(lengths)


def test_encode_keeps_leading_axes_and_takes_any_type():
    transport = load_code(UNEVEN)
    payloads = np.random.default_rng(0).integers(0, 2, (2, 3, 3840), np.uint8)
    sent = transport.encode(payloads)
    assert sent.shape == (2, 3, 15458)
    assert sent.dtype == np.uint8
    for other in payloads.astype(bool), payloads.astype(float), np.asfortranarray(payloads):
        assert np.array_equal(transport.encode(other), sent)
    assert np.array_equal(transport.encode(payloads[1, 2].tolist()), sent[1, 2])
    assert transport.encode(payloads[:0]).shape == (0, 3, 15458)
    payloads[1, 0, 3000] = 2
    with pytest.raises(LdpcError, match=r"payloads\[1, 0, 3000\] is 2"):
        transport.encode(payloads)
    with pytest.raises(LdpcError, match="3840 bits"):
        transport.encode([0, 1])


def test_it_is_a_value():
    transport = load_code(UNEVEN)
    copy = pickle.loads(pickle.dumps(transport))
    assert isinstance(copy, ldpckit.TransportBlock)
    assert copy == transport
    assert hash(copy) == hash(transport)
    assert transport != load_code(UNEVEN + ",nref=5000")
    assert (copy.k, copy.n, copy.rate) == (3840, 15458, 3840 / 15458)
    with pytest.raises(AttributeError):
        transport.k = 1


@pytest.mark.parametrize(
    "use",
    [
        lambda transport: transport.H,
        lambda transport: transport.rank,
        lambda transport: transport.save("never-written.alist"),
        lambda transport: ldpckit.count_cycles(transport),
        lambda transport: ldpckit.tune(transport, ldpckit.AWGN(ebn0_db=1)),
        lambda transport: ldpckit.Decoder(transport).decode([2.0] * transport.n, syndrome=[0]),
    ],
)
def test_what_needs_one_matrix_names_the_blocks(use):
    transport = load_code(UNEVEN + ",rv=0+1,nref=9000")
    with pytest.raises(LdpcError, match="needs one matrix") as refusal:
        use(transport)
    assert tuple(map(load_code, re.findall(r"nr:\S+", str(refusal.value)))) == transport.blocks
    assert not hasattr(transport, "H")


def test_an_uneven_size_is_refused_with_the_nearest_even_ones():
    with pytest.raises(LdpcError, match="A = 25104 and A = 25107"):
        load_code("nr-tb:25105:50000")
    assert len(load_code("nr-tb:25107:50000").blocks) == 3


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("nr-tb:100", "nr-tb:A:G"),
        ("nr-tb:0:100", "A, the bits"),
        ("nr-tb:1000:500", "A comes first"),
        ("nr-tb:25104:4:rv=2", "too few"),
        ("nr-tb:100:404:qm=4,layers=2", "qm times layers = 8"),
        ("nr-tb:100:400:layers=5", "1, 2, 3, 4"),
        ("nr-tb:100:400:rate=666", "666/1024"),
        ("nr-tb:100:400:rate=1/0", "666/1024"),
        ("nr-tb:100:400:bg=1", "unknown option"),
        ("nr-tb:100:400:nref=0", "at least 1"),
        ("nr-tb:100:400:nref=big", "whole number"),
        ("nr-tb:100:400+400:rv=0+1+2", "2 lengths and 3"),
        ("nr-tb:100:400:rv=0+4", "0, 1, 2, 3"),
        ("nr:100:400:rv=" + "+".join("0" * 33), "transmissions"),
        ("nr:2:100:nref=3", "only filler"),
    ],
)
def test_a_wrong_name_is_explained(name, message):
    with pytest.raises(LdpcError, match=message):
        load_code(name)


@pytest.mark.parametrize("name", ["nr-tb:640:936", "nr-tb:3824:5800", "nr-tb:3840:15458"])
def test_a_rate_near_a_border_of_the_base_graphs_must_be_stated(name):
    with pytest.warns(UserWarning, match="base graph .* near a border.*rate=") as caught:
        load_code(name)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_a_rate_that_is_stated_or_beyond_doubt_gets_no_warning():
    block = load_code("nr-tb:640:936:rate=679/1024").blocks[0]
    assert block.k + len(block.shortened) == 10 * block.lifting
    for name in ("nr-tb:288:430", "nr-tb:640:1200", "nr-tb:640:2560", "nr-tb:4024:6000"):
        load_code(name)


def test_a_5g_code_has_the_modulation_of_its_qm():
    names = {"nr:500:1000": "bpsk", "nr:500:1000:qm=4": "16qam", "nr-tb:500:1000": "qpsk"}
    for name, modulation in names.items():
        copy = pickle.loads(pickle.dumps(load_code(name)))
        assert copy.modulation == ldpckit.Modulation(modulation)
    assert load_code("wifi:648:1/2").modulation is None


@pytest.mark.parametrize("name", ["nr-tb:500:1000", "dvbs2-bb:16200:1/2:qpsk"])
def test_each_member_of_a_code_is_there_or_is_refused(name):
    code = load_code(name)
    lacking = [it for it in dir(ldpckit.Code) if it[0] != "_" and not hasattr(code, it)]
    assert "syndrome" in lacking
    for member in lacking:
        with pytest.raises(LdpcError, match="needs one matrix"):
            getattr(code, member)
    with pytest.raises(AttributeError, match="no attribute 'rnak'"):
        _ = code.rnak


def test_options_joined_by_colons_are_told_of_commas():
    with pytest.raises(LdpcError, match="commas between the options"):
        load_code("nr-tb:200:600:rv=0+2:rate=0.3")
