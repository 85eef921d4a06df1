"""Least squares on a broken trend, for many series at once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import distinct_rows, dot
from .designs import (
    Design,
    coordinates,
    invert_triangle,
    join,
    orthonormalize,
    residuals,
)


@dataclass
class Detrended:
    """A batch of fits. Series with the same design share its decomposition.

    Attributes
    ----------
    resid : ndarray
        Series by periods.
    which : ndarray
        The position of each series' design among the distinct ones.
    """

    resid: np.ndarray
    which: np.ndarray
    _trend: np.ndarray
    _added: np.ndarray
    _triangle: np.ndarray
    _weights: np.ndarray
    _shape: tuple[int, int]

    @cached_property
    def ssr(self) -> np.ndarray:
        """Each series' residual sum of squares."""
        return dot(self.resid, self.resid)

    @cached_property
    def bases(self) -> np.ndarray:
        """An orthonormal basis of each distinct design."""
        return join(self._trend, self._added)

    @property
    def singular(self) -> np.ndarray:
        """Whether each series' regressors are collinear."""
        pivots = np.diagonal(self._triangle, axis1=1, axis2=2)
        return (pivots == 0).any(axis=1)[self.which]

    @cached_property
    def _solver(self) -> np.ndarray:
        """The rows of R's inverse for the breaks: designs, breaks, changes."""
        first = self._triangle.shape[1] - self._shape[0] * self._shape[1]
        rows = invert_triangle(self._triangle)[:, first:]
        return rows.reshape(len(rows), *self._shape, rows.shape[-1])

    @cached_property
    def changes(self) -> np.ndarray:
        """The estimated changes: series by breaks by kinds of change."""
        return np.einsum("bmkp,bp->bmk", self._solver[self.which], self._weights)

    @property
    def gains(self) -> np.ndarray:
        """How much each break lowers the sum of squares, given the others."""
        covariance = self._solver @ self._solver.swapaxes(-1, -2)
        precision = np.linalg.inv(covariance + 1e-300 * np.eye(self._shape[1]))
        scaled = dot(precision[self.which], self.changes[..., None, :])
        return dot(scaled, self.changes)


def detrend(
    y: np.ndarray, design: Design, dates: np.ndarray, exog: np.ndarray | None = None
) -> Detrended:
    """Regress each series on the design, broken at its own dates.

    ``y`` is series by periods, ``dates`` series by breaks, and ``exog`` series
    by regressors by periods.
    """
    n_periods = y.shape[-1]
    trend = design.basis(n_periods)
    if exog is None:
        distinct, which = distinct_rows(dates)
        columns = design.columns(n_periods, distinct)
    else:
        which = np.arange(len(y))
        columns = np.concatenate([exog, design.columns(n_periods, dates)], axis=1)
    added, triangle = orthonormalize(columns, trend)
    resid = design.remove(y)
    own = added[0] if len(added) == 1 else added[which]
    weights = coordinates(resid, own)
    if added.shape[1]:
        resid = residuals(resid, own)
    shape = (dates.shape[1], len(design.changes))
    return Detrended(resid, which, trend, added, triangle, weights, shape)
