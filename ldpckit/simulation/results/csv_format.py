"""The results format: a CSV with a row for each point, made to survive a spreadsheet.

Whatever must stay exact is written so that a spreadsheet leaves it alone: hashes begin with a
letter, long numbers are grouped with underscores, and a channel's level is in its name. The rates
are only for reading, and are worked out anew from the counts, which a checksum guards.
"""

import csv
import hashlib
import io
import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from ldpckit.errors import LdpcError
from ldpckit.formats.text.encoding import decode_text
from ldpckit.formats.text.printable import printable
from ldpckit.link.channel_names import channel_from_name, channel_name, level_of
from ldpckit.link.channels import Level
from ldpckit.simulation.results.point import Counts, Point, Setup, counts_of, make_point, setup_of

VERSION = 1
_FAMILY = "ldpckit-results-v"
# The first release takes these for a user's own, and keeps them. Its users may have added the like.
_ADDED = ("esn0_db", "modulation")
COLUMNS = (
    *("algo", "code", "channel", "ebn0_db", "p"),
    *("frames", "frame_errors", "bit_errors", "undetected_errors", "ml_errors"),
    *("fer", "fer_low", "fer_high", "ber", "ber_low", "ber_high", "mean_iterations"),
    *("seconds", "iterations", "squared_bit_errors", "n", "k", "seed"),
    *("settings", "matrix", "setup", "checksum", "format"),
    *_ADDED,
)
_NEEDED = ("algo", "channel", *Counts._fields, "n", "k", "seed", "setup", "checksum", "format")
_SEPARATORS = ",;\t|"
_LONG_NUMBER = 10**11  # From here on Excel saves 1.23457E+11.
_NOT_TEXT_TO_A_SPREADSHEET = re.compile(r"[\s=+\-@'\"#.\d]")
_GROUPED = re.compile(r"\d{1,3}([_,.' \xa0\u202f])\d{3}(\1\d{3})*")
_DECIMAL = re.compile(r"\+?\d{1,40}([.,]\d{0,40})?([eE][+-]?\d{1,2})?")

Key = tuple[str, str]


class _TooNew(LdpcError):
    """A row in a later version of the format."""


def key_of(point: Point) -> Key:
    """Points with one key are the same run of frames, stopped sooner or later."""
    return setup_of(point).digest, _stored_name(point.channel)


def _stored_name(channel: object) -> str:
    # The repr of an array has line breaks, which a cell can hold.
    return printable(channel_name(channel), keep="\n")


def digest(letter: str, content: object) -> str:
    """A short hash of JSON-able `content`. The letter keeps it from looking like a number."""
    return letter + hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


@dataclass
class ResultsTable:
    """A file's points, and whatever its user has added: lines above the header, and columns."""

    points: dict[Key, Point] = field(default_factory=dict)
    titles: list[list[str]] = field(default_factory=list)
    own_columns: list[str] = field(default_factory=list)
    own_cells: dict[Key, list[str]] = field(default_factory=dict)

    def add(self, point: Point) -> bool:
        """Keep `point` unless it is here already with as many frames. Says whether it was kept."""
        known = self.points.get(key_of(point))
        is_news = point.frames > (known.frames if known else 0)
        if is_news:
            self.points[key_of(point)] = point
        return is_news


def record_of(point: Point) -> dict[str, object]:
    """The point's value in each column."""
    setup, level = setup_of(point), level_of(point.channel)
    values = {
        **setup._asdict(),
        **counts_of(point)._asdict(),
        **dict(zip(("fer_low", "fer_high"), point.fer_interval, strict=True)),
        **dict(zip(("ber_low", "ber_high"), point.ber_interval, strict=True)),
        **(_level_columns(level, setup.rate) if level else {}),
        **{name: printable(getattr(setup, name)) for name in ("code", "settings")},
        "algo": printable(point.algo),
        "channel": _stored_name(point.channel),
        "fer": point.fer,
        "ber": point.ber,
        "mean_iterations": point.mean_iterations,
        "seconds": point.seconds,
        "setup": setup.digest,
        "checksum": _checksum(point, _stored_name(point.channel)),
        "format": f"{_FAMILY}{VERSION}",
    }
    return {column: values.get(column) for column in COLUMNS}


def _level_columns(level: Level, rate: float) -> dict[str, object]:
    if level.parameter == "p":
        return {"p": level.value}
    return {
        "ebn0_db": level.ebn0_db(rate),
        "esn0_db": level.esn0_db(rate),
        "modulation": level.modulation,
    }


