"""A line that is nearly data is no title, in a file of frames as in a matrix's."""

import pytest

from ldpckit import Code, LdpcError, load_code
from ldpckit.formats.frames.reading import open_frames
from ldpckit.formats.frames.source import FrameFile

pytestmark = pytest.mark.filterwarnings("error")

RUNS = "1011010\n0111001\n"
SPACED = "1 0 1 1 0 1 0\n0 1 1 1 0 0 1\n"
BITS = [[1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]
LLRS = "0.5 -1.5 2.0\n-0.25 1.0 3.5\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "file").write_text(text, encoding="utf-8")
        return tmp_path / "file"

    return save


def frames(path, width, **kind):
    with open_frames(FrameFile(path), width, **kind) as found:
        return [frame for batch in found for frame in batch.tolist()]


@pytest.mark.parametrize("rows", [RUNS, SPACED])
@pytest.mark.parametrize(
    "first",
    [
        *("l101100", "llOl100", "x1101100", "b'1101100'", "m1: 1101100", "m1:1101100"),
        *("row one 1101100", "1101100 first", "l l O l 1 0 0", "l101100\nMore rows"),
        "the first of the rows is 1 1 0 1 1 0 0",
    ],
)
def test_bits_with_a_slip_or_a_label_are_not_dropped(saved, first, rows):
    path = saved(f"{first}\n{rows}")
    with pytest.raises(LdpcError, match="line 1"):
        load_code(path)
    with pytest.raises(LdpcError, match="line 1"):
        frames(path, 7, bits=True)


def test_a_list_of_columns_with_a_slip_is_not_dropped(saved):
    with pytest.raises(LdpcError, match="line 1: 'l00' is not a number"):
        load_code(saved("l00 101 102\n1 2 3 4\n"), format="rows")


def test_three_numbers_above_lists_of_three_are_a_row_only_if_set_as_one(saved):
    lists = "1 2 4\n1 3 5\n2 3 6\n"
    for title in ("Hamming 6 3 3", "SNR 1.5 2.5"):
        assert load_code(saved(f"{title}\n{lists}")).H.shape == (3, 6)
    for row in ("first: 4 5 6", "row1 4 5 6", "first 4,5,6"):
        with pytest.raises(LdpcError, match="could be a title, or a row"):
            load_code(saved(f"{row}\n{lists}"))


def test_a_short_message_with_a_label_is_not_dropped(saved):
    with pytest.raises(LdpcError, match="line 1: 'm1: 1011' could be a title, or a row"):
        frames(saved("m1: 1011\n0110\n"), 4, bits=True)


@pytest.mark.parametrize(
    "first", ["llr = 1.5 -2 3", "frame 1: 1.5 -2 3", "llr=1.5,-2.0,3.0", "abc 1.5 2.5", "llr 1 2 3"]
)
def test_llrs_with_a_slip_or_a_label_are_not_dropped(saved, first):
    with pytest.raises(LdpcError, match="line 1"):
        frames(saved(f"{first}\n{LLRS}"), 3)


@pytest.mark.parametrize(
    "factor",
    [
        *("1.0e+03 *", "llr =\n\n   1.0e-03 *\n", "llr = 1.0e+03 *", "1.0e+003 *", "100 *"),
        *("× 10^3", "x 1e3", "Common scale factor is 1000"),
    ],
)
@pytest.mark.parametrize("values", [LLRS, LLRS.replace(" ", "\n")])
def test_a_scale_factor_is_not_dropped(saved, factor, values):
    with pytest.raises(LdpcError, match="scales the numbers below it"):
        frames(saved(f"{factor}\n{values}"), 3)


@pytest.mark.parametrize(
    "title",
    [
        *("Hamming 7 4", "n = 7, k = 4", "1000 frames", "seed 101", "Run 1 of 10, 2011-01-10"),
        *(
            "b0,b1,b2,b3,b4,b5,b6",
            "** Table 1 **",
            "Eb/N0 2.5 rate 0.5",
            "x1",
            "x 7",
            "matrix 2 x 7",
        ),
    ],
)
def test_a_title_is_still_skipped(saved, title):
    for rows in (RUNS, SPACED):
        assert load_code(saved(f"{title}\n{rows}")) == Code(BITS)
        assert frames(saved(f"{title}\n{rows}"), 7, bits=True) == BITS
    assert frames(saved(f"{title}\n{LLRS}"), 3) == [[0.5, -1.5, 2], [-0.25, 1, 3.5]]
    assert frames(saved(f"{title}\n1 2\n3 4\n"), 2, symbols=True) == [[1 + 2j, 3 + 4j]]
