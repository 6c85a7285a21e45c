"""Advice is followed to the letter, and must work. Where it can be, it is read from the message.

The manual's examples run in test_docs.py. Here is the advice that it gives in passing.
"""

import gzip
import json
import lzma
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import ldpckit
from ldpckit import AWGN, Code, Decoder, LdpcError, Modulation, load_code, simulate
from ldpckit.cli.app import COMMANDS, build_app
from ldpckit.decoding.plugins import registry
from ldpckit.decoding.stored import write_weights
from tests.formats.matrices import styles
from tests.formats.matrices.styles import saved, table

ROOT = Path(__file__).parents[1]
CODE = load_code("ccsds:128:1/2")
MESSAGES = np.random.default_rng(0).integers(0, 2, (3, CODE.k), np.uint8)
SENT = CODE.encode(MESSAGES)
LLR = AWGN(7).transmit(SENT, rate=CODE.rate, rng=0)
HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def advice(pattern, function, *arguments, **options):
    """What `pattern` finds in the refusal of a call."""
    with pytest.raises(LdpcError) as refusal:
        function(*arguments, **options)
    return found(pattern, str(refusal.value))


def found(pattern, text):
    match = re.search(pattern, text)
    assert match, text
    return match[match.re.groups]


def all_text(*patterns):
    return "\n".join(path.read_text("utf-8") for pattern in patterns for path in ROOT.glob(pattern))


def decodes(llr, algo="bp", **options):
    return np.array_equal(Decoder(CODE, algo, **options).decode(llr).message, MESSAGES)


@pytest.mark.parametrize("dtype", [np.uint8, np.int64, bool, float])
def test_bits_become_llrs(dtype):
    bits = (SENT ^ (np.arange(CODE.n) == 5)).astype(dtype)
    formula = advice(r"pass `?(.*log\(\(1 - p\) / p\))", Decoder(CODE).decode, bits)
    assert decodes(eval(formula, {"bits": bits, "p": 0.02, "log": np.log, "np": np, "numpy": np}))


def test_frames_are_brought_into_shape():
    decode = Decoder(CODE).decode
    assert decodes(LLR.ravel().reshape(eval(advice(r"reshape to (\(.*\))", decode, LLR.ravel()))))
    assert decodes(getattr(LLR.T, advice("transpose", decode, LLR.T))())
    qpsk = Modulation("qpsk")
    symbols, values = qpsk.modulate(SENT), np.array([0.1, 0.2, 0.3])
    advice("Demodulate", decode, symbols)
    variance = eval(advice(r"values\[.*\]", qpsk.demodulate, symbols, values), {"values": values})
    assert decodes(qpsk.demodulate(symbols, variance))


def test_a_decoder_s_options_are_completed():
    options = {"step": 0.5, "offset": 0.5}
    for _ in range(2):
        name, value = advice(r"set (\w+ to [\w-]+)", Decoder, CODE, **options).split(" to ")
        options[name] = value
    assert decodes(LLR, **options)
    long = load_code("nr:4000:8000")
    Decoder(long, "bp:" + advice(r"Use (osd=\d)", Decoder, long, osd=3))
    for example in re.findall("'(.*?)'", advice("such as (.*), not", Decoder, CODE, 3)):
        assert decodes(LLR, example)


@pytest.mark.parametrize("name", ["12", "a,b.json", "none"])
def test_a_file_s_name_goes_in_quotes(name):
    write_weights(name, np.ones(64), CODE)
    if name != "none":
        advice("quotes", Decoder, CODE, f"tuned:file={name}")
    assert decodes(LLR, f'tuned:file="{name}"')


@pytest.mark.parametrize("name", ["w.json", "my, weights.json", "it's.json", "12", "~/w.json"])
def test_tuned_weights_are_used_as_tune_says(cli, monkeypatch, tmp_path, name):
    (tmp_path / "home").mkdir()
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    monkeypatch.setattr("ldpckit.tuning.fitting.tune", lambda *_, **__: np.full(3, 0.9))
    said = cli("tune", "--code=bch:7:4", "--ebn0=0", f"--output={name}").err
    echo = f'"{sys.executable}" -c "import sys; print(sys.argv[1:])" '
    [algo] = eval(subprocess.check_output(echo + found("as --algo (.*)", said), shell=True))
    assert Decoder(load_code("bch:7:4"), algo).weights.tolist() == [0.9] * 3


