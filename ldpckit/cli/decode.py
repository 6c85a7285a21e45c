"""`ldpckit decode`."""

from typing import Annotated, Any

import typer

from ldpckit.catalogue.loading import load_code
from ldpckit.cli.flags.decode_checks import (
    check_streams,
    noise_deviation,
    refuse,
    soft_output_for,
    within,
)
from ldpckit.cli.flags.frames import (
    PANEL,
    FramesInOption,
    InputFormatOption,
    InputVariableOption,
    OutputFormatOption,
    OutputOption,
)
from ldpckit.cli.flags.options import (
    DEFAULT_CODE,
    CodeOption,
    FormatOption,
    JsonOption,
    LiftingOption,
    SeedOption,
    VariableOption,
    with_decoder_flags,
)
from ldpckit.cli.flags.weights import WeightsOption, weights_option
from ldpckit.cli.output.console import progress_bars
from ldpckit.cli.output.demonstration import show_demonstration
from ldpckit.cli.output.diagnosis import Diagnosis
from ldpckit.code.code import Code
from ldpckit.cycles.counting import count_cycles
from ldpckit.decoding.decoder import DEFAULT_ALGORITHM, Decoder
from ldpckit.errors import LdpcError
from ldpckit.formats.frames.source import STANDARD_STREAM, FrameFile
from ldpckit.link.constellations import PATTERNS
from ldpckit.link.modulation import Modulation, implied_modulation, warn_if_mismatched
from ldpckit.recordings.decoding import Emit, Outputs, decode_files
from ldpckit.recordings.reception import Reception
from ldpckit.recordings.sources import Inputs
from ldpckit.simulation.demonstration import (
    DEFAULT_EBN0_DB,
    DEFAULT_FRAMES,
    demonstrate,
    demonstration_channel,
)

_VALUES = "What FILE holds, if not LLRs that are positive for 0"


