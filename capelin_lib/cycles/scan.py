"""The test that `noise.Regression` makes of one wave, made at many periods at once."""

import numpy as np
from scipy import fft

from capelin_lib.cycles import noise

ROWS, COLUMNS = [0, 0, 1], [0, 1, 1]  # a symmetric 2 × 2 matrix is kept as these three entries
BATCH = 250  # periods, which bounds the memory used


class Scan:
    """For each period, one wave fitted by least squares, and the noise that may lie about it.

    ``swings`` are departures from the mean or the trend. All periods share the same sets of partials, which are
    found for the series with no wave and with its ``strongest``. Arrays are period × set. W is a set's
    whitener: see `noise.Likelihood`.
    """

    def __init__(
        self, years: np.ndarray, swings: np.ndarray, trend: bool, periods: np.ndarray, strongest: float
    ) -> None:
        self.years, self.steps, self.swings = years, noise.in_steps(years), swings
        self.base = np.linalg.qr(noise.baseline(years, trend))[0].T
        self.freedom = len(years) - len(self.base) - 2
        rows, wave = np.vstack([self.base, swings]), self._waves(np.array([strongest]))[0]
        without_wave = noise.Likelihood(self.steps, rows.T)
        with_wave = noise.Likelihood(self.steps, np.vstack([self.base, wave, swings]).T)
        count = noise.POINTS // (2 if len(years) < 100 else 4)  # a long record leaves less doubt to average over
        partials, prior = noise.plausible([with_wave, without_wave], count)
        self.whitener, self.kinds = without_wave.whitener(partials), without_wave.kinds
        bands = self.whitener[self.kinds]  # year × years back × set
        self.autocorrelations = noise.autocorrelations(self.steps[-1], partials)

        # Whitened and then made orthogonal, the baseline and the series can be projected on one at a time.
        white, triangle = np.linalg.qr(np.moveaxis(noise.lagged(rows).swapaxes(0, 1) @ bands, -1, 0))
        sizes = np.abs(triangle.diagonal(axis1=-2, axis2=-1))
        self.total = sizes[:, -1] ** 2
        self.support = prior + np.log(bands[:, 0]).sum(axis=0) - np.log(sizes[:, :-1]).sum(axis=1)
        self.duals = np.zeros(white.T.shape)  # Wᵀ·white, as row × year × set: (W·wave)·row is wave·(Wᵀ·row)
        for back in range(bands.shape[1]):
            self.duals[:, : len(years) - back] += (bands[:, back] * white.T)[:, back:]

        starts = range(0, len(periods), BATCH)
        batches = [self._fit(self._waves(periods[start : start + BATCH])) for start in starts]
        joined = [np.concatenate(parts) for parts in zip(*batches, strict=True)]
        self.squares, self.weights, self.variances, self.precisions = joined

    def p(self) -> np.ndarray:
        """By period, the p-value for no wave."""
        tails = (1 + self.squares[:, None] * self.precisions / self.freedom) ** (-self.freedom / 2)
        return np.minimum(np.vecdot(self.weights, tails), 1)

    def squares_at(self, chance: float) -> np.ndarray:
        """By period, the sum of squares at which the wave would have this p-value."""
        return self._reach(chance, self.precisions)

    def power_at(self, chance: float, by_lag: np.ndarray) -> np.ndarray:
        """By period, the power that the noise exceeds with this chance, given each lag's part in its mean."""
        return self._reach(chance, 2 / (self.variances * np.maximum(by_lag @ self.autocorrelations.T, 1e-12)))

    def _reach(self, chance: float, precisions: np.ndarray) -> np.ndarray:
        """Solve for the size whose tail is ``chance``. Its log is convex, so Newton's method is safe."""
        size = np.zeros(len(precisions))
        for _ in range(100):
            ratios = 1 + size[:, None] * precisions / self.freedom
            tails = self.weights * ratios ** (-self.freedom / 2)
            excess = np.log(tails.sum(axis=1) / chance)
            size += 2 * excess * tails.sum(axis=1) / np.vecdot(tails, precisions / ratios)
            if excess.max() < 1e-3:
                break
        return size

    def _waves(self, periods: np.ndarray) -> np.ndarray:
        """For each period, two orthonormal rows that span its waves, less their mean or trend."""
        # At the shortest period a sine would be zero in every year, so each period is lengthened by a hair.
        angles = 2 * np.pi * (self.years - self.years[0]) / (periods[:, None] * (1 + 1e-7))
        waves = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        return np.linalg.qr((waves - waves @ self.base.T @ self.base).mT)[0].mT

    def _fit(self, waves: np.ndarray) -> tuple[np.ndarray, ...]:
        """Each wave's sum of squares, and under each noise its weight, its variance and the wave's precision."""
        along = waves.reshape(-1, len(self.years)) @ self.duals
        along = along.reshape(len(along), len(waves), 2, -1)  # row × period × wave × set
        on_base, on_series = along[:-1], along[-1]
        gram = self._products(waves) - (on_base[:, :, ROWS] * on_base[:, :, COLUMNS]).sum(axis=0)
        explained, determinant = _distance(gram, on_series)
        left = self.total * np.maximum(1 - explained, 1e-14)
        weights = noise.weigh(self.support - (np.log(determinant) + self.freedom * np.log(left)) / 2)

        estimates, variances = waves @ self.swings, left / self.freedom
        phases = np.arctan2(estimates[:, 1], estimates[:, 0])
        direction = np.stack([np.cos(phases), np.sin(phases)], axis=1)[..., None]
        precisions = _distance(self._covariances(waves), direction)[0] / variances
        return np.vecdot(estimates, estimates), weights, variances, precisions

    def _products(self, waves: np.ndarray) -> np.ndarray:
        """The inner products of the two whitened waves, as period × entry × set.

        The whitened waves are never formed. The waves' own lagged products are summed, and then weighted.
        """
        lagged, products = noise.lagged(waves), np.zeros((3 * len(waves), len(self.total)))
        for kind, weights in enumerate(self.whitener):
            own = lagged[:, :, self.kinds == kind]
            sums, pairs = own[:, ROWS].mT @ own[:, COLUMNS], weights[:, None] * weights
            products += sums.reshape(len(products), -1) @ pairs.reshape(-1, len(self.total))
        return products.reshape(len(waves), 3, -1)

    def _covariances(self, waves: np.ndarray) -> np.ndarray:
        """Those of the least-squares estimates in noise of variance 1, as period × entry × set.

        They are the waves' own products at each lag, weighted by the noise's autocorrelations.
        """
        span = self.steps[-1] + 1
        length = fft.next_fast_len(2 * span)
        padded = np.zeros((len(waves), 2, length))
        padded[..., self.steps] = waves
        spectra = fft.rfft(padded)
        by_lag = fft.irfft((spectra[:, ROWS] * spectra[:, COLUMNS].conj()).real, length)[..., :span]
        by_lag[..., 1:] *= 2  # each lag but 0 counts forwards and backwards
        return (by_lag.reshape(-1, span) @ self.autocorrelations.T).reshape(len(waves), 3, -1)


def _distance(matrix: np.ndarray, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """vᵀM⁻¹v and det M, where the second axis holds the entries of each."""
    (a, b, c), (x, y) = matrix.swapaxes(0, 1), vector.swapaxes(0, 1)
    determinant = np.maximum(a * c - b**2, 1e-14 * (a + c) ** 2)
    return (c * x**2 - 2 * b * x * y + a * y**2) / determinant, determinant
