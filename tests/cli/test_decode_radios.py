"""From what a radio recorded to its bytes: I/Q types, SigMF, unknown levels and HARQ."""

import io
import json
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import ldpckit
from ldpckit import Modulation, load_code
from tests.cli.test_decode_recordings import received

NAME, DVB, HARQ = "nr-tb:496:1200:qm=4", "dvbs2-bb:16200:3/4:8psk", "nr-tb:496:600+720:qm=4,rv=0+2"
RNG = np.random.default_rng(0)
PAYLOADS = RNG.integers(0, 2, (8, 496), np.uint8)
BYTES = np.packbits(PAYLOADS).tobytes()
Y = received("16qam", 14, load_code(NAME).encode(PAYLOADS))
PARTS = Y.view(np.float32)
LEVEL = "--modulation 16qam --esn0 14"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.packed").write_bytes(BYTES)


@pytest.fixture
def decode(cli):
    """Gives the messages' bytes, what was said, and the JSON."""

    def run(arguments, code=NAME):
        flags = f"--code {code} --emit message -o out.packed --json {arguments}"
        status, out, err = cli("decode", *flags.split())
        assert status == 0, err
        return Path("out.packed").read_bytes(), err, json.loads(out)

    return run


@pytest.fixture
def symbols_seen(cli):
    """Asserts that a file's LLRs are those of these symbols."""

    def check(arguments, symbols):
        flags = f"--code {NAME} {LEVEL} --max-iter 0 --emit llr -o llr.npy {arguments}"
        status, _, err = cli("decode", *flags.split())
        assert status == 0, err
        assert "Warning" not in err
        expected = Modulation("16qam").demodulate(symbols, 10**-1.4)
        np.testing.assert_allclose(np.load("llr.npy"), expected, rtol=1e-4, atol=1e-3)

    return check


def quantised(dtype, unit, middle=0):
    """The stored numbers, and the symbols that they stand for."""
    stored = np.rint(PARTS.astype(float) * unit + middle).astype(dtype)
    return stored, ((stored - float(middle)) / unit).astype(np.float32).view(np.complex64)


def write_meta(**fields):
    meta = {"global": {f"core:{key}": value for key, value in fields.items()}, "captures": [{}]}
    Path("r.sigmf-meta").write_text(json.dumps(meta), "utf-8-sig")


@pytest.mark.parametrize(
    ("suffix", "dtype", "unit", "middle"),
    [
        ("cs8", "i1", 64, 0),
        ("cu8", "u1", 64, 127.5),
        ("sc16", "<i2", 2**14, 0),
        ("CS16", "<i2", 2**14, 0),
    ],
)
def test_integer_iq_is_read_and_written_at_its_scale(
    cli, decode, symbols_seen, suffix, dtype, unit, middle
):
    stored, symbols = quantised(dtype, unit, middle)
    stored.tofile(f"y.{suffix}")
    symbols_seen(f"y.{suffix}", symbols)
    symbols_seen(f"y.{suffix} --input-scale {2 / unit}", 2 * symbols)
    cli("encode", "in.packed", "--code", NAME, "--modulation", "16qam", "-o", f"x.{suffix}")
    exact = Modulation("16qam").modulate(load_code(NAME).encode(PAYLOADS)).view(np.float32)
    assert np.abs(np.fromfile(f"x.{suffix}", dtype) - middle - unit * exact.ravel()).max() <= 0.5
    assert decode(f"x.{suffix} {LEVEL}")[0] == decode(f"x.{suffix} --estimate")[0] == BYTES


@pytest.mark.parametrize(
    ("suffix", "dtype", "unit", "middle"),
    [("cs8", "i1", 64, 0), ("cu8", "u1", 64, 127.5), ("sc16", "<i2", 2**14, 0)],
)
@pytest.mark.parametrize(("code", "modulation"), [("ccsds:128:1/2", "bpsk"), (NAME, "16qam")])
def test_integer_iq_needs_no_modulation(cli, decode, suffix, dtype, unit, middle, code, modulation):
    assert cli("encode", "in.packed", "--code", code, "-o", f"x.{suffix}").status == 0
    loaded = load_code(code)
    exact = Modulation(modulation).modulate(loaded.encode(PAYLOADS.reshape(-1, loaded.k)))
    stored = np.fromfile(f"x.{suffix}", dtype)
    assert np.abs(stored - middle - unit * exact.view(np.float32).ravel()).max() <= 0.5
    assert decode(f"x.{suffix}", code)[0] == decode(f"x.{suffix} --esn0 14", code)[0] == BYTES


