"""Regress simulated scores on their features, so that every scenario's mean fits."""

from __future__ import annotations

import numpy as np

from ....numerics.arrays import chunks
from ...ratio import RatioOptions
from ..basis import SHAPE_DRAWS, fit_shape, membership, predict_shape, ridge
from ..estimates import SeriesEstimates
from .features import describe, expand

# The weight on predicting single draws, beside 1 on the scenarios' means. Less
# would remove more bias, at the price of a noisier null.
_SHRINKAGE = 0.02
# The ridge penalty, in draws: just enough to settle features that no draw reaches.
_PENALTY = 0.5
# The extra weight on scenarios that would over-reject, and the rounds of
# reweighting after which the fit no longer moves.
_CAUTION, _ROUNDS = 4, 8
# A control can raise a scenario's weight at most this much.
_MOST_PRECISION = 10


def fit(draws: np.ndarray, options: RatioOptions, n_periods: int) -> np.ndarray:
    """The coefficients of a `Calibration`, from the rows of `scenarios.draw`."""
    mean = _fit_mean(draws, options.estimated and options.search.n_breaks > 1)
    sample = draws[:SHAPE_DRAWS]
    x = expand(sample[:, 4:].T)
    error = sample[:, 2] - mean.astype(np.float32) @ x
    return np.column_stack([mean, fit_shape(x, error, sample[:, 1])])


def predict(
    coefs: np.ndarray,
    estimates: SeriesEstimates,
    options: RatioOptions,
    n_periods: int,
) -> list[np.ndarray]:
    """The columns of `Calibration.predict`."""
    x = expand(describe(estimates, options, n_periods))
    return [coefs[:, 0] @ x, *predict_shape(coefs[:, 1:], x)]


def _fit_mean(draws: np.ndarray, several_breaks: bool) -> np.ndarray:
    codes = draws[:, 0].astype(np.intp)
    scenario = np.cumsum(np.bincount(codes) > 0)[codes] - 1
    weight, value, control = draws[:, 1:4].T
    total, square, shared, spread = (
        np.bincount(scenario, weight * x) + 1e-9
        for x in (1, value**2, value * control, control**2)
    )
    # Within a scenario, remove the part of the noise that the control explains.
    # The mean is then more precise, and earns more weight.
    slope = np.clip(shared / spread, 0, 1) * (spread > 1)
    value = value - slope[scenario].astype(np.float32) * control
    precision = 1 / np.clip(1 - slope * shared / square, 1 / _MOST_PRECISION, 1)

    gram, sums = np.zeros((1, 1)), np.zeros((len(total), 1))
    for part in chunks(len(draws), 32):
        x = np.vstack([expand(draws[part, 4:].T), value[part]])
        members = membership(scenario[part, None], weight[part], len(total))
        gram, sums = gram + (x * weight[part]) @ x.T, sums + members @ x.T
    means = sums / total[:, None]

    def solve(weights: np.ndarray) -> np.ndarray:
        return ridge(means.T @ (means * weights[:, None]) + _SHRINKAGE * gram, _PENALTY)

    weights = usual = precision * total
    if not several_breaks:
        return solve(usual)
    # No function then fits every scenario, so err towards not rejecting.
    for _ in range(_ROUNDS):
        coefs = solve(weights)
        excess = means[:, -1] - means[:, :-1] @ coefs
        wanted = usual * np.where(excess > 0, _CAUTION, 1)
        weights = wanted if weights is usual else (weights + wanted) / 2
    return coefs
