"""`ldpckit decode`."""

from dataclasses import replace
from typing import Annotated, Any

import typer

from ldpckit.cli.flags.decode_checks import check_streams, refuse, soft_output_for
from ldpckit.cli.flags.frames import InputFlags, OutputFormatOption, OutputOption, frames_option
from ldpckit.cli.flags.matrix_file import MatrixFlags
from ldpckit.cli.flags.options import (
    DEFAULT_CODE,
    CodeOption,
    JsonOption,
    SeedOption,
    with_decoder_flags,
)
from ldpckit.cli.flags.values import ValueFlags
from ldpckit.cli.flags.weights import WeightsOption, weights_option
from ldpckit.cli.output.console import progress_bars
from ldpckit.cli.output.demonstration import show_demonstration
from ldpckit.cli.output.diagnosis import Diagnosis
from ldpckit.code.code import Code
from ldpckit.cycles.counting import count_cycles
from ldpckit.decoding.decoder import DEFAULT_ALGORITHM, Decoder
from ldpckit.errors import LdpcError
from ldpckit.formats.frames.reading import holds_integer_iq
from ldpckit.formats.frames.source import STANDARD_STREAM, FrameFile
from ldpckit.link.modulation import Modulation, implied_modulation, warn_if_mismatched
from ldpckit.recordings.decoding import Emit, Outputs, decode_files
from ldpckit.recordings.sources import Inputs
from ldpckit.simulation.demonstration import DEFAULT_FRAMES, demonstrate, demonstration_channel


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
    *,
    values: ValueFlags,
    stored: InputFlags,
    syndrome_variable: Annotated[
        str | None, frames_option(help="Which array of a .mat or .npz holds the syndromes.")
    ] = None,
    output_format: OutputFormatOption = None,
    matrix: MatrixFlags,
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
    decoder_options: dict[str, Any],
) -> None:
    """Decode the frames of FILE. With no FILE, decode random noisy frames and show the outcome."""
    files = file or []
    demonstration = not files and syndrome is None
    chosen = None if values.modulation is None else Modulation(values.modulation)
    values.check()
    if not files:
        refuse(
            "needs a FILE of frames (- is standard input)",
            **values.given("sigma", "estimate", "flip_sign", "unsigned", "input_scale"),
            input_format=stored.input_format,
            input_variable=stored.input_variable,
        )
    if demonstration:
        refuse(
            "needs a FILE of frames (- is standard input)",
            output=output,
            report=report,
            emit=None if emit is Emit.codeword else emit,
            frames_in=stored.frames_in,
            output_format=output_format,
        )
    else:
        refuse("is for the demonstration, which reads no file", frames=frames, seed=seed or None)
        check_streams(files, syndrome, output or STANDARD_STREAM, report, json)
        if not files and values.crossover is None:
            raise LdpcError("--syndrome needs LLRs: give a FILE of them, or --crossover.")
    if report is None:
        refuse("needs --report FILE", full_report=full_report or None)
    if syndrome is None:
        refuse("needs --syndrome", syndrome_variable=syndrome_variable)

    soft = soft_output_for(soft_output, emit is Emit.llr)
    with progress_bars():
        loaded = matrix.load(code)
        if isinstance(loaded, Code):
            refuse(
                "is for nr-tb: and dvbs2-bb:, with an outer code", full_report=full_report or None
            )
        sources = [stored.file(path) for path in files]
        if chosen is None and values.crossover is None:
            if any(map(holds_integer_iq, sources)):  # as `encode` writes it
                chosen = loaded.modulation or Modulation("bpsk")
                if not values.has_level and values.input_scale is None:
                    values = replace(values, estimate=True)
            elif values.has_level or demonstration:
                chosen = loaded.modulation if values.estimate else implied_modulation(loaded)
        if chosen and not values.has_level and (files or chosen.bits_per_symbol > 2):
            raise LdpcError(
                f"{chosen.name} needs the noise level: give --esn0, or --ebn0, in dB"
                + (", or --estimate." if files else ".")
            )
        warn_if_mismatched(loaded, chosen)
        decoder_options |= weights_option(weights, loaded)
        decoder = Decoder(loaded, algo, soft_output=soft, **decoder_options)
        if demonstration:
            channel = demonstration_channel(values.ebn0, values.esn0, values.crossover, chosen)
            outcome = demonstrate(
                decoder, channel, DEFAULT_FRAMES if frames is None else frames, seed
            )
            cycles = count_cycles(loaded, lengths=1) if isinstance(loaded, Code) else None
        else:
            inputs = Inputs(
                sources,
                None
                if syndrome is None
                else FrameFile(
                    syndrome, None, syndrome_variable, stored.frames_in, "--syndrome-variable"
                ),
                values.reception(loaded, chosen),
            )
            outputs = Outputs(emit, output or STANDARD_STREAM, output_format, report, full_report)
            diagnosis = Diagnosis(decoder, inputs)
            decode_files(decoder, inputs, outputs, diagnosis)
    if demonstration:
        show_demonstration(code, algo, decoder, cycles, channel, outcome, json)
    else:
        diagnosis.sum_up(outputs, json)
