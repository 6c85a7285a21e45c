"""Reading H from a .mat of version 7.3, beside h5py reading the bare array.

python -m tests.benchmarks.mat73 [CODE ...]

The file is laid out as MATLAB does it: doubles, deflated, in a chunk for each whole column of the
stored array.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import h5py

from ldpckit import load_code
from tests.benchmarks.timing import interleave, ratio
from tests.formats.matrices.styles import mat73


def compare(name, path):
    H = load_code(name).H
    layout = {"chunks": (H.shape[1], 1), "compression": "gzip", "compression_opts": 3}
    stored = H.T.toarray().astype(float)
    path.write_bytes(mat73(lambda root: root.create_dataset("H", data=stored, **layout)))
    assert (load_code(path).H != H).nnz == 0

    def bare():
        with h5py.File(path) as root:
            return root["H"][()]

    seconds = interleave({"ours": lambda: load_code(path), "h5py": bare})
    print(
        f"{name}, {H.shape[0]} by {H.shape[1]}: {statistics.median(seconds['ours']):.3f} s, "
        f"{ratio(seconds['ours'], seconds['h5py'])} times h5py's"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or ["wifi:1944:1/2", "ccsds:8176:7/8", "nr:2112:6336"]:
            compare(name, Path(folder, "H.mat"))
