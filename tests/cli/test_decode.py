import json
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
import scipy.io

from ldpckit import AWGN, Decoder, load_code
from ldpckit.formats.frames import batches

PROGRAM = [sys.executable, "-m", "ldpckit"]
# Its checks of odd degree tell a frame from its complement.
NAME = "peg500-irregular"
CODE = load_code(NAME)
RNG = np.random.default_rng(0)
MESSAGES = RNG.integers(0, 2, (20, CODE.k), np.uint8)
SENT = CODE.encode(MESSAGES)
LLR = AWGN(4.0).transmit(SENT, rate=CODE.rate, rng=1)
ERRORS = (RNG.random(SENT.shape) < 0.01).astype(np.uint8)
SYNDROMES = ERRORS @ CODE.H.toarray().T % 2


def lines(bits):
    return "".join("".join(map(str, frame)) + "\n" for frame in bits)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("llr.npy", LLR)
    np.save("bits.npy", SENT ^ ERRORS)
    np.savetxt("syndromes.txt", SYNDROMES, "%d", "")
    return tmp_path


@pytest.fixture
def decode(cli):
    return lambda *arguments: cli("decode", "--code", NAME, *arguments)


def test_the_demonstration_shows_the_whole_story(cli):
    shown = cli("decode", "--algo", "vfap").out
    for label in (
        "peg500-regular",
        "Girth",
        "6-cycles",
        "Weights",
        "Errors before",
        "Errors after",
    ):
        assert label in shown
    report = json.loads(cli("decode", "--algo", "vfap", "--json").out)
    assert report["before"]["frame_errors"] == report["frames"] == 100
    assert report["after"]["frame_errors"] <= 2
    assert report["weights"] == pytest.approx(Decoder(load_code("peg500-regular"), "vfap").weights)
    # Q(sqrt(2 * 0.502 * 10 ** 0.4)), the uncoded error rate at 4 dB.
    assert report["before"]["bit_errors"] / report["bits"] == pytest.approx(0.0561, abs=0.004)


def test_frames_become_codewords_messages_or_beliefs(decode):
    status, out, err = decode("llr.npy")
    assert (status, out) == (0, lines(SENT))
    assert "20 converged, 0 did not" in err
    assert decode("llr.npy", "--emit", "message").out == lines(MESSAGES)
    beliefs = np.loadtxt(decode("llr.npy", "--emit", "llr").out.splitlines(), np.float32)
    assert np.array_equal(beliefs, Decoder(CODE).decode(LLR).llr)


def test_failed_frames_are_counted_and_reported_across_batches(decode, monkeypatch):
    monkeypatch.setattr(batches, "_LARGEST_PIECE", 7000)
    expected = Decoder(CODE, max_iter=3).decode(LLR)
    status, out, err = decode(
        "llr.npy", "--max-iter", 3, "--report", "r.csv", "-o", "o.npy", "--json"
    )
    assert status == 0
    assert f"{np.sum(~expected.converged)} did not" in err
    assert 0 < json.loads(out)["converged"] == expected.converged.sum() < 20
    report = np.loadtxt("r.csv", delimiter=",", skiprows=1)
    assert np.array_equal(report.T, [range(20), expected.iterations, expected.converged])
    assert np.array_equal(np.load("o.npy"), expected.bits)


