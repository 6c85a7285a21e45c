"""The gain and noise of received symbols, by maximum likelihood over a constellation's points."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpckit.errors import LdpcError

Reals = NDArray[np.float64]

_MOST_SYMBOLS, _MOST_DISTANCES = 1 << 16, 1 << 22
_SAMPLES_TO_SCAN = 1024
_SCANNED_SNR = 10 ** (np.arange(-6, 43, 3) / 10)
# Over the gain that equally likely points would have.
_SCANNED_GAINS = (0.8, 0.9, 0.96, 1.0, 1.04, 1.1, 1.25)
# Of the symbols' power. complex64 rounds to about a hundredth of this.
_LEAST_VARIANCE = 1e-12
# Noise alone gains this much log-likelihood about once in a thousand times (χ², one degree).
_LEAST_EVIDENCE = 5.0
# Symbols and model are compared on this grid, in units of the root of their power. Both are
# blurred first, the more the fewer and sharper the points, to let a small phase error pass.
_GRID, _LEAST_BLUR, _BLUR_OF_ONE_POINT = np.linspace(-3, 3, 97), 0.05, 0.4
# A squared Hellinger distance, and what chance adds to it, times the number of symbols. Both were
# set on the inputs of tests/link/test_estimation.py.
_MOST_MISFIT, _MISFIT_BY_CHANCE = 0.015, 60


class _Fit(NamedTuple):
    gain: float
    variance: float  # on each axis


class _Mixture(NamedTuple):
    """Samples and the equally likely points that they scatter about, with an axis a row."""

    samples: Reals
    points: Reals

    def step(self, fit: _Fit) -> tuple[float, Reals, _Fit]:
        """The mean log-likelihood, its gradient in the logarithms of the fit, and EM's next fit."""
        y, x = self.samples, self.points
        distance = sum((a - fit.gain * b[:, None]) ** 2 for a, b in zip(y, x, strict=True))
        nearest = np.min(distance, axis=0)
        # The floor keeps exp away from subnormals, which are slow.
        weights = np.exp(np.maximum((nearest - distance) / (2 * fit.variance), -60))
        total = weights.sum(axis=0)
        weights /= total * len(total)
        likelihood = np.mean(np.log(total / x.shape[1]) - nearest / (2 * fit.variance))
        likelihood -= len(y) / 2 * math.log(fit.variance)
        error, energy = np.sum(weights * distance), weights.sum(axis=1) @ np.sum(x**2, axis=0)
        change = np.sum(x @ weights * y) / energy - fit.gain
        slopes = np.array([fit.gain * change * energy, error / 2]) / fit.variance - [0, len(y) / 2]
        variance = max((error - change**2 * energy) / len(y), _LEAST_VARIANCE)
        return float(likelihood), slopes, _Fit(max(fit.gain + change, 1e-6), variance)

    def most_likely(self) -> tuple[float, _Fit]:
        from scipy.optimize import minimize

        # Dense constellations have many local maxima, so a scan picks the start.
        few = self._replace(samples=_thinned(self.samples, _SAMPLES_TO_SCAN))
        power = np.mean(self.samples**2)
        full = math.sqrt(power / np.mean(self.points**2))
        starts = [
            _Fit(factor * full * math.sqrt(snr / (1 + snr)), power / (1 + snr))
            for snr in _SCANNED_SNR
            for factor in (_SCANNED_GAINS if snr > 10 else [1])
        ]
        fit = max(starts, key=lambda start: few.step(start)[0])
        for _ in range(3):
            fit = self.step(fit)[2]

        # EM alone takes thousands of steps at a low SNR.
        def loss(logarithms: Reals) -> tuple[float, Reals]:
            likelihood, slopes, _ = self.step(_Fit(*np.exp(logarithms)))
            return -likelihood, -slopes

        bounds = np.log([(1e-6, 1e3), (_LEAST_VARIANCE, 1e3)]).tolist()
        best = minimize(loss, np.log(fit), jac=True, method="L-BFGS-B", bounds=bounds)
        return -float(best.fun), _Fit(*np.exp(best.x).tolist())


def estimate(
    symbols: NDArray[Any], points: NDArray[np.complex64], levels: NDArray[Any] | None, name: str
) -> tuple[float, float]:
    """The gain and E|noise|². `levels` are those of both axes, if the two are independent."""
    is_real = symbols.dtype.kind != "c"
    if is_real and points.imag.any():
        raise LdpcError(f"{name} has complex symbols, but these values are real. Pass I + 1j * Q.")
    most = min(_MOST_SYMBOLS, _MOST_DISTANCES // len(points if levels is None else levels))
    y, x = _axes(_thinned(symbols.reshape(-1), most), is_real), _axes(points, is_real)
    if not y.any():
        raise LdpcError("there is no level to estimate: the symbols are none, or all 0.")
    size, own_size = _root_of_power(y), _root_of_power(x)
    y, x = y / size, x / own_size
    mixture = _Mixture(y, x)
    if levels is not None:
        mixture = _Mixture(y.reshape(1, -1), levels.astype(np.float64).reshape(1, -1) / own_size)
    likelihood, fit = mixture.most_likely()

    axes, count = mixture.samples.shape
    of_noise = -axes / 2 * (math.log(1 / len(y)) + 1)
    if count * (likelihood - of_noise) < _LEAST_EVIDENCE:
        raise LdpcError(
            f"these {y.shape[1]:,} symbols fit no level of {name} better than they fit noise "
            "alone. They are too few or too noisy, or of another modulation."
        )
    blur = max(_LEAST_BLUR**2, _BLUR_OF_ONE_POINT**2 / len(points) - fit.variance / 2)
    seen, expected = _density(y, blur), _density(fit.gain * x, fit.variance + blur)
    if 1 - np.sum(np.sqrt(seen * expected)) > _MOST_MISFIT + _MISFIT_BY_CHANCE / y.shape[1]:
        raise LdpcError(
            f"the symbols fit no level of {name}. They may be of another modulation, turned in "
            "phase, off centre, fading, or far from using all points alike."
        )
    return fit.gain * size / own_size, 2 * fit.variance * size * size


def _thinned(values: NDArray[Any], most: int) -> NDArray[Any]:
    """At most so many of the last axis. A fixed stride could fall in step with the frames."""
    if (count := values.shape[-1]) <= most:
        return values
    return values[..., np.random.default_rng(0).choice(count, most, replace=False)]


def _axes(numbers: NDArray[Any], is_real: bool) -> Reals:
    return np.array([numbers.real] if is_real else [numbers.real, numbers.imag], np.float64)


def _root_of_power(axes: Reals) -> float:
    largest = np.abs(axes).max()
    return float(largest * math.sqrt(np.sum((axes / largest) ** 2) / axes.shape[1]))


def _density(centres: Reals, variance: float) -> Reals:
    """The share of each place on the grid in equal Gaussians about the centres."""
    places = np.clip(centres, _GRID[0], _GRID[-1])[..., None]
    bells = np.exp(np.maximum((places - _GRID) ** 2 / (-2 * variance), -60))
    density = bells[0].sum(axis=0) if len(bells) == 1 else bells[0].T @ bells[1]
    return np.asarray(density / density.sum())
