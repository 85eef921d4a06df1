"""Learn a score's null cumulants from simulated stationary series.

Once dates or an autoregression are estimated, a score's mean depends on things
that are unknown: the true breaks and the true persistence. A panel adds N such
means, so a small error in each becomes a large one in Z. We therefore look for
a function of the *estimates* whose average equals the score's in every one of
many *true* scenarios, and fit it by penalised least squares.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..numerics.resampling import Resampler
from ..numerics.search import rows_of
from .features import describe, expand
from .fitting import fit_cumulants
from .ratio import Measures, Recipe, measure, untestable
from .scenarios import random_dates, simulate

# Deviations by which single scenarios can still be off, without and with a search.
_ALLOWANCE = (0.01, 0.04)


@dataclass(frozen=True)
class Calibration:
    """Coefficients on the features for the mean, variance and skewness.

    A fourth column holds the typical variance.
    """

    recipe: Recipe
    n_periods: int
    coefs: np.ndarray

    def predict(self, measures: Measures) -> np.ndarray:
        """The mean, variance and third cumulant for each series."""
        summary = describe(measures, self.recipe, self.n_periods)
        mean, variance, skew = self.coefs[:, :3].T @ expand(summary, self.recipe)
        typical = self.coefs[0, 3]
        variance = np.clip(variance, typical / 10, typical * 10)
        if self.recipe.order:
            mean += _ALLOWANCE[self.recipe.estimated] * np.sqrt(variance)
        return np.stack([mean, variance, np.clip(skew, 0, 3) * variance**1.5], axis=-1)


def response(measures: Measures, recipe: Recipe) -> np.ndarray:
    """The quantity that is calibrated, centred as for white noise and known dates."""
    mean, variance, _ = measures["cumulants"].T
    ratio = measures["ratio"] / measures.get("inflation", 1.0)
    if recipe.serial == "ar":
        return np.log(ratio / mean)
    return (ratio - mean) / np.sqrt(np.maximum(variance, 1e-300))


@dataclass(frozen=True)
class Setting:
    """The series to calibrate for. Draws borrow their regressors and given dates.

    Without given ``dates`` or a search, ``n_dates`` are placed at random.
    """

    recipe: Recipe
    n_periods: int
    dates: np.ndarray | None = None
    exog: np.ndarray | None = None
    n_dates: int = 0
    by_variance: bool = False


def calibrate(setting: Setting, n_draws: int, resampler: Resampler) -> Calibration:
    """Simulate the whole procedure, and fit its cumulants.

    With ``setting.by_variance`` each draw counts in proportion to its long-run
    variance, as each entity does in a pooled statistic.
    """
    recipe, n_periods = setting.recipe, setting.n_periods

    def compute() -> np.ndarray:
        draws = resampler.draw(partial(_draw, setting), n_draws, n_periods)
        return fit_cumulants(draws, recipe)

    if setting.exog is not None:
        return Calibration(recipe, n_periods, compute())
    given = None if setting.dates is None else (setting.dates.shape, _digest(setting))
    key = (recipe, n_periods, given, setting.n_dates, setting.by_variance, n_draws)
    return Calibration(recipe, n_periods, resampler.cached(key, compute))


def _digest(setting: Setting) -> bytes:
    return hashlib.sha256(np.ascontiguousarray(setting.dates).tobytes()).digest()


def _draw(setting: Setting, rng: np.random.Generator, size: int) -> np.ndarray:
    """A row per draw, as `fit_cumulants` takes them."""
    recipe, n_periods = setting.recipe, setting.n_periods
    dates, exog = setting.dates, setting.exog
    n_exog = 0 if exog is None else exog.shape[1]
    y, scenario, clear_dates = simulate(rng, size, n_periods, recipe, n_exog)
    if (lender := dates if exog is None else exog) is not None:
        rows = rng.integers(len(lender), size=size)
        dates, exog = rows_of(dates, rows), rows_of(exog, rows)
    if dates is None and not recipe.estimated:
        dates = random_dates(rng, size, n_periods, recipe.search, setting.n_dates)
    measures = measure(y, recipe, dates, exog)
    weight = np.where(untestable(measures), 0.0, 1.0)
    value = np.where(weight > 0, response(measures, recipe), 0.0)
    if setting.by_variance:
        weight *= measures["inflation"]
    control = np.zeros(size)
    if recipe.serial == "none" and recipe.estimated:
        control = _control(y, recipe, clear_dates, exog, measures["dates"], value)
    summary = describe(measures, recipe, n_periods)
    return np.vstack([scenario, weight, value, control, summary]).T.astype(np.float32)


def _control(
    y: np.ndarray,
    recipe: Recipe,
    true_dates: np.ndarray,
    exog: np.ndarray | None,
    found: np.ndarray,
    value: np.ndarray,
) -> np.ndarray:
    """The score at the true dates, whose mean is known to be zero."""
    control = np.where(true_dates.any(axis=1), value, 0.0)
    rows = np.flatnonzero(true_dates.any(axis=1) & (true_dates != found).any(axis=1))
    if len(rows):
        known = replace(recipe, estimated=False)
        measures = measure(y[rows], known, true_dates[rows], rows_of(exog, rows))
        control[rows] = np.where(untestable(measures), 0.0, response(measures, known))
    return control
