"""Stationary series, spread over the true breaks and persistence that could be."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics import autoregression as ar
from ..numerics.arrays import distinct_rows
from ..numerics.designs import STEP
from ..numerics.resampling import normals, signs
from ..numerics.search import BreakSearch
from .interface import Procedure

# Break sizes, as t-ratios. Three more grades rise geometrically from these, up to a
# break so large that its date is certain.
_SIZES = np.array([0, 1.5, 2.5, 3.5, 5, 7.5])
_SIZE_ODDS = np.array([0.12, 0.16, 0.17, 0.15, 0.12, 0.09, 0.07, 0.06, 0.06])
_CLEAR_GRADE = 4
_REUSE = 4
_NO_BREAK_SHARE = 0.3
_PERSISTENCE_BINS = 10
_WALK_SHARE = 0.08
# Scenarios are numbered below this, times the bin of their persistence.
_KINDS = 10_000


def largest_root(n_periods: int) -> float:
    """The most persistent AR(1) that counts as stationary in a sample this long."""
    return max(0.8, 1 - 6 / n_periods)


class Sample(NamedTuple):
    """Series, a number naming each one's scenario, and the dates of clear breaks."""

    y: np.ndarray
    scenario: np.ndarray
    clear_dates: np.ndarray


def simulate(
    rng: np.random.Generator,
    size: int,
    n_periods: int,
    procedure: Procedure,
    n_exog: int,
) -> Sample:
    """Draw series from all the scenarios."""
    # Normals are the dearest part, and new signs make the scores uncorrelated.
    noise = normals(rng, -(-size // _REUSE), n_periods)
    y = (noise * signs(rng, _REUSE, 1, n_periods)).reshape(-1, n_periods)[:size]
    scenario = np.zeros(size, dtype=np.int64)
    if procedure.order:
        partials, scenario = _persistence(rng, size, n_periods, procedure.order)
        y = ar.colour(y, partials)
        # Breaks are sized against the shocks, or a walk would hardly move.
        y /= np.sqrt(np.prod(1 - partials**2, axis=1))[:, None]
    most = procedure.search.most(n_periods, n_exog) if procedure.estimated else 0
    sample = Sample(y, scenario * _KINDS, np.zeros((size, most), dtype=np.intp))
    if most:
        _add_breaks(rng, sample, procedure)
    return sample


def random_dates(
    rng: np.random.Generator, size: int, n_periods: int, search: BreakSearch, count: int
) -> np.ndarray:
    """Dates that the trimming allows, close to uniformly."""
    gap, candidates = search.shortest(n_periods), search.candidates(n_periods)
    slack = len(candidates) - (count - 1) * gap
    free = np.sort(rng.integers(slack, size=(size, count)), axis=1)
    return candidates.start + free + gap * np.arange(count)


def _persistence(
    rng: np.random.Generator, size: int, n_periods: int, order: int
) -> tuple[np.ndarray, np.ndarray]:
    """Autoregressions whose long-run variances are those of a range of AR(1)s."""
    u, walk = rng.random(size), rng.random(size) < _WALK_SHARE
    low, high = np.arctanh([-0.5, largest_root(n_periods)])
    total = np.where(walk, 5.0, low + (high - low) * u**0.75)
    later = rng.uniform(-0.5, 0.5, (size, order - 1)) / np.arange(1, order)
    first = np.tanh(total - np.arctanh(later).sum(axis=1))
    scenario = (u * _PERSISTENCE_BINS).astype(np.int64)
    if order > 1:
        scenario = scenario * 3 + ((later[:, 0] + 0.5) * 3).astype(np.int64)
    return np.column_stack([first, later]), np.where(walk, -1, scenario)


def _add_breaks(rng: np.random.Generator, sample: Sample, procedure: Procedure) -> None:
    (y, scenario, clear_dates), search = sample, procedure.search
    most = clear_dates.shape[1]
    n_periods, kinds = y.shape[1], search.design.changes
    odds = 1 / np.arange(1, most + 1) if search.criterion else np.ones(most)
    odds = np.r_[_NO_BREAK_SHARE, (1 - _NO_BREAK_SHARE) * odds / odds.sum()]
    counts = rng.choice(most + 1, size=len(y), p=odds)
    for count in np.unique(counts[counts > 0]).tolist():
        rows = np.flatnonzero(counts == count)
        dates = random_dates(rng, len(rows), n_periods, search, count)
        regimes = np.diff(dates, prepend=0, append=n_periods).astype(float)
        shape = (len(rows), count, len(kinds))
        odds = _SIZE_ODDS ** len(kinds)  # or few would be small in both kinds
        grades = rng.choice(len(odds), shape, p=odds / odds.sum())
        # Breaks of one series are often alike in size.
        grades = np.where(rng.random((len(rows), 1, 1)) < 0.5, grades[:, :1], grades)
        changes = np.stack(
            [
                _changes(rng, grades[..., j], regimes, kind, len(kinds))
                for j, kind in enumerate(kinds)
            ],
            axis=-1,
        )
        if len(kinds) == 2:  # keep the slope from adding to the gap at the break
            changes[..., 0] -= changes[..., 1] / 2
        distinct, which = distinct_rows(dates)
        columns = search.design.columns(n_periods, distinct)[which]
        y[rows] += np.einsum("bp,bpt->bt", changes.reshape(columns.shape[:2]), columns)
        clear = grades.max(axis=(1, 2)) >= _CLEAR_GRADE
        clear_dates[rows[clear], :count] = dates[clear]

        first, second = grades[:, 0, 0], grades[:, 0, -1]
        if count > 1:
            strongest = grades.max(axis=2)
            first, second = strongest.min(axis=1), strongest.max(axis=1) // 3
            second += 3 * (changes[:, 0, -1] * changes[:, 1, -1] > 0)  # the same way
        if procedure.order:
            level = first if count == 1 else first // 2
            scenario[rows] += (count * 10 + level) * 10 + (
                second // 3 if count == 1 else second
            )
            continue
        shortest = regimes.min(axis=1) - search.shortest(n_periods)
        room = n_periods / (count + 1) - search.shortest(n_periods) + 1
        place = (3 * shortest / room).astype(np.int64)
        scenario[rows] += ((count * 10 + first) * 10 + second) * 3 + place


def _changes(
    rng: np.random.Generator,
    grades: np.ndarray,
    regimes: np.ndarray,
    kind: int,
    n_kinds: int,
) -> np.ndarray:
    """Changes of either sign, whose t-ratios are near the sizes of their grades."""
    before, after = regimes[:, :-1], regimes[:, 1:]
    if kind == STEP:
        error = np.sqrt(n_kinds**2 * (1 / before + 1 / after))
    else:
        error = np.sqrt(3 * n_kinds**2 * (1 / before**3 + 1 / after**3))
    rise = np.maximum(10 / error / _SIZES[5], 3) ** (np.maximum(grades - 5, 0) / 3)
    size = _SIZES[np.minimum(grades, 5)] * rise * rng.uniform(0.8, 1.25, grades.shape)
    return size * error * signs(rng, *grades.shape)
