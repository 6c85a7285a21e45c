import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

from ldpckit import LdpcError, Modulation
from ldpckit.link.modulation import NAMES

RNG = np.random.default_rng(0)


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def labels(q):
    return np.array([[int(bit) for bit in f"{i:0{q}b}"] for i in range(2**q)])


def plain_llr(points, y, variance, gain, method):
    """The sum over all points, in float64."""
    points, y, gain = (np.asarray(x, complex) for x in (points, y, gain))
    fit = -(abs(y[..., None] - gain[..., None] * points) ** 2) / np.asarray(variance)[..., None]
    total = logsumexp if method == "exact" else np.max
    llr = [
        total(fit[..., bit == 0], axis=-1) - total(fit[..., bit == 1], axis=-1)
        for bit in labels(int(np.log2(len(points)))).T
    ]
    return np.stack(llr, -1).reshape(*llr[0].shape[:-1], -1)


def assert_agrees(modulation, y, variance, gain=None, method="exact"):
    llr = modulation.demodulate(y, variance, gain=gain, method=method)
    expected = plain_llr(modulation.points, y, variance, 1 if gain is None else gain, method)
    assert (llr.dtype, llr.shape) == (np.float32, expected.shape)
    assert (abs(llr - expected) <= np.maximum(1e-3, 1e-4 * abs(expected))).all()


# TS 38.211 clause 5.1, for one axis, with s = 1 - 2 b of every other bit.
AXES = {
    "qpsk": lambda s: s[0] / 2**0.5,
    "16qam": lambda s: s[0] * (2 - s[1]) / 10**0.5,
    "64qam": lambda s: s[0] * (4 - s[1] * (2 - s[2])) / 42**0.5,
    "256qam": lambda s: s[0] * (8 - s[1] * (4 - s[2] * (2 - s[3]))) / 170**0.5,
    "1024qam": lambda s: s[0] * (16 - s[1] * (8 - s[2] * (4 - s[3] * (2 - s[4])))) / 682**0.5,
}
MODULATIONS = [*NAMES, *(gaussian(RNG, size) for size in (2, 4, 32, 128))]
each_modulation = pytest.mark.parametrize(
    "modulation", list(map(Modulation, MODULATIONS)), ids=lambda m: m.name.split("-")[0]
)


@pytest.mark.parametrize("name", AXES)
def test_qam_is_labelled_as_in_the_standard(name):
    modulation = Modulation(name)
    bits = labels(modulation.bits_per_symbol)
    s = 1 - 2 * bits.T
    expected = AXES[name](s[::2]) + 1j * AXES[name](s[1::2])
    symbols = modulation.modulate(bits.ravel())
    assert symbols.dtype == np.complex64
    np.testing.assert_allclose(symbols, expected, atol=1e-7)
    np.testing.assert_array_equal(modulation.points, symbols)


def test_psk_is_gray_and_on_the_unit_circle():
    assert Modulation("bpsk").modulate([0, 1]).tolist() == [1, -1]
    round_the_circle = [0, 0, 0, 0, 0, 1, 0, 1, 1, 0, 1, 0, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1, 0, 0]
    expected = np.exp(2j * np.pi * np.arange(8) / 8)
    np.testing.assert_allclose(Modulation("8-PSK").modulate(round_the_circle), expected, atol=1e-7)


def test_own_points_are_taken_as_given_and_copied():
    points = np.array([3, 5j, -7, 1 + 1j], np.complex64)
    modulation = Modulation(points)
    points[0] = 0
    assert modulation.modulate([[1, 0, 0, 1], [0, 0, 1, 1]]).tolist() == [[-7, 5j], [3, 1 + 1j]]
    assert pickle.loads(pickle.dumps(modulation)) == modulation != Modulation(points)
    assert Modulation("16-QAM") == Modulation("qam16") == Modulation(Modulation("16qam"))


@each_modulation
@pytest.mark.parametrize("method", ["exact", "max-log"])
def test_llrs_are_those_of_a_sum_over_the_points(each_isa, modulation, method):
    rng = np.random.default_rng(1)
    variance = 10 ** (-np.array([-20, 0, 10, 20, 30, 40, 60, 100])[:, None] / 10)
    x = rng.choice(modulation.points, (len(variance), 71))
    noise, gain = gaussian(rng, *x.shape) * np.sqrt(variance), gaussian(rng, *x.shape)
    assert_agrees(modulation, (x + noise).astype(np.complex64), variance, None, method)
    assert_agrees(modulation, gain * x + noise, variance, gain, method)
    assert_agrees(modulation, (1e4 * noise[1]).astype(np.complex64), 1.0, None, method)


