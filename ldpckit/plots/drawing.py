"""Figures fit for a paper: their style, one curve with its intervals, and saving."""

import io
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ldpckit.errors import LdpcError, unknown
from ldpckit.floors.estimate import Estimate, costliest_kinds
from ldpckit.formats.atomic import replacing
from ldpckit.formats.text.printable import printable
from ldpckit.simulation.results.point import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

QUANTITIES = {"fer": "Frame error rate", "ber": "Bit error rate", "iterations": "Mean iterations"}
EBN0_LABEL = "$E_b/N_0$ (dB)"
ESN0_LABEL = "$E_s/N_0$ (dB)"

Entry = tuple[Any, str]  # Of a legend: a sample of a line, and its text as Matplotlib takes it.

# Without dates, the same results give the same file.
_METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
# Okabe and Ito's palette, which colour-blind readers can tell apart. Markers and dashes differ
# too, for print in grey.
_COLOURS = ("#000000", "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = "osD^Px*<"
_BOUND_SIZES = (8, 5, 2.5)
_CURVE = "curve-"
_DASHES = ("-", "--", "-.", ":")
_ESTIMATED: dict[str, Any] = {"linestyle": "--", "markersize": 2.5}
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.grid": True,
    "grid.color": "0.88",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "text.usetex": False,
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "svg.fonttype": "none",
    "svg.hashsalt": "ldpckit",
}


def require_format(kind: str) -> None:
    """Refuse unless a figure of this kind can be written."""
    if kind not in _METADATA:
        raise unknown("figure format", kind, _METADATA)
    _require_matplotlib()


def _require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise LdpcError(
            'figures need Matplotlib. Install it with: pip install "ldpckit[plot]" '
            '(in a checkout: pip install ".[plot]").'
        ) from error


def axes_or_new(axes: object) -> "Axes":
    """The caller's axes, or else those of a new figure that pyplot and notebooks will show."""
    _require_matplotlib()
    from matplotlib.axes import Axes

    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(layout="constrained").add_subplot()
        axes.grid(color=_STYLE["grid.color"], linewidth=_STYLE["grid.linewidth"])
    if not isinstance(axes, Axes):
        raise LdpcError(f"ax must be one Matplotlib Axes, not {axes!r:.60}.")
    return axes


@contextmanager
def figure_file(
    path: str | os.PathLike[str], size: tuple[float, float], dpi: int = 200
) -> Iterator["Figure"]:
    """A figure of `size` inches, saved as `path`'s extension says if the block ends well."""
    kind = Path(path).suffix.lower().lstrip(".")
    require_format(kind)
    import matplotlib
    from matplotlib.figure import Figure

    style: Any = _STYLE
    with matplotlib.rc_context(style):
        figure = Figure(figsize=size, layout="constrained")
        yield figure
        content = io.BytesIO()
        figure.savefig(content, format=kind, dpi=dpi, metadata=_METADATA[kind], bbox_inches="tight")
    with replacing(path) as file:
        file.write(content.getvalue())


def literal(text: str) -> str:
    """`text` so that Matplotlib shows it as it is, and not as mathematics.

    >>> print(literal("$a_$"))
    \\$a_\\$
    """
    return printable(text).replace("$", r"\$")


def line_style(index: int) -> dict[str, Any]:
    """The look of curve number `index`."""
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "markerfacecolor": "none",
    }


def draw_curve(
    axes: "Axes",
    xs: Sequence[float],
    points: Sequence[Point],
    quantity: str,
    index: int,
    label: str = "",
    solid: bool = False,
) -> bool:
    """Draw one curve. Says whether it has a point without errors, shown by its upper bound."""
    style: dict[str, Any] = line_style(index) | {"label": literal(label), "gid": f"{_CURVE}{index}"}
    if solid:
        style["linestyle"] = "-"
    pairs = sorted(zip(xs, points, strict=True), key=lambda pair: pair[0])
    if quantity == "iterations":
        axes.plot([x for x, _ in pairs], [point.mean_iterations for _, point in pairs], **style)
        return False
    axes.set_yscale("log")
    seen = [(x, point) for x, point in pairs if point.frame_errors]
    rates = [getattr(point, quantity) for _, point in seen]
    axes.plot([x for x, _ in seen], rates, **style)
    if seen:
        lows, highs = zip(*(getattr(p, f"{quantity}_interval") for _, p in seen), strict=True)
        axes.vlines([x for x, _ in seen], lows, highs, color=style["color"], linewidth=0.7)
    # Only the frame error rate has a bound worth drawing: a lost frame might lose all its bits.
    clean = [(x, p.fer_interval[1]) for x, p in pairs if not p.frame_errors and quantity == "fer"]
    if clean:
        # Runs of as many frames have the same bound, so sizes differ to let all of them show.
        size = _BOUND_SIZES[index % len(_BOUND_SIZES)]
        axes.plot(*zip(*clean, strict=True), "v", color=style["color"], markersize=size)
    return bool(clean)


