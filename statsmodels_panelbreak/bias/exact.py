"""Exact moments of the autoregressive estimate, as integrals in one dimension."""

from __future__ import annotations

import numpy as np

from ..numerics.designs import residuals

# An eigendecomposition of this size takes several seconds.
MAX_PERIODS = 3000
_STEP = 0.25


class Integrals:
    """The integrands for one design, as functions of the drift.

    A drift is given by its coordinates on the orthonormal ``basis`` of X, in
    standard deviations. Each integrand is quadratic in them, so after the one
    decomposition any number of drifts cost little. ``signal`` is a typical a'a.
    """

    def __init__(self, basis: np.ndarray, signal: float) -> None:
        n = basis.shape[1]
        if n > MAX_PERIODS:
            raise ValueError(
                f"The exact moments cost T^3, and are limited to {MAX_PERIODS:,} "
                f"periods, not {n:,}. Use method='large-T' if there is a clear drift. "
                "Without one, the bias at this length is below 11 / T."
            )
        g = residuals(np.tri(n, k=-1).T, basis).T  # G = M J
        d, vectors = np.linalg.eigh(g.T @ g)
        d[: len(basis)] = 0  # G lacks one rank per regressor
        rotated = vectors.T @ g @ vectors
        b = (rotated + rotated.T) / 2
        coordinates = vectors.T @ basis.T
        h, self._l = d[:, None] * coordinates, vectors.T @ (g @ basis.T)

        # The trapezoid rule in log t, so each point also weighs t.
        self._t = t = np.exp(np.arange(-30, 30 + _STEP, _STEP)) / (signal + d.sum())
        self._w = w = 1 / (1 + 2 * t[:, None] * d)
        self._weights = _STEP * t * np.exp(np.log(w).sum(axis=1) / 2)
        self._trace = w @ np.diag(b)
        self._spread = 2 * ((w @ b**2) * w).sum(axis=1)
        m = -2 * t[:, None, None] * w[:, None] * h.T
        self._bm = (m.reshape(-1, n) @ b).reshape(m.shape)
        # Written this way the exponent is a sum of squares, and does not cancel.
        self._exponent = -m @ coordinates / 2
        self._shift = (self._bm + self._l.T) @ m.swapaxes(1, 2)

    @staticmethod
    def _form(matrices: np.ndarray, drifts: np.ndarray) -> np.ndarray:
        pairs = drifts[..., :, None] * drifts[..., None, :]
        return (
            pairs.reshape(*drifts.shape[:-1], -1)
            @ matrices.reshape(len(matrices), -1).T
        )

    def _cross(self, drift: np.ndarray) -> np.ndarray:
        """(2Bm + l)'W(2Bm + l)."""
        return ((2 * drift @ self._bm + self._l @ drift) ** 2 * self._w).sum(axis=1)

    def bias(self, drifts: np.ndarray) -> np.ndarray:
        """The bias at one drift, or at each of many."""
        n = self._trace + self._form(self._shift, drifts)
        return (np.exp(-self._form(self._exponent, drifts)) * n) @ self._weights

    def mse(self, drift: np.ndarray) -> float:
        """The mean squared error at one drift."""
        n = self._trace + self._form(self._shift, drift)
        square = n**2 + self._spread + self._cross(drift)
        density = np.exp(-self._form(self._exponent, drift))
        return float((self._t * density * square) @ self._weights)

    def small_drift(self, drift: np.ndarray) -> tuple[float, float, float]:
        """The bias and MSE to second order in the drift, and g0: the bias without."""
        exponent, shift = (self._form(x, drift) for x in (self._exponent, self._shift))
        trace, square = self._trace, self._trace**2 + self._spread
        bias = trace * (1 - exponent) + shift
        mse = square * (1 - exponent) + 2 * trace * shift + self._cross(drift)
        bias, mse, g0 = np.stack([bias, self._t * mse, trace]) @ self._weights
        return float(bias), float(mse), float(g0)