def test_symbols_all_alike_have_no_estimate_but_advice_that_works(cli, decode):
    Path("in.packed").write_bytes(bytes(len(BYTES)))
    cli("encode", "in.packed", "--code=ccsds:128:1/2", "-o", "x.sc16")
    assert "or give --esn0" in cli("decode", "x.sc16", "--code=ccsds:128:1/2").err
    assert decode("x.sc16 --esn0 14", "ccsds:128:1/2")[0] == bytes(len(BYTES))


def test_llrs_go_to_the_name_of_an_iq_type_as_text_and_come_back(cli, decode):
    np.save("y.npy", Y)
    outcome = cli("decode", *f"y.npy --code {NAME} {LEVEL} --emit llr -o l.sc16".split())
    assert "written as text" in outcome.err
    assert np.loadtxt("l.sc16").shape == (8, 1200)
    assert decode("l.sc16")[0] == BYTES


def test_an_rtl_sdr_file_without_a_telling_name_gets_advice_that_works(cli, decode):
    quantised("u1", 40, 127.5)[0].tofile("y.bin")
    assert "--input-format cu8" in cli("decode", "y.bin", "--code", NAME, "--estimate").err
    assert decode("y.bin --input-format cu8")[0] == BYTES


def test_estimate_is_not_advised_to_one_who_gave_it(decode):
    np.save("y.npy", Y[:, ::-1])
    assert "--estimate finds" in decode(f"y.npy {LEVEL} --max-iter 2")[1]
    said = decode("y.npy --estimate --max-iter 2")[1]
    assert "Likely causes" in said
    assert "--estimate" not in said


@pytest.mark.parametrize("encoding", ["ascii", "utf-16"])
def test_text_under_the_name_of_an_iq_type_stays_text(symbols_seen, encoding):
    np.savetxt("y.sc16", PARTS, "%.9g", encoding=encoding)
    symbols_seen("y.sc16", Y)
    np.savetxt("y.cu8", PARTS.reshape(-1, 2), delimiter=",", header="I,Q", encoding=encoding)
    symbols_seen("y.cu8", Y)


@pytest.mark.parametrize("suffix", ["cs8", "cu8"])
def test_bytes_of_iq_that_spell_letters_are_no_text(cli, decode, suffix):
    link = ["--code", "nr-tb:496:1200", "--modulation", "qpsk"]
    for data in (BYTES, bytes(len(BYTES))):
        Path("in.packed").write_bytes(data)
        cli("encode", "in.packed", *link, "-o", f"x.{suffix}")
        assert decode(f"x.{suffix} --modulation qpsk --esn0 9", link[1])[0] == data


def test_unsigned_iq_gets_a_warning_whose_advice_works(decode, symbols_seen):
    stored, symbols = quantised("u1", 64, 127.5)
    stored.tofile("y.u8")
    stored.tofile("y.cu8")
    assert "RTL-SDR, add --unsigned" in decode(f"y.u8 {LEVEL}")[1]
    symbols_seen("y.u8 --unsigned", symbols)
    symbols_seen("y.cu8 --unsigned", symbols)
    assert decode("y.u8 --unsigned --estimate")[0] == BYTES


@pytest.mark.parametrize(
    ("datatype", "dtype", "unit", "middle"),
    [
        ("cf32_le", "<f4", 1, 0),
        ("cf64_be", ">f8", 1, 0),
        ("ci16_be", ">i2", 2**14, 0),
        ("ci32_le", "<i4", 2**30, 0),
        ("cu16_le", "<u2", 2**14, 32767.5),
        ("cu8", "u1", 64, 127.5),
    ],
)
def test_sigmf_says_the_type_given_either_file(symbols_seen, datatype, dtype, unit, middle):
    stored, symbols = (PARTS.astype(dtype), Y) if unit == 1 else quantised(dtype, unit, middle)
    stored.tofile("r.sigmf-data")
    write_meta(datatype=datatype, num_channels=1)
    symbols_seen("r.sigmf-data", symbols)
    symbols_seen("r.sigmf-meta", symbols)


