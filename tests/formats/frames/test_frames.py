import io
import tracemalloc

import numpy as np
import pytest
import scipy.io

from ldpckit import LdpcError
from ldpckit.formats.frames import batches
from ldpckit.formats.frames import writing as frame_writing
from ldpckit.formats.frames.reading import open_frames, read_vector
from ldpckit.formats.frames.source import FrameFile
from ldpckit.formats.frames.writing import frame_writer

WIDTH = 20
LLR = (np.random.default_rng(0).integers(-80, 80, (6, WIDTH)) / 8).astype(np.float32)
BITS = (LLR < 0).astype(np.uint8)


def saved(save, *arguments, **keywords):
    file = io.BytesIO()
    save(file, *arguments, **keywords)
    return file.getvalue()


def text(array, delimiter=" ", fmt="%g", **keywords):
    return saved(np.savetxt, array, fmt, delimiter, comments="", **keywords)


def mat(**variables):
    return saved(scipy.io.savemat, variables, do_compression=True)


@pytest.fixture(params=["file", "standard input"])
def read(request, tmp_path, monkeypatch):
    def from_content(content, bits=False, symbols=False, **options):
        path = tmp_path / "frames"
        path.write_bytes(content)
        if request.param != "file":
            path = "-"
            monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
        with open_frames(FrameFile(path, **options), WIDTH, bits=bits, symbols=symbols) as found:
            return np.concatenate(list(found))

    return from_content


FILES = {
    "npy": (saved(np.save, LLR), {}),
    "npy by column": (saved(np.save, np.asfortranarray(LLR, ">f8")), {}),
    "npy of three axes": (saved(np.save, np.asfortranarray(LLR.reshape(2, 3, -1))), {}),
    "npy in columns": (saved(np.save, LLR.T.copy()), {"frames_in": "columns"}),
    "npz": (saved(np.savez_compressed, llr=LLR, snr=3.0), {}),
    "mat in rows": (mat(llr=LLR, snr=3.0), {}),
    "mat in columns": (mat(llr=LLR.T.astype(float)), {}),
    "mat by name": (mat(llr=LLR.T, sent=BITS.T), {"variable": "llr"}),
    "mat of version 4": (saved(scipy.io.savemat, {"x": LLR}, format="4"), {}),
    "mat beside its symbols": (mat(x=LLR, y=LLR * 1j), {}),
    "raw": (LLR.tobytes(), {}),
    "npz by its usual name": (saved(np.savez, llr=LLR, sent=BITS), {"usual_variable": "llr"}),
    "text": (text(LLR), {}),
    "text in columns": (text(LLR.T, ","), {"frames_in": "columns"}),
    "a value a line": (text(LLR.ravel(), header="llr"), {}),
    "a value a line, decimal commas": (text(LLR.ravel()).replace(b".", b","), {}),
    "utf-16 csv": (text(LLR, ";").decode().replace(".", ",").encode("utf-16"), {}),
}


@pytest.mark.parametrize("name", FILES)
def test_every_layout_gives_the_same_frames(read, name, monkeypatch):
    content, options = FILES[name]
    assert np.array_equal(read(content, **options), LLR)
    monkeypatch.setattr(batches, "_LARGEST_PIECE", 171)
    assert np.array_equal(read(content, **options), LLR)


@pytest.mark.parametrize(
    "content",
    [
        text(BITS, ""),
        text(BITS, ",", "%.1f"),
        text(BITS.ravel()),
        text(BITS == 1, ",", "%s"),
        mat(m=BITS == 1),
    ],
    ids=["packed", "floats", "a bit a line", "truth values", "logical"],
)
def test_bits_are_read_in_any_spelling(read, content):
    assert np.array_equal(read(content, bits=True), BITS)


SYMBOLS = (LLR + 1j * LLR[::-1]).astype(np.complex64)
PARTS = SYMBOLS.view(np.float32)
SYMBOL_FILES = {
    "npy": (saved(np.save, SYMBOLS), {}),
    "npy by column": (saved(np.save, np.asfortranarray(SYMBOLS, ">c16")), {}),
    "npz": (saved(np.savez_compressed, y=SYMBOLS, snr=3.0), {}),
    "mat in rows": (mat(y=SYMBOLS, snr=3.0, variance=LLR), {}),
    "mat in columns": (saved(scipy.io.savemat, {"y": SYMBOLS.T.astype(complex)}), {}),
    "raw": (SYMBOLS.tobytes(), {}),
    "complex64": (SYMBOLS.tobytes(), {"format": "complex64"}),
    "text": (text(PARTS), {}),
    "text in columns": (text(PARTS.T, ","), {"frames_in": "columns"}),
    "a symbol a line": (text(PARTS.reshape(-1, 2), ",", header="I,Q"), {}),
}