def test_codes_are_made_as_advised():
    for call in (load_code, Decoder):
        assert eval(advice(r"Code\(H\)", call, HAMMING), {"Code": Code, "H": HAMMING}).k == 4
    assert getattr(ldpckit, advice("use (load_code)", Code, "bch:7:4"))("bch:7:4").k == 4
    mask = np.arange(7) > 0
    sent = eval(advice(r"pass (.*\))", Code, HAMMING, sent=mask), {"numpy": np, "mask": mask})
    assert Code(HAMMING, sent=sent).n == 6
    for example in ("such as (3)", r"such as ({.*?})"):
        assert ldpckit.peg(48, 24, eval(advice(example, ldpckit.peg, 48, 24, {}))).n == 48


def test_5g_names_are_mended():
    name = advice("use (nr-tb:A:G)", load_code, "nr:12040:24000")
    block = load_code(name.replace("A:G", "12040:24000"))
    assert load_code(advice(r"nr:\S+", ldpckit.tune, block, AWGN(1))) == block.blocks[0]


def test_a_simulation_s_arguments_are_as_in_the_examples():
    algos = eval(advice(r"such as (\[.*?\])", simulate, CODE, [], AWGN(1)))
    names = {"AWGN": AWGN, "BSC": ldpckit.BSC}
    channels = eval(advice(r"such as (\[.*?\])", simulate, CODE, "bp", 2.0), names)
    assert len(simulate(CODE, algos, channels, max_frames=1)) == 4
    one = eval(advice(r"such as (.*\)), not", ldpckit.tune, CODE, 3), {"ldpckit": ldpckit})
    assert one == AWGN(3)


@pytest.mark.parametrize(
    ("command", "pattern", "template"),
    [
        ("simulate --max-frames=1 --channel bsc", r"such as (--p [\d.,]*\d)", "{command} {}"),
        ("simulate --max-frames=1 --p 0.1", r"add (--channel \w+)", "{command} {}"),
        ("simulate --max-frames=1 --modulation 16qam", r"such as (.*)\.", "{command} {}"),
        ("simulate --ebn0 x", r"such as (\S+)", "simulate --max-frames=1 --ebn0 {}"),
        (
            "tune --code bch:7:4 --channel bsc",
            r"such as (.*)\.",
            "simulate --max-frames=1 --channel bsc {}",
        ),
        ("peg -n 48 -m 24 --degrees x", r"such as (\d:\S+),", "peg -n 48 -m 24 --degrees {}"),
    ],
)
def test_a_command_is_completed(cli, command, pattern, template):
    flags = found(pattern, cli(*command.split()).err)
    outcome = cli(*template.format(flags, command=command).split())
    assert outcome.status == 0, outcome.err


@pytest.mark.parametrize(
    ("values", "pattern"),
    [
        (SENT, r"as in (--crossover [\d.]*\d)"),
        (Modulation("qpsk").modulate(SENT), r"as in (--modulation \w+ --esn0 \d+)"),
        (LLR.T, "add (--frames-in columns)"),
        (np.clip(128 + 4 * LLR, 0, 255).astype(np.uint8), "add (--unsigned)"),
    ],
    ids=["bits", "symbols", "columns", "unsigned"],
)
@pytest.mark.filterwarnings("always")
def test_a_recording_is_decoded(cli, values, pattern):
    np.save("in.npy", values)
    command = "decode", "in.npy", "--code=ccsds:128:1/2", "--emit=message", "--output=out.npy"
    cli(*command, *found(pattern, cli(*command).err).split())
    np.testing.assert_array_equal(np.load("out.npy"), MESSAGES)


