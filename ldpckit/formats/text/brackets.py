"""Matrices in brackets, as Python, JSON, MATLAB, Mathematica and C write them."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ldpckit.errors import LdpcError
from ldpckit.formats.limits import MAX_NAMED_MATRICES, MAX_NESTING, check_size
from ldpckit.formats.stored import choose_matrix
from ldpckit.formats.text.numbers import HASH_COMMENT

_STRING_OR_COMMENT = re.compile(
    rf'"[^"\n]*"|/\*.*?(?:\*/|\Z)|(?:{HASH_COMMENT}|%|//|```)[^\n]*', re.S
)
_INERT = str.maketrans(dict.fromkeys("[]{}()", "_"))
_LETTER = re.compile(r"[^\W\d]")
_OPENING = re.compile(r"[\[{][\s\[{(]*|(?<![\w)])\(\s*\([\s(]*")
_VALUE = re.compile(
    r'[-+−.\d;∞]|(?<=\[)\s*["\']\d|(?<!\{)"\d+"(?!\s*:)|(?:true|false|null|nan|inf)\b', re.I
)
_BRACKET = re.compile(r"[\[{(]|([]})])")
_SEPARATORS = re.compile(r'[\s,;"]*')
_NO_SEPARATOR = re.compile(r'[^\s,;"]')
_CELL = re.compile(r"[^\s,;]+")
_LAST_LIST = re.compile(r"[\[{(]([^\[\]{}()]++)[\]})][\s,;]*+\Z")
_SUBSCRIPT = re.compile(r"\)*\[|[) ]*\[[-\d, ]*:")
_SEPARATED = re.compile(r"[\w.∞](?:[ \t]+|[ \t]*,[ \t]*)[-\w∞]")
_ROW_END = re.compile(r"[;\n]")
_QUOTED_RUNS = re.compile(r"""(?:\s*["'][01]{2,}["']\s*,?)++\s*""")
_CONTINUATION = re.compile(r"(?:\.\.\.|\\)[ \t]*\n")
_DATA_LINE = re.compile(r'(?<=\n)[ \t"]*-?\d[-\d \t,;."]*$', re.M)

# Calls that leave a matrix as it is. Any other may transpose it, or make it part of a larger one.
_TYPE = r"(?:\w+\.)?(?:u?int\d*|bool_?|float\d*)"
_CALLS = (
    r"(?:(?:\w+\.){0,2}(?:(?:as|nd)?array|(?:cs[rc]|coo)_(?:matrix|array)|matrix|mat|tensor|sparse"
    rf"|full|logical|double|single|gf2?)\s*\((?:GF\(2\),)?\s*|{_TYPE}|\(\s*)*+"
)
_SIZES = r"(?:\[[^\[\]\n]*\]\s*)*"
_INTRODUCTION = re.compile(
    rf"""(?:\b(?P<name>\w+)["']?\s*(?P<sizes>{_SIZES})(?::=|=|:|<-)[\s,;"]*)?{_CALLS}\Z""", re.I
)
_LONGEST_INTRODUCTION = 200
# What may follow the matrix: the end of its call, and other variables or keys.
_HARMLESS = re.compile(
    r"""[\s,;)\]}{\[]+|"[^"\n]*"|"|'[^'\n]*'(?=\s*:)|shape=\([\d, ]*\)"""
    r"|(?:dtype|order)\s*=[\w.' ]+"
    rf"""|(?:(?P<type>(?:\w+[ \t]+){{0,4}})(?P<name>\w+)\s*(?P<index>{_SIZES}))?"""
    rf"""(?P<sign>:=|=|:|<-)\s*{_CALLS}"""
    rf"""(?:[-+]?\d[-+.\de/]*|true|false|null|none|'[^'\n]*'|(?=["{{\[]))|{_TYPE}\b""",
    re.I,
)
_ABRIDGED = (
    "this print is abridged with '...', so entries are missing. Save the matrix itself, as np.save "
    "does, or print it with np.set_printoptions(threshold=sys.maxsize)."
)
# NumPy breaks a line before it passes 75 characters.
_NUMPY_WIDTHS = range(70, 76)


class BracketedRows(NamedTuple):
    """A matrix with a line for each row."""

    text: str
    numbers: list[int]
    """The line of the file on which each row starts."""


@dataclass
class _Literal:
    """One matrix: a list of lists, a list, or lists that follow one another."""

    start: int
    end: int
    depth: int = 1
    lists: list[tuple[int, int]] = field(default_factory=list)
    """Where the content of each innermost pair of brackets starts and ends."""
    fault: tuple[int, str] | None = None


def rows_in_brackets(original: str, variable: str | None) -> BracketedRows | None:
    """The matrix that brackets hold. None if there are none, or they only adorn plain lines."""
    if not any(bracket in original for bracket in "[{("):
        return None
    text = "\n" + _STRING_OR_COMMENT.sub(_silenced, original)
    if not (literals := _literals(text)):
        return None
    ends = [literal.start for literal in literals[1:]] + [len(text)]
    gaps = [text[literal.end : end] for literal, end in zip(literals, ends, strict=True)]
    has_data_outside = any(_DATA_LINE.search(gap) for gap in gaps)
    if has_data_outside and all(_is_one_row(text, literal) for literal in literals):
        return None
    before = [text[: literals[0].start], *gaps]
    names = [_introduction(gap)[0] for gap in before[:-1]]
    index = _choose(text, literals, names, before, variable)
    literal = literals[index]
    if literal.fault:
        raise _refusal(text, *literal.fault)
    sizes = _declared_sizes(text, literal, before[index], original)
    # Choosing `H#1` says that what H is set to later doesn't matter.
    name = "" if "#" in (variable or "") else names[index]
    _check_rest(text, literals[index:], gaps[index:], name, set(names))
    rows = _rows(text, literal)
    for start, row in rows:
        if "..." in row:
            raise _refusal(text, start, _ABRIDGED)
        if _SEPARATORS.fullmatch(row):
            raise _refusal(text, start, "a row is empty. Write H with its zeros, or as an alist.")
    # A first row that starts with a slip, such as [l 1 0], was taken for words.
    if skipped := _LAST_LIST.search(before[index]):
        first, *others = _CELL.findall(skipped[1]) or [""]
        is_row = len(others) + 1 == len(_CELL.findall(rows[0][1])) and _LETTER.match(first)
        if is_row and not _LETTER.search("".join(others)) and (others or first[1:].isdigit()):
            start = literal.start - len(before[index]) + skipped.start()
            raise _refusal(text, start, f"{first[:40]!r} is not a number.")
    if len(sizes) == 2:
        rows = _as_declared(text, literal, rows, *sizes)
    elif literal.depth == len(literal.lists) == 1:
        _check_flat(text, literal, rows, " ".join(before))
    # Sizes or a header may stand on plain lines above.
    above = [(line.start(), line[0]) for line in _DATA_LINE.finditer(before[0])]
    return _numbered(text, rows if index else above + rows)


def _silenced(found: re.Match[str]) -> str:
    if found[0][0] != '"':
        return " " + "\n" * found[0].count("\n")
    return found[0].translate(_INERT) if _LETTER.search(found[0]) else found[0]


def _refusal(text: str, position: int, complaint: str) -> LdpcError:
    line = text.count("\n", 0, position)
    return LdpcError(f"line {line}: {complaint}")


def _literals(text: str) -> list[_Literal]:
    literals: list[_Literal] = []
    position = 0
    while opening := _OPENING.search(text, position):
        position = opening.end()
        if not (_VALUE.match(text, position) or opening[0].startswith("[[")):
            continue
        literal = _scan(text, opening.start())
        if _is_in_a_title(text, literal, literals[-1].end if literals else 0):
            position = literal.end if literal.lists else position
            continue
        position = literal.end
        last = literals[-1] if literals else None
        is_next_row = last and last.depth == literal.depth == 1 and not literal.fault
        if last and is_next_row and _SEPARATORS.fullmatch(text, last.end, literal.start):
            last.end = literal.end
            last.lists += literal.lists
            check_size(len(last.lists), 1)
        elif len(literals) < MAX_NAMED_MATRICES:
            literals.append(literal)
        else:
            raise LdpcError(f"the text holds more than {MAX_NAMED_MATRICES:,} matrices, the limit.")
    return literals


def _scan(text: str, start: int) -> _Literal:
    """The brackets that open at `start`, up to the one that closes them."""
    literal = _Literal(start, len(text))
    opened = [0] * (MAX_NESTING + 1)
    depth, after, was_opening = 0, start, False
    for bracket in _BRACKET.finditer(text, start):
        if bracket[1] and was_opening:
            if literal.lists and depth != literal.depth:
                literal.fault = literal.fault or (after, "the rows aren't all nested equally deep.")
            literal.depth = depth
            literal.lists.append((after, bracket.start()))
            check_size(len(literal.lists), 1)
        elif found := _NO_SEPARATOR.search(text, after, bracket.start()):
            stray = found.start()
            literal.fault = literal.fault or (stray, _stray(text, stray, "stands between the rows"))
        after, was_opening = bracket.end(), not bracket[1]
        depth += 1 if was_opening else -1
        if depth > MAX_NESTING:
            raise _refusal(text, after, f"brackets are nested over {MAX_NESTING} deep, the limit.")
        opened[depth] += was_opening
        if not depth:
            literal.end = after
            if opened[literal.depth - 1] > 1:
                literal.fault = (start, "a matrix has two axes, but these brackets make more.")
            return literal
    literal.fault = (start, "a bracket opens and is never closed. Is the file truncated?")
    return literal


def _stray(text: str, position: int, complaint: str) -> str:
    if text.startswith("...", position):
        return _ABRIDGED
    shown = text[position : position + 30].partition("\n")[0]
    return f"{shown!r} {complaint}, and code is never run. Save the finished matrix alone."


def _is_one_row(text: str, literal: _Literal) -> bool:
    """Whether dropping the brackets would leave each list on a line of its own."""
    pieces = text[literal.start : literal.end].split("\n")
    return len(pieces) == len(literal.lists) and not any(";" in text[a:b] for a, b in literal.lists)


def _is_in_a_title(text: str, literal: _Literal, earliest: int) -> bool:
    """As those of `Hamming [7, 4] code` and of `int H[3][7]` are."""
    if literal.lists and not _is_one_row(text, literal):
        return False
    start = max(earliest, literal.start - _LONGEST_INTRODUCTION)
    words = text[start : literal.start].rpartition("\n")[2].rstrip(' \t,;"')
    if _LETTER.search(words) and not words.endswith(("=", ":", "<-", "(")):
        return True
    return bool(re.match(r"[- \t]*[^\W\d]", text[literal.end : literal.end + 9]))


def _introduction(before: str) -> tuple[str, str, str]:
    """The name and the sizes that lead up to a matrix, and what else stands on their line."""
    before = _CONTINUATION.sub(" ", before[-_LONGEST_INTRODUCTION:])
    found = _INTRODUCTION.search(before)
    if found and found["name"]:
        return found["name"], found["sizes"], ""
    return "", "", before[: found.start() if found else None].rpartition("\n")[2]


def _choose(
    text: str, literals: list[_Literal], names: list[str], before: list[str], variable: str | None
) -> int:
    unreadable = {}
    if all(names) and "H" not in names and re.search(r'\bH\s*=|"H"\s*:\s*[^\s{]', "".join(before)):
        unreadable["H"] = "is no list of numbers, and code is never run. Save the finished matrix"
    if len(literals) == 1 and variable is None and not unreadable:
        return 0
    shapes, uses, names = {}, Counter(names), names.copy()
    for index, literal in enumerate(literals):
        if not names[index] or uses[names[index]] > 1:
            names[index] = f"{names[index] or 'matrix'}#{index + 1}"
        rows = [(0, "")] if literal.fault else _rows(text, literal)
        # A damaged matrix stays in the running, so that no other is taken in its place.
        shape = (len(rows), len(_CELL.findall(rows[0][1])))
        shapes[names[index]] = (2, 2) if literal.fault else shape
    return names.index(choose_matrix(shapes, variable, unreadable))


def _declared_sizes(text: str, literal: _Literal, before: str, original: str) -> list[int | None]:
    """Those of a C array, each None where it is left out or its constant isn't defined."""
    name, sizes, rest = _introduction(before)
    is_declared = text[literal.start] == "{" or re.search(r"\]\s*\[|\d *[,x×*] *\d", sizes)
    if ":" in sizes or (sizes and not is_declared):
        raise _refusal(text, literal.start, _stray(sizes, 0, "sets a part of a matrix"))
    call = "" if name else _INTRODUCTION.sub("", before[-_LONGEST_INTRODUCTION:])
    if "=" in rest or _unclosed(rest) > 0 or _unclosed(call) > 0:
        rest = rest if rest.strip() else call
        raise _refusal(text, literal.start, _stray(rest.strip(), 0, "precedes the matrix"))

    def value(size: str) -> int | None:
        defined = rf"\b{re.escape(size)}[ \t=(]+(\d{{1,9}})\)?[ \t]*(?:[;,\n/]|\Z)"
        found = re.fullmatch(r"(\d{1,9})", size) or (size and re.search(defined, original))
        return int(found[1]) if found else None

    return [value(size.strip()) for size in re.findall(r"[\[*]([^\]*]*)", sizes)]


def _unclosed(code: str) -> int:
    return code.count("(") + code.count("[") - code.count(")") - code.count("]")


def _check_rest(
    text: str, literals: list[_Literal], gaps: list[str], name: str, names: set[str]
) -> None:
    """Refuse what follows the matrix `name` and might change it, such as `'` or `H[0, 0] = 0`."""

    def changes_it(statement: re.Match[str]) -> bool:
        if statement["name"] == name:
            return bool(statement["index"] or not (statement["type"] or statement["sign"] == ":"))
        return bool(statement["index"] and not statement["type"] and statement["name"] not in names)

    if _SUBSCRIPT.match(text, end := literals[0].end):
        raise _refusal(text, end, _stray(text, end, "follows the matrix"))
    for literal, gap in zip(literals, gaps, strict=True):
        rest, position = gap + ("" if literal is literals[-1] else "[]"), 0
        while (found := _HARMLESS.match(rest, position, position + 10_000)) and not changes_it(
            found
        ):
            position = found.end()
        if position < len(rest):
            complaint = _stray(gap, position, "follows the matrix")
            raise _refusal(text, literal.end + position, complaint)


def _rows(text: str, literal: _Literal) -> list[tuple[int, str]]:
    """Where each row starts, and its values."""
    if literal.depth == len(literal.lists) == 1:
        return list(_rows_of_one_list(text, *literal.lists[0])) or [(literal.start, "")]
    return [(start, text[start:end].replace("\n", " ")) for start, end in literal.lists]


def _rows_of_one_list(text: str, start: int, end: int) -> Iterator[tuple[int, str]]:
    """A line is a row, and so is what a semicolon ends, as in MATLAB."""
    content = _CONTINUATION.sub(lambda dots: " " * len(dots[0]), text[start:end])
    pieces = _ROW_END.split(content)
    if _QUOTED_RUNS.fullmatch(content):
        pieces = content.replace("\n", " ").split(",")
    elif "\n" in content and not _SEPARATED.search(content):  # The semicolons part values.
        pieces = content.split("\n")
    elif _is_wrapped_vector(text, start, content):
        pieces = [content.replace("\n", " ")]
    for piece in pieces:
        if not _SEPARATORS.fullmatch(piece):
            yield start, piece
        start += len(piece) + 1


def _is_wrapped_vector(text: str, start: int, content: str) -> bool:
    """Whether NumPy printed this, and broke one row into lines."""
    lines = content.split("\n")
    lead = text[text.rfind("\n", 0, start) + 1 : start]
    if ";" in content or len(lines) == 1 or len(lead + lines[0]) not in _NUMPY_WIDTHS:
        return False
    if lead == "[" and len({len(line.split()) for line in lines}) == 1:
        raise _refusal(
            text,
            start,
            "this could be one row that wraps, or a row a line. Put it in a second pair of "
            "brackets for the first, or end each row with a semicolon for the second.",
        )
    return lead in ("[", "array([")


def _as_declared(
    text: str, literal: _Literal, rows: list[tuple[int, str]], m: int | None, n: int | None
) -> list[tuple[int, str]]:
    is_flat = literal.depth == 1
    if is_flat and (m or n):
        cells = [(start, cell) for start, row in rows for cell in _CELL.findall(row)]
        n = n or max(1, len(cells) // (m or 1))
        rows = [
            (cells[at][0], ",".join(cell for _, cell in cells[at : at + n]))
            for at in range(0, len(cells), n)
        ]
    elif is_flat:
        warnings.warn(
            "the array's sizes aren't defined in the file, so each line is read as a row.",
            stacklevel=2,
        )
    for start, row in rows:
        if n not in (None, count := len(_CELL.findall(row))):
            raise _refusal(text, start, f"a row has {count} values, but {n} are declared.")
    if m not in (None, len(rows)):
        raise _refusal(text, literal.start, f"{m} rows are declared, but {len(rows)} follow.")
    return rows


def _check_flat(text: str, literal: _Literal, rows: list[tuple[int, str]], outside: str) -> None:
    """Refuse one long list that the sizes beside it would make into a matrix."""
    width = len(_CELL.findall(rows[0][1]))
    sizes = {int(number) for number in re.findall(r"\b\d{1,9}\b", outside)} - {0, 1}
    count = len(rows) * width
    for size in sorted(sizes) if 1 in (len(rows), width) else ():
        if count % size == 0 and count // size in sizes:
            raise _refusal(
                text,
                literal.start,
                f"these {count} values could be one list, or a matrix of {size} by "
                f"{count // size} in either order. Put each row in brackets of its own.",
            )


def _numbered(text: str, rows: list[tuple[int, str]]) -> BracketedRows:
    numbers, line, position = [], 0, 0
    for start, _ in rows:
        line += text.count("\n", position, start)
        position = start
        numbers.append(line)
    # A bar only marks where the parity bits start.
    return BracketedRows("\n".join(row for _, row in rows).replace("|", " "), numbers)
