"""Each entity's null cumulants, and the distribution of Z that they imply."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..base.breaks import regressors
from ..data.panel import Panel, group_rows
from ..numerics.arrays import chunks
from ..numerics.distributions import Pearson
from ..numerics.resampling import Resampler
from . import stored
from .calibration import Calibration, Setting, calibrate
from .ratio import Measures, Recipe
from .statistic import Scores

# The moments of serial="ar" are part of the statistic, so their seed is fixed.
_REFERENCE = Resampler(seed=2008, progress=False)
_MOST_LENDERS = 2000
# Past this many, the simulation error is far below what the fit leaves.
_MOST_DRAWS = 4_000_000


def exact_cumulants(measures: Measures) -> np.ndarray:
    """The cumulants of each score for white noise and known dates."""
    _, variance, third = measures["cumulants"].T
    return np.column_stack([0 * third, np.ones_like(third), third / variance**1.5])


def _budget(recipe: Recipe, n_periods: int, n_exog: int) -> tuple[int, int]:
    """The default draws per entity and the fewest in all; dear draws get fewer."""
    breaks = recipe.search.most(n_periods, n_exog) if recipe.estimated else 0
    cost = n_periods * (1.0 + n_exog)
    if breaks > 1:
        design = recipe.search.design
        additive = not n_exog and len(design.changes) == design.degree + 1
        cost *= breaks * (n_periods / 50 + (0 if additive else 5 * breaks))
    return int(np.clip(2e5 / cost, 200, 2000)), int(np.clip(5e6 / cost, 4000, 40_000))


def _predict(
    panel: Panel, measures: Measures, find: Callable[[np.ndarray, int], Calibration]
) -> np.ndarray:
    """Apply to the entities of each length the calibration found for them."""
    predicted, lengths = np.empty((len(panel), 3)), panel.lengths
    for group in group_rows(lengths):
        calibration = find(group, int(lengths[group[0]]))
        for part in chunks(len(group), 32):
            rows = group[part]
            predicted[rows] = calibration.predict(
                {k: v[rows] for k, v in measures.items()}
            )
    return predicted


def reference_cumulants(panel: Panel, measures: Measures, recipe: Recipe) -> np.ndarray:
    """The log ratio's cumulants under each entity's fitted autoregression."""

    def find(group: np.ndarray, n_periods: int) -> Calibration:
        n_dates = 0
        if not recipe.estimated:
            given = np.count_nonzero(measures["dates"][group], axis=1).max()
            n_dates = min(int(given), recipe.search.room(n_periods))
        setting = Setting(recipe, n_periods, n_dates=n_dates)
        return calibrate(setting, _budget(recipe, n_periods, 0)[1], _REFERENCE)

    return _predict(panel, measures, find)


def simulated_cumulants(
    panel: Panel, measures: Measures, recipe: Recipe, pooled: bool, resampler: Resampler
) -> np.ndarray:
    """Each response's cumulants, allowing for all that was estimated."""
    n_exog = len(panel.exog_names)
    # Several lengths' errors average out, so together they share the minimum.
    sharing = np.sqrt(len(np.unique(panel.lengths)))

    def find(group: np.ndarray, n_periods: int) -> Calibration:
        each, fewest = _budget(recipe, n_periods, n_exog)
        wanted = min(len(group) * (resampler.n_resamples or 0), _MOST_DRAWS)
        table = None if n_exog else stored.look_up(recipe, n_periods)
        if table is not None and wanted <= stored.N_DRAWS:
            return table
        n_draws = wanted or each * min(len(group), 500)
        n_draws = max(n_draws, int(fewest / sharing), 4000)
        setting = Setting(
            recipe, n_periods, by_variance=pooled and "inflation" in measures
        )
        # The order must not depend on that of the entities.
        keys = measures["ratio" if n_exog else "dates"][group].reshape(len(group), -1)
        lenders = group[np.lexsort(keys.T)] if keys.size else group
        lenders = lenders[:: -(-len(group) // _MOST_LENDERS)]
        setting = replace(
            setting,
            dates=None if recipe.estimated else measures["dates"][lenders],
            exog=regressors(panel, lenders),
        )
        return calibrate(setting, n_draws, resampler.branch(n_periods))

    return _predict(panel, measures, find)


def entity_nulls(scores: Scores, cumulants: np.ndarray) -> Pearson:
    """The distribution of every entity's value, as arrays of parameters."""
    mean, variance, third = cumulants.T
    return Pearson(
        scores.origin + scores.unit * mean,
        scores.unit * np.sqrt(variance),
        third / variance**1.5,
    )


def panel_null(scores: Scores, own: Pearson, demeaned: bool) -> Pearson:
    """Sum the cumulants of independent entities.

    Pooled weights may be held fixed, for a ratio is independent of the sum of
    squares that scales it.
    """
    spread = scores.weights * own.sd
    variance, third = spread @ spread, own.skew @ spread**3
    if demeaned:
        # Entities are then correlated by -1 / (N - 1), as if one were fewer.
        lost = len(spread) / (len(spread) - 1)
        variance, third = variance * lost, third * lost**2
    mean = scores.weights @ own.mean + scores.offset
    return Pearson(float(mean), float(np.sqrt(variance)), float(third / variance**1.5))
