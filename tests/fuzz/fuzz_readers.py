"""Fuzzes the file readers with atheris. Anything but a result or an LdpcError is a finding.

python -m tests.fuzz.fuzz_readers matrices CORPUS -max_total_time=180
python -m tests.fuzz.fuzz_readers frames CORPUS -max_total_time=180
python -m tests.fuzz.fuzz_readers hdf5 CORPUS -max_total_time=180
python -m tests.fuzz.fuzz_readers xlsx CORPUS -max_total_time=180

CORPUS is a scratch folder, which is seeded with the tests' own samples. An input's first byte
picks the options, and the rest is the file or, for the last two, what goes into a valid one.
"""

import random
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris
import scipy.io

with atheris.instrument_imports(include=["ldpckit"]):
    from ldpckit.errors import LdpcError
    from ldpckit.formats import limits
    from ldpckit.formats.frames import reading as frames
    from ldpckit.formats.frames.source import INPUT_FORMATS, FrameFile
    from ldpckit.formats.matrices import files as matrices

from tests.formats.frames import test_frames
from tests.formats.matrices import styles, test_matrices, test_qc
from tests.formats.text import test_text
from tests.fuzz import containers

MATRIX_OPTIONS = [{}] * 12 + [{"lifting": 7}, {"lifting": 7, "format": "qc-1"}, {"variable": "H"}]
MATRIX_OPTIONS += [{"format": format} for format in matrices.READ_FORMATS]
FRAME_OPTIONS = [{}] * 5 + [{"frames_in": "columns"}, {"frames_in": "rows"}, {"variable": "llr"}]
FRAME_OPTIONS += [{"format": format} for format in INPUT_FORMATS]


def read_matrix(path, choice):
    H = matrices.read_matrix(path, **MATRIX_OPTIONS[choice % len(MATRIX_OPTIONS)]).H
    H.check_format(full_check=True)
    assert H.has_canonical_format
    assert (H.data == 1).all()
    return H


def read_frames(path, choice):
    source = FrameFile(path, **FRAME_OPTIONS[choice % 32 % len(FRAME_OPTIONS)])
    width = 3 if choice & 64 else test_frames.WIDTH
    kind = {"bits": True} if choice & 128 else {"symbols": bool(choice & 32)}
    with frames.open_frames(source, width, **kind) as found:
        for batch in found:
            assert batch.shape[1:] == (width,)
            assert (batch == batch).all()


def matrix_seeds():
    texts = [*test_matrices.TEXTS.values(), "3 2 5\n0 - 1&3\n4 2 -1\n0 1 1\n", "1101\n0110\n"]
    texts += ["%%MatrixMarket matrix array real symmetric\n2 2\n1\n0\n1\n"]
    samples = (Path(test_matrices.__file__).parents[1] / "samples").iterdir()
    files = [save(text) for text in texts for save in test_matrices.SAVINGS.values()]
    files += [*test_matrices.BINARIES.values(), *(sample.read_bytes() for sample in samples)]
    writers = [*styles.CERTAIN.values()]
    writers += [write for _, write in (styles.DOUBTFUL | styles.NEED_A_LIBRARY).values()]
    files += [write(test_matrices.HAMMING) for write in writers]
    seeds = [(0, file) for file in files]
    lifting = MATRIX_OPTIONS.index({"lifting": 7})
    seeds += [(lifting, write(test_qc.BASE)) for write in test_qc.STYLES.values()]
    return [bytes([choice]) + (it.encode() if isinstance(it, str) else it) for choice, it in seeds]


def frame_seeds():
    files = [content for content, _ in test_frames.FILES.values()]
    files += [test_frames.saved(scipy.io.savemat, {"llr": test_frames.LLR[:2]})]
    bits = b"\x80" + test_frames.text(test_frames.BITS, "")
    return [
        bits,
        *(b"\0" + file for file in files),
        *(b"\x20" + file for file, _ in test_frames.SYMBOL_FILES.values()),
        *(b"\x40" + file for file in test_text.SAVED.values()),
    ]


def random_seeds():
    return [random.Random(seed).randbytes(100) for seed in range(200)]


def main():
    program, target, corpus, *flags = sys.argv
    read, seeds, build = {
        "matrices": (read_matrix, matrix_seeds, None),
        "frames": (read_frames, frame_seeds, None),
        "hdf5": (read_matrix, random_seeds, containers.hdf5),
        "xlsx": (read_matrix, random_seeds, containers.xlsx),
    }[target]
    Path(corpus).mkdir(exist_ok=True)
    for number, seed in enumerate(seeds()):
        Path(corpus, f"seed{number}").write_bytes(seed)
    # A matrix near the real limits is legal, but takes the time of thousands of other inputs.
    limits.MAX_COLUMNS = limits.MAX_ROWS = limits.MAX_ONES = 20_000
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.NamedTemporaryFile() as file:

        def try_input(data):
            choice, content, expected = data[0] if data else 0, data[1:], None
            if build:
                choice, (content, expected) = 0, build(atheris.FuzzedDataProvider(data))
            file.seek(0)
            file.write(content)
            file.truncate()
            file.flush()
            with suppress(LdpcError):
                H = read(file.name, choice)
                assert expected is None or H.toarray().tolist() == expected.tolist()

        bounds = ["-timeout=10", "-malloc_limit_mb=256", f"-artifact_prefix={corpus}/finding-"]
        atheris.Setup([program, corpus, *bounds, *flags], try_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