def draw_estimates(
    axes: "Axes", estimates: Mapping[Any, Estimate], counted: Mapping[Any, Point], index: int
) -> bool:
    """Continue a curve with a dashed line. Says whether an estimate is only an upper bound."""
    colour = line_style(index)["color"]
    if bounds := [(x, it.fer_interval[1]) for x, it in estimates.items() if not it.fer]:
        axes.plot(*zip(*bounds, strict=True), "v", color=colour)
    if not (seen := {x: it for x, it in sorted(estimates.items()) if it.fer}):
        return bool(bounds)
    line = {x: it.fer for x, it in seen.items()}
    rate, x = min(((it.fer, x) for x, it in counted.items() if it.fer > 0), default=(0, None))
    if rate > max(line.values()):  # The counted curve ends before the estimates begin.
        line = dict(sorted(({x: rate} | line).items()))
    style = line_style(index) | _ESTIMATED | {"markerfacecolor": colour}
    axes.plot(list(line), list(line.values()), **style)
    lows, highs = zip(*(it.fer_interval for it in seen.values()), strict=True)
    axes.fill_between(list(seen), lows, highs, color=colour, alpha=0.15, linewidth=0)
    axes.vlines(list(seen), lows, highs, color=colour, linewidth=0.7)
    x, lowest = min(seen.items(), key=lambda it: it[1].fer)
    for (a, b), share in costliest_kinds(lowest)[:1]:
        where: dict[str, Any] = {"xytext": (-6, 0), "textcoords": "offset points", "va": "center"}
        if x < max(line):  # The BSC's rates fall to the left.
            where["xytext"] = 6, 0
        side = "left" if x < max(line) else "right"
        text = f"({a}, {b}): {share:.0%}"
        axes.annotate(text, (x, lowest.fer), color=colour, fontsize="x-small", ha=side, **where)
    return bool(bounds)


def is_curve(line: Any) -> bool:
    """Whether `draw_curve` drew this line."""
    return str(line.get_gid()).startswith(_CURVE)


def draw_reference(
    axes: "Axes", label: str, xs: Any, ys: Any, measured: bool, *, index: int
) -> Entry:
    """Draw a bound, in grey and behind the curves."""
    style: dict[str, Any] = {"linestyle": _DASHES[index % len(_DASHES)], "zorder": 1.8}
    [line] = axes.plot(
        xs, ys, color="0.55", marker="+" if measured else "", label=literal(label), **style
    )
    return line, literal(label)


def curve_entry(index: int, label: str, solid: bool = False) -> Entry:
    """The legend's entry for curve number `index`."""
    from matplotlib.lines import Line2D

    style: dict[str, Any] = line_style(index) | ({"linestyle": "-"} if solid else {})
    return Line2D([], [], **style), literal(label)


def upper_bound_entry() -> Entry:
    """The legend's entry for points without errors."""
    from matplotlib.lines import Line2D

    return Line2D([], [], color="0.5", marker="v", ls=""), "no errors: upper bound"


def estimate_entry() -> Entry:
    """The legend's entry for estimates."""
    from matplotlib.lines import Line2D

    return Line2D([], [], color="0.5", **_ESTIMATED), "estimated, with the costliest (a, b)"


def legend_entries(axes: "Axes") -> list[Entry]:
    """An entry for each thing on `axes` that has a label."""
    return list(zip(*axes.get_legend_handles_labels(), strict=True))


def legend_within(axes: "Axes", entries: Sequence[Entry]) -> None:
    """Name the lines inside the axes."""
    _legend(axes, entries, fontsize="small")


def legend_below(figure: "Figure", entries: Sequence[Entry]) -> None:
    """Name the lines below the figure."""
    widest = max(len(text) for _, text in entries)
    columns = max(1, int(figure.get_figwidth() / (0.06 * widest + 0.5)))
    _legend(figure, entries, loc="outside lower center", ncols=min(columns, len(entries)))


def _legend(owner: Any, entries: Sequence[Entry], **settings: Any) -> None:
    handles = [handle for handle, _ in entries]
    legend = owner.legend(handles, ["?"] * len(entries), handlelength=3, **settings)
    # Set afterwards, as Matplotlib leaves out a label that starts with an underscore.
    for shown, (_, text) in zip(legend.get_texts(), entries, strict=True):
        shown.set_text(text)
