"""`ldpckit tune`."""

import math
import os
import shlex
import subprocess
from pathlib import Path
from typing import Annotated, Any

import typer

from ldpckit.cli.flags import options
from ldpckit.cli.flags.matrix_file import MatrixFlags
from ldpckit.cli.output import console
from ldpckit.cli.output.columns import in_blocks
from ldpckit.cli.output.summary import LabelledRows, print_rows, weight_rows
from ldpckit.code.concatenated import require_code
from ldpckit.decoding.decoder import Decoder
from ldpckit.decoding.plugins import spec
from ldpckit.decoding.reweighting import Reweighting, is_one_row_of_weights
from ldpckit.decoding.stored import write_weights
from ldpckit.errors import LdpcError
from ldpckit.formats.atomic import check_writable
from ldpckit.link.channel_names import channel_name, channel_sweep
from ldpckit.tuning import fitting
from ldpckit.tuning.gains import Comparison, comparisons


@options.with_decoder_flags()
def tune(
    code: options.CodeOption = options.DEFAULT_CODE,
    channel: options.ChannelOption = "awgn",
    ebn0: Annotated[
        float | None, typer.Option(help="Eb/N0 in dB, for awgn and rayleigh.", show_default="2.5")
    ] = None,
    esn0: Annotated[float | None, typer.Option(help="Es/N0 in dB, in place of --ebn0.")] = None,
    modulation: Annotated[
        str | None, typer.Option(help="For awgn and rayleigh, such as 16qam.", show_default="bpsk")
    ] = None,
    p: Annotated[
        float | None, typer.Option("--p", help="The probability of a flip (bsc) or erasure (bec).")
    ] = None,
    objective: Annotated[
        str, typer.Option(help="ber for the fewest wrong code bits, or fer for wrong frames.")
    ] = "ber",
    by_iteration: Annotated[
        bool, typer.Option("--by-iteration", help="Fit weights and a damping for each iteration.")
    ] = False,
    against: Annotated[
        list[str] | None,
        typer.Option(help="A decoder to compare with; repeat it.", show_default="bp and vfap"),
    ] = None,
    output: Annotated[Path, typer.Option(help="The weights file to write.")] = Path("weights.json"),
    seed: options.SeedOption = 0,
    json: options.JsonOption = False,
    *,
    matrix: MatrixFlags,
    decoder_options: dict[str, Any],
) -> None:
    """Fit the checks' weights to a code, a channel and an iteration budget, and save them."""
    if ebn0 is None and esn0 is None and p is None:
        if channel.lower() in ("bsc", "bec"):
            raise LdpcError(f"--channel {channel} needs --p, such as --p 0.05.")
        if modulation is not None:
            raise LdpcError("--modulation needs the noise level: give --esn0, or --ebn0, in dB.")
        ebn0 = 2.5
    (link,) = channel_sweep(
        channel, ebn0=_listed(ebn0), esn0=_listed(esn0), p=_listed(p), modulation=modulation
    )
    check_writable(output)
    with console.progress_bars():
        loaded = matrix.load(code)
        require_code(loaded, "tune")
        settings: dict[str, Any] = decoder_options | {"soft_output": False}
        others = {algo: Decoder(loaded, algo, **settings) for algo in against or ["bp", "vfap"]}
        weights = fitting.tune(
            loaded,
            link,
            objective=objective,
            seed=seed,
            by_iteration=by_iteration,
            **decoder_options,
        )
        fitted_to = {
            "code": options.code_name(code),
            "channel": channel_name(link),
            "objective": objective,
            "seed": seed,
            "options": decoder_options,
        }
        write_weights(output, weights, loaded, fitted_to=fitted_to)
        decoders = {"tuned": Decoder(loaded, weights=weights, **settings), **others}
        table = comparisons(decoders, link, objective, seed)

    if isinstance(weights, Reweighting):
        found, shown = {"weights": weights.weights, "damping": weights.damping}, _rows(weights)
    else:
        found, shown = {"weights": weights}, weight_rows(weights)
    if json:
        rows = [row._asdict() | {"ratio": row.ratio._asdict()} for row in table]
        console.print_json({"file": str(output), **fitted_to, **found, "decoders": rows})
    else:
        frames = f"{table[0].frames:,} fresh ones on {fitted_to['channel']}"
        print_rows(console.out, [*shown, ("Frames", frames)])
        for lines in in_blocks(_cells(table, objective), console.out):
            console.out.print("", *lines, sep="\n", soft_wrap=True)
    if not isinstance(weights, Reweighting) or is_one_row_of_weights(weights):
        if (found["weights"] == 1).all():
            console.note("Nothing beat BP beyond sampling error, so the weights are BP's.")
        elif by_iteration:
            console.note("No tables beat fixed weights beyond sampling error, so these are fixed.")
    console.note(f"Saved. Use it with the same decoder options, as --algo {_algo_for(output)}")


def _algo_for(file: Path) -> str:
    """The decoder of this weights file, as it has to be typed in a shell."""
    algo = f"tuned:file={spec.written(str(file))}"
    return subprocess.list2cmdline([algo]) if os.name == "nt" else shlex.quote(algo)


def _rows(tables: Reweighting) -> LabelledRows:
    if is_one_row_of_weights(tables):
        return weight_rows(tables.weights[0])
    rows = []
    for number, (weights, damping) in enumerate(zip(tables.weights, tables.damping, strict=True)):
        ends = " to ".join(dict.fromkeys(f"{end:.2f}" for end in (weights.min(), weights.max())))
        rows.append((f"Iteration {number + 1}", f"damping {damping:.2f}, weights {ends}"))
    return rows


def _listed(level: float | None) -> list[str]:
    return [] if level is None else [repr(level)]


def _cells(rows: list[Comparison], objective: str) -> list[list[str]]:
    cells = [["Decoder", "Wrong frames", "FER", "BER", f"Tuned {objective.upper()} ÷ this (95%)"]]
    for row in rows:
        ratio = "{:.3g} ({:.3g} to {:.3g})".format(*row.ratio)
        if math.isnan(row.ratio.high):
            ratio = "too few errors"
        rates = (f"{row.frame_errors:,}", f"{row.fer:.2e}", f"{row.ber:.2e}")
        cells.append([console.plain(row.algo), *rates, "" if row is rows[0] else ratio])
    return cells
