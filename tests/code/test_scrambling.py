import hashlib
import pickle

import numpy as np
import pytest

from ldpckit import Decoder, LdpcError, load_code

PLAIN = "nr-tb:4000:6000+3000:rate=1/2,rv=0+2"
PAYLOADS = np.random.default_rng(0).integers(0, 2, (3, 4000), np.uint8)


@pytest.mark.parametrize(
    ("options", "digest"),
    [
        ("rnti=0,nid=0", "44486ed096e71a7d"),
        ("rnti=0x4601,nid=1", "bb2b7f56ae4b4651"),
        ("rnti=65535,nid=1023,codeword=1", "70450677d9eda422"),
        ("nid=500,rnti=1", "8976ddde193a2c10"),
    ],
)
def test_each_transmission_gets_the_sequence_from_its_start(options, digest):
    """The digests are of 6,000 bits, a byte each, computed with nrPRBS of py3gpp 0.6.0."""
    added = load_code(f"{PLAIN},{options}").encode(PAYLOADS) ^ load_code(PLAIN).encode(PAYLOADS)
    assert hashlib.sha256(added[2, :6000].tobytes()).hexdigest()[:16] == digest
    assert np.array_equal(added[:, 6000:], added[:, :3000])


@pytest.mark.filterwarnings("ignore:100% of a frame")
@pytest.mark.parametrize("dtype", [np.float32, np.int8])
def test_the_decoder_takes_and_gives_the_bits_as_sent(dtype):
    code = load_code(f"{PLAIN},rnti=7,nid=9")
    sent = code.encode(PAYLOADS)
    llr = np.where(sent, -128, 127).astype(dtype)
    options = {"check_rule": "min-sum", "precision": np.dtype(dtype).name, "max_iter": 3}
    result = Decoder(code, **options).decode(llr)
    assert result.converged.all()
    assert np.array_equal(result.message, PAYLOADS)
    assert np.array_equal(result.bits, sent)
    assert np.array_equal(result.llr < 0, sent)
    other = load_code(f"{PLAIN},rnti=7,nid=8")
    assert not Decoder(other, **options).decode(llr).converged.any()
    with pytest.raises(LdpcError, match="bits, not LLRs"):
        Decoder(code).decode(sent.astype(dtype))


def test_the_scrambling_is_part_of_the_code():
    codes = [load_code(PLAIN + rest) for rest in ("", ",rnti=0,nid=0", ",rnti=0,nid=1")]
    assert len(set(codes)) == 3
    assert pickle.loads(pickle.dumps(codes)) == codes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("rnti=1", "both rnti and nid"),
        ("codeword=1", "both rnti and nid"),
        ("rnti=65536,nid=0", "from 0 to 65535"),
        ("rnti=1,nid=1024", "from 0 to 1023"),
        ("rnti=x,nid=1", "whole number"),
        ("rnti=1,nid=1,codeword=2", "0, 1"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(LdpcError, match=message):
        load_code(f"{PLAIN},{options}")