@with_decoder_flags()
def decode(
    file: Annotated[
        list[str] | None,
        typer.Argument(
            help="Frames of LLRs or symbols: .npy, .mat, SigMF, raw or text. - is standard input. "
            "Several files are the transmissions of a code with rv=0+2.",
            metavar="[FILE]...",
        ),
    ] = None,
    code: CodeOption = DEFAULT_CODE,
    algo: Annotated[
        str, typer.Option(help="A name from `ldpckit decoders`, or name:key=value,key=value.")
    ] = DEFAULT_ALGORITHM,
    emit: Annotated[Emit, typer.Option(help="What to write for each frame.")] = Emit.codeword,
    output: OutputOption = None,
    report: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="A CSV file for each frame's iterations and convergence."
        ),
    ] = None,
    full_report: Annotated[
        bool,
        typer.Option(
            "--full-report",
            help="Add to --report the failed code blocks, and the errors that BCH corrected.",
        ),
    ] = False,
    syndrome: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="Solve Hx = s for these syndromes. One frame of LLRs may serve all, "
            "or --crossover with no frames.",
        ),
    ] = None,
    json: JsonOption = False,
    frames: Annotated[
        int | None,
        typer.Option(
            help="With no FILE: how many frames to send.", show_default=str(DEFAULT_FRAMES)
        ),
    ] = None,
    seed: SeedOption = 0,
    flip_sign: Annotated[
        bool, typer.Option("--flip-sign", help="Positive means 1.", rich_help_panel=_VALUES)
    ] = False,
    unsigned: Annotated[
        bool,
        typer.Option(
            "--unsigned",
            help="Soft bits from 0 to 255, with 128 for erased and more for 0. If more means 1, "
            "add --flip-sign. With --modulation: I/Q with 127.5 for 0.",
            rich_help_panel=_VALUES,
        ),
    ] = False,
    input_scale: Annotated[
        float | None,
        typer.Option(
            help="Multiply the values by this first, as for integers recorded at full scale.",
            rich_help_panel=_VALUES,
        ),
    ] = None,
    modulation: Annotated[
        str | None,
        typer.Option(
            help=f"Complex symbols of unit mean energy: {', '.join(PATTERNS)}.",
            show_default="real BPSK, +1 for 0, or a DVB-S2 frame's own",
            rich_help_panel=_VALUES,
        ),
    ] = None,
    sigma: Annotated[
        float | None,
        typer.Option(
            help="Symbols, with noise of this standard deviation (on each of I and Q).",
            rich_help_panel=_VALUES,
        ),
    ] = None,
    ebn0: Annotated[
        float | None,
        typer.Option(
            help="Symbols, received at this Eb/N0 in dB. With no FILE: the noise to add "
            f"({DEFAULT_EBN0_DB:g} dB unless given).",
            rich_help_panel=_VALUES,
        ),
    ] = None,
    esn0: Annotated[
        float | None,
        typer.Option(help="As --ebn0, but Es/N0 in dB.", rich_help_panel=_VALUES),
    ] = None,
    estimate: Annotated[
        bool,
        typer.Option(
            "--estimate",
            help="Symbols, whose scale and noise are found from the first of them. A 5G code "
            "brings the modulation of its qm.",
            rich_help_panel=_VALUES,
        ),
    ] = False,
    crossover: Annotated[
        float | None,
        typer.Option(help="Hard bits, each wrong with this probability.", rich_help_panel=_VALUES),
    ] = None,
    input_format: InputFormatOption = None,
    input_variable: InputVariableOption = None,
    frames_in: FramesInOption = None,
    syndrome_variable: Annotated[
        str | None,
        typer.Option(
            help="Which array of a .mat or .npz holds the syndromes.", rich_help_panel=PANEL
        ),
    ] = None,
    output_format: OutputFormatOption = None,
    format: FormatOption = None,
    lifting: LiftingOption = None,
    variable: VariableOption = None,
    weights: WeightsOption = None,
    soft_output: Annotated[
        str | None,
        typer.Option(
            help="The beliefs that --emit llr writes: true for the last iteration's, or summed "
            "for their sum over the iterations. false leaves them out.",
            show_default="true for --emit llr",
            rich_help_panel="Decoder",
        ),
    ] = None,
    *,
    decoder_options: dict[str, Any],
) -> None:
    """Decode the frames of FILE. With no FILE, decode random noisy frames and show the outcome."""
    files = file or []
    demonstration = not files and syndrome is None
    chosen = None if modulation is None else Modulation(modulation)
    levels = [level for level in (sigma, ebn0, esn0, crossover) if level is not None]
    if len(levels) > 1:
        raise LdpcError("give only one of --sigma, --ebn0, --esn0 and --crossover.")
    if crossover is not None:
        refuse(
            "is for soft values, and --crossover for bits",
            modulation=modulation,
            unsigned=unsigned or None,
            input_scale=input_scale,
        )
    if estimate:
        refuse(
            "and --estimate don't go together: that finds the scale and the noise",
            sigma=sigma,
            ebn0=ebn0,
            esn0=esn0,
            crossover=crossover,
            input_scale=input_scale,
        )
    if not files:
        refuse(
            "needs a FILE of frames (- is standard input)",
            sigma=sigma,
            estimate=estimate or None,
            flip_sign=flip_sign or None,
            unsigned=unsigned or None,
            input_scale=input_scale,
            input_format=input_format,
            input_variable=input_variable,
        )
    if demonstration:
        refuse(
            "needs a FILE of frames (- is standard input)",
            output=output,
            report=report,
            emit=None if emit is Emit.codeword else emit,
            frames_in=frames_in,
            output_format=output_format,
        )
    else:
        refuse("is for the demonstration, which reads no file", frames=frames, seed=seed or None)
        check_streams(files, syndrome, output or STANDARD_STREAM, report, json)
        if not files and crossover is None:
            raise LdpcError("--syndrome needs LLRs: give a FILE of them, or --crossover.")
    if report is None:
        refuse("needs --report FILE", full_report=full_report or None)
    if syndrome is None:
        refuse("needs --syndrome", syndrome_variable=syndrome_variable)

    soft = soft_output_for(soft_output, emit is Emit.llr)
    with progress_bars():
        loaded = load_code(code, format=format, lifting=lifting, variable=variable)
        if isinstance(loaded, Code):
            refuse(
                "is for nr-tb: and dvbs2-bb:, with an outer code", full_report=full_report or None
            )
        if chosen is None and crossover is None and (levels or estimate or demonstration):
            chosen = loaded.modulation if estimate else implied_modulation(loaded)
        if chosen and not (levels or estimate) and (files or chosen.bits_per_symbol > 2):
            raise LdpcError(
                f"{chosen.name} needs the noise level: give --esn0, or --ebn0, in dB"
                + (", or --estimate." if files else ".")
            )
        warn_if_mismatched(loaded, chosen)
        decoder_options |= weights_option(weights, loaded)
        decoder = Decoder(loaded, algo, soft_output=soft, **decoder_options)
        if demonstration:
            channel = demonstration_channel(ebn0, esn0, crossover, chosen)
            outcome = demonstrate(
                decoder, channel, DEFAULT_FRAMES if frames is None else frames, seed
            )
            cycles = count_cycles(loaded, lengths=1) if isinstance(loaded, Code) else None
        else:
            inputs = Inputs(
                [FrameFile(path, input_format, input_variable, frames_in) for path in files],
                None
                if syndrome is None
                else FrameFile(syndrome, None, syndrome_variable, frames_in, "--syndrome-variable"),
                Reception(
                    sigma=noise_deviation(loaded, chosen, sigma, ebn0, esn0),
                    crossover=within("--crossover", crossover, 0, 0.5),
                    flip_sign=flip_sign,
                    modulation=chosen,
                    unsigned=unsigned,
                    scale=within("--input-scale", input_scale, 1e-30, 1e30),
                    estimate=estimate,
                ),
            )
            outputs = Outputs(emit, output or STANDARD_STREAM, output_format, report, full_report)
            diagnosis = Diagnosis(decoder, inputs)
            decode_files(decoder, inputs, outputs, diagnosis)
    if demonstration:
        show_demonstration(code, algo, decoder, cycles, channel, outcome, json)
    else:
        diagnosis.sum_up(outputs, json)
