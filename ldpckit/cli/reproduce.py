"""`ldpckit reproduce`."""

import os
from pathlib import Path
from typing import Annotated

import typer
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from ldpckit.cli.flags import options
from ldpckit.cli.flags.work import SchedulerOption, WorkersOption
from ldpckit.cli.output import console
from ldpckit.paper.claims import Claim
from ldpckit.paper.report import unused_folder, write_report
from ldpckit.simulation.workers.cluster import connected

_STYLES = {"holds": "green", "fails": "red"}
_NARROWEST_TEXT = 30


def reproduce(
    out: Annotated[
        Path | None,
        typer.Option(
            help="The folder to write. Results that it holds already are continued.",
            show_default="a new one, ldpckit-paper",
        ),
    ] = None,
    depth: Annotated[
        float, typer.Option(help="A factor on every point's frames and errors, and so on the time.")
    ] = 1.0,
    figure_format: Annotated[str, typer.Option(help="png, svg or pdf.")] = "png",
    seed: options.SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    json: options.JsonOption = False,
) -> None:
    """Run the experiments of the VFAP-BP paper, and hold its claims against them."""
    folder = Path(os.path.expanduser(out)) if out else unused_folder()
    try:
        with connected(scheduler) as client, console.progress_bars():
            claims = write_report(
                folder,
                depth=depth,
                seed=seed,
                figure_format=figure_format.lower(),
                workers=workers,
                client=client,
            )
    except KeyboardInterrupt:
        console.note(f"Stopped. To go on, run it again with --out {folder}")
        raise
    if json:
        console.print_json({"folder": str(folder), "claims": [c._asdict() for c in claims]})
    else:
        _print_claims(claims)
    console.note(f"Wrote the figures, the results and claims.md to {folder}")


def _print_claims(claims: list[Claim]) -> None:
    widest = max(len(claim.code) for claim in claims)
    for heading in dict.fromkeys(claim.claim for claim in claims):
        console.out.print(Text(heading, style="bold"))
        for claim in claims:
            if claim.claim == heading:
                verdict = Text(claim.verdict, style=_STYLES.get(claim.verdict, "yellow"))
                label = Text.assemble(f"  {claim.code:{widest}}  ", verdict)
                label.pad_right(9 - len(verdict))
                _print_beside(label, claim.measured)


def _print_beside(label: Text, text: str) -> None:
    if console.out.width - len(label) < _NARROWEST_TEXT:
        console.out.print(label, Padding(Text(text), (0, 0, 0, 4), expand=False))
        return
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    table.add_row(label, Text(text))
    console.out.print(table)
