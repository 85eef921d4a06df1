"""A sieve bootstrap in which all entities share each period's sign."""

from __future__ import annotations

import numpy as np

from ..numerics import autoregression as ar
from ..numerics.arrays import chunk_multiple, chunks
from ..numerics.autoregression import recurse
from ..numerics.diagnostics import variance_changes
from ..numerics.resampling import Resampler, signs
from .frequencies import tails
from .record import SeasonalRecord
from .statistics import CELLS, SEARCH, seasonal_sum

# Every draw tests every entity, so they get this many cells of work, which is a few
# seconds, within this range.
_WORK, _DRAWS = 3e7, (199, 1999)


def _sieve(record: SeasonalRecord, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some entities' lag coefficients, and the shocks of their seasonal differences."""
    z, period = (
        record.panel.own_periods(record.outcome.detrended, rows),
        record.spec.period,
    )
    steps = z[:, period:] - z[:, :-period]
    steps -= np.median(steps, axis=1, keepdims=True)
    coefs = ar.stabilised(record.regressions[1][rows])
    return coefs, ar.filtered(steps, coefs)


def heteroskedastic(record: SeasonalRecord) -> bool:
    """Whether the shocks' variance changes, which only the signs allow for.

    The regression's residuals would not do: they lack the first periods, where a
    high variance does the most harm.
    """
    shocks = np.full(record.panel.values.shape, np.nan)
    for group, _, n_periods, _ in record.groups():
        for part in chunks(len(group), n_periods * record.spec.period):
            record.panel.place(shocks, group[part], _sieve(record, group[part])[1])
    return variance_changes(np.nan_to_num(shocks), ~np.isnan(shocks))


def common_signs(record: SeasonalRecord, resampler: Resampler) -> np.ndarray:
    """Draws by entities by statistics, with the shocks' variances and dependence."""
    panel, period = record.panel, record.spec.period
    fits, cells = [], 0
    for group, procedure, n_periods, rule in record.groups():
        each = procedure.cells(n_periods)
        if rule == SEARCH and procedure.method == "min":
            each *= len(procedure.search.candidates(n_periods))
        cells += each * len(group)
        for part in chunks(len(group), each, CELLS):
            rows = group[part]
            coefs, shocks = _sieve(record, rows)
            shocks = np.pad(shocks, ((0, 0), (period, 0)))
            fits.append((rows, procedure, rule, coefs, shocks))

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        flips = signs(rng, size, len(panel.time))
        found = np.empty((size, len(panel), len(tails(period))), dtype=np.float32)
        for rows, procedure, rule, coefs, shocks in fits:
            periods = panel.start[rows, None] + np.arange(shocks.shape[1])
            steps = recurse(flips[:, periods] * shocks, coefs)
            y = seasonal_sum(steps.reshape(-1, shocks.shape[1]), period)
            found[:, rows] = procedure.run(y, rule).statistics.reshape(
                size, len(rows), -1
            )
        return found

    count = resampler.count(int(np.clip(_WORK / cells, *_DRAWS)))
    chunk = CELLS * chunk_multiple(len(set(panel.lengths)))
    return resampler.draw(draw, count, cells, chunk)