def test_every_extension_that_is_offered_is_written(cli):
    np.save("in.npy", LLR)
    command = "decode", "in.npy", "--code=ccsds:128:1/2", "--output"
    for extension in re.findall(r"\.\w+", found("Use (.*)", cli(*command, "out.xls").err)):
        assert cli(*command, f"out{extension}").status == 0
    code = load_code("wifi:648:1/2")
    for extension in re.findall(r"\.\w+", advice("Use (.*)", code.save, "h.what")):
        code.save(f"h{extension}")
        assert load_code(f"h{extension}") == code
    punctured = load_code("nr:100:300")
    with pytest.warns(UserWarning, match="Save as") as caught:
        punctured.save("h.alist")
    for extension in re.findall(r"\.\w+", found("Save as (.*)", str(caught[0].message))):
        punctured.save(f"p{extension}")
        assert load_code(f"p{extension}") == punctured


def test_a_matrix_file_is_read_as_advised():
    Path("base.txt").write_text("0 2 -1 0\n3 -1 1 0\n")
    assert load_code("base.txt", **{advice(r"(lifting)=", load_code, "base.txt"): 5}).n == 20
    scipy.io.savemat("two.mat", {"A": HAMMING, "B": HAMMING[:2]})
    option = advice(r"with (\w+)=", load_code, "two.mat")
    assert load_code("two.mat", **{option: "A"}) == Code(HAMMING)
    np.savez("h.npz", H=sp.csr_array(HAMMING))
    save = eval(advice(r"scipy\.sparse\.\w+", load_code, "h.npz"), {"scipy": scipy})
    save("h.npz", sp.csr_array(HAMMING))
    assert load_code("h.npz") == Code(HAMMING)


def put(content, name="h.dat"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def lifted(base, z):
    return np.block([[np.roll(np.eye(z), s, axis=1) * (s >= 0) for s in row] for row in base])


LISTS = styles.lists(HAMMING)
FULL = np.array([[0, 1, 2, 3], [0, 2, 4, 6]])
THREE = [[0, 0, 0], [0, 1, 2], [0, 2, 4]]
EITHER_WAY = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]])


