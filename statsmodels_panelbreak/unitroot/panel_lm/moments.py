"""The papers' reference for each tau: Gaussian walks, with nothing searched for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...data.panel import group_rows
from ...numerics.arrays import cumulate, distinct_rows
from ...numerics.distributions import Simulated
from ...numerics.resampling import Resampler, normals
from ...t_ratios.lag_choice import LagRule
from .entity_tau import EntityTau
from .record import PanelLMRecord

# The moments are part of the statistic Z, so the caller's seed must not move them.
N_WALKS, _SEED = 20_000, 2005
# Each walk behind the least tau takes a regression for every date, or pair.
N_SEARCHED_WALKS = 2000


class Reference(NamedTuple):
    """The mean and standard error that turn ``tau_bar`` into Z.

    ``pvalues`` compares each tau with the walks; NaN unless that was asked for.
    """

    mean: float
    error: float
    pvalues: np.ndarray


def reference(
    record: PanelLMRecord, resampler: Resampler, with_pvalues: bool
) -> Reference:
    """Simulate tau at each entity's length and lags."""
    means, variances, pvalues = np.full((3, len(record.panel)), np.nan)
    for rows, taus in _taus_by_entity(record, resampler):
        means[rows], variances[rows] = taus.mean(), taus.var()
        if with_pvalues:
            pvalues[rows] = Simulated(taus, "left").pvalue(record.fits.t[rows])
    error = float(np.sqrt(variances.mean() / len(means)))
    return Reference(float(means.mean()), error, pvalues)


def critical_values(
    record: PanelLMRecord, resampler: Resampler, levels: Sequence[float]
) -> np.ndarray:
    """Levels by entities, from the same walks."""
    found = np.empty((len(levels), len(record.panel)))
    for rows, taus in _taus_by_entity(record, resampler):
        found.T[rows] = list(map(Simulated(taus, "left").critical, levels))
    return found


def least_tau(record: PanelLMRecord, resampler: Resampler) -> Simulated | None:
    """Lee and Strazicich's distribution, if one series' dates minimise its tau."""
    entity_tau, length = record.method.entity_tau, len(record.panel.time)
    if not (
        len(record.panel) == 1 and record.plan.estimated and entity_tau.minimise_tau
    ):
        return None

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        walks, rule = cumulate(normals(rng, size, length)), LagRule(0)
        return entity_tau.tau(walks, entity_tau.find_dates(walks, rule), rule)

    fixed, cells = (
        resampler.with_seed(_SEED),
        length * len(entity_tau.date_sets(length)),
    )
    key = "least tau", length, entity_tau.search, entity_tau.transform
    taus = fixed.cached(key, lambda: fixed.draw(draw, N_SEARCHED_WALKS, cells))
    return Simulated(taus, "left")


def _taus_by_entity(
    record: PanelLMRecord, resampler: Resampler
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The entities that share a length, dates and lags, and their walks' taus."""
    fixed, (designs, which) = (
        resampler.with_seed(_SEED),
        distinct_rows(_designs(record)),
    )
    for (length, *dates), rows in zip(designs.tolist(), group_rows(which), strict=True):
        lags, at = record.fits.lags[rows], tuple(filter(None, dates))
        orders = np.unique(lags).tolist()
        walks = _taus(record.method.entity_tau, length, at, orders, fixed)
        yield from ((rows[lags == order], taus) for order, taus in walks.items())


def _designs(record: PanelLMRecord) -> np.ndarray:
    """A row per entity: the walks' length, and their dates padded with zeros.

    Tau's limit does not depend on level shifts. Once transformed, it depends only
    on the number of breaks in the slope, so those are spread evenly.
    """
    entity_tau, dates = record.method.entity_tau, record.dates
    lengths = record.panel.lengths[:, None]
    if not entity_tau.sloped:
        return lengths
    if entity_tau.transform:
        n_regimes = 1 + np.count_nonzero(dates, axis=1)[:, None]
        even = np.arange(1, dates.shape[1] + 1) * lengths // n_regimes
        dates = np.where(dates > 0, even, 0)
    return np.hstack([lengths, dates])


def _taus(
    entity_tau: EntityTau,
    length: int,
    dates: tuple[int, ...],
    orders: list[int],
    resampler: Resampler,
) -> dict[int, np.ndarray]:
    """Each order's taus. They are cached one by one, but share their walks."""

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        walks = cumulate(normals(rng, size, length))
        at = np.tile(np.array(dates, dtype=np.intp), (size, 1))
        regression = entity_tau.regression(walks, at)
        return np.column_stack([regression.fit(LagRule(p)).t for p in orders])

    together = cache(lambda: resampler.draw(draw, N_WALKS, length))

    def of_order(order: int) -> np.ndarray:
        key = "lm", N_WALKS, length, dates, order, bool(dates) and entity_tau.transform
        return resampler.cached(key, lambda: together()[:, orders.index(order)].copy())

    return {order: of_order(order) for order in orders}