@pytest.mark.parametrize(
    ("values", "flags", "llr"),
    [
        (-LLR, ["--flip-sign"], LLR),
        (LLR, ["--sigma", 0.5], 8 * LLR),
        (LLR, ["--ebn0", 10], 40 * CODE.rate * LLR),
        (SENT, ["--crossover", 0.1], np.log(9) * (1 - 2.0 * SENT)),
    ],
    ids=["sign", "sigma", "ebn0", "bits"],
)
def test_what_was_received_becomes_the_right_llrs(decode, values, flags, llr):
    np.save("in.npy", values)
    decode("in.npy", *flags, "--max-iter", 0, "--emit", "llr", "-o", "out.npy")
    assert np.load("out.npy") == pytest.approx(llr, rel=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_integer_llrs_reach_an_integer_kernel_unscaled(decode, sign):
    quantised = np.rint(4 * LLR).astype(np.int8)
    np.save("in.npy", sign * quantised)
    algo = "bp:check_rule=min-sum,precision=int8,max_iter=2"
    decode(
        "in.npy", "--algo", algo, "--emit", "llr", "-o", "out.npy", *["--flip-sign"] * (sign < 0)
    )
    assert np.array_equal(np.load("out.npy"), Decoder(CODE, algo).decode(quantised).llr)


def test_weights_come_from_a_file(decode):
    weights = RNG.uniform(0.5, 1, CODE.H.shape[0])
    np.savetxt("weights.txt", weights)
    decode("llr.npy", "--weights", "weights.txt", "--emit", "llr", "-o", "out.npy")
    assert np.array_equal(np.load("out.npy"), Decoder(CODE, weights=weights).decode(LLR).llr)


def test_the_opposite_sign_is_pointed_out_only_when_it_would_help(decode):
    np.save("flipped.npy", -LLR)
    np.save("noise.npy", RNG.normal(size=LLR.shape))
    assert "Add --flip-sign" in decode("flipped.npy").err
    assert "Leave out --flip-sign" in decode("llr.npy", "--flip-sign").err
    assert "sign" not in decode("noise.npy").err
    assert "sign" not in decode("llr.npy", "--max-iter", 3).err


def test_an_array_file_has_the_axes_of_the_input(decode):
    np.save("in.npy", LLR.reshape(4, 5, -1))
    decode("in.npy", "--emit", "message", "-o", "out.npy")
    assert np.array_equal(np.load("out.npy"), MESSAGES.reshape(4, 5, -1))
    for orient in (np.asarray, np.transpose):
        scipy.io.savemat("in.mat", {"y": orient(LLR)})
        decode("in.mat", "-o", "out.mat")
        assert np.array_equal(scipy.io.loadmat("out.mat")["bits"], orient(SENT))


def test_no_frames_give_no_output(decode):
    np.save("in.npy", LLR[:0])
    assert decode("in.npy", "-o", "out.npy").status == 0
    assert np.load("out.npy").shape == (0, CODE.n)


def test_decoding_a_file_needs_no_rank(decode, monkeypatch):
    for name in ("rank", "k", "encode", "message_positions"):
        monkeypatch.setattr(type(CODE), name, property(lambda _: pytest.fail("needed")))
    assert decode("llr.npy").out == lines(SENT)


@pytest.mark.parametrize("piece", [1700, 1 << 24])
def test_syndromes_take_priors_from_a_crossover_one_frame_or_a_frame_each(
    decode, monkeypatch, piece
):
    monkeypatch.setattr(batches, "_LARGEST_PIECE", piece)
    np.save("prior.npy", np.full(CODE.n, 4.6))
    assert decode("--syndrome", "syndromes.txt", "--crossover", 0.01).out == lines(ERRORS)
    assert decode("prior.npy", "--syndrome", "syndromes.txt").out == lines(ERRORS)
    key = RNG.integers(0, 2, SENT.shape)
    np.save("noisy key.npy", key ^ ERRORS)
    np.save("s.npy", key @ CODE.H.toarray().T % 2)
    assert decode("noisy key.npy", "--crossover", 0.01, "--syndrome", "s.npy").out == lines(key)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bits.npy", "bits, not LLRs. To decode hard bits"),
        ("bits.npy --flip-sign", "--crossover"),
        ("int8.npy", "--crossover"),
        ("codewords.txt", "--crossover"),
        ("nan.npy", "frame 17, position 3"),
        ("syndromes.txt", "has 250 values, but a frame has the length 500"),
        ("missing.npy", "cannot read missing.npy"),
        ("llr.npy --crossover 0.1", "not 0 or 1"),
        ("bits.npy --crossover 0.7", "from 0 to 0.5"),
        ("llr.npy --sigma 1 --ebn0 2", "only one of"),
        ("llr.npy --weights llr.npy", "weight vector has the length 250"),
        ("llr.npy --report old.npy", "a file of its own"),
        ("llr.npy --frames 3", "demonstration"),
        ("--syndrome syndromes.txt", "needs LLRs"),
        ("two.npy --syndrome syndromes.txt", "more syndromes than the 2 frames"),
        ("llr.npy --syndrome two.txt", "more frames than the 2 syndromes"),
        ("", "--output needs a FILE"),
    ],
)
def test_bad_input_is_explained_and_keeps_the_old_output(
    decode, folder, monkeypatch, arguments, message
):
    monkeypatch.setattr(batches, "_LARGEST_PIECE", 7000)
    llr = LLR.copy()
    llr[17, 3] = np.nan
    np.save("nan.npy", llr)
    np.save("two.npy", LLR[:2])
    np.save("int8.npy", SENT.astype(np.int8))
    for name, text in {
        "codewords.txt": lines(SENT),
        "two.txt": lines(SYNDROMES[:2]),
        "old.npy": "old",
    }.items():
        (folder / name).write_text(text)
    before = sorted(os.listdir())
    status, out, err = decode(*arguments.split(), "--output", "old.npy")
    assert (status, out) == (2, "")
    assert message in err
    assert (folder / "old.npy").read_text() == "old"
    assert sorted(os.listdir()) == before