def to_bytes(table: ResultsTable) -> bytes:
    """The content of a results file."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerows([*table.titles, [*COLUMNS, *table.own_columns]])
    for key, point in table.points.items():
        own = table.own_cells.get(key, [""] * len(table.own_columns))
        record = record_of(point)
        # A modulation's name is our own, and no spreadsheet takes 16qam for a number.
        cells = {name: _cell(it) for name, it in record.items()} | {
            "modulation": record["modulation"]
        }
        writer.writerow([*cells.values(), *own])
    # Excel takes a file for UTF-8 only if it has the mark.
    encoding = "ascii" if text.getvalue().isascii() else "utf-8-sig"
    return text.getvalue().encode(encoding, errors="backslashreplace")


def from_bytes(data: bytes, name: str) -> ResultsTable:
    """The content of the results file `name`."""
    text, table = decode_text(data), ResultsTable()
    if not text.strip():
        return table
    header: list[str] = []
    for line, cells in _rows(text, name):
        names = _column_names(cells)
        if not header and _is_header(names):
            header = names
            own = _own_places(header)
            table.own_columns = [cells[place] for place in own]
        elif not header:
            table.titles += [] if cells[0].lower().startswith("sep=") else [cells]
        elif names[: len(header)] != header:  # Files joined end to end repeat it.
            try:
                if any(cell.strip() for cell in cells[len(header) :]):
                    raise LdpcError("it has more cells than the header has names")
                cells += [""] * (len(header) - len(cells))
                point = _point_from(dict(reversed(list(zip(header, cells, strict=False)))))
            except LdpcError as error:
                advice = "Upgrade" if isinstance(error, _TooNew) else "Restore or delete that row"
                raise LdpcError(f"{name}, line {line}: {error}. {advice}.") from None
            if table.add(point):
                table.own_cells[key_of(point)] = [cells[place] for place in own]
    if not header:
        raise _not_ours(name)
    if missing := [column for column in _NEEDED if column not in header]:
        raise LdpcError(f"{name} has lost its column {missing[0]!r}. Restore the file.")
    _drop_repeats(table)
    return table


def _drop_repeats(table: ResultsTable) -> None:
    """Of the columns named as those in `_ADDED`, keep only those that say something else."""
    for place, name in reversed(list(enumerate(_column_names(table.own_columns)))):
        if name in _ADDED and all(
            _repeats(cells[place], table.points[key], name)
            for key, cells in table.own_cells.items()
        ):
            for cells in (table.own_columns, *table.own_cells.values()):
                del cells[place]


def _repeats(cell: str, point: Point, column: str) -> bool:
    level, text = level_of(point.channel), _text(cell)
    ours = _level_columns(level, setup_of(point).rate).get(column) if level else None
    if isinstance(ours, float) and (number := _number(text.removeprefix("-"))) is not None:
        return math.isclose(-number if text[0] == "-" else number, ours, abs_tol=0.006)
    return text in ("", ours)


def _not_ours(name: str) -> LdpcError:
    return LdpcError(
        f"{name} is not an ldpckit results file: it has no header with the columns 'setup', "
        "'checksum' and 'format'. Name a file that `ldpckit simulate --out` wrote, or a new one."
    )


def _column_names(cells: list[str]) -> list[str]:
    return [re.sub(r"[ -]", "_", cell.strip(' \t\xa0\ufeff"').lower()) for cell in cells]


def _is_header(names: list[str]) -> bool:
    return {"setup", "checksum", "format"} <= set(names)


def _own_places(header: list[str]) -> list[int]:
    return [
        place
        for place, column in enumerate(header)
        if column not in COLUMNS or column in _ADDED or header.index(column) != place
    ]


def _rows(text: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that aren't blank, with their line numbers."""
    header = re.search(r"(?im)^.*checksum.*$", text)
    if not header:
        raise _not_ours(name)
    separator = max(_SEPARATORS, key=header[0].count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if len(cells) == 1 and cells[0].count(separator) >= len(_NEEDED):
                # A spreadsheet that expected another separator took the line for one cell.
                cells = next(csv.reader(cells, delimiter=separator))
            if any(cell.strip() for cell in cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise LdpcError(f"{name}, line {reader.line_num}: not CSV ({error}).") from None


def _point_from(row: dict[str, str]) -> Point:
    version = row["format"].strip().lower().removeprefix(_FAMILY)
    if version != str(VERSION):
        if version != row["format"].strip().lower() and version.isdecimal():
            raise _TooNew(f"it is in format version {version}, which needs a newer ldpckit")
        raise LdpcError("it is not a whole row of results")
    if missing := [column for column in _NEEDED if column not in row]:
        raise LdpcError(f"the column {missing[0]!r} is missing")
    code, matrix, settings = (_text(row.get(name, "")) for name in ("code", "matrix", "settings"))
    n, k, seed = (_whole(row, column) for column in ("n", "k", "seed"))
    point = make_point(
        _text(row["algo"]),
        channel_from_name(_text(row["channel"])),
        Setup(row["setup"].strip().lower(), code, matrix, n, k, seed, settings),
        Counts(*(_whole(row, column) for column in Counts._fields)),
        _seconds(row.get("seconds", "")),
    )
    if _checksum(point, channel_name(point.channel)) != row["checksum"].strip().lower():
        raise LdpcError("its counts, channel or setup have been edited or rounded")
    return point


def _checksum(point: Point, channel: str) -> str:
    setup = setup_of(point)
    return digest("c", [setup.digest, channel, setup.n, setup.k, setup.seed, *counts_of(point)])


def _cell(value: object) -> str:
    if isinstance(value, str):
        return f"'{value}" if _NOT_TEXT_TO_A_SPREADSHEET.match(value) else value
    if isinstance(value, int):
        return f"{value:_}" if value >= _LONG_NUMBER else str(value)
    return "" if value is None else f"{value:.6g}"


def _text(cell: str) -> str:
    return cell.strip().removeprefix("'")


def _number(cell: str) -> Decimal | None:
    return Decimal(cell.replace(",", ".")) if _DECIMAL.fullmatch(cell) else None


def _whole(row: dict[str, str], column: str) -> int:
    # A count has no fraction, so 1.234 is a thousand and more. The checksum confirms it.
    cell = _text(row[column])
    number = _number(re.sub(r"\D", "", cell) if _GROUPED.fullmatch(cell) else cell)
    if number is None or number != int(number):
        raise LdpcError(f"{column} is {cell[:40]!r}, not a whole number")
    return int(number)


def _seconds(cell: str) -> float:
    number = _number(_text(cell))
    # Only the throughput rests on it, so its loss is no reason to refuse the counts.
    return math.nan if number is None else float(number)
