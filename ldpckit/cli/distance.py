"""`ldpckit distance`."""

from typing import Annotated

import numpy as np
import typer

from ldpckit.analysis.distance import minimum_distance
from ldpckit.cli.flags.matrix_file import MatrixFlags
from ldpckit.cli.flags.options import DEFAULT_CODE, CodeArgument, JsonOption, SeedOption
from ldpckit.cli.output.console import out, print_json, progress_bars
from ldpckit.cli.output.summary import print_rows

_MOST_ONES_SHOWN = 64


def distance(
    code: CodeArgument = DEFAULT_CODE,
    seconds: Annotated[
        float, typer.Option(help="How long to search. A proof ends it sooner.")
    ] = 10,
    seed: SeedOption = 0,
    *,
    matrix: MatrixFlags,
    json: JsonOption = False,
) -> None:
    """Find a code's minimum distance, or an upper bound on it.

    With --json the report lists, for every word found, the columns of H where it has ones.
    """
    with progress_bars():
        loaded = matrix.load(code)
        found = minimum_distance(loaded, seconds=seconds, seed=seed)
    ones = [np.flatnonzero(word) for word in found.words]
    if json:
        print_json({"code": code, "distance": found.distance, "exact": found.exact, "words": ones})
        return
    verdict = f"{found.distance:,}, proved"
    if not found.exact:
        verdict = f"at most {found.distance:,}: an upper bound, which more --seconds may lower"
    elif found.distance == 0:
        verdict += ": two messages differ only in punctured bits"
    example = " ".join(map(str, ones[0][:_MOST_ONES_SHOWN]))
    rows = [
        ("Code", code),
        ("Distance", verdict),
        ("Words", f"at least {len(ones):,} of that weight"),
        (
            "Example",
            "ones in columns " + example + (" …" if len(ones[0]) > _MOST_ONES_SHOWN else ""),
        ),
    ]
    print_rows(out, rows)
