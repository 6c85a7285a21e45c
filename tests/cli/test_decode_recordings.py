"""`decode` and `encode` on frames as receivers record them: integers, bytes and symbols."""

import io
import json
import re
import subprocess
import sys

import numpy as np
import pytest
import scipy.io

from ldpckit import AWGN, Decoder, Modulation, load_code

# 500 bits fill neither their last byte nor their last symbol of 64-QAM.
NAME = "peg500-irregular"
CODE = load_code(NAME)
RNG = np.random.default_rng(0)
MESSAGES = RNG.integers(0, 2, (8, CODE.k), np.uint8)
SENT = CODE.encode(MESSAGES)
LLR = AWGN(4.0).transmit(SENT, rate=CODE.rate, rng=1)
INT8 = np.rint(4 * LLR).astype(np.int8)
SOFT_BITS = (INT8.astype(int) + 128).astype(np.uint8)
MIN_SUM = "bp:check_rule=min-sum,schedule=layered,scale=0.75"


def received(name, esn0_db, bits=SENT):
    modulation = Modulation(name)
    x = modulation.modulate(
        np.pad(bits, [(0, 0), (0, -bits.shape[1] % modulation.bits_per_symbol)])
    )
    parts = np.random.default_rng(2).normal(0, (2 * 10 ** (esn0_db / 10)) ** -0.5, (2, *x.shape))
    return (x + parts[0] + 1j * parts[1]).astype(np.complex64)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("messages.npy", MESSAGES)
    return tmp_path


@pytest.fixture
def decode(cli):
    """Gives what was written, and what was said."""

    def run(arguments, code=NAME):
        status, _, err = cli("decode", "--code", code, *arguments.split(), "-o", "out.npy")
        assert status == 0, err
        return np.load("out.npy"), err

    return run


@pytest.mark.parametrize(
    ("values", "file", "flags", "precision"),
    [
        (INT8, "in.i8", "", "int8"),
        (INT8, "in.bin", "--input-format int8", "int8"),
        (16 * INT8.astype("<i2"), "in.s16", "", "int16"),
        (SOFT_BITS, "in.u8", "--unsigned", "int8"),
        (-SOFT_BITS, "in.u8", "--unsigned --flip-sign", "int8"),
    ],
)
def test_raw_integers_reach_an_integer_decoder_unscaled(decode, values, file, flags, precision):
    values.tofile(file)
    algo = f"{MIN_SUM},precision={precision},max_iter=1"
    expected = Decoder(CODE, algo).decode(INT8 if precision == "int8" else values).llr
    assert np.array_equal(decode(f"{file} {flags} --algo {algo} --emit llr")[0], expected)


@pytest.mark.parametrize("file", ["in.npy", "in.u8", "in.txt"])
def test_unsigned_soft_bits_get_one_warning_and_its_advice_works(decode, file):
    np.save("in.npy", SOFT_BITS)
    SOFT_BITS.tofile("in.u8")
    np.savetxt("in.txt", SOFT_BITS, "%d")
    said = decode(file)[1]
    assert said.count("Warning") == 1
    assert "add --unsigned" in said
    llr, said = decode(f"{file} --unsigned --input-scale 0.25 --max-iter 0 --emit llr")
    assert np.array_equal(llr, INT8 / 4)
    assert "Warning" not in said


def test_unsigned_values_are_centred_over_their_whole_range(decode):
    for dtype, middle in ((np.uint8, 128), (np.uint16, 32768)):
        values = np.resize([0, middle - 1, middle, 2 * middle - 1], CODE.n)
        np.save("in.npy", values.astype(dtype))
        llr = decode("in.npy --unsigned --max-iter 0 --emit llr")[0]
        assert np.array_equal(llr, values - middle)


def test_int8_at_full_scale_is_mended_by_scaling_the_input(decode):
    code = load_code("nr:1000:1500")
    sent = code.encode(RNG.integers(0, 2, (300, code.k)))
    llr = AWGN(3).transmit(sent, rate=code.rate, rng=1)
    np.clip(np.round(64 * llr), -127, 127).astype(np.int8).tofile("in.i8")

    def lost(flags):
        bits, said = decode(f"in.i8 --algo {MIN_SUM},precision=int8 {flags}", "nr:1000:1500")
        return (bits != sent).any(axis=1).sum(), said

    assert lost("")[0] > 250
    count, said = lost(f"--input-scale {1 / 64}")
    assert count <= 3
    assert "Warning" not in said