def test_sigmf_data_alone_is_float32_and_real_types_are_real(decode, symbols_seen):
    Y.tofile("r.sigmf-data")
    symbols_seen("r.sigmf-data", Y)
    (4 - 8 * load_code(NAME).encode(PAYLOADS).astype(int)).astype(">i2").tofile("r.sigmf-data")
    write_meta(datatype="ri16_be")
    assert (
        decode("r.sigmf-meta")[0] == decode("r.sigmf-meta --modulation bpsk --sigma 1")[0] == BYTES
    )


@pytest.mark.parametrize(
    ("meta", "message"),
    [
        (b"", "damaged"),
        (b'{"global": {"core:datatype": "cf32_le"', "damaged"),
        (b"[1]", "damaged"),
        (b"[" * 100_000, "damaged"),
        (b'{"global": {}}', "core:datatype"),
        (b'{"global": {"core:datatype": "cf32_le"}, "captures": [3]}', "damaged"),
        (b'{"global": {"core:datatype": "cf32"}}', "none of SigMF's"),
        (b'{"global": {"core:datatype": 5}}', "none of SigMF's"),
        (b'{"global": {"core:datatype": "cu8", "core:num_channels": 2}}', "only one channel"),
        (b'{"global": {"core:datatype": "cu8", "core:trailing_bytes": 4}}', "among other bytes"),
    ],
    ids=range(10),
)
def test_bad_metadata_is_refused(cli, meta, message):
    Y.tofile("r.sigmf-data")
    Path("r.sigmf-meta").write_bytes(meta)
    status, out, err = cli("decode", "r.sigmf-data", "--code", NAME, *LEVEL.split())
    assert (status, out) == (2, "")
    assert "r.sigmf-meta: " in err
    assert message in err


def test_complex_text_as_numpy_and_python_write_it(symbols_seen, monkeypatch):
    np.savetxt("a.txt", Y)
    np.savetxt("b.csv", Y, delimiter=",")
    np.savetxt("c.txt", Y.ravel())
    y = Y.astype(complex)
    y[0, :3] = 1j, -0.5j, 1
    lines = (", ".join(map(repr, row)) + "\r\n" for row in y.tolist())
    Path("d.txt").write_bytes("".join(lines).encode())
    Path("e.txt").write_text(Path("a.txt").read_text("ascii").replace("1-", "1+-"), "ascii")
    wide = Path("b.csv").read_text("ascii").upper().replace("(", "（").replace(")", "）")
    Path("f.csv").write_text("I+jQ\n" + wide, "utf-8")
    # Pieces then end within numbers.
    monkeypatch.setattr("ldpckit.formats.frames.batches._LARGEST_PIECE", 1009)
    for name in ("a.txt", "b.csv", "c.txt", "e.txt", "f.csv"):
        symbols_seen(name, Y)
    symbols_seen("d.txt", y)


@pytest.mark.parametrize("scale", [1e-4, 1e4])
def test_estimate_reports_the_level_and_brings_a_5g_codes_modulation(decode, scale):
    (scale * Y).tofile("y.cf32")
    data, said, report = decode("y.cf32 --estimate")
    assert data == BYTES
    (found,) = report["estimates"]
    assert found["esn0_db"] == pytest.approx(14, abs=0.3)
    assert found["gain"] == pytest.approx(scale, rel=0.02)
    assert found["noise_variance"] == pytest.approx(scale**2 * 10**-1.4, rel=0.08)
    assert (
        decode("y.cf32 --modulation 16qam " + said.split(", as ")[1].split(" would")[0])[0] == BYTES
    )


def test_estimate_takes_real_bpsk_from_standard_input(decode, monkeypatch):
    code = load_code("wifi:648:1/2")
    messages = RNG.integers(0, 2, (4, code.k))
    y = 900 * received("bpsk", 1, code.encode(messages)).real
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(y.tobytes())))
    data, _, report = decode("- --estimate", "wifi:648:1/2")
    assert data == np.packbits(messages, axis=1).tobytes()
    assert report["estimates"][0]["esn0_db"] == pytest.approx(1, abs=0.4)


