"""Regress simulated scores on their features, so that every scenario's mean fits."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..numerics.arrays import chunks
from .features import expand
from .interface import Procedure

# The weight on predicting single draws, beside 1 on the scenarios' means. Less
# would remove more bias, at the price of a noisier null.
_SHRINKAGE = 0.02
# The extra weight on scenarios that would over-reject.
_CAUTION = 4
# The excess in log ratio that random walks should keep, and that wish's weight.
_WALK_EXCESS, _WALK_WEIGHT = 1, 0.1
# Variances and skewness need far less precision than means.
_SHAPE_DRAWS = 30_000


def fit_cumulants(draws: np.ndarray, procedure: Procedure) -> np.ndarray:
    """Coefficients for the mean, variance and skewness, and the typical variance.

    A draw is a row: its scenario (negative for a random walk), weight, response,
    a control whose mean is zero, then its description.
    """
    mean = _fit_mean(draws, procedure)
    sample = draws[:_SHAPE_DRAWS]
    x, weight = expand(sample[:, 4:].T, procedure), sample[:, 1] * (sample[:, 0] >= 0)
    error = sample[:, 2] - mean.astype(np.float32) @ x

    def smooth(values: np.ndarray, penalty: float) -> np.ndarray:
        both = np.vstack([x, values.astype(np.float32)])
        return _solve(((both * weight) @ both.T).astype(float), penalty)

    variance = smooth(error**2, 30)
    typical = np.average(error**2, weights=weight)
    fitted = np.maximum(variance @ x, typical / 10)
    skew = smooth(error**3 / fitted**1.5, 300)
    return np.column_stack([mean, variance, skew, np.full(len(mean), typical)])


def _fit_mean(draws: np.ndarray, procedure: Procedure) -> np.ndarray:
    codes = np.maximum(draws[:, 0].astype(np.intp), -1) + 1  # 0 for random walks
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
    precision = 1 / np.clip(1 - slope * shared / square, 0.1, 1)

    gram, sums = np.zeros((1, 1)), np.zeros((len(total), 1))
    for part in chunks(len(draws), 32):
        x = np.vstack([expand(draws[part, 4:].T, procedure), value[part]])
        size = x.shape[1]
        members = sparse.csc_array(
            (weight[part], scenario[part], np.arange(size + 1)), (len(total), size)
        )
        gram, sums = gram + (x * weight[part]) @ x.T, sums + members @ x.T
    means = sums / total[:, None]

    def solve(weights: np.ndarray) -> np.ndarray:
        return _solve(means.T @ (means * weights[:, None]) + _SHRINKAGE * gram, 0.5)

    weights = usual = precision * total
    if not procedure.order and not (
        procedure.estimated and procedure.search.n_breaks > 1
    ):
        return solve(usual)
    # Near a unit root, or with several breaks, no function fits every scenario.
    # Err towards not rejecting, and away from explaining what random walks leave.
    walks = np.arange(len(total)) < (codes.min() == 0)
    means[walks, -1] -= _WALK_EXCESS
    for _ in range(8):
        coefs = solve(weights)
        excess = means[:, -1] - means[:, :-1] @ coefs
        wanted = usual * np.where(
            walks, _WALK_WEIGHT, np.where(excess > 0, _CAUTION, 1)
        )
        weights = wanted if weights is usual else (weights + wanted) / 2
    return coefs


def _solve(moments: np.ndarray, penalty: float) -> np.ndarray:
    """Ridge regression of the last variable on the others, sparing the constant."""
    size = len(moments) - 1
    # Single-precision sums leave noise that the penalty must outweigh.
    ridge = np.full(size, penalty + 1e-6 * moments[0, 0])
    ridge[0] = 0
    return np.linalg.solve(moments[:-1, :-1] + np.diag(ridge), moments[:-1, -1])
