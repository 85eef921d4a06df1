"""The shocks and the autocorrelation that simulated errors may have."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....numerics import autoregression as ar
from ....numerics.resampling import normals, signs

# The share of series with normal shocks. Five other kinds share the rest equally.
_NORMAL_SHARE = 0.4
# Ranges for those kinds, from barely visible to as wild as a currency crisis: the
# spread of a log volatility; one outlier's size; the log of the last period's
# deviation over the first's; and the extra deviation at a burst's peak.
_LOG_SPREAD, _OUTLIER, _LOG_DRIFT, _BURST = (0.3, 0.9), (3, 9), (0.7, 2.5), (1.5, 5)
# A burst's width runs from half a period to this share of the sample.
_WIDEST_BURST = 0.15

# Negative roots below this are rare in levels, and make the test reject less.
_LOWEST_ROOT = -0.5
# Below 1, this crowds the roots towards the highest, where the mean is hardest to fit.
_CROWDING = 0.55
# Shares of the series with a moving average; with it or one lag only; and with more
# than two lags.
_MA_SHARE, _FIRST_ORDER_SHARE, _HIGHER_ORDER_SHARE = 0.13, 0.35, 0.15
_MA_RANGE = (-0.35, 0.8)
# Quantiles of the second partial autocorrelation, which cycles make negative.
_SECOND_PARTIAL = ((0, 0.25, 0.65, 1), (-0.65, -0.35, 0, 0.35))
# The third lies within this, and the j-th within this over j - 2.
_THIRD_PARTIAL = 0.25
# A stated order says that the later lags matter, so they are commoner and larger.
_STATED_THIRD_PARTIAL = 0.4
_LOWEST_FIRST_PARTIAL = -0.7


def largest_root(n_periods: int) -> float:
    """The most persistent AR(1) that counts as stationary in a sample this long.

    Closer to one than 6 / T, a root is too like a unit root to leave any power.
    """
    return max(0.8, 1 - 6 / n_periods)


def draw_shocks(
    rng: np.random.Generator, n_periods: int, dates: np.ndarray
) -> np.ndarray:
    """Shocks with a mean square of one. Some have a burst at their series' date."""
    size, time = len(dates), np.arange(n_periods) / n_periods
    kind = np.where(rng.random(size) < _NORMAL_SHARE, -1, rng.integers(5, size=size))
    heavy, outlier, drifting, anywhere, at_date = (
        np.flatnonzero(kind == j) for j in range(5)
    )

    def uniform(ends: tuple[float, float], rows: np.ndarray) -> np.ndarray:
        return rng.uniform(*ends, (len(rows), 1))

    shocks = normals(rng, size, n_periods)
    volatility = normals(rng, len(heavy), n_periods) * uniform(_LOG_SPREAD, heavy)
    shocks[heavy] *= np.exp(volatility)
    sizes = uniform(_OUTLIER, outlier)[:, 0] * signs(rng, len(outlier))
    shocks[outlier, rng.integers(n_periods, size=len(outlier))] = sizes
    slopes = uniform(_LOG_DRIFT, drifting) * signs(rng, len(drifting), 1)
    shocks[drifting] *= np.exp(slopes * time)
    widths = np.log(min(0.5 / n_periods, _WIDEST_BURST)), np.log(_WIDEST_BURST)
    for rows, peak in (
        (anywhere, uniform((0, 1), anywhere)),
        (at_date, time[dates[at_date], None]),
    ):
        distance = (time - peak) / np.exp(uniform(widths, rows))
        shocks[rows] *= 1 + uniform(_BURST, rows) * np.exp(-(distance**2) / 2)
    return shocks / np.sqrt((shocks**2).mean(axis=1, keepdims=True))


class Dynamics(NamedTuple):
    """Each series' largest root, roughly; partial autocorrelations; moving average."""

    root: np.ndarray
    partials: np.ndarray
    ma: np.ndarray

    def errors(self, shocks: np.ndarray) -> np.ndarray:
        """Stationary errors, driven by shocks of the size given."""
        shocks = shocks + self.ma[:, None] * np.pad(shocks[:, :-1], ((0, 0), (1, 0)))
        spread = np.sqrt(np.prod(1 - self.partials**2, axis=1))
        return ar.colour(shocks, self.partials) / spread[:, None]


def draw_dynamics(
    rng: np.random.Generator, size: int, n_periods: int, order: int, chosen: bool
) -> Dynamics:
    """Autoregressions up to ``order``, none more persistent than `largest_root`."""
    low, high = np.arctanh([_LOWEST_ROOT, largest_root(n_periods)])
    root = np.tanh(low + (high - low) * rng.random(size) ** _CROWDING)
    kind, partials = rng.random(size), np.zeros((size, order))
    if order > 1:
        second = np.interp(rng.random(size), *_SECOND_PARTIAL)
        partials[:, 1] = second * (kind > _FIRST_ORDER_SHARE)
        later = rng.uniform(-1, 1, (size, order - 2)) / np.arange(1, order - 1)
        share, reach = _HIGHER_ORDER_SHARE, _THIRD_PARTIAL
        if not chosen:
            share, reach = 1 - _FIRST_ORDER_SHARE, _STATED_THIRD_PARTIAL
        partials[:, 2:] = reach * later * (kind > 1 - share)[:, None]
    ma = rng.uniform(*_MA_RANGE, size) * (kind < _MA_SHARE * (chosen and order > 1))
    # One less the coefficients' sum is the product of one less each partial. Later
    # lags that are positive bring the root closer to one than that sum.
    gap = (1 - root) * (1 + partials.clip(0) @ np.arange(order)) * (1 + ma.clip(0))
    partials[:, 0] = (1 - gap / np.prod(1 - partials, axis=1)).clip(
        _LOWEST_FIRST_PARTIAL
    )
    return Dynamics(root, partials, ma)
