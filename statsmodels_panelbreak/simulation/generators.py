"""Each paper's data-generating process."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.signal import lfilter

from ..base.breaks import broken_design
from ..numerics.designs import RAMP, SHIFT
from .process import Process, Size


def _autoregress(errors: np.ndarray, rho: float, lag: int = 1) -> np.ndarray:
    return lfilter([1], np.r_[1, np.zeros(lag - 1), -rho], errors)


@dataclass(frozen=True, repr=False, kw_only=True)
class HadriRaoProcess(Process):
    """Hadri, Larsson and Rao's equations (1) to (4). The defaults are their design.

    Parameters
    ----------
    trend, break_in : str
        The model, as in `HadriRaoTest`.
    n_breaks : int
        Each entity's number of breaks. One falls anywhere in the middle 70% of the
        periods; several are spread over it.
    shift, slope_change : float or (float, float)
        The breaks' sizes, or ranges for them.
    walk_variance : float
        The variance of a random walk's steps over the shocks'. The null is 0.

    See Also
    --------
    Process : The options for the panel's size and its errors.
    """

    trend: str = "c"
    break_in: str = "level"
    n_breaks: int = 1
    shift: Size = (0, 10)
    slope_change: Size = (0, 5)
    walk_variance: float = 0.0

    @property
    def _dates(self) -> np.ndarray:
        count = self.n_breaks
        width = (0.7 - 0.15 * (count - 1) * (count < 5)) / max(count, 1)
        starts = np.linspace(0.15, 0.85 - width, count)
        shares = [
            self._by_entity((start, start + width), 10 + j)
            for j, start in enumerate(starts)
        ]
        return self._date(np.reshape(shares, (count, self.n_entities, 1))).clip(
            2, self.n_periods - 2
        )

    @property
    def break_dates(self) -> dict[int, list[int]]:
        """Each entity's true dates, as `HadriRaoTest` takes them."""
        return dict(enumerate(self._dates[..., 0].T.tolist()))

    def _series(self, rng: np.random.Generator) -> np.ndarray:
        design = broken_design(self.trend, self.break_in)
        y = self._errors(rng) + self._by_entity((0, 10), 4)
        y += design.degree * self._by_entity((0, 2), 5) * self._time
        for j, dates in enumerate(self._dates):
            level = self._by_entity(self.shift, 100 + j) * (SHIFT in design.changes)
            slope = self._by_entity(self.slope_change, 200 + j) * (
                RAMP in design.changes
            )
            y += self._broken(dates, level, slope)
        if self.walk_variance:
            y += rng.normal(0, np.sqrt(self.walk_variance), y.shape).cumsum(axis=1)
        return y


@dataclass(frozen=True, repr=False, kw_only=True)
class HarrisTzavalisProcess(Process):
    """An autoregression from zero, with breaks at common dates.

    Parameters
    ----------
    rho : float
        The root. The null is 1.
    drift : float or (float, float)
        The slope of a trend.
    shift, slope_change : float or (float, float)
        The breaks' sizes, or ranges for them.
    break_at : float or tuple of float
        The share of the periods before each break.
    gradual : bool
        Whether the shift enters the autoregression, as in equation (10) of
        Carrion-i-Silvestre and others, instead of being added to the series.

    See Also
    --------
    Process : The options for the panel's size and its errors.
    """

    rho: float = 1.0
    drift: Size = 0.0
    shift: Size = 0.0
    slope_change: Size = 0.0
    break_at: float | tuple[float, ...] = 0.5
    gradual: bool = False

    @property
    def break_dates(self) -> list[int]:
        """The true dates."""
        return np.atleast_1d(self._date(self.break_at)).tolist()

    def _series(self, rng: np.random.Generator) -> np.ndarray:
        errors, breaks = self._errors(rng), np.zeros((self.n_entities, self.n_periods))
        errors[:, 0] = 0
        for j, date in enumerate(np.array(self.break_dates)):
            sizes = (
                self._by_entity(self.shift, 100 + j),
                self._by_entity(self.slope_change, 200 + j),
            )
            breaks += self._broken(date, *sizes)
        y = _autoregress(errors + breaks * self.gradual, self.rho) + breaks * (
            not self.gradual
        )
        return y + self._by_entity(self.drift, 5) * self._time


@dataclass(frozen=True, repr=False, kw_only=True)
class EmersonKaoProcess(Process):
    """Emerson and Kao's linear trend, equations (1) and (2). Set its root by ``ar``.

    Parameters
    ----------
    slope : float or (float, float)
        The slope per period, or a range for the entities' own.
    shift, slope_change : float or (float, float)
        The break's sizes. The null is no change in slope.
    break_at : float
        The share of the periods before the break.
    local : callable, optional
        The g of Theorem 7's local alternative, on shares of the sample: the
        coefficient of t / T gains ``g(t / T) / sqrt(N T)``.

    See Also
    --------
    Process : The options for the panel's size and its errors.
    local_power : The limit of the power against that alternative.
    """

    slope: Size = 1.0
    shift: Size = 0.0
    slope_change: Size = 0.0
    break_at: float = 0.5
    local: Callable[[np.ndarray], np.ndarray] | None = None

    def _series(self, rng: np.random.Generator) -> np.ndarray:
        sizes = (
            self._by_entity(self.shift, 100),
            self._by_entity(self.slope_change, 200),
        )
        y = (
            self._errors(rng)
            + self._by_entity((0, 10), 4)
            + self._by_entity(self.slope, 5) * self._time
        )
        if self.local is not None:
            x = self._time / self.n_periods
            y += self.local(x) * x / np.sqrt(y.size)
        return y + self._broken(self._date(self.break_at), *sizes)


@dataclass(frozen=True, repr=False, kw_only=True)
class SeasonalProcess(Process):
    """Nunes and Rodrigues's equations (4.1) and (4.2); by default one series.

    Parameters
    ----------
    period : int
        The number of seasons.
    rho : float
        The coefficient on the same season a year before. The null is 1.
    seasonal_ma : float
        A moving-average coefficient at that lag.
    slope_change : float or (float, float)
        The break's size.
    break_at : float
        The share of the periods before the break.

    See Also
    --------
    Process : The options for the panel's size and its errors.
    """

    n_entities: int = field(default=1, kw_only=False)
    n_periods: int = field(default=100, kw_only=False)
    period: int = 4
    rho: float = 1.0
    seasonal_ma: float = 0.0
    slope_change: Size = 0.0
    break_at: float = 0.5

    def _series(self, rng: np.random.Generator) -> np.ndarray:
        errors = self._errors(rng)
        errors[:, self.period :] += self.seasonal_ma * errors[:, : -self.period]
        trend = self._broken(
            self._date(self.break_at), 0, self._by_entity(self.slope_change, 200)
        )
        return _autoregress(errors, self.rho, self.period) + trend


@dataclass(frozen=True, repr=False, kw_only=True)
class KivietPhillipsProcess(Process):
    """Kiviet and Phillips's random walk from zero, (2.16) and (5.1); one series.

    Parameters
    ----------
    drift : float
        The constant in the differences.
    drift_trend : float
        The trend in the differences.

    See Also
    --------
    Process : The options for the panel's size and its errors.
    """

    n_entities: int = field(default=1, kw_only=False)
    n_periods: int = field(default=21, kw_only=False)
    drift: float = 0.0
    drift_trend: float = 0.0

    def _series(self, rng: np.random.Generator) -> np.ndarray:
        steps = self._errors(rng) + self.drift + self.drift_trend * (self._time - 1)
        steps[:, 0] = 0
        return steps.cumsum(axis=1)
