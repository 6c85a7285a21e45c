import subprocess
import sys
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ldpckit import Code, LdpcError
from ldpckit.formats.arrays import hdf5
from tests.formats.matrices import styles
from tests.formats.matrices.test_matrices import HAMMING

h5py = pytest.importorskip("h5py")


@settings(max_examples=80)
@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(1, 12)), min_size=1, max_size=3),
    st.sampled_from(["u1", "<f8", ">f4", ">i2", "?", "c8", [("real", "f8"), ("imag", "f8")]]),
    st.fixed_dictionaries(
        {
            "compression": st.sampled_from([None, "gzip"]),
            "shuffle": st.booleans(),
            "fletcher32": st.booleans(),
        }
    ),
    st.sampled_from([1, 50, 10_000]),
    st.sampled_from([1, 100, 10_000]),
)
def test_chunks_of_any_layout_read_as_h5py_reads_them(axes, dtype, filters, piece, band):
    shape, chunks = zip(*axes, strict=True)
    values = np.random.default_rng(0).integers(256, size=shape).astype(dtype)
    with h5py.File("chunks", "w", driver="core", backing_store=False) as root:
        layout = {"chunks": chunks, "maxshape": (None,) * len(shape), **filters}
        dataset = root.create_dataset("x", shape, dtype, fillvalue=values.flat[0], **layout)
        dataset[shape[0] // 2 :] = values[shape[0] // 2 :]
        root.flush()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(hdf5, "PIECE", piece)
            patch.setattr(hdf5, "_LARGEST_BAND", band)
            assert np.array_equal(np.concatenate(list(hdf5.slabs(dataset))), dataset[()])


WHOLE = HAMMING.T.astype("u1").tobytes()


@pytest.mark.parametrize(
    ("filters", "chunk", "message"),
    [
        ({"fletcher32": True}, b"\1\1", "checksum"),
        ({"fletcher32": True}, bytes(4), "checksum"),
        ({"fletcher32": True}, bytes(8), "has 4 bytes, not 21"),
        ({"fletcher32": True}, WHOLE + bytes(4), "checksum"),
        ({"fletcher32": True, "compression": "gzip"}, b"\1\1", "checksum"),
        ({"compression": "gzip"}, zlib.compress(WHOLE[:5]), "has 5 bytes, not 21"),
        ({"compression": "gzip"}, zlib.compress(WHOLE)[:-2], "cut short"),
        ({"compression": "gzip"}, zlib.compress(WHOLE + b"\0"), "has 22 bytes, not 21"),
        ({"shuffle": True}, WHOLE[:5], "has 5 bytes, not 21"),
        ({}, WHOLE[:5], "doesn't have 21 bytes"),
        ({}, WHOLE * 9, "doesn't have 21 bytes"),
        ({"compression": "lzf"}, WHOLE, "as MATLAB does it"),
    ],
)
def test_a_chunk_that_is_not_whole_is_refused(load, filters, chunk, message):
    def fill(root):
        dataset = root.create_dataset("H", (7, 3), "u1", chunks=(7, 3), **filters)
        dataset.id.write_direct_chunk((0, 0), chunk)

    with pytest.raises(LdpcError, match=message):
        load(styles.mat73(fill))


def test_a_chunk_for_each_column_is_expanded_once(load, monkeypatch):
    H = np.random.default_rng(1).random((300, 4000)) < 0.01
    expanded, decoded = [], hdf5._decoded
    monkeypatch.setattr(hdf5, "_decoded", lambda *it: expanded.append(1) or decoded(*it))
    layout = {"chunks": (4000, 1), "compression": "gzip", "compression_opts": 1}
    assert load(styles.mat73(lambda it: it.create_dataset("H", data=H.T * 1.0, **layout))) == Code(
        H
    )
    assert len(expanded) == 300


# The peak of this process alone: getrusage would count its parent's too.
PEAK = """
import re, sys, ldpckit
print(ldpckit.load_code(sys.argv[1]).H.nnz)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status", encoding="ascii").read())[1])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_a_small_file_of_tiny_chunks_takes_little_memory(tmp_path):
    def fill(root):
        root.create_dataset("H", (8000, 4000), "f8", chunks=(1, 1))[5, 7] = 1

    (path := tmp_path / "H.mat").write_bytes(styles.mat73(fill))
    assert path.stat().st_size < 10_000
    ones, kilobytes = subprocess.check_output([sys.executable, "-c", PEAK, path]).split()
    assert int(ones) == 1
    assert int(kilobytes) < 240_000


def test_a_complex_sparse_variable_is_no_candidate(load):
    def fill(root):
        group = root.create_group("channel")
        group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(2))
        group["data"] = np.ones(2, [("real", "f8"), ("imag", "f8")])
        group["ir"], group["jc"] = np.arange(2, dtype="u8"), np.arange(3, dtype="u8")
        root["A"] = HAMMING.T

    assert load(styles.mat73(fill)) == Code(HAMMING)
    with pytest.raises(LdpcError, match="'channel' is of the kind 'complex'"):
        load(styles.mat73(fill), variable="channel")
