"""Curves from points or results files: on a caller's axes, or as a figure in a file."""

from __future__ import annotations

import os
import warnings
from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ldpckit.errors import LdpcError, true_or_false, unknown
from ldpckit.floors.estimate import Estimate
from ldpckit.floors.file import holds_estimates, read_estimates
from ldpckit.link.channel_names import level_of
from ldpckit.plots import drawing
from ldpckit.plots.curves import Curve, curves_of
from ldpckit.plots.references import references
from ldpckit.simulation.results.file import FilePath, read_all
from ldpckit.simulation.results.point import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(
    points: Iterable[Point | Estimate | FilePath] | FilePath,
    *,
    y: str = "fer",
    x: str | None = None,
    bounds: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw `points`, or a results file, on `ax` or on a new pyplot figure. Returns the axes.

    Estimates of `error_floor`, or their file, may be among the points. Each continues its
    decoder's curve with a dashed line.

    `y` is "fer", "ber" or "iterations". `x` is "ebn0" or "esn0", by default the one that the
    channels were given. `bounds` adds to "fer" the normal approximation and the measured
    maximum-likelihood bound, and to "ber" uncoded transmission.
    """
    bounds, panels = true_or_false("bounds", bounds), _panels(as_points(points), y, x)
    if len(panels) > 1:
        raise LdpcError(
            f"these points need {len(panels)} different x axes. Plot each kind of channel in a "
            "call of its own, or use `ldpckit plot`, which gives each a panel."
        )
    ax = drawing.axes_or_new(ax)
    entries = drawing.legend_entries(ax)
    [curves] = panels.values()
    # Curves that an earlier call drew keep their looks to themselves.
    looks = {sum(map(drawing.is_curve, ax.lines)) + i: curve for i, curve in curves.items()}
    entries += _draw([ax], [looks], y, bounds)
    drawing.legend_within(ax, entries)
    return ax


def plot_to_file(
    points: list[Point | Estimate],
    path: str | os.PathLike[str],
    *,
    y: str,
    x: str | None,
    bounds: bool,
    title: str | None,
) -> None:
    """As `plot`, with a panel for each kind of level, and the legend below."""
    panels = list(_panels(points, y, x).values())
    size = (0.8 + 4.2 * len(panels), 3.7 + 0.18 * sum(map(len, panels)))
    with drawing.figure_file(path, size) as figure:
        row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
        drawing.legend_below(figure, _draw(list(row), panels, y, bounds))
        if title:
            figure.suptitle(drawing.literal(title))


def as_points(given: object) -> list[Point | Estimate]:
    """The points and estimates that are given, with those of the files among them."""
    items: list[Any] = [given]
    if isinstance(given, Iterable) and not isinstance(given, str):
        items = list(given)
    for it in items:
        if not isinstance(it, Point | Estimate | str | os.PathLike):
            raise LdpcError(
                f"plot takes simulate's points, estimates or a results file, not {it!r:.60}."
            )
    files = {it: holds_estimates(it) for it in items if isinstance(it, str | os.PathLike)}
    return [
        *read_all(path for path in files if not files[path]),
        *(it for it in items if isinstance(it, Point | Estimate)),
        *(it for path in files if files[path] for it in read_estimates(path)),
    ]


def _panels(points: list[Point | Estimate], y: str, x: str | None) -> dict[str, dict[int, Curve]]:
    """The curves by their x axis, and then by their number."""
    if not isinstance(y, str) or y not in drawing.QUANTITIES:
        raise unknown("quantity", y, drawing.QUANTITIES)
    if not points:
        raise LdpcError("there are no points to plot. Run `ldpckit simulate --out FILE` first.")
    counted = [it for it in points if isinstance(it, Point)]
    if y != "fer" and len(counted) < len(points):
        raise LdpcError(f"an estimate has only a frame error rate, and no {y}. Plot fer.")
    if y == "ber" and not any(point.bit_errors for point in counted):
        raise LdpcError("no point has a bit error to plot. Plot fer, which shows upper bounds.")
    panels: dict[str, dict[int, Curve]] = defaultdict(dict)
    for index, curve in enumerate(curves_of(points, x)):
        panels[curve.axis][index] = curve
    return panels


def _draw(
    row: list[Axes], panels: list[dict[int, Curve]], y: str, bounds: bool
) -> list[drawing.Entry]:
    """Draw each panel, and say what the legend needs."""
    # Beside estimates, dashes mean nothing else.
    solid = any(it.estimates for curves in panels for it in curves.values())
    has_clean = [
        _draw_panel(axes, curves, y, solid) for axes, curves in zip(row, panels, strict=True)
    ]
    for axes, curves in zip(row, panels, strict=True):
        for earlier in [child for child in axes.child_axes if child.get_gid() == "ratio"]:
            earlier.remove()
        # Uncoded transmission has a rate of its own, for which the second scale would be wrong.
        if not (bounds and y == "ber"):
            _add_other_ratio(axes, list(curves.values()))
    row[0].set_ylabel(drawing.QUANTITIES[y])
    if y == "iterations":
        row[0].set_ylim(bottom=0)
    entries = [
        drawing.curve_entry(i, it.label, solid) for curves in panels for i, it in curves.items()
    ]
    if solid:
        entries.append(drawing.estimate_entry())
    if any(has_clean):
        entries.append(drawing.upper_bound_entry())
    return entries + (_draw_bounds(row, panels, y) if bounds else [])


def _draw_panel(axes: Axes, curves: dict[int, Curve], y: str, solid: bool) -> bool:
    names = dict.fromkeys(x for curve in curves.values() for x in curve.xs if isinstance(x, str))
    category: dict[Any, float] = {name: index for index, name in enumerate(names)}
    if names:
        ticks = [drawing.literal(name) for name in names]
        axes.set_xticks(range(len(names)), ticks, rotation=30, horizontalalignment="right")
    has_clean = False
    for index, curve in curves.items():
        xs = [category[x] if isinstance(x, str) else x for x in curve.xs]
        has_clean |= drawing.draw_curve(axes, xs, curve.points, y, index, curve.label, solid)
        counted = dict(zip(xs, curve.points, strict=True))
        has_clean |= drawing.draw_estimates(axes, curve.estimates, counted, index)
        axes.set_xlabel(curve.axis)
    return has_clean


def _add_other_ratio(axes: Axes, curves: list[Curve]) -> None:
    """Es/N0 above Eb/N0, or the reverse, where one scale is right for all that is drawn."""
    levels = [(it, c.setup.rate) for c in curves if (it := level_of(c.first.channel))]
    gaps = {it._replace(parameter="ebn0_db", value=0.0).esn0_db(rate) for it, rate in levels}
    on_esn0 = curves[0].axis == drawing.ESN0_LABEL
    modulated = any(level.modulation != "bpsk" for level, _ in levels)
    alone = sum(map(drawing.is_curve, axes.lines)) == len(curves)
    if (on_esn0 or modulated) and alone and len(gaps) == 1 and (gap := gaps.pop()) is not None:
        shift = -gap if on_esn0 else gap
        there_and_back: Any = (lambda x: x + shift, lambda x: x - shift)
        top = axes.secondary_xaxis("top", functions=there_and_back)
        top.set(xlabel=drawing.EBN0_LABEL if on_esn0 else drawing.ESN0_LABEL, gid="ratio")


def _draw_bounds(row: list[Axes], panels: list[dict[int, Curve]], y: str) -> list[drawing.Entry]:
    entries: list[drawing.Entry] = []
    for axes, curves in zip(row, panels, strict=True):
        for line in references(list(curves.values()), y, axes.get_xlim(), axes.get_ylim()[0]):
            entries.append(drawing.draw_reference(axes, *line, index=len(entries)))
    if not entries:
        warnings.warn(f"no bound is known for {y} on these channels.", stacklevel=4)
    return entries
