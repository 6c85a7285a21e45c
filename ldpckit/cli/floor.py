"""`ldpckit floor`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ldpckit.cli.flags import options, work
from ldpckit.cli.flags.matrix_file import MatrixFlags
from ldpckit.cli.output import console
from ldpckit.cli.output.estimates_table import print_estimates
from ldpckit.decoding.decoder import DEFAULT_ALGORITHM
from ldpckit.floors.error_floor import FloorRun
from ldpckit.floors.file import record_of
from ldpckit.link.channel_names import channel_sweep
from ldpckit.simulation.workers.cluster import connected

_DEFAULT_LEVELS = "3:5:0.5"


@options.with_decoder_flags(omit=("threads",))
def floor(
    code: options.CodeOption = options.DEFAULT_CODE,
    algo: work.AlgosOption = None,
    channel: Annotated[str, typer.Option(help="awgn, with BPSK, or bsc.")] = "awgn",
    ebn0: Annotated[
        list[str] | None,
        work.levels_option(
            help="Eb/N0 in dB: a list such as 4,5,5.5, or start:stop:step.",
            show_default=_DEFAULT_LEVELS,
        ),
    ] = None,
    esn0: work.Esn0LevelsOption = None,
    p: Annotated[
        list[str] | None, work.levels_option("--p", help="For bsc, the probabilities of a flip.")
    ] = None,
    effort: Annotated[
        float, typer.Option(help="Scales the work. More of it narrows the intervals.")
    ] = 1,
    seed: options.SeedOption = 0,
    out: Annotated[
        Path | None,
        typer.Option(help="A file of estimates (JSON) to write or continue."),
    ] = None,
    workers: work.WorkersOption = None,
    scheduler: work.SchedulerOption = None,
    json: options.JsonOption = False,
    *,
    matrix: MatrixFlags,
    decoder_options: dict[str, Any],
) -> None:
    """Estimate frame error rates too low to count, and name the sets behind them.

    With --out, a run that was stopped goes on where it was, and so does one with a higher effort.
    With --json the report lists the columns of H of the costliest sets.
    """
    if not (ebn0 or esn0 or p) and channel.lower() == "awgn":
        ebn0 = [_DEFAULT_LEVELS]
    channels = channel_sweep(channel, ebn0=ebn0 or [], esn0=esn0 or [], p=p or [])
    with console.progress_bars():
        loaded = matrix.load(code)
        algos, name = algo or [DEFAULT_ALGORITHM], options.code_name(code)
        run = FloorRun(
            loaded, algos, channels, decoder_options, effort=effort, seed=seed, code_name=name
        )
    console.note(f"{code}: n = {loaded.n}, k = {loaded.k}, on {type(channels[0]).__name__}")
    try:
        with connected(scheduler) as client, console.progress_bars():
            estimates = run.run(out=out, workers=workers, client=client)
    except KeyboardInterrupt:
        print_estimates(console.err, run.estimates())
        console.note(
            "Stopped. Run the same command to go on." if out else "Stopped. --out would keep a run."
        )
        raise
    if json:
        console.print_json([record_of(it) for it in estimates])
    else:
        print_estimates(console.out, estimates)
