"""True breaks for simulated series: any number, anywhere, from none to obvious."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...numerics.arrays import distinct_rows
from ...numerics.designs import SHIFT
from ...numerics.resampling import signs
from ...numerics.search import BreakSearch

# A change has one of nine grades. The first six are these t-ratios, close together
# where the search is unsure of the date and the score's mean moves most.
_T_RATIOS = np.array([0, 1.5, 2.5, 3.5, 5, 7.5])
# The last three rise geometrically to a break whose date is certain: this many
# standard deviations, and at least this many times the sixth grade.
_LARGEST_CHANGE, _LEAST_RISE = 10, 3
_GRADE_ODDS = np.array([0.12, 0.16, 0.17, 0.15, 0.12, 0.09, 0.07, 0.06, 0.06])
# Sizes are spread around their grade, to leave no gap between grades.
_JITTER = (0.8, 1.25)
# From this grade the search mostly finds the true date.
_CLEAR_GRADE = 4
# No break at all is the commonest case, and the one that the search distorts most.
_NO_BREAK_SHARE = 0.3
# The share of series whose breaks all have one grade, as they often do in data.
_ALIKE_SHARE = 0.5


class TrueBreaks(NamedTuple):
    """A row per series.

    Attributes
    ----------
    effect, dates : ndarray
        What the breaks add to a series of unit variance, and their positions,
        padded with zeros.
    clear : ndarray
        Whether some break is large.
    pattern : ndarray
        Three digits: the number of breaks, and two grades that sum up their sizes.
    place : ndarray
        From 0 if a regime is as short as allowed, to 2 if they are of like length.
    """

    effect: np.ndarray
    dates: np.ndarray
    clear: np.ndarray
    pattern: np.ndarray
    place: np.ndarray


def random_dates(
    rng: np.random.Generator, size: int, n_periods: int, search: BreakSearch, count: int
) -> np.ndarray:
    """Dates that the trimming allows, close to uniformly."""
    gap, candidates = search.shortest(n_periods), search.candidates(n_periods)
    slack = len(candidates) - (count - 1) * gap
    free = np.sort(rng.integers(slack, size=(size, count)), axis=1)
    return candidates.start + free + gap * np.arange(count)


def draw_breaks(
    rng: np.random.Generator, size: int, n_periods: int, search: BreakSearch, most: int
) -> TrueBreaks:
    """Give each series from none to ``most`` breaks of the search's kind."""
    found = TrueBreaks(
        np.zeros((size, n_periods)),
        np.zeros((size, most), dtype=np.intp),
        np.zeros(size, dtype=bool),
        *np.zeros((2, size), dtype=np.int64),
    )
    if not most:
        return found
    odds = 1 / np.arange(1, most + 1) if search.criterion else np.ones(most)
    odds = np.r_[_NO_BREAK_SHARE, (1 - _NO_BREAK_SHARE) * odds / odds.sum()]
    counts = rng.choice(most + 1, size=size, p=odds)
    for count in np.unique(counts[counts > 0]).tolist():
        rows = np.flatnonzero(counts == count)
        dates = random_dates(rng, len(rows), n_periods, search, count)
        regimes = np.diff(dates, prepend=0, append=n_periods).astype(float)
        grades, changes = _draw_changes(rng, regimes, search.design.changes)
        distinct, which = distinct_rows(dates)
        columns = search.design.columns(n_periods, distinct)[which]
        weights = changes.reshape(columns.shape[:2])
        found.effect[rows] = np.einsum("bp,bpt->bt", weights, columns)
        found.dates[rows, :count] = dates
        found.clear[rows] = grades.max(axis=(1, 2)) >= _CLEAR_GRADE
        found.pattern[rows] = _pattern(grades, changes)
        spare = regimes.min(axis=1) - search.shortest(n_periods)
        room = n_periods / (count + 1) - search.shortest(n_periods) + 1
        found.place[rows] = 3 * spare / room
    return found


def _draw_changes(
    rng: np.random.Generator, regimes: np.ndarray, kinds: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Grades and changes of either sign, series by breaks by kinds of change."""
    before, after = regimes[:, :-1], regimes[:, 1:]
    odds = _GRADE_ODDS ** len(kinds)  # or few would be small in both kinds
    grades = rng.choice(len(odds), (*before.shape, len(kinds)), p=odds / odds.sum())
    alike = rng.random((len(regimes), 1, 1)) < _ALIKE_SHARE
    grades = np.where(alike, grades[:, :1], grades)
    changes, top = np.empty(grades.shape), len(_T_RATIOS) - 1
    for j, kind in enumerate(kinds):
        # The estimate's standard error, which doubles if both kinds are estimated.
        if kind == SHIFT:
            error = len(kinds) * np.sqrt(1 / before + 1 / after)
        else:
            error = len(kinds) * np.sqrt(3 / before**3 + 3 / after**3)
        grade = grades[..., j]
        rise = np.maximum(_LARGEST_CHANGE / error / _T_RATIOS[top], _LEAST_RISE)
        size = _T_RATIOS[grade.clip(max=top)] * rise ** ((grade - top).clip(0) / 3)
        size *= rng.uniform(*_JITTER, grade.shape)
        changes[..., j] = size * error * signs(rng, *grade.shape)
    if len(kinds) == 2:  # keep the slope from adding to the gap at the break
        changes[..., 0] -= changes[..., 1] / 2
    return grades, changes


def _pattern(grades: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """One break has a grade for each kind of change.

    Several have the weakest one's grade, and a digit for the third of the grades
    that holds the strongest, and for whether the first two go the same way.
    """
    count = grades.shape[1]
    first, second = grades[:, 0, 0], grades[:, 0, -1]
    if count > 1:
        strongest = grades.max(axis=2)
        first, second = strongest.min(axis=1), strongest.max(axis=1) // 3
        second += 3 * (changes[:, 0, -1] * changes[:, 1, -1] > 0)
    return (count * 10 + first) * 10 + second
