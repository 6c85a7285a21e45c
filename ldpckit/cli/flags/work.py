"""The options of a long run, which `simulate`, `floor` and `reproduce` share."""

from functools import partial
from typing import Annotated

import typer

from ldpckit.decoding.decoder import DEFAULT_ALGORITHM

_PANEL = "Where it runs"
levels_option = partial(typer.Option, metavar="LEVELS")

AlgosOption = Annotated[
    list[str] | None,
    typer.Option(
        help="A decoder, such as vfap or urw:rho=0.9. Repeat it to compare several.",
        show_default=DEFAULT_ALGORITHM,
    ),
]
Esn0LevelsOption = Annotated[
    list[str] | None, levels_option(help="Es/N0 in dB, in place of --ebn0.")
]
WorkersOption = Annotated[
    int | None,
    typer.Option(help="Threads on this machine.", show_default="all cores", rich_help_panel=_PANEL),
]
SchedulerOption = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on the Dask cluster of this scheduler, such as tcp://HOST:8786.",
        rich_help_panel=_PANEL,
    ),
]
