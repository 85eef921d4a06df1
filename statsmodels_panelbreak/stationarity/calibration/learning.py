"""Simulate a problem, and learn its cumulants by the method that suits its errors."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...numerics.arrays import chunks
from ...numerics.batches import take
from ...numerics.resampling import Resampler
from ..ratio import RatioOptions
from .carrying import at_length
from .estimates import SeriesEstimates
from .problem import Problem
from .serial import fitting as serial_fitting
from .serial import scenarios as serial_scenarios
from .white_noise import fitting as white_fitting
from .white_noise import scenarios as white_scenarios

# The memory that a series' features take, as if it had this many periods.
_CELLS_EACH = 32


@dataclass(frozen=True)
class Calibration:
    """What was learnt for one ratio and length.

    ``coefs`` has a row per feature, and columns for the mean, the variance and
    the skewness. A fourth column holds the typical variance. ``serves`` is the
    length of the series that it is applied to, if that differs.
    """

    options: RatioOptions
    n_periods: int
    coefs: np.ndarray
    serves: int | None = None

    def predict(self, estimates: SeriesEstimates) -> np.ndarray:
        """A row per series: its mean, variance, third cumulant and typical variance."""
        method = serial_fitting if self.options.order(self.n_periods) else white_fitting
        found, lost = np.empty((len(estimates.response), 4)), np.zeros(1)
        if self.serves and self.serves != self.n_periods:
            estimates, lost = at_length(
                estimates, self.options, self.serves, self.n_periods
            )
        for rows in chunks(len(found), _CELLS_EACH):
            some = take(estimates, rows)
            found.T[:, rows] = method.predict(
                self.coefs, some, self.options, self.n_periods
            )
        found[:, 0] += lost
        return found


def calibrate(problem: Problem, n_draws: int, resampler: Resampler) -> Calibration:
    """Simulate the whole test, and fit its cumulants."""
    options, n_periods = problem.options, problem.n_periods
    serial = options.order(n_periods) > 0
    draw = serial_scenarios.draw if serial else white_scenarios.draw
    fit = serial_fitting.fit if serial else white_fitting.fit

    def compute() -> np.ndarray:
        draws = resampler.draw(partial(draw, problem), n_draws, n_periods)
        return fit(draws, options, n_periods)

    data = tuple(map(_fingerprint, (problem.dates, problem.exog)))
    key = (options, n_periods, problem.by_variance, n_draws, data)
    return Calibration(options, n_periods, resampler.cached(key, compute))


def _fingerprint(array: np.ndarray | None) -> tuple[tuple[int, ...], bytes] | None:
    if array is None:
        return None
    return array.shape, hashlib.sha256(np.ascontiguousarray(array).tobytes()).digest()
