"""What several commands say about a code: as a dict for JSON, and as (label, text) rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from rich.console import Console
from rich.table import Table

from ldpckit.cli.output.console import plain
from ldpckit.code.concatenated import AnyCode, ConcatenatedCode, layout_of, outer_code_of
from ldpckit.cycles.counting import CycleCounts
from ldpckit.errors import LdpcError

LabelledRows = list[tuple[str, str]]

_MOST_VALUES_LISTED = 6


def code_facts(code: AnyCode) -> dict[str, Any]:
    """A code's sizes and degrees. If its rank is out of reach, `rank_error` says why."""
    if isinstance(code, ConcatenatedCode):
        return _concatenated_facts(code)
    rows, columns = code.H.shape
    dimension: dict[str, Any]
    try:
        dimension = {"k": code.k, "rate": code.rate, "rank": code.rank, "rank_error": None}
    except LdpcError as error:
        dimension = {"k": None, "rate": None, "rank": None, "rank_error": str(error)}
    uses = np.bincount(code.sent, minlength=columns)
    return {
        "n": code.n,
        **dimension,
        "rows": rows,
        "columns": columns,
        "ones": code.H.nnz,
        "lifting": code.lifting,
        "punctured": int((np.delete(uses, code.shortened) == 0).sum()),
        "shortened": len(code.shortened),
        "repeated": code.n - np.count_nonzero(uses),
        "variable_degrees": _histogram(code.variable_degrees),
        "check_degrees": _histogram(code.check_degrees),
        "fingerprint": code.fingerprint,
    }


def code_rows(code: AnyCode) -> LabelledRows:
    """A code's size, rank, rate, lifting and degrees."""
    if isinstance(code, ConcatenatedCode):
        return _concatenated_rows(code)
    facts = code_facts(code)
    size = f"n = {code.n:,}"
    matrix = "{rows:,} by {columns:,}, {ones:,} ones".format_map(facts)
    if facts["rank_error"]:
        size += f", k unknown: {facts['rank_error']}"
    else:
        size += f", k = {code.k:,}, rate {code.rate:.4g}"
        matrix += f", rank {code.rank:,}"
        if redundant := facts["rows"] - code.rank:
            matrix += f" ({_counted(redundant, 'redundant row')})"
    rows = [("Size", size), ("H", matrix)]
    if code.lifting > 1:
        rows.append(("Lifting", f"Z = {code.lifting:,}"))
    changes = [
        f"{facts[how]:,} {how}" for how in ("punctured", "shortened", "repeated") if facts[how]
    ]
    if changes:
        rows.append(("Bits", ", ".join(changes)))
    return [
        *rows,
        ("Variable degrees", _describe_values(code.variable_degrees, "column")),
        ("Check degrees", _describe_values(code.check_degrees, "check")),
    ]


def cycle_rows(counts: CycleCounts) -> LabelledRows:
    """The girth, and the cycles of each length counted."""
    if counts.girth is None:
        return [("Girth", "none: the graph has no cycles")]
    rows = [("Girth", f"{counts.girth:,}")]
    for length, total in counts.total.items():
        text = f"{total:,}"
        if total:
            through = counts.per_check[length]
            low, high = through.min(), through.max()
            if low == high:
                text += f" ({low:,} through every check)"
            else:
                text += f" ({low:,} to {high:,} through a check, mean {_mean(through)})"
        rows.append((f"{length}-cycles", text))
    return rows


def weight_rows(weights: NDArray[Any] | None) -> LabelledRows:
    """The checks' weights. A decoder that has none gets no row."""
    return [] if weights is None else [("Weights", _describe_values(weights, "check"))]


def print_rows(console: Console, rows: LabelledRows) -> None:
    """Print rows as a table of two columns."""
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for label, text in rows:
        table.add_row(label, plain(text))
    console.print(table)


def _concatenated_facts(code: ConcatenatedCode) -> dict[str, Any]:
    layout = layout_of(code)
    return {
        "n": code.n,
        "k": code.k,
        "rate": code.rate,
        **outer_code_of(code).facts,
        "blocks": layout.count,
        "block_codes": [
            {"code": run.name, "blocks": run.size, **code_facts(run.code)} for run in layout.runs
        ],
        "fingerprint": code.fingerprint,
    }


def _concatenated_rows(code: ConcatenatedCode) -> LabelledRows:
    layout = layout_of(code)
    return [
        ("Size", f"n = {code.n:,}, k = {code.k:,}, rate {code.rate:.4g}"),
        outer_code_of(code).description,
        ("Code blocks", " and ".join(f"{run.size:,} of {run.name}" for run in layout.runs)),
        ("Lifting", f"Z = {layout.runs[0].code.lifting:,}"),
    ]


def _histogram(values: NDArray[Any]) -> dict[Any, int]:
    distinct, counts = np.unique(values, return_counts=True)
    return dict(zip(distinct.tolist(), counts.tolist(), strict=True))


def _describe_values(values: NDArray[Any], node: str) -> str:
    histogram = _histogram(values)
    if not histogram:
        return "none"
    if len(histogram) == 1:
        return f"{values[0]:g} for every {node}"
    if len(histogram) > _MOST_VALUES_LISTED:
        return f"{values.min():g} to {values.max():g}, mean {_mean(values)}"
    return ", ".join(f"{value:g} ({_counted(count, node)})" for value, count in histogram.items())


def _mean(values: NDArray[Any]) -> str:
    mean = float(values.mean())
    return f"{mean:.3g}" if mean < 100 else f"{mean:,.0f}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