@pytest.mark.parametrize("name", SYMBOL_FILES)
def test_every_layout_gives_the_same_symbols(read, name, monkeypatch):
    content, options = SYMBOL_FILES[name]
    assert np.array_equal(read(content, symbols=True, **options), SYMBOLS)
    monkeypatch.setattr(batches, "_LARGEST_PIECE", 171)
    assert np.array_equal(read(content, symbols=True, **options), SYMBOLS)


@pytest.mark.parametrize("dtype", ["i1", "<i2", "u1"])
def test_raw_integers_keep_their_type(read, dtype, monkeypatch):
    monkeypatch.setattr(batches, "_LARGEST_PIECE", 7)
    values = (8 * LLR).astype(int).astype(dtype)
    found = read(values.tobytes(), format=values.dtype.name)
    assert found.dtype == dtype
    assert np.array_equal(found, values)
    with pytest.raises(LdpcError, match="--input-format int8, int16, uint8"):
        read(values.tobytes())


def test_packed_frames_start_on_a_byte_with_their_highest_bit(read):
    assert read(b"\x80\x01\x30", bits=True, format="packed").nonzero()[1].tolist() == [
        0,
        15,
        18,
        19,
    ]
    with pytest.raises(LdpcError, match="Start each on a new byte"):
        read(np.packbits(BITS).tobytes(), bits=True, format="packed")
    with pytest.raises(LdpcError, match=r"length 3 \(bytes, for 20 bits\): 1 are left over"):
        read(bytes(4), bits=True, format="packed")


def test_an_extension_names_the_type_unless_the_content_is_plainly_another(tmp_path):
    files = {b"?" * WIDTH: 63, text([[-5] * WIDTH]): -5, saved(np.save, [7] * WIDTH): 7}
    for content, value in files.items():
        (tmp_path / "x.I8").write_bytes(content)
        assert read_vector(tmp_path / "x.I8", WIDTH, "frame").tolist() == [value] * WIDTH
    like_mat4 = np.zeros(WIDTH + 2, np.int8)
    like_mat4[[4, 8, 16, 20]] = 1, 1, 2, 120
    like_mat4.tofile(tmp_path / "x.i8")
    assert np.array_equal(read_vector(tmp_path / "x.i8", WIDTH + 2, "frame"), like_mat4)


@pytest.mark.parametrize("header", ["Q,I", '"imag";"real"'])
def test_symbols_with_their_parts_swapped_are_refused(read, header):
    with pytest.raises(LdpcError, match="Q before I"):
        read(text(PARTS.reshape(-1, 2), ",", header=header), symbols=True)


