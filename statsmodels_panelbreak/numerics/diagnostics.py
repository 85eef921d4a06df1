"""Checks on residuals: autocorrelation, and correlation between entities."""

from __future__ import annotations

import math

import numpy as np

from .arrays import chunks, dot, pick
from .autoregression import autocovariances, partial_correlations


def lag_bias(bases: np.ndarray, lag: int = 1) -> np.ndarray:
    """The mean autocorrelation that detrending leaves in white noise."""
    n_columns, n_periods = bases.shape[-2:]
    overlap = dot(bases[..., lag:], bases[..., :-lag]).sum(axis=-1)
    return -overlap / (n_periods - n_columns)


def correlation(resid: np.ndarray, lag: int = 1) -> np.ndarray:
    """Each series' partial autocorrelation at one lag. Absent periods hold zeros."""
    return partial_correlations(autocovariances(resid, lag))[..., -1]


def pooled_correlation(excess: np.ndarray, lengths: np.ndarray) -> tuple[float, float]:
    """The mean of the entities' autocorrelations less their bias, and its z."""
    variance = (lengths - 1) / (lengths * (lengths + 2.0))
    return float(excess.mean()), float(excess.sum() / math.sqrt(variance.sum()))


def ljung_box(
    resid: np.ndarray, lags: int, seasons: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each series' Ljung-Box statistic, and its largest autocorrelation."""
    n, j = resid.shape[1], np.arange(1, lags + 1)
    covariances = autocovariances(resid, lags)
    r = covariances[:, 1:] / covariances[:, :1]
    if seasons > 1:  # fitted seasonal means push down the correlation at whole years
        r += (j % seasons == 0) * (n - j) / n * seasons / (n - seasons)
    return n * (n + 2) * (r**2 / (n - j)).sum(axis=1), pick(r, np.abs(r).argmax(axis=1))


def cross_dependence(resid: np.ndarray) -> tuple[float, float]:
    """The mean correlation between entities and Pesaran's CD, in O(NT).

    The sum over pairs is the square of a sum, less the squares. NaN marks
    absent periods, and each pair is weighted by the periods that it shares.
    """
    total, count = np.zeros(resid.shape[1]), np.zeros(resid.shape[1])
    squares = 0.0
    for rows in chunks(len(resid), resid.shape[1]):
        present = ~np.isnan(resid[rows])
        z = np.where(present, resid[rows], 0.0)
        z /= np.sqrt(np.maximum(dot(z, z), 1e-300) / present.sum(axis=1))[:, None]
        total += z.sum(axis=0)
        count += present.sum(axis=0)
        squares += dot(z, z).sum()
    pairs = max(float(count @ (count - 1)) / 2, 1.0)
    products = float(total @ total - squares) / 2
    return products / pairs, products / math.sqrt(pairs)
