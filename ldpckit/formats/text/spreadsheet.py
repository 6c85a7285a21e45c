"""Excel's .xlsx, through openpyxl: one sheet, as the CSV that it would be saved as."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from ldpckit.errors import LdpcError, unknown
from ldpckit.formats.arrays.npz import Member, open_zip
from ldpckit.formats.binary import PIECE, damage_reported, optional_library
from ldpckit.formats.limits import check_array_bytes, check_size, check_values

_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[\s/>]")
_UNCALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_NUMBERS = re.compile(r"[-+−.&∞\s,;|\"\[\]]*+\d[-+−.&∞\deE\s,;|\"\[\]]*")
_SEPARATOR = re.compile(r"[,;|]|[\d.∞]\s+[-−]?[\d.∞]")


def resembles(data: bytes) -> bool:
    """Whether this zip file is a workbook."""
    return "xl/workbook.xml" in open_zip(io.BytesIO(data)).namelist()


def as_text(data: bytes, variable: str | None) -> str:
    """The sheet that `variable` names, or else the one named H, or the only one with values."""
    openpyxl = optional_library("openpyxl", "an .xlsx file", "save the sheet as CSV")
    unpacked = _unpacked(data)
    with damage_reported(".xlsx file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of styles and extensions that it doesn't know.
        open_book = partial(openpyxl.load_workbook, unpacked, read_only=True, keep_links=False)
        sheets = {sheet.title: sheet for sheet in open_book(data_only=True).worksheets}
        # openpyxl gives either the formulas or their stored values.
        formulas = open_book() if _FORMULA.search(unpacked.getbuffer()) else None
        is_uncalculated = _UNCALCULATED.search(unpacked.getbuffer()) is not None

        def text_of(name: str) -> str:
            if formulas:
                _check_formulas(sheets[name], formulas[name], is_uncalculated)
            return _text(sheets[name])

        if variable not in (None, *sheets):
            raise unknown("sheet", variable, sheets)
        if variable is not None or "H" in sheets:
            return text_of(variable or "H")
        found: dict[str, str] = {}
        for name in sheets:
            if (text := text_of(name)).strip():
                found[name] = text
            if len(found) > 1:
                raise LdpcError(
                    "it isn't clear which sheet is meant. Choose with variable= (--variable) "
                    f"from: {', '.join(map(repr, list(sheets)[:20]))}."
                )
        return "".join(found.values())


def _unpacked(data: bytes) -> io.BytesIO:
    """The same zip without compression, since openpyxl would expand it without bound."""
    archive, unpacked = open_zip(io.BytesIO(data)), io.BytesIO()
    members = {member.filename: member for member in archive.infolist()}
    check_array_bytes(sum(member.file_size for member in members.values()))
    with damage_reported(".xlsx file"), zipfile.ZipFile(unpacked, "w") as copy:
        for name, member in members.items():
            source = Member(archive, member)
            with copy.open(name, "w") as target:
                while piece := source.read1(PIECE):
                    target.write(piece)
    return unpacked


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # What the file claims may be too little, or far too much.
    cells = 0
    for number, row in enumerate(sheet.rows, 1):
        check_size(number, 1)
        check_values(cells := cells + len(row))
        yield row


def _check_formulas(sheet: Any, formulas: Any, is_uncalculated: bool) -> None:
    """Libraries don't calculate: openpyxl stores no value for a formula, and XlsxWriter a 0."""
    stored = {
        source.coordinate: "" if cell.data_type == "str" else cell.value
        for rows in zip(_rows(sheet), _rows(formulas), strict=True)
        for cell, source in zip(*rows, strict=True)
        if source.data_type == "f"
    }
    are_placeholders = is_uncalculated and set(stored.values()) == {0}
    for place, value in stored.items():
        if value is None or are_placeholders:
            raise LdpcError(
                f"cell {place} has a formula, but no stored value. Open the file in Excel, "
                "calculate it and save it, or paste the values."
            )


def _text(sheet: Any) -> str:
    lines, has_columns, crowded = [], False, None
    for row in _rows(sheet):
        values = ["" if cell.value is None else " ".join(str(cell.value).split()) for cell in row]
        numbers = [at for at, value in enumerate(values) if _NUMBERS.fullmatch(value)]
        # A whole row in each cell of one column is a pasted text, and reads as that.
        has_columns = has_columns or len(numbers) > 1
        several = (row[at] for at in numbers if _SEPARATOR.search(values[at]))
        crowded = crowded or next(several, None)
        if wrong := next((cell for cell in row if cell.data_type == "e"), has_columns and crowded):
            raise LdpcError(f"cell {wrong.coordinate} holds {wrong.value!r:.40}, not one number.")
        lines.append(",".join(values).rstrip(","))
    return "\n".join(lines)
