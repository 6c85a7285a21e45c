"""Which lines above the numbers may be skipped. A line that is nearly data is no title."""

import re
import warnings
from itertools import groupby

from ldpckit.errors import LdpcError
from ldpckit.formats.text.lines import Lines

TOKEN = re.compile(r'[^\s,;"]+')
_WORD = re.compile(
    r"(?![-+.]?\d|\([-+.]?\d.*\)$|#|(?:[-+]?inf(?:inity)?|nan|n/?a|null|none|true|false)$)", re.I
)
_SCALE_FACTOR = re.compile(
    r"(?:^|=)\W{0,9}(?:\d[-+.\de^]* *[*×x]|(?:[*×]|x(?= ?10\^| ?1e)) *\d\S*)[\s,;\"]*$"
    r"|Common scale factor"
)
# No count, seed or date in a title has so many digits, all 0 or 1.
_SURELY_BITS = 12
_LIKE_BITS = str.maketrans("", "", "01lIO")


def is_title(line: str, number: int) -> bool:
    """Whether the line is mostly words."""
    tokens = TOKEN.findall(line)
    if not any(map(str.isdigit, line)) and all(map(_WORD.match, tokens)):
        return True
    if _SCALE_FACTOR.search(line[-200:]):
        raise LdpcError(
            f"line {number}: {line.strip()[:40]!r} scales the numbers below it, as a display does, "
            "which also rounds them. Save the values themselves, as writematrix or save does."
        )
    words = [token != "-" and bool(_WORD.match(token)) for token in tokens]
    opens_with_word = words[0] and len(tokens[0]) > 2 and not re.match(r"[lIO]\d+$", tokens[0])
    return len(words) - sum(words) <= sum(words) + 2 * opens_with_word


def check_title(title: str, number: int, below: Lines) -> None:
    """Refuse a title that could as well be one more of the rows below it."""
    width = int(below.lengths[0])
    if width > 1 and (below.lengths == width).all() and _is_nearly_a_row(title, width, below):
        raise LdpcError(
            f"line {number}: {title.strip()[:40]!r} could be a title, or a row with a word in it. "
            "Correct it, or start a comment with #."
        )
    labels = [int(label) for label in re.findall(r"[0-9]{1,9}", title)]
    in_order = sorted(labels)
    counts = len(labels) > 3 and in_order == list(range(in_order[0], in_order[0] + len(labels)))
    if counts and labels != in_order:
        warnings.warn(
            f"the header on line {number} numbers the columns out of order. They are read in the "
            "order in which they stand.",
            stacklevel=2,
        )


def _is_nearly_a_row(title: str, width: int, below: Lines) -> bool:
    tokens = re.findall(r'[^\s,;":=]+', title)
    numbers = [token for token in tokens if not _WORD.match(token)]
    has_fractions = bool((below.values != below.values.round()).any())
    if below.are_bits():
        for run in re.findall(r"\b[^\W2-9]+\b", title):
            bits = run.count("0") + run.count("1")
            is_mistyped = len(run) == width > 2 and 2 * len(run.translate(_LIKE_BITS)) < width
            if bits == width or bits >= _SURELY_BITS or is_mistyped:
                return True
        if not set(numbers) <= {"0", "1"}:
            return False
        has_slips = len(numbers) > 1 or not "".join(tokens).translate(_LIKE_BITS)
    else:
        has_slips = has_fractions and 2 * len(numbers) > width and "." in "".join(numbers)
    runs = groupby(tokens, lambda token: bool(_WORD.match(token)))
    has_all_values = any(not is_word and len(list(run)) >= width for is_word, run in runs)
    # A few numbers are common in titles, as in `Hamming 7 4 3`, unless they are set as a row is.
    is_telling = (
        width > 3
        or (width == 3 and (has_fractions or below.are_bits() or re.search(r"[:=]|[a-z]\d", title)))
        or re.search(r"\w -?[\d.]+(?:[,;]-?[\d.]+)+\s*$", title[-200:])
    )
    return bool(has_all_values and is_telling) or (has_slips and len(tokens) == width)
