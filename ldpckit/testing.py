"""For plugin authors: holds a decoder to the contract that every decoder keeps."""

from typing import Any

import numpy as np

from ldpckit.catalogue.loading import load_code
from ldpckit.code.code import Code
from ldpckit.decoding.decoder import Decoder
from ldpckit.decoding.plugins.adapter import SyndromeNotTaken
from ldpckit.decoding.result import DecodeResult
from ldpckit.link.channels import AWGN

__all__ = ["check_decoder"]

_FRAMES = 24


def check_decoder(name: str, *, code: Code | None = None, **options: Any) -> None:
    """Raise AssertionError, saying which promise is broken, unless the decoder keeps them all.

    `name` and `options` are as for `Decoder`. Without `code` it is tried on a few small ones, with
    odd and even checks, redundant rows and an empty row. The promises:

    - Frames without noise, and frames of known bits, come back unchanged and converged.
    - A frame that has converged meets every check, and an erased frame never converges.
    - A frame's result is the same in any batch, on every call, and from a new decoder.
    - Iterations aren't negative, beliefs aren't NaN, and known bits keep their value.
    - If it takes a syndrome, a frame that has converged meets that.

    It doesn't judge how well the decoder corrects errors: `simulate` does.

    >>> check_decoder("vfap:rho=0.9")
    """
    for sample in _sample_codes() if code is None else [code]:
        _ContractCheck(name, sample, options).run()


def _sample_codes() -> list[Code]:
    H = load_code("ccsds:128:1/2").H.toarray()
    redundant = Code(np.vstack([H, H[:2], np.zeros_like(H[:1])]))
    return [load_code("peg500-irregular"), redundant]


class _ContractCheck:
    def __init__(self, name: str, code: Code, options: dict[str, Any]) -> None:
        self.name, self.code, self.options = name, code, options
        self.decoder = Decoder(code, name, **options)
        self.rng = np.random.default_rng(0)
        self.messages = self.rng.integers(0, 2, (_FRAMES, code.k), np.uint8)
        self.sent = code.encode(self.messages)
        # From hopeless to easy, so that frames end in every way.
        self.llr = np.stack(
            [
                AWGN(ebn0_db).transmit(word, rate=code.rate, rng=self.rng)
                for ebn0_db, word in zip(np.linspace(-2, 9, _FRAMES), self.sent, strict=True)
            ]
        )

    def run(self) -> None:
        self.check_clean_frames()
        self.check_noisy_frames()
        self.check_batches()
        if np.array_equal(self.code.sent, np.arange(self.code.H.shape[1])):
            self.check_syndromes()

    def require(self, holds: Any, promise: str) -> None:
        if not np.all(holds):
            raise AssertionError(
                f"on {self.code!r}, {self.name} breaks the promise that {promise}."
            )

    def check_clean_frames(self) -> None:
        for size, kind in ((9.0, "without noise"), (np.inf, "of known bits")):
            result = self.decoder.decode(np.where(self.sent, -size, size))
            unchanged = f"a frame {kind} comes back unchanged (a positive LLR means 0)"
            self.require(result.bits == self.sent, unchanged)
            self.require(result.message == self.messages, unchanged)
            self.require(result.converged, f"a frame {kind} converges")
        erased = self.decoder.decode(np.zeros(self.code.n))
        self.require(
            not erased.converged, "a frame whose LLRs are all 0 must not be reported as converged"
        )

    def check_noisy_frames(self) -> None:
        known = self.rng.random(self.llr.shape) < 0.05
        result = self.decoder.decode(
            np.where(known, np.where(self.sent, -np.inf, np.inf), self.llr)
        )
        is_codeword = (self.code.encode(result.message) == result.bits).all(axis=1)
        self.require(is_codeword[result.converged], "a frame that converged meets every check")
        self.require(result.iterations >= 0, "iterations aren't negative")
        self.require(result.llr is None or ~np.isnan(result.llr), "no belief is NaN")
        self.require((result.bits == self.sent)[known], "a bit with an LLR of ±inf keeps its value")

    def check_batches(self) -> None:
        whole = self.decoder.decode(self.llr)
        again = Decoder(self.code, self.name, **self.options).decode(self.llr)
        self.require(_agrees(again, whole, slice(None)), "a new decoder gives the same results")
        for part in (slice(None, None, -1), slice(0, 1), slice(8, 9), slice(5, 12)):
            result = self.decoder.decode(self.llr[part])
            self.require(_agrees(result, whole, part), "a frame's result is the same in any batch")

    def check_syndromes(self) -> None:
        shift = self.rng.integers(0, 2, self.sent.shape, np.uint8)
        syndrome = self.code.syndrome(shift)
        try:
            result = self.decoder.decode(np.where(shift, -self.llr, self.llr), syndrome=syndrome)
        except SyndromeNotTaken:
            return
        meets = (self.code.syndrome(result.bits) == syndrome).all(axis=1)
        self.require(meets[result.converged], "a frame that converged meets its syndrome")
        clean = self.decoder.decode(np.where(shift, -9.0, 9.0), syndrome=syndrome)
        self.require(clean.bits == shift, "a frame that meets its syndrome comes back unchanged")


def _agrees(result: DecodeResult, whole: DecodeResult, part: slice) -> bool:
    fields = ("bits", "iterations", "converged")
    return all(np.array_equal(getattr(result, f), getattr(whole, f)[part]) for f in fields)
