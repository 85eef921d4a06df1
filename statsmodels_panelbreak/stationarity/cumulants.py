"""Each entity's null cumulants: exact, or from the calibration for its length."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..base.breaks import regressors
from ..calibration import Calibration, Problem, calibrate, default_draws, stored
from ..calibration.learning import LEAST_DRAWS
from ..data.panel import group_rows
from ..numerics.arrays import chunks
from ..numerics.batches import take
from ..numerics.resampling import Resampler
from .ratio import Measures
from .record import HadriRecord

# The moments of serial="ar" are part of the statistic, so their seed is fixed.
_REFERENCE_SEED = 2008
# This many entities show the spread of a panel's dates and regressors.
_MOST_EXAMPLES = 2000
# Past these, the simulation error is far below what the fit leaves.
_MOST_ENTITIES, _MOST_DRAWS = 500, 4_000_000


def exact_cumulants(measures: Measures) -> np.ndarray:
    """The cumulants of each score for white noise and known dates."""
    _, variance, third = measures.cumulants.T
    return np.column_stack([0 * third, np.ones_like(third), third / variance**1.5])


def _predict(
    record: HadriRecord, find: Callable[[np.ndarray, int], Calibration]
) -> np.ndarray:
    """Apply to the entities of each length the calibration found for them."""
    estimates = record.spec.ratio.estimates_of(record.measures)
    predicted, lengths = np.empty((len(record.panel), 3)), record.panel.lengths
    for group in group_rows(lengths):
        calibration = find(group, int(lengths[group[0]]))
        for part in chunks(len(group), 32):
            predicted[group[part]] = calibration.predict(take(estimates, group[part]))
    return predicted


def reference_cumulants(record: HadriRecord, resampler: Resampler) -> np.ndarray:
    """The log ratio's cumulants under each entity's fitted autoregression."""
    options = record.spec.ratio

    def find(group: np.ndarray, n_periods: int) -> Calibration:
        n_dates = 0
        if not options.estimated:
            given = np.count_nonzero(record.measures.dates[group], axis=1).max()
            n_dates = min(int(given), options.search.room(n_periods))
        problem = Problem(options, n_periods, n_random_dates=n_dates)
        n_draws = default_draws(options, n_periods, 0)[1]
        return calibrate(problem, n_draws, resampler.with_seed(_REFERENCE_SEED))

    return _predict(record, find)


def simulated_cumulants(record: HadriRecord, resampler: Resampler) -> np.ndarray:
    """Each response's cumulants, allowing for all that was estimated."""
    panel, measures, options = record.panel, record.measures, record.spec.ratio
    n_exog = len(panel.exog_names)
    # Several lengths' errors average out, so together they share the minimum.
    sharing = np.sqrt(len(np.unique(panel.lengths)))

    def find(group: np.ndarray, n_periods: int) -> Calibration:
        each, fewest = default_draws(options, n_periods, n_exog)
        wanted = min(len(group) * (resampler.n_resamples or 0), _MOST_DRAWS)
        table = None if n_exog else stored.look_up(options, n_periods)
        if table is not None and wanted <= stored.N_DRAWS:
            return table
        n_draws = wanted or each * min(len(group), _MOST_ENTITIES)
        n_draws = max(n_draws, int(fewest / sharing), LEAST_DRAWS)
        # The order must not depend on that of the entities.
        keys = (measures.ratio if n_exog else measures.dates)[group]
        keys = keys.reshape(len(group), -1)
        examples = group[np.lexsort(keys.T)] if keys.size else group
        examples = examples[:: -(-len(group) // _MOST_EXAMPLES)]
        problem = Problem(
            options,
            n_periods,
            dates=None if options.estimated else measures.dates[examples],
            exog=regressors(panel, examples),
            by_variance=record.spec.variance == "pooled"
            and measures.inflation is not None,
        )
        return calibrate(problem, n_draws, resampler.branch(n_periods))

    return _predict(record, find)