@pytest.mark.parametrize(("suffix", "size"), [("bin", 2000), ("u8", 500), ("packed", 63)])
def test_bits_go_through_files_of_every_width(cli, decode, folder, suffix, size):
    cli("encode", "messages.npy", "--code", NAME, "-o", f"c.{suffix}")
    assert (folder / f"c.{suffix}").stat().st_size == 8 * size
    cli(*f"decode c.{suffix} --code {NAME} --crossover 0.01 --emit message -o m.{suffix}".split())
    cli("encode", f"m.{suffix}", "--code", NAME, "-o", "again.npy")
    assert np.array_equal(np.load("again.npy"), SENT)


def test_the_array_named_llr_is_taken_only_for_llrs(cli, decode):
    np.savez("in.npz", llr=LLR, sent=SENT)
    assert np.array_equal(decode("in.npz")[0], SENT)
    assert "--input-variable" in cli("decode", "in.npz", "--code", NAME, "--sigma", 1).err


def test_likely_causes_are_listed_only_where_nothing_converges(decode):
    received("bpsk", 2).tofile("capture.bin")
    said = decode("capture.bin --sigma 0.56")[1]
    assert "16 frames: 0 converged" in said
    assert re.search(r"Likely causes:\n  - The file holds complex64.*--modulation", said)
    bits, said = decode("capture.bin --modulation bpsk --esn0 2")
    assert np.array_equal(bits, SENT)
    assert "Likely" not in said


@pytest.mark.parametrize(
    "arguments",
    [
        "y.npy --esn0 13",
        "y.npz --esn0 13",
        "y.mat --esn0 13",
        "y.cf32 --esn0 13",
        "y.cfile --esn0 13",
        "y.csv --esn0 13",
        f"y.npy --ebn0 {13 - 10 * np.log10(6 * CODE.rate)}",
        f"y.npy --sigma {(2 * 10**1.3) ** -0.5}",
        f"y.s16 --input-scale {2**-13} --esn0 13",
    ],
)
def test_symbols_become_their_llrs_without_the_padding(decode, arguments):
    parts = np.rint(received("64qam", 13).view(np.float32) * 2**13)
    y = (parts / 2**13).view(np.complex64)
    np.save("y.npy", y)
    np.savez("y.npz", y=y, snr=13)
    scipy.io.savemat("y.mat", {"y": y.T.astype(complex)})
    np.savetxt("y.csv", y.view(np.float32).reshape(-1, 2), delimiter=",")
    parts.astype("<i2").tofile("y.s16")
    for name in ("y.cf32", "y.cfile"):
        y.tofile(name)
    llr = decode(f"{arguments} --modulation 64-QAM --max-iter 0 --emit llr")[0]
    expected = Modulation("64qam").demodulate(y, 10**-1.3)[:, :500]
    np.testing.assert_allclose(llr, expected, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize(
    "arguments", ["y.f32", "y.f32 --modulation bpsk", "y.npy --modulation bpsk"]
)
def test_real_bpsk_takes_esn0_too(decode, arguments):
    y = received("bpsk", 0).real
    y.tofile("y.f32")
    np.save("y.npy", y)
    llr = decode(f"{arguments} --esn0 0 --max-iter 0 --emit llr")[0]
    np.testing.assert_allclose(llr, 4 * y, atol=1e-5)


@pytest.mark.parametrize(
    "name", ["bpsk", "qpsk", "8psk", "16qam", "32apsk:3/4", "64qam", "256qam", "1024qam"]
)
@pytest.mark.parametrize("file", ["x.txt", "x.bin", "x.npy", "x.mat"])
def test_what_encode_writes_decode_reads_from_standard_input(
    cli, decode, folder, monkeypatch, name, file
):
    cli("encode", "messages.npy", "--code", NAME, "--modulation", name, "-o", file)
    if file == "x.npy":
        np.testing.assert_allclose(np.load(file), received(name, 300), atol=1e-7)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO((folder / file).read_bytes())))
    assert np.array_equal(decode(f"- --modulation {name} --esn0 30 --emit message")[0], MESSAGES)


