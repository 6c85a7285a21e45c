"""`ldpckit trapping-sets`."""

from typing import Annotated

import typer

from ldpckit.cli.flags import options
from ldpckit.cli.flags.matrix_file import MatrixFlags
from ldpckit.cli.output.columns import in_blocks
from ldpckit.cli.output.console import out, print_json, progress_bars
from ldpckit.trapping import search


def trapping_sets(
    code: options.CodeArgument = options.DEFAULT_CODE,
    a: Annotated[int, typer.Option("--a", "-a", help="The most bits in a set.")] = 6,
    b: Annotated[int, typer.Option("--b", "-b", help="The most checks that it leaves unmet.")] = 3,
    *,
    matrix: MatrixFlags,
    json: options.JsonOption = False,
) -> None:
    """Count every small leafless elementary trapping set of a code.

    The time grows severalfold with each further bit or check. With --json the report lists the
    columns of H of every set.
    """
    with progress_bars():
        loaded = matrix.load(code)
        found = search.trapping_sets(loaded, a, b)
    if json:
        counts = [{"a": kind[0], "b": kind[1], "sets": n} for kind, n in found.counts.items()]
        sets = [{"a": it.a, "b": it.b, "columns": it.columns} for it in found.sets]
        print_json({"code": code, "a": a, "b": b, "counts": counts, "sets": sets})
        return
    if not found.sets:
        out.print(f"No set has up to {a} bits and {b} unmet checks. Try a larger --a or --b.")
        return
    first = {(it.a, it.b): it.columns for it in reversed(found.sets)}
    rows = [[str(kind[0]), str(kind[1]), f"{n:,}"] for kind, n in found.counts.items()]
    examples = [" ".join(map(str, first[kind])) for kind in found.counts]
    for lines in in_blocks([["a", "b", "sets"], *rows], out):
        for line, example in zip(lines, ["columns of the first", *examples], strict=True):
            out.print(f"{line}  {example}", soft_wrap=True)
