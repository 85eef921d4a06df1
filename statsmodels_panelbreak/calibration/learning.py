"""Put simulated series through a procedure, and learn its response's cumulants."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..numerics.resampling import Resampler
from ..numerics.search import rows_of
from .features import describe, expand
from .fitting import fit_cumulants
from .interface import Estimates, Procedure
from .scenarios import random_dates, simulate

# Deviations by which single scenarios can still be off, without and with a search.
_ALLOWANCE = (0.01, 0.04)
# A linear fit can stray at rare features, so predictions are held within a factor
# of the typical variance, and to the skewness of a chi-square with one degree.
_VARIANCE_RANGE, _MOST_SKEW = 10, 3
# The work, in cells of a one-break search, spent on each series and at least on
# each length: about a fiftieth of a second, and half a second.
_WORK_EACH, _LEAST_WORK = 2e5, 5e6
# The draws that those may buy. Fewer leave the fit too noisy; more gain nothing.
_DRAWS_EACH, LEAST_DRAWS, _ENOUGH_DRAWS = (200, 2000), 4000, 40_000


@dataclass(frozen=True)
class Calibration:
    """Coefficients on the features for the mean, variance and skewness.

    A fourth column holds the typical variance.
    """

    procedure: Procedure
    n_periods: int
    coefs: np.ndarray

    def predict(self, estimates: Estimates) -> np.ndarray:
        """The response's mean, variance and third cumulant, a row per series."""
        procedure = self.procedure
        features = expand(describe(estimates, procedure, self.n_periods), procedure)
        mean, variance, skew = self.coefs[:, :3].T @ features
        typical = self.coefs[0, 3]
        variance = variance.clip(typical / _VARIANCE_RANGE, typical * _VARIANCE_RANGE)
        if procedure.order:
            mean += _ALLOWANCE[procedure.estimated] * np.sqrt(variance)
        third = skew.clip(0, _MOST_SKEW) * variance**1.5
        return np.stack([mean, variance, third], axis=-1)


@dataclass(frozen=True)
class Problem:
    """What to calibrate.

    Attributes
    ----------
    procedure, n_periods
        The statistic, and the series' length.
    dates, exog : ndarray or None
        Some real series' given dates and regressors. Each draw takes one row.
    n_random_dates : int
        Without given dates or a search, this many are placed at random.
    by_variance : bool
        Whether a draw counts in proportion to its long-run variance, as an entity
        does in a pooled statistic.
    """

    procedure: Procedure
    n_periods: int
    dates: np.ndarray | None = None
    exog: np.ndarray | None = None
    n_random_dates: int = 0
    by_variance: bool = False


def default_draws(procedure: Procedure, n_periods: int, n_exog: int) -> tuple[int, int]:
    """The draws for each series, and the fewest in all; dear draws get fewer."""
    search = procedure.search
    breaks = search.most(n_periods, n_exog) if procedure.estimated else 0
    cost = n_periods * (1.0 + n_exog)
    if breaks > 1:
        # Timed against one break: the dynamic programme, and any descent after it.
        additive = not n_exog and len(search.design.changes) == search.design.degree + 1
        cost *= breaks * (n_periods / 50 + (0 if additive else 5 * breaks))
    each = np.clip(_WORK_EACH / cost, *_DRAWS_EACH)
    return int(each), int(np.clip(_LEAST_WORK / cost, LEAST_DRAWS, _ENOUGH_DRAWS))


def calibrate(problem: Problem, n_draws: int, resampler: Resampler) -> Calibration:
    """Simulate the whole procedure, and fit its cumulants."""
    procedure, n_periods = problem.procedure, problem.n_periods

    def compute() -> np.ndarray:
        draws = resampler.draw(partial(_draw, problem), n_draws, n_periods)
        return fit_cumulants(draws, procedure)

    key = (procedure, n_periods, problem.n_random_dates, problem.by_variance, n_draws)
    data = tuple(map(_fingerprint, (problem.dates, problem.exog)))
    return Calibration(procedure, n_periods, resampler.cached((key, data), compute))


def _fingerprint(array: np.ndarray | None) -> tuple[tuple[int, ...], bytes] | None:
    if array is None:
        return None
    return array.shape, hashlib.sha256(np.ascontiguousarray(array).tobytes()).digest()


def _draw(problem: Problem, rng: np.random.Generator, size: int) -> np.ndarray:
    """A row per draw, as `fit_cumulants` takes them."""
    procedure, n_periods = problem.procedure, problem.n_periods
    dates, exog = problem.dates, problem.exog
    n_exog = 0 if exog is None else exog.shape[1]
    y, scenario, clear_dates = simulate(rng, size, n_periods, procedure, n_exog)
    if (real := dates if exog is None else exog) is not None:
        rows = rng.integers(len(real), size=size)
        dates, exog = rows_of(dates, rows), rows_of(exog, rows)
    if dates is None and not procedure.estimated:
        count = problem.n_random_dates
        dates = random_dates(rng, size, n_periods, procedure.search, count)
    found = procedure.estimate(y, dates, exog)
    weight, value = found.usable * 1.0, np.where(found.usable, found.response, 0.0)
    if problem.by_variance and found.inflation is not None:
        weight *= found.inflation
    control = np.zeros(size)
    if procedure.estimated and procedure.exact_at_known_dates:
        control = _control(y, procedure, clear_dates, exog, found.dates, value)
    summary = describe(found, procedure, n_periods)
    return np.vstack([scenario, weight, value, control, summary]).T.astype(np.float32)


def _control(
    y: np.ndarray,
    procedure: Procedure,
    true_dates: np.ndarray,
    exog: np.ndarray | None,
    found: np.ndarray,
    value: np.ndarray,
) -> np.ndarray:
    """The response at the true dates, whose mean is known to be zero."""
    control = np.where(true_dates.any(axis=1), value, 0.0)
    rows = np.flatnonzero(true_dates.any(axis=1) & (true_dates != found).any(axis=1))
    if len(rows):
        known = procedure.estimate(y[rows], true_dates[rows], rows_of(exog, rows))
        control[rows] = np.where(known.usable, known.response, 0.0)
    return control