@pytest.mark.parametrize(
    ("text", "lifting", "readings"),
    [
        ("3 7\n" + LISTS, None, [HAMMING, [[0, 0, 1, 0, 0, 0, 1], *HAMMING]]),
        ("1 2\n2 3\n1 3\n", None, [[[1, 1, 0], [0, 1, 1], [1, 0, 1]], [[0, 1, 1], [0, 0, 1]]]),
        (
            "1 2 3\n2 4 0\n",
            None,
            [[[1, 1, 1, 0], [0, 1, 0, 1]], [[0, 1, 1, 1, 0], [1, 0, 1, 0, 1]]],
        ),
        ("4 2\n1 2 3\n2 3\n", None, [[[1, 1, 1, 0], [0, 1, 1, 0]], [[0, 1, 1, 1], [0, 0, 1, 1]]]),
        (
            "3 4\n4 2\n2 2 4\n2 2 2 2\n1 2\n3 4\n1 2 3 4\n1 3\n1 3\n2 3\n2 3\n",
            None,
            [EITHER_WAY.T, EITHER_WAY],
        ),
        (table(FULL, ","), 7, [lifted(FULL, 7), lifted(FULL[1:], 7)]),
        (table(THREE), 5, [lifted(THREE, 5), lifted([[0, 2, 4]], 5)]),
        ("1 0 5 0\n0 3 0 2\n", 5, [lifted([[0, -1, 4, -1], [-1, 2, -1, 1]], 5)]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_format_that_a_refusal_offers_gives_its_reading(text, lifting, readings):
    offer = advice("format=.*", load_code, put(text), lifting=lifting)
    formats = re.findall(r"'([\w-]+)'", offer)
    codes = [load_code("h.dat", lifting=lifting, format=format) for format in formats]
    assert codes == [Code(H) for H in readings]


def test_a_warning_s_formats_turn_or_confirm_a_tall_matrix():
    with pytest.warns(UserWarning, match="more checks") as caught:
        load_code(put(table(HAMMING.T)))
    turn, as_text, as_array = re.findall(r"'(\w+)'", str(caught[0].message))
    assert load_code("h.dat", format=turn) == Code(HAMMING)
    assert load_code("h.dat", format=as_text) == Code(HAMMING.T)
    assert load_code(put(saved(np.save, HAMMING.T)), format=as_array) == Code(HAMMING.T)


LARGE = np.random.default_rng(0).integers(0, 2, (30, 60))
SPARSE = sp.csr_array(LARGE)
ROW = np.ones((1, 74), int)
TWO_ROWS = ROW.reshape(2, -1)
CELL = np.empty((1, 1), object)
CELL[0, 0] = HAMMING


def in_mat(H, **options):
    return saved(scipy.io.savemat, {"H": H}, **options)


@pytest.mark.parametrize(
    ("refused", "says", "mended", "H"),
    [
        (str(LARGE), "as np.save does", saved(np.save, LARGE), LARGE),
        (str(LARGE), "threshold=sys.maxsize", styles.printed(str, LARGE), LARGE),
        (str(SPARSE), "sparse.save_npz", saved(sp.save_npz, SPARSE), LARGE),
        (str(SPARSE), r"as \.mat", in_mat(SPARSE * 1.0), LARGE),
        (str(ROW[0]), "second pair of brackets", f"[{ROW[0]}]", ROW),
        (str(ROW[0]), "with a semicolon", str(ROW[0]).replace("\n", ";\n"), TWO_ROWS),
        (
            json.dumps({"m": 3, "n": 7, "H": HAMMING.ravel().tolist()}),
            "each row in brackets",
            json.dumps({"m": 3, "n": 7, "H": HAMMING.tolist()}),
            HAMMING,
        ),
        ("1,1,\n,1,1\n", "Fill each cell", "1,1,0\n0,1,1\n", [[1, 1, 0], [0, 1, 1]]),
        (table(HAMMING) + "\nThe end", "comment with #", table(HAMMING) + "\n# The end", HAMMING),
        (lzma.compress(LISTS.encode()), "Unpack it", LISTS, HAMMING),
        (b"\x89HDF\r\n\x1a\n", "with -v7", in_mat(HAMMING, do_compression=True), HAMMING),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "as CSV", table(HAMMING, ",", "\r\n"), HAMMING),
        (in_mat(CELL), "variable of their own", in_mat(HAMMING), HAMMING),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_a_matrix_that_is_saved_again_as_advised_is_read(refused, says, mended, H):
    advice(says, load_code, put(refused))
    assert load_code(put(mended)) == Code(H)


def test_places_are_sorted_or_counted_as_advised():
    places = "2 3\n2 2\n1 2\n2 1\n1 1\n"
    advice("Sort the places.*rows columns ones", load_code, put(places), format="coordinates")
    for mended in "".join(sorted(places.splitlines(True))), "2 3 5\n" + places:
        assert load_code(put(mended), format="coordinates") == Code([[1, 1, 0], [1, 1, 1]])


def test_what_no_table_holds_is_saved_as_advised():
    code = load_code("nr:100:300")
    for extension in re.findall(r"\.\w+", advice("Save it as (.*)", code.save, "h.qc")):
        code.save(f"h{extension}")
        assert load_code(f"h{extension}") == code


@pytest.mark.parametrize(("style", "extra"), [("mat 7.3", "mat73"), ("xlsx", "excel")])
def test_the_missing_library_is_the_one_of_its_extra(monkeypatch, style, extra):
    library, write = styles.NEED_A_LIBRARY[style]
    pytest.importorskip(library)
    put(write(HAMMING))
    monkeypatch.setitem(sys.modules, library, None)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    [requirement] = project["optional-dependencies"][extra]
    assert requirement.startswith(advice(r"pip install (\w+)", load_code, "h.dat"))


def test_5g_codes_that_cannot_be_decoded_are_mended():
    with pytest.warns(UserWarning, match="join it") as caught:
        load_code("nr:500:600:rv=2")
    joined = load_code("nr:500:600:" + found(r"first: (rv=[\d+]+)", str(caught[0].message)))
    message = np.arange(500) % 3 % 2
    assert np.array_equal(Decoder(joined).decode(4 - 8.0 * joined.encode(message)).message, message)
    sizes = re.findall(r"A = (\d+)", advice("nearest.*", load_code, "nr-tb:25105:50000"))
    assert [load_code(f"nr-tb:{size}:50000").k for size in sizes] == [25104, 25107]


# With checks of odd degree, so that inverted bits don't converge.
WIFI = load_code("wifi:648:1/2")
WORDS = WIFI.encode(np.resize(MESSAGES, (3, WIFI.k)))
BPSK = (1 - 2.0 * WORDS + np.random.default_rng(3).normal(0, 0.55, WORDS.shape)).astype("<f4")
QAM = Modulation("16qam").modulate(WORDS)


@pytest.mark.parametrize(
    ("content", "flags", "pattern", "template"),
    [
        (BPSK.astype("<c8"), "raw", r"Add (--modulation) and (--esn0)", "raw {} bpsk {} 4"),
        ((128 + 6 * BPSK).astype("u1"), "int8", r"Use --input-format (uint8 --unsigned)", "{}"),
        (BPSK, "raw", r"BPSK symbols add (--sigma)", "raw {} 0.55"),
        (BPSK, "raw", r"or (--ebn0)", "raw {} 5"),
        (BPSK / 100, "raw", r"other units (--input-scale)", "raw {} 600"),
        (
            QAM / 10,
            "complex64 --modulation 16qam --esn0 15",
            r"(--input-scale) sets their size",
            "complex64 --modulation 16qam --esn0 15 {} 10",
        ),
    ],
    ids=["complex", "unsigned", "sigma", "ebn0", "units", "energy"],
)
def test_a_likely_cause_is_removed(cli, content, flags, pattern, template):
    put(content.tobytes(), "in.bin")
    command = "decode in.bin --code wifi:648:1/2 -o out.npy --input-format "
    said = cli(*(command + flags).split()).err
    remedy = re.search(f"Likely causes:.*{pattern}", said, re.S)
    assert remedy, said
    cli(*(command + template.format(*remedy.groups())).split())
    np.testing.assert_array_equal(np.load("out.npy"), WORDS)


def test_frames_that_are_saved_again_as_advised_are_decoded(cli):
    def decode(content, name, *flags):
        command = "decode", put(content, name), "--code=ccsds:128:1/2", "--emit=message"
        status, _, said = cli(*command, "--output=out.npy", *flags)
        return said if status else np.array_equal(np.load("out.npy"), MESSAGES)

    found("Save float64 as .npy", decode(LLR.astype(float).round(1).tobytes(), "in.bin"))
    assert decode(saved(np.save, LLR.astype(float)), "in.bin") is True
    for name in "int8", "int16":
        whole = LLR.astype(name).tobytes()
        found(f"--input-format .*{name}", decode(whole, "in.bin"))
        assert decode(whole, "in.bin", "--input-format", name) is True
    found("Unpack it", decode(gzip.compress(table(LLR).encode()), "in.gz"))
    assert decode(table(LLR), "in") is True


def test_every_format_that_is_named_exists():
    Path("h.txt").write_text("x")
    text = all_text("ldpckit/formats/matrices/**/*.py", "docs/**/*.md")
    names = set(re.findall(r"""\bformat=['"]([\w-]+)['"]""", text))
    assert names
    for name in names:
        assert "unknown" not in advice(".*", load_code, "h.txt", format=name), name


def test_every_flag_command_and_extra_that_is_named_exists():
    from typer.main import get_command

    program, source = get_command(build_app()), all_text("ldpckit/**/*.py")
    parameters = [p for it in (program, *program.commands.values()) for p in it.params]
    flags = {flag for p in parameters for flag in (*p.opts, *p.secondary_opts)} | {"--help"}
    assert set(re.findall(r"(?<![\w-])--[a-z][a-z\d-]+", source)) <= flags
    text = source + all_text("README.md", "docs/**/*.md")
    assert set(re.findall(r"`ldpckit ([a-z][a-z-]*)", text)) <= set(COMMANDS)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = ",".join(re.findall(r"""install "?(?:ldpckit|\.)\[([\w,]+)\]""", text)).split(",")
    assert set(extras) <= set(project["optional-dependencies"])


def test_every_decoder_that_the_manual_recommends_decodes():
    names = "|".join(name for name in registry.algorithms() if name != "tuned")
    algos = set(
        re.findall(rf"`((?:{names}):\w+=[a-z\d][^`A-Z]*)`", all_text("README.md", "docs/**/*.md"))
    )
    assert len(algos) > 3
    assert [algo for algo in sorted(algos) if not decodes(LLR, algo)] == []
