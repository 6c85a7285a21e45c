"""What `ldpckit decode` shows when it has no file."""

from dataclasses import asdict

from ldpckit.cli.output.console import note, out, print_json
from ldpckit.cli.output.summary import code_facts, code_rows, cycle_rows, print_rows, weight_rows
from ldpckit.cycles.counting import CycleCounts
from ldpckit.decoding.decoder import Decoder
from ldpckit.link.channels import AWGN, BSC
from ldpckit.simulation.demonstration import Demonstration, ErrorCounts


def show_demonstration(
    code: str,
    algo: str,
    decoder: Decoder,
    cycles: CycleCounts | None,
    channel: AWGN | BSC,
    outcome: Demonstration,
    json: bool,
) -> None:
    """Print the code, its cycles, the weights, and the errors before and after decoding."""
    if json:
        print_json(
            {
                "code": code,
                **code_facts(decoder.code),
                **({} if cycles is None else {"girth": cycles.girth, "cycles": dict(cycles.total)}),
                "algo": algo,
                "weights": decoder.weights,
                "channel": repr(channel),
                **asdict(outcome),
            }
        )
        return
    if isinstance(channel, AWGN):
        ratio, level = (
            ("Eb/N0", channel.ebn0_db) if channel.esn0_db is None else ("Es/N0", channel.esn0_db)
        )
        noise = f"{channel.modulation.name.upper()} on AWGN at {ratio} = {level:g} dB"
    else:
        noise = f"binary symmetric, crossover {channel.p:g}"
    ending = f"{outcome.converged:,} of {outcome.frames:,} frames"
    print_rows(
        out,
        [
            ("Code", code),
            *code_rows(decoder.code),
            *([] if cycles is None else cycle_rows(cycles)),
            ("Decoder", algo),
            *weight_rows(decoder.weights),
            ("Channel", noise),
            ("Errors before", _describe(outcome.before, outcome)),
            ("Errors after", _describe(outcome.after, outcome)),
            ("Converged", f"{ending}, {outcome.mean_iterations:.1f} iterations on average"),
        ],
    )
    note("These frames were random. For your own, give a FILE, or - for standard input.", "dim")


def _describe(errors: ErrorCounts, outcome: Demonstration) -> str:
    return (
        f"{errors.bit_errors:,} of {outcome.bits:,} bits, "
        f"in {errors.frame_errors:,} of {outcome.frames:,} frames"
    )