def test_a_dvbs2_pipe_is_answered_before_it_ends(cli):
    data = RNG.bytes(2 * 11712 // 8)
    Path("in.packed").write_bytes(data)
    cli("encode", "in.packed", "--code", DVB, "-o", "x.cf32")
    y = np.fromfile("x.cf32", np.float32)
    y = (3000 * (y + RNG.normal(0, 0.2, len(y)))).astype("<i2")
    flags = f"decode - --code {DVB} --estimate --input-format cs16"
    flags += " --emit message --output-format packed"
    command, pipe = [sys.executable, "-m", "ldpckit", *flags.split()], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as process:
        process.stdin.write(y.tobytes())
        process.stdin.flush()
        assert process.stdout.read(len(data)) == data
        assert b"2 converged" in process.communicate()[1]


def test_a_dvbs2_frame_brings_its_modulation_and_the_full_report_its_bch(cli, decode):
    frame = load_code(DVB)
    payloads = RNG.integers(0, 2, (3, frame.k), np.uint8)
    np.packbits(payloads).tofile("in.packed")
    cli("encode", "in.packed", "--code", DVB, "-o", "x.npy")
    cli("encode", "in.packed", "--code", DVB, "-o", "x.u8")
    sent = np.fromfile("x.u8", np.uint8).reshape(3, -1)
    assert np.array_equal(sent, frame.encode(payloads))
    assert np.array_equal(np.load("x.npy"), Modulation("dvbs2-8psk").modulate(sent))
    assert decode("x.npy --esn0 12", DVB)[0] == Path("in.packed").read_bytes()
    sent[1, 0:15:3] ^= 1
    sent[2, 0:39:3] ^= 1
    np.save("llr.npy", 4.0 - 8.0 * sent)
    decode("llr.npy --max-iter 0 --report r.csv --full-report", DVB)
    assert Path("r.csv").read_text("ascii").splitlines() == [
        "frame,iterations,converged,failed_blocks,bch_corrected,which_blocks",
        "0,0,1,0,0,",
        "1,0,1,0,5,",
        "2,0,0,1,0,0",
    ]
    assert "192 bits" in cli("info", "dvbs2-bb:64800:3/4:8psk").out
    assert "DVBS2-8PSK" in cli("decode", "--code", DVB, "--esn0", 12, "--frames", 1).out


def test_the_full_report_names_the_failed_blocks(decode):
    name = "nr-tb:17016:30000"
    llr = 4.0 - 8.0 * load_code(name).encode(RNG.integers(0, 2, 17016))
    llr[:10000] = llr[20000:] = 0
    np.save("llr.npy", llr)
    decode("llr.npy --max-iter 5 --report r.csv --full-report", name)
    assert Path("r.csv").read_text("ascii").splitlines()[1] == "0,5,0,2,0,0 2"


@pytest.mark.parametrize("name", [HARQ + ",rnti=5,nid=6", HARQ.replace("-tb", "")])
def test_each_transmission_may_have_a_file_and_a_level_of_its_own(decode, name):
    first, second = np.split(load_code(name).encode(PAYLOADS), [600], axis=1)
    np.save("a.npy", 0.01 * received("16qam", 9, first))
    (50 * received("16qam", 7, second)).tofile("b.cf32")
    np.zeros((8, 180), np.complex64).tofile("none.cf32")
    data, _, report = decode("a.npy b.cf32 --estimate", name)
    assert data == BYTES
    assert [it["gain"] for it in report["estimates"]] == pytest.approx([0.01, 50], rel=0.08)
    alone = decode("a.npy none.cf32 --modulation 16qam --esn0 9 --input-scale 100", name)[2]
    assert alone["converged"] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (f"a.npy short.npy --code {HARQ}", "a.npy: it has more frames than short.npy"),
        (f"one.npy b.npy --code {HARQ}", "one.npy: it has fewer frames than b.npy"),
        (f"a.npy b.npy b.npy --code {HARQ}", "3 files, but the code has 2 transmissions"),
        ("a.npy b.npy", "2 files, but the code has 1 transmission."),
        (f"- - --code {HARQ}", "only one FILE"),
        (f"y.cf32 --code {NAME} --estimate --esn0 3", "don't go together"),
        (f"y.cf32 --code {NAME} --estimate --input-scale 3", "don't go together"),
        (f"noise.npy --code {NAME} --estimate", "noise.npy: these 2,400 symbols fit no level"),
        (f"y.cf32 --code {NAME} {LEVEL} --unsigned", "whole numbers from 0 to 255"),
        (f"odd.cs8 --code {NAME} {LEVEL}", "an I without its Q"),
        (f"odd.cs8 --code {NAME} --input-scale 3", "16qam needs the noise level"),
        (f"y.cf32 --code {NAME}", "add --modulation"),
        (f"y.txt --code {NAME}", "add --modulation"),
        (f"y.cf32 --code {DVB}", "--estimate"),
        (f"gone.sigmf-meta --code {NAME}", "cannot read gone.sigmf-meta"),
        ("--estimate", "needs a FILE"),
        ("a.npy --full-report", "needs --report"),
        ("a.npy --full-report --report r.csv", "with an outer code"),
    ],
)
def test_what_does_not_fit_is_refused_and_nothing_is_written(cli, arguments, message):
    for name, shape in {"a": (3, 600), "one": (1, 600), "b": (3, 720), "short": (2, 720)}.items():
        np.save(name, np.full(shape, 2.0))
    Y.tofile("y.cf32")
    np.savetxt("y.txt", Y[:1])
    np.save("noise.npy", RNG.normal(size=(8, 600)).view(complex))
    np.zeros(601, np.int8).tofile("odd.cs8")
    status, _, err = cli("decode", *arguments.split(), "-o", "out.npy")
    assert status == 2
    assert message in err
    assert not Path("out.npy").exists()


