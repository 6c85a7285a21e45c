"""Why recorded frames fail to decode."""

import warnings

from ldpckit.decoding.decoder import Decoder
from ldpckit.decoding.inputs import holds_only_bits
from ldpckit.decoding.result import DecodeResult
from ldpckit.formats.frames.batches import FrameArray
from ldpckit.formats.frames.reading import Frames
from ldpckit.recordings.reception import Reception, as_soft_bits, negated

_FRAMES_TO_TEST_THE_SIGN = 16
_CLEAR_GAIN = 0.25


def warn_if_unsigned(batch: FrameArray, name: str) -> None:
    """Warn of soft bits that count from 0: as LLRs they converge at once, to all zeros."""
    if batch.dtype.kind == "u" or (
        batch.dtype.kind != "c"
        and batch.min() < 128 < batch.max()
        and as_soft_bits(batch) is not None
    ):
        warnings.warn(
            f"{name}: no value is negative, so as LLRs they all mean 0. For soft bits with 128 as "
            "erased, add --unsigned, and --flip-sign too if 255 means 1.",
            stacklevel=2,
        )


def likely_causes(reception: Reception, frames: Frames | None) -> list[str]:
    """What to look at when no frame converges, the most particular first."""
    causes = []
    format = frames.format if frames else None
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
