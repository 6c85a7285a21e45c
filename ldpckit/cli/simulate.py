"""`ldpckit simulate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ldpckit.cli.flags import options, work
from ldpckit.cli.flags.matrix_file import MatrixFlags
from ldpckit.cli.flags.weights import WeightsOption, weights_option
from ldpckit.cli.output import console
from ldpckit.cli.output.rates_table import failure_kinds, live_table, print_failures, print_rates
from ldpckit.decoding.decoder import DEFAULT_ALGORITHM
from ldpckit.decoding.plugins import registry, spec
from ldpckit.errors import LdpcError
from ldpckit.link.channel_names import channel_sweep
from ldpckit.link.constellations import PATTERNS
from ldpckit.link.modulation import implied_modulation
from ldpckit.simulation.results.csv_format import key_of, record_of
from ldpckit.simulation.results.point import bits_per_second
from ldpckit.simulation.simulate import Simulation
from ldpckit.simulation.workers.cluster import connected

_LEVELS = "a list such as {}, or start:stop:step."


@options.with_decoder_flags(omit=("threads",))
def simulate(
    code: options.CodeOption = options.DEFAULT_CODE,
    algo: work.AlgosOption = None,
    label: Annotated[
        list[str] | None,
        typer.Option(help="The name of a decoder's curve. Give one for each --algo, in order."),
    ] = None,
    channel: options.ChannelOption = "awgn",
    ebn0: Annotated[
        list[str] | None,
        work.levels_option(
            help=f"Eb/N0 in dB, for awgn and rayleigh: {_LEVELS.format('1,2,2.5')}",
            show_default="1:3:0.5",
        ),
    ] = None,
    esn0: work.Esn0LevelsOption = None,
    modulation: Annotated[
        str | None,
        typer.Option(
            help=f"For awgn and rayleigh: {', '.join(PATTERNS)}.",
            show_default="bpsk, or a DVB-S2 frame's own",
        ),
    ] = None,
    p: Annotated[
        list[str] | None,
        work.levels_option(
            "--p",
            help=f"The probability of a flip (bsc) or erasure (bec): {_LEVELS.format('0.02,0.05')}",
        ),
    ] = None,
    min_errors: Annotated[
        float, typer.Option(metavar="N", help="End a point once it has this many wrong frames.")
    ] = 100,
    max_frames: Annotated[
        float,
        typer.Option(metavar="N", help="End a point at this many frames.", show_default="1e7"),
    ] = 10**7,
    seed: options.SeedOption = 0,
    out: Annotated[
        Path | None,
        typer.Option(help="A results file (CSV) to write, or to continue."),
    ] = None,
    failures: Annotated[
        Path | None,
        typer.Option(help="An .npz for the first wrong frames of each point, which decode reads."),
    ] = None,
    workers: work.WorkersOption = None,
    scheduler: work.SchedulerOption = None,
    json: options.JsonOption = False,
    *,
    matrix: MatrixFlags,
    weights: WeightsOption = None,
    decoder_options: dict[str, Any],
) -> None:
    """Measure error rates, with every decoder on the same frames.

    With --out, a run that was stopped goes on where it was, and so does one with a higher goal.
    """
    with console.progress_bars():
        loaded = matrix.load(code)
        if modulation is None and not p and (implied := implied_modulation(loaded)):
            modulation = implied.name
        channels = channel_sweep(
            channel, ebn0=ebn0 or [], esn0=esn0 or [], p=p or [], modulation=modulation
        )
        simulation = Simulation(
            loaded,
            _named(algo or [DEFAULT_ALGORITHM], label),
            channels,
            decoder_options | weights_option(weights, loaded),
            min_errors=min_errors,
            max_frames=max_frames,
            seed=seed,
            code_name=options.code_name(code),
        )
    sent_as = f"{channels[0].modulation.name} " if modulation else ""
    console.note(
        f"{code}: n = {loaded.n}, k = {loaded.k}, {sent_as}on {type(channels[0]).__name__}"
    )
    try:
        with connected(scheduler) as client, live_table(simulation.share_done) as show:
            points = simulation.run(
                out=out, workers=workers, client=client, failures=failures, watch=show
            )
    except KeyboardInterrupt:
        print_rates(console.err, simulation.points(), simulation.share_done)
        console.note(
            "Stopped. Run the same command to go on." if out else "Stopped. --out would keep a run."
        )
        raise
    if json:
        kinds = {key_of(kept.point): failure_kinds(kept) for kept in simulation.failures}
        records = [
            record_of(point)
            | {"fer_interval": point.fer_interval, "bits_per_second": bits_per_second(point)}
            for point in points
        ]
        for record, point in zip(records, points, strict=True) if failures else ():
            record["failures"] = [
                {"wrong_bits": a, "unmet_checks": b, "frames": count}
                for (a, b), count in kinds.get(key_of(point), [])
            ]
        console.print_json(records)
    else:
        print_rates(console.out, points, simulation.share_done)
        print_failures(console.out, simulation.failures)


def _named(algos: list[str], labels: list[str] | None) -> list[str] | dict[str, str]:
    if not labels:
        return algos
    if not len(algos) == len(labels) == len({label.strip() for label in labels}):
        raise LdpcError(
            f"give each --algo a --label of its own, in the same order: there are {len(algos)} "
            f"decoders, and the labels are {labels}."
        )
    for algo in algos:
        registry.find(spec.parse(algo)[0])  # Or its label could be taken for the decoder.
    return dict(zip(labels, algos, strict=True))
