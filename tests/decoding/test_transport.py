import pickle

import numpy as np
import pytest

import ldpckit
from ldpckit import Decoder, LdpcError, load_code

# Three blocks of graph 2, of 10,800, 10,802 and 10,802 bits.
THREE = "nr-tb:7680:32404:rate=0.24"
INT8 = {"check_rule": "min-sum", "precision": "int8", "schedule": "layered", "offset": 0.5}


def received(code, frames, esn0_db, seed=0):
    rng = np.random.default_rng(seed)
    payloads = rng.integers(0, 2, (frames, code.k), np.uint8)
    sent, variance = code.encode(payloads), 0.5 / 10 ** (esn0_db / 10)
    llr = 2 / variance * (1.0 - 2.0 * sent + rng.normal(0, variance**0.5, sent.shape))
    return payloads, sent, llr.astype(np.float32)


def noiseless(sent):
    return 4.0 - 8.0 * sent


@pytest.mark.parametrize("name", ["nr-tb:24:120", THREE, "nr-tb:8456:12002+9000:rv=0+3"])
@pytest.mark.parametrize("algo", ["bp", "urw", "ensemble"])
def test_payloads_come_back(name, algo):
    transport = load_code(name)
    payloads, sent, llr = received(transport, 4, 3)
    decoder = pickle.loads(pickle.dumps(Decoder(transport, algo, threads=1)))
    result = pickle.loads(pickle.dumps(decoder.decode(llr.reshape(2, 2, -1))))
    assert np.array_equal(result.message, payloads.reshape(2, 2, -1))
    assert np.array_equal(result.bits, sent.reshape(2, 2, -1))
    assert np.array_equal(result.llr < 0, result.bits)
    assert result.converged.tolist() == [[True, True]] * 2
    assert result.iterations.shape == (2, 2)
    assert np.array_equal(result.failed_blocks, np.zeros((2, 2, len(transport.blocks))))
    one, none = decoder.decode(llr[0]), decoder.decode(llr[:0])
    one.bits ^= sent[0]
    assert not one.bits.any()
    assert np.array_equal(one.message, payloads[0])
    assert (none.message.shape, none.bits.shape) == ((0, transport.k), (0, transport.n))


def test_each_block_is_decoded_as_it_is_alone_from_int8(register):
    register(rules={"ramp": lambda code: np.linspace(0.5, 1, code.H.shape[0])})
    options = {"algo": "ramp", "threads": 1, **INT8}
    transport = load_code(THREE)
    llr = np.rint(4 * received(transport, 2, -4)[2]).astype(np.int8)
    whole = Decoder(transport, **options).decode(llr)
    parts = np.split(llr, [10800, 21602], axis=1)
    alone = [Decoder(c, **options).decode(x) for c, x in zip(transport.blocks, parts, strict=True)]
    assert np.array_equal(whole.llr, np.hstack([result.llr for result in alone]))
    assert np.array_equal(whole.iterations, np.max([r.iterations for r in alone], axis=0))
    assert alone[0].failed_blocks is None


@pytest.mark.parametrize(
    "options", [{}, INT8, {"soft_output": False}, {"algo": "ensemble:retries=1,soft_output=false"}]
)
def test_a_block_of_noise_or_an_erased_one_is_named(options):
    transport = load_code(THREE)
    llr = received(transport, 5, 0)[2]
    llr[0] = 0
    llr[1, 10800:21602] = np.random.default_rng(1).normal(0, 3, 10802)
    llr[2, :10800] = llr[3, 21602:] = 0
    result = Decoder(transport, max_iter=12, threads=1, **options).decode(llr)
    assert result.failed_blocks.tolist() == [[1, 1, 1], [0, 1, 0], [1, 0, 0], [0, 0, 1], [0, 0, 0]]
    assert result.converged.tolist() == [False] * 4 + [True]


def test_a_wrong_block_with_a_right_crc_of_its_own_fails_them_all():
    transport = load_code(THREE)
    sent = received(transport, 2, 0)[1]
    sent[0, :10800] = sent[1, :10800]
    result = Decoder(transport, threads=1).decode(noiseless(sent))
    assert result.failed_blocks.tolist() == [[True] * 3, [False] * 3]


def test_the_crc_decides_and_not_the_checks():
    transport = load_code("nr-tb:200:800")
    (block,) = transport.blocks
    payloads, sent, _ = received(transport, 1, 0)
    llr = noiseless(sent)
    llr[:, -1] *= -100
    assert not Decoder(block).decode(llr).converged
    result = Decoder(transport).decode(llr)
    assert result.converged
    assert np.array_equal(result.message, payloads)
    no_crc = noiseless(block.encode(np.ones(block.k)))
    assert Decoder(block).decode(no_crc).converged
    assert not Decoder(transport).decode(no_crc).converged


def test_zeros_pass_only_once_the_punctured_ones_are_believed():
    transport = load_code("nr-tb:200:800")
    zeros = np.full(800, 4.0)
    assert Decoder(transport).decode(zeros).converged
    assert not Decoder(transport, max_iter=0).decode(zeros).converged
    assert not Decoder(transport, osd=0).decode(0 * zeros).converged


def test_a_plugin_without_beliefs_passes_no_erased_block(register):
    class Hard:
        def __init__(self, code):
            self.inner = Decoder(ldpckit.Code(code.H))

        def decode(self, llr):
            bits = self.inner.decode(llr).bits
            return ldpckit.DecodeResult(bits=bits, iterations=1, converged=False)

    register(decoders={"hard": Hard})
    transport = load_code("nr-tb:200:800")
    llr = received(transport, 2, 3)[2]
    llr[1] = 0
    assert Decoder(transport, "hard").decode(llr).converged.tolist() == [True, False]


def test_bad_input_is_named_by_its_place_in_the_transport_block():
    decoder = Decoder(load_code(THREE))
    llr = np.full((2, 32404), 2.0)
    with pytest.raises(LdpcError, match="32404"):
        decoder.decode(llr[:, 1:])
    llr[1, 30000] = np.nan
    with pytest.raises(LdpcError, match="frame 1 at position 30000"):
        decoder.decode(llr)


def lost(code, payloads, llr):
    decoder = Decoder(code, schedule="layered", max_iter=20, threads=1, soft_output=False)
    return (decoder.decode(llr).message != payloads).any(axis=1).mean()


@pytest.mark.parametrize("name", ["nr:400:800", "nr-tb:384:800"])
@pytest.mark.filterwarnings("ignore:belief propagation can't decode")
def test_two_transmissions_that_fail_alone_succeed_together(name):
    both = load_code(f"{name}:rv=0+2")
    payloads, _, llr = received(both, 1000, -3.2)
    assert lost(load_code(name), payloads[:200], llr[:200, :800]) > 0.9
    assert lost(load_code(f"{name}:rv=2"), payloads[:200], llr[:200, 800:]) > 0.9
    assert lost(both, payloads, llr) < 0.01
    # One that hasn't come yet is given as zeros.
    payloads, _, llr = received(both, 50, 1)
    llr[:, 800:] = 0
    assert lost(both, payloads, llr) == 0


@pytest.mark.parametrize("name", ["nr:400:800", "nr-tb:384:800"])
def test_the_same_version_twice_gains_3_db(name):
    def rate(code, esn0_db):
        payloads, _, llr = received(code, 2000, esn0_db)
        return lost(code, payloads, llr)

    once, twice = load_code(name), load_code(f"{name}:rv=0+0")
    assert rate(twice, -2 - 2.85) < rate(once, -2) < rate(twice, -2 - 3.15)