def test_a_path_may_start_at_home(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    np.save(tmp_path / "x.npy", LLR[0])
    assert np.array_equal(read_vector("~/x.npy", WIDTH, "frame"), LLR[0])


@pytest.mark.parametrize("dtype", [np.int8, np.int16])
def test_integers_keep_their_type(read, dtype):
    assert read(saved(np.save, LLR.astype(dtype))).dtype == dtype
    assert read(mat(llr=LLR.astype(dtype))).dtype == dtype


def test_the_header_and_index_of_pandas_are_dropped_with_a_word(read):
    header = "," + ",".join(map(str, range(WIDTH)))
    with pytest.warns(UserWarning, match="line 1 only counts the columns"):
        assert np.array_equal(read(text(np.c_[np.arange(6), LLR], ",", header=header)), LLR)


def test_one_long_vector_is_split_with_a_word(read):
    with pytest.warns(UserWarning, match="read as 6 frames"):
        assert np.array_equal(read(mat(llr=LLR.ravel())), LLR)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (saved(np.save, LLR[:, 1:]), r"shape \(6, 19\), but a frame has the length 20"),
        (saved(np.save, LLR.T), "--frames-in columns"),
        (saved(np.save, LLR)[:-5], "truncated"),
        (saved(np.save, LLR) * 2, "more data after"),
        (saved(np.save, LLR * 1j), "not real numbers"),
        (text(LLR) + b"1 2\n", "line 7 has 2 values"),
        (text(LLR.T), "line 1 has 6 values.*--frames-in columns"),
        (text(LLR.ravel()[1:]), "19 are left over"),
        (LLR.tobytes()[:-4], "19 are left over"),
        (LLR.astype(float).tobytes(), "float64"),
        (np.random.default_rng(0).normal(size=100).tobytes(), "float64"),
        (mat(llr=np.ones((WIDTH, WIDTH))), "could be a row or a column"),
        (mat(llr=LLR, sent=BITS), "--input-variable from: 'llr'"),
        (mat(llr=LLR)[:-1] + b"?", "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(LdpcError, match=message):
        read(content)


def test_a_nan_is_placed_from_the_start_of_the_file(read, monkeypatch):
    monkeypatch.setattr(batches, "_LARGEST_PIECE", 100)
    llr = LLR.copy()
    llr[4, 7] = np.nan
    with pytest.raises(LdpcError, match=r"frame 4, position 7 .* NaN"):
        read(saved(np.save, llr))


def test_a_value_that_is_no_bit_is_refused(read):
    with pytest.raises(LdpcError, match="line 2: 2 is no bit"):
        read(text([[0] * WIDTH, [2] * WIDTH]), bits=True)
    with pytest.raises(LdpcError, match=r"frame 0, position 0 .* is 256"):
        read(saved(np.save, np.full(WIDTH, 256)), bits=True)


@pytest.mark.parametrize("format", ["text", "csv", "tsv", "npy", "mat", "raw"])
@pytest.mark.parametrize("array", [LLR / 3, BITS[:5]], ids=["llr", "bits"])
def test_other_programs_read_what_is_written(tmp_path, monkeypatch, format, array):
    monkeypatch.setattr(frame_writing, "_BLOCK_BYTES", 50)
    path = tmp_path / f"out.{format.upper()}"
    with frame_writer(path, None, name="x", width=WIDTH, dtype=array.dtype) as write:
        write(array[:2])
        write(array[2:])
    packed = array.dtype == np.uint8
    readers = {
        "npy": np.load,
        "mat": lambda path: scipy.io.loadmat(path)["x"],
        "raw": lambda path: np.fromfile(path, "<f4").reshape(-1, WIDTH),
        "csv": lambda path: np.loadtxt(path, np.float32, delimiter=","),
        "tsv": lambda path: np.loadtxt(path, np.float32, delimiter="\t"),
        "text": lambda path: np.genfromtxt(path, np.float32, delimiter=1 if packed else None)[
            :, :WIDTH
        ],
    }
    assert np.array_equal(readers[format](path), array)


@pytest.mark.parametrize(
    ("suffix", "array", "load"),
    [
        (".bin", BITS, lambda path: np.fromfile(path, "<f4")),
        (".u8", BITS, lambda path: np.fromfile(path, "u1")),
        (".i16", BITS, lambda path: np.fromfile(path, "<i2")),
        (".packed", BITS, lambda path: np.unpackbits(np.fromfile(path, "u1").reshape(6, 3), 1, 20)),
        (".cf32", SYMBOLS, lambda path: np.fromfile(path, "<c8")),
        (".cfile", SYMBOLS, lambda path: np.fromfile(path, "<c8")),
        (".bin", SYMBOLS, lambda path: np.fromfile(path, "<c8")),
        (".npy", SYMBOLS, np.load),
        (".mat", SYMBOLS[:5], lambda path: scipy.io.loadmat(path)["x"]),
        (".csv", SYMBOLS, lambda path: np.loadtxt(path, delimiter=",").view(complex)),
    ],
)
def test_other_programs_read_bytes_and_symbols(tmp_path, monkeypatch, suffix, array, load):
    monkeypatch.setattr(frame_writing, "_BLOCK_BYTES", 350)
    path = tmp_path / f"out{suffix}"
    with frame_writer(path, None, name="x", width=WIDTH, dtype=array.dtype) as write:
        write(array[:2])
        write(array[2:])
    assert np.array_equal(load(path).reshape(array.shape), array)


@pytest.mark.parametrize("order", ["C", "F"])
def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch, order):
    monkeypatch.setattr(batches, "_LARGEST_PIECE", 1 << 18)
    np.save(tmp_path / "in.npy", np.ones((150_000, WIDTH), np.float32, order))
    tracemalloc.start()
    try:
        with (
            open_frames(FrameFile(tmp_path / "in.npy"), WIDTH) as found,
            frame_writer(tmp_path / "out.npy", None, name="x", width=WIDTH, dtype="f4") as write,
        ):
            for batch in found:
                write(batch)
        assert tracemalloc.get_traced_memory()[1] < 4e6
    finally:
        tracemalloc.stop()
    assert np.load(tmp_path / "out.npy").sum() == 150_000 * WIDTH


def test_a_vector_file_holds_exactly_one(tmp_path):
    (tmp_path / "one").write_bytes(text(LLR[0]))
    assert np.array_equal(read_vector(tmp_path / "one", WIDTH, "weight vector"), LLR[0])
    (tmp_path / "many").write_bytes(text(LLR))
    with pytest.raises(LdpcError, match="one weight vector of 20"):
        read_vector(tmp_path / "many", WIDTH, "weight vector")
