"""What `ldpckit decode` makes of a recording: its totals, and the flags that it may lack."""

import warnings

import numpy as np

from ldpckit.cli.output.console import note, print_json
from ldpckit.decoding.decoder import Decoder, own_type
from ldpckit.decoding.inputs import holds_only_bits
from ldpckit.decoding.result import DecodeResult
from ldpckit.errors import LdpcError
from ldpckit.formats.frames.batches import FrameArray
from ldpckit.formats.frames.reading import BITS_NOT_LLRS, Frames
from ldpckit.recordings.decoding import Inputs
from ldpckit.recordings.reception import Reception, negated

_FRAMES_TO_TEST_THE_SIGN = 16
_CLEAR_GAIN = 0.25


class Diagnosis:
    """Observes the pipeline, and then sums up."""

    def __init__(self, decoder: Decoder, inputs: Inputs) -> None:
        self._decoder, self._inputs = decoder, inputs
        self._sign = SignCheck(decoder, inputs.reception.flip_sign)
        self._format: str | None = None
        self._frames = self._converged = self._iterations = 0

    def received(self, frames: Frames, values: FrameArray, reception: Reception) -> None:
        self._format, modulation = frames.format, reception.modulation
        if reception.crossover is not None:
            return
        is_quantised = values.dtype.kind == "i" and values.dtype == own_type(self._decoder)
        if not (is_quantised and reception == Reception()) and holds_only_bits(values):
            raise LdpcError(BITS_NOT_LLRS)
        if reception.unsigned:
            if not _are_unsigned(values):
                raise LdpcError(
                    "--unsigned takes whole numbers from 0 to 255, or uint16, and these aren't. "
                    "For a raw file, add --input-format uint8."
                )
        # The priors of a syndrome's errors are positive with good reason.
        elif frames.count == len(values) and not self._inputs.syndromes:
            _warn_if_unsigned(values, frames.name)
        if modulation and values.dtype.kind != "c" and modulation.points.imag.any():
            raise LdpcError(
                f"{modulation.name} has complex symbols, but these values are real. Save I + 1j * "
                "Q. If they are LLRs already, leave out --modulation and the noise level."
            )

    def decoded(self, llr: FrameArray, syndrome: FrameArray | None, result: DecodeResult) -> None:
        self._frames += len(result.converged)
        self._converged += int(np.sum(result.converged))
        self._iterations += int(np.sum(result.iterations))
        if self._inputs.frames:
            self._sign.watch(llr, syndrome, result)

    def sum_up(self, json: bool) -> None:
        self._sign.judge()
        frames, converged = self._frames, self._converged
        mean = self._iterations / max(frames, 1)
        if json:
            print_json({"frames": frames, "converged": converged, "mean_iterations": mean})
        note(
            f"Decoded {frames:,} frame{'' if frames == 1 else 's'}: {converged:,} converged, "
            f"{frames - converged:,} did not; {mean:.1f} iterations on average.",
            style="yellow" if converged < frames else None,
        )
        if frames and not converged:
            causes = _likely_causes(self._inputs.reception, self._format)
            note("\n  - ".join(["Likely causes:", *causes]))


def _are_unsigned(values: FrameArray) -> bool:
    with np.errstate(invalid="ignore"):
        return values.dtype in (np.uint8, np.uint16) or np.array_equal(
            values.astype(np.uint8), values
        )


def _warn_if_unsigned(batch: FrameArray, name: str) -> None:
    """Warn of soft bits that count from 0: as LLRs they converge at once, to all zeros."""
    if batch.dtype.kind == "u" or (
        batch.dtype.kind != "c" and batch.min() < 128 < batch.max() and _are_unsigned(batch)
    ):
        warnings.warn(
            f"{name}: no value is negative, so as LLRs they all mean 0. For soft bits with 128 as "
            "erased, add --unsigned, and --flip-sign too if 255 means 1.",
            stacklevel=2,
        )


def _likely_causes(reception: Reception, format: str | None) -> list[str]:
    """What to look at when no frame converges, the most particular first."""
    causes = []
    if reception.modulation is not None:
        causes += [
            f"The symbols aren't {reception.modulation.name}, or their bits are labelled, "
            "interleaved or scrambled in another way.",
            "The symbols aren't equalised to unit mean energy. --input-scale sets their size.",
        ]
    elif reception.crossover is None:
        if format == "raw":
            causes.append(
                "The file holds complex64 symbols, and each was read as two values. Add "
                "--modulation and --esn0."
            )
        if format == "int8":
            causes.append("The bytes count from 0 to 255. Use --input-format uint8 --unsigned.")
        if reception.sigma is None:
            causes.append(
                "The values aren't at the scale of LLRs. For BPSK symbols add --sigma or --ebn0, "
                "and for other units --input-scale."
            )
    return [
        *causes,
        "The frames are for another --code, have their bits in another order, or start elsewhere.",
        "The noise is more than this code corrects or than was stated, or --max-iter is too low.",
    ]


class SignCheck:
    """Warns once if many more of the first frames would converge with the opposite sign.

    Where few checks have odd degree, a codeword lies near the complement of the one sent, and a
    good share of frames converge to it. So the test can't wait for all frames to fail.
    """

    def __init__(self, decoder: Decoder, flipped: bool) -> None:
        self._decoder = decoder
        self._advice = (
            "Leave out --flip-sign." if flipped else "Add --flip-sign if positive means 1."
        )
        self._samples: list[tuple[FrameArray, FrameArray | None]] = []
        self._converged: list[bool] = []

    def watch(self, llr: FrameArray, syndrome: FrameArray | None, result: DecodeResult) -> None:
        if wanted := _FRAMES_TO_TEST_THE_SIGN - len(self._converged):
            self._samples.append((llr[:wanted], None if syndrome is None else syndrome[:wanted]))
            self._converged += result.converged[:wanted].tolist()
            if len(llr) >= wanted:
                self.judge()

    def judge(self) -> None:
        samples, self._samples = self._samples, []
        frames, converged = len(self._converged), sum(self._converged)
        needed = max(frames // 2 + 1, converged + _CLEAR_GAIN * frames)
        if not samples or needed > frames:
            return
        opposite = 0
        for llr, syndrome in samples:
            if not holds_only_bits(flipped := negated(llr)):
                opposite += int(self._decoder.decode(flipped, syndrome=syndrome).converged.sum())
        if opposite >= needed:
            warnings.warn(
                f"{converged} of the first {frames} frames converged, but {opposite} "
                f"do with the opposite sign. {self._advice}",
                stacklevel=2,
            )
