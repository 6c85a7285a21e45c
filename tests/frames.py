"""Noisy frames for tests and benchmarks."""

import numpy as np

import ldpckit


def noisy_frames(code, ebn0_db, count, seed=1):
    """Random codewords, and their LLRs after AWGN."""
    rng = np.random.default_rng(seed)
    sent = code.encode(rng.integers(0, 2, (count, code.k), np.uint8))
    return sent, ldpckit.AWGN(ebn0_db).transmit(sent, rate=code.rate, rng=rng)


def frame_errors(bits, sent):
    return int((bits != sent).any(axis=-1).sum())


def assert_same(result, expected, frames=...):
    """`result` is these frames of `expected`, bit for bit."""
    for field in ("bits", "iterations", "converged"):
        np.testing.assert_array_equal(getattr(result, field), getattr(expected, field)[frames])
    if expected.llr is not None:
        np.testing.assert_array_equal(result.llr, expected.llr[frames])
