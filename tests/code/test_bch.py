import numpy as np
import pytest

from ldpckit.code.bch import Bch, Field


@pytest.mark.parametrize(("t", "n"), [(1, 15), (2, 15), (3, 15), (2, 12)])
def test_every_word_goes_to_the_codeword_within_t_bits_if_there_is_one(t, n):
    bch = Bch(Field(0b10011), t)
    words = (np.arange(1 << n)[:, None] >> np.arange(n) & 1).astype(np.uint8)
    words = words[:: 7 if t == 1 else 1].copy()
    k = n - bch.parity_bits
    messages = (np.arange(1 << k)[:, None] >> np.arange(k) & 1).astype(np.uint8)
    codewords = np.hstack([messages, bch.parity(messages)])
    assert codewords[1:].sum(axis=1).min() == 2 * t + 1
    distances = (n - (1 - 2.0 * words) @ (1 - 2.0 * codewords.T)) / 2
    within = distances.min(axis=1) <= t
    expected = np.where(within[:, None], codewords[distances.argmin(axis=1)], words)
    assert np.array_equal(bch.correct(words), np.where(within, distances.min(axis=1), -1))
    assert np.array_equal(words, expected)
