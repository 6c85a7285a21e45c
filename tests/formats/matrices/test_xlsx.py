import re

import pytest

from ldpckit import Code, LdpcError
from tests.formats.matrices import styles
from tests.formats.matrices.test_matrices import HAMMING

pytest.importorskip("openpyxl")
pytestmark = pytest.mark.filterwarnings("error")

TOP, LAST = HAMMING[:2].tolist(), HAMMING[2].tolist()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([*TOP, [f"={bit}" for bit in LAST]], "cell A3 has a formula, but no stored value"),
        ([[*row, "=1"] for row in TOP], "cell H1 has a formula"),
        ([[1, 2, 4, 5], [1, "=1+2"]], "cell B2 has a formula"),
        *(
            ([[3, 4, 5], [cell, 6]], "cell A2 holds")
            for cell in ("1,2", "1;2", "1 2", "1\n2", "1|2")
        ),
        ([[1, "0,1"], [0, "1,1"]], "cell B1 holds '0,1', not one number"),
        ([["1,2"], [2, 3]], "cell A1 holds '1,2'"),
        ([*TOP, ["#NULL!", *LAST[1:]]], "cell A3 holds '#NULL!'"),
    ],
)
def test_a_cell_that_is_not_one_number_is_named(load, rows, message):
    with pytest.raises(LdpcError, match=message):
        load(styles.workbook(code=rows))


def test_formulas_give_their_stored_values(load):
    def calculated(xml):
        xml = re.sub(r"<f>(\d)</f><v ?(/>|></v>)", r"<f>\1</f><v>\1</v>", xml)
        return xml.replace('r="H3"><f>""</f>', 'r="H3" t="str"><f>""</f>')

    content = styles.workbook(code=[*TOP, [*(f"={bit}" for bit in LAST), '=""']])
    assert load(styles.with_xml_changed(content, calculated)) == Code(HAMMING)


def test_the_zeros_that_xlsxwriter_stores_for_formulas_are_no_values(load):
    content = styles.workbook(code=[*TOP, [f"={bit}" for bit in LAST]])
    zeros = styles.with_xml_changed(content, lambda xml: re.sub("<v ?(/>|></v>)", "<v>0</v>", xml))
    with pytest.raises(LdpcError, match="cell A3 has a formula"):
        load(zeros)
    calculated = styles.with_xml_changed(zeros, lambda xml: xml.replace('fullCalcOnLoad="1"', ""))
    assert load(calculated) == Code([*TOP, [0] * 7])


def test_formulas_on_another_sheet_do_not_matter(load):
    assert load(styles.workbook(sums=[["=1+1"]], H=HAMMING.tolist())) == Code(HAMMING)


@pytest.mark.parametrize("between", [",", " ", ""])
def test_a_text_pasted_into_one_column_is_read(load, between):
    rows = [[line] for line in styles.table(HAMMING, between).split("\n")]
    assert load(styles.workbook(code=[["Hamming, 7, 4"], *rows])) == Code(HAMMING)
