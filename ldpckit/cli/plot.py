"""`ldpckit plot`."""

from pathlib import Path
from typing import Annotated

import typer

from ldpckit.cli.output.console import note
from ldpckit.plots.plotting import as_points, plot_to_file


def plot(
    files: Annotated[list[Path], typer.Argument(help="Files of `ldpckit simulate` or `floor`.")],
    out: Annotated[
        Path | None,
        typer.Option(
            help="The figure: a .png, .svg or .pdf.",
            show_default="the first file's name, with .png",
        ),
    ] = None,
    y: Annotated[str, typer.Option("--y", help="What to draw: fer, ber or iterations.")] = "fer",
    x: Annotated[
        str | None,
        typer.Option("--x", help="ebn0 or esn0.", show_default="the one that was simulated"),
    ] = None,
    bounds: Annotated[
        bool,
        typer.Option(
            "--bounds",
            help="Add the normal approximation and the measured maximum-likelihood bound, or for "
            "ber uncoded transmission.",
        ),
    ] = False,
    title: Annotated[str | None, typer.Option(help="A line above the figure.")] = None,
) -> None:
    """Draw error rates with their 95% intervals, or mean iterations, from results files."""
    points = as_points(files)
    stem = files[0].name.removesuffix(".csv").removesuffix(".json")
    figure = out or files[0].with_name(stem + ".png")
    plot_to_file(points, figure, y=y.lower(), x=x and x.lower(), bounds=bounds, title=title)
    note(f"Wrote {figure}")
