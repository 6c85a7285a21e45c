import numpy as np
import pytest

from ldpckit import LdpcError, Modulation


def received(name, esn0_db, count=10_000, turn=0.0, seed=0):
    """The labels sent, and their symbols in noise."""
    rng, points = np.random.default_rng(seed), Modulation(name).points
    labels = rng.integers(0, len(points), count)
    noise = rng.normal(0, (2 * 10 ** (esn0_db / 10)) ** -0.5, (2, count))
    return labels, points[labels] * np.exp(1j * turn) + noise[0] + 1j * noise[1]


def information(modulation, labels, llr):
    """The bits a symbol that a decoder can get from LLRs which it takes at face value."""
    bits = labels[:, None] >> np.arange(modulation.bits_per_symbol)[::-1] & 1
    loss = np.logaddexp(0, (2.0 * bits.ravel() - 1) * llr).sum() / np.log(2) / len(labels)
    return modulation.bits_per_symbol - loss


@pytest.mark.parametrize(
    ("name", "esn0_db", "scale"),
    [
        ("bpsk", -3, 1),
        ("qpsk", -2, 1e-4),
        ("qpsk", -2, 1e4),
        ("dvbs2-8psk", 6, 30),
        ("16qam", 5, 0.01),
        ("32apsk:3/4", 13, 1e4),
        ("64qam", 12, 1e-4),
        ("256qam", 18, 1),
        ("256qam", 25, 1e4),
    ],
)
def test_the_estimate_costs_under_a_tenth_of_a_db(name, esn0_db, scale):
    modulation = Modulation(name)
    gain, variance = modulation.estimate(scale * received(name, esn0_db, seed=1)[1])
    labels, y = received(name, esn0_db, 50_000)
    estimated = modulation.demodulate(scale * y, variance, gain=gain)
    worse = received(name, esn0_db - 0.1, 50_000)[1]
    known = modulation.demodulate(worse, 10 ** (0.01 - esn0_db / 10))
    assert information(modulation, labels, estimated) > information(modulation, labels, known)


@pytest.mark.parametrize(("name", "esn0_db"), [("qpsk", -1), ("16apsk:2/3", 9), ("64qam", 22)])
def test_no_level_nearby_is_more_likely(name, esn0_db):
    y, points = 3 * received(name, esn0_db, 3000)[1], Modulation(name).points

    def likelihood(gain, variance):
        densities = np.exp(-(np.abs(y[:, None] - gain * points) ** 2) / variance) / variance
        return np.log(densities.mean(axis=1)).sum()

    gain, variance = Modulation(name).estimate(y)
    for a, b in [(1.002, 1), (0.998, 1), (1, 1.005), (1, 0.995), (1.005, 0.995), (0.995, 1.005)]:
        assert likelihood(a * gain, b * variance) < likelihood(gain, variance)


def test_real_bpsk_own_points_and_no_noise():
    gain, variance = Modulation("bpsk").estimate(5 * received("bpsk", 3)[1].real)
    assert (gain, variance) == pytest.approx((5, 25 * 10**-0.3), rel=0.04)
    own = Modulation(7 * Modulation("8psk").points)
    assert own.estimate(received("8psk", 15)[1]) == pytest.approx((1 / 7, 10**-1.5), rel=0.03)
    gain, variance = Modulation("256qam").estimate(1e-20 * received("256qam", 300)[1])
    assert gain * 1e20 == pytest.approx(1, rel=1e-5)
    assert 0 < variance / gain**2 < 1e-9


@pytest.mark.parametrize(
    ("name", "esn0_db", "count", "turn"),
    [("qpsk", 10, 10_000, 0.08), ("16qam", 25, 10_000, 0.03), ("qpsk", 3, 324, 0)],
)
def test_a_short_or_slightly_turned_recording_passes(name, esn0_db, count, turn):
    gain, _ = Modulation(name).estimate(received(name, esn0_db, count, turn)[1])
    assert gain == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize(
    ("sent", "esn0_db", "turn", "taken_for"),
    [
        ("qpsk", -40, 0, "qpsk"),
        ("qpsk", -40, 0, "256qam"),
        ("qpsk", 8, np.pi / 4, "qpsk"),
        ("qpsk", 15, 0, "16qam"),
        ("qpsk", 10, 0, "8psk"),
        ("8psk", 10, 0, "qpsk"),
        ("16qam", 20, 0, "qpsk"),
        ("16qam", 20, 0, "64qam"),
        ("64qam", 25, 0, "16qam"),
        ("16apsk:3/4", 14, 0, "16qam"),
    ],
)
def test_symbols_that_fit_no_level_are_refused(sent, esn0_db, turn, taken_for):
    with pytest.raises(LdpcError, match=f"fit no level of {taken_for}"):
        Modulation(taken_for).estimate(received(sent, esn0_db, turn=turn)[1])


@pytest.mark.parametrize(
    ("symbols", "message"),
    [
        (np.zeros(100, complex), "all 0"),
        (np.zeros(0, complex), "none"),
        ([1j, np.nan], "finite"),
        (np.ones(100), "are real"),
        (np.full(10_000, 1 + 1j), "fit no level"),
    ],
)
def test_what_are_no_symbols_is_refused(symbols, message):
    with pytest.raises(LdpcError, match=message):
        Modulation("qpsk").estimate(symbols)
