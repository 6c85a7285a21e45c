"""What `ldpckit decode` makes of a recording: its totals, and the flags that it may lack."""

import math
import warnings
from typing import Any

import numpy as np

from ldpckit.cli.output.console import note, print_json
from ldpckit.code.code import Code
from ldpckit.decoding.decoder import Decoder, has_osd, own_type
from ldpckit.decoding.inputs import holds_only_bits
from ldpckit.decoding.result import DecodeResult
from ldpckit.errors import LdpcError
from ldpckit.formats.frames.batches import FrameArray
from ldpckit.formats.frames.reading import BITS_NOT_LLRS, Frames
from ldpckit.formats.frames.writing import named_format
from ldpckit.recordings.decoding import Emit, Outputs
from ldpckit.recordings.reception import Reception, negated
from ldpckit.recordings.sources import Inputs

_FRAMES_TO_TEST_THE_SIGN = 16
_CLEAR_GAIN = 0.25


class Diagnosis:
    """Observes the pipeline, and then sums up."""

    def __init__(self, decoder: Decoder, inputs: Inputs) -> None:
        self._decoder, self._inputs = decoder, inputs
        self._sign = SignCheck(decoder, inputs.reception.flip_sign)
        self._format: str | None = None
        self._frames = self._converged = self._iterations = 0
        self._found: dict[str, Any] = {}  # what only some runs have to report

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
        # The LLRs of a syndrome's errors are positive with good reason.
        elif frames.count == len(values) and not self._inputs.syndromes:
            _warn_if_unsigned(values, frames.name)
        if modulation and values.dtype.kind != "c" and modulation.points.imag.any():
            raise LdpcError(
                f"{modulation.name} has complex symbols, but these values are real. Save I + 1j * "
                "Q. If they are LLRs already, leave out --modulation and the noise level."
            )

    def estimated(self, frames: Frames, reception: Reception) -> None:
        assert reception.sigma
        assert reception.scale
        gain, noise = 1 / reception.scale, 2 * reception.sigma**2
        esn0_db = -10 * math.log10(noise)
        self._found.setdefault("estimates", []).append(
            {
                "file": frames.name,
                "esn0_db": esn0_db,
                "gain": gain,
                "noise_variance": noise * gain**2,
            }
        )
        note(
            f"{frames.name}: estimated Es/N0 = {esn0_db:.2f} dB and a gain of {gain:.4g}, as "
            f"--esn0 {esn0_db:.2f} --input-scale {reception.scale:.4g} would say."
        )

    def compared(self, right: int) -> None:
        self._found["equal_to_sent"] = self._found.get("equal_to_sent", 0) + right

    def decoded(self, llr: FrameArray, syndrome: FrameArray | None, result: DecodeResult) -> None:
        self._frames += len(result.converged)
        self._converged += int(np.sum(result.converged))
        self._iterations += int(np.sum(result.iterations))
        if has_osd(self._decoder) and isinstance(code := self._decoder.code, Code):
            found = _count_solutions(code, result, syndrome)
            self._found["osd_codewords"] = self._found.get("osd_codewords", 0) + found
        if self._inputs.frames:
            self._sign.watch(llr, syndrome, result)

    def sum_up(self, outputs: Outputs, json: bool) -> None:
        self._sign.judge()
        frames, converged = self._frames, self._converged
        mean = self._iterations / max(frames, 1)
        if json:
            print_json(
                {"frames": frames, "converged": converged, "mean_iterations": mean, **self._found}
            )
        note(
            f"Decoded {frames:,} frame{'' if frames == 1 else 's'}: {converged:,} converged, "
            f"{frames - converged:,} did not; {mean:.1f} iterations on average.",
            style="yellow" if converged < frames else None,
        )
        right = self._found.get("equal_to_sent")
        if by_osd := self._found.get("osd_codewords"):
            what = "a solution" if self._inputs.syndromes else "a codeword"
            doubt = ", which need not be the right one" if right is None else ""
            note(f"OSD found {what} for {by_osd:,} of those that did not{doubt}.")
        if right is not None:
            note(f"{right:,} of {frames:,} are right, by the file's `sent`.")
        is_floats = outputs.format is None and named_format(outputs.path, None) == "raw"
        if is_floats and outputs.emit is not Emit.llr and not outputs.path.lower().endswith(".f32"):
            note(f"{outputs.path} has four bytes a bit. For eight bits a byte, name it .packed.")
        if frames and not (converged or right):
            causes = _likely_causes(self._inputs.reception, self._format)
            note("\n  - ".join(["Likely causes:", *causes]))


def _count_solutions(code: Code, result: DecodeResult, syndrome: FrameArray | None) -> int:
    """The frames that didn't converge, and yet meet every check."""
    failed = ~result.converged
    bits, target = result.bits[failed], 0 if syndrome is None else syndrome[failed]
    words = np.zeros((len(bits), code.H.shape[1]), np.uint8)
    words[:, code.sent] = bits
    if len(np.union1d(code.sent, code.shortened)) == words.shape[1]:
        return int((code.syndrome(words) == target).all(axis=1).sum())
    if syndrome is not None:  # A result lacks the punctured bits.
        return 0
    return int((code.encode(result.message[failed]) == bits).all(axis=1).sum())


def _are_unsigned(values: FrameArray) -> bool:
    if values.dtype.kind == "c":
        return _are_unsigned(values.real) and _are_unsigned(values.imag)
    with np.errstate(invalid="ignore"):
        return values.dtype in (np.uint8, np.uint16) or np.array_equal(
            values.astype(np.uint8), values
        )


def _warn_if_unsigned(batch: FrameArray, name: str) -> None:
    """Warn of values that count from 0: as they stand they converge at once, to all zeros."""
    real = batch.real
    if batch.dtype.kind != "u" and not (real.min() < 128 < real.max() and _are_unsigned(batch)):
        return
    if batch.dtype.kind == "c":
        warnings.warn(
            f"{name}: I and Q are whole numbers from 0 to 255, so all symbols lie in one quadrant. "
            "If 127.5 stands for 0, as from an RTL-SDR, add --unsigned.",
            stacklevel=2,
        )
    else:
        warnings.warn(
            f"{name}: no value is negative, so as LLRs they all mean 0. For soft bits with 128 as "
            "erased, add --unsigned, and --flip-sign too if 255 means 1.",
            stacklevel=2,
        )


def _likely_causes(reception: Reception, format: str | None) -> list[str]:
    """What to look at when no frame converges, the most particular first."""
    causes = []
    if reception.modulation is not None:
        causes.append(
            f"The symbols aren't {reception.modulation.name}, or their bits are labelled, "
            "interleaved or scrambled in another way."
        )
        if not reception.estimate:
            causes.append(
                "The symbols aren't equalised to unit mean energy. --input-scale sets their size, "
                "and --estimate finds it."
            )
    elif reception.crossover is None:
        if format == "raw":
            causes.append(
                "The file holds complex64 symbols, and each was read as two values. Add "
                "--modulation and --esn0."
            )
        if format == "int8":
            causes.append("The bytes count from 0 to 255. Use --input-format uint8 --unsigned.")
        if reception.sigma is None and not reception.estimate:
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
