"""`Decoder`: one interface to every rule and every plugin's decoder."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpckit import old_pickles
from ldpckit.code.code import Code
from ldpckit.code.concatenated import AnyCode, ConcatenatedCode, needs_one_matrix
from ldpckit.decoding.codewords import CodewordDecoder
from ldpckit.decoding.concatenated import PayloadDecoder, resolve_blocks
from ldpckit.decoding.config import DecoderConfig, resolve
from ldpckit.decoding.result import DecodeResult
from ldpckit.decoding.reweighting import Reweighting

DEFAULT_ALGORITHM = "bp"


class Decoder:
    """Decodes frames of whatever `load_code` gives. Several threads may call one decoder.

    `algo` is a name from `ldpckit decoders`, or `name:key=value,key=value`. Options after the
    colon win over keywords. A reweighting rule takes its own options and these:

    max_iter=60
        At least one iteration runs; 0 gives the channel's own decision.
    early_stop=True
        Stop a frame after the first iteration at which it has converged.
    schedule="flooding"
        Or "layered", which needs about half the iterations, or "block-layered", its fast kin for
        codes whose checks overlap within a block row, such as DVB-S2.
    check_rule="sum-product"
        Or "min-sum", with magnitude max(`scale` * min - `offset`, 0). These default to 1 and 0.
    precision="float32"
        Or the faster "int16" or "int8". Input of that very type is taken as quantised already.
    step=1/64 for int16, 1/4 for int8
        The LLR that one integer unit stands for.
    weights=None
        A weight for each check, or a `Reweighting`, in place of the rule's.
    damping=None
        The share of its old value that each message keeps, from 0 to 1, in place of the rule's.
    osd=None
        The order, 0 to 3, of ordered-statistics decoding for the frames that fail.
    soft_output=True
        False leaves `.llr` out, and saves the time to write it. With "summed" it is the sum of the
        beliefs over the iterations, which ranks the bits of a failing frame better.
    threads=None
        All cores, for batches that are big enough to gain.

    Time is proportional to the ones of H and the iterations. A frame's result is the same in
    any batch. Without circulants in H, batches of thousands of frames are the fastest.

    >>> hamming = Code([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    >>> result = Decoder(hamming).decode([-4.0, -0.5, -3.0, -5.0, 3.0, -4.0, 2.0])
    >>> result.message, bool(result.converged)
    (array([1, 0, 1, 1], dtype=uint8), True)
    """

    def __init__(self, code: AnyCode, algo: str = DEFAULT_ALGORITHM, **options: Any) -> None:
        self._build(code, config_for(code, algo, options))

    def __getstate__(self) -> tuple[AnyCode, dict[str, Any]]:
        return self._code, self._config.as_data()

    def __setstate__(self, state: tuple[AnyCode, dict[str, Any]]) -> None:
        self._build(state[0], DecoderConfig.from_data(state[1]))

    def _build(self, code: AnyCode, config: DecoderConfig) -> None:
        self._code, self._config = code, config
        inner = (
            CodewordDecoder(code, config)
            if isinstance(code, Code)
            else PayloadDecoder(code, config)
        )
        self._decode, self._dtype = inner.decode, inner.dtype

    @property
    def code(self) -> Code | Any:
        """The code or transport block that it decodes."""
        return self._code

    @property
    def weights(self) -> NDArray[np.float64] | None:
        """Each check's weight in the first iteration, or None if it isn't a reweighting rule.

        A transport block has those of each distinct code block, end to end.
        """
        return None if self._config.weights is None else self._config.weights.copy()

    @property
    def reweighting(self) -> Reweighting | None:
        """The tables in use, or None if it isn't a reweighting rule."""
        if self._config.weights is None:
            return None
        first, *others = self._config.tables
        if not isinstance(self._code, Code) and any(other != first for other in others):
            raise needs_one_matrix(self._code, "a Reweighting that differs between blocks")
        return first

    def decode(
        self, llr: ArrayLike, *, syndrome: ArrayLike | None = None, weights: ArrayLike | None = None
    ) -> DecodeResult:
        """Decode the frames on the last axis of `llr`.

        A positive LLR means 0, an LLR of 0 an erased bit, and ±inf a known bit. With `syndrome` it
        solves Hx = s in place of Hx = 0, and one row of LLRs may serve a batch of syndromes.
        `weights`, (checks,) or (..., checks), replace the rule's for this call or for each frame.
        The leading axes of the three broadcast, as in NumPy.
        """
        return self._decode(llr, syndrome, weights)

    def __repr__(self) -> str:
        return f"<Decoder: {self._config} for {self._code!r}>"


def own_type(decoder: Decoder) -> np.dtype[Any]:
    """The type of the LLRs that a decoder takes as they are."""
    return decoder._dtype


def has_osd(decoder: Decoder) -> bool:
    """Whether ordered statistics seeks a codeword for the frames that don't converge."""
    return decoder._config.options.get("osd") is not None


def config_for(code: AnyCode, algo: str, options: Mapping[str, Any]) -> DecoderConfig:
    """Check a decoder's name and options, and run its rule on each distinct H."""
    if isinstance(code, ConcatenatedCode):
        return resolve_blocks(code, algo, options)
    return resolve(code, algo, options)


def decoder_from(code: AnyCode, config: DecoderConfig) -> Decoder:
    """The decoder of a config that was resolved for this code, here or in another process."""
    decoder = Decoder.__new__(Decoder)
    decoder._build(code, config)
    return decoder


old_pickles.add_moved_names(globals())