@given(st.integers(1, 7), st.integers(1, 70), st.floats(-10, 30), st.integers(-5, 5))
def test_any_constellation_count_and_scale_agree(q, count, esn0_db, exponent):
    rng, scale, variance = np.random.default_rng(count), 10.0**exponent, 10 ** (-esn0_db / 10)
    y = (scale * gaussian(rng, 2 * count)).astype(np.complex64)[::2]
    assert_agrees(Modulation(scale * gaussian(rng, 2**q)), y, variance * scale**2)


@each_modulation
@pytest.mark.parametrize("method", ["exact", "max-log"])
def test_extremes_give_no_nan(each_isa, modulation, method):
    bits = labels(modulation.bits_per_symbol).ravel()
    y = modulation.points
    for variance in (0, -0.0, 1e-320, 1e-30):
        llr = modulation.demodulate(y, variance, method=method)
        assert np.array_equal(np.sign(llr), 1 - 2 * bits)
    for variance, gain in ((np.inf, None), (np.inf, 1e200), (1, 0), (0, 0)):
        assert not modulation.demodulate(y, variance, gain=gain, method=method).any()
    sizes = np.array([0, 1e-320, 1e-40, 1, 1e38, 1e308])
    y, variances = sizes * (1 - 1j), np.append(sizes, np.inf)[:, None]
    for gain in (None, sizes[:, None, None], sizes[:, None, None] * (1 + 1j)):
        assert np.isfinite(modulation.demodulate(y, variances, gain=gain, method=method)).all()


def test_shapes_are_kept_and_arguments_unchanged():
    qam = Modulation("16qam")
    y = gaussian(RNG, 2, 3, 5).astype(np.complex64)
    before = y.copy()
    assert qam.demodulate(y, np.ones((3, 1)), gain=np.ones(5)).shape == (2, 3, 20)
    assert np.array_equal(y, before)
    assert qam.demodulate(y[:0], np.ones(5)).shape == (0, 3, 20)
    assert qam.modulate(np.zeros((0, 8))).shape == (0, 2)
    # Real noise of deviation σ counts as complex noise of variance 2σ², which gives 2y / σ².
    assert Modulation("bpsk").demodulate([0.3], 2 * 0.5**2) == pytest.approx(2 * 0.3 / 0.5**2)


QPSK = Modulation("qpsk")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Modulation("32qam"), "unknown modulation '32qam'"),
        (lambda: Modulation(16), "a name such as '16qam'"),
        (lambda: Modulation([1, 1j, -1]), r"shape \(3,\)"),
        (lambda: Modulation([0, 0]), "Scale the points"),
        (lambda: Modulation([1, np.nan]), r"points\[1\] is nan"),
        (lambda: QPSK.modulate([0, 1, 1]), "2 bits a symbol"),
        (lambda: QPSK.modulate([0, 2]), "0 or 1"),
        (lambda: QPSK.demodulate([1j], -0.1), "noise_variance is -0.1, but a variance must be 0"),
        (lambda: QPSK.demodulate([1j, 1], [1, np.nan]), r"noise_variance\[1\] is nan"),
        (lambda: QPSK.demodulate([1j], 1j), "must be real"),
        (lambda: QPSK.demodulate([1j, np.nan], 1), r"symbols\[1\]"),
        (lambda: QPSK.demodulate([1j], 1, gain=np.inf), "gain is inf"),
        (lambda: QPSK.demodulate(np.ones((3, 4)), np.ones(3)), r"values\[..., None\]"),
        (lambda: QPSK.demodulate(np.ones((3, 1)), np.ones(3)), "must broadcast"),
        (lambda: QPSK.demodulate([1j], 1, method="maxlog"), "Did you mean 'max-log'"),
    ],
)
def test_bad_arguments_are_refused(call, cause):
    with pytest.raises(LdpcError, match=cause):
        call()


@pytest.mark.parametrize("name", ["dvbs2-8psk", "8psk", "32apsk:9/10"])
@pytest.mark.parametrize("variance", [0.03, 0.08, 1.0])
def test_a_symbols_llrs_are_the_same_beside_any_others(each_isa, name, variance):
    """Distant symbols take another way through the kernel than near ones."""
    modulation, rng = Modulation(name), np.random.default_rng(2)
    y = (gaussian(rng, 200) * 10 ** rng.uniform(-1, 2, 200)).astype(np.complex64)
    assert_agrees(modulation, y, variance)
    alone = np.concatenate([modulation.demodulate(symbol, variance) for symbol in y])
    assert np.array_equal(modulation.demodulate(y, variance), alone)
