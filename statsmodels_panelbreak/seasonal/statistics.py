"""The whole test, for data and for draws: date, detrend, choose lags, regress."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..numerics import autoregression as ar
from ..numerics.arrays import chunks, cumulate, dot, first_max, pick
from ..numerics.detrend import detrend
from ..numerics.search import BreakSearch
from .frequencies import tails
from .regression import SeasonalFit, SeasonalRegression

# A date that is neither absent (0) nor known (its position).
SEARCH = -1
CELLS = 2**20


class SeasonalOutcome(NamedTuple):
    """A row per series. Each statistic has its own date; the rest is at F_all's."""

    statistics: np.ndarray
    dates: np.ndarray
    lags: np.ndarray
    slack: np.ndarray
    detrended: np.ndarray
    slope_change: np.ndarray


def _drift_changes(n_periods: int, period: int, dates: np.ndarray) -> np.ndarray:
    """The seasonal difference of each date's ramp, from period S + 1."""
    return np.clip(np.arange(period + 1.0, n_periods + 1) - dates[:, None], 0, period)


def lm_detrend(
    y: np.ndarray, period: int, dates: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Equations (2.5) to (2.7): the detrended series, (2.5)'s residuals and gamma 2."""
    resid = y[:, period:] - y[:, :-period]
    resid -= resid.mean(axis=1, keepdims=True)
    change = np.zeros(len(y))
    if dates is not None:
        column = _drift_changes(y.shape[1], period, dates)
        column -= column.mean(axis=1, keepdims=True)
        change = dot(column, resid) / dot(column, column)
        resid -= change[:, None] * column
    return seasonal_sum(np.pad(resid, ((0, 0), (period, 0))), period), resid, change


def seasonal_sum(x: np.ndarray, period: int) -> np.ndarray:
    """Undo the seasonal difference, from a start of zeros."""
    length = x.shape[1]
    years = np.pad(x, ((0, 0), (0, -length % period))).reshape(len(x), -1, period)
    return years.cumsum(axis=1).reshape(len(x), -1)[:, :length]


def lm_gains(y: np.ndarray, period: int, dates: range) -> tuple[np.ndarray, np.ndarray]:
    """The sum of squares of (2.5) without a break, and each date's gain, in O(T)."""
    resid = lm_detrend(y, period, None)[1]
    n, at = resid.shape[1], np.array(dates) - period
    ramps = np.pad(
        cumulate(cumulate(resid, reverse=True), reverse=True), ((0, 0), (0, period))
    )
    values = np.minimum(np.arange(1.0, n + 1), period)
    total, squares = (x.cumsum()[n - at - 1] for x in (values, values**2))
    gains = (ramps[:, at] - ramps[:, at + period]) ** 2 / (squares - total**2 / n)
    return dot(resid, resid), gains


def sup_wald(y: np.ndarray, period: int, dates: range) -> np.ndarray:
    """The pretest: the best gain in (2.5), over an autoregressive long-run variance."""
    _, gains = lm_gains(y, period, dates)
    resid = lm_detrend(y, period, first_max(gains) + dates.start)[1]
    most = max(min(period + 1, resid.shape[1] // 8), 1)
    variance = (resid**2).mean(axis=1) * ar.long_run_ratio(ar.bic_partials(resid, most))
    return gains.max(axis=1) / np.maximum(variance, 1e-300)


@dataclass(frozen=True)
class SeasonalStatistics:
    """``lm`` detrends in seasonal differences, and HEGY in levels."""

    lm: bool
    regression: SeasonalRegression
    search: BreakSearch
    method: str = "ssr"

    def cells(self, n_periods: int) -> int:
        """The memory that one regression needs."""
        size = self.regression.period + self.regression.lags + 1
        return size * (size + int(self.regression.terms.size(0))) + 2 * n_periods

    def profile(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first step's sum of squares without a break, and each date's gain."""
        dates = self.search.candidates(y.shape[1])
        if self.lm:
            return lm_gains(y, self.regression.period, dates)
        return self.search.profile(y, None, np.empty((len(y), 0), dtype=np.intp), dates)

    def detrended(
        self, y: np.ndarray, dates: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The first step, and the change in slope. All or none of the dates are 0."""
        broken = bool(dates[0])
        if self.lm:
            z, _, change = lm_detrend(
                y, self.regression.period, dates if broken else None
            )
            return z, change
        if not broken:
            return self.regression.terms.remove(y), np.zeros(len(y))
        fit = detrend(y, self.search.design, dates[:, None])
        return fit.resid, fit.changes[:, 0, 0]

    def everywhere(self, y: np.ndarray) -> SeasonalFit:
        """The regression at every candidate date: series by dates."""
        dates = np.array(self.search.candidates(y.shape[1]))
        series, at = np.arange(len(y)).repeat(len(dates)), np.tile(dates, len(y))
        fits = [
            self.regression.run(self.detrended(y[series[part]], at[part])[0])
            for part in chunks(len(series), self.cells(y.shape[1]), CELLS)
        ]
        fit = SeasonalFit(*map(np.concatenate, zip(*fits, strict=True)))
        return SeasonalFit(*(x.reshape(len(y), len(dates), *x.shape[1:]) for x in fit))

    def run(self, y: np.ndarray, date: int) -> SeasonalOutcome:
        """Test series with no break, one at a known date, or one to `SEARCH` for."""
        first = self.search.candidates(y.shape[1]).start
        if date == SEARCH and self.method == "min":
            statistics, lags, slack = self.everywhere(y)
            paths = statistics.swapaxes(1, 2)
            side = np.array(list(tails(self.regression.period).values()))[:, None]
            against = np.where(side == "left", -paths, np.abs(paths))
            best = first_max(against)
            return SeasonalOutcome(
                pick(paths, best),
                best + first,
                pick(lags, best[:, -1]),
                slack.min(1),
                *self.detrended(y, best[:, -1] + first),
            )
        dates = np.full(len(y), date)
        if date == SEARCH:
            dates = first_max(self.profile(y)[1]) + first
        z, change = self.detrended(y, dates)
        statistics, lags, slack = self.regression.run(z)
        dates = np.broadcast_to(dates[:, None], statistics.shape)
        return SeasonalOutcome(statistics, dates, lags, slack, z, change)
