"""What the releases pickled still loads, and still works."""

import io
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ldpckit
from ldpckit import AWGN, BEC, BSC, Decoder, Modulation, Rayleigh, old_pickles
from ldpckit.kernels import isa
from tests.samples import third_party

H = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]
CODE = ldpckit.Code(H, sent=[1, 2, 3, 4, 5, 6, 6])
CHANNELS = [AWGN(1.5), Rayleigh(4), BSC(0.1), BEC(0.2)]
SENT = CODE.encode([[1, 0, 1, 1]])
TRANSPORT, PAYLOAD = ldpckit.load_code("nr-tb:24:96:qm=2"), np.arange(24) % 3 == 0
TABLES = ldpckit.Reweighting([[0.5], [0.9]], 0.9, 0.1)
SAMPLES = Path(__file__).parent / "samples"


@pytest.fixture(scope="module")
def old():
    return pickle.loads((SAMPLES / "release-0.1.0.pickle").read_bytes())


def test_a_code_and_its_cycles(old):
    assert old["code"] == CODE
    assert (old["cycles"].girth, old["cycles"].total) == (4, ldpckit.count_cycles(CODE).total)


def test_each_channel(old):
    assert old["channels"] == CHANNELS
    for then, now in zip(old["channels"], CHANNELS, strict=True):
        assert (repr(then), hash(then)) == (repr(now), hash(now))
        np.testing.assert_array_equal(*(c.transmit(SENT, rate=0.5, rng=1) for c in (then, now)))


def test_points(old, monkeypatch):
    # The sample isn't from AVX-512, whose reciprocal settles the BSC's ties the other way.
    monkeypatch.setattr(isa, "in_use", lambda: next(i for i in isa.available() if i != "avx512"))
    now = ldpckit.simulate(CODE, "bp", CHANNELS, max_frames=200)
    assert old["points"] == now
    assert [point.ber_interval for point in old["points"]] == [p.ber_interval for p in now]


def test_a_decoder_and_its_result(old):
    assert old["decoder"].weights.tolist() == [0.9] * 3
    again = old["decoder"].decode(np.where(SENT, -4.0, 4.0))
    for result in (old["result"], again):
        assert result.message.tolist() == [[1, 0, 1, 1]]
        assert result.converged.all()
    np.testing.assert_allclose(old["result"].llr, again.llr, rtol=1e-4)


@pytest.fixture(scope="module")
def second():
    return pickle.loads((SAMPLES / "release-516b532.pickle").read_bytes())


@pytest.fixture(params=["as released", "pickled again"])
def loaded(second, request):
    return second if request.param == "as released" else pickle.loads(pickle.dumps(second))


def test_codes_and_what_is_known_of_them(loaded):
    assert (loaded["code"], loaded["transport"]) == (CODE, TRANSPORT)
    np.testing.assert_array_equal(loaded["transport"].encode(PAYLOAD), TRANSPORT.encode(PAYLOAD))
    assert loaded["subcode"].k == 3
    assert not (loaded["subcode"].encode(np.eye(3, dtype=int)).sum(axis=1) % 2).any()
    assert loaded["cycles"].total == ldpckit.count_cycles(CODE).total
    assert (loaded["distance"].distance, loaded["distance"].words.shape[1]) == (5, 15)
    assert loaded["reweighting"] == TABLES
    assert loaded["weights"] == (TABLES, CODE.fingerprint, {"by": "hand"})
    assert isinstance(loaded["error"], ldpckit.LdpcError)


def test_public_functions_and_classes(loaded):
    for name, value in loaded["functions"].items():
        assert value is getattr(ldpckit, name)


def test_channels_and_points(loaded):
    assert loaded["modulations"] == [Modulation("16qam"), Modulation([1, 1j, -1j, -1])]
    assert loaded["channels"] == [*third_party.CHANNELS, BSC(0.1)]
    now = ldpckit.read_results(SAMPLES / "release-516b532.csv")[15:22]
    assert loaded["read_points"] == now
    for points in (loaded["points"], loaded["read_points"]):
        assert [(repr(p.channel), p.ber_interval) for p in points] == [
            (repr(p.channel), p.ber_interval) for p in now
        ]


def test_decoders(loaded, register):
    register(rules={"halved": third_party.halved}, decoders={"bent": third_party.Bent})
    llr = np.random.default_rng(0).normal(1, 2, (30, 7))
    for algo, decoder in loaded["decoders"].items():
        now = Decoder(CODE, weights=TABLES) if algo == "tables" else Decoder(CODE, algo)
        assert decoder.reweighting == now.reweighting
        assert repr(decoder) == repr(now).replace(":weights=...", "")  # which it didn't record
        np.testing.assert_array_equal(decoder.decode(llr).llr, now.decode(llr).llr)
        np.testing.assert_array_equal(decoder.decode(llr).bits, now.decode(llr).bits)


def test_results(loaded):
    assert loaded["result"].message.tolist() == [[1, 0, 1, 1]]
    assert set(loaded["transport_decoder"].weights) == {0.9}
    again = loaded["transport_decoder"].decode(np.where(TRANSPORT.encode(PAYLOAD), -4.0, 4.0))
    for result in (loaded["transport_result"], again):
        np.testing.assert_array_equal(result.message, PAYLOAD)
        assert result.failed_blocks.tolist() == [False]


def test_a_pickle_names_only_public_classes_and_those_that_public_functions_return(second):
    named = set()

    class Recording(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(name if module.startswith("ldpckit") else "Code")
            return super().find_class(module, name)

    Recording(io.BytesIO(pickle.dumps(second))).load()
    returned = {"Distance", "NamedChannel", "NeedsOneMatrix", "StoredWeights", "Subcode"}
    assert named - {*ldpckit.__all__} == returned


def test_each_moved_name_is_found_by_a_new_process():
    homes = old_pickles._MOVED | old_pickles._GONE
    names = [f"cldpckit.{module}\n{name}\n.".encode() for module in homes for name in homes[module]]
    program = f"import pickle; assert all(callable(pickle.loads(it)) for it in {names})"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_first_release_s_stand_in_for_a_channel():
    text = b"cldpckit.simulation.channel_names\nNamedChannel\n)\x81}Vtext\nVMine(1)\nsb."
    assert repr(pickle.loads(text)) == "Mine(1)"
