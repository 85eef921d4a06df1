"""Autocovariances, autoregressions and long-run variances."""

from __future__ import annotations

import numpy as np
from scipy import fft

from .arrays import dot


def autocovariances(x: np.ndarray, lags: int) -> np.ndarray:
    """Sums of lagged products over the length, for lags 0 to ``lags``."""
    length = x.shape[-1]
    if lags <= 24:
        sums = [dot(x[..., j:], x[..., : max(length - j, 0)]) for j in range(lags + 1)]
        return np.stack(sums, axis=-1) / length
    size = fft.next_fast_len(length + lags + 1, real=True)
    spectrum = fft.rfft(x, size)
    power = spectrum.real**2 + spectrum.imag**2
    return fft.irfft(power, size)[..., : lags + 1] / length


def _extend(coefs: np.ndarray, partial: np.ndarray) -> np.ndarray:
    """One step of the Durbin-Levinson recursion."""
    last = partial[..., None]
    return np.concatenate([coefs - last * coefs[..., ::-1], last], axis=-1)


def partial_correlations(covariances: np.ndarray) -> np.ndarray:
    """The partial autocorrelations of the Yule-Walker fit, each inside (-1, 1)."""
    coefs, partials = covariances[..., :0], np.empty_like(covariances[..., 1:])
    variance = covariances[..., 0]
    for j in range(partials.shape[-1]):
        unexplained = covariances[..., j + 1] - dot(coefs, covariances[..., j:0:-1])
        partial = np.clip(unexplained / np.maximum(variance, 1e-300), -0.9999, 0.9999)
        partials[..., j] = partial
        coefs, variance = _extend(coefs, partial), variance * (1 - partial**2)
    return partials


def coefficients(partials: np.ndarray) -> np.ndarray:
    """The autoregression that has these partial autocorrelations."""
    coefs = partials[..., :0]
    for j in range(partials.shape[-1]):
        coefs = _extend(coefs, partials[..., j])
    return coefs


def long_run_ratio(partials: np.ndarray) -> np.ndarray:
    """An autoregression's long-run variance over its variance."""
    return np.prod((1 + partials) / (1 - partials), axis=-1)


def cut_by_bic(partials: np.ndarray, length: int, least: int = 1) -> np.ndarray:
    """Partial autocorrelations, zero past BIC's order or ``least`` if higher."""
    least = min(least, partials.shape[-1])
    bic = (np.log1p(-(partials**2)) + np.log(length) / length).cumsum(axis=-1)
    order = least + bic[..., least - 1 :].argmin(axis=-1)
    return partials * (np.arange(partials.shape[-1]) < order[..., None])


def bic_partials(x: np.ndarray, most: int) -> np.ndarray:
    """The partial autocorrelations of the autoregression that BIC picks."""
    return cut_by_bic(partial_correlations(autocovariances(x, most)), x.shape[-1])


def colour(shocks: np.ndarray, partials: np.ndarray) -> np.ndarray:
    """Turn white noise into a stationary autoregression of the same variance."""
    order = partials.shape[-1]
    partials = np.broadcast_to(partials, (*shocks.shape[:-1], order))
    x = np.moveaxis(shocks, -1, 0).copy()
    coefs, spread = partials[..., :0], np.ones(shocks.shape[:-1])
    lagged = np.moveaxis(coefs, -1, 0)
    for t in range(1, len(x)):
        if t <= order:  # the start is drawn from the stationary distribution
            coefs = _extend(coefs, partials[..., t - 1])
            spread = spread * np.sqrt(1 - partials[..., t - 1] ** 2)
            lagged = np.moveaxis(coefs, -1, 0).copy()
        x[t] *= spread
        for j, coef in enumerate(lagged, 1):
            x[t] += coef * x[t - j]
    return np.ascontiguousarray(np.moveaxis(x, 0, -1))


def whiten(x: np.ndarray, partials: np.ndarray) -> np.ndarray:
    """The inverse of `colour`."""
    order, shocks = partials.shape[-1], x.copy()
    for t in range(1, min(order + 1, x.shape[-1])):
        periods = slice(t, t + 1 if t < order else x.shape[-1])
        coefs = coefficients(partials[..., :t])
        for j in range(1, t + 1):
            lag = x[..., periods.start - j : periods.stop - j]
            shocks[..., periods] -= coefs[..., j - 1, None] * lag
        spread = np.sqrt(np.prod(1 - partials[..., :t] ** 2, axis=-1))
        shocks[..., periods] /= spread[..., None]
    return shocks


def stabilised(coefs: np.ndarray, largest: float = 0.995) -> np.ndarray:
    """Pull explosive fits, series by lags, back until no root passes ``largest``."""
    order = coefs.shape[1]
    companion = np.tile(np.eye(order, k=-1), (len(coefs), 1, 1))
    companion[:, :1] = coefs[:, None]
    root = np.abs(np.linalg.eigvals(companion)).max(axis=1, initial=largest)
    return coefs * (largest / root[:, None]) ** np.arange(1, order + 1)


def filtered(x: np.ndarray, coefs: np.ndarray) -> np.ndarray:
    """Each series less its autoregression, with zeros before the start."""
    shocks = x.copy()
    for lag, a in enumerate(coefs.T[: x.shape[1]], 1):
        shocks[:, lag:] -= a[:, None] * x[:, :-lag]
    return shocks


def recurse(shocks: np.ndarray, coefs: np.ndarray) -> np.ndarray:
    """Run each series' autoregression from zeros. ``coefs`` is series by lags."""
    x = np.moveaxis(shocks, -1, 0).copy()
    used = [(lag, a) for lag, a in enumerate(coefs.T.copy(), 1) if a.any()]
    for t in range(1, len(x)):
        for lag, a in used:
            if lag <= t:
                x[t] += a * x[t - lag]
    return np.ascontiguousarray(np.moveaxis(x, 0, -1))


def interpolated(x: np.ndarray, coefs: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Each series with its value in period ``at`` guessed from those around it.

    The guess is the one that leaves the autoregression the least sum of squares.
    """
    pulse = (np.arange(x.shape[1]) == at[:, None]).astype(float)
    response = filtered(pulse, coefs)
    excess = dot(filtered(x, coefs), response) / dot(response, response)
    return x - pulse * excess[:, None]


def andrews_bandwidth(rho: np.ndarray, length: int, kernel: str) -> np.ndarray:
    """Andrews's (1991) bandwidth for an AR(1), in lags."""
    rho = np.clip(rho, -0.97, 0.97)
    if kernel == "bartlett":
        width = 1.1447 * (4 * rho**2 / (1 - rho**2) ** 2 * length) ** (1 / 3)
        return np.minimum(np.floor(width), length - 2)
    width = 1.3221 * (4 * rho**2 / (1 - rho) ** 4 * length) ** (1 / 5)
    return np.clip(width - 1, 0, length - 2)


def kernel_variance(x: np.ndarray, kernel: str, lags: np.ndarray | float) -> np.ndarray:
    """The kernel estimate of the long-run variance, with weights k(j / (lags + 1))."""
    reach = x.shape[-1] - 1
    if kernel == "bartlett":
        reach = min(int(np.max(lags)), reach)
    covariances = autocovariances(x, reach)
    z = np.arange(1, reach + 1) / (np.asarray(lags)[..., None] + 1)
    if kernel == "bartlett":
        weights = np.maximum(1 - z, 0)
    else:
        z = 1.2 * np.pi * z
        weights = 3 * (np.sin(z) / z - np.cos(z)) / z**2
    return covariances[..., 0] + 2 * dot(covariances[..., 1:], weights)