@pytest.mark.parametrize(
    "command", ["encode in.packed", "decode y.npy --esn0 14", "decode --esn0 14"]
)
def test_a_modulation_that_differs_from_qm_gets_a_warning(cli, command):
    np.save("y.npy", Y)
    command = [*command.split(), "--modulation", "16qam", "--code"]
    assert "Put qm=4" in cli(*command, "nr-tb:496:1200").err
    assert "qm" not in cli(*command, NAME).err


def test_the_summary_names_packed_where_a_bit_takes_four_bytes(cli):
    Y.tofile("y.cf32")
    command = f"decode y.cf32 --code {NAME} {LEVEL} --emit message -o".split()
    assert ".packed" in cli(*command, "out.bin").err
    assert np.array_equal(np.fromfile("out.bin", "<f4"), PAYLOADS.ravel())
    assert ".packed" not in cli(*command, "out.npy").err


@pytest.mark.parametrize("name", ["ccsds:128:1/2", "nr:64:128"])
def test_failed_frames_are_held_against_what_was_sent(decode, name):
    code, channel = load_code(name), ldpckit.AWGN(2.5)
    ldpckit.simulate(code, "bp", channel, max_frames=300, failures="failed.npz", workers=1)
    with np.load("failed.npz") as failed:
        result = ldpckit.Decoder(code, osd=2).decode(failed["llr"])
        right, searched = (result.bits == failed["sent"]).all(axis=1).sum(), sum(~result.converged)
    assert 0 < right <= searched
    _, said, report = decode("failed.npz --algo bp:osd=2", name)
    assert (report["osd_codewords"], report["equal_to_sent"]) == (searched, right)
    assert f"codeword for {searched} of" in said
    assert f"{right} of {len(result.bits)} are right" in said
    assert "Likely" not in said
    assert decode("failed.npz", name)[2]["equal_to_sent"] == 0


@pytest.mark.measures_memory
def test_memory_does_not_grow_with_the_recording(decode, monkeypatch):
    monkeypatch.setattr("ldpckit.formats.frames.batches._LARGEST_PIECE", 1 << 16)
    monkeypatch.setattr("ldpckit.recordings.sources._ESTIMATED_OF_FILE", 4096)
    first, second = np.split(load_code(HARQ).encode(PAYLOADS), [600], axis=1)

    def peak(copies):
        for name, bits in (("a.cf32", first), ("b.cf32", second)):
            np.tile(received("16qam", 20, bits), (copies, 1)).tofile(name)
        tracemalloc.start()
        try:
            report = decode(
                "a.cf32 b.cf32 --estimate --report r.csv --full-report --threads 1", HARQ
            )[2]
            assert report["converged"] == 8 * copies
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(500) < 1.2 * peak(50)