def test_a_transport_block_goes_through_a_pipe_of_symbols():
    link = ["--code", "nr-tb:12040:24000:qm=4", "--modulation", "16qam"]
    payloads = np.packbits(RNG.integers(0, 2, (3, 12040))).tobytes()

    def run(data, *arguments):
        command = [sys.executable, "-m", "ldpckit", *arguments, *link]
        return subprocess.run(command, input=data, capture_output=True, check=True).stdout

    symbols = run(payloads, "encode", "--input-format", "packed", "--output-format", "complex64")
    assert len(symbols) == 3 * 6000 * 8
    flags = "- --esn0 10 --emit message --output-format packed"
    assert run(symbols, "decode", *flags.split()) == payloads


def test_a_transport_block_is_counted_as_its_crcs_say(cli, decode):
    name = "nr-tb:12040:24000:qm=4"
    sent = load_code(name).encode(RNG.integers(0, 2, (3, 12040)))
    y = received("16qam", 10, sent)
    y[1, 3000:] = 0
    np.save("y.npy", y)
    bits, _ = decode("y.npy --modulation 16qam --esn0 10 --report r.csv", name)
    assert np.array_equal(bits[::2], sent[::2])
    assert np.loadtxt("r.csv", delimiter=",", skiprows=1)[:, 2].tolist() == [1, 0, 1]
    for flags in ("--weights y.npy", "--syndrome y.npy --crossover 0.1"):
        assert "nr:" in cli("decode", "--code", name, *flags.split()).err


@pytest.mark.parametrize("code", [NAME, "nr-tb:4024:9000:qm=4"])
def test_the_demonstration_takes_a_modulation(cli, code):
    command = f"decode --code {code} --modulation 16qam --esn0 10 --frames 20".split()
    assert "16QAM on AWGN at Es/N0 = 10 dB" in cli(*command).out
    report = json.loads(cli(*command, "--json").out)
    # Uncoded Gray 16-QAM at 10 dB.
    assert report["before"]["bit_errors"] / report["bits"] == pytest.approx(0.059, abs=0.008)
    assert report["after"]["frame_errors"] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("y.npy", "add --modulation"),
        ("y.npz --esn0 3", "add --modulation"),
        ("y.mat", "add --modulation"),
        ("y.cf32 --sigma 1", "add --modulation"),
        ("y.npy --modulation qpsk", "needs the noise level"),
        (
            "y.npy --modulation 16qam --esn0 3",
            "length 125 (symbols). Is it for another code or mod",
        ),
        ("y.cf32 --modulation 8psk --esn0 3", "2000 values are no whole number of frames"),
        ("y.npy --modulation qpsk --esn0 nan", "--esn0 must be a number"),
        ("y.npy --modulation qpsk --sigma -1", "--sigma must be a number"),
        ("y.npy --modulation qpsk --esn0 1 --ebn0 1", "only one of"),
        ("y.npy --modulation qpsk --crossover 0.1", "--crossover for bits"),
        ("y.npy --modulation 12qam --esn0 1", "unknown modulation"),
        ("real.npy --modulation qpsk --esn0 3", "these values are real"),
        ("inf.npy --modulation qpsk --esn0 3", "frame 0, position 0"),
        ("llr.npy --unsigned", "whole numbers from 0 to 255"),
        ("llr.npy --input-scale 0", "--input-scale must be"),
        ("llr.npy --emit llr --output-format int8", "LLRs can't be written as int8"),
        ("llr.npy -o bits.cf32", "bits can't be written as complex64"),
        ("llr.npy --input-format packed", "--crossover"),
    ],
)
def test_bad_input_is_explained(cli, arguments, message):
    y = received("qpsk", 3)
    np.savez("y.npz", y=y, snr=3)
    scipy.io.savemat("y.mat", {"y": y, "snr": 3})
    y.tofile("y.cf32")
    for name, array in {"y": y, "real": y.real, "inf": y + np.inf, "llr": LLR}.items():
        np.save(name, array)
    status, out, err = cli("decode", "--code", NAME, *arguments.split())
    assert (status, out) == (2, "")
    assert message in err
