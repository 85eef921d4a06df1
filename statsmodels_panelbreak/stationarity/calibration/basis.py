"""Piecewise linear features, and the ridge regression that combines them."""

from __future__ import annotations

import numpy as np
from scipy import sparse

# A linear fit can stray at rare features, so predictions are held within a factor
# of the typical variance, and to about the skewness of a chi-square with one degree.
_VARIANCE_RANGE, _MOST_SKEW = 10, 3
# Ridge penalties on the fits of the variance and the skewness, in draws. Higher
# powers of an error are noisier, so they are smoothed more.
_VARIANCE_PENALTY, _SKEW_PENALTY = 30, 300
# Variances and skewness need far less precision than means.
SHAPE_DRAWS = 30_000


def tents(x: np.ndarray, knots: np.ndarray | tuple[float, ...]) -> np.ndarray:
    """A basis of piecewise linear functions, flat beyond the knots."""
    steps = np.arange(len(knots), dtype=np.float32)
    position = np.interp(x, knots, steps).astype(np.float32)
    return np.maximum(1 - np.abs(position - steps[:, None]), 0)


def products(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Every feature of one set times every feature of another."""
    return (a[:, None] * b).reshape(-1, a.shape[-1])


def membership(
    cells: np.ndarray, weights: np.ndarray, n_cells: int
) -> sparse.csc_array:
    """The matrix that sums draws by cell. ``cells`` has a row for each draw."""
    n_draws, each = cells.shape
    starts = np.arange(n_draws + 1) * each
    return sparse.csc_array(
        (weights.repeat(each), cells.ravel(), starts), (n_cells, n_draws)
    )


def ridge(moments: np.ndarray, penalty: float) -> np.ndarray:
    """Regress the last variable on the others, sparing the constant any penalty."""
    # Single-precision sums leave noise that the penalty must outweigh.
    diagonal = np.full(len(moments) - 1, penalty + 1e-6 * moments[0, 0])
    diagonal[0] = 0
    return np.linalg.solve(moments[:-1, :-1] + np.diag(diagonal), moments[:-1, -1])


def fit_shape(x: np.ndarray, error: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Columns of coefficients for the variance and skewness; the typical variance."""

    def smooth(values: np.ndarray, penalty: float) -> np.ndarray:
        both = np.vstack([x, values.astype(np.float32)])
        return ridge(((both * weight) @ both.T).astype(float), penalty)

    variance = smooth(error**2, _VARIANCE_PENALTY)
    typical = np.average(error**2, weights=weight)
    fitted = np.maximum(variance @ x, typical / _VARIANCE_RANGE)
    skew = smooth(error**3 / fitted**1.5, _SKEW_PENALTY)
    return np.column_stack([variance, skew, np.full(len(x), typical)])


def predict_shape(coefs: np.ndarray, x: np.ndarray) -> list[np.ndarray]:
    """The variance, third cumulant and typical variance, from `fit_shape`."""
    variance, skew = coefs[:, :2].T @ x
    typical = coefs[0, 2]
    variance = variance.clip(typical / _VARIANCE_RANGE, typical * _VARIANCE_RANGE)
    third = skew.clip(0, _MOST_SKEW) * variance**1.5
    return [variance, third, np.full(len(variance), typical)]
