"""Simulate the statistics under the null: a sieve bootstrap, or Gaussian walks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...numerics import sieve
from ...numerics.arrays import CHUNK_CELLS, chunks, cumulate
from ...numerics.distributions import Simulated
from ...numerics.resampling import Draw, Resampler, normals, signs
from .record import DickeyFullerRecord
from .sample import Group, Sample, centred_steps, in_own_units

N_DRAWS = 999
# Long series and many lengths need large chunks to repay Python's steps, up to this.
_MOST_CELLS = 2**21
# As for the panel's statistics, a t-ratio that differs by rounding is a tie.
_TIE = 1e-10


class Draws(NamedTuple):
    """Each statistic's distribution, and the p-value of each observed t-ratio."""

    nulls: dict[str, Simulated]
    pvalues: np.ndarray


def bootstrap(record: DickeyFullerRecord, resampler: Resampler) -> Draws:
    """Walks from each entity's own autoregression and shocks, flipped by period."""
    y = in_own_units(record.panel)
    model = fit_sieve(record, y)
    first = y[0, np.arange(y.shape[1]), record.panel.start, None]

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        walks = model.walks(signs(rng, size, y.shape[2]))
        walks += first
        return walks

    def count(t: np.ndarray) -> np.ndarray:
        return (t <= record.observed.t[0] + _TIE).sum(axis=0)

    nulls, below = _simulate(record, record.sample, draw, count, resampler)
    return Draws(nulls, (1 + below) / (1 + resampler.count(N_DRAWS)))


def fit_sieve(record: DickeyFullerRecord, y: np.ndarray) -> sieve.Sieve:
    """The autoregressions of the differences, and their shocks on the calendar."""
    method, sample = record.method, record.sample
    centred, least = method.degree > 0, np.empty(len(sample), dtype=int)
    orders = [
        method.plan.sieve_orders(group.given, group.length, method.degree)
        for group in sample.groups
    ]
    partials = np.full((len(sample), max(most for _, most in orders)), np.nan)

    def steps(group: Group) -> np.ndarray:
        own = group.cut(y)
        return centred_steps(own) if centred else np.diff(own)

    for group, (fewest, most) in zip(sample.groups, orders, strict=True):
        least[group.rows] = fewest
        partials[group.rows, :most] = sieve.estimate_partials(steps(group), most)
    n_steps = record.panel.lengths - 1
    coefs = sieve.panel_autoregressions(partials, n_steps, least, centred)
    shocks = np.zeros_like(y)
    for block in sample.blocks(1):
        found = sieve.innovations(steps(block), coefs[block.rows])
        if centred:  # the mean has spread each outlier over all periods
            found -= np.median(found, axis=1, keepdims=True)
        block.place(shocks, found)
    return sieve.Sieve(coefs, shocks[0])


def gaussian_walks(record: DickeyFullerRecord, resampler: Resampler) -> Draws:
    """Independent walks of one variance, on the entities' own periods."""
    sample = replace(record.sample, units=np.ones(len(record.sample)))
    observed = record.observed.t[0]
    # Entities of one design are alike here, so they share their draws. With this
    # order of the random numbers, nothing depends on the order of the entities.
    pools = [group.rows for group in sample.groups]
    rank = np.argsort(np.concatenate(pools))
    pools += list(np.arange(len(sample), len(observed))[:, None])

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        shocks = normals(rng, size, *sample.present.shape)[:, rank]
        return cumulate(shocks * sample.present)

    def count(t: np.ndarray) -> np.ndarray:
        below = np.empty(len(observed), dtype=np.int64)
        for rows in pools:
            below[rows] = np.searchsorted(np.sort(t[:, rows], None), observed[rows])
        return below

    nulls, below = _simulate(record, sample, draw, count, resampler)
    shared = np.empty(len(observed))
    for rows in pools:
        shared[rows] = len(rows) * resampler.count(N_DRAWS)
    return Draws(nulls, (1 + below) / (1 + shared))


def _simulate(
    record: DickeyFullerRecord,
    sample: Sample,
    draw: Draw,
    count: Callable[[np.ndarray], np.ndarray],
    resampler: Resampler,
) -> tuple[dict[str, Simulated], np.ndarray]:
    """The statistics' distributions. The t-ratios are only counted, never kept."""

    def run(rng: np.random.Generator, size: int) -> tuple[np.ndarray, np.ndarray]:
        y = draw(rng, size)
        y = sample.demeaned(y) if record.demeaned else y
        statistics, _, t = record.method.evaluate(sample, y)
        return np.array(list(statistics.values())), count(t)

    n_draws, n_periods = resampler.count(N_DRAWS), sample.present.shape[1]
    cells = max(CHUNK_CELLS * len(sample.groups), sieve.SERIES_PER_STEP * n_periods)
    parts = list(chunks(n_draws, sample.present.size, min(cells, _MOST_CELLS)))
    draws = np.empty((len(record.statistics), n_draws))
    below = np.zeros(record.observed.t.shape[1], dtype=np.int64)
    for part, (values, counts) in zip(parts, resampler.run(run, parts), strict=True):
        draws[:, part] = values
        below += counts
    nulls = {
        name: Simulated(
            values, "right" if name in record.method.reject_large else "left"
        )
        for name, values in zip(record.statistics, draws, strict=True)
    }
    return nulls, below
