"""Simulate a test of unit roots under its null: a sieve bootstrap, or Gaussian walks.

The test gives panel statistics and a t-ratio for each series. The statistics are
kept. The t-ratios are only counted, so memory does not grow with draws by series.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import CHUNK_CELLS, chunks, cumulate
from ..numerics.resampling import Draw, Resampler, normals, signs
from .layout import SampleLayout
from .sieve import Sieve

N_DRAWS = 999
# A chunk has so many series, or more if their lengths differ, up to so many cells.
_SERIES, _MOST_CELLS = 4096, 2**21
# As for the panel's statistics, a t-ratio that differs by rounding is a tie.
_TIE = 1e-10


class Draws(NamedTuple):
    """Statistics by draws, and the p-value of each observed t-ratio."""

    statistics: np.ndarray
    pvalues: np.ndarray


@dataclass(frozen=True, eq=False)
class NullWalks:
    """A test, ready to be repeated on panels of random walks.

    Attributes
    ----------
    sample : SampleLayout
        The layout of the data and of every draw.
    evaluate : callable
        From a layout and its draws to statistics by draws, and draws by t-ratios.
    observed : ndarray
        The data's t-ratios: the entities', and then any others.
    """

    sample: SampleLayout
    evaluate: Callable[[SampleLayout, np.ndarray], tuple[np.ndarray, np.ndarray]]
    observed: np.ndarray

    def bootstrap(self, sieve: Sieve, first: np.ndarray, resampler: Resampler) -> Draws:
        """Walks from the ``first`` values, with the shocks flipped by period."""

        def draw(rng: np.random.Generator, size: int) -> np.ndarray:
            walks = sieve.walks(signs(rng, size, sieve.shocks.shape[1]))
            walks += first[:, None]
            return walks

        def count(t: np.ndarray) -> np.ndarray:
            return (t <= self.observed + _TIE).sum(axis=0)

        statistics, below = self._simulate(self.sample, draw, count, resampler)
        return Draws(statistics, (1 + below) / (1 + statistics.shape[1]))

    def gaussian(self, pools: list[np.ndarray], resampler: Resampler) -> Draws:
        """Independent walks of one variance, on the entities' own periods.

        The entities of a pool have one design, so they share their draws. Random
        numbers are dealt pool by pool, so the entities' own order does not matter.
        """
        sample = replace(self.sample, units=np.ones(len(self.sample)))
        observed, rank = self.observed, np.argsort(np.concatenate(pools))
        pools = [*pools, *np.arange(len(sample), len(observed))[:, None]]

        def draw(rng: np.random.Generator, size: int) -> np.ndarray:
            shocks = normals(rng, size, *sample.present.shape)[:, rank]
            return cumulate(shocks * sample.present)

        def count(t: np.ndarray) -> np.ndarray:
            below = np.empty(len(observed), dtype=np.int64)
            for rows in pools:
                below[rows] = np.searchsorted(np.sort(t[:, rows], None), observed[rows])
            return below

        statistics, below = self._simulate(sample, draw, count, resampler)
        shared = np.empty(len(observed))
        for rows in pools:
            shared[rows] = len(rows) * statistics.shape[1]
        return Draws(statistics, (1 + below) / (1 + shared))

    def _simulate(
        self,
        sample: SampleLayout,
        draw: Draw,
        count: Callable[[np.ndarray], np.ndarray],
        resampler: Resampler,
    ) -> tuple[np.ndarray, np.ndarray]:
        def run(rng: np.random.Generator, size: int) -> tuple[np.ndarray, np.ndarray]:
            statistics, t = self.evaluate(sample, draw(rng, size))
            return statistics, count(t)

        n_draws, n_periods = resampler.count(N_DRAWS), sample.present.shape[1]
        cells = max(CHUNK_CELLS * len(sample.groups), _SERIES * n_periods)
        parts = list(chunks(n_draws, sample.present.size, min(cells, _MOST_CELLS)))
        draws, below = [], np.zeros(len(self.observed), dtype=np.int64)
        for statistics, counts in resampler.run(run, parts):
            draws.append(statistics)
            below += counts
        return np.hstack(draws), below
