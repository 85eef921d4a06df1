"""Null distributions, from seasonal random walks put through the whole procedure."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..numerics.autoregression import stabilised
from ..numerics.distributions import Simulated
from ..numerics.resampling import Resampler, normals
from .statistics import CELLS, SEARCH, SeasonalStatistics, seasonal_sum, sup_wald

N_DRAWS, N_BOOTSTRAP, N_MIN_DRAWS = 9999, 1999, 999
# The pretest decides which statistic is reported, so its seed is fixed.
_PRETEST_SEED = 2009

Shocks = Callable[[np.random.Generator, int], np.ndarray]


def default_draws(procedure: SeasonalStatistics, date: int, usual: int) -> int:
    """Fewer draws where each must be tested at every date."""
    return N_MIN_DRAWS if date == SEARCH and procedure.method == "min" else usual


def _simulate(
    procedure: SeasonalStatistics,
    n_periods: int,
    date: int,
    shocks: Shocks,
    n_draws: int,
    resampler: Resampler,
) -> np.ndarray:
    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        y = seasonal_sum(shocks(rng, size), procedure.regression.period)
        return procedure.run(y, date).statistics

    cells = procedure.cells(n_periods)
    if date == SEARCH and procedure.method == "min":
        cells *= len(procedure.search.candidates(n_periods))
    return resampler.draw(draw, n_draws, cells, CELLS)


def finite(
    procedure: SeasonalStatistics,
    n_periods: int,
    date: int,
    n_draws: int,
    resampler: Resampler,
) -> np.ndarray:
    """Draws by statistics, at this length, with the same rules for date and lags."""

    def shocks(rng: np.random.Generator, size: int) -> np.ndarray:
        return normals(rng, size, n_periods)

    return resampler.cached(
        (procedure, n_periods, date, n_draws),
        lambda: _simulate(procedure, n_periods, date, shocks, n_draws, resampler),
    )


def asymptotic(
    procedure: SeasonalStatistics,
    n_periods: int,
    date: int,
    n_draws: int,
    resampler: Resampler,
) -> np.ndarray:
    """The same for a long series without lags, with a known date in proportion."""
    period = procedure.regression.period
    length = max(1000, 40 * period)
    if date > 0:
        date = int(np.clip(round(date / n_periods * length), period + 1, length - 2))
    plain = replace(
        procedure, regression=replace(procedure.regression, lags=0, rule=None)
    )
    return finite(plain, length, date, n_draws, resampler)


def bootstrap(
    procedure: SeasonalStatistics,
    n_periods: int,
    date: int,
    resid: np.ndarray,
    coefs: np.ndarray,
    n_draws: int,
    resampler: Resampler,
) -> np.ndarray:
    """A sieve: resample a regression's residuals through its lags and every root."""
    from scipy.signal import lfilter  # slow to import, and seldom needed

    coefs = stabilised(coefs[None])[0]
    pool, burn_in = (resid - resid.mean()) / resid.std(), 50 * bool(len(coefs))

    def shocks(rng: np.random.Generator, size: int) -> np.ndarray:
        picked = rng.choice(pool, (size, burn_in + n_periods))
        return lfilter([1], [1, *-coefs], picked)[:, burn_in:] if burn_in else picked

    return _simulate(procedure, n_periods, date, shocks, n_draws, resampler)


def pretest_null(
    procedure: SeasonalStatistics, n_periods: int, resampler: Resampler
) -> Simulated:
    """The distribution of the sup-Wald test for a break, when there is none."""
    period, dates = procedure.regression.period, procedure.search.candidates(n_periods)

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        return sup_wald(
            seasonal_sum(normals(rng, size, n_periods), period), period, dates
        )

    key = ("pretest", period, n_periods, dates)
    fixed = resampler.with_seed(_PRETEST_SEED)
    return Simulated(fixed.cached(key, lambda: fixed.draw(draw, N_DRAWS, n_periods)))