def test_an_unwritable_path_is_named(decode):
    status, _, err = decode("llr.npy", "-o", "no/folder.txt")
    assert status == 2
    assert "cannot write no/folder.txt" in err


@pytest.mark.parametrize("format", ["text", "raw", "npy"])
def test_a_pipe_gets_each_answer_before_the_next_frame(folder, format):
    pieces = [frame.tobytes() for frame in LLR]
    if format == "text":
        pieces = [(" ".join(map(str, frame)) + "\n").encode() for frame in LLR]
    if format == "npy":
        pieces[0] = (folder / "llr.npy").read_bytes()[: -LLR.nbytes] + pieces[0]
    command = [*PROGRAM, "decode", "-", "--code", NAME]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for piece, codeword in zip(pieces, SENT, strict=True):
            process.stdin.write(piece)
            process.stdin.flush()
            giving_up = threading.Timer(60, process.kill)
            giving_up.start()
            answer = process.stdout.readline()
            giving_up.cancel()
            assert answer.decode() == lines([codeword])
    assert process.returncode == 0


def test_a_closed_pipe_ends_quietly_and_keeps_the_old_report(folder):
    (folder / "old.csv").write_text("old")
    reader, writer = os.pipe()
    os.close(reader)
    command = [*PROGRAM, "decode", "llr.npy", "--code", NAME, "--report", "old.csv"]
    ended = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert ended.returncode != 0
    assert ended.stderr == b""
    assert (folder / "old.csv").read_text() == "old"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on a file's size to set")
@pytest.mark.parametrize(
    "arguments",
    [
        f"decode llr.npy --code {NAME} -o old.npy",
        f"decode llr.npy --code {NAME} -o old.mat",
        f"convert {NAME} old.alist",
    ],
)
def test_running_out_of_space_keeps_the_old_file(folder, arguments):
    import resource

    old = folder / arguments.split()[-1]
    old.write_text("old")
    before = sorted(os.listdir())
    ended = subprocess.run(
        [*PROGRAM, *arguments.split()],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)),
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert (ended.returncode, ended.stderr) == (
        2,
        f"Error: cannot write {old.name}: File too large.\n",
    )
    assert old.read_text() == "old"
    assert sorted(os.listdir()) == before


def test_vfap_recovers_codewords_of_a_published_matrix(cli, reference_data):
    path = reference_data / "matrices" / "mackay_PEGReg252x504"
    code = load_code(path)
    sent = code.encode(np.random.default_rng(2).integers(0, 2, (20, code.k)))
    np.save("frames.npy", AWGN(4.5).transmit(sent, rate=code.rate, rng=3))
    assert cli("decode", "frames.npy", "--code", path, "--algo", "vfap").out == lines(sent)
