"""Least squares on the lag, and its correction, for data and for draws."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import dot
from ..numerics.designs import coordinates, residuals


class RootEstimates(NamedTuple):
    """A row per series: the root, then the regressors' coordinates on their basis."""

    ols: np.ndarray
    corrected: np.ndarray


def unit_root_fit(y: np.ndarray, basis: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The drift's coordinates and the errors' deviation, from the differences."""
    differences = np.diff(y)
    resid = residuals(differences, basis)
    df = basis.shape[1] - len(basis)
    return coordinates(differences, basis), np.sqrt(dot(resid, resid) / df)


def estimate(
    y: np.ndarray, basis: np.ndarray, bias: Callable[[np.ndarray], np.ndarray | float]
) -> RootEstimates:
    """Subtract the root's ``bias`` at each series' own drift, then refit the rest."""
    drift, sigma = unit_root_fit(y, basis)
    lag = residuals(y[:, :-1] - y[:, :1], basis)
    slope = dot(lag, np.diff(y)) / dot(lag, lag)
    lag_coordinates = coordinates(y[:, :-1], basis)

    def given(excess: np.ndarray) -> np.ndarray:
        return np.column_stack([1 + excess, drift - excess[:, None] * lag_coordinates])

    return RootEstimates(given(slope), given(slope - bias(drift / sigma[:, None])))
